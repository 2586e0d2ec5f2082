"""Faces, edges and corners that rest on a flat face, found by clipping triangles against it."""

import numpy as np
import shapely

from robustness_ros.contact.narrow_phase.facet import Facet, facet_of
from robustness_ros.contact.narrow_phase.foot import foot_of
from robustness_ros.contact.patch import Patch
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.proximity import boxes_around, overlapping
from robustness_ros.contact.tolerances import DEEP, FACING, LEVEL, LEVEL_REACH
from robustness_ros.contact.vectors import dot, extremes, unit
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
        triangles = triangles[~np.isin(other.surface.facet_of[triangles], seen_by.get((piece, facet), []))]
        found = patches_on_facet(piece, facet, other, triangles, tolerance)
        if found:
            facets = np.unique(other.surface.facet_of[triangles])
            for index in facets[other.surface.broad[facets]]:
                seen_by.setdefault((other, index), []).append(facet)
        patches += found if piece is b else [patch.flipped() for patch in found]
    return patches


def patches_on_facet(
    piece: Piece, index: int, other: Piece, triangles: np.ndarray, tolerance: float
) -> list[Patch]:
    """Where some triangles of the other piece rest on one facet. Normals point into the other piece."""
    facet = facet_of(piece.surface, index, tolerance)
    origin, axes = piece.to_scene(facet.origin), facet.axes @ piece.rotation.T
    turn = other.rotation.T @ axes.T
    vertices = other.surface.vertices @ turn + axes @ (other.position - origin)
    triangles = triangles[_in_reach(vertices[:, 2][other.surface.faces[triangles]], tolerance)]
    normals = other.surface.normals[triangles] @ turn
    facing = normals[:, 2] < -FACING
    if not facing.any():
        return []
    samples, sources = _clip(vertices[other.surface.faces[triangles[facing]]], normals[facing], facet)
    facets = other.surface.facet_of[triangles[facing]]

    touching = np.flatnonzero(_touching(samples, facets[sources], tolerance))
    if not len(touching):
        return []
    centers = [other.center] if piece.owner.fixed else [other.center, piece.center]
    foot, bearing = foot_of(samples[touching], (np.array(centers) - origin) @ axes.T)
    kept = touching[foot]
    supported = _supported(samples[kept], sources[kept], facet)

    samples = np.column_stack([bearing[foot], samples[kept, 2]])[supported]
    facets = facets[sources[kept[supported]]]
    labels = np.where(other.surface.broad[facets], facets, -1)
    patches = []
    for label in np.unique(labels):
        own = samples[labels == label]
        normal = axes[2] if label < 0 else _shared_normal(piece, axes[2], other, label)
        points = origin + own[:, :2] @ axes[:2] + own[:, 2].min() / 2 * axes[2]
        patches.append(Patch(points, normal, own[:, 2].min(), bool(label < 0), _is_prism_side(piece, index)))
    return patches


def _is_prism_side(piece: Piece, facet: int) -> bool:
    return isinstance(piece.shape, Cylinder) and bool(abs(piece.surface.facet_normals[facet, 2]) < 0.5)


def _in_reach(heights: np.ndarray, tolerance: float) -> np.ndarray:
    lowest, highest = extremes(heights)
    return (lowest <= tolerance) & (highest >= -DEEP * tolerance)


def _facing_triangles(piece: Piece, other: Piece, tolerance: float) -> list[tuple[int, np.ndarray]]:
    """Each broad facet of a piece, with the other's triangles that are near it and face it."""
    surface = piece.surface
    members = np.flatnonzero(surface.broad[surface.facet_of])
    if not len(members):
        return []
    boxes = np.full((len(surface.broad), 2, 3), np.inf) * [[1], [-1]]
    np.minimum.at(boxes[:, 0], surface.facet_of[members], surface.triangles[members].min(axis=1))
    np.maximum.at(boxes[:, 1], surface.facet_of[members], surface.triangles[members].max(axis=1))
    corners = piece.to_local(other.vertices)[other.surface.faces]
    rows, triangles = overlapping(boxes[surface.broad], boxes_around(corners, DEEP * tolerance))
    facets = np.flatnonzero(surface.broad)[rows]
    normals = surface.facet_normals[facets]
    heights = dot(corners[triangles] - surface.facet_centers[facets, None], normals[:, None])
    facing = dot(other.surface.normals[triangles] @ other.rotation.T @ piece.rotation, normals) < -FACING
    near = facing & _in_reach(heights, tolerance)
    facets, triangles = facets[near], triangles[near]
    return [(int(facet), np.sort(triangles[facets == facet])) for facet in np.unique(facets)]


def _clip(corners: np.ndarray, normals: np.ndarray, facet: Facet) -> tuple[np.ndarray, np.ndarray]:
    """(N, 3) vertices of the triangles' parts over the facet, as u, v and gap, and the triangle of each."""
    whole = np.zeros(len(corners), dtype=bool)
    if facet.convex:
        whole = shapely.contains_xy(facet.outline, corners[..., 0], corners[..., 1]).all(axis=1)
    polygons = shapely.polygons(corners[~whole, :, :2])
    cut = ~shapely.covers(facet.outline, polygons)
    polygons[cut] = shapely.intersection(polygons[cut], facet.outline)
    places, sources = shapely.get_coordinates(polygons, return_index=True)
    places = np.concatenate([places, corners[whole, :, :2].reshape(-1, 2)])
    sources = np.concatenate([np.flatnonzero(~whole)[sources], np.repeat(np.flatnonzero(whole), 3)])
    start, normals = corners[sources, 0], normals[sources]
    gaps = start[:, 2] - dot(places - start[:, :2], normals[:, :2]) / normals[:, 2]
    return np.column_stack([places, gaps]), sources


def _touching(samples: np.ndarray, facets: np.ndarray, tolerance: float) -> np.ndarray:
    """Samples within the tolerance, and the far side of a level facet or edge that noise lifted past it."""
    gaps = np.where(samples[:, 2] >= -DEEP * tolerance, samples[:, 2], np.inf)
    touching = gaps <= tolerance
    if touching.all() or not touching.any():
        return touching
    order = np.lexsort((gaps, facets))
    lowest = samples[order[np.searchsorted(facets[order], facets)]]
    level = gaps - lowest[:, 2] <= LEVEL * np.linalg.norm((samples - lowest)[:, :2], axis=1)
    close = (lowest[:, 2] <= tolerance) & (gaps + np.minimum(lowest[:, 2], 0) <= LEVEL_REACH * tolerance)
    return touching | (level & close)


def _supported(samples: np.ndarray, sources: np.ndarray, facet: Facet) -> np.ndarray:
    """Samples of the triangles that touch the facet's inside, and not merely its rim."""
    counts = np.maximum(np.bincount(sources), 1)
    u, v = (np.bincount(sources, samples[:, axis]) / counts for axis in (0, 1))
    return shapely.contains_xy(facet.core, u, v)[sources]


def _shared_normal(piece: Piece, normal: np.ndarray, other: Piece, facet: int) -> np.ndarray:
    """Of two faces that lie flat on each other, a fixed one has the true normal; else they share the noise."""
    opposite = -other.rotation @ other.surface.facet_normals[facet]
    if piece.owner.fixed or opposite @ normal < np.cos(LEVEL) or _is_prism_side(other, facet):
        return normal
    return opposite if other.owner.fixed else unit(opposite + normal)
