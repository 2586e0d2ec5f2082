"""Touches that only seem to be: those through a sheet or a wall that is thinner than the contact tolerance."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from robustness_ros.contact.footprint import footprint, is_convex, plane_of
from robustness_ros.contact.interface import Interface
from robustness_ros.contact.kernels.polygons import outline
from robustness_ros.contact.patch import hull_of
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.seats import Seats
from robustness_ros.contact.skin_sides import is_skin
from robustness_ros.contact.tolerances import DEEP, LEVEL_REACH, RIM_MARGIN, SAME_HEIGHT, SETTLE
from robustness_ros.contact.vectors import as_tuple, dot
from robustness_ros.scene import Box, Cylinder, Mesh, Scene, SceneObject, Sphere


class _Touch(NamedTuple):
    """An interface, as one of its objects sees it."""

    face: Interface
    other: str
    normal: np.ndarray  # toward the object that sees it


def without_hidden(
    interfaces: Sequence[Interface], scene: Scene, pieces: Mapping[str, list[Piece]]
) -> tuple[Interface, ...]:
    """A carton on a slip sheet touches the sheet, and not the carton under that, even where the sheet ends.

    Only an object that would tip off the sheet comes down on what is behind it, and keeps the open part of that patch.
    """
    tolerance = scene.contact_tolerance
    thin = {name for name, own in pieces.items() if any(_may_be_thin(piece, tolerance) for piece in own)}
    if not thin:
        return tuple(interfaces)
    sheets = _Sheets(interfaces, thin, pieces, tolerance)
    crossed = {face for face in interfaces if next(sheets.covers(face), None)}
    if not crossed:
        return tuple(interfaces)
    seats = Seats(scene, interfaces, crossed)
    kept = []
    for face in interfaces:
        if face not in crossed:
            kept.append(face)
        elif seats.needs(face) and (rest := _open_part(face, list(sheets.covers(face)), tolerance)):
            kept.append(rest)
    return tuple(kept)


class _Cover(NamedTuple):
    """A sheet's own touch, and the region of another patch that it hides, in that patch's `plane_of`."""

    face: Interface
    region: shapely.Geometry


class _Sheets:
    """Finds the thin objects that lie inside a patch."""

    def __init__(
        self,
        interfaces: Sequence[Interface],
        thin: set[str],
        pieces: Mapping[str, list[Piece]],
        tolerance: float,
    ) -> None:
        self._pieces = pieces
        self._tolerance = tolerance
        self._is_convex = cache(lambda name: is_convex(self._owner(name), tolerance))
        self._on_thin: dict[str, list[_Touch]] = defaultdict(list)
        self._between: dict[tuple[str, str], list[_Touch]] = defaultdict(list)
        for face in interfaces:
            for name, other, sense in ((face.first, face.second, 1), (face.second, face.first, -1)):
                if other in thin:
                    touch = _Touch(face, other, sense * face.normal)
                    self._on_thin[name].append(touch)
                    self._between[name, other].append(touch)

    def covers(self, face: Interface) -> Iterator[_Cover]:
        """The touches of either object with a third that lies between the two."""
        for name, other, sense in ((face.first, face.second, 1), (face.second, face.first, -1)):
            for sheet in self._on_thin.get(name, ()):
                if sheet.other == other or not self._is_along(sheet, face, sense * face.normal):
                    continue
                # Two fixed objects have no interface to say which is in front.
                both_fixed = self._owner(sheet.other).fixed and self._owner(other).fixed
                if not (both_fixed or self._lies_on(sheet, other)):
                    continue
                region = self._shared_region(face, other, sheet)
                if not region.is_empty and (not both_fixed or self._is_nearer(sheet, other, face, region)):
                    yield _Cover(sheet.face, region)

    def _is_along(self, touch: _Touch, face: Interface, normal: np.ndarray) -> bool:
        """Whether a touch faces the same way as a patch, at much the same height."""
        if touch.normal @ normal < np.cos(SETTLE):
            return False
        heights = (touch.face.points - face.points[0]) @ normal
        reach = DEEP * self._tolerance
        return bool(heights.min() <= reach and heights.max() >= -reach)

    def _lies_on(self, sheet: _Touch, other: str) -> bool:
        """Whether the back of a sheet touches the other object, right behind its front."""
        touches = self._between.get((other, sheet.other), ())
        return any(self._is_along(touch, sheet.face, -sheet.normal) for touch in touches)

    def _owner(self, name: str) -> SceneObject:
        return self._pieces[name][0].owner

    def _has_skin(self, name: str) -> bool:
        return any(map(is_skin, self._pieces[name]))

    def _shared_region(self, face: Interface, other: str, sheet: _Touch) -> shapely.Geometry:
        """Where the sheet and the other object are both at a patch. The rim of a concave face is not enough."""
        origin, axes = plane_of(face)
        patch, cover = (hull_of((own.points - origin) @ axes[:2].T) for own in (face, sheet.face))
        margin = RIM_MARGIN * self._tolerance
        is_wire = not cover.area and self._is_convex(sheet.other)
        region = patch & (cover.buffer(margin, quad_segs=2) if is_wire or not patch.area else cover)
        concave = [name for name in (sheet.other, other) if not self._is_convex(name)]
        if region.is_empty or not concave:
            return region
        window = region.buffer(margin, quad_segs=2)
        for name in concave:
            region &= footprint(self._owner(name), origin, axes, window, self._tolerance)
        is_rim = region.area <= margin * region.length / 2 and region.area < patch.area / 2
        return shapely.Polygon() if is_rim and not is_wire else region

    def _is_nearer(self, sheet: _Touch, other: str, face: Interface, region: shapely.Geometry) -> bool:
        """Seen from in front of both, the nearer surface is the one that is touched. Where they tie, a skin is."""
        origin, axes = plane_of(face)
        inside = origin + shapely.get_coordinates(region.representative_point()) @ axes[:2]
        probe = inside + LEVEL_REACH * self._tolerance * sheet.normal
        to_sheet, to_other = (
            min(abs(piece.closest(probe)[1][0]) for piece in self._pieces[name])
            for name in (sheet.other, other)
        )
        wins_ties = self._has_skin(sheet.other) and not self._has_skin(other)
        return bool(to_other - to_sheet > (-1 if wins_ties else 1) * SAME_HEIGHT * self._tolerance)


def _open_part(face: Interface, covers: list[_Cover], tolerance: float) -> Interface | None:
    """What no sheet covers of a patch. Any share of the load may be on the sheets, so it grips no better than they."""
    origin, axes = plane_of(face)
    covered = shapely.union_all(
        [cover.region.buffer(RIM_MARGIN * tolerance, quad_segs=2) for cover in covers]
    )
    left = hull_of((face.points - origin) @ axes[:2].T) - covered
    if left.is_empty:
        return None
    points = origin + shapely.get_coordinates(left) @ axes[:2]
    friction = min(face.friction, *(cover.face.friction for cover in covers))
    return replace(face, points=outline(points, as_tuple(face.normal), tolerance, 0.0), friction=friction)


def _may_be_thin(piece: Piece, tolerance: float) -> bool:
    if isinstance(piece.shape, Mesh):
        surface = piece.surface
        if not surface.convex:
            return True
        depths = dot(surface.facet_centers - surface.vertices.mean(axis=0), surface.facet_normals)
        return bool(2 * depths.min() <= DEEP * tolerance)
    if isinstance(piece.shape, Box):
        return min(piece.shape.size) <= DEEP * tolerance
    if isinstance(piece.shape, Cylinder):
        return min(piece.shape.height, 2 * piece.shape.radius) <= DEEP * tolerance
    return isinstance(piece.shape, Sphere) and 2 * piece.shape.radius <= DEEP * tolerance
