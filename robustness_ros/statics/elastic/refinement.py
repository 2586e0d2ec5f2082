"""Many answers from few solves.

Over a plane of loads, such as one direction applied across a face, the inverse limit is close to a convex function
with a few creases. Triangles of solved loads are split until each can answer for the loads inside it.

Where contacts form loops, the function also has steps, and islands in which a weaker mechanism takes over. Three
corners cannot see an island between them. So such a pile is first solved on an even grid, and every solve on an edge
reopens the triangle on its other side: an island that one solve touches is followed to its shores.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.elastic.interpolation import (
    Field,
    answer_with,
    edge_to_split,
    foreseen,
    interpolate,
)
from robustness_ros.statics.elastic.mesh import (
    SEEDS,
    TRIANGLES,
    VERTICES,
    Mesh,
    add_on_edge,
    add_vertex,
    cover,
    extent_of,
    longest_edge,
    new_mesh,
    split_at_a_vertex,
)
from robustness_ros.statics.elastic.solutions import Solutions, solve_load, work_of
from robustness_ros.statics.elastic.state import Beds, Work, copy_into, new_work, restore
from robustness_ros.statics.tolerances import DENT

_DEPTH = 40  # of splits
_KEPT_STATES = 2_000_000  # numbers. Older solves give no warm start


class _Solver(NamedTuple):
    """Solves the loads of one plane. The load at (x, y) is basis[0] + x basis[1] + y basis[2]."""

    beds: Beds
    work: Work
    rest: np.ndarray
    found: Solutions
    basis: np.ndarray  # (3, n, 6)
    load: np.ndarray  # (n, 6), the one being solved
    states: np.ndarray  # of the latest vertices
    tolerance: float
    rounds: int


def most_solves(places: int) -> int:
    return 2 * places


@compiled
def solve_planes(
    beds: Beds,
    rest: np.ndarray,
    bases: np.ndarray,
    starts: np.ndarray,
    places: np.ndarray,
    tolerance: float,
    halvings: int,
    rounds: int,
    found: Solutions,
) -> tuple[np.ndarray, np.ndarray, int]:
    """The inverse limits at (N, 2) places, the solve that is closest to each in kind, and the number of solves.

    Plane k has the (3, n, 6) basis `bases[k]`, and the places from `starts[k]` to `starts[k + 1]`. The even grid has
    the first triangles' areas halved `halvings` times.
    """
    room = len(found.inverses)
    states = np.empty((min(_KEPT_STATES // rest.size + SEEDS, room), *rest.shape))
    load = np.zeros_like(bases[0, 0])
    work = new_work(beds)
    mesh = new_mesh(room, len(places))
    field = Field(found.inverses, np.empty((room, 3)), np.zeros(len(places)), np.zeros(len(places), np.int64))
    for k in range(len(bases)):
        solver = _Solver(beds, work, rest, found, bases[k], load, states, tolerance, rounds)
        _solve_plane(solver, mesh, field, places, starts[k], starts[k + 1], halvings)
    return field.inverses, field.witnesses, mesh.counts[VERTICES]


@compiled_step
def _solve_plane(
    solver: _Solver, mesh: Mesh, field: Field, places: np.ndarray, first: int, end: int, halvings: int
) -> None:
    extent = extent_of(places[first:end])
    _, _, _, _, is_line = extent
    if is_line:
        halvings = max(halvings - 1, 0) // 2
    no_corners = mesh.corners[0][:0]
    if solver.tolerance == 0 or end - first <= max(SEEDS, 2 << halvings):  # the grid would cost as much
        for row in range(first, end):
            vertex = add_vertex(mesh, places[row, 0], places[row, 1])
            _solve_vertex(solver, mesh, field, vertex, no_corners)
            answer_with(field, row, vertex)
        return

    first_seed = mesh.counts[VERTICES]
    budget = first_seed + end - first
    cover(mesh, places, first, end, extent)
    for vertex in range(first_seed, mesh.counts[VERTICES]):
        _solve_vertex(solver, mesh, field, vertex, no_corners)
    size = 0
    while size < mesh.counts[VERTICES] + mesh.counts[TRIANGLES]:
        size = mesh.counts[VERTICES] + mesh.counts[TRIANGLES]
        for triangle in range(mesh.counts[TRIANGLES]):
            while True:
                vertex, row = _next_vertex(
                    mesh, field, places, triangle, extent, halvings, solver.tolerance, budget
                )
                if vertex < 0:
                    break
                # The grid is solved from rest: a neighbour's mechanism would hide the ones that it looks for.
                neighbours = no_corners if mesh.depths[triangle] < halvings else mesh.corners[triangle]
                _solve_vertex(solver, mesh, field, vertex, neighbours)
                if row >= 0:
                    answer_with(field, row, vertex)


@compiled_step
def _next_vertex(
    mesh: Mesh,
    field: Field,
    places: np.ndarray,
    triangle: int,
    extent: tuple,
    halvings: int,
    tolerance: float,
    budget: int,
) -> tuple[int, int]:
    """A new vertex that a triangle needs solved, or -1; and the place that it is at, or -1 if it is on an edge."""
    while mesh.ends[triangle] > mesh.firsts[triangle] and split_at_a_vertex(mesh, triangle):
        pass
    doubtful = 0 if mesh.answered[triangle] else mesh.ends[triangle] - mesh.firsts[triangle]
    is_coarse = mesh.depths[triangle] < halvings
    if doubtful > 0 and not is_coarse:
        doubtful = interpolate(mesh, field, triangle, tolerance)
    if doubtful == 0:
        mesh.answered[triangle] = 1
        return -1, -1

    row = mesh.rows[mesh.firsts[triangle]]
    if doubtful == 1 or mesh.depths[triangle] >= _DEPTH or mesh.counts[VERTICES] >= budget:
        mesh.firsts[triangle] += 1
        return add_vertex(mesh, places[row, 0], places[row, 1]), row
    if is_coarse:
        return add_on_edge(mesh, triangle, longest_edge(mesh, triangle, extent), 0.5), -1
    edge, share = edge_to_split(mesh, field, triangle, row)
    return add_on_edge(mesh, triangle, edge, share), -1


@compiled_step
def _solve_vertex(solver: _Solver, mesh: Mesh, field: Field, vertex: int, neighbours: np.ndarray) -> None:
    """It starts from the neighbour that foresees the lowest limit, if it has any."""
    beds, work, rest, found, basis, load, states, tolerance, rounds = solver
    x = mesh.vertices[vertex, 0]
    y = mesh.vertices[vertex, 1]
    for body in range(len(load)):
        for j in range(6):
            load[body, j] = basis[0, body, j] + x * basis[1, body, j] + y * basis[2, body, j]
    weakest = -1
    highest = -np.inf
    for neighbour in neighbours:
        if foreseen(field, neighbour, x, y) > highest:
            weakest = neighbour
            highest = foreseen(field, neighbour, x, y)
    expected = np.nan
    if weakest >= max(vertex - len(states), 0) and field.heights[weakest] < np.inf:
        restore(work, states[weakest % len(states)])
        expected = (1 - tolerance - DENT) * highest
    solve_load(beds, work, rest, load, np.inf, expected, rounds, found, vertex)
    copy_into(states[vertex % len(states)], work.state)
    for k in range(3):
        field.works[vertex, k] = work_of(basis[k], found.gradients[vertex])
