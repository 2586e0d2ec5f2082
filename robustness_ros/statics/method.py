"""What the methods have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from robustness_ros.statics.collapse import Collapse
from robustness_ros.statics.polytope import Polytope, from_rays

Progress = Callable[[int], None]  # called with the number of queries just finished


@dataclass(frozen=True)
class Limits:
    """(N,) limits, and for each finite one a key that `explain` turns into what gives way."""

    values: np.ndarray
    keys: np.ndarray
    explain: Callable[[int], Collapse]


@dataclass(frozen=True)
class Tangents:
    """For N loads: near load k, another load's inverse limit is about its work on `gradients[k]`."""

    inverses: np.ndarray  # (N,) of the limits
    gradients: np.ndarray  # (N, n, 6)


class Method(Protocol):
    """Answers about one pile that stands."""

    def pushes(
        self,
        bodies: np.ndarray,
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        """Newtons along (N, 3) unit directions, at points of (N,) bodies."""

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        """m/s^2 of the carrier along (N, 3) unit directions."""

    def loads(self, loads: np.ndarray) -> Limits:
        """Factors on (N, n, 6) loads."""

    def acceleration_region(
        self, axes: np.ndarray, accuracy: float, seeds: np.ndarray | None = None
    ) -> Polytope:
        """The x with |x_i| <= 1 whose acceleration x @ axes is sustainable, from inside. `seeds` are known to be.

        The (d, 3) axes are at right angles, and equally long.
        """


class FullMethod(Method, Protocol):
    """A method that sees every motion of a pile, and so has a gradient, and can leave a load on."""

    def under(self, standing: np.ndarray) -> "FullMethod":
        """The same pile with a sustainable load (n, 6) left on."""

    def tangents(self, loads: np.ndarray) -> Tangents:
        """Of (N, n, 6) loads."""


def region_along_rays(method: Method, axes: np.ndarray, accuracy: float) -> Polytope:
    """`Method.acceleration_region` of a set that is nearly convex, from the method's `accelerations`."""
    size = float(np.linalg.norm(axes[0]))

    def reach(rays: np.ndarray) -> np.ndarray:
        return method.accelerations(rays @ axes / size, accuracy / 2).values / size

    return from_rays(reach, len(axes), accuracy, nearly_convex=True)
