"""The corners of an object's exposed surface.

The inverse of the robustness is convex over a flat face, so the weakest point is a corner of what is exposed.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from robustness_ros.contact import Interface
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.proximity import within_bounds
from robustness_ros.contact.tolerances import DEEP, ROUNDING, SHARP
from robustness_ros.contact.vectors import tangents
from robustness_ros.scene import SceneObject, Shape
from robustness_ros.statics.equilibrium_method import equal_rows
from robustness_ros.tasks.skin import skin_of

_RESOLUTION = 9  # samples along a side; a face's own corners are always among them
_JOINT = 1e-4  # share of a shape's size. Two parts this close are joined, and hide each other's surface


@dataclass(frozen=True, eq=False)
class _Faces:
    """A shape's surface samples in its own frame, grouped by normal."""

    vertices: np.ndarray  # (V, 3)
    normals: np.ndarray  # (V, 3)
    face_of: np.ndarray  # (V,)
    is_corner: np.ndarray  # (V,) of its whole face


@lru_cache(maxsize=1024)
def exposed_corners(
    item: SceneObject, interfaces: tuple[Interface, ...], tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """(N, 3) points and inward directions, among which is the weakest of an object with these contacts."""
    faces = _faces_of(item.shape)
    vertices, normals = item.pose.apply(faces.vertices), faces.normals @ item.pose.rotation.T
    exposed = np.ones(len(vertices), dtype=bool)
    for interface in interfaces:
        outward = interface.normal * (-1 if interface.first == item.name else 1)
        offsets, plane = vertices - interface.points[0], tangents(outward).T
        near = np.flatnonzero(
            (normals @ outward > np.cos(SHARP)) & (np.abs(offsets @ outward) <= DEEP * tolerance)
        )
        patch = hull_of((interface.points - interface.points[0]) @ plane).buffer(tolerance, quad_segs=1)
        exposed[near[shapely.intersects_xy(patch, *(offsets[near] @ plane).T)]] = False
    kept = faces.is_corner & (exposed if exposed.any() else True)
    for face in np.unique(faces.face_of[faces.is_corner & ~kept]):
        kept[_corners(faces.vertices, faces.normals, np.flatnonzero(exposed & (faces.face_of == face)))] = (
            True
        )
    return vertices[kept], -normals[kept]


@lru_cache(maxsize=256)
def _faces_of(shape: Shape) -> _Faces:
    body = SceneObject("body", shape, fixed=True)
    skin = skin_of(body, _RESOLUTION)
    outside = ~_hidden(body, skin.vertices, skin.normals)
    vertices, normals = skin.vertices[outside], skin.normals[outside]
    face_of, is_corner = np.zeros(len(vertices), dtype=int), np.zeros(len(vertices), dtype=bool)
    for face, rows in enumerate(equal_rows(normals.round(9))):
        face_of[rows], is_corner[_corners(vertices, normals, rows)] = face, True
    return _Faces(vertices, normals, face_of, is_corner)


def _hidden(body: SceneObject, vertices: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """Which samples of one part lie against or inside another. Those along a joint's rim stay."""
    step, pieces = _JOINT * np.ptp(vertices, axis=0).max(), pieces_of(body, np.inf)
    probes, hidden = vertices + step * normals, np.zeros(len(vertices), dtype=bool)
    for piece in pieces if len(pieces) > 1 else ():
        rows = np.flatnonzero(within_bounds(piece, probes, 0.0))
        if len(rows) and piece.surface.convex:
            hidden[rows[piece.closest(probes[rows])[1] < -step / 2]] = True
    return hidden


def _corners(vertices: np.ndarray, normals: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Of some samples that share a normal, those at the corners of their hull, seen along it."""
    if len(rows) <= 2:
        return rows
    places = (vertices[rows] - vertices[rows[0]]) @ tangents(normals[rows[0]]).T
    corners = corners_of(hull_of(places).simplify(ROUNDING**1.5 * np.abs(places).max()))
    return rows[np.abs(places - corners[:, None]).sum(axis=2).argmin(axis=1)]
