"""From the velocity that a base has to the next one. A twist is (3,): x, y and yaw velocity, in the base's frame.

Each step goes straight towards a multiple of the command. So a start, a stop and a change of speed keep the curvature.
"""

from __future__ import annotations

import math

import numpy as np

from robustness_ros.nodes.driving.strength import STILL, Strength, largest_share
from robustness_ros.nodes.governor.settings import GovernorSettings

# Of the load's strength, the most that a steady turn uses. The rest is for braking and steering.
_STEADY_SHARE = 0.8
_USUAL_BRAKING = np.array([2.5, 3.2])  # m/s^2 and rad/s^2, Nav2's defaults: for a base that states no limits
_HARDEST = np.array([100.0, 1000.0])  # m/s^2 and rad/s^2, past which no step is looked for
_STEERING_TIME = 0.1  # seconds within which a base that is speeding up should take on a new curvature
_SLOWDOWNS = np.linspace(1, 0, 21)  # the multiples of a command that are tried
_ON_THE_WAY = np.linspace(0, 1, 9)[1:]  # where the way to each is tried
# To make up for a late step at once would jerk the base. So steps lengthen only slowly, as under a coarse clock.
_LENGTHENING = 1.5  # times the last step, or the period
_LONGEST_STEP = 2  # periods
_ROUNDING = 1e-9  # of a share
_HOPELESS = 1e9  # a share that only a limit of zero makes


class Stepper:
    """Takes steps at uneven times. `twist` is the velocity that the base was last given."""

    def __init__(self) -> None:
        self.twist = STILL
        self._acceleration = STILL  # of the last step
        self._seconds = 0.0  # that the last step was made for

    def step(
        self, command: np.ndarray, strength: Strength, elapsed: float, settings: GovernorSettings
    ) -> None:
        """`elapsed` is the seconds since the last step, above 0."""
        period = 1 / settings.control_rate
        self._seconds = min(elapsed, _LENGTHENING * max(self._seconds, period), _LONGEST_STEP * period)
        # While a step is late, the base stops accelerating. It must then build up again.
        left = self._acceleration * self._seconds / elapsed
        twist = next_twist(self.twist, command, strength, self._seconds, settings, left)
        self._acceleration = (twist - self.twist) / self._seconds
        self.twist = twist


def next_twist(
    twist: np.ndarray,
    command: np.ndarray,
    strength: Strength,
    seconds: float,
    settings: GovernorSettings,
    acceleration: np.ndarray = STILL,
) -> np.ndarray:
    """As near to the command as the load allows within that time. A stop takes no longer than `min_braking` allows.

    `acceleration` (3,) is how the twist has just been changing. `onset_time` lets it grow only gradually.
    """
    goal = _goal(twist, command, strength, max(seconds, _STEERING_TIME))
    change = goal - twist
    if not change.any():
        return twist
    own = np.array([settings.max_acceleration, settings.max_yaw_acceleration])
    most = _share_within(change, np.where(own > 0, own, _HARDEST) * seconds)

    def holds(part: float) -> bool:
        step = part * most * change
        if settings.onset_time * _growth(acceleration, step / seconds, strength) > seconds:
            return False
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


def _growth(before: np.ndarray, after: np.ndarray, strength: Strength) -> float:
    """The share of the load's strength that one acceleration adds to another. To ease off adds nothing."""
    kept = np.clip(after, np.minimum(before, 0), np.maximum(before, 0))
    return float(strength.usage(STILL, after - kept))


def _share_within(change: np.ndarray, most: np.ndarray) -> float:
    """The share of a change, up to 1, that keeps within a linear and an angular size."""
    return 1 / max(math.hypot(*change[:2]) / most[0], abs(change[2]) / most[1], 1.0)
