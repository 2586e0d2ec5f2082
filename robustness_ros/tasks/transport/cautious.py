"""Cautious limits from nine solves, for a pile whose real limits take long.

A load's usage is the inverse of its margin. Where it is convex, the usage of a sum is at most the sum of the usages.
So the limits along each axis alone bound every mixture of them.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.drive import DriveLimits, YawLimits
from robustness_ros.tasks.transport.envelope import Envelope, reach_of
from robustness_ros.tasks.transport.inertia import margins_of, terms_of
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, capped_limits

_DENTS = 0.8  # the share of each limit that is used, as only the equilibrium method's usage is truly convex
_TURNING_SHARE = (
    0.25  # of the load's strength: for the base's curved path, and again for the load's own circling
)
_LEAST = 1e-4  # m/s^2, rad/s^2 or (rad/s)^2. A smaller limit is the solver's rounding of zero


@dataclass(frozen=True)
class Base:
    """
    Attributes:
        mount: the pose of the scene frame in the base's frame.
        max_yaw_rate, max_speed: rad/s and m/s.
        differential: whether it moves only along its x axis.
    """

    mount: Pose
    max_yaw_rate: float
    max_speed: float
    differential: bool


def cautious_envelope(analysis: Analysis, base: Base, safety_factor: float) -> Envelope:
    """Of a scene that stands. If any motion alone has a limit of zero, so have all."""
    axes = np.vstack([np.eye(3), -np.eye(3)])
    none = np.zeros((3, 3))
    linear_terms = terms_of(axes, 0 * axes, 0 * axes)
    angular_terms = terms_of(none, np.outer([1, -1, 0], axes[2]), np.outer([0, 0, 1], axes[2]))
    alone = margins_of(analysis, np.vstack([linear_terms, angular_terms]), base.mount)
    factor = safety_factor if alone.min() > _LEAST else 0.0
    alone = _DENTS * np.clip(alone, _LEAST, ACCELERATION_CAP)
    along = alone[:6].reshape(2, 3)  # in the positive and in the negative sense
    yaw = float(alone[6:8].min())
    rate = math.sqrt(alone[8])

    up = tuple((-unit(np.array(analysis.scene.gravity))).tolist())
    x, y, _ = (factor * along.min(axis=0)).tolist()
    yaw_limits = YawLimits(factor * yaw, math.sqrt(factor) * rate)
    return Envelope(
        linear=capped_limits([_octahedron(along, base.mount)], up, factor),
        yaw=yaw_limits,
        box=_box(x, y, yaw_limits, base) if factor else DriveLimits(0.0, 0.0, 0.0, 0.0),
        gravity=analysis.scene.gravity,
        mount=base.mount,
        speed=base.max_speed,
        reach=reach_of(analysis, base.mount),
        safety_factor=safety_factor,
    )


def _octahedron(along: np.ndarray, mount: Pose) -> np.ndarray:
    """(8, 4) normals in the scene frame and offsets, through (2, 3) limits along the base's axes."""
    slopes = np.array(list(product(*zip(1 / along[0], -1 / along[1], strict=True))))
    rows = np.column_stack([slopes @ mount.rotation, np.ones(len(slopes))])
    return rows / np.linalg.norm(slopes, axis=1, keepdims=True)


def _box(x: float, y: float, yaw: YawLimits, base: Base) -> DriveLimits:
    """From limits above zero that hold alone. What turning leaves is shared out evenly."""
    swerving = base.max_speed * (1 / y if base.differential else math.hypot(1 / x, 1 / y))  # at 1 rad/s
    rate = min(base.max_yaw_rate, math.sqrt(_TURNING_SHARE) * yaw.rate)
    if rate * swerving > _TURNING_SHARE:
        rate = _TURNING_SHARE / swerving
    left = 1 - rate * swerving - (rate / yaw.rate) ** 2
    share = left / (2 if base.differential else 3)
    return DriveLimits(share * x, 0.0 if base.differential else share * y, share * yaw.acceleration, rate)
