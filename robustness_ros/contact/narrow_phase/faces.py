"""Faces, edges and corners that rest on a flat face, found by clipping triangles against it."""

import numpy as np

from robustness_ros.contact.kernels.facets import facing_pairs, patches_on
from robustness_ros.contact.kernels.frames import relative
from robustness_ros.contact.patch import Patch
from robustness_ros.contact.piece import Piece
from robustness_ros.scene import Cylinder


def trust_in(piece: Piece, facet: int) -> tuple[bool, float]:
    """A sort key: true flat faces before a cylinder's stand-in facets, and large before small."""
    return _is_prism_side(piece, facet), -piece.surface.facet_areas[facet]


def face_patches(a: Piece, b: Piece, tolerance: float) -> list[Patch]:
    """The patches on every broad facet of two pieces of any shape."""
    views = [
        (piece, facet, other, triangles)
        for piece, other in ((a, b), (b, a))
        for facet, triangles in _facing_triangles(piece, other, tolerance)
    ]
    patches: list[Patch] = []
    seen_by: dict[tuple[Piece, int], list[int]] = {}  # the other piece's facets that have dealt with a facet
    for piece, facet, other, triangles in sorted(views, key=lambda view: trust_in(*view[:2])):
        if seen := seen_by.get((piece, facet)):
            is_new = np.ones(len(other.surface.broad), dtype=bool)
            is_new[seen] = False
            triangles = triangles[is_new[other.surface.facet_of[triangles]]]
        found = patches_on_facet(piece, facet, other, triangles, tolerance) if len(triangles) else []
        if found:
            facets = other.surface.facet_of[triangles]
            for index in set(facets[other.surface.broad[facets]].tolist()):
                seen_by.setdefault((other, index), []).append(facet)
        patches += found if piece is b else [patch.flipped() for patch in found]
    return patches


def patches_on_facet(
    piece: Piece, index: int, other: Piece, triangles: np.ndarray, tolerance: float
) -> list[Patch]:
    """Where some triangles of the other piece rest on one facet. Normals point into the other piece."""
    centers = np.array([other.center] if piece.owner.fixed else [other.center, piece.center])
    points, summaries = patches_on(
        *(piece.surface.arrays, piece.frame, piece.owner.fixed, index),
        *(other.surface.arrays, other.frame, other.owner.fixed, triangles),
        *(other.surface.broad, centers, tolerance),
    )
    patches = []
    start = 0
    for *normal, gap, bumpy, end in summaries.tolist():
        own = points[start : int(end)]
        start = int(end)
        patches.append(Patch(own, np.array(normal), gap, bool(bumpy), _is_prism_side(piece, index)))
    return patches


def _is_prism_side(piece: Piece, facet: int) -> bool:
    return isinstance(piece.shape, Cylinder) and bool(abs(piece.surface.facet_normals[facet, 2]) < 0.5)


def _facing_triangles(piece: Piece, other: Piece, tolerance: float) -> list[tuple[int, np.ndarray]]:
    """Each broad facet of a piece, with the other's triangles that are near it and face it."""
    facets = np.flatnonzero(piece.surface.broad)
    placed = relative(piece.frame, other.frame)
    triangles, ends = facing_pairs(piece.surface.arrays, facets, other.surface.arrays, placed, tolerance)
    bounds = [0, *ends.tolist()]
    return [
        (facet, triangles[start:end])
        for facet, start, end in zip(facets.tolist(), bounds, bounds[1:], strict=False)
        if end > start
    ]
