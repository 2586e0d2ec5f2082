"""From the velocity that a base has to the next one. A twist is (3,): x, y and yaw velocity, in the base's frame.

Each step goes straight towards a multiple of the command. So a start, a stop and a change of speed keep the curvature.
"""

from __future__ import annotations

import math

import numpy as np

from robustness_ros.nodes.driving.strength import Strength, largest_share
from robustness_ros.nodes.governor.settings import GovernorSettings

STILL = np.zeros(3)

_STEADY_SHARE = (
    0.8  # of the load's strength, the most that a steady turn uses. The rest is for braking and steering
)
_USUAL_BRAKING = np.array([2.5, 3.2])  # m/s^2 and rad/s^2, Nav2's defaults: for a base that states no limits
_HARDEST = np.array([100.0, 1000.0])  # m/s^2 and rad/s^2, past which no step is looked for
_STEERING_TIME = 0.1  # seconds within which a base that is speeding up should take on a new curvature
_SLOWDOWNS = np.linspace(1, 0, 21)  # the multiples of a command that are tried
_ON_THE_WAY = np.linspace(0, 1, 9)[1:]  # where the way to each is tried
_ROUNDING = 1e-9  # of a share
_HOPELESS = 1e9  # a share that only a limit of zero makes


def next_twist(
    twist: np.ndarray, command: np.ndarray, strength: Strength, seconds: float, settings: GovernorSettings
) -> np.ndarray:
    """As near to the command as the load allows within that time. A stop takes no longer than `min_braking` allows."""
    goal = _goal(twist, command, strength, max(seconds, _STEERING_TIME))
    change = goal - twist
    if not change.any():
        return twist
    own = np.array([settings.max_acceleration, settings.max_yaw_acceleration])
    most = _share_within(change, np.where(own > 0, own, _HARDEST) * seconds)

    def holds(part: float) -> bool:
        step = part * most * change
        return bool(strength.usage(np.array([twist, twist + step]), step / seconds).max() <= 1)

    share = most * largest_share(holds)
    if not goal.any():
        share = max(share, _share_within(change, least_braking(settings) * seconds))
    return goal if share == 1 else twist + share * change


def least_braking(settings: GovernorSettings) -> np.ndarray:
    """(2,) m/s^2 and rad/s^2."""
    own = np.array([settings.max_acceleration, settings.max_yaw_acceleration])
    return settings.min_braking * np.where(own > 0, own, _USUAL_BRAKING)


def _goal(twist: np.ndarray, command: np.ndarray, strength: Strength, seconds: float) -> np.ndarray:
    """The largest multiple of the command that the load takes for good, and on the way there.

    It is no faster than the base can be in that time. With a far goal, the curvature would come only with the speed.
    """
    present = float(strength.usage(twist, STILL))
    steady = float(strength.usage(command, STILL))
    if present >= 1 or strength.usage(command, command) > _HOPELESS:
        return STILL
    # A steady motion's usage grows with the square of its speed.
    fastest = command * math.sqrt(_STEADY_SHARE / max(steady, _STEADY_SHARE))
    if speed := math.hypot(*fastest[:2]):
        gain = seconds / max(float(strength.usage(STILL, fastest)), _ROUNDING)
        fastest = fastest * min(1.0, math.hypot(*twist[:2]) / speed + gain)
    goals = np.outer(_SLOWDOWNS, fastest)
    ways = twist + _ON_THE_WAY[:, None, None] * (goals - twist)
    is_open = strength.usage(ways, STILL).max(axis=0) <= max(_STEADY_SHARE, present) + _ROUNDING
    return goals[is_open.argmax()]


def _share_within(change: np.ndarray, most: np.ndarray) -> float:
    """The share of a change, up to 1, that keeps within a linear and an angular size."""
    return 1 / max(math.hypot(*change[:2]) / most[0], abs(change[2]) / most[1], 1.0)
