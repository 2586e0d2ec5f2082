"""The limits of a carrier at a confidence."""

from dataclasses import astuple

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose
from robustness_ros.statics.polytope import from_rays
from robustness_ros.tasks.risk.assessment import Risk
from robustness_ros.tasks.transport.drive import (
    DriveLimits,
    YawLimits,
    drive_limits,
    share_of_box,
    yaw_limits,
)
from robustness_ros.tasks.transport.limits import (
    ACCELERATION_CAP,
    AccelerationLimits,
    capped_limits,
    cone_over,
    horizontal_directions,
)
from robustness_ros.tasks.transport.spindle import spindle_over

_ACCURACY = 0.02


def confident_limits(
    analysis: Analysis, risk: Risk, confidence: float, safety_factor: float
) -> AccelerationLimits:
    """As `acceleration_limits`. Each acceleration within them holds with at least that probability."""
    gravity = np.array(analysis.scene.gravity)
    g = float(np.linalg.norm(gravity))
    up = -gravity / g
    level = horizontal_directions(4, up)[:2]
    section = from_rays(
        lambda rays: risk.max_acceleration(rays @ level, confidence) / ACCELERATION_CAP,
        2,
        _ACCURACY,
        nearly_convex=True,
    )
    if analysis.scene.straps:
        rise, drop = risk.max_acceleration([up, -up], confidence).tolist()
        planes = [spindle_over(section, ACCELERATION_CAP, level, up, rise, drop)]
    else:
        planes = [cone_over(section, ACCELERATION_CAP, level, up, g)]
    # A wedge's grip does not grow with the weight, and a world that falls takes nothing at all.
    if not risk.quantile(
        lambda world: not any(pile.friction.locked.any() for pile in world.piles), confidence
    ):
        planes.append(np.array([[*up, 0.0], [*-up, 0.0]]))
    return capped_limits(planes, tuple(up.tolist()), safety_factor)


def confident_drive_limits(
    analysis: Analysis,
    risk: Risk,
    confidence: float,
    mount: Pose,
    max_yaw_rate: float,
    max_speed: float,
    safety_factor: float,
    differential: bool = False,
) -> DriveLimits:
    """The box of `drive_limits`, shrunk until all of it holds with at least that probability."""
    box = drive_limits(analysis, mount, max_yaw_rate, max_speed, differential=differential)
    share = risk.quantile(lambda world: share_of_box(world, box, mount, max_speed, differential), confidence)
    return DriveLimits(*(safety_factor * float(share) * limit for limit in astuple(box)))


def confident_yaw_limits(risk: Risk, confidence: float, mount: Pose, safety_factor: float) -> YawLimits:
    """As `yaw_limits`. Each holds with at least that probability."""
    return YawLimits(
        *risk.quantile(lambda world: yaw_limits(world, mount, safety_factor), confidence).tolist()
    )
