"""How deep two pieces reach into each other."""

import numpy as np

from robustness_ros.compiled_vectors import Vector
from robustness_ros.contact.kernels.closest import closest_approach
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.proximity import crossing_triangles, within_bounds
from robustness_ros.contact.tolerances import DEEP, PARALLEL_EDGES, POSE_ERROR, SHARP
from robustness_ros.contact.vectors import cross, dot, extremes, unit
from robustness_ros.errors import SceneError
from robustness_ros.scene import Mesh, Sphere

_CONFIRMED = 8  # the deepest probes, whose side of the surface is checked by winding number
_MAX_PROBES = 1500  # of each kind; a deep overlap of a fine mesh holds many of its vertices
_FEW_PRODUCTS = 100_000  # of normals and vertices, which cost less than a search for crossing triangles
_FINE = 0.01  # share of the smaller piece's size that stands in for a tolerance where none is given


class OverlapError(SceneError):
    """Two objects reach into each other by well more than the contact tolerance.

    Args:
        finding: which objects, and how far.
        remedy: what to do about it. The message is the two together.
    """

    def __init__(self, finding: str = "", remedy: str = "") -> None:
        super().__init__(f"{finding} {remedy}".strip())
        self.finding = finding


def facet_separations(piece: Piece, other: Piece) -> np.ndarray:
    """(P,) metres from each facet's plane to the lowest vertex of the other piece."""
    surface = piece.surface
    heights = piece.to_local(other.vertices) @ surface.facet_normals.T
    return heights.min(axis=0) - dot(surface.facet_normals, surface.facet_centers)


def nearest_approach(a: Piece, b: Piece, tolerance: float) -> tuple[float, Vector, Vector]:
    """Of two convex pieces: the gap, negative for an overlap; the normal into the first; and the point midway."""
    first, second = a.surface, b.surface
    return closest_approach(
        first.arrays, a.frame, first.crease_rows, second.arrays, b.frame, second.crease_rows, tolerance
    )


def convex_depth(a: Piece, b: Piece) -> float:
    """The shortest move that parts two convex pieces; negative for a gap."""
    return -nearest_approach(a, b, _FINE * min(a.surface.size, b.surface.size))[0]


def require_shallow(depth: float, a: Piece, b: Piece, tolerance: float) -> None:
    """Raise OverlapError for a depth that is well past the tolerance."""
    if depth > DEEP * tolerance:
        exact = all(isinstance(piece.shape, Sphere) or piece.surface.convex for piece in (a, b))
        filled = "".join(
            f" The mesh of {piece.owner.name!r} has small holes, and was taken as solid."
            for piece in (a, b)
            if isinstance(piece.shape, Mesh) and not piece.shape.closed and piece.surface.sides is None
        )
        remedy = (
            "Correct their poses, or settle them if they were measured."
            if depth <= POSE_ERROR
            else "Correct their poses or sizes."
        )
        raise OverlapError(
            f"{a.owner.name!r} and {b.owner.name!r} overlap by {'' if exact else 'at least '}{millimetres(depth)}, "
            f"well past the contact tolerance of {millimetres(tolerance)}.{filled}",
            remedy,
        )


def millimetres(length: float) -> str:
    """A length in metres, as text for a message."""
    return f"{float(f'{1000 * length:.3g}'):g} mm"


def mesh_depth(a: Piece, b: Piece, tolerance: float) -> float:
    """A lower bound on a deep overlap of any two pieces: thin walls that cross, or points of one in the other."""
    if min(_overlap_along_faces(a, b), _overlap_along_faces(b, a)) <= DEEP * tolerance:
        return 0.0
    pairs = crossing_triangles(a, b)
    crossing = _crossing_depth(a, b, pairs, DEEP * tolerance) if len(pairs) else 0.0
    if len(pairs) and a.surface.sides is not None and b.surface.sides is not None:
        crossing = max(crossing, min(_straddle(a, b), _straddle(b, a)))
    return max(crossing, _buried_depth(a, b, tolerance), _buried_depth(b, a, tolerance))


def _overlap_along_faces(piece: Piece, other: Piece) -> float:
    """An upper bound on the depth: the shortest move along a piece's axes or normals that clears the other."""
    directions = np.vstack([np.eye(3), -np.eye(3)])
    if len(piece.surface.faces) * (len(piece.vertices) + len(other.vertices)) <= _FEW_PRODUCTS:
        directions = np.vstack([directions, piece.surface.normals])
    directions = directions @ piece.rotation.T
    return float(
        ((directions @ piece.vertices.T).max(axis=1) - (directions @ other.vertices.T).min(axis=1)).min()
    )


def _apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The gap between the ranges of two sets of numbers along their last axis."""
    return np.maximum(first.min(axis=-1) - second.max(axis=-1), second.min(axis=-1) - first.max(axis=-1))


def _crossing_depth(a: Piece, b: Piece, pairs: np.ndarray, limit: float) -> float:
    """The longest move that one of (N, 2) pairs of triangles needs to part; or 0, if it is surely under `limit`."""
    first, second = a.vertices[a.surface.faces[pairs[:, 0]]], b.vertices[b.surface.faces[pairs[:, 1]]]
    # Most pairs are grazing ones, which a short move along one of their normals parts.
    for piece, column in ((a, 0), (b, 1)):
        own, other = (first, second) if piece is a else (second, first)
        normals = piece.surface.normals[pairs[:, column]] @ piece.rotation.T
        lowest, highest = extremes(dot(other - own[:, :1], normals[:, None]))
        deep = np.minimum(-lowest, highest) > limit
        if not deep.any():
            return 0.0
        pairs, first, second = pairs[deep], first[deep], second[deep]
    sides = [unit(corners - np.roll(corners, 1, axis=1)) for corners in (first, second)]
    normals = [unit(cross(side[:, :1], side[:, 1:2])) for side in sides]
    axes = np.concatenate(
        [*normals, cross(sides[0][:, :, None], sides[1][:, None]).reshape(-1, 9, 3)], axis=1
    )
    apart = _apart(unit(axes) @ first.transpose(0, 2, 1), unit(axes) @ second.transpose(0, 2, 1))
    return -float(np.where(np.linalg.norm(axes, axis=2) > PARALLEL_EDGES, apart, -np.inf).max(axis=1).min())


def _straddle(piece: Piece, skin: Piece) -> float:
    """How far a piece reaches on both sides of a skin. Two fine skins can cross deeply, and neither holds the other."""
    probes = skin.to_local(piece.vertices[:: len(piece.vertices) // _MAX_PROBES + 1])
    found, triangles, distances = skin.surface.closest(probes)
    heights = dot(probes - found, skin.surface.normals[triangles])
    assert skin.surface.sides is not None
    heights *= skin.surface.sides[triangles] * (np.abs(heights) > np.cos(SHARP) * np.abs(distances))
    return float(min(heights.max(), -heights.min()))


def _buried_depth(piece: Piece, other: Piece, tolerance: float) -> float:
    surface, limit = piece.surface, DEEP * tolerance
    middles = surface.middles
    # Points under the skin find a copy that lies exactly on top of the other piece.
    under = middles - (limit + tolerance) * surface.normals
    deepest = 0.0
    for probes, on_skin in ((surface.vertices, True), (middles, True), (under, False)):
        probes = probes[within_bounds(other, piece.to_scene(probes), -limit)]
        if not len(probes):
            continue
        probes = probes[:: len(probes) // _MAX_PROBES + 1]
        there = other.to_local(piece.to_scene(probes))
        depths = -other.surface.closest(there)[2]
        for index in np.argsort(-depths)[:_CONFIRMED]:
            if depths[index] <= max(limit, deepest):
                break
            if other.surface.encloses(there[index]) and (on_skin or surface.encloses(probes[index])):
                deepest = float(depths[index])
    return deepest
