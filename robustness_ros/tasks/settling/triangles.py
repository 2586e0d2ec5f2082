"""Gaps between flat triangles, and the search for the triangles near a place."""

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, minus, plus, read, times, unit, write
from robustness_ros.compiling import compiled_step
from robustness_ros.tasks.settling.columns import (
    BOXES,
    BROAD,
    CREASE,
    FIRST_BOX,
    FIRST_TRIANGLE,
    FLAT,
    NORMAL,
    OUTWARD,
    POINT,
    TRIANGLES,
    WIDTH,
)
from robustness_ros.tasks.settling.tolerances import DEEPEST, FACING, PARALLEL, ROUNDING

Corners = tuple[Vector, Vector, Vector]


@compiled_step
def note(found: np.ndarray, count: int, point: Vector, normal: Vector, width: float, flat: float) -> int:
    """Write a gap after `count` others, and return the new count."""
    write(found, count, POINT, point)
    write(found, count, NORMAL, normal)
    found[count, WIDTH], found[count, FLAT] = width, flat
    return count + 1


@compiled_step
def triangles_near(
    pieces: np.ndarray, piece: int, boxes: np.ndarray, middle: Vector, half: Vector, near: np.ndarray
) -> int:
    """List in `near` the triangles of the leaves that meet a box in the piece's frame, and return their count."""
    leaves, total, node, count = pieces[piece, BOXES] // 2, pieces[piece, TRIANGLES], 1, 0
    while leaves:
        row, meets = pieces[piece, FIRST_BOX] + node, True
        for k in range(3):
            meets &= (boxes[row, k] <= middle[k] + half[k]) & (boxes[row, k + 3] >= middle[k] - half[k])
        if meets and node < leaves:
            node *= 2
            continue
        if meets:
            for k in range((node - leaves) * total // leaves, (node - leaves + 1) * total // leaves):
                near[count] = pieces[piece, FIRST_TRIANGLE] + k
                count += 1
        while node % 2:
            node //= 2
        if not node:
            break
        node += 1
    return count


@compiled_step
def corners_of(triangles: np.ndarray, row: int) -> Corners:
    return read(triangles, row, 0), read(triangles, row, 3), read(triangles, row, 6)


@compiled_step
def inward(corners: Corners, view: Vector) -> Corners:
    """For each edge, the direction into the triangle that is square to a view of its front."""
    return (
        unit(cross(view, minus(corners[1], corners[0]))),
        unit(cross(view, minus(corners[2], corners[1]))),
        unit(cross(view, minus(corners[0], corners[2]))),
    )


@compiled_step
def depths(corners: Corners, inwards: Corners, point: Vector) -> Vector:
    """How far a point is inside each edge."""
    return (
        dot(minus(point, corners[0]), inwards[0]),
        dot(minus(point, corners[1]), inwards[1]),
        dot(minus(point, corners[2]), inwards[2]),
    )


@compiled_step
def facing_gaps(
    a: Corners, outward: Vector, triangles: np.ndarray, i: int, j: int, reach: float, found: np.ndarray
) -> int:
    """The gaps at the corners of the region in which triangle i, at `a`, covers triangle j along its own normal.

    The least gap is among them. Corners that no crease makes lie between others, and are left out.
    """
    normal, back, slack, count = read(triangles, j, OUTWARD), times(outward, -1.0), ROUNDING * reach, 0
    facing = dot(normal, back)
    if facing < FACING:
        return 0
    b, edges = corners_of(triangles, j), inward(a, outward)
    in_a = depths(a, edges, b[0]), depths(a, edges, b[1]), depths(a, edges, b[2])
    covered = _covered(in_a, triangles, i, slack)
    if covered <= slack:
        return 0
    edges = inward(b, back)
    in_b = depths(b, edges, a[0]), depths(b, edges, a[1]), depths(b, edges, a[2])
    covered = min(covered, _covered(in_b, triangles, j, slack))
    if covered <= slack:
        return 0
    flat = triangles[i, BROAD] * triangles[j, BROAD] * (facing > PARALLEL)
    for k in range(3):
        after, before = (k + 1) % 3, (k + 2) % 3
        if min(in_b[k]) >= -slack and triangles[i, CREASE + k] + triangles[i, CREASE + before]:
            count = note(found, count, a[k], normal, dot(minus(a[k], b[0]), normal), flat)
        if min(in_a[k]) >= -slack and triangles[j, CREASE + k] + triangles[j, CREASE + before]:
            width = dot(minus(a[0], b[k]), back)
            count = note(found, count, plus(b[k], width, back), back, width, flat)
        for m in range(3):
            a0, a1, b0, b1 = in_b[k][m], in_b[after][m], in_a[m][k], in_a[(m + 1) % 3][k]
            if a0 * a1 < 0 and b0 * b1 < 0 and triangles[i, CREASE + k] * triangles[j, CREASE + m]:
                first, second = minus(a[after], a[k]), minus(b[(m + 1) % 3], b[m])
                point, under = plus(a[k], a0 / (a0 - a1), first), plus(b[m], b0 / (b0 - b1), second)
                between = _crossing_normal(first, second, back, normal)
                count = note(found, count, point, between, dot(minus(point, under), between), flat)
    for k in range(count):
        # The faces would part sooner by sliding off each other.
        if -found[k, WIDTH] > DEEPEST * covered:
            found[k, WIDTH] = np.inf
    return count


@compiled_step
def _covered(inside: Corners, triangles: np.ndarray, row: int, slack: float) -> float:
    """From the depths of another triangle's corners: how far it reaches over the rim of a broad face; 0 if apart."""
    least = np.inf
    for k in range(3):
        depth = max(inside[0][k], inside[1][k], inside[2][k])
        if depth <= slack or triangles[row, BROAD] * triangles[row, CREASE + k]:
            least = min(least, depth)
    return least


@compiled_step
def _crossing_normal(first: Vector, second: Vector, back: Vector, normal: Vector) -> Vector:
    """Square to two edges; but where they or their faces are nearly parallel, midway between the faces' normals."""
    mean, square = unit(plus(back, 1.0, normal)), cross(unit(first), unit(second))
    if dot(back, normal) > PARALLEL or abs(dot(square, mean)) < FACING:
        return mean
    return times(unit(square), 1.0 if dot(square, mean) > 0 else -1.0)


@compiled_step
def way_out(
    triangles: np.ndarray, near: np.ndarray, count: int, start: Vector, heading: Vector, most: float
) -> float:
    """How far it is from a point of a surface, through the solid, to a listed triangle on its far side; or `most`."""
    slack = 1e3 * ROUNDING * most
    for k in range(count):
        corners, normal = corners_of(triangles, near[k]), read(triangles, near[k], OUTWARD)
        if dot(normal, heading) > FACING:
            length = dot(minus(corners[0], start), normal) / dot(normal, heading)
            if -slack <= length < most and min(depths(corners, inward(corners, heading), start)) >= -slack:
                most = length
    return most
