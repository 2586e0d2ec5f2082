"""All the patches between two objects."""

import math

import numpy as np

from robustness_ros.contact.narrow_phase.convex import convex_patches
from robustness_ros.contact.narrow_phase.curved import (
    ball_on_primitive,
    on_true_cylinders,
    sphere_depth,
    sphere_patches,
)
from robustness_ros.contact.narrow_phase.edges import edge_patches
from robustness_ros.contact.narrow_phase.faces import face_patches, patches_on_facet, trust_in
from robustness_ros.contact.narrow_phase.features import feature_patches
from robustness_ros.contact.narrow_phase.overlap import (
    OverlapError,
    facet_separations,
    mesh_depth,
    millimetres,
    require_shallow,
)
from robustness_ros.contact.patch import Patch, tidied
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import DEEP, DEEPEST_POINT, LEVEL
from robustness_ros.scene import Mesh, Sphere

__all__ = ["OverlapError", "millimetres", "patches_between"]


def patches_between(near: list[tuple[Piece, Piece]], tolerance: float) -> list[Patch]:
    """The patches of two objects, from the pairs of their pieces that are near. Normals point into the first."""
    found: list[tuple[Piece, Piece, Patch]] = []
    balls: dict[tuple[Piece, bool], list[Piece]] = {}
    for a, b in near:
        if isinstance(a.shape, Sphere) or isinstance(b.shape, Sphere):
            ball, other = (a, b) if isinstance(a.shape, Sphere) else (b, a)
            if len(near) == 1 and not isinstance(other.shape, Mesh):
                return ball_on_primitive(a, b, tolerance)
            require_shallow(sphere_depth(ball, other), a, b, tolerance)
            balls.setdefault((ball, ball is a), []).append(other)
        elif a.surface.convex and b.surface.convex:
            patches = convex_patches(a, b, tolerance)
            if len(near) == 1:
                return patches
            found += [(a, b, patch) for patch in patches]
        else:
            found += [(a, b, on_true_cylinders(patch, a, b)) for patch in mesh_patches(a, b, tolerance)]
    patches = [patch for a, b, patch in found if not _is_on_seam(a, b, patch, found, tolerance)]
    for (ball, is_first), others in balls.items():
        patches += [
            patch if is_first else patch.flipped() for patch in sphere_patches(ball, others, tolerance)
        ]
    return tidied(patches, tolerance)


def mesh_patches(a: Piece, b: Piece, tolerance: float) -> list[Patch]:
    """The patches of two pieces of any shape, from their triangles."""
    # A facet of a convex piece with the whole other piece above it settles the pair, if they touch on it.
    planes = []
    for piece, other in ((b, a), (a, b)):
        if piece.surface.convex:
            separations = facet_separations(piece, other)
            if separations.max() > tolerance:
                return []
            planes += [
                (piece, int(facet), other) for facet in np.flatnonzero(separations >= -DEEP * tolerance)
            ]
    for piece, facet, other in sorted(planes, key=lambda plane: trust_in(*plane[:2])):
        if found := patches_on_facet(piece, facet, other, other.surface.arrays.members, tolerance):
            return found if piece is b else [patch.flipped() for patch in found]
    if not planes:
        require_shallow(mesh_depth(a, b, tolerance), a, b, tolerance)
    patches = face_patches(a, b, tolerance)
    patches += feature_patches(a, b, patches, tolerance)
    return patches + edge_patches(a, b, patches, tolerance)


def _is_on_seam(
    a: Piece, b: Piece, patch: Patch, found: list[tuple[Piece, Piece, Patch]], tolerance: float
) -> bool:
    """Whether a touch is with the edge of a part that lies flush with the next, on which the body really rests."""
    for first, second, closer in found if patch.off_faces else ():
        cosine = patch.normal @ closer.normal
        if (first is a) != (second is b) and closer.gap <= patch.gap and 0 < cosine < math.cos(LEVEL):
            rise = (patch.points[0] - closer.points[0]) @ closer.normal * (1 if first is a else -1)
            if rise - (patch.gap * cosine - closer.gap) / 2 <= DEEPEST_POINT * tolerance:
                return True
    return False
