"""The gaps between two triangles that face each other. Settling, placement and disassembly all measure with this.

Seen along one direction, one triangle covers a polygon of the other. The gap is linear over that polygon, so its least
and its greatest value are at corners: a corner of either triangle, or a point at which two edges cross.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, minus, plus, times, unit
from robustness_ros.compiling import compiled_step
from robustness_ros.contact.gaps.records import Record, note, vector
from robustness_ros.contact.gaps.tolerances import DEEPEST, FACING, PARALLEL
from robustness_ros.contact.gaps.triangles import Corners, depths, inward

MOST_GAPS = 15  # between two triangles


class Face(NamedTuple):
    """A triangle, wound anticlockwise from outside. Edge k starts at corner k."""

    corners: Corners
    outward: Vector
    convex: tuple[bool, bool, bool]  # whether each edge is a convex crease
    broad: bool  # whether it is part of a broad flat face


class Sight(NamedTuple):
    """How one triangle looks for others."""

    direction: Vector  # unit, toward them
    inwards: Corners  # from each of its edges, square to the direction
    slack: float  # metres by which a corner may lie outside a triangle
    least_cover: float  # metres. Triangles that overlap by less only share an edge
    is_noisy: bool  # whether poses are measured, so that faces which are nearly parallel may be parallel


@compiled_step
def face_of(triangle: Record, corners: Corners, outward: Vector) -> Face:
    """A row of the table of triangles, with its corners and its normal in any frame."""
    convex = triangle["convex"]
    return Face(corners, outward, (convex[0] > 0, convex[1] > 0, convex[2] > 0), triangle["broad"])


@compiled_step
def faces(first: Face, triangle: Record) -> bool:
    return -dot(vector(triangle["outward"]), first.outward) >= FACING


@compiled_step
def facing_gaps(first: Face, second: Face, sight: Sight, found: np.ndarray) -> int:
    """Write the gaps at the corners of the covered polygon, and return their count.

    Corners that no crease makes lie between others, and are left out.
    """
    a = first.corners
    b = second.corners
    in_first = _corner_depths(a, sight.inwards, b)
    covered = _covered(in_first, first, sight.least_cover)
    if covered <= sight.least_cover:
        return 0
    in_second = _corner_depths(b, inward(b, times(sight.direction, -1.0)), a)
    covered = min(covered, _covered(in_second, second, sight.least_cover))
    if covered <= sight.least_cover:
        return 0
    back = times(first.outward, -1.0)
    flat = first.broad and second.broad and dot(second.outward, back) > PARALLEL
    count = 0
    for k in range(3):
        if min(in_second[k]) >= -sight.slack and _is_tip(first, k):
            count = note(found, count, a[k], second.outward, dot(minus(a[k], b[0]), second.outward), flat)
        if min(in_first[k]) >= -sight.slack and _is_tip(second, k):
            width = dot(minus(a[0], b[k]), back)
            over = plus(b[k], width / dot(sight.direction, back), sight.direction)
            count = note(found, count, over, back, width, flat)
        for m in range(3):
            share_a = _crossing_share(in_second[k][m], in_second[(k + 1) % 3][m])
            share_b = _crossing_share(in_first[m][k], in_first[(m + 1) % 3][k])
            if share_a >= 0 and share_b >= 0 and first.convex[k] and second.convex[m]:
                edge_a = minus(a[(k + 1) % 3], a[k])
                edge_b = minus(b[(m + 1) % 3], b[m])
                point = plus(a[k], share_a, edge_a)
                under = plus(b[m], share_b, edge_b)
                between = _crossing_normal(edge_a, edge_b, back, second.outward, sight)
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
def _is_tip(face: Face, corner: int) -> bool:
    """Whether a convex crease ends at a corner."""
    return face.convex[corner] or face.convex[(corner + 2) % 3]


@compiled_step
def _crossing_share(start: float, end: float) -> float:
    """From the depths of an edge's two ends: the share of its length at which it passes zero, or else -1."""
    return start / (start - end) if start * end < 0 else -1.0


@compiled_step
def _covered(inside: Corners, face: Face, least_cover: float) -> float:
    """From the depths of another triangle's corners: how far it reaches over the rim of a broad face; 0 if apart."""
    least = np.inf
    for k in range(3):
        depth = max(inside[0][k], inside[1][k], inside[2][k])
        if depth <= least_cover or (face.broad and face.convex[k]):
            least = min(least, depth)
    return least


@compiled_step
def _crossing_normal(edge_a: Vector, edge_b: Vector, back: Vector, normal: Vector, sight: Sight) -> Vector:
    """Square to two edges. Under noise, where they or their faces are nearly parallel, midway between the normals."""
    square = cross(unit(edge_a), unit(edge_b))
    opening = times(sight.direction, -1.0)
    if sight.is_noisy:
        opening = unit(plus(back, 1.0, normal))
        if dot(back, normal) > PARALLEL or abs(dot(square, opening)) < FACING:
            return opening
    return times(unit(square), 1.0 if dot(square, opening) > 0 else -1.0)
