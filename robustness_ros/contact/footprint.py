"""The true region in which two objects meet. A patch is only its convex outline."""

from functools import lru_cache

import numpy as np
import shapely

from robustness_ros.contact.interface import Interface
from robustness_ros.contact.patch import hull_of
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.surface import surface_of
from robustness_ros.contact.tolerances import COMPACT, FACING, LEVEL_REACH, ROUNDING, SAME_HEIGHT
from robustness_ros.contact.vectors import bounds_of, extremes, tangents, unit
from robustness_ros.scene import Mesh, Parts, SceneObject, Shape


def radius_ratio_of(interface: Interface, items: tuple[SceneObject, SceneObject], tolerance: float) -> float:
    """The `radius_ratio` of a flat patch between two objects: below 1 for a cross, and above 1 for a ring."""
    concave = [item for item in items if len(interface.points) > 2 and has_concave_face(item.shape)]
    if not concave:
        return 1.0
    origin, axes = plane_of(interface)
    region = patch = hull_of((interface.points - origin) @ axes[:2].T)
    for item in concave:
        polygons = polygons_along(item, origin, axes, patch, tolerance)
        if not _fills(polygons, patch):
            region &= _united(polygons, tolerance)
    if not 0 < region.area < COMPACT * patch.area:
        return 1.0
    ratio = float(_mean_radius(region) / _mean_radius(patch))
    # A ratio above 1 puts the load all round the rim, which is right only if the region is there.
    is_ring = shapely.intersection(patch.exterior, region.buffer(tolerance)).length >= COMPACT * patch.length
    return ratio if is_ring else min(ratio, 1.0)


@lru_cache(maxsize=2048)
def has_concave_face(shape: Shape) -> bool:
    """Parts may form one between them."""
    if not isinstance(shape, Mesh):
        return isinstance(shape, Parts)
    surface = surface_of(shape)
    for facet in (
        () if surface.convex else np.flatnonzero(surface.broad & (np.bincount(surface.facet_of) > 1))
    ):
        corners = surface.triangles[surface.facet_of == facet].reshape(-1, 3)
        if (
            surface.facet_areas[facet]
            < COMPACT * hull_of(corners @ tangents(surface.facet_normals[facet]).T).area
        ):
            return True
    return False


def _mean_radius(region: shapely.Geometry) -> float:
    """Of an area about its centroid: a sum over the triangles between that point and each side."""
    total = 0.0
    center = shapely.get_coordinates(region.centroid)
    for polygon in shapely.get_parts(region):
        for index, ring in enumerate(shapely.get_rings(polygon)):
            corners = shapely.get_coordinates(ring) - center
            ends = np.stack([corners[:-1], corners[1:]])
            along = unit(ends[1] - ends[0])
            heights = ends[0, :, 0] * along[:, 1] - ends[0, :, 1] * along[:, 0]
            stations = (ends * along).sum(axis=2)
            reach = np.abs(heights) + 1e-100
            integrals = stations * np.hypot(stations, heights) + heights**2 * np.arcsinh(stations / reach)
            total += abs(heights @ (integrals[1] - integrals[0])) / 6 * (-1 if index else 1)
    return total / region.area


def footprint(
    item: SceneObject, origin: np.ndarray, axes: np.ndarray, window: shapely.Geometry, tolerance: float
) -> shapely.Geometry:
    """The union of `polygons_along`, with its seams closed."""
    return _united(polygons_along(item, origin, axes, window, tolerance), tolerance)


def _fills(polygons: np.ndarray, outline: shapely.Geometry) -> bool:
    """Whether one face covers an outline, which spares their union. Both faces of a thin wall would add up to more."""
    return bool(COMPACT * outline.area <= shapely.area(polygons).sum() <= (1 + ROUNDING) * outline.area)


def _united(polygons: np.ndarray, tolerance: float) -> shapely.Geometry:
    """Each is widened first: GEOS can fail on a union of slivers and lines."""
    return shapely.union_all(shapely.buffer(polygons, SAME_HEIGHT * tolerance, quad_segs=1))


def is_convex(item: SceneObject, tolerance: float) -> bool:
    if isinstance(item.shape, Mesh):
        return pieces_of(item, tolerance)[0].surface.convex
    return not isinstance(item.shape, Parts)


def plane_of(interface: Interface) -> tuple[np.ndarray, np.ndarray]:
    """An origin, and (3, 3) axes of which the last is the normal."""
    return interface.points.mean(axis=0), np.vstack([tangents(interface.normal), interface.normal])


def polygons_along(
    item: SceneObject, origin: np.ndarray, axes: np.ndarray, window: shapely.Geometry, tolerance: float
) -> np.ndarray:
    """(N,) polygons: the parts of an object's surface, within the window, that lie along the patch's plane."""
    reach = LEVEL_REACH * tolerance
    (left, bottom, right, top) = window.bounds
    lower, upper = np.array([[left, bottom, -reach], [right, top, reach]])
    found = [np.zeros((0, 3, 3))]
    for piece in pieces_of(item, tolerance):
        vertices = (piece.vertices - origin) @ axes.T
        least, most = bounds_of(vertices)
        if (least <= upper).all() and (most >= lower).all():
            along = np.abs(piece.surface.normals @ (axes[2] @ piece.rotation)) > FACING
            found.append(vertices[piece.surface.faces[along]])
    triangles = np.concatenate(found)
    least, most = extremes(triangles)
    triangles = triangles[((least <= upper) & (most >= lower)).all(axis=1)]
    return shapely.intersection(shapely.make_valid(_between_heights(triangles, reach)), window)


def _between_heights(triangles: np.ndarray, reach: float) -> np.ndarray:
    """(N,) polygons: the part of each of (N, 3, 3) triangles that is within `reach` of z = 0, seen from above."""
    sides = np.roll(triangles, -1, axis=1) - triangles
    rises = np.where(sides[..., 2:] == 0, np.inf, sides[..., 2:])
    crossings = [triangles + np.clip((z - triangles[..., 2:]) / rises, 0, 1) * sides for z in (-reach, reach)]
    points = np.concatenate(crossings, axis=1)
    inside = np.abs(points[..., 2]) <= reach * (1 + ROUNDING)
    spare = points[np.arange(len(points)), inside.argmax(axis=1), None]
    return shapely.convex_hull(shapely.linestrings(np.where(inside[..., None], points, spare)[..., :2]))
