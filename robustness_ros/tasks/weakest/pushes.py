"""A few pushes on a shape, each straight into its surface, whose wrenches enclose those of all the others.

The inverse of the robustness is a convex function of the wrench, or with the elastic method nearly so. No push is then
weaker than the weakest of these. A flat face gives its corners. A round surface gives a polygon drawn around it.
"""

from dataclasses import dataclass, fields, replace
from functools import cache

import numpy as np
from scipy.spatial import ConvexHull

from robustness_ros.contact.surface import surface_of
from robustness_ros.contact.vectors import cross
from robustness_ros.scene import Cylinder, Pose, Shape, Sphere

ROUND = -1  # the facet of a push on a curved surface

_AROUND_CYLINDER = 32  # pushes. Their polygon is 0.5% inside the circle
_AROUND_SPHERE = 600  # pushes. Their hull is 0.7% inside the sphere


@dataclass(frozen=True, eq=False)
class Pushes:
    """Each row is a push along -normal at a point of the surface.

    To enclose a round surface, it is counted as if it acted at `stand_ins` with `gains` times its force.
    """

    points: np.ndarray  # (N, 3)
    normals: np.ndarray  # (N, 3)
    stand_ins: np.ndarray  # (N, 3)
    gains: np.ndarray  # (N,)
    facets: np.ndarray  # (N,)

    @classmethod
    def at(
        cls, points: np.ndarray, normals: np.ndarray, facets: np.ndarray | int, gain: float = 1.0
    ) -> "Pushes":
        rows = np.ones(len(points), dtype=int)
        return cls(points, np.broadcast_to(normals, points.shape), points, gain * rows, facets * rows)

    @classmethod
    def joined(cls, sets: "list[Pushes]") -> "Pushes":
        return cls(*(np.concatenate([getattr(one, key.name) for one in sets]) for key in fields(cls)))

    def part(self, rows: np.ndarray) -> "Pushes":
        return Pushes(*(getattr(self, key.name)[rows] for key in fields(self)))

    def moved(self, pose: Pose) -> "Pushes":
        normals = self.normals @ pose.rotation.T
        return Pushes(pose.apply(self.points), normals, pose.apply(self.stand_ins), self.gains, self.facets)

    def wrenches(self, center: np.ndarray) -> np.ndarray:
        """(N, 6) of one newton each, about a centre."""
        forces = -self.gains[:, None] * self.normals
        return np.hstack([forces, cross(self.stand_ins - center, forces)])


def pushes_on(shape: Shape) -> Pushes:
    """For one box, cylinder, sphere or mesh, in its own frame. A cylinder's ends are facets 0 and 1."""
    if isinstance(shape, Sphere):
        normals, gain = _sphere_normals()
        return Pushes.at(shape.radius * normals, normals, ROUND, gain)
    if isinstance(shape, Cylinder):
        return _cylinder(shape)
    surface = surface_of(shape)
    count = len(surface.vertices)
    facets, corners = np.divmod(
        np.unique(surface.facet_of[:, None].astype(np.int64) * count + surface.faces), count
    )
    return Pushes.at(surface.vertices[corners], surface.facet_normals[facets], facets)


def _cylinder(shape: Cylinder) -> Pushes:
    turns = np.linspace(0, 2 * np.pi, _AROUND_CYLINDER, endpoint=False)
    outward = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    gain = 1 / np.cos(turns[1] / 2)
    sets = []
    for facet, axis in enumerate(np.array([[0.0, 0.0, -1.0], [0.0, 0.0, 1.0]])):
        rim = shape.radius * outward + shape.height / 2 * axis
        end = replace(Pushes.at(rim, axis, facet), stand_ins=rim + (gain - 1) * shape.radius * outward)
        sets += [Pushes.at(rim, outward, ROUND, gain), end]
    return Pushes.joined(sets)


@cache
def _sphere_normals() -> tuple[np.ndarray, float]:
    """Unit vectors along a spiral, and the factor that makes their hull hold the unit sphere."""
    steps = np.arange(_AROUND_SPHERE)
    heights = 1 - (2 * steps + 1) / len(steps)
    turns = steps * np.pi * (3 - np.sqrt(5))
    widths = np.sqrt(1 - heights**2)
    normals = np.column_stack([widths * np.cos(turns), widths * np.sin(turns), heights])
    return normals, float(-1 / ConvexHull(normals).equations[:, 3].max())
