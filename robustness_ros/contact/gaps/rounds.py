"""Gaps at the true surface of a sphere, or of a cylinder's side. Facets would give either a flat foot."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import Vector, across, dot, minus, norm, plus, times, unit
from robustness_ros.compiling import compiled_step
from robustness_ros.contact.gaps.frames import Frame
from robustness_ros.contact.gaps.records import CYLINDER, SPHERE, Record, note, vector
from robustness_ros.contact.gaps.tolerances import PARALLEL, ROUNDING
from robustness_ros.contact.gaps.triangles import corners_of, depths, inward

# Sine by which a cylinder's normal at an edge may lean over the face, which it may yet lie on.
_TOWARD_FACE = 0.15


class Round(NamedTuple):
    """A cylinder's side, or a sphere, which has no axis and no length."""

    middle: Vector
    axis: Vector
    half_length: float
    radius: float


@compiled_step
def is_round(piece: Record) -> bool:
    return piece["kind"] in (CYLINDER, SPHERE)


@compiled_step
def round_of(piece: Record, frame: Frame) -> Round:
    long = 1.0 if piece["kind"] == CYLINDER else 0.0
    return Round(frame.origin, times(frame.axes[2], long), piece["half"][2] * long, piece["half"][0])


@compiled_step
def round_on_triangle(body: Round, triangle: Record, found: np.ndarray) -> int:
    """The gaps to a triangle's face and to its creases. Returns their count."""
    middle, axis, half, radius = body
    corners = corners_of(triangle)
    normal = vector(triangle["outward"])
    edges = inward(corners, normal)
    sideways = across(normal, axis)
    count = 0
    for end in range(2 if half else 1):
        point = plus(plus(middle, half * (2 * end - 1), axis), -radius, unit(sideways))
        if norm(sideways) > 1 - PARALLEL and min(depths(corners, edges, point)) >= -ROUNDING * radius:
            count = note(found, count, point, normal, dot(minus(point, corners[0]), normal), False)
    for k in range(3):
        if not triangle["bent"][k]:
            continue
        start = minus(corners[k], middle)
        span = minus(corners[(k + 1) % 3], corners[k])
        shares = _nearest_shares(start, span, axis, half)
        for share in shares:
            offset = plus(start, share, span)
            away = unit(across(minus(middle, plus(middle, 1.0, offset)), axis))
            width = norm(across(offset, axis)) - radius
            outside = dot(away, normal) > 0 and dot(away, edges[k]) <= (_TOWARD_FACE if half else 0.0)
            under_cap = half > 0 and width < min(abs(dot(offset, axis)) - half, 0.0) and shares[1] < 0
            if share >= 0 and outside and not under_cap:
                count = note(found, count, plus(plus(middle, 1.0, offset), width, away), away, width, False)
    return count


@compiled_step
def round_on_round(first: Round, second: Round, found: np.ndarray) -> int:
    """The gaps between two round surfaces. If only one is a sphere, it must be the second."""
    middle, axis, half, radius = first
    start = minus(plus(second.middle, -second.half_length, second.axis), middle)
    span = times(second.axis, 2 * second.half_length)
    count = 0
    for share in _nearest_shares(start, span, axis, half):
        offset = plus(start, share, span)
        toward = unit(across(offset, axis))
        # Where the way between the axes is not square to both, a rim is nearer than the side.
        if share >= 0 and dot(toward, second.axis) ** 2 <= 1 - PARALLEL**2:
            point = plus(plus(middle, dot(offset, axis), axis), radius, toward)
            width = norm(across(offset, axis)) - radius - second.radius
            count = note(found, count, point, times(toward, -1.0), width, False)
    return count


@compiled_step
def _nearest_shares(start: Vector, span: Vector, axis: Vector, half: float) -> Vector:
    """Where along a segment it is nearest to an axis through the origin, within half a length of that origin.

    A segment that runs along the axis also gives the two ends of that stretch. A share of -1 stands for none.
    """
    height = dot(start, axis)
    rise = dot(span, axis)
    low = 0.0
    high = 1.0
    if abs(rise) > ROUNDING * half:
        ends = (-half - height) / rise, (half - height) / rise
        low = max(low, min(ends))
        high = min(high, max(ends))
    elif abs(height) > half:
        high = -1.0
    if high - low <= ROUNDING:
        return -1.0, -1.0, -1.0
    drift = across(span, axis)
    nearest = min(max(-dot(start, drift) / (dot(drift, drift) + 1e-300), low), high)
    return (nearest, low, high) if abs(rise) > PARALLEL * norm(span) else (nearest, -1.0, -1.0)
