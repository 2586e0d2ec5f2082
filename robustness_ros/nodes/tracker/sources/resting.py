"""What a collision object rests on: the carrier, the world around it, or nothing."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely

from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.nodes.tracker.sources.prisms import VERTICAL_REACH, Prisms, prism, prisms_of
from robustness_ros.nodes.tracker.sources.report import Reported
from robustness_ros.scene import Mesh, Pose, Shape, leaves, triangulate
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.files.catalogue import Catalogue

_DOWN = (0.0, 0.0, -1.0)  # in a planning frame, whose ground is at z = 0
_CONTACT = 0.01  # metres of gap that are contact beyond doubt: nobody drives under a table with less
_LEVEL = 0.002  # metres within which two surfaces are level with each other
_WIDEST_TRAY = 3.0  # metres. What is wider is a floor
_STEEPEST_RAMP = 0.1  # metres that a base may have climbed for each metre that it is away
_LARGEST_LOAD = 2.0  # times the carrier's area. Something unknown that is larger is furniture


@dataclass(frozen=True)
class Solid:
    """An object, with what the catalogue says of it.

    Attributes:
        is_load: whether it is movable by an entry of its own. With the default or no entry, it may be a wall.
        is_bad: whether its shape is only a box around one that cannot be read.
    """

    name: str
    shape: Shape
    pose: Pose
    fixed: bool = False
    is_load: bool = False
    is_bad: bool = False

    @classmethod
    def of(cls, found: Reported, catalogue: Catalogue) -> Solid:
        entry = catalogue.entry(found.name, found.class_id)
        shape = (entry and entry.shape) or found.shape
        assert shape is not None
        fixed = found.fixed or bool(entry and entry.values.get("fixed"))
        is_load = not fixed and entry is not None and entry is not catalogue.default
        return cls(found.name, shape, found.pose, fixed, is_load, bool(found.fault))

    def within(self, parent: Pose) -> Solid:
        """In another frame, given the pose there of the frame that it is in."""
        return replace(self, pose=parent @ self.pose)

    @cached_property
    def points(self) -> np.ndarray:
        """Its vertices (V, 3)."""
        return self.pose.apply(triangulate(self.shape)[0])

    @cached_property
    def middle(self) -> np.ndarray:
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2


class Surroundings:
    """The objects of the planning frame. Those named in `riding` have left the places that MoveIt has them in."""

    def __init__(self, solids: Sequence[Solid], riding: Collection[str]) -> None:
        self._solids = {solid.name: solid for solid in solids}
        self._riding = riding

    def drop(self, solid: Solid) -> float:
        """Metres from the middle of one of them straight down to another's surface."""
        owners, outlines, bottoms, _ = self._prisms
        spot = prism(solid.middle[None], _DOWN)[0]
        beneath = self._others(
            owners[shapely.intersects(outlines, spot) & (bottoms < solid.middle[2])], solid
        )
        return min((_drop(solid.middle, other, -np.array(_DOWN)) for other in beneath), default=math.inf)

    def bears(self, solid: Solid) -> bool:
        """Whether one of them stands on another."""
        owners, outlines, bottoms, tops = self._prisms
        outline, (bottom, _) = prism(solid.points, _DOWN)
        under = shapely.intersects(outlines, outline) & (bottoms < solid.middle[2])
        if self._others(owners[under & (abs(tops - bottom) < VERTICAL_REACH)], solid):
            return True
        # A bin or a shelf of one mesh has its top elsewhere.
        return self.drop(solid) < solid.middle[2] - bottom + VERTICAL_REACH

    def holds_up(self, solid: Solid) -> bool:
        """Whether one of them stands on another, or on the ground."""
        return solid.points[:, 2].min() < VERTICAL_REACH or self.bears(solid)

    @cached_property
    def _prisms(self) -> Prisms:
        return prisms_of(self._solids.values(), _DOWN)

    def _others(self, names: np.ndarray, solid: Solid) -> list[Solid]:
        return [self._solids[name] for name in set(names) if name != solid.name and name not in self._riding]


class Carrier:
    """The tray and all that rides on it, in the scene frame."""

    def __init__(self, solids: Sequence[Solid], down: Vector) -> None:
        self.solids = {solid.name: solid for solid in solids}
        self._down = down
        self._across = tangents(-unit(np.array(down)))
        self._prisms = prisms_of(solids, down)

    def add(self, solid: Solid) -> None:
        self.solids[solid.name] = solid
        both = zip(self._prisms, prisms_of([solid], self._down), strict=True)
        self._prisms = Prisms(*map(np.concatenate, both))

    def holder(self, stated: Solid, parent: Pose, world: Surroundings | None) -> str | None:
        """The name of what an object rests on, if that is of the carrier.

        Args:
            parent: the pose in the scene frame of the frame that `stated` is in.
            world: what else it may stand on. None: it is attached to a link.
        """
        owners, outlines, bottoms, _ = self._prisms
        spot = shapely.Point(self._across @ parent.apply(stated.pose.position))
        if not (shapely.distance(outlines, spot) <= _radius(stated.shape)).any():
            return None
        solid = stated.within(parent)
        outline, (bottom, top) = prism(solid.points, self._down)
        middle = (bottom + top) / 2
        beneath = np.flatnonzero(shapely.intersects(outlines, outline) & (bottoms < middle))
        if not len(beneath):
            return None
        is_over = shapely.union_all(outlines[beneath]).convex_hull.intersects(outline.centroid)
        gaps = [self._gap(solid, bottom, part) for part in beneath.tolist()]
        gap = max(min(gaps), 0.0)
        if math.isinf(gap) and is_over:  # its middle is over a hole, as on a grid
            gap = 0.0
        reaches_lower = bottom < bottoms[beneath].min() - VERTICAL_REACH
        if solid.is_load and world:
            # However high it is: what it stands on may come in a later message, or from another source.
            rests = is_over or gap < VERTICAL_REACH
        elif solid.is_bad and not solid.fixed:
            rests = is_over and gap < VERTICAL_REACH
        elif solid.fixed:
            rests = is_over and gap < _CONTACT and not reaches_lower
        else:
            may_float = solid.is_load or (is_over and self._could_carry(outline))
            rests = gap < (VERTICAL_REACH if may_float else _CONTACT) and not reaches_lower
        if rests and world:
            is_nearer = world.drop(stated) > middle - bottom + gap + (-_LEVEL if is_over else _LEVEL)
            is_astride = not solid.is_bad and (reaches_lower or self._is_astride(solid))
            rests = is_nearer and not (is_astride and world.holds_up(stated))
        return owners[beneath[np.argmin(gaps)]] if rests else None

    def may_have_left(self, stated: Solid, parent: Pose, world: Surroundings) -> bool:
        """Whether an object hangs in the air as one does that was put on the carrier before the base drove off."""
        owners, outlines, bottoms, tops = self._prisms
        if stated.fixed or not len(outlines):
            return False
        outline, (bottom, _) = prism(stated.within(parent).points, self._down)
        if not stated.is_load and (stated.is_bad or not self._could_carry(outline)):
            return False
        if (abs(tops - bottom) < VERTICAL_REACH).any():
            return not world.bears(stated)
        # A mesh may have a surface at any of its levels.
        if any(_has_mesh(self.solids[name]) for name in owners[(bottoms < bottom) & (bottom < tops)]):
            return not world.holds_up(stated)
        # The carrier may be on a ramp now, or on another level. Heights are then those of the planning frame.
        scene_in_frame = parent.inverse()
        height = stated.points[:, 2].min()
        for solid in self.solids.values() if stated.is_load else ():
            points = scene_in_frame.apply(solid.points)
            climb = _STEEPEST_RAMP * math.dist(points[:, :2].mean(axis=0), stated.middle[:2])
            if abs(points[:, 2].max() - height) < climb + VERTICAL_REACH:
                return not world.holds_up(stated)
        return False

    def is_tray(self, solid: Solid) -> bool:
        """Whether a support lies around or above the scene frame's origin, as a tray does and a table does not."""
        outline, (_, top) = prism(solid.points, self._down)
        return _is_tray_sized(outline) and top > -VERTICAL_REACH and outline.intersects(shapely.Point(0, 0))

    def may_have_left_tray(self, stated: Solid, parent: Pose, world: Surroundings) -> bool:
        """Whether a support hangs in the air, level with the scene frame's origin, as a tray that was left does."""
        outline, (bottom, top) = prism(stated.within(parent).points, self._down)
        is_level = bottom < VERTICAL_REACH and top > -VERTICAL_REACH
        return _is_tray_sized(outline) and is_level and not world.holds_up(stated)

    def _gap(self, solid: Solid, bottom: float, part: int) -> float:
        """Metres from an object's lowest level down to one of the carrier's parts. Infinite if it misses."""
        top = self._prisms.tops[part]
        if top > bottom + VERTICAL_REACH:  # such as a bin, or a tray and its mast in one mesh
            up = -unit(np.array(self._down))
            holder = self.solids[self._prisms.owners[part]]
            top = solid.middle @ up - _drop(solid.middle, holder, up)
        return bottom - top

    def _is_astride(self, solid: Solid) -> bool:
        """Whether the carrier reaches up into the middle of an object, as it does under a table with legs."""
        _, outlines, bottoms, _ = self._prisms
        outline, (bottom, top) = prism(solid.points, self._down)
        parts = np.flatnonzero(shapely.intersects(outlines, outline.centroid) & (bottoms < top))
        return any(not -VERTICAL_REACH < self._gap(solid, bottom, part) < math.inf for part in parts.tolist())

    def _could_carry(self, outline: shapely.Geometry) -> bool:
        return outline.area < _LARGEST_LOAD * shapely.area(self._prisms.outlines).max()


@lru_cache(maxsize=4096)
def _radius(shape: Shape) -> float:
    """Metres from its origin to its farthest point."""
    return float(np.linalg.norm(triangulate(shape)[0], axis=1).max())


def _has_mesh(solid: Solid) -> bool:
    return any(isinstance(part.shape, Mesh) for part in leaves(solid.shape))


def _is_tray_sized(outline: shapely.Geometry) -> bool:
    return 2 * shapely.minimum_bounding_radius(outline) < _WIDEST_TRAY


def _drop(point: np.ndarray, solid: Solid, up: np.ndarray) -> float:
    """Metres from a point straight down to a surface of a solid that faces up, or infinity."""
    forward = tangents(up)[0]
    axes = np.array([forward, np.cross(up, forward), up])
    corners = ((solid.points - point) @ axes.T)[triangulate(solid.shape)[1]]
    following = np.roll(corners, -1, axis=1)
    # From above: twice the area between the point and each edge, which is the weight of the opposite corner.
    areas = corners[..., 0] * following[..., 1] - corners[..., 1] * following[..., 0]
    hit = (areas >= 0).all(axis=1) & (areas.sum(axis=1) > 0)
    opposite = np.roll(corners[hit, :, 2], 1, axis=1)
    drops = -(areas[hit] * opposite).sum(axis=1) / areas[hit].sum(axis=1)
    return drops[drops >= 0].min(initial=math.inf)
