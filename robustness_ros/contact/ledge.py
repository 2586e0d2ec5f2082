"""Supports that a small error in a pose could have made, or could take away."""

import numpy as np
import shapely

from robustness_ros.contact.interface import Interface
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.tolerances import FACING, LEDGE_SURROUNDINGS, LEVEL_REACH, ROUNDING
from robustness_ros.contact.vectors import bounds_of, extremes, tangents, unit
from robustness_ros.scene import Scene, SceneObject


def is_ledge(interface: Interface, scene: Scene, error: float) -> bool:
    """Whether two objects could lose a patch, if each slid along it by `error` metres.

    That holds where they overlap rim on rim. A thin leg, an edge or a ball well inside a face only finds a new place.
    """
    slide = 2 * error * (1 + ROUNDING)
    if error == 0 or interface.is_wider_than(slide):
        return False
    origin, axes = interface.points.mean(axis=0), np.vstack([tangents(interface.normal), interface.normal])
    patch = hull_of((interface.points - origin) @ axes[:2].T)
    window = patch.buffer(LEDGE_SURROUNDINGS * slide, quad_segs=2)
    first, second = (
        _footprint(scene.object(name), origin, axes, window, scene.contact_tolerance)
        for name in (interface.first, interface.second)
    )
    # An interface that was given by hand may lie off the shapes, and is then taken at its word.
    return bool(len(first) and len(second)) and _parting_distance(first, second) <= slide


def _footprint(
    item: SceneObject, origin: np.ndarray, axes: np.ndarray, window: shapely.Geometry, tolerance: float
) -> np.ndarray:
    """(K, 2) the convex outline, within the window, of an object's surface that lies along the patch's plane."""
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
    parts = shapely.intersection(_between_heights(triangles, reach), window)
    places = shapely.get_coordinates(parts)
    return corners_of(hull_of(places)) if len(places) else places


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
