"""Triangles over planes of loads, each with the places that lie in it. Places on a line get segments: triangles whose
last two corners are the same.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.statics.tolerances import FLAT_LOADS

SEEDS = 5  # the middle of the places, and the corners of their bounding box
VERTICES, TRIANGLES = range(2)


class Mesh(NamedTuple):
    """Room for S vertices and T triangles, over N places in P planes."""

    counts: np.ndarray  # (2,) so far, at VERTICES and TRIANGLES
    places: np.ndarray  # (N, 2)
    extents: np.ndarray  # (P, 2) half the sides of each plane's bounding box
    spare: np.ndarray  # (P,) the vertices that a plane may still add, before it has as many as places
    vertices: np.ndarray  # (S, 2)
    planes: np.ndarray  # (S,) that of each vertex
    parents: np.ndarray  # (S, 2) the ends of the edge that a vertex split, the earlier first; or -1
    shares: np.ndarray  # (S,) how far along that edge it is
    last_child: np.ndarray  # (S,) the latest vertex that has this one as its second parent, or -1
    sibling: np.ndarray  # (S,) the one before it with the same second parent, or -1
    corners: np.ndarray  # (T, 3) vertices
    firsts: np.ndarray  # (T,) where a triangle's places begin in `rows`
    ends: np.ndarray  # (T,) and where they end
    coarseness: (
        np.ndarray
    )  # (T,) the halvings that it lacks to be part of the even grid; then it counts on below 0
    answered: np.ndarray  # (T,) 1 once all of its places have answers
    rows: np.ndarray  # (N,) the places, sorted by triangle
    weights: np.ndarray  # (N, 3) of each place, on the corners of its triangle


def new_mesh(places: np.ndarray, starts: np.ndarray) -> Mesh:
    """Plane k has the (N, 2) places from `starts[k]` to `starts[k + 1]`."""
    # A plane has no more splitting vertices than places, and each splits two triangles at most.
    vertices = triangles = 2 * len(places)
    return Mesh(
        np.zeros(2, np.int64),
        places,
        np.zeros((len(starts) - 1, 2)),
        np.diff(starts),
        np.zeros((vertices, 2)),
        np.zeros(vertices, np.int64),
        np.zeros((vertices, 2), np.int64),
        np.zeros(vertices),
        np.zeros(vertices, np.int64),
        np.zeros(vertices, np.int64),
        np.zeros((triangles, 3), np.int64),
        np.zeros(triangles, np.int64),
        np.zeros(triangles, np.int64),
        np.zeros(triangles, np.int64),
        np.zeros(triangles, np.int64),
        np.arange(len(places)),
        np.zeros((len(places), 3)),
    )


@compiled_step
def add_vertex(mesh: Mesh, plane: int, x: float, y: float) -> int:
    vertex = mesh.counts[VERTICES]
    mesh.counts[VERTICES] += 1
    mesh.spare[plane] -= 1
    mesh.planes[vertex] = plane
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
    vertex = add_vertex(mesh, mesh.planes[a], x, y)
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


class Extent(NamedTuple):
    """The bounding box of some places: its middle, and the way from there to a corner."""

    x: float
    y: float
    half_x: float
    half_y: float
    is_line: bool  # whether all places are on the line through those two


@compiled_step
def extent_of(places: np.ndarray) -> Extent:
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
    return Extent(x, y, half_x, -half_y if is_line and off_falling < off_rising else half_y, is_line)


@compiled_step
def cover(mesh: Mesh, plane: int, first: int, end: int, extent: Extent, halvings: int) -> None:
    """Begin a plane with four triangles about the middle of its range of places, or two segments for a line."""
    count = 2 if extent.is_line else 4
    mesh.extents[plane, 0] = extent.half_x
    mesh.extents[plane, 1] = extent.half_y
    middle = add_vertex(mesh, plane, extent.x, extent.y)
    for turn in range(0, 4, 4 // count):
        x = extent.x + extent.half_x * (1, -1, -1, 1)[turn]
        y = extent.y + extent.half_y * (1, 1, -1, -1)[turn]
        add_vertex(mesh, plane, x, y)
    for k in range(count):
        triangle = mesh.counts[TRIANGLES]
        mesh.counts[TRIANGLES] += 1
        mesh.corners[triangle, 0] = middle
        mesh.corners[triangle, 1] = middle + 1 + k
        mesh.corners[triangle, 2] = middle + 1 + (k if extent.is_line else (k + 1) % 4)
        mesh.coarseness[triangle] = halvings
        mesh.firsts[triangle] = first
        first = _gather(mesh, first, end, extent, k)
        mesh.ends[triangle] = first


@compiled_step
def _gather(mesh: Mesh, first: int, end: int, extent: Extent, k: int) -> int:
    """Move the places of a plane's first triangle k to the front of a range. Returns where they end."""
    for index in range(first, end):
        row = mesh.rows[index]
        u = mesh.places[row, 0] - extent.x
        v = mesh.places[row, 1] - extent.y
        if extent.is_line:
            along = u * extent.half_x + v * extent.half_y
            a = (1 - 2 * k) * along / (extent.half_x**2 + extent.half_y**2 or 1.0)
            b = 0.0
        else:
            u /= extent.half_x
            v /= extent.half_y
            toward_corners = (u + v) / 2, (v - u) / 2, -(u + v) / 2, (u - v) / 2
            a = toward_corners[k]
            b = toward_corners[(k + 1) % 4]
        if a >= 0 and b >= 0:
            mesh.weights[row, 0] = max(1 - a - b, 0.0)
            mesh.weights[row, 1] = a
            mesh.weights[row, 2] = b
            swap_rows(mesh, index, first)
            first += 1
    return first


@compiled_step
def swap_rows(mesh: Mesh, i: int, j: int) -> None:
    mesh.rows[i], mesh.rows[j] = mesh.rows[j], mesh.rows[i]


@compiled_step
def longest_edge(mesh: Mesh, triangle: int) -> int:
    """As if the plane's bounding box were a square."""
    plane = mesh.planes[mesh.corners[triangle, 0]]
    is_line = mesh.corners[triangle, 1] == mesh.corners[triangle, 2]
    longest = 0
    most = 0.0
    for edge in range(0 if is_line else 3):
        a, b = ends_of(mesh, triangle, edge)
        x = (mesh.vertices[a, 0] - mesh.vertices[b, 0]) / mesh.extents[plane, 0]
        y = (mesh.vertices[a, 1] - mesh.vertices[b, 1]) / mesh.extents[plane, 1]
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
    mesh.coarseness[old] = mesh.coarseness[new] = mesh.coarseness[old] - 1
    mesh.answered[old] = mesh.answered[new] = 0
