"""An object that falls only because its pose has it a little tilted on its support."""

import math

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.contact import Interface, distance_to_surface
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.tolerances import SETTLE
from robustness_ros.scene import Scene, Sphere


def tilt_on(scene: Scene, name: str, seat: Interface) -> float | None:
    """Radians by which an object would tip to lie flat on one of its seats. None if a slight tip would not do that."""
    item = scene.object(name)
    tolerance = scene.contact_tolerance
    pieces = pieces_of(item, tolerance)
    if any(isinstance(piece.shape, Sphere) for piece in pieces):
        return None
    support = scene.object(seat.second if seat.first == name else seat.first)
    down = -seat.normal if seat.first == name else seat.normal
    center = item.pose.apply(item.mass_properties.center)
    try:
        planes = ConvexHull(np.concatenate([piece.vertices for piece in pieces]) - center).equations
    except QhullError:
        return None
    # Of the faces of its hull, the object would rest on the one that is under its centre.
    planes = planes[planes[:, :3] @ down > 0]
    cosines = planes[:, :3] @ down
    depths = -planes[:, 3] / cosines
    base = depths.argmin()
    under = center + (seat.points[0] - center) @ down * down
    is_raised = (seat.points[0] - center) @ down - depths[base] > tolerance / 2
    if (
        not is_raised
        or cosines[base] < math.cos(SETTLE)
        or distance_to_surface(support, under)[0] > tolerance
    ):
        return None
    return math.acos(min(cosines[base], 1.0))
