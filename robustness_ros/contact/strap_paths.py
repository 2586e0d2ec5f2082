"""Where each strap runs, and what it presses on.

A strap lies in the upright plane through its anchors, along the upper convex hull of the objects' sections. It has no
friction, so at each bend it presses with its tension times the sum of the unit vectors along its two sides.

Straps may cross. One that runs along the seam between two cartons presses on both, and one that touches nothing gets a
warning. A strap passes over a fixed post, but under a fixed roof. It keeps its place on a ramp, and its tension as the
carrier rises.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from robustness_ros.contact.tolerances import ANCHOR_SLACK, POSE_ERROR, STRAIGHT_STRAP
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Scene, SceneObject, Shape, Strap, leaves, triangulate
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.straps import carrier_up
from robustness_ros.scene.triangulation import own_bounds

_ANCHOR = -1  # in place of an object's index


class Press(NamedTuple):
    """A force in newtons that keeps its size and direction however the carrier moves. In the scene frame."""

    name: str
    point: Vector
    force: Vector


@dataclass(frozen=True, eq=False)
class StrapPath:
    """One strap, pulled taut.

    Attributes:
        points: (K, 3) metres in the scene frame, from its start over each bend to its end.
        presses: what it does at the bends, to movable and fixed objects.
    """

    points: np.ndarray
    presses: tuple[Press, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The objects that it bends over."""
        return tuple(dict.fromkeys(press.name for press in self.presses))


class _Section(NamedTuple):
    """The outline of one piece of an object, as (S, 2, 2) segments: level metres from the strap's start, and height."""

    owner: int
    is_fixed: bool
    segments: np.ndarray


def strap_paths(scene: Scene) -> tuple[StrapPath, ...]:
    """The path of each of a scene's straps. Straps that cross do not affect each other."""
    if not scene.straps:
        return ()
    up = carrier_up(scene.objects, scene.gravity)
    return tuple(_path(scene, strap, up) for strap in scene.straps)


def _path(scene: Scene, strap: Strap, up: np.ndarray) -> StrapPath:
    """Each edge of the strap takes half the tension. So one that runs along a seam presses on both sides of it."""
    start = np.array(strap.start)
    chord = strap.end - start
    along = unit(chord - (chord @ up) * up)
    axes = np.array([along, up, np.cross(along, up)])
    end = axes[:2] @ chord
    slack = min(POSE_ERROR, ANCHOR_SLACK * end[0])
    near = [(k, item) for k, item in enumerate(scene.objects) if _may_cross(item, start, axes[2])]
    pieces = [
        (k, item.fixed, (item.pose.apply(triangles) - start) @ axes.T)
        for k, item in near
        for triangles in _triangles_of(item.shape)
    ]
    presses: list[Press] = []
    routes = []
    for offset in (-scene.contact_tolerance, scene.contact_tolerance):
        sections = [_Section(k, is_fixed, _cut(triangles, offset)) for k, is_fixed, triangles in pieces]
        route, owners = _route([section for section in sections if len(section.segments)], end, slack)
        points = start + route @ axes[:2]
        pulls = strap.tension / 2 * np.diff(unit(np.diff(points, axis=0)), axis=0)
        for owner, point, pull in zip(owners[1:-1], points[1:-1] + offset * axes[2], pulls, strict=True):
            presses.append(Press(scene.names[owner], tuple(point.tolist()), tuple(pull.tolist())))
        routes.append(points)
    longer = max(routes, key=lambda points: np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
    return StrapPath(longer, tuple(presses))


def _may_cross(item: SceneObject, start: np.ndarray, normal: np.ndarray) -> bool:
    return abs((item.position - start) @ normal) <= _reach_of(item.shape)


@lru_cache(maxsize=2048)
def _reach_of(shape: Shape) -> float:
    return float(np.linalg.norm(np.abs(own_bounds(shape)).max(axis=0)))


@lru_cache(maxsize=256)
def _triangles_of(shape: Shape) -> tuple[np.ndarray, ...]:
    """(F, 3, 3) for each piece, in the shape's frame."""
    meshes = [(part.pose, *triangulate(part.shape)) for part in leaves(shape)]
    return tuple(pose.apply(vertices)[faces] for pose, vertices, faces in meshes)


def _cut(triangles: np.ndarray, offset: float) -> np.ndarray:
    """(S, 2, 2) where (F, 3, 3) triangles cross the plane whose third coordinate is `offset`."""
    beyond = triangles[..., 2] > offset
    faces, corners = np.nonzero(beyond != beyond[:, [1, 2, 0]])
    first = triangles[faces, corners]
    second = triangles[faces, (corners + 1) % 3]
    shares = (offset - first[:, 2:]) / (second[:, 2:] - first[:, 2:])
    return (first + shares * (second - first))[:, :2].reshape(-1, 2, 2)


def _route(sections: list[_Section], end: np.ndarray, slack: float) -> tuple[np.ndarray, np.ndarray]:
    """The (K, 2) points from the origin to `end`, and (K,) whose each is.

    The load is what stands between the anchors. It may hang over them, and then so does the strap.
    """
    movable = [section for section in sections if not section.is_fixed]
    spanned = [_is_between(section.segments, end, slack) for section in movable]
    load = [section for section, is_in in zip(movable, spanned, strict=True) if is_in]
    beside = [section for section, is_in in zip(movable, spanned, strict=True) if not is_in]
    top = max((section.segments[..., 1].max() for section in load), default=0.0)
    corners = _carrier_corners([section for section in sections if section.is_fixed], end, top, slack)
    while True:
        corners += [(section.owner, section.segments.reshape(-1, 2)) for section in load]
        route, owners = _wrapped(corners, end, slack)
        in_the_way = [_is_under(section.segments.reshape(-1, 2), route, slack) for section in beside]
        load = [section for section, is_in in zip(beside, in_the_way, strict=True) if is_in]
        beside = [section for section, is_in in zip(beside, in_the_way, strict=True) if not is_in]
        if not load:
            return route, owners


def _is_between(segments: np.ndarray, end: np.ndarray, slack: float) -> bool:
    return bool(segments[..., 0].max() > slack and segments[..., 0].min() < end[0] - slack)


def _is_under(points: np.ndarray, route: np.ndarray, slack: float) -> bool:
    """Whether any of (N, 2) points is well inside the convex outline that a route and its chord make."""
    sides = unit(np.roll(route, -1, axis=0) - route)
    return bool((_turns(sides, points[:, None] - route) < -slack).all(axis=1).any())


def _carrier_corners(
    sections: list[_Section], end: np.ndarray, top: float, slack: float
) -> list[tuple[int, np.ndarray]]:
    """The (N, 2) points of each fixed piece that the strap must pass over, for a load that is `top` metres high.

    It passes under a roof, and inside a wall that its anchor is on. From an anchor under a deck, it rounds the edge.
    """
    anchors = np.array([(0.0, 0.0), end])
    overhead = [
        [_heights_over(section.segments, anchor, slack) for anchor in anchors] for section in sections
    ]
    heights = np.concatenate([[np.inf], *(found for pair in overhead for found in pair)])
    roof = heights[heights > top].min()
    corners = []
    for section, pair in zip(sections, overhead, strict=True):
        points = section.segments.reshape(-1, 2)
        counts = (points[:, 1] < roof - slack) & (_turns(unit(end), points) > slack)
        for anchor, inward, found in zip(anchors, (1, -1), pair, strict=True):
            is_deck = len(found) == 2 and found.max() <= top
            is_in_wall = (found > top).sum() % 2 == 1
            faces = inward * (_crossings(section.segments[..., ::-1], top) - anchor[0])
            depth = faces[faces > -slack].min(initial=np.inf) if is_in_wall else 0.0
            counts &= is_deck | (inward * (points[:, 0] - anchor[0]) > depth + slack)
        corners.append((section.owner, points[counts]))
    return corners


def _heights_over(segments: np.ndarray, anchor: np.ndarray, slack: float) -> np.ndarray:
    """The heights at which an outline crosses an anchor's vertical, from the anchor up. Empty if it ends there."""
    heights = _crossings(segments, anchor[0])
    return heights[(heights > anchor[1] - slack) & (heights > anchor[1] + slack).any()]


def _crossings(segments: np.ndarray, place: float) -> np.ndarray:
    """The second coordinates of (S, 2, 2) segments where their first is `place`."""
    beyond = segments[..., 0] > place
    first, second = segments[beyond[:, 0] != beyond[:, 1]].transpose(1, 0, 2)
    shares = (place - first[:, 0]) / (second[:, 0] - first[:, 0])
    return first[:, 1] + shares * (second[:, 1] - first[:, 1])


def _wrapped(
    corners: list[tuple[int, np.ndarray]], end: np.ndarray, slack: float
) -> tuple[np.ndarray, np.ndarray]:
    """The hull of the anchors and of what is over their chord, clockwise from the origin to `end`, by gift wrapping."""
    points = np.concatenate([np.zeros((0, 2)), *(own for _, own in corners)])
    owners = np.repeat([owner for owner, _ in corners], [len(own) for _, own in corners]).astype(int)
    along = unit(end)
    rises = _turns(along, points)
    is_apart = np.minimum(np.linalg.norm(points, axis=1), np.linalg.norm(points - end, axis=1)) > slack
    is_outside = (points[:, 0] < -slack) | (points[:, 0] > end[0] + slack)
    # A strap whose anchor is under an object runs along the floor to that object's edge, and lifts it there.
    rounding = STRAIGHT_STRAP * end[0]
    counts = is_apart & (rises > np.where(is_outside, -slack, rounding))
    points = points + np.outer(np.maximum(rounding - rises, 0), [-along[1], along[0]])
    points = np.vstack([points[counts], end])
    owners = np.append(owners[counts], _ANCHOR)

    route = [np.zeros(2)]
    bent_over = [_ANCHOR]
    heading = -along
    for _ in points:
        steps = points - route[-1]
        lengths = np.linalg.norm(steps, axis=1)
        angles = (np.arctan2(-_turns(heading, steps), steps @ heading) + math.pi / 2) % math.tau
        angles[lengths <= rounding] = np.inf
        ahead = int(np.where(angles <= angles.min() + STRAIGHT_STRAP, lengths, -1).argmax())
        heading = steps[ahead] / lengths[ahead]
        route.append(points[ahead])
        bent_over.append(owners[ahead])
        if owners[ahead] == _ANCHOR:
            break
    return np.array(route), np.array(bent_over)


def _turns(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The cross products of (..., 2) vectors: positive where the second is to the left of the first."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
