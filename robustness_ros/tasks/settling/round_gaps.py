"""Gaps at the true surface of a sphere, or of a cylinder's side. Facets would give either a flat foot.

Both are a `Round`: a middle, an axis, half a length and a radius. A sphere has no axis and no length.
"""

import numpy as np

from robustness_ros.compiled_vectors import Vector, across, dot, minus, norm, plus, read, unit
from robustness_ros.compiling import compiled_step
from robustness_ros.tasks.settling.columns import BENT, OUTWARD
from robustness_ros.tasks.settling.tolerances import PARALLEL, ROUNDING
from robustness_ros.tasks.settling.triangles import corners_of, depths, inward, note

Round = tuple[Vector, Vector, float, float]

# Sine by which a cylinder's normal at an edge may lean over the face, which it may yet lie on.
_TOWARD_FACE = 0.15


@compiled_step
def round_on_triangle(body: Round, triangles: np.ndarray, row: int, found: np.ndarray) -> int:
    """The gaps to a triangle's face and to its creases. Returns their count."""
    middle, axis, half, radius = body
    corners, normal, count = corners_of(triangles, row), read(triangles, row, OUTWARD), 0
    edges, sideways = inward(corners, normal), across(normal, axis)
    for end in range(2 if half else 1):
        point = plus(plus(middle, half * (2 * end - 1), axis), -radius, unit(sideways))
        if norm(sideways) > 1 - PARALLEL and min(depths(corners, edges, point)) >= -ROUNDING * radius:
            count = note(found, count, point, normal, dot(minus(point, corners[0]), normal), 0.0)
    for k in range(3):
        if not triangles[row, BENT + k]:
            continue
        start, span = minus(corners[k], middle), minus(corners[(k + 1) % 3], corners[k])
        shares = _nearest_shares(start, span, axis, half)
        for share in shares:
            offset = plus(start, share, span)
            away = unit(across(minus(middle, plus(middle, 1.0, offset)), axis))
            width = norm(across(offset, axis)) - radius
            outside = dot(away, normal) > 0 and dot(away, edges[k]) <= (_TOWARD_FACE if half else 0.0)
            under_cap = half > 0 and width < min(abs(dot(offset, axis)) - half, 0.0) and shares[1] < 0
            if share >= 0 and outside and not under_cap:
                count = note(found, count, plus(plus(middle, 1.0, offset), width, away), away, width, 0.0)
    return count


@compiled_step
def round_on_round(first: Round, second: Round, found: np.ndarray) -> int:
    """The gaps between two round surfaces. If only one is a sphere, it must be the second."""
    middle, axis, half, radius = first
    start, span = (
        minus(plus(second[0], -second[2], second[1]), middle),
        plus((0.0, 0.0, 0.0), 2 * second[2], second[1]),
    )
    shares, count = _nearest_shares(start, span, axis, half), 0
    for share in shares:
        offset = plus(start, share, span)
        toward = unit(across(offset, axis))
        # Where the way between the axes is not square to both, a rim is nearer than the side.
        if share >= 0 and dot(toward, second[1]) ** 2 <= 1 - PARALLEL**2:
            point = plus(plus(middle, dot(offset, axis), axis), radius, toward)
            width = norm(across(offset, axis)) - radius - second[3]
            count = note(found, count, point, minus((0.0, 0.0, 0.0), toward), width, 0.0)
    return count


@compiled_step
def _nearest_shares(start: Vector, span: Vector, axis: Vector, half: float) -> Vector:
    """Where along a segment it is nearest to an axis through the origin, within half a length of that origin.

    A segment that runs along the axis also gives the two ends of that stretch. A share of -1 stands for none.
    """
    height, rise, low, high = dot(start, axis), dot(span, axis), 0.0, 1.0
    if abs(rise) > ROUNDING * half:
        ends = (-half - height) / rise, (half - height) / rise
        low, high = max(low, min(ends)), min(high, max(ends))
    elif abs(height) > half:
        high = -1.0
    if high - low <= ROUNDING:
        return -1.0, -1.0, -1.0
    drift = across(span, axis)
    nearest = min(max(-dot(start, drift) / (dot(drift, drift) + 1e-300), low), high)
    return (nearest, low, high) if abs(rise) > PARALLEL * norm(span) else (nearest, -1.0, -1.0)
