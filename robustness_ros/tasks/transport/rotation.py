"""What a load takes when its carrier turns."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.analysis.queries import unit_directions, vectors
from robustness_ros.contact.vectors import cross
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.inertia import ORIGIN, collapse_of, margins_of, require_carrier, terms_of

_ZERO = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class RotationLimits:
    """Each `.limit` holds alone, with gravity as in the scene, and is inf where nothing gives.

    Attributes:
        acceleration: the largest angular acceleration from rest, in rad/s^2 by the right-hand rule.
        rate: the largest steady rate in either sense, in rad/s.
    """

    acceleration: Collapse
    rate: Collapse


def rotation_limits(
    analysis: Analysis, axis: ArrayLike = (0.0, 0.0, 1.0), point: ArrayLike = _ZERO, mount: Pose = ORIGIN
) -> RotationLimits:
    """Find how hard and how fast the base may turn about an axis.

    Args:
        analysis: the load, with its method and margins.
        axis: (3,) the direction of the axis, in the base's frame.
        point: (3,) a point on the axis, in metres in the base's frame.
        mount: the pose of the scene frame in the base's frame. By default the two are the same.

    Returns:
        The largest angular acceleration and the largest steady rate, each with what gives way.
    """
    require_carrier(analysis, mount)
    spin = unit_directions(axis)
    pivot = vectors(point, "the axis's point")
    none = np.zeros((1, 3))
    if len(spin) != 1 or len(pivot) != 1:
        raise QueryError("Expected one axis and one point, each of three numbers.")
    swing = cross(spin, -pivot)
    steady = collapse_of(analysis, terms_of(cross(spin, swing), none, spin)[0], mount)
    return RotationLimits(
        collapse_of(analysis, terms_of(swing, spin, none)[0], mount),
        replace(steady, limit=math.sqrt(steady.limit)),
    )


def motion_margins(
    analysis: Analysis,
    accelerations: ArrayLike = _ZERO,
    angular_accelerations: ArrayLike = _ZERO,
    angular_velocities: ArrayLike = _ZERO,
    mount: Pose = ORIGIN,
) -> np.ndarray:
    """Check motions of the base, each at one instant. Each array is (N, 3), or one vector for all, in the base's
    frame.

    Args:
        analysis: the load, with its method and margins.
        accelerations: of the base's origin, in m/s^2.
        angular_accelerations: rad/s^2.
        angular_velocities: rad/s.
        mount: the pose of the scene frame in the base's frame. By default the two are the same.

    Returns:
        (N,) the factor on each motion's inertial load that the scene sustains. From 1 up, the motion is safe.
    """
    require_carrier(analysis, mount)
    parts = [
        vectors(accelerations, "the accelerations"),
        vectors(angular_accelerations, "the angular accelerations"),
        vectors(angular_velocities, "the angular velocities"),
    ]
    if len({len(part) for part in parts} - {1}) > 1:
        raise QueryError(
            "There are {} accelerations, {} angular accelerations and {} angular velocities; give as many of "
            "each, or one for all.".format(*map(len, parts))
        )
    return margins_of(analysis, terms_of(*np.broadcast_arrays(*parts)), mount)
