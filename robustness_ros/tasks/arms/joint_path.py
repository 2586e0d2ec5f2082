"""A smooth path of the joints through waypoints, with no timing yet."""

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline

from robustness_ros.tasks.transport.hermite import Hermite
from robustness_ros.tasks.transport.path import graded, grid_through, places_of

_PROBES = np.linspace(0, 1, 17)  # shares of a span at which it is held to the joints' limits
_TURN_A_STAGE = 0.05  # radians by which the direction of the path may change within a stage
_MOST_STAGES = 24  # that a span gets for that
_ROUNDING = 1e-9  # radians or metres


class JointPath:
    """A cubic spline through (N, J) waypoints. The parameter s is roughly the length, in radians or metres.

    Where the spline would swing past a limit, that joint turns back at a waypoint instead.
    """

    def __init__(self, waypoints: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        kept, given = places_of(np.linalg.norm(np.diff(waypoints, axis=0), axis=1))
        knots = graded(given)
        values = make_interp_spline(given, waypoints[kept], 1)(knots)
        values[[0, -1]] = waypoints[[0, -1]]
        cubic = CubicSpline(knots, values)
        slopes = cubic(knots, 1)
        bends = cubic(knots, 2)
        lower = np.minimum(lower, values.min(axis=0)) - _ROUNDING
        upper = np.maximum(upper, values.max(axis=0)) + _ROUNDING
        probes = (knots[:-1, None] + np.diff(knots)[:, None] * _PROBES).ravel()
        while True:
            self._spline = Hermite(knots, values, slopes, bends)
            reached = self._spline.at(probes, orders=1).reshape(len(knots) - 1, len(_PROBES), -1)
            passed = np.maximum(lower - reached, reached - upper)
            spans, joints = np.nonzero(passed.max(axis=1) > 0)
            if not len(spans):
                break
            # First the joint only turns back at the nearer waypoint. If that is not enough, it rests at both.
            nearer = spans + np.round(_PROBES[passed.argmax(axis=1)[spans, joints]]).astype(int)
            again = slopes[nearer, joints] == 0
            slopes[nearer, joints] = 0.0
            for ends in (spans[again], spans[again] + 1):
                slopes[ends, joints[again]] = 0.0
                bends[ends, joints[again]] = 0.0

    def at(self, places: np.ndarray) -> np.ndarray:
        """(3, P, J) positions, and their first and second derivatives by s."""
        return self._spline.at(places)

    def grid(self) -> np.ndarray:
        """Finer at corners and reversals, where a steady path acceleration would waste most."""
        knots = self._spline.knots
        bends = np.linalg.norm(self.at(knots)[2], axis=1)
        turning = np.diff(knots) * (bends[:-1] + bends[1:]) / 2
        return grid_through(knots, np.minimum(turning / _TURN_A_STAGE, _MOST_STAGES))
