"""One leaf shape of an object, placed in the scene frame."""

import math
from functools import cached_property

import numpy as np

from robustness_ros.contact.kernels.frames import bounds_in
from robustness_ros.contact.surface import Surface, surface_of
from robustness_ros.contact.tolerances import PRISM_SAG, PRISM_SIDES
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Box, Cylinder, Part, Parts, SceneObject, Sphere, leaves


class Piece:
    """A shape with its pose. Arrays are in the scene frame, unless they come from `surface`."""

    def __init__(self, owner: SceneObject, part: Part | None, tolerance: float) -> None:
        """`part` is None for an object of one shape."""
        self.owner = owner
        self.shape = owner.shape if part is None else part.shape
        self.frame = np.empty((4, 3))  # its axes and then its origin, as the kernels take a pose
        self.rotation = self.frame[:3].T
        self.position = self.frame[3]
        if part is None:
            self.rotation[:] = owner.pose.rotation
            self.position[:] = owner.position
        else:
            self.rotation[:] = owner.pose.rotation @ part.pose.rotation
            self.position[:] = owner.pose.apply(part.pose.position)
        self.segments = PRISM_SIDES[0]
        if isinstance(self.shape, Cylinder):
            needed = math.pi * math.sqrt(self.shape.radius / (2 * PRISM_SAG * tolerance))
            self.segments = min(max(4 * math.ceil(needed / 4), PRISM_SIDES[0]), PRISM_SIDES[1])

    @cached_property
    def surface(self) -> Surface:
        return surface_of(self.shape, self.segments)

    @cached_property
    def vertices(self) -> np.ndarray:
        return self.to_scene(self.surface.vertices)

    @cached_property
    def bounds(self) -> np.ndarray:
        """(2, 3) lower and upper corner."""
        if isinstance(self.shape, Sphere):
            return self.position + np.array([[-self.shape.radius], [self.shape.radius]])
        return bounds_in(self.frame, self.surface.vertices)

    @cached_property
    def center(self) -> np.ndarray:
        """What the piece would roll about: its owner's centre of mass, or its own middle if fixed."""
        if self.owner.fixed:
            return self.to_scene(self.surface.bounds.mean(axis=0))
        return self.owner.pose.rotation @ self.owner.mass_properties.center + self.owner.position

    def to_scene(self, points: np.ndarray) -> np.ndarray:
        return points @ self.rotation.T + self.position

    def to_local(self, points: np.ndarray) -> np.ndarray:
        return (points - self.position) @ self.rotation

    def closest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For (N, 3) points: the closest points of the true shape, and distances, negative inside."""
        local = self.to_local(points)
        if isinstance(self.shape, Sphere):
            found = self.shape.radius * unit(local)
            distances = np.linalg.norm(local, axis=1) - self.shape.radius
        elif isinstance(self.shape, Cylinder):
            found, distances = _closest_on_cylinder(self.shape, local)
        elif isinstance(self.shape, Box):
            found, distances = _closest_within(local, np.array(self.shape.size) / 2)
        else:
            found, _, distances = self.surface.closest(local)
        return self.to_scene(found), distances


def pieces_of(item: SceneObject, tolerance: float) -> list[Piece]:
    if not isinstance(item.shape, Parts):
        return [Piece(item, None, tolerance)]
    return [Piece(item, part, tolerance) for part in leaves(item.shape)]


def _closest_within(points: np.ndarray, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The closest points on a centred box or rectangle with these half-sizes, and signed distances."""
    excess = np.abs(points) - limits
    nearest_wall = np.arange(len(limits)) == excess.argmax(axis=1)[:, None]
    found = np.where(nearest_wall, np.copysign(limits, points), np.clip(points, -limits, limits))
    return found, np.copysign(np.linalg.norm(found - points, axis=1), excess.max(axis=1))


def _closest_on_cylinder(cylinder: Cylinder, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    profile = np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])
    found, distances = _closest_within(profile, np.array([cylinder.radius, cylinder.height / 2]))
    return np.column_stack([unit(points[:, :2]) * found[:, :1], found[:, 1]]), distances
