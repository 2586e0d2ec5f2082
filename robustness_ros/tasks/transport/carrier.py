"""What a retimer must know of the machine that carries the load: a free base, or an arm's joints."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from robustness_ros.tasks.transport.hermite import Hermite
from robustness_ros.tasks.transport.path import Course


class Carrier(Protocol):
    """A machine on a path. It has Y coordinates, and `states` (3, P, Y) are those with two derivatives.

    It has G drives of D dimensions each, whose velocities and accelerations are limited in length.
    """

    max_speeds: np.ndarray  # (G,)
    max_accelerations: np.ndarray  # (G,)
    lower: np.ndarray  # (Y,)
    upper: np.ndarray  # (Y,)

    def grid(self) -> np.ndarray:
        """Rising places from one end of the path to the other."""

    def planned(self, progress: np.ndarray) -> np.ndarray:
        """The states on the path as it was given, from (3, P) places on it and their two derivatives."""

    def course(self, states: np.ndarray) -> Course:
        """The frame that holds the load."""

    def drives(self, states: np.ndarray) -> np.ndarray:
        """(2, P, G, D) velocities and accelerations."""

    def leaning(self, coordinates: np.ndarray, leans: np.ndarray) -> np.ndarray | None:
        """(P, Y) changes that turn that frame about its origin, as nearly as can be. None if the origin would move.

        The (P, 3) leans are Gibbs vectors in the frame that stands still: an axis, times tan(angle / 2).
        """


@dataclass(frozen=True)
class Passage:
    """A carrier's states at (N,) times, joined by quintics."""

    times: np.ndarray
    states: np.ndarray

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @property
    def spline(self) -> Hermite:
        return Hermite(self.times, *self.states)

    def stretched(self, factor: float) -> "Passage":
        """The same motion, in `factor` times the time."""
        return Passage(self.times * factor, self.states / factor ** np.arange(3)[:, None, None])


def drive_excess(carrier: Carrier, states: np.ndarray) -> np.ndarray:
    """(P,) the factor by which the squared speed is too high for the drives."""
    speeds, accelerations = np.linalg.norm(carrier.drives(states), axis=3)
    return np.maximum((speeds / carrier.max_speeds) ** 2, accelerations / carrier.max_accelerations).max(
        axis=1
    )
