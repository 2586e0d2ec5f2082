"""A planner that follows a path by its curvature, and steers back onto it. It knows nothing of turning with a load."""

import math

import numpy as np

from robustness_ros.scene import Pose

from .missions import Leg
from .route import SPACING

TOP_SPEED = 1.0  # m/s
TOP_YAW_RATE = 2.0  # rad/s
GOAL_TOLERANCE = 0.25  # metres, as in Nav2

_PREVIEW = 0.6  # metres of path ahead, whose mean curvature it steers by
_REJOINING = 0.9  # metres over which most of an error is made good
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
        self._beside = 0.0  # metres to the left of the path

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
        curvature = self._curvature(base)
        speed = min(speed, math.sqrt(2 * _BRAKING_SHARE * braking * (remaining - _NEAR_ENOUGH / 2)))
        speed /= max(1.0, abs(speed * curvature) / TOP_YAW_RATE)
        return speed, speed * curvature

    def _locate(self, place: np.ndarray) -> None:
        ahead = self._path[self._index : self._index + round(1 / SPACING)]
        self._index += int(np.linalg.norm(ahead[:, :2] - place, axis=1).argmin())
        x, y, heading = self._path[self._index]
        self._beside = (place[1] - y) * math.cos(heading) - (place[0] - x) * math.sin(heading)
        self.deviation = max(self.deviation, abs(self._beside))
        self.miss = math.dist(place, self._path[-1, :2])

    def _curvature(self, base: Pose) -> float:
        heading = self._path[self._index, 2]
        later = self._path[min(self._index + round(_PREVIEW / SPACING), len(self._path) - 1), 2]
        askew = math.asin(base.rotation[:2, 0] @ (-math.sin(heading), math.cos(heading)))
        return (later - heading) / _PREVIEW - 2 * askew / _REJOINING - self._beside / _REJOINING**2
