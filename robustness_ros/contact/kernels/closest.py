"""Closest points: on triangles, and between two convex bodies."""

import math

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, plus, put, row, unit
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.kernels.clipping import SurfaceArrays
from robustness_ros.contact.kernels.convex import extreme, facet_table
from robustness_ros.contact.kernels.frames import relative, to_local, to_parent
from robustness_ros.contact.tolerances import CLEARANCE, PARALLEL_EDGES, ROUNDING

_MAX_STEPS = 100  # of the search for the closest points. Each halves the error on a curved body
_MAX_SHIFTS = 12  # of the search for the shortest way out. Each cuts the error by the depth over the radius


@compiled_step
def nearest_shares(a: Vector, b: Vector, c: Vector) -> Vector:
    """The weights of the corners at the point of a triangle that is closest to the origin. It may have no area."""
    ab = plus(b, -1.0, a)
    ac = plus(c, -1.0, a)
    normal = cross(ab, ac)
    if dot(normal, normal) > 1e-24 * dot(ab, ab) * dot(ac, ac):
        s = dot(cross(ac, a), normal) / dot(normal, normal)
        t = dot(cross(a, ab), normal) / dot(normal, normal)
        if s >= 0 and t >= 0 and s + t <= 1:
            return 1 - s - t, s, t
    least = np.inf
    shares = (1.0, 0.0, 0.0)
    for k in range(3):
        along = plus(b, -1.0, a)
        t = min(max(-dot(a, along) / max(dot(along, along), 1e-300), 0.0), 1.0)
        point = plus(a, t, along)
        if dot(point, point) < least:
            least = dot(point, point)
            shares = (1 - t, t, 0.0) if k == 0 else (0.0, 1 - t, t) if k == 1 else (t, 0.0, 1 - t)
        a, b, c = b, c, a
    return shares


@compiled_step
def _blend(shares: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    return plus(plus(plus((0.0, 0.0, 0.0), shares[0], a), shares[1], b), shares[2], c)


@compiled
def closest_among(
    surface: SurfaceArrays, points: np.ndarray, tried: np.ndarray, ranges: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For (N, 3) points: the closest points, their triangles, and distances, negative behind them.

    Each point tries the triangles of `tried` that lie in its (N, 2 R) ranges: R starts, and then R ends.
    """
    found = np.empty((len(points), 3))
    triangles = np.empty(len(points), np.int64)
    distances = np.empty(len(points))
    count = ranges.shape[1] // 2
    for k in range(len(points)):
        point = row(points, k)
        least = np.inf
        for part in range(count):
            for triangle in tried[ranges[k, part] : ranges[k, count + part]]:
                a = plus(row(surface.vertices, surface.faces[triangle, 0]), -1.0, point)
                b = plus(row(surface.vertices, surface.faces[triangle, 1]), -1.0, point)
                c = plus(row(surface.vertices, surface.faces[triangle, 2]), -1.0, point)
                offset = _blend(nearest_shares(a, b, c), a, b, c)
                distance = math.sqrt(dot(offset, offset))
                height = -dot(offset, row(surface.normals, triangle))
                # Of the triangles that share the closest edge, the one that faces the point most has the true sign.
                rank = distance - ROUNDING * (abs(height) + ROUNDING * height)
                if rank < least:
                    least = rank
                    triangles[k] = triangle
                    distances[k] = math.copysign(distance, height)
                    put(found, k, plus(point, 1.0, offset))
    return found, triangles, distances


@compiled
def closest_approach(
    a: SurfaceArrays,
    frame_a: np.ndarray,
    creases_a: np.ndarray,
    b: SurfaceArrays,
    frame_b: np.ndarray,
    creases_b: np.ndarray,
    tolerance: float,
) -> tuple[float, Vector, Vector]:
    """The gap between two convex bodies, negative for an overlap; the normal toward a; and the point midway.

    Creases are (4 C, 3): each one's start and end, and the normals of its two faces. The best separating axis
    gives a first normal. Moved just apart along it, the true shapes' closest points give a better one.
    """
    table = facet_table(a, frame_a, b, frame_b)
    placed = relative(frame_b, frame_a)
    gap, normal = _across_creases(creases_a, placed, creases_b)
    for k in range(len(table)):
        if table[k, 3] > gap:
            gap = table[k, 3]
            normal = to_local(frame_b, row(table, k), 0.0)
    point = 0.0, 0.0, 0.0
    for _ in range(_MAX_SHIFTS):
        on_a, on_b = _extremes(a, placed, b, normal)
        gap = dot(plus(on_a, -1.0, on_b), normal)
        shift = plus((0.0, 0.0, 0.0), max(CLEARANCE * tolerance - gap, 0.0), normal)
        offset, point = _closest_points(a, placed, shift, b, normal)
        before = normal
        normal = unit(offset)
        gap = dot(plus(offset, -1.0, shift), normal)
        if dot(before, normal) > 1 - ROUNDING**2:
            break
    return gap, to_parent(frame_b, normal, 0.0), to_parent(frame_b, plus(point, gap / 2, normal), 1.0)


@compiled_step
def _extremes(
    a: SurfaceArrays, placed: np.ndarray, b: SurfaceArrays, normal: Vector
) -> tuple[Vector, Vector]:
    """In b's frame: the lowest point of a along a normal, and the highest of b."""
    lowest = extreme(a, to_local(placed, (-normal[0], -normal[1], -normal[2]), 0.0))
    return to_parent(placed, lowest, 1.0), extreme(b, normal)


@compiled_step
def _across_creases(first: np.ndarray, placed: np.ndarray, second: np.ndarray) -> tuple[float, Vector]:
    """The widest gap between two creases that are both outermost along their common normal, and that normal."""
    gap = -np.inf
    normal = (0.0, 0.0, 1.0)
    for i in range(0, len(first), 4):
        start = to_parent(placed, row(first, i), 1.0)
        along = unit(plus(to_parent(placed, row(first, i + 1), 1.0), -1.0, start))
        a = to_parent(placed, row(first, i + 2), 0.0)
        b = to_parent(placed, row(first, i + 3), 0.0)
        for j in range(0, len(second), 4):
            c = row(second, j + 2)
            d = row(second, j + 3)
            if dot(c, along) * dot(d, along) >= 0:
                continue
            other = unit(plus(row(second, j + 1), -1.0, row(second, j)))
            axis = cross(along, other)
            if dot(a, other) * dot(b, other) >= 0 or dot(axis, axis) < PARALLEL_EDGES**2:
                continue
            axis = unit(plus((0.0, 0.0, 0.0), dot(axis, c) + dot(axis, d), axis))
            if dot(axis, a) + dot(axis, b) < 0 and dot(axis, plus(start, -1.0, row(second, j))) > gap:
                gap = dot(axis, plus(start, -1.0, row(second, j)))
                normal = axis
    return gap, normal


@compiled
def _closest_points(
    a: SurfaceArrays, placed: np.ndarray, shift: Vector, b: SurfaceArrays, normal: Vector
) -> tuple[Vector, Vector]:
    """Gilbert, Johnson and Keerthi's search, for bodies that a shift of a parts: the way from b to a, and its start."""
    on_a, on_b = _extremes(a, placed, b, normal)
    offset = plus(plus(on_a, 1.0, shift), -1.0, on_b)
    point = on_b
    simplex = np.empty((6, 3))  # three ways from b to a, and then their starts
    for k in range(6):
        put(simplex, k, offset if k < 3 else point)
    for _ in range(_MAX_STEPS):
        on_a, on_b = _extremes(a, placed, b, offset)
        newest = plus(plus(on_a, 1.0, shift), -1.0, on_b)
        leaving = -1
        for k in range(3):
            i = (k + 1) % 3
            j = (k + 2) % 3
            shares = nearest_shares(newest, row(simplex, i), row(simplex, j))
            tried = _blend(shares, newest, row(simplex, i), row(simplex, j))
            if dot(tried, tried) < dot(offset, offset):
                offset = tried
                leaving = k
                point = _blend(shares, on_b, row(simplex, 3 + i), row(simplex, 3 + j))
        if leaving < 0:
            break
        put(simplex, leaving, newest)
        put(simplex, 3 + leaving, on_b)
    return offset, point
