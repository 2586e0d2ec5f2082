"""Tells a move of a frame from the jitter of its measurement."""

import math

from robustness_ros.scene import Pose
from robustness_ros.scene.pose import angle_between


def has_moved(old: Pose, new: Pose, metres: float, radians: float) -> bool:
    """Whether two poses differ by more than either threshold."""
    return math.dist(old.position, new.position) > metres or angle_between(old, new) > radians
