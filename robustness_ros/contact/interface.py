"""One contact patch between two objects: an edge of the contact interface graph."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.errors import SceneError


@dataclass(frozen=True, eq=False)
class Interface:
    """The corners (K, 3) of a flat patch in the scene frame. The normal points from `second` into `first`."""

    first: str
    second: str
    points: np.ndarray
    normal: np.ndarray
    friction: float

    def __post_init__(self) -> None:
        points, normal = np.array(self.points, dtype=float), np.array(self.normal, dtype=float)
        shaped = points.ndim == 2 and points.shape[1] == 3 and len(points) and normal.shape == (3,)
        if not (
            shaped
            and np.isfinite(points.sum() + normal.sum())
            and normal.any()
            and 0 <= self.friction < np.inf
        ):
            raise SceneError(
                f"The interface of {self.first!r} and {self.second!r} needs finite points, "
                "a non-zero normal and a friction of 0 or more."
            )
        if abs(normal @ normal - 1) > 1e-12:
            normal = unit(normal)
        for name, array in (("points", points), ("normal", normal)):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @cached_property
    def _key(self) -> tuple:
        return self.first, self.second, self.points.tobytes(), self.normal.tobytes(), self.friction

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Interface) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def is_wider_than(self, width: float) -> bool:
        """Whether a disc of that diameter, in metres, fits in the patch with room to spare."""
        hull = hull_of((self.points - self.points[0]) @ tangents(self.normal).T)
        return not hull.buffer(-width / 2).is_empty

    def inset(self, distance: float) -> "Interface":
        """The patch with its outline moved inward by some metres, down to its midline or its middle."""
        if distance == 0 or len(self.points) == 1:
            return self
        plane, middle = tangents(self.normal), self.points.mean(axis=0)
        hull = hull_of((self.points - middle) @ plane.T)
        if hull.area > 0:
            corners = corners_of(_eroded(hull, distance))
        else:
            ends = corners_of(hull)
            half = (ends[-1] - ends[0]) / 2
            half -= unit(half) * min(distance, float(np.linalg.norm(half)))
            corners = np.unique(ends.mean(axis=0) + np.array([-half, half]), axis=0)
        return replace(self, points=middle + corners @ plane)


def _eroded(polygon: shapely.Geometry, distance: float) -> shapely.Geometry:
    """A convex polygon shrunk by the distance, or by as much of it as leaves something."""
    low, high = 0.0, distance
    if not polygon.buffer(-high).is_empty:
        low = high
    while high - low > 1e-3 * high:
        middle = (low + high) / 2
        low, high = (low, middle) if polygon.buffer(-middle).is_empty else (middle, high)
    return polygon.buffer(-low).convex_hull
