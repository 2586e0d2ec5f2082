"""Creases of two bodies that lie across each other."""

import math

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, plus, put, row, unit
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.kernels.frames import to_local, to_parent
from robustness_ros.contact.tolerances import COLLINEAR, DEEP, LEVEL, SETTLE

# Columns of a surface's `crease_kinds`.
IS_SHARP = 2
TELLING = 3


@compiled
def crossings(
    first: np.ndarray,
    first_kinds: np.ndarray,
    first_frame: np.ndarray,
    second: np.ndarray,
    second_kinds: np.ndarray,
    second_frame: np.ndarray,
    pairs: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """(3 N, 3) for those of (2, M) pairs of creases that touch: the point, the normal into the first, and the gap.

    Each body comes as its surface's `crease_rows` and `crease_kinds`, and its frame.
    """
    found = np.empty((3 * pairs.shape[1], 3))
    count = 0
    for k in range(pairs.shape[1]):
        i = pairs[0, k]
        j = pairs[1, k]
        start = to_parent(first_frame, row(first, 4 * i), 1.0)
        offset = plus(to_parent(second_frame, row(second, 4 * j), 1.0), -1.0, start)
        span = to_parent(first_frame, plus(row(first, 4 * i + 1), -1.0, row(first, 4 * i)), 0.0)
        other_span = to_parent(second_frame, plus(row(second, 4 * j + 1), -1.0, row(second, 4 * j)), 0.0)
        across = cross(span, other_span)
        squared = dot(across, across)
        if squared <= math.sin(SETTLE) ** 2 * dot(span, span) * dot(other_span, other_span):
            continue
        s = dot(cross(offset, other_span), across) / squared
        t = dot(cross(offset, span), across) / squared
        outward = to_parent(second_frame, plus(row(second, 4 * j + 2), 1.0, row(second, 4 * j + 3)), 0.0)
        normal = unit(plus((0.0, 0.0, 0.0), dot(across, outward), across))
        gap = -dot(offset, normal)
        if max(abs(s - 0.5), abs(t - 0.5)) > 0.5 + COLLINEAR or not -DEEP * tolerance <= gap <= tolerance:
            continue
        down = to_local(first_frame, (-normal[0], -normal[1], -normal[2]), 0.0)
        is_lowest, is_flat = _seen_along(first, first_kinds, i, down)
        is_highest, is_other_flat = _seen_along(second, second_kinds, j, to_local(second_frame, normal, 0.0))
        # Two rims that cross in the plane of a face were judged with that face, and may be a mere shared edge.
        is_judged = first_kinds[i, IS_SHARP] and second_kinds[j, IS_SHARP] and (is_flat or is_other_flat)
        if is_lowest and is_highest and not is_judged:
            for vector in (plus(plus(start, s, span), -gap / 2, normal), normal, (gap, 0.0, 0.0)):
                put(found, count, vector)
                count += 1
    return found[:count]


@compiled_step
def _seen_along(creases: np.ndarray, kinds: np.ndarray, index: int, outward: Vector) -> tuple[bool, bool]:
    """Whether a crease is the outermost of its two faces along a direction, and whether a broad one faces that way."""
    along = unit(plus(row(creases, 4 * index + 1), -1.0, row(creases, 4 * index)))
    rise = 0.0
    is_outermost = True
    is_flat = False
    for side in range(2):
        normal = row(creases, 4 * index + 2 + side)
        rise += dot(normal, outward)
        is_outermost &= (1 - 2 * side) * dot(cross(normal, along), outward) <= math.sin(LEVEL)
        is_flat |= kinds[index, side] and dot(normal, outward) > math.cos(2 * LEVEL)
    return is_outermost and rise > 0, is_flat
