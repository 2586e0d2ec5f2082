"""A planner that follows a path by pure pursuit. It knows nothing of turning with a load."""

import math

import numpy as np

from robustness_ros.scene import Pose

from .missions import Leg
from .route import SPACING

TOP_SPEED = 1.0  # m/s
TOP_YAW_RATE = 2.0  # rad/s
GOAL_TOLERANCE = 0.25  # metres, as in Nav2

_LOOKAHEAD = 0.4  # metres
_NEAR_ENOUGH = 0.08  # metres before the goal, from which it asks for a stop
_BRAKING_SHARE = 0.8  # of the braking that it can count on, the part that it plans with
_STOPPED = 0.01  # m/s and rad/s


class Driver:
    """Drives one leg.

    Attributes:
        has_stopped: whether it is at rest at the end.
        deviation: the most metres by which the base has been beside the path.
        miss: metres from the end of the path.
    """

    def __init__(self, leg: Leg) -> None:
        self.has_stopped = False
        self.deviation = 0.0
        self.miss = math.inf
        self._path = leg.path
        self._obstacle = leg.obstacle
        self._index = 0

    def command(
        self, base: Pose, velocity: tuple[float, float], speed: float, braking: float
    ) -> tuple[float, float]:
        """The speed and the yaw rate to ask for.

        Args:
            velocity: the base's speed and yaw rate.
            speed, braking: the most m/s that it may plan with, and the m/s^2 with which it can stop.
        """
        place = np.array(base.position[:2])
        self._locate(place)
        is_still = max(map(abs, velocity)) < _STOPPED
        remaining = (len(self._path) - 1 - self._index) * SPACING
        if remaining <= _NEAR_ENOUGH:
            self.has_stopped = is_still
            return 0.0, 0.0
        if self._index * SPACING >= self._obstacle:
            self._obstacle = math.inf if is_still else self._obstacle
            return 0.0, 0.0
        curvature = self._curvature(place, base)
        speed = min(speed, math.sqrt(2 * _BRAKING_SHARE * braking * (remaining - _NEAR_ENOUGH / 2)))
        speed /= max(1.0, abs(speed * curvature) / TOP_YAW_RATE)
        return speed, speed * curvature

    def _locate(self, place: np.ndarray) -> None:
        ahead = self._path[self._index : self._index + round(1 / SPACING)]
        self._index += int(np.linalg.norm(ahead[:, :2] - place, axis=1).argmin())
        x, y, heading = self._path[self._index]
        beside = (place[1] - y) * math.cos(heading) - (place[0] - x) * math.sin(heading)
        self.deviation = max(self.deviation, abs(beside))
        self.miss = math.dist(place, self._path[-1, :2])

    def _curvature(self, place: np.ndarray, base: Pose) -> float:
        """Of the arc to a point ahead on the path, or on its straight extension."""
        wanted = self._index + round(_LOOKAHEAD / SPACING)
        index = min(wanted, len(self._path) - 1)
        x, y, heading = self._path[index]
        beyond = (wanted - index) * SPACING
        offset = np.array([x + beyond * math.cos(heading), y + beyond * math.sin(heading)]) - place
        return float(2 * (offset @ base.rotation[:2, 1]) / (offset @ offset))
