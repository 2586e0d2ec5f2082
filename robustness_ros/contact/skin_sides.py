"""Which side of each other two skins are on. Where they lie together, detection finds a touch on both."""

import math

import numpy as np

from robustness_ros.contact.kernels.polygons import adjoin
from robustness_ros.contact.patch import Patch
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import DEEP, LEVEL, SAME_HEIGHT, SEAT
from robustness_ros.contact.vectors import as_tuple
from robustness_ros.scene import Mesh


def is_skin(piece: Piece) -> bool:
    return isinstance(piece.shape, Mesh) and piece.surface.sides is not None


def on_one_side(patches: list[Patch], a: Piece, b: Piece, up: np.ndarray, tolerance: float) -> list[Patch]:
    """Of two opposed patches in one place, which would glue the skins together, only the likelier."""
    false = set()
    for index, patch in enumerate(patches):
        for other in patches[:index]:
            is_opposed = patch.normal @ other.normal < -math.cos(LEVEL)
            if is_opposed and adjoin(patch.points, other.points, as_tuple(patch.normal), DEEP * tolerance):
                false.add(other if _is_likelier(patch, other, a, b, up, tolerance) else patch)
    return [patch for patch in patches if patch not in false]


def _is_likelier(patch: Patch, other: Patch, a: Piece, b: Piece, up: np.ndarray, tolerance: float) -> bool:
    """A movable skin lies on top of a fixed one. Else the poses decide, and where they tie, the smaller is on top."""
    rise = float(patch.normal @ up)  # positive if the patch has the first on top
    if abs(rise) > SEAT and (a.owner.fixed or b.owner.fixed):
        return (rise > 0) == b.owner.fixed
    if abs(patch.gap - other.gap) > SAME_HEIGHT * tolerance:
        return patch.gap > other.gap
    if abs(rise) > SEAT:
        return (rise > 0) == (a.surface.size < b.surface.size)
    return bool(patch.normal @ (a.center - b.center) > 0)
