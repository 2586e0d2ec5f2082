"""A box of limits made for one robot. It keeps no room for a motion that the robot cannot make."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from robustness_ros.msg import AccelerationLimits, DriveLimits
from robustness_ros.nodes.driving.strength import STILL, Strength, largest_share
from robustness_ros.nodes.nav2.smoother_limits import AXES, Values, top_speeds

_TURNING_SHARE = 0.5  # of the load's strength, the most that goes to the tightest turn at full speed
_NOTHING = 1e-4  # m/s or rad/s. A smaller top speed stands for a limit of zero
_SIGNS = np.array(list(product((-1, 1), repeat=3)))


def fitted_box(own: Values, limits: AccelerationLimits, strength: Strength) -> DriveLimits:
    """The smoother clamps each axis apart, so a turn keeps its shape only if all are cut alike.

    So the top speeds are cut by one factor, and the accelerations are in proportion to the top speeds.
    """
    tops = np.array(top_speeds(own))
    tops[:2] *= min(1.0, limits.drive.speed / (math.hypot(*tops[:2]) or 1.0))
    tops[2] = min(tops[2], limits.max_yaw_rate)
    # The usage is convex in the linear velocity and in the yaw rate, and grows with the square of both together.
    steady = float(strength.usage(_SIGNS * tops, STILL).max())
    tops *= math.sqrt(_TURNING_SHARE / max(steady, _TURNING_SHARE))
    if tops.max() < _NOTHING:
        return DriveLimits()

    hardest = np.array([max(own["max_accel"][axis], -own["max_decel"][axis]) for axis in AXES])
    used = tops > 0
    fullest = tops * (hardest[used] / tops[used]).max()
    corners = np.vstack([STILL, _SIGNS * tops])[:, None]

    def accelerations(share: float) -> np.ndarray:
        return np.minimum(share * fullest, hardest)

    share = largest_share(lambda part: bool(strength.usage(corners, _SIGNS * accelerations(part)).max() <= 1))
    x, y, yaw = accelerations(share).tolist()
    return DriveLimits(x=x, y=y, yaw=yaw, speed=math.hypot(*tops[:2]), yaw_rate=float(tops[2]))
