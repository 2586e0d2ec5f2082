"""Turns a box of drive limits into values for Nav2's `velocity_smoother`.

- `max_velocity` and `min_velocity` are the robot's own, up to the publisher's `max_speed` and `max_yaw_rate`, and all
  cut by one factor for the tightest turn.
- `max_accel` is in proportion to those speeds, as high as the load takes, up to the robot's own.
- `max_decel` is the same, but at least `min_braking` times the robot's own.

With no valid limits, the speeds and `max_accel` are zero, and `max_decel` is left as it is.
"""

from __future__ import annotations

import math

from robustness_ros.msg import DriveLimits

# By parameter name: x first, y second and yaw last.
Values = dict[str, list[float]]
NAMES = ("max_accel", "max_decel", "max_velocity", "min_velocity")
AXES = (0, 1, -1)

# A limit is raised only once it can rise by this fraction, so that noise does not stream to the smoother.
_RAISE_STEP = 0.05


def allowed(own: Values, current: Values, box: DriveLimits | None, min_braking: float) -> Values:
    """The robot's own values, lowered to what the load takes.

    The smoother's accel and decel mean speeding up and slowing down in either sense, and it clamps each
    axis apart, which is what the box allows. It knows no centripetal load, so its speeds are held to those
    that the box allowed for.

    With no box, or one that takes an axis away, the speeds are zero too, and the robot stops with the braking
    that it has. A zero `max_accel` alone would keep it at speed, unable to start a turn.
    """
    if box is None or takes_an_axis(own, box):
        return {
            name: list(current[name]) if name == "max_decel" else [0.0] * len(own[name]) for name in NAMES
        }
    values = {name: list(own[name]) for name in NAMES}
    for axis, limit in zip(AXES, (box.x, box.y, box.yaw), strict=True):
        braking = -own["max_decel"][axis]
        values["max_accel"][axis] = min(own["max_accel"][axis], limit)
        values["max_decel"][axis] = -min(braking, max(limit, min_braking * braking))
    speed_share = box.speed / (top_speed(own) or 1.0)
    for axis, fastest in zip(AXES, top_speeds(own), strict=True):
        cap = box.yaw_rate if axis == AXES[-1] else fastest * speed_share
        for name in ("max_velocity", "min_velocity"):
            values[name][axis] = max(-cap, min(own[name][axis], cap))
    return values


def top_speeds(values: Values) -> list[float]:
    """For x, y and yaw, in the faster sense."""
    return [max(values["max_velocity"][axis], -values["min_velocity"][axis]) for axis in AXES]


def top_speed(values: Values) -> float:
    """m/s in any heading."""
    return math.hypot(*top_speeds(values)[:2])


def takes_an_axis(own: Values, box: DriveLimits) -> bool:
    """Whether the box allows no motion at all along an axis that the robot uses."""
    allowances = min(box.x, box.speed), min(box.y, box.speed), min(box.yaw, box.yaw_rate)
    return any(
        allowance == 0 and (own["max_velocity"][axis] or own["min_velocity"][axis])
        for axis, allowance in zip(AXES, allowances, strict=True)
    )


def cannot_move(values: Values) -> bool:
    """Whether these values hold the robot still, as those of a stop do."""
    return not any(values["max_accel"]) or not any(values["max_velocity"] + values["min_velocity"])


def worth_sending(current: Values, wanted: Values, own: Values) -> bool:
    """Any limit that falls is; one that rises must rise by a step, or reach the robot's own."""
    return any(
        abs(new) < abs(old) or abs(new) > abs(old) * (1 + _RAISE_STEP) or old != new == top
        for name in NAMES
        for old, new, top in zip(current[name], wanted[name], own[name], strict=True)
    )


def brakes_too_hard(values: Values, box: DriveLimits) -> bool:
    """Whether the braking that was kept is more than the load takes."""
    limits = zip(AXES, (box.x, box.y, box.yaw), top_speeds(values), strict=True)
    return any(top > 0 and -values["max_decel"][axis] > limit for axis, limit, top in limits)
