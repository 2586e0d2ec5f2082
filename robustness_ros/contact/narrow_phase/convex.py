"""Two convex pieces: one rests on a flat facet of the other, or else they meet in their true line or point."""

import math

import numpy as np

from robustness_ros.contact.kernels import convex
from robustness_ros.contact.narrow_phase.curved import on_true_cylinders
from robustness_ros.contact.narrow_phase.edges import edge_patches
from robustness_ros.contact.narrow_phase.faces import patches_on_facet
from robustness_ros.contact.narrow_phase.overlap import nearest_approach, require_shallow
from robustness_ros.contact.patch import Patch, tidied
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import DEEP, LEVEL, LEVEL_REACH, SETTLE
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Cylinder

Line = tuple[np.ndarray, np.ndarray, float]  # two ends, and the radius of the material around them

# What the general path must find on a facet to confirm each finding: a touch, a line, or a face.
_FEWEST_POINTS = {convex.UNEVEN: 1, convex.MAY_CROSS: 2, convex.MAY_SETTLE: 3}


def convex_patches(a: Piece, b: Piece, tolerance: float) -> list[Patch]:
    """The patches of two convex pieces, already reduced to their outlines. Normals point into the first."""
    patches = _as_posed(a, b, tolerance)
    if any(len(patch.points) > 2 for patch in patches):
        return patches
    edges = edge_patches(a, b, [], tolerance)
    if edges and (not patches or any(edge.play for edge in edges)):
        return tidied([_as_one(edges)], tolerance)
    return patches


def _as_one(edges: list[Patch]) -> Patch:
    """Convex pieces touch in one place, though a cylinder's rim or a fine mesh has many short edges there."""
    closest = min(edges, key=lambda edge: edge.gap)
    alike = [edge for edge in edges if edge.normal @ closest.normal > math.cos(SETTLE)]
    return Patch(
        np.concatenate([edge.points for edge in edges]),
        unit(np.sum([edge.normal for edge in alike], axis=0)),
        closest.gap,
        off_faces=True,
        play=max(edge.play for edge in alike),
    )


def _as_posed(a: Piece, b: Piece, tolerance: float) -> list[Patch]:
    """The patches of two convex pieces, each with a definite normal. A shared rim gives none."""
    found = _on_facets(a, b, (0.0, 0.0, 0.0), tolerance)
    if found is not None:
        return found
    gap, normal, point = nearest_approach(a, b, tolerance)
    require_shallow(-gap, a, b, tolerance)
    if gap > tolerance:
        return []
    found = _on_facets(a, b, normal, tolerance)
    if found is not None:
        return found
    touch = Patch(np.array([point]), np.array(normal), gap, off_faces=True)
    return _with_straight_sides(touch, a, b, tolerance)


def _on_facets(
    a: Piece, b: Piece, direction: tuple[float, float, float], tolerance: float
) -> list[Patch] | None:
    """None if no flat facet settles the pair."""
    first, second = a.surface.arrays, b.surface.arrays
    found, row, on_rim, points, normal, gap = convex.convex_contact(
        first, a.frame, a.owner.fixed, second, b.frame, b.owner.fixed, direction, tolerance
    )
    if found == convex.RESTING:
        return [Patch(points, np.array(normal), gap)]
    if found in _FEWEST_POINTS:
        piece, facet, other = (b, row, a) if row < len(second.planes) else (a, row - len(second.planes), b)
        patches = patches_on_facet(piece, facet, other, other.surface.arrays.members, tolerance)
        patches = [on_true_cylinders(patch if piece is b else patch.flipped(), a, b) for patch in patches]
        patches = tidied(patches, tolerance)
        if any(len(patch.points) >= _FEWEST_POINTS[found] for patch in patches):
            return patches
    return [] if on_rim or found == convex.APART else None


def _with_straight_sides(touch: Patch, a: Piece, b: Piece, tolerance: float) -> list[Patch]:
    """A touch between parallel edges or sides is a line. Nearly parallel ones may touch at the ends too."""
    point = touch.points[0]
    pairs = [
        (abs(unit(first[1] - first[0]) @ unit(second[1] - second[0])), first, second)
        for first in _lines_near(a, point, touch.normal, tolerance)
        for second in _lines_near(b, point, touch.normal, tolerance)
    ]
    if not pairs:
        return [touch]
    cosine, (start, end, radius), (other_start, other_end, other_radius) = max(
        pairs, key=lambda pair: pair[0]
    )
    along, other_along = unit(end - start), unit(other_end - other_start)
    stations = np.clip(
        np.sort((np.array([other_start, other_end]) - start) @ along), 0, math.dist(start, end)
    )
    if cosine < math.cos(SETTLE) or stations[1] - stations[0] <= tolerance:
        return [touch]
    on_a = start + np.outer([*stations, stations.mean()], along)
    on_b = other_start + np.outer((on_a - other_start) @ other_along, other_along)
    is_round = radius + other_radius > 0 and ((on_a - on_b) @ touch.normal > 0).all()
    normals = unit(on_a - on_b) if is_round else np.tile(touch.normal, (3, 1))
    gaps = np.sum((on_a - on_b) * normals, axis=1) - radius - other_radius
    points = on_b + (other_radius + gaps[:, None] / 2) * normals
    if cosine > math.cos(LEVEL) and gaps.max() + min(touch.gap, 0) <= LEVEL_REACH * tolerance:
        line = points[:2] - np.outer((points[:2] - points[2]) @ normals[2], normals[2])
        return [Patch(line, normals[2], touch.gap, off_faces=True)]
    # An end may lie past a cap.
    distances = np.maximum(*(np.abs(piece.closest(points)[1]) for piece in (a, b)))
    ends = [
        k
        for k in range(2)
        if 2 * distances[k] <= tolerance and math.dist(points[k], point) > DEEP * tolerance
    ]
    return [touch, *(Patch(points[k, None], normals[k], gaps[k], off_faces=True) for k in ends)]


def _lines_near(piece: Piece, point: np.ndarray, normal: np.ndarray, tolerance: float) -> list[Line]:
    """A piece's straight features that pass a touch, at right angles to its normal or nearly so."""
    if isinstance(piece.shape, Cylinder):
        half = piece.rotation[:, 2] * piece.shape.height / 2
        is_side = abs(piece.rotation[:, 2] @ normal) < math.sin(SETTLE)
        return [(piece.position - half, piece.position + half, piece.shape.radius)] if is_side else []
    ends = piece.vertices[piece.surface.edges[piece.surface.creases]]
    along, offsets = unit(ends[:, 1] - ends[:, 0]), point - ends[:, 0]
    distances = np.linalg.norm(offsets - along * np.sum(offsets * along, axis=1)[:, None], axis=1)
    level = np.flatnonzero((np.abs(along @ normal) < math.sin(SETTLE)) & (distances <= DEEP * tolerance))
    return [(ends[k, 0], ends[k, 1], 0.0) for k in level[np.argsort(distances[level])[:1]]]
