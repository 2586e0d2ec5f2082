"""A speed at each place of a grid, as progress in time."""

import math

import numpy as np
from scipy.interpolate import PPoly

from robustness_ros.errors import QueryError

MAX_SAMPLES = 1_000_000

_NO_RAMP = 1e-4  # seconds. A mean over less is mostly rounding, and no base would notice it


class Timing:
    """From (N + 1,) squared path speeds. The path acceleration is steady within each of the N stages.

    With a `ramp`, the place on the path is its mean over that many seconds, which turns each jump into a slope.
    """

    def __init__(self, grid: np.ndarray, squares: np.ndarray, ramp: float = 0.0) -> None:
        speeds = np.sqrt(squares)
        gains = np.diff(squares) / (2 * np.diff(grid))
        with np.errstate(divide="ignore"):
            clock = np.append(0.0, np.cumsum(2 * np.diff(grid) / (speeds[:-1] + speeds[1:])))
        self._end = grid[-1]
        self._ramp = ramp if ramp > _NO_RAMP else 0.0
        self.duration = float(clock[-1] + self._ramp)
        self._clock = clock
        self._stages = np.array([gains / 2, speeds[:-1], grid[:-1]])

    def progress(self, times: np.ndarray) -> np.ndarray:
        """(3, N) places on the path, and their first and second derivatives."""
        if self._ramp:
            resting = np.column_stack([(0, 0, 0), self._stages, (0, 0, self._end)])
            integral = PPoly(resting, [-self._ramp, *self._clock, self.duration]).antiderivative()
            found = (
                np.array([integral(times, k) - integral(times - self._ramp, k) for k in range(3)])
                / self._ramp
            )
        else:
            found = np.array([PPoly(self._stages, self._clock)(times, order) for order in range(3)])
        found[0] = np.clip(found[0], 0, self._end)
        return found

    def rounded(self, spans: int) -> tuple[np.ndarray, np.ndarray]:
        """(spans + 1,) even times and the progress there, of a cubic spline that takes two spans longer.

        Its control points are places of this timing. So its acceleration is a mean of this one's, which starts and
        ends at zero, changes on a straight line within each span, and never overshoots at a jump.
        """
        step = self.duration / (spans - 2)
        places = self.progress(step * np.arange(1, spans - 2))[0]
        points = np.concatenate([np.zeros(3), places, np.full(3, self._end)])
        bends = np.diff(points, 2)
        progress = [points[1:-1] + bends / 6, (points[2:] - points[:-2]) / (2 * step), bends / step**2]
        return step * np.arange(spans + 1), np.array(progress)


def spans_for(duration: float, period: float) -> int:
    """How many even spans of at most `period` a motion needs."""
    require_few_samples(duration, period)
    return max(math.ceil(duration / period), 2)


def require_few_samples(duration: float, period: float) -> None:
    if not duration / period < MAX_SAMPLES:
        raise QueryError(
            f"The fastest timing takes {duration:.3g} s, which is over {MAX_SAMPLES} samples at a period of "
            f"{period:g} s."
        )
