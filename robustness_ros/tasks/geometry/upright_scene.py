"""A scene's geometry in upright axes, whose z is against gravity, and who is in the way of whom."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from robustness_ros.contact.gaps.vertical import Roof, gaps_between, stacked
from robustness_ros.contact.piece import Piece, pieces_of
from robustness_ros.contact.strap_paths import StrapPath
from robustness_ros.contact.surface import Surface, surface_of
from robustness_ros.contact.vectors import cross, dot, unit
from robustness_ros.scene import Box, Cylinder, Mesh, Scene, SceneObject, Sphere
from robustness_ros.tasks.transport.limits import horizontal_directions

TOUCH = 0.01  # tolerances. A gap or an overlap below this is none to speak of

_SAG = 0.02  # tolerances by which a cylinder's triangles may lie inside it
_SIDES = {Cylinder: (32, 256), Sphere: (32, 96)}  # the fewest and the most around each
_ROUGH_SIDES = 16  # of a cylinder's stand-in
_ROUGH_ABOVE = 1000  # triangles. A mesh with more gets a stand-in
_ROUGH_CELLS = 8  # along each side of that stand-in
_THINNEST = 0.8  # share of its half-thickness by which a body may be shrunk
_LONGEST_INSET = 2.0  # times the inset, the furthest that a sharp corner moves
_RIBBON = 0.5  # tolerances: the width that a strap is given, where it is in something's way
_PAIRS = 20_000  # of triangles, compared at once


class Body:
    """One piece of an object, in upright axes."""

    def __init__(self, piece: Piece, axes: np.ndarray, tolerance: float) -> None:
        self.piece = piece
        self.name = piece.owner.name
        self.axes = axes
        self._tolerance = tolerance
        self.surface = fine_surface(piece, tolerance)
        self.vertices = piece.to_scene(self.surface.vertices) @ axes.T
        self.bounds = np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)])
        self._closed = not isinstance(piece.shape, Mesh) or piece.shape.closed

    @cached_property
    def top(self) -> Roof:
        """What something can rest on."""
        return Roof.of(self.vertices[self.surface.faces], 1 if self._closed else 0)

    @cached_property
    def rough_top(self) -> Roof:
        """The same with fewer triangles, if it has many."""
        surface = rough_surface(self.surface, self.piece)
        if surface is self.surface:
            return self.top
        return Roof.of(
            (self.piece.to_scene(surface.vertices) @ self.axes.T)[surface.faces], int(self._closed)
        )

    @cached_property
    def underside(self) -> Roof:
        """What something that rises can hit."""
        return Roof.of(self.vertices[self.surface.faces], -1 if self._closed else 0)

    @cached_property
    def crown(self) -> Roof:
        """The top of the piece once shrunk by the contact tolerance, so that it slides along what it touches."""
        inset = self.piece.to_scene(_shrunk(self.surface, self._tolerance)) @ self.axes.T
        crown = Roof.of(inset[self.surface.faces], 1)
        return crown if len(crown.corners) else self.top


class UprightScene:
    """`axes` (3, 3) has the upright x, y and z as rows. `bounds` (B, 2, 3) are those of `bodies`."""

    def __init__(self, scene: Scene) -> None:
        self.tolerance = scene.contact_tolerance
        up = -unit(np.array(scene.gravity))
        self.axes = np.vstack([horizontal_directions(4, up)[:2], up])
        ordered = sorted(scene.objects, key=lambda item: item.name)
        self.bodies = [body for item in ordered for body in self.bodies_of(item)]
        self.bounds = np.array([body.bounds for body in self.bodies]).reshape(-1, 2, 3)

    def bodies_of(self, item: SceneObject) -> list[Body]:
        return [Body(piece, self.axes, self.tolerance) for piece in pieces_of(item, self.tolerance)]

    def near(self, box: np.ndarray) -> list[Body]:
        """The bodies whose bounds meet an upright (2, 3) box."""
        meet = ((self.bounds[:, 0] <= box[1]) & (self.bounds[:, 1] >= box[0])).all(axis=1)
        return [self.bodies[index] for index in np.flatnonzero(meet)]

    def in_the_way_up(self, item: SceneObject) -> list[str]:
        """The other objects that any part of this one would hit on its way straight up."""
        names: set[str] = set()
        for body in self.bodies_of(item):
            column = body.bounds + np.array([[0, 0, 0], [0, 0, np.inf]])
            for other in self.near(column):
                if other.name != item.name and other.name not in names:
                    above = other.underside.within(column)
                    if len(above.corners) and self._covers(above, body.crown):
                        names.add(other.name)
        return sorted(names)

    def straps_in_the_way_up(self, item: SceneObject, paths: Sequence[StrapPath]) -> list[int]:
        """The straps that any part of an object would hit on its way straight up. The first is number 1."""
        crowns = [body.crown for body in self.bodies_of(item)] if paths else []
        ribbons = (self._ribbon(path.points @ self.axes.T) for path in paths)
        return [
            number
            for number, ribbon in enumerate(ribbons, 1)
            if any(self._covers(ribbon, own) for own in crowns)
        ]

    def _ribbon(self, points: np.ndarray) -> Roof:
        """A narrow band along a line through (K, 3) points, as seen from above."""
        starts = points[:-1]
        ends = points[1:]
        aside = _RIBBON * self.tolerance / 2 * unit(cross(ends - starts, np.array([0.0, 0.0, 1.0])))
        halves = [
            (starts - aside, starts + aside, ends + aside),
            (ends + aside, ends - aside, starts - aside),
        ]
        return Roof.of(np.concatenate([np.stack(corners, axis=1) for corners in halves]), 0)

    def _covers(self, upper: Roof, lower: Roof) -> bool:
        i, j = stacked(upper, lower)
        rises = upper.boxes[i, 1, 2] - lower.boxes[j, 0, 2]
        order = np.argsort(-rises)[: np.count_nonzero(rises > 0)]
        return any(
            (gaps_between(upper.part(i[rows]), lower.part(j[rows]), TOUCH * self.tolerance).heights > 0).any()
            for rows in (order[start : start + _PAIRS] for start in range(0, len(order), _PAIRS))
        )


def fine_surface(piece: Piece, tolerance: float) -> Surface:
    """A piece's triangles in its own frame, close to the true surface where that is round."""
    if isinstance(piece.shape, Box | Mesh):
        return piece.surface
    assert isinstance(piece.shape, Cylinder | Sphere)
    needed = np.pi * np.sqrt(piece.shape.radius / (2 * _SAG * tolerance))
    return surface_of(piece.shape, int(np.clip(4 * np.ceil(needed / 4), *_SIDES[type(piece.shape)])))


def rough_surface(fine: Surface, piece: Piece) -> Surface:
    """A stand-in for a piece's fine surface while an item is still far from rest; often the same."""
    if isinstance(piece.shape, Cylinder):
        return surface_of(piece.shape, _ROUGH_SIDES)
    return _clustered(fine) if len(fine.faces) > _ROUGH_ABOVE else fine


@lru_cache(maxsize=256)
def _clustered(surface: Surface) -> Surface:
    """One vertex for each cell of a grid: the furthest from the middle, so that corners stay."""
    offsets = surface.vertices - surface.bounds.mean(axis=0)
    steps = np.maximum(np.ptp(surface.bounds, axis=0), surface.size / _ROUGH_CELLS) / _ROUGH_CELLS
    cells = np.unique(np.floor(offsets / steps), axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort((-dot(offsets, offsets), cells))
    faces = cells[surface.faces]
    faces = np.unique(faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)], axis=0)
    return Surface(surface.vertices[order[np.flatnonzero(np.diff(cells[order], prepend=-1))]], faces)


@lru_cache(maxsize=256)
def _shrunk(surface: Surface, distance: float) -> np.ndarray:
    """The vertices, moved so that each triangle moves inward by the distance, or by what a thin body allows."""
    corners = surface.triangles - surface.vertices.mean(axis=0)
    volume = abs(dot(corners[:, 0], cross(corners[:, 1], corners[:, 2])).sum()) / 6
    distance = min(distance, _THINNEST * volume / surface.areas.sum())
    normals = surface.normals[:, None]
    count = len(surface.vertices)
    squares = np.tile(1e-4 * np.eye(3), (count, 1, 1))
    sums = np.zeros((count, 3))
    np.add.at(squares, surface.faces, normals[..., None] * normals[:, :, None])
    np.add.at(sums, surface.faces, normals)
    moves = np.linalg.solve(squares, sums[..., None])[..., 0]
    moves /= np.maximum(np.linalg.norm(moves, axis=1, keepdims=True) / _LONGEST_INSET, 1)
    return surface.vertices - distance * moves
