"""Poses on level seats that are found on purpose: in slots and corners, and in line with neighbours. In upright axes.

Seen from above, the centre of mass may be wherever the item's foot is on the seat and its outline is clear of what
stands there. The corners of that free area are the snug places, and a slot that only just fits is a sliver of it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely

from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.contact.gaps.vertical import Roof
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.tolerances import ROUNDING
from robustness_ros.contact.vectors import cross, unit
from robustness_ros.tasks.geometry.level_seats import LevelSeat, level_seats
from robustness_ros.tasks.geometry.upright_scene import Body, UprightScene
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.stances import ItemGeometry, headed

# Tolerances.
_LEVEL = 0.1  # by which the heights of one seat may differ
_SQUEEZE = 0.02  # by which the item may reach into a wall or past a rim, so that an exact fit leaves a sliver
_SEAM = 2.0  # the widest gap in a seat that counts as closed, and beside the item that counts as a touch
_CLEARANCE_ROOM = 1.03  # times the clearance: a gripper's room is drawn with straight sides around its arcs
_MOST_SEATS = 24  # the lowest
_MOST_STANCES = 3  # the steadiest
_MOST_HEADINGS = 2  # from the neighbours, beside the seat's own
_SAME_HEADING = 0.01  # radians
_SAME_NORMAL = 1e-4
_UP = np.array([0.0, 0.0, 1.0])
_MOST_TRIANGLES = 2000  # of a concave piece. One with more counts as its hull
_MOST_CORNERS = 32  # of an outline. One with more is replaced by a polygon around it
_AROUND = 48  # points of the outline at which touches are counted
_PLACES_A_SEAT = 4  # for each stance
_APART = 0.5  # item radii between two places of one heading


@dataclass(frozen=True)
class Room:
    """Where the item may go.

    Attributes:
        window: (2, 3) a box for its centre of mass.
        supports: the objects that it may rest on.
        clearance: metres to keep free around its sides.
        is_open_above: whether nothing may be over it.
    """

    window: np.ndarray
    supports: Collection[str]
    clearance: float
    is_open_above: bool

    def bodies(self, upright: UprightScene, geometry: ItemGeometry) -> list[Body]:
        """Those that the item could touch."""
        padding = np.array([[-1], [1]]) * (geometry.radius + self.clearance)
        return upright.near(self.window + padding)

    def seats(self, bodies: list[Body], tolerance: float) -> list[LevelSeat]:
        """The lowest level seats of those bodies that it may rest on."""
        supports = [body for body in bodies if body.name in self.supports]
        seats = level_seats(supports, _LEVEL * tolerance)
        return [seat for seat in seats if len(seat.triangles) <= _MOST_TRIANGLES][:_MOST_SEATS]


class _Place(NamedTuple):
    touching: int  # points of the outline that are at a wall or a neighbour
    posture: Posture


def main_seat_normal(upright: UprightScene, supports: Collection[str], friction: float) -> np.ndarray | None:
    """(3,) the normal that most of the supports' seats have; exactly up if that is level but for rounding.

    Slopes that are too steep for the friction are no seats. If there are only those, there is no such normal.
    """
    tops = [body.top for body in upright.bodies if body.name in supports]
    if not any(len(top.corners) for top in tops):
        return _UP
    top = Roof.joined(tops)
    top = top.part(top.normals[:, 2] >= np.cos(np.arctan(friction)))
    if not len(top.corners):
        return None
    first, second, third = top.corners.transpose(1, 0, 2)
    areas = cross(second - first, third - first)[:, 2]
    kinds = np.unique(np.round(top.normals / _SAME_NORMAL) + 0.0, axis=0, return_inverse=True)[1].ravel()
    normal = top.normals[np.where(kinds == np.bincount(kinds, areas).argmax(), areas, -1).argmax()]
    return _UP if np.abs(normal[:2]).max() < ROUNDING else normal


def snug_postures(upright: UprightScene, geometry: ItemGeometry, room: Room) -> Iterator[Posture]:
    """The lowest come first, and among those the snuggest. Each still has to be verified."""
    bodies = room.bodies(upright, geometry)
    seats = room.seats(bodies, upright.tolerance)
    stances = geometry.stances[np.argsort(-geometry.odds, kind="stable")[:_MOST_STANCES]]
    choices = [
        (seat.height + geometry.reach(-stance[2]), seat, stance) for seat in seats for stance in stances
    ]
    for height, seat, stance in sorted(choices, key=lambda choice: choice[0]):
        if room.window[0, 2] - upright.tolerance <= height <= room.window[1, 2] + upright.tolerance:
            checkpoint()
            top = np.inf if room.is_open_above else height + geometry.reach(stance[2])
            walls = _outlines(bodies, seat.height + upright.tolerance, top - upright.tolerance)
            places = _Floor(seat, walls, room, upright.tolerance).places(geometry, stance, height)
            yield from islice(_apart(places, _APART * geometry.radius), _PLACES_A_SEAT)


class _Floor:
    """One seat, with the (K, 2) outlines of the convex things that stand on it."""

    def __init__(self, seat: LevelSeat, walls: list[np.ndarray], room: Room, tolerance: float) -> None:
        self._walls = walls
        self._room = room
        self._tolerance = tolerance
        seam = _SEAM * tolerance
        faces = shapely.union_all(shapely.buffer(shapely.polygons(seat.triangles), seam, join_style="mitre"))
        self._seat = faces.buffer(-seam, join_style="mitre").simplify(_SQUEEZE * tolerance)
        self._near_walls = shapely.union_all(
            [hull_of(wall).buffer(seam + room.clearance, 2) for wall in walls]
        )

    def places(self, geometry: ItemGeometry, stance: np.ndarray, height: float) -> list[_Place]:
        """The snuggest first, for the item with its centre of mass at a height."""
        open_area = (self._seat - self._near_walls).area
        found = []
        for heading in self._headings() if open_area else ():
            rotation = headed(stance, np.cos(heading), np.sin(heading))
            vertices = geometry.hull @ rotation.T
            outline = _around(vertices[:, :2])
            foot = _around(vertices[vertices[:, 2] <= vertices[:, 2].min() + self._tolerance / 2, :2])
            centers = _stations(self._free_area(outline, foot), outline)
            rim = shapely.line_interpolate_point(
                hull_of(outline).boundary, (np.arange(_AROUND) + 0.5) / _AROUND, normalized=True
            )
            probes = centers[:, None] + shapely.get_coordinates(rim)
            touching = shapely.contains_xy(self._near_walls, probes[..., 0], probes[..., 1]).sum(axis=1)
            found += [
                _Place(count, Posture(rotation, np.append(center, height)))
                for count, center in zip(touching.tolist(), centers, strict=True)
            ]
        return sorted(found, key=lambda place: -place.touching)

    def _headings(self) -> list[float]:
        """Radians: along and across the seat's longest side, and the directions that most walls have."""
        of_seat = _main_directions(_sides(self._seat), 1)
        of_walls = _main_directions(_sides(np.array([hull_of(wall) for wall in self._walls])), _MOST_HEADINGS)
        distinct = of_walls + [own for own in of_seat if all(_differ(own, other) for other in of_walls)]
        return [heading + turn for heading in distinct for turn in (0, np.pi / 2)]

    def _free_area(self, outline: np.ndarray, foot: np.ndarray) -> shapely.Geometry:
        squeeze = _SQUEEZE * self._tolerance
        growth = _CLEARANCE_ROOM * self._room.clearance - squeeze
        wide = _around(corners_of(hull_of(outline).buffer(growth, 4))) if self._room.clearance else outline
        blocked = [*_swept(self._walls, wide), *_swept(list(_sides(self._seat)), foot)]
        shrunk = shapely.buffer(blocked, -squeeze, join_style="mitre")
        lower, upper = self._room.window[:, :2]
        return (self._seat & shapely.box(*lower, *upper)) - shapely.union_all(shrunk)


def _outlines(bodies: list[Body], bottom: float, top: float) -> list[np.ndarray]:
    """(K, 2) points of convex areas that cover all that reaches between two heights."""
    found = []
    for body in bodies:
        triangles = body.vertices[body.surface.faces]
        between = triangles[(triangles[..., 2].max(axis=1) > bottom) & (triangles[..., 2].min(axis=1) < top)]
        if len(between) and (body.piece.surface.convex or len(between) > _MOST_TRIANGLES):
            found.append(_around(between[..., :2].reshape(-1, 2)))
        else:
            found += list(between[..., :2])
    return found


def _around(points: np.ndarray) -> np.ndarray:
    """(K, 2) the corners of a convex polygon, with few sides, around some points."""
    corners = corners_of(hull_of(points))
    if len(corners) <= _MOST_CORNERS:
        return corners
    turns = 2 * np.pi * np.arange(_MOST_CORNERS) / _MOST_CORNERS
    normals = np.column_stack([np.cos(turns), np.sin(turns)])
    reaches = (corners @ normals.T).max(axis=0)
    sides = np.stack([normals, np.roll(normals, -1, axis=0)], axis=1)
    return np.linalg.solve(sides, np.column_stack([reaches, np.roll(reaches, -1)])[..., None])[..., 0]


def _swept(areas: list[np.ndarray], outline: np.ndarray) -> list[shapely.Geometry]:
    """For each of some convex areas, the places of the centre at which a convex outline meets it."""
    return [hull_of((area[:, None] - outline).reshape(-1, 2)) for area in areas]


def _sides(areas: shapely.Geometry | np.ndarray) -> np.ndarray:
    """(S, 2, 2) the ends of each side of some polygons or lines."""
    parts = shapely.get_parts(areas) if np.size(areas) else []
    lines = [line for part in parts for line in (shapely.get_rings(part) if part.area else [part])]
    ends = [shapely.get_coordinates(line) for line in lines]
    return np.concatenate([np.zeros((0, 2, 2)), *(np.stack([own[:-1], own[1:]], axis=1) for own in ends)])


def _main_directions(sides: np.ndarray, most: int) -> list[float]:
    """Radians, up to a quarter turn, along which the most length of some sides runs."""
    steps = sides[:, 1] - sides[:, 0]
    lengths = np.linalg.norm(steps, axis=1)
    angles = np.arctan2(steps[:, 1], steps[:, 0]) % (np.pi / 2)
    bins = np.round(angles / _SAME_HEADING).astype(int) % round(np.pi / 2 / _SAME_HEADING)
    totals = np.bincount(bins, lengths)
    chosen = [own for own in np.argsort(-totals, kind="stable")[:most] if totals[own] > 0]
    return [float(angles[np.where(bins == own, lengths, 0).argmax()]) for own in chosen]


def _differ(first: float, second: float) -> bool:
    return abs(np.sin(2 * (first - second))) > 2 * _SAME_HEADING


def _stations(free: shapely.Geometry, outline: np.ndarray) -> np.ndarray:
    """(N, 2) the middle of each part of an area, its corners, and where the outline is in line with a side's end."""
    parts = [part for part in shapely.get_parts(free) if part.area > 0]
    found = [shapely.get_coordinates(shapely.centroid(parts)) if parts else np.zeros((0, 2))]
    sides = _sides(np.array(parts))
    steps = sides[:, 1] - sides[:, 0]
    along = unit(steps)
    widths = np.ptp(along @ outline.T, axis=1, keepdims=True)
    is_long = np.linalg.norm(steps, axis=1) > widths[:, 0]
    found += [sides[:, 0], (sides[:, 0] + widths * along)[is_long], (sides[:, 1] - widths * along)[is_long]]
    centers = np.concatenate(found)
    is_inside = shapely.contains_xy(free, *found[0].T)
    return centers[np.append(is_inside, np.ones(len(centers) - len(is_inside), dtype=bool))]


def _apart(places: list[_Place], distance: float) -> Iterator[Posture]:
    kept: list[Posture] = []
    for _, posture in places:
        rivals = (other for other in kept if other.rotation is posture.rotation)
        if all(np.linalg.norm(other.center - posture.center) > distance for other in rivals):
            kept.append(posture)
            yield posture
