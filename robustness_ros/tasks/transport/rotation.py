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
    """Each `.limit` holds alone, with gravity as in the scene, and is inf where nothing gives."""

    acceleration: Collapse  # rad/s^2 from rest, by the right-hand rule
    rate: Collapse  # rad/s, steady, in either sense


def rotation_limits(
    analysis: Analysis, axis: ArrayLike = (0.0, 0.0, 1.0), point: ArrayLike = _ZERO, mount: Pose = ORIGIN
) -> RotationLimits:
    """The limits of turning about the line along `axis` through `point`, both in the base's frame."""
    require_carrier(analysis, mount)
    spin, pivot, none = unit_directions(axis), vectors(point, "the axis's point"), np.zeros((1, 3))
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
    """(N,) the factor on each motion's inertial load that the scene sustains. From 1 up, the motion is safe.

    Each argument is (N, 3), or one vector for all, in the base's frame. `accelerations` are those of its origin.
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
