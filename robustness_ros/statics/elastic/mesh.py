"""Triangles over one plane of loads, each with the places that lie in it. Places on a line get segments: triangles
whose last two corners are the same.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.tolerances import FLAT_LOADS

SEEDS = 5  # the middle of the places, and the corners of their bounding box
VERTICES, TRIANGLES = range(2)


class Mesh(NamedTuple):
    """Room for S vertices, T triangles and N places. Vertices are numbered on from plane to plane."""

    counts: np.ndarray  # (2,) so far, at VERTICES and TRIANGLES
    vertices: np.ndarray  # (S, 2)
    parents: np.ndarray  # (S, 2) the ends of the edge that a vertex split, the earlier first; or -1
    shares: np.ndarray  # (S,) how far along that edge it is
    last_child: np.ndarray  # (S,) the latest vertex that has this one as its second parent, or -1
    sibling: np.ndarray  # (S,) the one before it with the same second parent, or -1
    corners: np.ndarray  # (T, 3) vertices
    firsts: np.ndarray  # (T,) where a triangle's places begin in `rows`
    ends: np.ndarray  # (T,) and where they end
    depths: np.ndarray  # (T,) the splits that led to it
    answered: np.ndarray  # (T,) 1 once all of its places have answers
    rows: np.ndarray  # (N,) the places, sorted by triangle
    weights: np.ndarray  # (N, 3) of each place, on the corners of its triangle


@compiled
def new_mesh(vertices: int, places: int) -> Mesh:
    # A plane has no more splitting vertices than places, and each splits two triangles at most.
    triangles = SEEDS + 2 * places
    return Mesh(
        np.zeros(2, np.int64),
        np.zeros((vertices, 2)),
        np.zeros((vertices, 2), np.int64),
        np.zeros(vertices),
        np.zeros(vertices, np.int64),
        np.zeros(vertices, np.int64),
        np.zeros((triangles, 3), np.int64),
        np.zeros(triangles, np.int64),
        np.zeros(triangles, np.int64),
        np.zeros(triangles, np.int64),
        np.zeros(triangles, np.int64),
        np.arange(places),
        np.zeros((places, 3)),
    )


@compiled_step
def add_vertex(mesh: Mesh, x: float, y: float) -> int:
    vertex = mesh.counts[VERTICES]
    mesh.counts[VERTICES] += 1
    mesh.vertices[vertex, 0] = x
    mesh.vertices[vertex, 1] = y
    mesh.parents[vertex, 0] = mesh.parents[vertex, 1] = mesh.last_child[vertex] = -1
    return vertex


@compiled_step
def add_on_edge(mesh: Mesh, triangle: int, edge: int, share: float) -> int:
    """A new vertex, at a share of the way from the edge's earlier end."""
    a, b = ends_of(mesh, triangle, edge)
    x = (1 - share) * mesh.vertices[a, 0] + share * mesh.vertices[b, 0]
    y = (1 - share) * mesh.vertices[a, 1] + share * mesh.vertices[b, 1]
    vertex = add_vertex(mesh, x, y)
    mesh.parents[vertex, 0] = a
    mesh.parents[vertex, 1] = b
    mesh.shares[vertex] = share
    mesh.sibling[vertex] = mesh.last_child[b]
    mesh.last_child[b] = vertex
    return vertex


@compiled_step
def ends_of(mesh: Mesh, triangle: int, edge: int) -> tuple[int, int]:
    """The earlier and the later vertex of edge k, which joins corner k to the next."""
    a = mesh.corners[triangle, edge]
    b = mesh.corners[triangle, (edge + 1) % 3]
    return min(a, b), max(a, b)


@compiled_step
def extent_of(places: np.ndarray) -> tuple[float, float, float, float, bool]:
    """The middle (x, y) of (N, 2) places, the way (x, y) from there to a corner, and whether all are on that line."""
    left = right = places[0, 0]
    bottom = top = places[0, 1]
    for row in range(len(places)):
        left = min(left, places[row, 0])
        right = max(right, places[row, 0])
        bottom = min(bottom, places[row, 1])
        top = max(top, places[row, 1])
    x = (left + right) / 2
    y = (bottom + top) / 2
    half_x = (right - left) / 2
    half_y = (top - bottom) / 2
    off_rising = off_falling = 0.0  # how far the places are from each diagonal
    for row in range(len(places)):
        u = (places[row, 0] - x) * half_y
        v = (places[row, 1] - y) * half_x
        off_rising = max(off_rising, abs(u - v))
        off_falling = max(off_falling, abs(u + v))
    is_line = min(off_rising, off_falling) <= FLAT_LOADS * (half_x**2 + half_y**2)
    return x, y, half_x, -half_y if is_line and off_falling < off_rising else half_y, is_line


@compiled_step
def cover(mesh: Mesh, places: np.ndarray, first: int, end: int, extent: tuple) -> None:
    """Begin a plane with four triangles about the middle of a range of places, or two segments for a line."""
    x, y, half_x, half_y, is_line = extent
    count = 2 if is_line else 4
    middle = add_vertex(mesh, x, y)
    for turn in range(0, 4, 4 // count):
        add_vertex(mesh, x + half_x * (1, -1, -1, 1)[turn], y + half_y * (1, 1, -1, -1)[turn])
    mesh.counts[TRIANGLES] = count
    for k in range(count):
        mesh.firsts[k] = first
        for index in range(first, end):
            row = mesh.rows[index]
            u = places[row, 0] - x
            v = places[row, 1] - y
            if is_line:
                a = (1 - 2 * k) * (u * half_x + v * half_y) / (half_x**2 + half_y**2 or 1.0)
                b = 0.0
            else:
                u /= half_x
                v /= half_y
                toward_corners = (u + v) / 2, (v - u) / 2, -(u + v) / 2, (u - v) / 2
                a = toward_corners[k]
                b = toward_corners[(k + 1) % 4]
            if a >= 0 and b >= 0:
                mesh.weights[row, 0] = max(1 - a - b, 0.0)
                mesh.weights[row, 1] = a
                mesh.weights[row, 2] = b
                swap_rows(mesh, index, first)
                first += 1
        mesh.ends[k] = first
        mesh.corners[k, 0] = middle
        mesh.corners[k, 1] = middle + 1 + k
        mesh.corners[k, 2] = middle + 1 + (k if is_line else (k + 1) % 4)
        mesh.depths[k] = mesh.answered[k] = 0


@compiled_step
def swap_rows(mesh: Mesh, i: int, j: int) -> None:
    mesh.rows[i], mesh.rows[j] = mesh.rows[j], mesh.rows[i]


@compiled_step
def longest_edge(mesh: Mesh, triangle: int, extent: tuple) -> int:
    """As if the plane's bounding box were a square."""
    _, _, half_x, half_y, is_line = extent
    longest = 0
    most = 0.0
    for edge in range(0 if is_line else 3):
        a, b = ends_of(mesh, triangle, edge)
        x = (mesh.vertices[a, 0] - mesh.vertices[b, 0]) / half_x
        y = (mesh.vertices[a, 1] - mesh.vertices[b, 1]) / half_y
        if x * x + y * y > most:
            longest = edge
            most = x * x + y * y
    return longest


@compiled_step
def split_at_a_vertex(mesh: Mesh, triangle: int) -> bool:
    """Split a triangle where a vertex lies on one of its edges, if any does. One part keeps the triangle's number."""
    for edge in range(3):
        a, b = ends_of(mesh, triangle, edge)
        vertex = mesh.last_child[b]
        while vertex >= 0 and mesh.parents[vertex, 0] != a:
            vertex = mesh.sibling[vertex]
        if vertex >= 0:
            _split(mesh, triangle, edge, vertex)
            return True
    return False


@compiled_step
def _split(mesh: Mesh, old: int, edge: int, vertex: int) -> None:
    earlier, later = ends_of(mesh, old, edge)
    low = edge
    high = (edge + 1) % 3
    if mesh.corners[old, low] != earlier:
        low, high = high, low
    share = mesh.shares[vertex]
    weights = mesh.weights
    parting = mesh.firsts[old]
    for index in range(mesh.firsts[old], mesh.ends[old]):
        row = mesh.rows[index]
        a = weights[row, low]
        b = weights[row, high]
        if b * (1 - share) <= a * share:
            weights[row, low] = max(a - b * (1 - share) / share, 0.0)
            weights[row, high] = b / share
            swap_rows(mesh, index, parting)
            parting += 1
        else:
            weights[row, low] = a / (1 - share)
            weights[row, high] = max(b - a * share / (1 - share), 0.0)

    new = mesh.counts[TRIANGLES]
    mesh.counts[TRIANGLES] += 1
    for k in range(3):
        corner = mesh.corners[old, k]
        mesh.corners[old, k] = vertex if corner == later else corner
        mesh.corners[new, k] = vertex if corner == earlier else corner
    mesh.ends[new] = mesh.ends[old]
    mesh.ends[old] = mesh.firsts[new] = parting
    mesh.depths[old] = mesh.depths[new] = mesh.depths[old] + 1
    mesh.answered[old] = mesh.answered[new] = 0
