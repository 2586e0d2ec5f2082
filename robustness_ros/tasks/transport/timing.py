"""A path with a speed at each place of a grid, as a motion in time."""

import math

import numpy as np
from scipy.interpolate import PPoly

from robustness_ros.errors import QueryError
from robustness_ros.tasks.transport.path import Path
from robustness_ros.tasks.transport.trajectory import Trajectory

MAX_SAMPLES = 1_000_000

_NO_RAMP = 1e-4  # seconds. A mean over less is mostly rounding, and no base would notice it


class Timing:
    """From (N + 1,) squared path speeds. The path acceleration is steady within each of the N stages.

    With a `ramp`, the place on the path is its mean over that many seconds, which turns each jump into a slope.
    """

    def __init__(self, path: Path, grid: np.ndarray, squares: np.ndarray, ramp: float) -> None:
        speeds = np.sqrt(squares)
        gains = np.diff(squares) / (2 * np.diff(grid))
        with np.errstate(divide="ignore"):
            clock = np.append(0.0, np.cumsum(2 * np.diff(grid) / (speeds[:-1] + speeds[1:])))
        self._path = path
        self._end = grid[-1]
        self._ramp = ramp if ramp > _NO_RAMP else 0.0
        self._duration = clock[-1] + self._ramp
        self._clock = clock
        self._stages = np.array([gains / 2, speeds[:-1], grid[:-1]])

    def ticks(self, period: float) -> np.ndarray:
        """Three or more even times from start to end, at most `period` apart."""
        duration = self._duration
        if not duration / period < MAX_SAMPLES:
            raise QueryError(
                f"The fastest timing takes {duration:.3g} s, which is over {MAX_SAMPLES} samples at a period of "
                f"{period:g} s."
            )
        return np.linspace(0, duration, max(math.ceil(duration / period), 2) + 1)

    def sampled(self, times: np.ndarray) -> Trajectory:
        places, speeds, gains = self._progress(times)
        course = self._path.at(np.clip(places, 0, self._end))
        speeds = speeds[:, None, None]
        gains = gains[:, None, None]
        local = np.concatenate(
            [course.slopes * speeds, course.slopes * gains + course.bends * speeds**2], axis=1
        )
        derivatives = np.einsum("nij,nkj->kni", course.turns.as_matrix(), local)
        return Trajectory(times, course.positions, course.turns.as_quat(), *derivatives)

    def _progress(self, times: np.ndarray) -> list[np.ndarray]:
        """(N,) places on the path, and their first and second derivatives."""
        if not self._ramp:
            return [PPoly(self._stages, self._clock)(times, order) for order in range(3)]
        resting = np.column_stack([(0, 0, 0), self._stages, (0, 0, self._end)])
        integral = PPoly(resting, [-self._ramp, *self._clock, self._duration]).antiderivative()
        return [(integral(times, k) - integral(times - self._ramp, k)) / self._ramp for k in range(3)]
