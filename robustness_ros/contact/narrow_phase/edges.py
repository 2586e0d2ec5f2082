"""An edge that bears on a parallel edge.

Where the two coincide, the least error in a pose puts either edge on a face of the other body. So the touch has a fan
of normals, and holds only the forces that friction allows about both ends of that fan. They form a narrower cone about
the middle normal. Half the fan's angle is the touch's play, which comes off its angle of friction.
"""

import math
from functools import lru_cache
from itertools import product

import numpy as np

from robustness_ros.contact.interface import Interface
from robustness_ros.contact.kernels.creases import IS_SHARP
from robustness_ros.contact.kernels.edges import ROWS, bearings
from robustness_ros.contact.kernels.polygons import lie_on
from robustness_ros.contact.narrow_phase.samples import near_creases
from robustness_ros.contact.patch import Patch
from robustness_ros.contact.piece import Piece, pieces_of
from robustness_ros.contact.tolerances import DEEP, LEVEL
from robustness_ros.contact.vectors import as_tuple
from robustness_ros.scene import Scene, Sphere

_ALL_PAIRS = 1000  # up to this many pairs of creases, trying them all beats finding the near ones


def edge_patches(a: Piece, b: Piece, known: list[Patch], tolerance: float) -> list[Patch]:
    """The lines along which two pieces meet edge on edge, away from the known patches."""
    pairs = _candidates(a, b, tolerance)
    found = bearings(a.surface.crease_rows, a.frame, b.surface.crease_rows, b.frame, pairs, tolerance)
    patches = []
    for start, end, normal, (gap, play, _) in found.reshape(-1, ROWS, 3):
        patch = Patch(np.array([start, end]), normal.copy(), gap, off_faces=True, play=play)
        if not any(_is_on(patch, other.points, other.normal, tolerance) for other in known):
            patches.append(patch)
    return patches


def friction_with_play(friction: float, play: float) -> float | None:
    """What is left of a coefficient. None if the edges slip off each other under any force."""
    if play == 0:
        return friction
    angle = math.atan(friction) - play
    return math.tan(angle) if angle > 0 else None


def scaled_friction(interface: Interface, scene: Scene, factor: float) -> float | None:
    """An interface's friction if its materials' coefficient is multiplied by a factor. None as above."""
    play = _play_of(interface, scene)
    if play == 0:
        return factor * interface.friction
    return friction_with_play(factor * scene.friction_between(interface.first, interface.second), play)


def _play_of(interface: Interface, scene: Scene) -> float:
    """Radians; 0 for any touch but that of an edge on an edge."""
    names = interface.first, interface.second
    if len(interface.points) > 2 or interface.friction >= scene.friction_between(*names):
        return 0.0
    tolerance = scene.contact_tolerance
    for a, b in product(*(pieces_of(scene.object(name), tolerance) for name in names)):
        if isinstance(a.shape, Sphere) or isinstance(b.shape, Sphere):
            continue
        for patch in edge_patches(a, b, [], tolerance):
            is_parallel = patch.normal @ interface.normal > math.cos(LEVEL)
            if is_parallel and _is_on(patch, interface.points.copy(), interface.normal, tolerance):
                return patch.play
    return 0.0


def _is_on(patch: Patch, points: np.ndarray, normal: np.ndarray, tolerance: float) -> bool:
    """Whether the middle of a line is at another touch."""
    middle = patch.points.mean(axis=0, keepdims=True)
    return bool(lie_on(middle, points, as_tuple(normal), DEEP * tolerance, DEEP * tolerance)[0])


def _candidates(a: Piece, b: Piece, tolerance: float) -> np.ndarray:
    """(2, N) pairs of creases. On a fine mesh, only the rims of flat faces count: the rest are a scan's bumps."""
    counts = len(a.surface.creases), len(b.surface.creases)
    if math.prod(counts) <= _ALL_PAIRS:
        return _all_pairs(*counts)
    first, second = (
        kinds[:, IS_SHARP] & (kinds[:, 0] | kinds[:, 1])
        for kinds in (a.surface.crease_kinds, b.surface.crease_kinds)
    )
    if not (first.any() and second.any()):
        return _all_pairs(0, 0)
    pairs = near_creases(a, b, tolerance)
    return np.ascontiguousarray(pairs[:, first[pairs[0]] & second[pairs[1]]])


@lru_cache(maxsize=64)
def _all_pairs(first: int, second: int) -> np.ndarray:
    return np.indices((first, second), dtype=np.int64).reshape(2, -1)
