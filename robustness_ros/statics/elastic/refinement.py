"""Many answers from few solves.

Over a plane of loads, such as one direction applied across a face, the inverse limit is close to a convex function
with a few creases. Each solve gives its value and its tangent plane. Within a triangle of solved loads, the chord
and the highest tangent plane agree if the function is flat there, and disagree at a crease, a dent or a step.
Where they agree to the tolerance, the higher is the answer. Elsewhere the triangle is split where its tangents meet.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.elastic.solutions import Solutions, solve_load
from robustness_ros.statics.elastic.state import Beds, Work, copy_into, copy_rows, inner, new_work, restore
from robustness_ros.statics.tolerances import DENT, FLAT_LOADS, NEVER, SPLIT_MARGIN

_FEW = 5  # up to this many loads, the corners and the middle would cost as much as solving them all
_DEPTH = 40  # of splits
_KEPT_STATES = 500_000  # numbers. Older solves give no warm start


class _Mesh(NamedTuple):
    """The solved places of one plane. The load at (x, y) is basis[0] + x basis[1] + y basis[2]."""

    basis: np.ndarray  # (3, n, 6)
    load: np.ndarray  # (n, 6), the one being solved
    vertices: np.ndarray  # (S, 5) x, y, then the work of each load of the basis on the gradient
    parents: np.ndarray  # (S, 2) the ends of the edge that each vertex split
    states: np.ndarray  # the solver's, of the latest vertices
    size: np.ndarray  # (1,) the number of vertices so far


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
    rounds: int,
    found: Solutions,
) -> tuple[np.ndarray, np.ndarray, int]:
    """The inverse limits at (N, 2) places, the solve that is closest to each in kind, and the number of solves.

    Plane k has the (3, n, 6) basis `bases[k]`, and the places from `starts[k]` to `starts[k + 1]`.
    """
    work = new_work(beds)
    room = len(found.inverses)
    inverses = np.zeros(len(places))
    witnesses = np.full(len(places), -1)
    mesh = _Mesh(
        np.zeros_like(bases[0]),
        np.zeros_like(beds.base),
        np.empty((room, 5)),
        np.empty((room, 2), np.int64),
        np.empty((min(_KEPT_STATES // len(rest) + _FEW, room), len(rest))),
        np.zeros(1, np.int64),
    )
    # Each triangle that waits: its three vertices, its range in `rows`, and its depth.
    waiting = np.empty((_DEPTH + 5, 6), np.int64)
    rows = np.arange(len(places))
    weights = np.zeros((len(places), 3))
    seeds = np.empty((5, 2))
    from_rest = np.full(6, -1)
    for k in range(len(bases)):
        for j in range(len(mesh.basis)):
            copy_rows(mesh.basis[j], bases[k, j])
        first = starts[k]
        end = starts[k + 1]
        budget = mesh.size[0] + starts[k + 1] - starts[k]
        if end - first <= _FEW or tolerance == 0:
            for row in range(first, end):
                vertex = _solve_at(beds, work, rest, mesh, found, from_rest, places[row], tolerance, rounds)
                inverses[row] = found.inverses[vertex]
                witnesses[row] = vertex
            continue
        count = _seed(places, first, end, mesh.size[0], seeds, rows, weights, waiting)
        for seed in range(count + 1):
            _solve_at(beds, work, rest, mesh, found, from_rest, seeds[seed], tolerance, rounds)
        while count:
            cell = waiting[count - 1]
            if not _settle(mesh, found, cell, rows, weights, tolerance, inverses, witnesses):
                count -= 1
                continue
            row = rows[cell[3]]
            if cell[4] - cell[3] == 1 or cell[5] == _DEPTH or mesh.size[0] >= budget:
                vertex = _solve_at(beds, work, rest, mesh, found, cell, places[row], tolerance, rounds)
                inverses[row] = found.inverses[vertex]
                witnesses[row] = vertex
                cell[3] = cell[3] + 1
                continue
            low, high, share = _edge_to_split(mesh, found, cell, weights[row])
            a = cell[low]
            b = cell[high]
            vertex = _middle_of(mesh, a, b)
            if vertex < 0:
                for j in range(2):
                    seeds[0, j] = (1 - share) * mesh.vertices[a, j] + share * mesh.vertices[b, j]
                vertex = _solve_at(beds, work, rest, mesh, found, cell, seeds[0], tolerance, rounds)
                mesh.parents[vertex, 0] = a
                mesh.parents[vertex, 1] = b
            count = _split(waiting, count, low, high, vertex, share, rows, weights)
    return inverses, witnesses, mesh.size[0]


@compiled_step
def _seed(
    places: np.ndarray,
    first: int,
    end: int,
    vertex: int,
    seeds: np.ndarray,
    rows: np.ndarray,
    weights: np.ndarray,
    waiting: np.ndarray,
) -> int:
    """Cover the places with four triangles about their middle, or two segments if they are on a line.

    Fills in the middle and the corners as `seeds`, which become `vertex` and those after it. Returns the count.
    """
    x0 = x1 = places[first, 0]
    y0 = y1 = places[first, 1]
    for row in range(first, end):
        x0 = min(x0, places[row, 0])
        x1 = max(x1, places[row, 0])
        y0 = min(y0, places[row, 1])
        y1 = max(y1, places[row, 1])
    x = (x0 + x1) / 2
    y = (y0 + y1) / 2
    half_x = (x1 - x0) / 2
    half_y = (y1 - y0) / 2
    squared = half_x**2 + half_y**2
    rising = 0.0
    falling = 0.0
    for row in range(first, end):
        u = (places[row, 0] - x) * half_y
        v = (places[row, 1] - y) * half_x
        rising = max(rising, abs(u - v))
        falling = max(falling, abs(u + v))
    count = 2 if min(rising, falling) <= FLAT_LOADS * squared else 4
    half_y *= -1 if count == 2 and falling < rising else 1
    seeds[0, 0] = x
    seeds[0, 1] = y
    for k in range(count):
        turn = k * 4 // count
        seeds[k + 1, 0] = x + half_x * (1, -1, -1, 1)[turn]
        seeds[k + 1, 1] = y + half_y * (1, 1, -1, -1)[turn]

    start = first
    for k in range(count):
        stop = start
        for index in range(start, end):
            row = rows[index]
            u = places[row, 0] - x
            v = places[row, 1] - y
            if count == 2:
                a = (1 - 2 * k) * (u * half_x + v * half_y) / (squared or 1.0)
                b = 0.0
            else:
                u = u / half_x
                v = v / half_y
                along = (u + v) / 2, (v - u) / 2, -(u + v) / 2, (u - v) / 2
                a = along[k]
                b = along[(k + 1) % 4]
            if a >= 0 and b >= 0:
                weights[row, 0] = max(1 - a - b, 0.0)
                weights[row, 1] = a
                weights[row, 2] = b
                rows[index] = rows[stop]
                rows[stop] = row
                stop += 1
        waiting[k, 0] = vertex
        waiting[k, 1] = vertex + 1 + k
        waiting[k, 2] = vertex + 1 + (k + (count == 4)) % count
        waiting[k, 3] = start
        waiting[k, 4] = stop
        waiting[k, 5] = 0
        start = stop
    return count


@compiled_step
def _tangent(mesh: _Mesh, found: Solutions, vertex: int, x: float, y: float) -> float:
    """The inverse limit at a place, as one vertex foresees it. A motion that costs nothing counts as very cheap."""
    work = mesh.vertices[vertex, 2] + x * mesh.vertices[vertex, 3] + y * mesh.vertices[vertex, 4]
    return work * _height(found, vertex)


@compiled_step
def _height(found: Solutions, vertex: int) -> float:
    return min(found.inverses[vertex], 1 / NEVER**2)


@compiled_step
def _tangents_at(mesh: _Mesh, found: Solutions, vertex: int, cell: np.ndarray) -> tuple[float, float, float]:
    """What one vertex foresees at the three corners of a triangle."""
    places = mesh.vertices
    a = cell[0]
    b = cell[1]
    c = cell[2]
    return (
        _tangent(mesh, found, vertex, places[a, 0], places[a, 1]),
        _tangent(mesh, found, vertex, places[b, 0], places[b, 1]),
        _tangent(mesh, found, vertex, places[c, 0], places[c, 1]),
    )


@compiled_step
def _settle(
    mesh: _Mesh,
    found: Solutions,
    cell: np.ndarray,
    rows: np.ndarray,
    weights: np.ndarray,
    tolerance: float,
    inverses: np.ndarray,
    witnesses: np.ndarray,
) -> bool:
    """Answer what a triangle can. Returns whether places are left; the one in most doubt then comes first."""
    heights = _height(found, cell[0]), _height(found, cell[1]), _height(found, cell[2])
    tangents = (
        _tangents_at(mesh, found, cell[0], cell),
        _tangents_at(mesh, found, cell[1], cell),
        _tangents_at(mesh, found, cell[2], cell),
    )
    start = cell[3]
    kept = cell[3]
    widest = 0.0
    for index in range(start, cell[4]):
        row = rows[index]
        a = weights[row, 0]
        b = weights[row, 1]
        c = weights[row, 2]
        chord = a * heights[0] + b * heights[1] + c * heights[2]
        tangent = -np.inf
        highest = 0
        # A tangent's misses above and below the corners are kept apart, or they would cancel along some line.
        over = 0.0
        under = np.inf
        for k in range(3):
            x = a * (tangents[k][0] - heights[0])
            y = b * (tangents[k][1] - heights[1])
            z = c * (tangents[k][2] - heights[2])
            above = max(x, 0.0) + max(y, 0.0) + max(z, 0.0)
            over = max(over, above)
            under = min(under, above - (x + y + z))
            if chord + x + y + z > tangent:
                tangent = chord + x + y + z
                highest = k
        upper = chord + over
        doubt = over + under
        if found.inverses[cell[highest]] == np.inf and tangent > 1 / NEVER:
            upper = np.inf
            doubt = 0.0
        if doubt <= tolerance * upper or upper == 0:
            inverses[row] = upper
            witnesses[row] = cell[highest]
            continue
        rows[kept] = row
        kept = kept + 1
        if doubt > widest:
            rows[start], rows[kept - 1] = row, rows[start]
            widest = doubt
    cell[4] = kept
    return kept > start


@compiled_step
def _edge_to_split(
    mesh: _Mesh, found: Solutions, cell: np.ndarray, weights: np.ndarray
) -> tuple[int, int, float]:
    """The corners of the edge that adds most to the doubt at a place, and how far along it their tangents meet."""
    best = (0, 1, 0.5)
    most = -1.0
    for k in range(3):
        low, high = (k, (k + 1) % 3) if cell[k] < cell[(k + 1) % 3] else ((k + 1) % 3, k)
        a = cell[low]
        b = cell[high]
        at_b = _height(found, b) - _tangent(mesh, found, a, mesh.vertices[b, 0], mesh.vertices[b, 1])
        at_a = _height(found, a) - _tangent(mesh, found, b, mesh.vertices[a, 0], mesh.vertices[a, 1])
        doubt = weights[low] * weights[high] * (abs(at_a) + abs(at_b))
        if doubt > most:
            share = at_a / (at_a + at_b) if at_a * at_b > 0 else 0.5
            # A limit grows without bound at the edge of where nothing gives, so aim just past that edge.
            share += SPLIT_MARGIN / 10 * (int(found.inverses[b] == 0) - int(found.inverses[a] == 0))
            best = (low, high, min(max(share, SPLIT_MARGIN), 1 - SPLIT_MARGIN))
            most = doubt
    return best


@compiled_step
def _middle_of(mesh: _Mesh, a: int, b: int) -> int:
    """The vertex with which a neighbouring triangle has split an edge, or -1."""
    for vertex in range(b + 1, mesh.size[0]):
        if mesh.parents[vertex, 0] == a and mesh.parents[vertex, 1] == b:
            return vertex
    return -1


@compiled_step
def _split(
    waiting: np.ndarray,
    count: int,
    low: int,
    high: int,
    vertex: int,
    share: float,
    rows: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Replace the last waiting triangle by its two parts, and return the new count."""
    old = count - 1
    new = count
    stop = waiting[old, 3]
    for index in range(waiting[old, 3], waiting[old, 4]):
        row = rows[index]
        a = weights[row, low]
        b = weights[row, high]
        if b * (1 - share) <= a * share:
            weights[row, low] = max(a - b * (1 - share) / share, 0.0)
            weights[row, high] = b / share
            rows[index] = rows[stop]
            rows[stop] = row
            stop += 1
        else:
            weights[row, low] = a / (1 - share)
            weights[row, high] = max(b - a * share / (1 - share), 0.0)
    waiting[old, 5] += 1
    for j in range(6):
        waiting[new, j] = waiting[old, j]
    waiting[old, high] = vertex
    waiting[old, 4] = stop
    waiting[new, low] = vertex
    waiting[new, 3] = stop
    return count + 1


@compiled_step
def _solve_at(
    beds: Beds,
    work: Work,
    rest: np.ndarray,
    mesh: _Mesh,
    found: Solutions,
    cell: np.ndarray,
    place: np.ndarray,
    tolerance: float,
    rounds: int,
) -> int:
    """Add a vertex. It starts from the corner of its triangle that foresees the lowest limit, if it has any."""
    vertex = mesh.size[0]
    kept = len(mesh.states)
    basis = mesh.basis
    x = place[0]
    y = place[1]
    for body in range(len(mesh.load)):
        for j in range(6):
            mesh.load[body, j] = basis[0, body, j] + x * basis[1, body, j] + y * basis[2, body, j]
    neighbour = -1
    highest = -np.inf
    for k in range(3):
        foreseen = _tangent(mesh, found, cell[k], x, y) if cell[k] >= 0 else -np.inf
        if foreseen > highest:
            neighbour = cell[k]
            highest = foreseen
    expected = np.nan
    if neighbour >= max(vertex - kept, 0) and found.inverses[neighbour] < np.inf:
        restore(work, mesh.states[neighbour % kept])
        expected = (1 - tolerance - DENT) * highest
    solve_load(beds, work, rest, mesh.load, np.inf, expected, rounds, found, vertex)
    copy_into(mesh.states[vertex % kept], work.state)
    mesh.vertices[vertex, 0] = x
    mesh.vertices[vertex, 1] = y
    mesh.parents[vertex, 0] = -1
    for k in range(3):
        mesh.vertices[vertex, 2 + k] = inner(basis[k], found.gradients[vertex])
    mesh.size[0] += 1
    return vertex
