"""Points where a vertex meets a surface, or a crease lies across a crease."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.kernels.creases import TELLING, crossings
from robustness_ros.contact.kernels.facets import clear_of_rims
from robustness_ros.contact.kernels.frames import relative
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.proximity import boxes_around, overlapping, within_bounds
from robustness_ros.contact.tolerances import DEEP, SHARP, SPREAD
from robustness_ros.contact.vectors import dot, unit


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
    if other.surface.sides is not None:  # a vertex that has sunk through a skin is nearest to its far side
        outward = piece.surface.vertex_normals[indices] @ piece.rotation.T @ other.rotation
        senses = np.where((other.surface.sides[triangles] != 0) & (dot(outward, normals) > 0), -1.0, 1.0)
        normals, gaps = normals * senses[:, None], gaps * senses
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


def _edge_samples(a: Piece, b: Piece, tolerance: float) -> Samples:
    """Points where a crease of one piece lies across a crease of the other."""
    first, second = a.surface, b.surface
    found = crossings(
        *(first.crease_rows, first.crease_kinds, a.frame, second.crease_rows, second.crease_kinds, b.frame),
        *(near_creases(a, b, tolerance), tolerance),
    )
    return Samples(found[::3], found[1::3], found[2::3, 0])


def near_creases(a: Piece, b: Piece, tolerance: float) -> np.ndarray:
    """(2, N) creases of the two pieces that are near each other, one of each pair being long or a rim."""
    ends = [piece.surface.crease_rows.reshape(-1, 4, 3)[:, :2] for piece in (a, b)]
    placed = relative(a.frame, b.frame)
    boxes = boxes_around(ends[0], DEEP * tolerance), boxes_around(ends[1] @ placed[:3] + placed[3])
    telling = [piece.surface.crease_kinds[:, TELLING] for piece in (a, b)]
    chosen, rest, others = np.flatnonzero(telling[0]), np.flatnonzero(~telling[0]), np.flatnonzero(telling[1])
    i, j = overlapping(boxes[0][chosen], boxes[1])
    k, m = overlapping(boxes[1][others], boxes[0][rest])
    return np.array([np.concatenate([chosen[i], rest[m]]), np.concatenate([j, others[k]])])
