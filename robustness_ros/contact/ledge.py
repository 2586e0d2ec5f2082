"""Supports that a small error in a pose could have made, or could take away."""

from dataclasses import replace

import numpy as np
import shapely
from shapely.affinity import translate

from robustness_ros.contact.interface import Interface
from robustness_ros.contact.kernels.polygons import outline
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.tolerances import FACING, LEDGE_SURROUNDINGS, LEVEL_REACH, ROUNDING, SAME_HEIGHT
from robustness_ros.contact.vectors import as_tuple, bounds_of, extremes, tangents, unit
from robustness_ros.scene import Mesh, Parts, Scene, SceneObject, Sphere

_WAYS = 32  # in which a concave object is slid


def without_ledges(interface: Interface, scene: Scene, error: float) -> Interface | None:
    """What is left of a patch. One that spans an opening, as a plank's on a bin does, can lose either end."""
    if error == 0:
        return interface
    tolerance, slide = scene.contact_tolerance, 2 * error * (1 + ROUNDING)
    items = scene.object(interface.first), scene.object(interface.second)
    convex = [item for item in items if _is_convex(item, tolerance)]
    if len(convex) == 2 or any(isinstance(item.shape, Sphere) for item in convex):
        return None if is_ledge(interface, scene, error) else interface
    origin, axes = _plane_of(interface)
    patch, seam = hull_of((interface.points - origin) @ axes[:2].T), SAME_HEIGHT * tolerance
    window = patch.buffer(2 * slide, quad_segs=2)

    def footprint(item: SceneObject) -> shapely.Geometry:
        return shapely.union_all(_polygons(item, origin, axes, window, tolerance)).buffer(seam, quad_segs=1)

    if any(footprint(item).contains(patch.buffer(slide)) for item in convex):
        return interface
    first, second = map(footprint, items)
    regions = [region for region in shapely.get_parts(first & second & patch.buffer(seam)) if region.area]
    kept = [region for region in regions if not _slides_off(first, second, region, slide + 2 * seam)]
    if len(kept) == len(regions):
        return interface
    if not kept:
        return None
    points = origin + shapely.get_coordinates(kept) @ axes[:2]
    return replace(interface, points=outline(points, as_tuple(interface.normal), tolerance, 0.0))


def _slides_off(
    first: shapely.Geometry, second: shapely.Geometry, region: shapely.Geometry, slide: float
) -> bool:
    """Whether some slide of one footprint leaves the two with nothing in common around a region."""
    if not region.buffer(-slide / 2).is_empty:
        return False
    moving, staying = first & region.buffer(2 * slide), second & region.buffer(slide)
    turns = 2 * np.pi * np.arange(_WAYS) / _WAYS
    return any(
        not translate(moving, slide * np.cos(turn), slide * np.sin(turn)).intersects(staying)
        for turn in turns
    )


def _is_convex(item: SceneObject, tolerance: float) -> bool:
    if isinstance(item.shape, Mesh):
        return pieces_of(item, tolerance)[0].surface.convex
    return not isinstance(item.shape, Parts)


def _plane_of(interface: Interface) -> tuple[np.ndarray, np.ndarray]:
    """An origin, and (3, 3) axes of which the last is the normal."""
    return interface.points.mean(axis=0), np.vstack([tangents(interface.normal), interface.normal])


def is_ledge(interface: Interface, scene: Scene, error: float) -> bool:
    """Whether two convex objects could lose a patch, if each slid along it by `error` metres.

    That holds where they overlap rim on rim. A thin leg, an edge or a ball well inside a face only finds a new place.
    """
    slide = 2 * error * (1 + ROUNDING)
    if error == 0 or interface.is_wider_than(slide):
        return False
    origin, axes = _plane_of(interface)
    patch = hull_of((interface.points - origin) @ axes[:2].T)
    window = patch.buffer(LEDGE_SURROUNDINGS * slide, quad_segs=2)
    first, second = (
        shapely.get_coordinates(_polygons(scene.object(name), origin, axes, window, scene.contact_tolerance))
        for name in (interface.first, interface.second)
    )
    # An interface that was given by hand may lie off the shapes, and is then taken at its word.
    if not (len(first) and len(second)):
        return False
    return _parting_distance(corners_of(hull_of(first)), corners_of(hull_of(second))) <= slide


def _polygons(
    item: SceneObject, origin: np.ndarray, axes: np.ndarray, window: shapely.Geometry, tolerance: float
) -> np.ndarray:
    """(N,) polygons: the parts of an object's surface, within the window, that lie along the patch's plane."""
    reach, (left, bottom, right, top) = LEVEL_REACH * tolerance, window.bounds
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
    return shapely.intersection(_between_heights(triangles, reach), window)


def _between_heights(triangles: np.ndarray, reach: float) -> np.ndarray:
    """(N,) polygons: the part of each of (N, 3, 3) triangles that is within `reach` of z = 0, seen from above."""
    sides = np.roll(triangles, -1, axis=1) - triangles
    rises = np.where(sides[..., 2:] == 0, np.inf, sides[..., 2:])
    crossings = [triangles + np.clip((z - triangles[..., 2:]) / rises, 0, 1) * sides for z in (-reach, reach)]
    points = np.concatenate(crossings, axis=1)
    inside = np.abs(points[..., 2]) <= reach * (1 + ROUNDING)
    spare = points[np.arange(len(points)), inside.argmax(axis=1), None]
    return shapely.convex_hull(shapely.linestrings(np.where(inside[..., None], points, spare)[..., :2]))


def _parting_distance(first: np.ndarray, second: np.ndarray) -> float:
    """The shortest move that parts two convex outlines, (K, 2) each."""
    sides = np.concatenate([corners - np.roll(corners, 1, axis=0) for corners in (first, second)])
    across = unit(sides[sides.any(axis=1), ::-1] * [1, -1])
    across = np.concatenate([across, -across, np.eye(2)]).T
    return float(((first @ across).max(axis=0) - (second @ across).min(axis=0)).min())
