"""A path with a speed at each place of a grid, as a motion in time."""

import math

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.tasks.transport.path import Path
from robustness_ros.tasks.transport.trajectory import Trajectory

MAX_SAMPLES = 1_000_000


class Timing:
    """From (N + 1,) squared path speeds. The path acceleration is steady within each of the N stages."""

    def __init__(self, path: Path, grid: np.ndarray, squares: np.ndarray) -> None:
        self._path, self._grid = path, grid
        self._speeds, self._gains = np.sqrt(squares), np.diff(squares) / (2 * np.diff(grid))
        with np.errstate(divide="ignore"):
            self._clock = np.append(
                0.0, np.cumsum(2 * np.diff(grid) / (self._speeds[:-1] + self._speeds[1:]))
            )

    def ticks(self, period: float) -> np.ndarray:
        """Three or more even times from start to end, at most `period` apart."""
        duration = self._clock[-1]
        if not duration / period < MAX_SAMPLES:
            raise QueryError(
                f"The fastest timing takes {duration:.3g} s, which is over {MAX_SAMPLES} samples at a period of "
                f"{period:g} s."
            )
        return np.linspace(0, duration, max(math.ceil(duration / period), 2) + 1)

    def sampled(self, times: np.ndarray) -> Trajectory:
        stages = np.minimum(np.searchsorted(self._clock, times, side="right"), len(self._gains)) - 1
        since, gains, first = times - self._clock[stages], self._gains[stages], self._speeds[stages]
        speeds = first + gains * since
        course = self._path.at(np.clip(self._grid[stages] + since * (first + speeds) / 2, 0, self._grid[-1]))
        speeds, gains = speeds[:, None, None], gains[:, None, None]
        local = np.concatenate(
            [course.slopes * speeds, course.slopes * gains + course.bends * speeds**2], axis=1
        )
        derivatives = np.einsum("nij,nkj->kni", course.turns.as_matrix(), local)
        return Trajectory(times, course.positions, course.turns.as_quat(), *derivatives)
