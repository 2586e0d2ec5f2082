"""Gaps between flat triangles, and the search for the triangles near a place."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, minus, plus, row, times, unit
from robustness_ros.compiling import compiled_step
from robustness_ros.contact.gaps.records import Record, note, vector
from robustness_ros.contact.gaps.tolerances import DEEPEST, FACING, PARALLEL, ROUNDING, SAME

Corners = tuple[Vector, Vector, Vector]


class Cover(NamedTuple):
    """A triangle in the frame of the others that it is held against."""

    corners: Corners
    outward: Vector
    inwards: Corners  # from each edge


@compiled_step
def triangles_near(piece: Record, nodes: np.ndarray, middle: Vector, half: Vector, near: np.ndarray) -> int:
    """List in `near` the triangles of the leaves that meet a box in the piece's frame, and return their count."""
    leaves = piece["node_count"] // 2
    total = piece["triangle_count"]
    lower = minus(middle, half)
    upper = plus(middle, 1.0, half)
    node = 1
    count = 0
    while leaves:
        bounds = nodes[piece["first_node"] + node]
        meets = _is_below(vector(bounds["lower"]), upper) & _is_below(lower, vector(bounds["upper"]))
        if meets and node < leaves:
            node *= 2
            continue
        if meets:
            leaf = node - leaves
            for k in range(leaf * total // leaves, (leaf + 1) * total // leaves):
                near[count] = piece["first_triangle"] + k
                count += 1
        while node % 2:
            node //= 2
        if not node:
            break
        node += 1
    return count


@compiled_step
def _is_below(a: Vector, b: Vector) -> bool:
    return (a[0] <= b[0]) & (a[1] <= b[1]) & (a[2] <= b[2])


@compiled_step
def corners_of(triangle: Record) -> Corners:
    corners = triangle["corners"]
    return row(corners, 0), row(corners, 1), row(corners, 2)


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
def faces(cover: Cover, triangle: Record) -> bool:
    return -dot(vector(triangle["outward"]), cover.outward) >= FACING


@compiled_step
def facing_gaps(first: Record, cover: Cover, second: Record, reach: float, found: np.ndarray) -> int:
    """The gaps at the corners of the region in which one triangle covers another, which it faces, along its normal.

    `cover` is the first one in the second one's frame. The least gap is among those found. Corners that no crease
    makes lie between others, and are left out.
    """
    slack = ROUNDING * reach
    a = cover.corners
    b = corners_of(second)
    in_a = _corner_depths(a, cover.inwards, b)
    covered = _covered(in_a, first, slack)
    if covered <= slack:
        return 0
    normal = vector(second["outward"])
    back = times(cover.outward, -1.0)
    in_b = _corner_depths(b, inward(b, back), a)
    covered = min(covered, _covered(in_b, second, slack))
    if covered <= slack:
        return 0
    flat = first["broad"] and second["broad"] and dot(normal, back) > PARALLEL
    count = 0
    for k in range(3):
        if min(in_b[k]) >= -slack and _is_tip(first, k):
            count = note(found, count, a[k], normal, dot(minus(a[k], b[0]), normal), flat)
        if min(in_a[k]) >= -slack and _is_tip(second, k):
            width = dot(minus(a[0], b[k]), back)
            count = note(found, count, plus(b[k], width, back), back, width, flat)
        for m in range(3):
            share_a = _crossing_share(in_b[k][m], in_b[(k + 1) % 3][m])
            share_b = _crossing_share(in_a[m][k], in_a[(m + 1) % 3][k])
            if share_a >= 0 and share_b >= 0 and first["convex"][k] and second["convex"][m]:
                edge_a = minus(a[(k + 1) % 3], a[k])
                edge_b = minus(b[(m + 1) % 3], b[m])
                point = plus(a[k], share_a, edge_a)
                under = plus(b[m], share_b, edge_b)
                between = _crossing_normal(edge_a, edge_b, back, normal)
                count = note(found, count, point, between, dot(minus(point, under), between), flat)
    for k in range(count):
        # The faces would part sooner by sliding off each other.
        if -found[k]["width"] > DEEPEST * covered:
            found[k]["width"] = np.inf
    return count


@compiled_step
def _corner_depths(corners: Corners, edges: Corners, others: Corners) -> Corners:
    """For each corner of another triangle, how far it is inside each edge."""
    return (
        depths(corners, edges, others[0]),
        depths(corners, edges, others[1]),
        depths(corners, edges, others[2]),
    )


@compiled_step
def _is_tip(triangle: Record, corner: int) -> bool:
    """Whether a convex crease ends at a corner."""
    return bool(triangle["convex"][corner] or triangle["convex"][(corner + 2) % 3])


@compiled_step
def _crossing_share(start: float, end: float) -> float:
    """From the depths of an edge's two ends: the share of its length at which it passes zero, or else -1."""
    return start / (start - end) if start * end < 0 else -1.0


@compiled_step
def _covered(inside: Corners, triangle: Record, slack: float) -> float:
    """From the depths of another triangle's corners: how far it reaches over the rim of a broad face; 0 if apart."""
    least = np.inf
    for k in range(3):
        depth = max(inside[0][k], inside[1][k], inside[2][k])
        if depth <= slack or (triangle["broad"] and triangle["convex"][k]):
            least = min(least, depth)
    return least


@compiled_step
def _crossing_normal(first: Vector, second: Vector, back: Vector, normal: Vector) -> Vector:
    """Square to two edges; but where they or their faces are nearly parallel, midway between the faces' normals."""
    mean = unit(plus(back, 1.0, normal))
    square = cross(unit(first), unit(second))
    if dot(back, normal) > PARALLEL or abs(dot(square, mean)) < FACING:
        return mean
    return times(unit(square), 1.0 if dot(square, mean) > 0 else -1.0)


@compiled_step
def way_out(
    triangles: np.ndarray, near: np.ndarray, count: int, start: Vector, heading: Vector, most: float
) -> float:
    """How far it is from a point of a surface, through the solid, to a listed triangle on its far side; or `most`."""
    slack = SAME * most
    for k in range(count):
        corners = corners_of(triangles[near[k]])
        normal = vector(triangles[near[k]]["outward"])
        if dot(normal, heading) > FACING:
            length = dot(minus(corners[0], start), normal) / dot(normal, heading)
            if -slack <= length < most and min(depths(corners, inward(corners, heading), start)) >= -slack:
                most = length
    return most
