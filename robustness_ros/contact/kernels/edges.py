"""Edges of two bodies that lie along each other, as at the top of two cards that lean together."""

import math

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, minus, plus, put, row, times, unit
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.kernels.frames import to_parent
from robustness_ros.contact.tolerances import (
    DEEP,
    LEVEL,
    LEVEL_REACH,
    MOST_PLAY,
    RIM_MARGIN,
    SETTLE,
    SHARP,
    TIED_EDGES,
)

ROWS = 4  # for each bearing: its two ends, its normal, and its gap with its play


@compiled
def bearings(
    first: np.ndarray,
    first_frame: np.ndarray,
    second: np.ndarray,
    second_frame: np.ndarray,
    pairs: np.ndarray,
    tolerance: float,
) -> np.ndarray:
    """(ROWS N, 3) for those of (2, M) pairs of creases that bear on each other. Normals point into the first.

    Each body comes as its surface's `crease_rows`, and its frame.
    """
    found = np.empty((ROWS * pairs.shape[1], 3))
    count = 0
    for k in range(pairs.shape[1]):
        own = _placed(first, first_frame, pairs[0, k])
        other = _placed(second, second_frame, pairs[1, k])
        along = unit(minus(other[1], other[0]))
        parallel = abs(dot(along, unit(minus(own[1], own[0]))))
        if parallel < math.cos(SETTLE):
            continue
        normal, play = _parting_normals(own[2], own[3], other[2], other[3], along)
        if not LEVEL / 2 <= play <= MOST_PLAY:  # With less, two faces lie flat on each other.
            continue
        start, end = _beside(minus(own[0], other[0]), minus(own[1], other[0]), minus(other[1], other[0]))
        if dot(minus(end, start), along) <= 2 * RIM_MARGIN * tolerance:
            continue
        reach = LEVEL_REACH * tolerance if parallel > math.cos(LEVEL) else tolerance
        sideways = cross(along, normal)
        low, high = _within_reach(start, end, normal, sideways, reach)
        near = plus(start, low, minus(end, start))
        far = plus(start, high, minus(end, start))
        gap, past = _closest(near, far, normal, sideways, play)
        if low > high or not -DEEP * tolerance <= gap <= tolerance:
            continue
        if abs(past) > TIED_EDGES * tolerance:  # and so on a face
            normal = unit(plus(normal, math.copysign(math.tan(play), past), sideways))
            play = 0.0
        put(found, count, _midway(other[0], along, near))
        put(found, count + 1, _midway(other[0], along, far))
        put(found, count + 2, normal)
        put(found, count + 3, (gap, play, 0.0))
        count += ROWS
    return found[:count]


@compiled_step
def _placed(creases: np.ndarray, frame: np.ndarray, index: int) -> tuple[Vector, Vector, Vector, Vector]:
    """A crease's start and end, and the normals of its two faces, in the frame's parent."""
    return (
        to_parent(frame, row(creases, 4 * index), 1.0),
        to_parent(frame, row(creases, 4 * index + 1), 1.0),
        to_parent(frame, row(creases, 4 * index + 2), 0.0),
        to_parent(frame, row(creases, 4 * index + 3), 0.0),
    )


@compiled_step
def _parting_normals(
    own_left: Vector, own_right: Vector, other_left: Vector, other_right: Vector, along: Vector
) -> tuple[Vector, float]:
    """The planes through two edges that part their bodies form a fan: its middle normal, and half its angle.

    The angle is negative if there is no such plane, or if either edge is blunt.
    """
    outward = unit(plus(other_left, 1.0, other_right))
    sideways = cross(along, outward)
    own_half = math.acos(max(min(dot(own_left, own_right), 1.0), -1.0)) / 2
    other_half = math.acos(max(min(dot(other_left, other_right), 1.0), -1.0)) / 2
    if min(own_half, other_half) < SHARP / 2:
        return outward, -1.0
    own_outward = plus(own_left, 1.0, own_right)
    turn = math.atan2(-dot(own_outward, sideways), -dot(own_outward, outward))
    low = max(-other_half, turn - own_half)
    high = min(other_half, turn + own_half)
    middle = (low + high) / 2
    return unit(plus(outward, math.tan(middle), sideways)), (high - low) / 2


@compiled_step
def _beside(start: Vector, end: Vector, span: Vector) -> tuple[Vector, Vector]:
    """The stretch of an edge that runs beside another, which goes from the origin to `span`.

    Its ends are in the other's order, unless there is no such stretch.
    """
    first = dot(start, span) / dot(span, span)
    last = dot(end, span) / dot(span, span)
    low = max(min(first, last), 0.0)
    high = min(max(first, last), 1.0)
    step = times(minus(end, start), 1 / (last - first))
    return plus(start, low - first, step), plus(start, high - first, step)


@compiled_step
def _within_reach(
    near: Vector, far: Vector, normal: Vector, sideways: Vector, reach: float
) -> tuple[float, float]:
    """From the offsets of a stretch's ends from the other edge, the shares of it between which it is within reach."""
    low = 0.0
    high = 1.0
    for direction in (normal, sideways, times(sideways, -1.0)):
        room = reach - dot(near, direction)
        rate = dot(minus(far, near), direction)
        if room < min(rate, 0.0):
            return 1.0, 0.0
        if room < rate:
            high = min(high, room / rate)
        elif room < 0:
            low = max(low, room / rate)
    return low, high


@compiled_step
def _closest(near: Vector, far: Vector, normal: Vector, sideways: Vector, play: float) -> tuple[float, float]:
    """The gap, and how far past the other edge a stretch lies, where it is closest. The sign says on which side."""
    gap = np.inf
    past = 0.0
    crosses = dot(near, sideways) * dot(far, sideways) < 0
    crossing = dot(near, sideways) / dot(minus(near, far), sideways) if crosses else 0.0
    for share in (0.0, 1.0, crossing):
        offset = plus(near, share, minus(far, near))
        ahead = dot(offset, normal)
        aside = dot(offset, sideways)
        # To the outermost plane of the fan on that side.
        distance = ahead * math.cos(play) + abs(aside) * math.sin(play)
        if distance < gap:
            gap = distance
            past = math.copysign(max(abs(aside) - max(ahead, 0.0) * math.tan(play), 0.0), aside)
    return gap, past


@compiled_step
def _midway(origin: Vector, along: Vector, offset: Vector) -> Vector:
    """Between a point, at an offset from a line's origin, and that line."""
    return plus(plus(origin, 0.5, offset), dot(offset, along) / 2, along)
