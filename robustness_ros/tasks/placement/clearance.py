"""The room that a gripper needs around an item.

On a slope, "above" is square to the slope.
"""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import ConvexHull

from robustness_ros.contact import Interface
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.scene import Mesh, Scene, SceneObject
from robustness_ros.tasks.placement.stances import item_geometry

_SEAT = np.cos(np.radians(45))  # a contact that is steeper than this is beside the item, not under it
_ARC_STEPS = 4  # straight pieces in a quarter turn around a corner
_SMOOTHING = 0.1  # tolerances by which the outline of a round item is simplified


def gripper_space(
    item: SceneObject, contacts: Iterable[Interface], scene: Scene, clearance: float
) -> SceneObject:
    """A prism as tall as the item, around its outline widened by `clearance` metres.

    It stands square on the surface that the item's `contacts` are with, so that a sloping tray does not cut it.
    """
    up = -unit(np.array(scene.gravity))
    tolerance = scene.contact_tolerance
    normals = [face.normal if face.first == item.name else -face.normal for face in contacts]
    axis = unit(np.sum([normal for normal in normals if normal @ up > _SEAT] or [up], axis=0))
    points = item.pose.apply(item_geometry(item, tolerance).hull + item.mass_properties.center)
    plane = tangents(axis)
    heights = points @ axis
    outline = hull_of(points @ plane.T).simplify(_SMOOTHING * tolerance)
    widened = outline.buffer(clearance / np.cos(np.pi / 4 / _ARC_STEPS), _ARC_STEPS)
    ring = corners_of(widened) @ plane
    top = max(heights.max(), heights.min() + tolerance)
    corners = np.concatenate([ring + heights.min() * axis, ring + top * axis])
    return SceneObject(item.name, Mesh(corners, ConvexHull(corners).simplices), fixed=True)
