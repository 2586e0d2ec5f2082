"""All the patches between two objects."""

import numpy as np

from robustness_ros.contact.narrow_phase.curved import on_true_cylinders, sphere_depth, sphere_patches
from robustness_ros.contact.narrow_phase.faces import face_patches, patches_on_facet, trust_in
from robustness_ros.contact.narrow_phase.features import feature_patches
from robustness_ros.contact.narrow_phase.overlap import convex_depth, facet_separations, mesh_depth
from robustness_ros.contact.patch import Patch, tidied
from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import DEEP
from robustness_ros.errors import SceneError
from robustness_ros.scene import Sphere


class OverlapError(SceneError):
    """Two objects reach into each other by well more than the contact tolerance."""


def patches_between(near: list[tuple[Piece, Piece]], tolerance: float) -> list[Patch]:
    """The patches of two objects, from the pairs of their pieces that are near. Normals point into the first."""
    patches: list[Patch] = []
    balls: dict[tuple[Piece, bool], list[Piece]] = {}
    for a, b in near:
        if isinstance(a.shape, Sphere) or isinstance(b.shape, Sphere):
            ball, other = (a, b) if isinstance(a.shape, Sphere) else (b, a)
            _require_shallow(sphere_depth(ball, other), a, b, tolerance)
            balls.setdefault((ball, ball is a), []).append(other)
        else:
            patches += [on_true_cylinders(patch, a, b) for patch in _polyhedral_patches(a, b, tolerance)]
    for (ball, is_first), others in balls.items():
        patches += [
            patch if is_first else patch.flipped() for patch in sphere_patches(ball, others, tolerance)
        ]
    return tidied(patches, tolerance)


def _polyhedral_patches(a: Piece, b: Piece, tolerance: float) -> list[Patch]:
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
    both_convex = a.surface.convex and b.surface.convex
    for piece, facet, other in sorted(planes, key=lambda plane: trust_in(*plane[:2])):
        if found := patches_on_facet(piece, facet, other, np.arange(len(other.surface.faces)), tolerance):
            return found if piece is b else [patch.flipped() for patch in found]

    if not planes:
        depth = convex_depth(a, b) if both_convex else mesh_depth(a, b, tolerance)
        _require_shallow(depth, a, b, tolerance)
        if depth < -tolerance:
            return []
    patches = face_patches(a, b, tolerance)
    return patches + feature_patches(a, b, patches, tolerance)


def _require_shallow(depth: float, a: Piece, b: Piece, tolerance: float) -> None:
    if depth > DEEP * tolerance:
        exact = all(isinstance(piece.shape, Sphere) or piece.surface.convex for piece in (a, b))
        raise OverlapError(
            f"{a.owner.name!r} and {b.owner.name!r} overlap by {'' if exact else 'at least '}{millimetres(depth)}, "
            f"well past the contact tolerance of {millimetres(tolerance)}. Correct their poses or sizes, "
            "or raise contact_tolerance if the poses are that noisy."
        )


def millimetres(length: float) -> str:
    """A length in metres, as text for a message."""
    return f"{float(f'{1000 * length:.3g}'):g} mm"
