"""Mass, centre of mass and inertia of shapes of uniform density."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import trimesh

from robustness_ros.scene import cleaning
from robustness_ros.scene.checks import read_only
from robustness_ros.scene.shapes import Box, Cylinder, Shape, Sphere
from robustness_ros.scene.triangulation import triangulate


@dataclass(frozen=True, eq=False)
class MassProperties:
    """In an object's own frame: kilograms, the centre (3,), and the inertia (3, 3) about it in kg m^2."""

    mass: float
    center: np.ndarray
    inertia: np.ndarray


@dataclass(frozen=True, eq=False)
class Distribution:
    """Where a shape's material is: its volume, its centroid (3,) and the covariance (3, 3) about that."""

    volume: float
    center: np.ndarray
    covariance: np.ndarray

    def with_mass(self, mass: float, center: tuple[float, ...] | None) -> MassProperties:
        inertia = mass * (np.trace(self.covariance) * np.eye(3) - self.covariance)
        return MassProperties(mass, read_only(np.array(center or self.center)), read_only(inertia))


@lru_cache(maxsize=1024)
def distribution(shape: Shape) -> Distribution:
    if isinstance(shape, Box):
        return Distribution(float(np.prod(shape.size)), np.zeros(3), np.diag(np.square(shape.size) / 12))
    if isinstance(shape, Cylinder):
        spread = np.diag([shape.radius**2 / 4, shape.radius**2 / 4, shape.height**2 / 12])
        return Distribution(np.pi * shape.radius**2 * shape.height, np.zeros(3), spread)
    if isinstance(shape, Sphere):
        return Distribution(4 / 3 * np.pi * shape.radius**3, np.zeros(3), np.eye(3) * shape.radius**2 / 5)
    triangles = cleaning.capped(*triangulate(shape))
    middle = triangles.mean(axis=(0, 1))
    found = trimesh.triangles.mass_properties(triangles - middle)
    inertia = found["inertia"] / found["volume"]
    return Distribution(
        found["volume"], found["center_mass"] + middle, np.trace(inertia) / 2 * np.eye(3) - inertia
    )
