"""Touches that only seem to be: those through a wall that is thinner than the contact tolerance."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from robustness_ros.contact.interface import Interface
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import DEEP, LEVEL, LEVEL_REACH, SAME_HEIGHT
from robustness_ros.contact.vectors import bounds_of, dot
from robustness_ros.scene import Box, Cylinder, Mesh


def without_hidden(
    interfaces: Sequence[Interface], pieces: Mapping[str, list[Piece]], tolerance: float
) -> tuple[Interface, ...]:
    """A cube in a bin that is drawn as one skin touches the bin, and not the table under it."""
    thin = {name for name, own in pieces.items() if any(_may_be_thin(piece, tolerance) for piece in own)}
    if not thin:
        return tuple(interfaces)
    # By object: each of its interfaces, the other object, and the normal toward itself.
    touches: dict[str, list[tuple[Interface, str, np.ndarray]]] = defaultdict(list)
    for face in interfaces:
        touches[face.first].append((face, face.second, face.normal))
        touches[face.second].append((face, face.first, -face.normal))
    hidden = {
        face
        for own in touches.values()
        for cover, wall, normal in own
        if wall in thin
        for face, other, its_normal in own
        if other != wall
        and normal @ its_normal > np.cos(LEVEL)
        and _is_behind(face, pieces[other], cover, pieces[wall], normal, tolerance)
    }
    return tuple(face for face in interfaces if face not in hidden)


def _may_be_thin(piece: Piece, tolerance: float) -> bool:
    if isinstance(piece.shape, Mesh):
        surface = piece.surface
        if not surface.convex:
            return True
        depths = dot(surface.facet_centers - surface.vertices.mean(axis=0), surface.facet_normals)
        return bool(2 * depths.min() <= DEEP * tolerance)
    if isinstance(piece.shape, Box):
        return min(piece.shape.size) <= DEEP * tolerance
    return isinstance(piece.shape, Cylinder) and piece.shape.height <= DEEP * tolerance


def _is_behind(
    face: Interface,
    other: list[Piece],
    cover: Interface,
    wall: list[Piece],
    normal: np.ndarray,
    tolerance: float,
) -> bool:
    """Whether the wall covers all of a patch, and is nearer than the other object. Where they tie, a skin is."""
    (lower, upper), reach = bounds_of(cover.points), LEVEL_REACH * tolerance
    if ((face.points < lower - reach) | (face.points > upper + reach)).any():
        return False
    # Seen from in front of both, the nearer surface is the one that is touched.
    points = np.vstack([face.points, face.points.mean(axis=0)]) + reach * normal
    to_wall, to_other = (
        np.min([np.abs(piece.closest(points)[1]) for piece in pieces], axis=0) for pieces in (wall, other)
    )
    wins_ties = _has_skin(wall) and not _has_skin(other)
    return bool((to_other - to_wall > (-1 if wins_ties else 1) * SAME_HEIGHT * tolerance).all())


def _has_skin(pieces: list[Piece]) -> bool:
    return any(isinstance(piece.shape, Mesh) and piece.surface.sides is not None for piece in pieces)
