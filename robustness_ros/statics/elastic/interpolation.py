"""What three solved loads say of those between them.

Each solve gives its inverse limit, its height, and a tangent plane. Within a triangle, the chord and the highest
tangent plane agree if the function is flat there, and disagree at a crease, a dent or a step. Where they agree to the
tolerance, the higher is the answer. Elsewhere the triangle is to be split where its tangents meet.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.statics.elastic.mesh import Mesh, ends_of, swap_rows
from robustness_ros.statics.tolerances import BESIDE_RIM, NEVER, OFF_CREASE, SPLIT_MARGIN


class Field(NamedTuple):
    """The inverse limit, at the S vertices of a mesh and at its N places."""

    heights: np.ndarray  # (S,) 0 where nothing gives, and inf where nothing is taken
    works: np.ndarray  # (S, 3) of each load of the plane's basis, on the vertex's gradient
    uneven: np.ndarray  # (S,) as in `Solutions`
    inverses: np.ndarray  # (N,) NaN for a place that is a vertex itself
    witnesses: np.ndarray  # (N,) the vertex that is closest to each place in kind


@compiled_step
def _foreseen(field: Field, vertex: int, x: float, y: float) -> float:
    """The inverse limit at a place, by one vertex's tangent plane."""
    work = field.works[vertex, 0] + x * field.works[vertex, 1] + y * field.works[vertex, 2]
    return work * _height(field, vertex)


@compiled_step
def _height(field: Field, vertex: int) -> float:
    """A motion that costs nothing counts as very cheap."""
    return min(field.heights[vertex], 1 / NEVER**2)


@compiled_step
def _miss(mesh: Mesh, field: Field, vertex: int, other: int) -> float:
    """How far one vertex's tangent plane passes above another vertex."""
    return _foreseen(field, vertex, mesh.vertices[other, 0], mesh.vertices[other, 1]) - _height(field, other)


@compiled_step
def _misses(mesh: Mesh, field: Field, vertex: int, corners: np.ndarray) -> tuple[float, float, float]:
    return (
        _miss(mesh, field, vertex, corners[0]),
        _miss(mesh, field, vertex, corners[1]),
        _miss(mesh, field, vertex, corners[2]),
    )


@compiled_step
def _is_on_rim(mesh: Mesh, field: Field, vertex: int) -> bool:
    """Whether nothing gives at a vertex, though something does at an end of the edge that it split."""
    a = mesh.parents[vertex, 0]
    b = mesh.parents[vertex, 1]
    return field.heights[vertex] == 0 and a >= 0 and field.heights[a] + field.heights[b] > 0


@compiled_step
def _rim_edge_beside(mesh: Mesh, field: Field, triangle: int, row: int) -> int:
    """An edge near a place that runs along the rim of the region where nothing gives, or -1.

    That region need not be convex, so such an edge can cut across loads that have a limit.
    """
    for edge in range(3):
        a, b = ends_of(mesh, triangle, edge)
        is_near = mesh.weights[row, edge] * mesh.weights[row, (edge + 1) % 3] > BESIDE_RIM
        if is_near and _is_on_rim(mesh, field, a) and _is_on_rim(mesh, field, b):
            return edge
    return -1


@compiled_step
def interpolate(mesh: Mesh, field: Field, triangle: int, tolerance: float) -> int:
    """Answer the places that a triangle can. Returns how many are left; the one in most doubt then comes first."""
    corners = mesh.corners[triangle]
    heights = _height(field, corners[0]), _height(field, corners[1]), _height(field, corners[2])
    misses = (
        _misses(mesh, field, corners[0], corners),
        _misses(mesh, field, corners[1], corners),
        _misses(mesh, field, corners[2], corners),
    )
    left = 0
    widest = -1.0
    for index in range(mesh.firsts[triangle], mesh.ends[triangle]):
        row = mesh.rows[index]
        a = mesh.weights[row, 0]
        b = mesh.weights[row, 1]
        c = mesh.weights[row, 2]
        chord = a * heights[0] + b * heights[1] + c * heights[2]
        tangent = -np.inf
        witness = corners[0]
        # A tangent's misses above and below the corners are kept apart, or they would cancel along some line.
        over = 0.0
        under = np.inf
        for k in range(3):
            miss = a * misses[k][0] + b * misses[k][1] + c * misses[k][2]
            above = a * max(misses[k][0], 0.0) + b * max(misses[k][1], 0.0) + c * max(misses[k][2], 0.0)
            over = max(over, above)
            under = min(under, above - miss)
            if chord + miss > tangent:
                tangent = chord + miss
                witness = corners[k]
        upper = chord + over
        doubt = over + under
        if field.heights[witness] == np.inf and tangent > 1 / NEVER:
            upper = np.inf
            doubt = 0.0
        if doubt <= tolerance * upper and (upper > 0 or _rim_edge_beside(mesh, field, triangle, row) < 0):
            field.inverses[row] = upper
            field.witnesses[row] = witness
            continue
        left += 1
        if doubt > widest or left == 1:
            swap_rows(mesh, index, mesh.firsts[triangle])
            widest = doubt
    return left


@compiled_step
def edge_to_split(mesh: Mesh, field: Field, triangle: int, row: int) -> tuple[int, float]:
    """The edge that adds most to the doubt at a place, and how far along it the tangents of its ends meet."""
    best = max(_rim_edge_beside(mesh, field, triangle, row), 0), 0.5
    most = 0.0
    for edge in range(3):
        a, b = ends_of(mesh, triangle, edge)
        at_a = _miss(mesh, field, b, a)
        at_b = _miss(mesh, field, a, b)
        doubt = mesh.weights[row, edge] * mesh.weights[row, (edge + 1) % 3] * (abs(at_a) + abs(at_b))
        if doubt > most:
            share = at_a / (at_a + at_b) + OFF_CREASE if at_a * at_b > 0 else 0.5
            # A limit grows without bound at the edge of where nothing gives, so aim just past that edge.
            share += SPLIT_MARGIN / 10 * (int(field.heights[b] == 0) - int(field.heights[a] == 0))
            best = edge, min(max(share, SPLIT_MARGIN), 1 - SPLIT_MARGIN)
            most = doubt
    return best
