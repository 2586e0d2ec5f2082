"""A strap over the load, and where its anchors may be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import SceneError
from robustness_ros.scene import checks, topology
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.shapes import Box, Cylinder, Part, Sphere, leaves
from robustness_ros.scene.triangulation import own_bounds

# Radians. Two directions this near are one, but for the rounding of a quaternion typed with four decimals.
_PARALLEL = 1e-3
# Radians. A deck whose z axis is further than this from the vertical was drawn with another axis up.
_STEEPEST_DECK = math.radians(75)
_AXES = np.vstack([np.eye(3), -np.eye(3)])


@dataclass(frozen=True, init=False)
class Strap:
    """A strap that runs taut over the load between two anchors on the carrier, and has no friction.

    Attributes:
        start: one anchor, x y z in metres in the scene frame. A scene file calls it `from`.
        end: the other anchor. A scene file calls it `to`.
        tension: newtons, 0 or more. Give what will remain after the load has settled.
    """

    start: Vector
    end: Vector
    tension: float

    def __init__(self, start: ArrayLike, end: ArrayLike, tension: float) -> None:
        checks.store(
            self,
            start=checks.vector(start, "from"),
            end=checks.vector(end, "to"),
            tension=checks.not_negative(tension, "tension"),
        )
        if self.start == self.end:
            raise SceneError("from and to are one point; put an anchor on each side of the load")


def carrier_up(objects: Sequence[SceneObject], gravity: Vector) -> np.ndarray:
    """(3,) the unit vector that is vertical when the carrier is level. A strap does not move as the carrier tilts.

    It is an axis of the scene frame, or of the largest fixed object if gravity and all fixed objects are askew.
    """
    up = -np.array(gravity) / math.hypot(*gravity)
    fixed = [item for item in objects if item.fixed]
    frame = np.eye(3)
    if fixed and not _is_along_an_axis(up) and not any(_is_along_an_axis(i.pose.rotation[2]) for i in fixed):
        deck = max(fixed, key=lambda item: np.linalg.norm(np.ptp(own_bounds(item.shape), axis=0)))
        frame = deck.pose.rotation
    rises = up @ frame
    axis = 2 if abs(rises[2]) > math.cos(_STEEPEST_DECK) else int(np.abs(rises).argmax())
    return frame[:, axis] * np.sign(rises[axis])


def check_span(strap: Strap, up: np.ndarray, tolerance: float) -> None:
    """Raise SceneError if the anchors, give or take `tolerance` metres, fix no vertical plane."""
    chord = np.subtract(strap.end, strap.start)
    if np.linalg.norm(np.cross(chord, up)) <= tolerance:
        fault = "one above the other" if np.linalg.norm(chord) > tolerance else "one point"
        raise SceneError(f"from and to are {fault}; put an anchor on each side of the load")


def check_anchors(strap: Strap, objects: Sequence[SceneObject], depth: float) -> None:
    """Raise SceneError if an anchor is more than `depth` metres inside a movable object."""
    for item in objects:
        if item.fixed:
            continue
        for key, anchor in (("from", strap.start), ("to", strap.end)):
            if _is_inside(item, anchor, depth):
                raise SceneError(
                    f"{key} is inside the movable object {shown(item.name)}; anchor a strap on the carrier"
                )


def strap_place(number: int) -> str:
    """How a message names a strap. The first is number 1."""
    return f"straps, entry {number}"


def _is_along_an_axis(direction: np.ndarray) -> bool:
    return bool(np.abs(direction).max() > math.cos(_PARALLEL))


def _is_inside(item: SceneObject, point: Vector, depth: float) -> bool:
    own = np.subtract(point, item.position) @ item.pose.rotation
    lower, upper = own_bounds(item.shape)
    if (own < lower).any() or (own > upper).any():
        return False
    parts = leaves(item.shape)
    return all(any(_holds(part, probe) for part in parts) for probe in own + depth * _AXES)


def _holds(part: Part, point: np.ndarray) -> bool:
    own = part.pose.inverse().apply(point)
    shape = part.shape
    if isinstance(shape, Box):
        return bool((2 * np.abs(own) <= shape.size).all())
    if isinstance(shape, Sphere):
        return math.hypot(*own) <= shape.radius
    if isinstance(shape, Cylinder):
        return math.hypot(*own[:2]) <= shape.radius and 2 * abs(own[2]) <= shape.height
    return topology.encloses(shape.vertices[shape.faces], own)  # type: ignore[union-attr]
