"""Points where a vertex meets a surface, or a crease lies across a crease."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.kernels.facets import clear_of_rims
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.proximity import boxes_around, overlapping, within_bounds
from robustness_ros.contact.tolerances import DEEP, LEVEL, LONG_EDGE, SETTLE, SHARP, SPREAD
from robustness_ros.contact.vectors import cross, dot, unit


@dataclass(frozen=True)
class Samples:
    points: np.ndarray  # (N, 3), midway between the surfaces
    normals: np.ndarray  # (N, 3), from the second piece into the first
    gaps: np.ndarray  # (N,)

    def __getitem__(self, rows: np.ndarray) -> "Samples":
        return Samples(self.points[rows], self.normals[rows], self.gaps[rows])


def samples_between(a: Piece, b: Piece, tolerance: float) -> tuple[Samples, np.ndarray]:
    """All samples within the tolerance, and (N,) whose normal each has: 0 for b's, 1 for a's, 2 for neither's."""
    found = [
        _vertex_samples(a, b, tolerance),
        _vertex_samples(b, a, tolerance),
        _edge_samples(a, b, tolerance),
    ]
    samples = Samples(
        np.concatenate([part.points for part in found]),
        np.concatenate([found[0].normals, -found[1].normals, found[2].normals]),
        np.concatenate([part.gaps for part in found]),
    )
    return samples, np.repeat(np.arange(3), [len(part.gaps) for part in found])


def _vertex_samples(piece: Piece, other: Piece, tolerance: float) -> Samples:
    """Vertices of a piece that point at the other's surface. Normals point into the piece."""
    indices = np.flatnonzero(within_bounds(other, piece.vertices, tolerance))
    indices = indices[other.surface.may_be_within(other.to_local(piece.vertices[indices]), DEEP * tolerance)]
    if not len(indices):
        return Samples(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0))
    local = other.to_local(piece.vertices[indices])
    found, triangles, gaps = other.surface.closest(local)
    normals = other.surface.normals[triangles]
    squarely = np.abs(dot(local - found, normals)) >= np.cos(SHARP) * np.abs(gaps) - 1e-3 * tolerance
    near = squarely & (gaps <= tolerance) & (gaps >= -DEEP * tolerance)
    facets = other.surface.facet_of[triangles]
    on_broad = np.flatnonzero(near & other.surface.broad[facets])
    near[on_broad] = clear_of_rims(
        other.surface.arrays, facets[on_broad].astype(np.int64), found[on_broad], tolerance
    )

    indices, normals = indices[near], normals[near] @ other.rotation.T
    slot = np.full(len(piece.vertices), -1)
    slot[indices] = np.arange(len(indices))
    edges = piece.surface.edges[slot[piece.surface.edges[:, 0]] >= 0]
    leaving = unit(piece.vertices[edges[:, 1]] - piece.vertices[edges[:, 0]])
    descends = dot(leaving, normals[slot[edges[:, 0]]]) < -np.sin(SPREAD)
    lowest = np.bincount(slot[edges[descends, 0]], minlength=len(indices)) == 0
    points = other.to_scene((local + found)[near] / 2)
    return Samples(points[lowest], normals[lowest], gaps[near][lowest])


@dataclass(frozen=True)
class _Creases:
    starts: np.ndarray  # (N, 3)
    spans: np.ndarray  # (N, 3)
    normals: np.ndarray  # (N, 2, 3) of the two faces
    broad: np.ndarray  # (N, 2) whether each face is broad
    sharp: np.ndarray  # (N,)

    @classmethod
    def of(cls, piece: Piece, edges: np.ndarray) -> "_Creases":
        surface = piece.surface
        ends, sides = (
            piece.vertices[surface.edges[edges]],
            np.column_stack([edges // 3, surface.across[edges]]),
        )
        normals, broad = surface.normals[sides] @ piece.rotation.T, surface.broad[surface.facet_of[sides]]
        return cls(ends[:, 0], ends[:, 1] - ends[:, 0], normals, broad, surface.bends[edges] > SHARP)

    def points_along(self, outward: np.ndarray) -> np.ndarray:
        """Whether each crease is the outermost of its two faces along (N, 3) directions."""
        into_faces = cross(self.normals, unit(self.spans)[:, None]) * [[1], [-1]]
        behind = (dot(into_faces, outward[:, None]) <= np.sin(LEVEL)).all(axis=1)
        return behind & (dot(self.normals.sum(axis=1), outward) > 0)

    def is_flat_along(self, outward: np.ndarray) -> np.ndarray:
        return (self.broad & (dot(self.normals, outward[:, None]) > np.cos(2 * LEVEL))).any(axis=1)


def _edge_samples(a: Piece, b: Piece, tolerance: float) -> Samples:
    """Points where a crease of one piece lies across a crease of the other."""
    first, second = (
        _Creases.of(piece, edges) for piece, edges in zip((a, b), _near_creases(a, b, tolerance), strict=True)
    )
    across = cross(first.spans, second.spans)
    skew = np.linalg.norm(cross(unit(first.spans), unit(second.spans)), axis=1) > np.sin(SETTLE)
    normals = unit(across) * np.sign(dot(across, second.normals.sum(axis=1)))[:, None]
    offsets, squared = second.starts - first.starts, np.where(skew, dot(across, across), 1.0)
    s, t = (dot(cross(offsets, spans), across) / squared for spans in (second.spans, first.spans))
    gaps = -dot(offsets, normals)
    kept = skew & (np.maximum(np.abs(s - 0.5), np.abs(t - 0.5)) <= 0.5 + 1e-9)
    kept &= (gaps <= tolerance) & (gaps >= -DEEP * tolerance)
    kept &= first.points_along(-normals) & second.points_along(normals)
    # Two rims that cross in the plane of a face were judged with that face, and may be a mere shared edge.
    kept &= ~(first.sharp & second.sharp & (first.is_flat_along(-normals) | second.is_flat_along(normals)))
    points = first.starts + s[:, None] * first.spans - gaps[:, None] * normals / 2
    return Samples(points[kept], normals[kept], gaps[kept])


def _near_creases(a: Piece, b: Piece, tolerance: float) -> np.ndarray:
    """(2, N) edges of the two pieces that are near each other, one of each pair being long or a rim."""
    boxes, telling = [], []
    for piece in (a, b):
        surface = piece.surface
        ends = a.to_local(piece.vertices)[surface.edges[surface.creases]]
        boxes.append(boxes_around(ends, DEEP * tolerance / 2))
        long = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) > LONG_EDGE * surface.size
        rim = (surface.bends[surface.creases] > SHARP) & surface.broad[surface.facet_of[surface.creases // 3]]
        telling.append(long | rim)
    i, j = overlapping(boxes[0][telling[0]], boxes[1])
    k, m = overlapping(boxes[1][telling[1]], boxes[0][~telling[0]])
    first = np.concatenate([a.surface.creases[telling[0]][i], a.surface.creases[~telling[0]][m]])
    return np.stack([first, np.concatenate([b.surface.creases[j], b.surface.creases[telling[1]][k]])])
