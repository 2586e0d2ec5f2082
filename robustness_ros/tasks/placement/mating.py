"""A first pose of the item from two points of the scene, with its centre of mass between them. In upright axes."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.tolerances import DEEP, LEVEL, SPREAD
from robustness_ros.contact.vectors import cross, unit
from robustness_ros.tasks.placement.sampling import SEAT
from robustness_ros.tasks.placement.sites import Site
from robustness_ros.tasks.placement.stances import ItemGeometry

_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Posture:
    """The item's rotation (3, 3) and its centre of mass (3,)."""

    rotation: np.ndarray
    center: np.ndarray


def mated(
    geometry: ItemGeometry,
    stance: np.ndarray,
    first: Site,
    second: Site,
    tolerance: float,
    clearance: float,
    rng: np.random.Generator,
) -> tuple[Posture, bool]:
    """A pose that rests a side of the item on the first site, and whether it should slide into place from there."""
    crosswise, lean, slide, aligned = rng.random(4) < 0.5
    slide |= geometry.is_round
    span = second.point - first.point
    axis = cross(first.normal, second.normal)
    is_wall = second.normal[2] < SEAT
    is_level = first.normal[2] > np.cos(LEVEL)
    is_valley = np.linalg.norm(axis) > np.sin(SPREAD) and span @ first.normal > 0 > span @ second.normal
    if is_valley and (is_wall or lean):
        # A wall carries nothing, so the item may as well keep clear of it.
        room = DEEP * tolerance * (is_wall and is_level and slide) + clearance * is_wall
        rotation = _turned(stance, first.normal, axis, crosswise)
        return _in_valley(geometry, rotation, first, second, room), bool(slide and not is_level)

    is_flat = abs(span @ first.normal) <= tolerance and first.normal @ second.normal > np.cos(LEVEL)
    normal = first.normal if is_flat or (lean and not is_valley) else _UP
    if aligned:
        rotation = _turned(stance, normal, axis if is_valley else first.grain, crosswise)
    else:
        rotation = _turned(stance, normal, span, False)
    middle = first.point if is_wall else first.point + span / 2
    center = middle + _UP * geometry.reach(-normal @ rotation) / normal[2]
    return Posture(rotation, center), bool(not is_flat and slide)


def _turned(stance: np.ndarray, normal: np.ndarray, heading: np.ndarray, crosswise: bool) -> np.ndarray:
    """The rotation that stands the item on a plane, with its length along a heading or across it."""
    across = cross(normal, heading)
    if np.linalg.norm(across) <= LEVEL * np.linalg.norm(heading):
        across = cross(normal, np.array([1.0, 0.0, 0.0]))
    across = unit(across)
    along = cross(across, normal)
    return np.column_stack([across, -along, normal] if crosswise else [along, across, normal]) @ stance


def _in_valley(
    geometry: ItemGeometry, rotation: np.ndarray, first: Site, second: Site, room: float
) -> Posture:
    """Against the planes of both sites, half-way between them along the line where the planes meet."""
    rows = np.array([first.normal, second.normal, unit(cross(first.normal, second.normal))])
    levels = [
        first.normal @ first.point + geometry.reach(-first.normal @ rotation),
        second.normal @ second.point + geometry.reach(-second.normal @ rotation) + room,
        rows[2] @ (first.point + second.point) / 2,
    ]
    return Posture(rotation, np.linalg.solve(rows, levels))
