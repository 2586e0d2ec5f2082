"""One contact patch between two objects: an edge of the contact interface graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustness_ros.contact.kernels.polygons import shrunk
from robustness_ros.contact.vectors import as_tuple, unit
from robustness_ros.errors import SceneError


@dataclass(frozen=True, eq=False)
class Interface:
    """A flat patch, a line or a point at which two objects touch.

    Attributes:
        first: one object's name.
        second: the other's name.
        points: (K, 3) the patch's corners, in metres in the scene frame.
        normal: (3,) a unit vector that points from `second` into `first`.
        friction: Coulomb's coefficient.
        radius_ratio: the mean radius of the area that really touches, over that of the whole outline.
            A foot in the shape of a cross has less than 1, and so resists spinning less. A ring has more.
    """

    first: str
    second: str
    points: np.ndarray
    normal: np.ndarray
    friction: float
    radius_ratio: float = 1.0

    def __post_init__(self) -> None:
        points = np.array(self.points, dtype=float, order="C")
        normal = np.array(self.normal, dtype=float)
        shaped = points.ndim == 2 and points.shape[1] == 3 and len(points) and normal.shape == (3,)
        if not (
            shaped
            and np.isfinite(points.sum() + normal.sum())
            and normal.any()
            and 0 <= self.friction < np.inf
            and 0 < self.radius_ratio < np.inf
        ):
            raise SceneError(
                f"The interface of {self.first!r} and {self.second!r} needs finite points, "
                "a non-zero normal, a friction of 0 or more, and a finite radius_ratio above 0."
            )
        if abs(normal @ normal - 1) > 1e-12:
            normal = unit(normal)
        for name, array in (("points", points), ("normal", normal)):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @cached_property
    def _key(self) -> tuple:
        return (
            self.first,
            self.second,
            self.points.tobytes(),
            self.normal.tobytes(),
            self.friction,
            self.radius_ratio,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Interface) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def is_wider_than(self, width: float) -> bool:
        """Compare the patch's width with a length.

        Args:
            width: metres.

        Returns:
            Whether a disc of that diameter fits in the patch.
        """
        return len(self.points) > 2 and shrunk(self.points.copy(), as_tuple(self.normal), width / 2)[1]

    def inset(self, distance: float) -> "Interface":
        """Shrink the patch, at most down to its midline or its middle.

        Args:
            distance: metres by which the outline moves inward.

        Returns:
            The smaller patch.
        """
        if distance == 0 or len(self.points) == 1:
            return self
        points = shrunk(self.points.copy(), as_tuple(self.normal), float(distance))[0]
        return sound_interface(self.first, self.second, points, self.normal, self.friction, self.radius_ratio)


def sound_interface(
    first: str,
    second: str,
    points: np.ndarray,
    normal: np.ndarray,
    friction: float,
    radius_ratio: float = 1.0,
) -> Interface:
    """An interface of the library's own making, with no checks. It takes over the arrays, and locks them."""
    points.setflags(write=False)
    normal.setflags(write=False)
    interface = object.__new__(Interface)
    vars(interface).update(
        first=first, second=second, points=points, normal=normal, friction=friction, radius_ratio=radius_ratio
    )
    return interface
