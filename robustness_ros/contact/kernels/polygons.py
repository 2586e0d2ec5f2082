"""Convex polygons in a plane. Each is a (K, 3) array of corners, whose third column only comes along."""

import math

import numpy as np

from robustness_ros.compiled_vectors import Vector, plus, put, row
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.kernels.frames import plane_frame, to_local, to_parent
from robustness_ros.contact.tolerances import (
    COLLINEAR,
    MAX_PATCH_POINTS,
    OUTLINE,
    POINT_PATCH,
    ROUNDING,
)


@compiled_step
def left_of(start: Vector, end: Vector, point: Vector) -> float:
    """Twice the area of a triangle: positive if the point is left of the line from start to end."""
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])


@compiled_step
def span(a: Vector, b: Vector) -> float:
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


@compiled_step
def distance_to_segment(start: Vector, end: Vector, point: Vector) -> float:
    x = end[0] - start[0]
    y = end[1] - start[1]
    share = ((point[0] - start[0]) * x + (point[1] - start[1]) * y) / max(x * x + y * y, 1e-300)
    return span(plus(start, min(max(share, 0.0), 1.0), (x, y, 0.0)), point)


@compiled_step
def clip(polygon: np.ndarray, count: int, start: Vector, end: Vector, reach: float, spare: np.ndarray) -> int:
    """Keep what is left of a line, or within `reach` of it, of a buffer's first corners. Returns their new count."""
    offset = reach * span(start, end)
    kept = 0
    before = row(polygon, max(count - 1, 0))
    was = left_of(start, end, before) + offset
    for k in range(count):
        here = row(polygon, k)
        now = left_of(start, end, here) + offset
        if was * now < 0 and kept < len(spare):
            put(spare, kept, plus(before, was / (was - now), plus(here, -1.0, before)))
            kept += 1
        if now >= 0 and kept < len(spare):
            put(spare, kept, here)
            kept += 1
        before = here
        was = now
    for k in range(kept):
        put(polygon, k, row(spare, k))
    return kept


@compiled
def hull(places: np.ndarray, allowed: float) -> np.ndarray:
    """The corners around some places, clockwise from the outermost, less those that stand out by under `allowed`.

    This is Douglas and Peucker's choice. Places along a line give its two ends.
    """
    corners = np.empty((len(places) + 2, 3))
    count = 1
    put(corners, 1, (0.0, 0.0, 0.0))
    size = 0.0
    for k in range(2):
        anchor = row(corners, 1 - k)
        size = -1.0
        for i in range(len(places)):
            if span(anchor, row(places, i)) > size:
                size = span(anchor, row(places, i))
                put(corners, k, row(places, i))
    if size > 0:
        count = 2
    k = 0
    while k < count:
        start = row(corners, k)
        end = row(corners, (k + 1) % count)
        most = max(allowed, COLLINEAR * size) * span(start, end)
        best = -1
        for i in range(len(places) if count < len(places) else 0):
            if left_of(start, end, row(places, i)) > most:
                most = left_of(start, end, row(places, i))
                best = i
        if best < 0:
            k += 1
            continue
        for i in range(count, k + 1, -1):
            put(corners, i, row(corners, i - 1))
        put(corners, k + 1, row(places, best))
        count += 1
    # Where a side is parallel to a chord, a place in its middle may have been taken for a corner.
    put(corners, count, row(corners, 0))
    kept = 1
    for k in range(1, count):
        start = row(corners, kept - 1)
        end = row(corners, k + 1)
        if count == 2 or left_of(start, end, row(corners, k)) >= COLLINEAR * size * span(start, end) / 2:
            put(corners, kept, row(corners, k))
            kept += 1
    return corners[:kept]


@compiled
def flattened(points: np.ndarray, normal: Vector) -> tuple[np.ndarray, np.ndarray]:
    """The frame of the plane through the middle of (N, 3) points, and the points in it."""
    middle = (0.0, 0.0, 0.0)
    places = np.empty((len(points), 3))
    for k in range(len(points)):
        middle = plus(middle, 1 / len(points), plus(row(points, k), -1.0, row(points, 0)))
    plane = plane_frame(plus(middle, 1.0, row(points, 0)), normal)
    for k in range(len(points)):
        put(places, k, to_local(plane, row(points, k), 1.0))
    return plane, places


@compiled
def outline(points: np.ndarray, normal: Vector, tolerance: float, roughness: float) -> np.ndarray:
    """The corners of a patch's hull, in order and in one plane. Only they matter to a rigid body.

    The outline may move inward by `roughness` tolerances, or by a small share of the patch's width.
    """
    plane, places = flattened(points, normal)
    whole = corners = hull(places, 0.0)
    perimeter = area = 0.0
    for k in range(len(whole)):
        start = row(whole, k)
        end = row(whole, (k + 1) % len(whole))
        perimeter += span(start, end)
        area += left_of(end, start, row(whole, 0)) / 2
    if perimeter <= POINT_PATCH * tolerance:
        corners = whole[:1]
        put(corners, 0, (0.0, 0.0, 0.0))
    else:
        half_width = 2 * area / perimeter
        allowed = max(OUTLINE * half_width, roughness * min(tolerance, half_width))
        corners = hull(whole, perimeter if half_width <= ROUNDING * perimeter else allowed)
        while len(corners) > MAX_PATCH_POINTS:
            allowed *= 1.25
            corners = hull(whole, allowed)
    for k in range(len(corners)):
        put(corners, k, to_parent(plane, (corners[k, 0], corners[k, 1], 0.0), 1.0))
    return corners


@compiled
def shrunk(points: np.ndarray, normal: Vector, distance: float) -> tuple[np.ndarray, bool]:
    """A patch's corners moved inward by a distance, or by as much as leaves something; and whether by all of it."""
    plane, places = flattened(points, normal)
    corners = hull(places, 0.0)
    whole = False
    if len(corners) == 2:
        start = row(corners, 0)
        end = row(corners, 1)
        share = min(distance / span(start, end), 0.5)
        for k, along in enumerate((share, 1 - share)):
            put(corners, k, plus(start, along, plus(end, -1.0, start)))
        corners = corners[: 1 if share == 0.5 else 2]
    elif len(corners) > 2:
        left = _eroded(corners, distance)
        whole = len(left) > 0
        low, high, left = (distance, distance, left) if whole else (0.0, distance, corners)
        while high - low > 1e-3 * high:
            middle = (low + high) / 2
            tried = _eroded(corners, middle)
            low, high, left = (middle, high, tried) if len(tried) else (low, middle, left)
        corners = hull(left, 0.0)
    for k in range(len(corners)):
        put(corners, k, to_parent(plane, (corners[k, 0], corners[k, 1], 0.0), 1.0))
    return corners, whole


@compiled
def _eroded(corners: np.ndarray, distance: float) -> np.ndarray:
    count = len(corners)
    polygon = np.empty((2 * count + 4, 3))
    spare = np.empty((2 * count + 4, 3))
    for k in range(count):
        put(polygon, k, row(corners, k))
    for k in range(len(corners)):
        count = clip(polygon, count, row(corners, (k + 1) % len(corners)), row(corners, k), -distance, spare)
    return polygon[:count]


@compiled_step
def distance_to_polygon(corners: np.ndarray, point: Vector) -> float:
    """0 inside clockwise corners."""
    least = np.inf
    inside = len(corners) > 2
    for k in range(len(corners)):
        start = row(corners, k)
        end = row(corners, (k + 1) % len(corners))
        least = min(least, distance_to_segment(start, end, point))
        inside = inside and left_of(start, end, point) <= 0
    return 0.0 if inside else least


@compiled
def lie_on(points: np.ndarray, patch: np.ndarray, normal: Vector, height: float, reach: float) -> np.ndarray:
    """Which of (N, 3) points are within `height` of a patch's plane, and within `reach` of its hull."""
    plane, places = flattened(patch, normal)
    corners = hull(places, 0.0)
    found = np.empty(len(points), np.bool_)
    for k in range(len(points)):
        point = to_local(plane, row(points, k), 1.0)
        found[k] = abs(point[2]) <= height and distance_to_polygon(corners, point) <= reach
    return found


@compiled
def adjoin(first: np.ndarray, second: np.ndarray, normal: Vector, reach: float) -> bool:
    """Whether two patches lie in one plane, and their hulls meet, both to within `reach`."""
    plane, places = flattened(first, normal)
    others = np.empty((len(second), 3))
    height = 0.0
    for k in range(len(second)):
        put(others, k, to_local(plane, row(second, k), 1.0))
        height += others[k, 2] / len(second)
    if abs(height) > reach:
        return False
    one = hull(places, 0.0)
    other = hull(others, 0.0)
    for i in range(len(one)):
        a = row(one, i)
        b = row(one, (i + 1) % len(one))
        if distance_to_polygon(other, a) <= reach:
            return True
        for j in range(len(other)):
            c = row(other, j)
            d = row(other, (j + 1) % len(other))
            if i == 0 and distance_to_polygon(one, c) <= reach:
                return True
            # Along one line, rounding sets the signs; the ends of such sides settle it.
            is_skew = abs(left_of(a, b, c)) > COLLINEAR * span(a, b) * span(c, d)
            if (
                is_skew
                and left_of(a, b, c) * left_of(a, b, d) < 0
                and left_of(c, d, a) * left_of(c, d, b) < 0
            ):
                return True
    return False
