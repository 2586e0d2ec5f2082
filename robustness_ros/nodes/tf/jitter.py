"""Tells a move of a frame from the jitter of its measurement."""

import math

from robustness_ros.scene import Pose


def has_moved(old: Pose, new: Pose, metres: float, radians: float) -> bool:
    """Whether two poses differ by more than either threshold."""
    chord = min(math.dist(old.orientation, [sign * q for q in new.orientation]) for sign in (1, -1))
    return math.dist(old.position, new.position) > metres or 4 * math.asin(chord / 2) > radians
