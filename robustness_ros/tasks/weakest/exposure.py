"""The pushes on what is exposed of an object: not under a contact, and not inside another of its parts.

Where it is unclear whether surface is exposed, it counts as exposed, which can only lower an answer.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
import shapely

from robustness_ros.contact import Interface
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.piece import Piece, pieces_of
from robustness_ros.contact.proximity import within_bounds
from robustness_ros.contact.tolerances import DEEP, LEVEL, OUTLINE, SHARP
from robustness_ros.contact.vectors import tangents
from robustness_ros.scene import Cylinder, SceneObject, Shape, Sphere
from robustness_ros.tasks.weakest.pushes import ROUND, Pushes, pushes_on

_JOINT = 1e-4  # share of a shape's size. Two parts this close are joined, and hide each other's surface


@dataclass(frozen=True, eq=False)
class _Cover:
    """Something convex that lies on a surface. It hides `rows` of some pushes, to within `margin` metres.

    `outline` takes a point and a normal to the (K, 3) corners of what it hides of that plane; none if unclear.
    """

    rows: np.ndarray
    margin: float
    outline: Callable[[np.ndarray, np.ndarray], np.ndarray]


class _SurfacePushes:
    """A shape's pushes in its own frame, with facets numbered through all of its parts."""

    def __init__(self, shape: Shape) -> None:
        self._pieces = pieces_of(SceneObject("body", shape, fixed=True), np.inf)
        sets = [_placed(pushes_on(piece.shape), piece) for piece in self._pieces]
        self._starts = np.cumsum([0, *(one.facets.max() + 1 for one in sets)])
        self.pushes = Pushes.joined(
            [
                replace(one, facets=np.where(one.facets == ROUND, ROUND, one.facets + start))
                for one, start in zip(sets, self._starts, strict=False)
            ]
        )
        self._sizes = np.bincount(self.pushes.facets + 1)[1:]
        step = _JOINT * np.ptp(self.pushes.points, axis=0).max()
        solids = [piece for piece in self._pieces if len(self._pieces) > 1 and _is_solid(piece)]
        self._joints = [_joint(piece, self.pushes, step) for piece in solids]

    def exposed(self, contacts: list[_Cover]) -> tuple[np.ndarray, list[Pushes]]:
        """Which of the pushes stay, and new ones at the corners of what is left of partly covered facets."""
        facets = self.pushes.facets
        gone = np.zeros(len(self._sizes) + 1, dtype=bool)
        covers = [(cover, facets[cover.rows]) for cover in self._joints + contacts if len(cover.rows)]
        touched = gone.copy()
        for _, own in covers:
            counts = np.bincount(own + 1, minlength=len(gone))[1:]
            gone[:-1] |= counts == self._sizes
            touched[:-1] |= counts > 0
        added = []
        for facet in np.flatnonzero(touched & ~gone).tolist():
            if (left := self._remainder(facet, [cover for cover, own in covers if facet in own])) is not None:
                gone[facet] = True
                added.append(left)
        return ~gone[facets], added

    def _remainder(self, facet: int, covers: list[_Cover]) -> Pushes | None:
        """None for a facet that is too small to be worth cutting."""
        number = int(np.searchsorted(self._starts, facet, side="right")) - 1
        piece = self._pieces[number]
        index = facet - self._starts[number]
        if not (isinstance(piece.shape, Cylinder) or piece.surface.broad[index]):
            return None
        own = self.pushes.part(self.pushes.facets == facet)
        origin = own.points[0]
        normal = own.normals[0]
        plane = tangents(own.normals[0])
        whole = hull_of((own.stand_ins - origin) @ plane.T)
        if not piece.surface.convex:
            triangles = piece.to_scene(piece.surface.triangles[piece.surface.facet_of == index])
            whole = shapely.union_all(shapely.polygons((triangles - origin) @ plane.T))
        left = whole
        margin = max(cover.margin for cover in covers)
        margin += np.abs(own.stand_ins - own.points).max() * 2
        for corners in (cover.outline(origin, normal) for cover in covers):
            if len(corners):
                left = left.difference(
                    hull_of((corners - origin) @ plane.T).buffer(margin, join_style="mitre")
                )
        # The margin does away with slivers. What survives gets it back.
        left = left.buffer(margin, join_style="mitre").intersection(whole).convex_hull
        return Pushes.at(origin + corners_of(left) @ plane, normal, facet)


def exposed_pushes(item: SceneObject, interfaces: tuple[Interface, ...], tolerance: float) -> Pushes:
    """In the scene frame. The weakest push on an object with these contacts is among them."""
    kept, added = _exposed(item, interfaces, tolerance)
    pushes = _surface_pushes(item.shape).pushes
    found = Pushes.joined([pushes.part(kept), *added]) if added else pushes.part(kept)
    return (found if len(found.points) else pushes).moved(item.pose)


@lru_cache(maxsize=256)
def _surface_pushes(shape: Shape) -> _SurfacePushes:
    return _SurfacePushes(shape)


@lru_cache(maxsize=1024)
def _exposed(
    item: SceneObject, interfaces: tuple[Interface, ...], tolerance: float
) -> tuple[np.ndarray, list[Pushes]]:
    surface_pushes = _surface_pushes(item.shape)
    return surface_pushes.exposed(
        [_contact(item, face, tolerance) for face in interfaces if len(face.points) > 2]
    )


@lru_cache(maxsize=4096)
def _contact(item: SceneObject, interface: Interface, tolerance: float) -> _Cover:
    pushes = _surface_pushes(item.shape).pushes
    corners = (interface.points - item.position) @ item.pose.rotation
    outward = interface.normal @ item.pose.rotation * (-1 if interface.first == item.name else 1)
    rows = np.flatnonzero(pushes.normals @ outward > np.cos(SHARP))
    offsets = pushes.points[rows] - corners[0]
    plane = tangents(outward).T
    patch = hull_of((corners - corners[0]) @ plane)
    near = np.abs(offsets @ outward) <= DEEP * tolerance
    # A round patch was reduced to a polygon, which lies a little inside it.
    margin = tolerance + 2 * OUTLINE * np.sqrt(patch.area) * (len(corners) > 8)
    covered = shapely.distance(patch, shapely.points(offsets[near] @ plane)) <= margin
    return _Cover(
        rows[near][covered], margin, lambda _, normal: corners[: len(corners) * _flush(normal, outward)]
    )


def _flush(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(first @ second > np.cos(2 * LEVEL))


def _is_solid(piece: Piece) -> bool:
    return isinstance(piece.shape, Sphere | Cylinder) or piece.surface.convex


def _joint(piece: Piece, pushes: Pushes, step: float) -> _Cover:
    probes = pushes.points + step * pushes.normals
    rows = np.flatnonzero(within_bounds(piece, probes, step))
    inside = piece.closest(probes[rows])[1] < step / 2 if len(rows) else np.zeros(0, dtype=bool)
    return _Cover(rows[inside], step, partial(_section, piece, step))


def _section(piece: Piece, step: float, origin: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """(K, 3) where a convex piece's edges cross a plane, a step above it."""
    ends = piece.vertices[piece.surface.edges]
    heights = (ends - origin) @ normal - step
    crossing = (heights[:, 0] < 0) & (heights[:, 1] >= 0)
    ends = ends[crossing]
    heights = heights[crossing]
    return ends[:, 0] + (ends[:, 1] - ends[:, 0]) * heights[:, :1] / (heights[:, :1] - heights[:, 1:])


def _placed(pushes: Pushes, piece: Piece) -> Pushes:
    points = piece.to_scene(pushes.points)
    stand_ins = piece.to_scene(pushes.stand_ins)
    return replace(pushes, points=points, normals=pushes.normals @ piece.rotation.T, stand_ins=stand_ins)
