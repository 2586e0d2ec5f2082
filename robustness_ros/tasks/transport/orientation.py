"""Which way to turn a load so that it can be accelerated hardest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.queries import unit_directions
from robustness_ros.contact.vectors import unit
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.inertia import ORIGIN, require_carrier

_STEPS = 720  # round the circle, before the best one is refined
_FINE_STEPS = 50  # on each side of it
_TOLERANCE = 1e-3  # share by which a limit may fall short; turns that differ by less than twice this tie


@dataclass(frozen=True)
class BestOrientation:
    """A turn of the load about the vertical through the scene frame's origin.

    Attributes:
        angle: radians, anticlockwise from above, from -pi to pi.
        mount: the pose of the scene frame in the base's frame, after the turn.
        acceleration: the m/s^2 that the load then takes; inf where nothing gives way.
    """

    angle: float
    mount: Pose
    acceleration: float


def best_orientation(
    analysis: Analysis, direction: ArrayLike, mount: Pose = ORIGIN, braking: bool = False
) -> BestOrientation:
    """Find the smallest turn of the load that allows the most acceleration along a direction.

    Args:
        analysis: the load, with its method and margins.
        direction: (3,) the direction of travel, in the base's frame.
        mount: the pose of the scene frame in the base's frame. By default the two are the same.
        braking: count the lesser of that acceleration and the opposite one, as on a trip that ends at rest.

    Returns:
        The turn, the mount after it, and the acceleration that it allows.
    """
    require_carrier(analysis, mount)
    wanted = unit_directions(direction) @ mount.rotation
    if len(wanted) != 1:
        raise QueryError("Expected one direction of three numbers.")
    up = -unit(np.array(analysis.scene.gravity))

    def limits(angles: np.ndarray) -> np.ndarray:
        directions = Rotation.from_rotvec(np.outer(-angles, up)).apply(wanted[0])
        senses = [directions, -directions] if braking else [directions]
        return analysis.max_acceleration(np.vstack(senses), _TOLERANCE).reshape(len(senses), -1).min(axis=0)

    step = 2 * np.pi / _STEPS
    angles = step * np.arange(_STEPS // 2, -_STEPS // 2, -1)
    found = limits(angles)
    best = int(np.argmin(np.where(found >= (1 - 2 * _TOLERANCE) * found.max(), np.abs(angles), np.inf)))
    angle = angles[best]
    limit = found[best]
    # A corner of the limits is a sharp peak, which the steps can straddle.
    for centre in {angle, angles[found.argmax()]}:
        near = centre + step * np.linspace(-1, 1, 2 * _FINE_STEPS + 1)
        values = limits(near)
        if values.max() > (1 + 2 * _TOLERANCE) * limit:
            angle = near[values.argmax()]
            limit = values.max()
    angle = float(np.arctan2(np.sin(angle), np.cos(angle)))
    turned = mount @ Pose(orientation=Rotation.from_rotvec(angle * up).as_quat())
    return BestOrientation(angle, turned, float(limit))
