"""Single triangles, and the search for those near a place."""

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, minus, plus, row, unit
from robustness_ros.compiling import compiled_step
from robustness_ros.contact.gaps.records import Record, vector
from robustness_ros.contact.gaps.tolerances import FACING, SAME

Corners = tuple[Vector, Vector, Vector]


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
