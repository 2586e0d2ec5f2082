"""Supports that a small error in a pose could have made, or could take away."""

from dataclasses import replace

import numpy as np
import shapely
from shapely.affinity import translate

from robustness_ros.contact.footprint import footprint, has_concave_face, is_convex, plane_of, polygons_along
from robustness_ros.contact.interface import Interface
from robustness_ros.contact.kernels.polygons import outline
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.tolerances import LEDGE_SURROUNDINGS, ROUNDING, SAME_HEIGHT
from robustness_ros.contact.vectors import as_tuple, unit
from robustness_ros.scene import Mesh, Scene, Shape, Sphere

_WAYS = 32  # in which a concave object is slid
_SCAN_TRIANGLES = 2000


def without_ledges(interface: Interface, scene: Scene, error: float) -> Interface | None:
    """What is left of a patch. One that spans an opening, as a plank's on a bin does, can lose either end."""
    if error == 0:
        return interface
    tolerance = scene.contact_tolerance
    slide = 2 * error * (1 + ROUNDING)
    items = scene.object(interface.first), scene.object(interface.second)
    convex = [item for item in items if is_convex(item, tolerance)]
    if len(convex) == 2 or any(isinstance(item.shape, Sphere) for item in convex):
        return None if is_ledge(interface, scene, error) else interface
    if interface.is_wider_than(slide) and any(_is_scan(item.shape) for item in items):
        return interface
    origin, axes = plane_of(interface)
    patch = hull_of((interface.points - origin) @ axes[:2].T)
    seam = SAME_HEIGHT * tolerance
    window = patch.buffer(2 * slide, quad_segs=2)

    if any(footprint(item, origin, axes, window, tolerance).contains(patch.buffer(slide)) for item in convex):
        return interface
    first, second = (footprint(item, origin, axes, window, tolerance) for item in items)
    regions = [region for region in shapely.get_parts(first & second & patch.buffer(seam)) if region.area]
    kept = [region for region in regions if not _slides_off(first, second, region, slide + 2 * seam)]
    if len(kept) == len(regions):
        return interface
    if not kept:
        return None
    points = origin + shapely.get_coordinates(kept) @ axes[:2]
    return replace(interface, points=outline(points, as_tuple(interface.normal), tolerance, 0.0))


def _is_scan(shape: Shape) -> bool:
    """A fine mesh with no flat, concave face. Its footprint would take a tenth of a second to find."""
    return isinstance(shape, Mesh) and len(shape.faces) > _SCAN_TRIANGLES and not has_concave_face(shape)


def _slides_off(
    first: shapely.Geometry, second: shapely.Geometry, region: shapely.Geometry, slide: float
) -> bool:
    """Whether some slide of one footprint leaves the two with nothing in common around a region."""
    if not region.buffer(-slide / 2).is_empty:
        return False
    moving = first & region.buffer(2 * slide)
    staying = second & region.buffer(slide)
    turns = 2 * np.pi * np.arange(_WAYS) / _WAYS
    return any(
        not translate(moving, slide * np.cos(turn), slide * np.sin(turn)).intersects(staying)
        for turn in turns
    )


def is_ledge(interface: Interface, scene: Scene, error: float) -> bool:
    """Whether two convex objects could lose a patch, if each slid along it by `error` metres.

    That holds where they overlap rim on rim. A thin leg, an edge or a ball well inside a face only finds a new place.
    """
    slide = 2 * error * (1 + ROUNDING)
    if error == 0 or interface.is_wider_than(slide):
        return False
    origin, axes = plane_of(interface)
    patch = hull_of((interface.points - origin) @ axes[:2].T)
    window = patch.buffer(LEDGE_SURROUNDINGS * slide, quad_segs=2)
    first, second = (
        shapely.get_coordinates(
            polygons_along(scene.object(name), origin, axes, window, scene.contact_tolerance)
        )
        for name in (interface.first, interface.second)
    )
    # An interface that was given by hand may lie off the shapes, and is then taken at its word.
    if not (len(first) and len(second)):
        return False
    return _parting_distance(corners_of(hull_of(first)), corners_of(hull_of(second))) <= slide


def _parting_distance(first: np.ndarray, second: np.ndarray) -> float:
    """The shortest move that parts two convex outlines, (K, 2) each."""
    sides = np.concatenate([corners - np.roll(corners, 1, axis=0) for corners in (first, second)])
    across = unit(sides[sides.any(axis=1), ::-1] * [1, -1])
    across = np.concatenate([across, -across, np.eye(2)]).T
    return float(((first @ across).max(axis=0) - (second @ across).min(axis=0)).min())
