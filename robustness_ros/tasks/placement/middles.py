"""Poses in the middle of each level seat, where an item is furthest from tipping off. In upright axes."""

from collections.abc import Iterator

import numpy as np
import shapely

from robustness_ros.tasks.geometry.upright_scene import UprightScene
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.snug import Room
from robustness_ros.tasks.placement.stances import ItemGeometry, headed, longest_direction

_MOST_FACES = 12  # at one height: the largest
_SPAN = 0.75  # item radii from the item's middle, within which a post is under it


def middle_postures(upright: UprightScene, geometry: ItemGeometry, room: Room) -> Iterator[Posture]:
    """On the item's steadiest side, the lowest first. Each still has to be verified."""
    stance = geometry.steadiest_stance
    for seat in room.seats(room.bodies(upright, geometry), upright.tolerance):
        height = seat.height + geometry.reach(-stance[2])
        faces = sorted(seat.faces(), key=lambda face: -face.area)[:_MOST_FACES]
        for footing in _footings(faces, geometry.radius):
            rotation = headed(stance, *longest_direction(footing))
            yield Posture(rotation, np.append(shapely.get_coordinates(footing.centroid), height))


def _footings(faces: list[shapely.Polygon], radius: float) -> list[shapely.Polygon]:
    """The hull of each face, and of each two with all that lies near both, as posts that an item can span.

    The largest comes first.
    """
    hulls = shapely.convex_hull(faces)
    middles = shapely.get_coordinates(shapely.centroid(hulls))
    groups: set[tuple[int, ...]] = {(index,) for index in range(len(faces))}
    for first, second in zip(*np.triu_indices(len(faces), 1), strict=True):
        between = shapely.Point((middles[first] + middles[second]) / 2)
        near = np.flatnonzero(shapely.distance(hulls, between) < _SPAN * radius)
        if first in near and second in near:
            groups.add(tuple(near.tolist()))
    footings = [shapely.union_all(hulls[list(group)]).convex_hull for group in sorted(groups)]
    return sorted((footing for footing in footings if footing.area > 0), key=lambda footing: -footing.area)
