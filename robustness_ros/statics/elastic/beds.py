"""The springs under each patch (Winkler's bed), placed by a quadrature rule that includes the patch's corners.

A polygon is a fan of triangles about its centroid. Radau's rule gives three rings, the last on the rim, so that a body
tips about its true edge. Simpson's rule gives the points around each ring. A line takes Lobatto's five points.
One spring is then split into equal parts, so that each patch fills whole rows of lanes.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.compiling.lanes import WIDTH
from robustness_ros.statics.tolerances import LEAST_BED_AREA, RIM_SPANS, THIN_PATCH

_RINGS = np.array([(5 - 5**0.5) / 10, (5 + 5**0.5) / 10, 1.0])  # for the weight 2 s ds on (0, 1]
_RING_SHARES = np.linalg.solve(np.vander(_RINGS, increasing=True).T, [1, 2 / 3, 1 / 2])
_LINE = (1 + np.array([-1, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1])) / 2
_LINE_SHARES = np.array([9, 49, 64, 49, 9]) / 180


class Springs(NamedTuple):
    """M springs under q patches with m corners. Spring i is at (1 - s) centroid + s ((1 - t) start + t end)."""

    starts: np.ndarray  # (q + 1,) each patch's range of springs
    x: np.ndarray  # (M,) in the patch's plane
    y: np.ndarray  # (M,)
    stiffness: np.ndarray  # (M,) in proportion to the area that each stands for
    sides: np.ndarray  # (M, 2) the corners `start` and `end`
    side_shares: np.ndarray  # (M, 2) s (1 - t) and s t
    centroid_shares: np.ndarray  # (m,) of the corners, with which they add up to their patch's centroid


@compiled
def springs_under(corners: np.ndarray, starts: np.ndarray) -> Springs:
    """From (m, 2) corners in any order, and each patch's range among them. Lengths are in the pile's typical size."""
    most = 3 * (len(corners) + 4 * RIM_SPANS * (len(starts) - 1)) + WIDTH * len(starts)
    ranges = np.zeros(len(starts), np.int64)
    found = Springs(
        ranges,
        np.empty(most),
        np.empty(most),
        np.empty(most),
        np.empty((most, 2), np.int64),
        np.empty((most, 2)),
        np.zeros(len(corners)),
    )
    count = 0
    for p in range(len(starts) - 1):
        count = _add_patch(found, count, corners, _outline(corners, starts[p], starts[p + 1]))
        count = _fill_row(found, ranges[p], count)
        ranges[p + 1] = count
    return Springs(
        ranges,
        found.x[:count],
        found.y[:count],
        found.stiffness[:count],
        found.sides[:count],
        found.side_shares[:count],
        found.centroid_shares,
    )


@compiled
def _add_patch(found: Springs, count: int, corners: np.ndarray, ring: np.ndarray) -> int:
    """Add the springs of one outline after the first `count`, and return the new count."""
    sides = len(ring)
    if sides == 1:
        return _add(found, count, corners, ring[0], ring[0], 0.0, 1.0, 0.0, 0.0, LEAST_BED_AREA)
    if sides == 2:
        for i in range(len(_LINE)):
            share = LEAST_BED_AREA * _LINE_SHARES[i]
            count = _add(found, count, corners, ring[0], ring[1], _LINE[i], 1.0, 0.0, 0.0, share)
        return count

    area = perimeter = x = y = 0.0
    for side in range(sides):
        a = ring[side - 1]
        b = ring[side]
        first = ring[0]
        part = _area(corners, a, b, corners[first, 0], corners[first, 1])
        area = area + part
        perimeter = perimeter + _distance(corners, a, b)
        x += part * (corners[a, 0] + corners[b, 0] + corners[first, 0]) / 3
        y += part * (corners[a, 1] + corners[b, 1] + corners[first, 1]) / 3
    x = x / area
    y = y / area
    bed = max(area, LEAST_BED_AREA)

    spans = np.empty(sides, np.int64)
    shares = np.empty(sides)
    for side in range(sides):
        a = ring[side - 1]
        b = ring[side]
        spans[side] = 2 * int(RIM_SPANS * _distance(corners, a, b) / perimeter + 0.49)
        shares[side] = _area(corners, a, b, x, y) / area
        found.centroid_shares[a] += shares[side] / 2
        found.centroid_shares[b] += shares[side] / 2
    for side in range(sides):
        a = ring[side - 1]
        b = ring[side]
        steps = max(spans[side], 1)
        for step in range(steps):
            share = shares[side] * _simpson(step, spans[side])
            if step == 0:
                share += shares[side - 1] * _simpson(step, spans[side - 1])
            for k in range(len(_RINGS)):
                stiffness = bed * share * _RING_SHARES[k]
                count = _add(found, count, corners, a, b, step / steps, _RINGS[k], x, y, stiffness)
    return count


@compiled_step
def _fill_row(found: Springs, first: int, count: int) -> int:
    """Split a spring of the last patch: a line's middle one, or else its first, which is no corner of a polygon."""
    split = first + len(_LINE) // 2 if count - first == len(_LINE) else first
    end = (count + WIDTH - 1) // WIDTH * WIDTH
    found.stiffness[split] /= 1 + end - count
    for i in range(count, end):
        found.x[i] = found.x[split]
        found.y[i] = found.y[split]
        found.stiffness[i] = found.stiffness[split]
        for side in range(2):
            found.sides[i, side] = found.sides[split, side]
            found.side_shares[i, side] = found.side_shares[split, side]
    return end


@compiled_step
def _simpson(step: int, spans: int) -> float:
    """The share of one point of a side. A short side has no spans, and only its ends."""
    return 0.5 if spans == 0 else (1 if step == 0 else 2 + 2 * (step % 2)) / (3 * spans)


@compiled_step
def _add(
    found: Springs,
    i: int,
    corners: np.ndarray,
    a: int,
    b: int,
    t: float,
    s: float,
    x: float,
    y: float,
    k: float,
) -> int:
    found.x[i] = (1 - s) * x + s * ((1 - t) * corners[a, 0] + t * corners[b, 0])
    found.y[i] = (1 - s) * y + s * ((1 - t) * corners[a, 1] + t * corners[b, 1])
    found.stiffness[i] = k
    found.sides[i, 0] = a
    found.sides[i, 1] = b
    found.side_shares[i, 0] = s * (1 - t)
    found.side_shares[i, 1] = s * t
    return i + 1


@compiled
def _outline(corners: np.ndarray, start: int, end: int) -> np.ndarray:
    """The corners of a convex hull, anticlockwise, by gift wrapping. A thin one has two, and a tiny one has one."""
    first = _farthest(corners, start, end, start)
    extent = _distance(corners, first, _farthest(corners, start, end, first))
    ring = np.empty(end - start, np.int64)
    count = 1
    ring[0] = first
    flat = THIN_PATCH * extent**2
    while extent > THIN_PATCH**2 and count < len(ring):
        here = ring[count - 1]
        ahead = _farthest(corners, start, end, here)
        for other in range(start, end):
            turn = _area(corners, here, ahead, corners[other, 0], corners[other, 1])
            onward = _distance(corners, here, other) > _distance(corners, here, ahead)
            if turn < -flat or (
                turn <= flat and onward and _distance(corners, ahead, other) < _distance(corners, here, other)
            ):
                ahead = other
        for earlier in range(count):
            if _distance(corners, ring[earlier], ahead) <= THIN_PATCH * extent:
                return ring[earlier:count]
        ring[count] = ahead
        count = count + 1
    return ring[:count]


@compiled_step
def _farthest(corners: np.ndarray, start: int, end: int, origin: int) -> int:
    best = origin
    for other in range(start, end):
        if _distance(corners, origin, other) > _distance(corners, origin, best):
            best = other
    return best


@compiled_step
def _distance(corners: np.ndarray, a: int, b: int) -> float:
    return np.sqrt((corners[a, 0] - corners[b, 0]) ** 2 + (corners[a, 1] - corners[b, 1]) ** 2)


@compiled_step
def _area(corners: np.ndarray, a: int, b: int, x: float, y: float) -> float:
    """Of the triangle from corner a to corner b to (x, y); positive if that runs anticlockwise."""
    return ((corners[a, 0] - x) * (corners[b, 1] - y) - (corners[a, 1] - y) * (corners[b, 0] - x)) / 2


@compiled
def at_corners(
    springs: Springs, starts: np.ndarray, f: np.ndarray, z_x: np.ndarray, z_y: np.ndarray
) -> np.ndarray:
    """(m, 3) forces at the corners with the wrenches of the springs' forces (f, -f z)."""
    forces = np.zeros((len(springs.centroid_shares), 3))
    for p in range(len(starts) - 1):
        for axis in range(3):
            at_centroid = 0.0
            for i in range(springs.starts[p], springs.starts[p + 1]):
                force = f[i] * (1.0, -z_x[i], -z_y[i])[axis]
                at_centroid += force * (1 - springs.side_shares[i, 0] - springs.side_shares[i, 1])
                for end in range(2):
                    forces[springs.sides[i, end], axis] += force * springs.side_shares[i, end]
            for corner in range(starts[p], starts[p + 1]):
                forces[corner, axis] += at_centroid * springs.centroid_shares[corner]
    return forces


@compiled
def patch_frames(
    points: np.ndarray,
    frames: np.ndarray,
    starts: np.ndarray,
    sides: np.ndarray,
    centers: np.ndarray,
    radii: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The (m, 2) corners about their patches' middles, and the (2 q, 6, 6) maps B from each side's twist.

    The arguments are those of a `Pile`. A twist's rotation is multiplied by its body's radius.
    """
    corners = np.zeros((len(points), 2))
    maps = np.zeros((2 * len(sides), 6, 6))
    arm = np.zeros(3)
    size = 0.0
    for radius in radii:
        size += radius / len(radii)
    for p in range(len(sides)):
        first = starts[p]
        end = starts[p + 1]
        middle = np.zeros(3)
        for axis in range(3):
            for corner in range(first, end):
                middle[axis] += (points[corner, axis] - points[first, axis]) / (end - first)
            for corner in range(first, end):
                offset = (points[corner, axis] - points[first, axis] - middle[axis]) / size
                corners[corner, 0] += frames[first, 1, axis] * offset
                corners[corner, 1] += frames[first, 2, axis] * offset
        for side in range(2):
            body = sides[p, side]
            sign = 1.0 - 2 * side
            block = maps[2 * p + side]
            for axis in range(3):
                arm[axis] = (points[first, axis] - centers[body, axis] + middle[axis]) / radii[body]
            # The gap and the slips are translations along the normal and tangents; the spin and slopes turn about them.
            for k in range(3):
                along = frames[first, k]
                slide = (0, 3, 4)[k]
                turn = (5, 2, 1)[k]
                for axis in range(3):
                    block[slide, axis] = sign * along[axis]
                    block[slide, 3 + axis] = sign * (
                        arm[axis - 2] * along[axis - 1] - arm[axis - 1] * along[axis - 2]
                    )
                    block[turn, 3 + axis] = (-sign if k == 2 else sign) * size / radii[body] * along[axis]
    return corners, maps
