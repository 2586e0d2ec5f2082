"""Many answers from few solves.

Over a plane of loads, such as one direction applied across a face, the inverse limit is close to a convex function
with a few creases. Triangles of solved loads are split until each can answer for the loads inside it. Each sweep over
the triangles asks for a batch of vertices, and each of those is solved as it would be on its own.

Where contacts form loops, the function also has steps, and islands in which a weaker mechanism takes over. Three
corners cannot see an island between them. So each plane is first solved on an even grid, and every solve on an edge
reopens the triangle on its other side: an island that one solve touches is followed to its shores.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.elastic.interpolation import Field, edge_to_split, interpolate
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
from robustness_ros.statics.elastic.solutions import Solutions
from robustness_ros.statics.tolerances import STEEP_LIMIT, UNLIMITED

_DEPTH = 40  # of splits, past the even grid


class Grid(NamedTuple):
    """How often the first triangles of a plane, and the first segments of a line, are halved before any may answer."""

    of_plane: int
    of_line: int
    where_uneven: int  # further halvings, beside a vertex whose way to its limit was uneven


class Refined(NamedTuple):
    inverses: np.ndarray  # (N,) of the limits
    witnesses: np.ndarray  # (N,) the solve that is closest to each place in kind
    motions: np.ndarray  # (S, n, 6) of the solves
    is_uneven: bool  # whether any of them was


def solve_planes(
    solve: Callable[[np.ndarray], Solutions],
    bases: np.ndarray,
    starts: np.ndarray,
    places: np.ndarray,
    tolerance: float,
    grid: Grid,
) -> Refined:
    """Answer at (N, 2) places, of which plane k has those from `starts[k]` to `starts[k + 1]`.

    Its load at (x, y) is `(1, x, y)` times the (3, n, 6) `bases[k]`.
    """
    mesh = new_mesh(places, starts)
    room = len(mesh.vertices)
    field = Field(
        np.zeros(room),
        np.zeros((room, 3)),
        np.zeros(room, bool),
        np.zeros(len(places)),
        np.zeros(len(places), np.int64),
    )
    motions = []
    begin(mesh, field, starts, tolerance, grid)
    solved = 0
    while (asked := sweep(mesh, field, solved, tolerance, grid)) > solved:
        new = slice(solved, asked)
        own = bases[mesh.planes[new]]
        found = solve(own[:, 0] + np.einsum("sk,sknj->snj", mesh.vertices[new], own[:, 1:]))
        field.heights[new] = found.inverses
        field.works[new] = np.einsum("sknj,snj->sk", own, found.gradients)
        field.uneven[new] = found.uneven
        motions.append(found.motions)
        solved = asked
    inverses = np.where(np.isnan(field.inverses), field.heights[field.witnesses], field.inverses)
    return Refined(inverses, field.witnesses, np.concatenate(motions), bool(field.uneven.any()))


def with_steep_places_solved(
    refined: Refined,
    solve: Callable[[np.ndarray], Solutions],
    bases: np.ndarray,
    starts: np.ndarray,
    places: np.ndarray,
) -> Refined:
    """Beside loads that have no limit, a small error in an inverse is a large one in the limit."""
    rows = np.flatnonzero((refined.inverses > 1 / UNLIMITED) & (refined.inverses < 1 / STEEP_LIMIT))
    if not len(rows):
        return refined
    own = bases[np.searchsorted(starts, rows, side="right") - 1]
    found = solve(own[:, 0] + np.einsum("sk,sknj->snj", places[rows], own[:, 1:]))
    refined.inverses[rows] = found.inverses
    refined.witnesses[rows] = len(refined.motions) + np.arange(len(rows))
    return refined._replace(motions=np.concatenate([refined.motions, found.motions]))


@compiled
def begin(mesh: Mesh, field: Field, starts: np.ndarray, tolerance: float, grid: Grid) -> None:
    """Cover each plane with triangles. If its grid would cost as much as its places, ask for those."""
    for plane in range(len(starts) - 1):
        first = starts[plane]
        end = starts[plane + 1]
        extent = extent_of(mesh.places[first:end])
        halvings = grid.of_line if extent.is_line else grid.of_plane
        if tolerance > 0 and end - first > max(SEEDS, 2 << halvings):
            cover(mesh, plane, first, end, extent, halvings)
        else:
            for row in range(first, end):
                _ask_for_place(mesh, field, plane, row)


@compiled
def sweep(mesh: Mesh, field: Field, solved: int, tolerance: float, grid: Grid) -> int:
    """Answer what the vertices before `solved` can, and add those that are needed next. Returns how many there are."""
    size = -1
    while size < mesh.counts[VERTICES] + mesh.counts[TRIANGLES]:
        size = mesh.counts[VERTICES] + mesh.counts[TRIANGLES]
        for triangle in range(mesh.counts[TRIANGLES]):
            if mesh.ends[triangle] > mesh.firsts[triangle]:
                _refine(mesh, field, triangle, solved, tolerance, grid)
    return mesh.counts[VERTICES]


@compiled_step
def _refine(mesh: Mesh, field: Field, triangle: int, solved: int, tolerance: float, grid: Grid) -> None:
    """One step for a triangle that has places. It waits while a corner is unsolved."""
    if split_at_a_vertex(mesh, triangle) or mesh.answered[triangle]:
        return
    corners = mesh.corners[triangle]
    plane = mesh.planes[corners[0]]
    is_coarse = mesh.coarseness[triangle] > 0
    doubtful = mesh.ends[triangle] - mesh.firsts[triangle]
    if not is_coarse:
        if max(corners[0], corners[1], corners[2]) >= solved:
            return
        is_uneven = field.uneven[corners[0]] or field.uneven[corners[1]] or field.uneven[corners[2]]
        is_coarse = is_uneven and mesh.coarseness[triangle] > -grid.where_uneven
    if not is_coarse:
        doubtful = interpolate(mesh, field, triangle, tolerance)

    row = mesh.rows[mesh.firsts[triangle]]
    if doubtful == 0:
        mesh.answered[triangle] = 1
    elif doubtful == 1 or mesh.coarseness[triangle] < -_DEPTH or mesh.spare[plane] <= 0:
        mesh.firsts[triangle] += 1
        _ask_for_place(mesh, field, plane, row)
    elif is_coarse:
        add_on_edge(mesh, triangle, longest_edge(mesh, triangle), 0.5)
    else:
        edge, share = edge_to_split(mesh, field, triangle, row)
        add_on_edge(mesh, triangle, edge, share)


@compiled_step
def _ask_for_place(mesh: Mesh, field: Field, plane: int, row: int) -> None:
    field.inverses[row] = np.nan
    field.witnesses[row] = add_vertex(mesh, plane, mesh.places[row, 0], mesh.places[row, 1])
