"""Triangles of one body, clipped against a flat facet of another.

A sample is a corner of what is left: u and v in the facet's plane, and the gap above it.
"""

import math
from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import put, row
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.kernels.frames import plane_frame, relative, to_parent
from robustness_ros.contact.kernels.polygons import clip, distance_to_segment, left_of, span
from robustness_ros.contact.tolerances import (
    CREASE_REACH,
    DEEP,
    FACING,
    LEVEL,
    LEVEL_REACH,
    RIM_MARGIN,
    ROUNDING,
)

INNER = 0  # an edge within a facet
BLUNT = 1  # a crease of a curved surface
RIM = 2  # a sharp edge
# The columns of a sample's sources.
TRIANGLE = 0
CELL = 1


class SurfaceArrays(NamedTuple):
    """A surface in its own frame, as the kernels take it: V vertices, F triangles and P facets."""

    vertices: np.ndarray  # (V, 3)
    faces: np.ndarray  # (F, 7): three vertices, the kind of the edge that leaves each, and the facet
    normals: np.ndarray  # (F, 3)
    members: np.ndarray  # (F,) the triangles, facet by facet
    starts: np.ndarray  # (P + 1,) where each facet begins among the members
    planes: np.ndarray  # (P, 7): the normal, the centre and the area
    convex: bool
    size: float
    radius: float  # of the cylinder that the surface stands for, or else 0


@compiled
def facet_edges(surface: SurfaceArrays, frame: np.ndarray, facet: int) -> tuple[np.ndarray, np.ndarray]:
    """A facet's frame, and (2 E, 3) its edges' starts and ends in it, with their kind in the third column.

    The edges bound convex cells, anticlockwise: the whole facet of a convex surface, or else each triangle.
    """
    planes = surface.planes
    faces = surface.faces
    origin = to_parent(frame, (planes[facet, 3], planes[facet, 4], planes[facet, 5]), 1.0)
    plane = plane_frame(origin, to_parent(frame, row(planes, facet), 0.0))
    own = relative(plane, frame)
    first = surface.starts[facet]
    last = surface.starts[facet + 1]
    edges = np.empty((6 * (last - first), 3))
    count = 0
    for member in range(3 * first, 3 * last):
        triangle = surface.members[member // 3]
        side = member % 3
        kind = faces[triangle, 3 + side]
        for k in range(0 if surface.convex and kind == INNER else 2):
            u, v, _ = to_parent(own, row(surface.vertices, faces[triangle, (side + k) % 3]), 1.0)
            put(edges, count, (u, v, float(kind)))
            count += 1
    return plane, edges[:count]


@compiled
def facing_corners(
    other: SurfaceArrays, frame: np.ndarray, triangles: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """(3 N, 3) corners of those triangles that face the plane z = 0 and are within reach, and (N,) their indices.

    `frame` is the other's in that plane's.
    """
    corners = np.empty((3 * len(triangles), 3))
    found = np.empty(len(triangles), np.int64)
    count = 0
    for triangle in triangles:
        if to_parent(frame, row(other.normals, triangle), 0.0)[2] < -FACING:
            lowest = np.inf
            highest = -np.inf
            for k in range(3):
                corner = to_parent(frame, row(other.vertices, other.faces[triangle, k]), 1.0)
                put(corners, 3 * count + k, corner)
                lowest = min(lowest, corner[2])
                highest = max(highest, corner[2])
            if lowest <= tolerance and highest >= -DEEP * tolerance:
                found[count] = triangle
                count += 1
    return corners[: 3 * count], found[:count]


@compiled
def clipped(
    edges: np.ndarray, one_cell: bool, corners: np.ndarray, triangles: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """(N, 3) samples of the triangles' parts over a facet, and (N, 2) the triangle and the cell of each."""
    rows = len(edges) if one_cell else 6
    reach = CREASE_REACH * tolerance
    polygon = np.empty((rows + 16, 3))
    spare = np.empty((rows + 16, 3))
    box = np.empty((4, 3))
    samples = np.empty((0, 3))
    sources = np.empty((0, 2), np.int64)
    total = 0
    for filling in (False, True):  # the first round only counts
        if filling:
            samples = np.empty((total, 3))
            sources = np.empty((total, 2), np.int64)
            total = 0
        for cell in range(len(edges) // rows):
            left = np.inf
            right = -np.inf
            bottom = np.inf
            top = -np.inf
            blunt = False
            for k in range(cell * rows, (cell + 1) * rows):
                left = min(left, edges[k, 0] - reach)
                right = max(right, edges[k, 0] + reach)
                bottom = min(bottom, edges[k, 1] - reach)
                top = max(top, edges[k, 1] + reach)
                blunt = blunt or edges[k, 2] == BLUNT
            for k in range(4):
                put(box, k, (right if 0 < k < 3 else left, top if k > 1 else bottom, 0.0))
            for index in range(len(triangles)):
                a = row(corners, 3 * index)
                b = row(corners, 3 * index + 1)
                c = row(corners, 3 * index + 2)
                if max(a[0], max(b[0], c[0])) < left or min(a[0], min(b[0], c[0])) > right:
                    continue
                if max(a[1], max(b[1], c[1])) < bottom or min(a[1], min(b[1], c[1])) > top:
                    continue
                count = 0
                for corner in (a, b, c):
                    put(polygon, count, corner)
                    count += 1
                for k in range(cell * rows, (cell + 1) * rows, 2):
                    over = reach if edges[k, 2] == BLUNT else 0.0
                    count = clip(polygon, count, row(edges, k), row(edges, k + 1), over, spare)
                for k in range(4 if blunt else 0):  # or the reach would run far past an acute corner
                    count = clip(polygon, count, row(box, k), row(box, (k + 1) % 4), 0.0, spare)
                for k in range(count if filling else 0):
                    put(samples, total + k, row(polygon, k))
                    sources[total + k, TRIANGLE] = triangles[index]
                    sources[total + k, CELL] = cell
                total += count
    return samples, sources


@compiled
def touching(
    samples: np.ndarray, sources: np.ndarray, other: SurfaceArrays, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """The samples within the tolerance, and the far side of a level facet or edge that noise lifted past it."""
    lowest = np.empty(len(other.planes), np.int64)
    kept = np.empty(len(samples), np.bool_)
    for k in range(len(samples)):
        lowest[other.faces[sources[k, TRIANGLE], 6]] = -1
    for k in range(len(samples)):
        facet = other.faces[sources[k, TRIANGLE], 6]
        kept[k] = samples[k, 2] >= -DEEP * tolerance
        if kept[k] and (lowest[facet] < 0 or samples[k, 2] < samples[lowest[facet], 2]):
            lowest[facet] = k
    for k in range(len(samples)):
        if kept[k] and samples[k, 2] > tolerance:
            here = row(samples, k)
            low = row(samples, lowest[other.faces[sources[k, TRIANGLE], 6]])
            close = low[2] <= tolerance and here[2] + min(low[2], 0.0) <= LEVEL_REACH * tolerance
            kept[k] = close and here[2] - low[2] <= LEVEL * span(here, low)
    return selected(samples, sources, kept)


@compiled
def selected(samples: np.ndarray, sources: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The kept rows, moved to the front of both arrays."""
    count = 0
    for k in range(len(samples)):
        if kept[k]:
            put(samples, count, row(samples, k))
            sources[count, TRIANGLE] = sources[k, TRIANGLE]
            sources[count, CELL] = sources[k, CELL]
            count += 1
    return samples[:count], sources[:count]


@compiled_step
def rim_margin(edges: np.ndarray, area: float, tolerance: float) -> float:
    """Metres from a facet's rim within which it supports nothing. A narrow facet keeps a core."""
    perimeter = 0.0
    for k in range(0, len(edges), 2):
        perimeter += 0.0 if edges[k, 2] == INNER else span(row(edges, k), row(edges, k + 1))
    # 2 area / perimeter is at least half the width.
    return min(RIM_MARGIN * tolerance, 0.5 * area / perimeter)


@compiled_step
def clears_rims(edges: np.ndarray, point: tuple[float, float, float], margin: float) -> bool:
    for k in range(0, len(edges), 2):
        if edges[k, 2] == RIM and distance_to_segment(row(edges, k), row(edges, k + 1), point) <= margin:
            return False
    return True


@compiled
def supported(
    samples: np.ndarray,
    sources: np.ndarray,
    edges: np.ndarray,
    one_cell: bool,
    other: SurfaceArrays,
    margin: float,
    tolerance: float,
) -> np.ndarray:
    """Which samples are of a triangle that touches the facet's inside, and not merely its rim.

    Between convex bodies, each of the other's facets is judged as a whole.
    """
    whole = one_cell and other.convex
    rows = len(edges) if one_cell else 6
    groups = np.empty(len(samples), np.int64)
    holds = np.empty(len(other.faces), np.bool_)
    for k in range(len(samples)):
        groups[k] = other.faces[sources[k, TRIANGLE], 6] if whole else sources[k, TRIANGLE]
        holds[groups[k]] = False
    first = 0
    u = 0.0
    v = 0.0
    for k in range(len(samples)):
        u += samples[k, 0]
        v += samples[k, 1]
        cell = sources[k, CELL]
        if k + 1 < len(samples) and groups[k + 1] == groups[k] and sources[k + 1, CELL] == cell:
            continue
        middle = u / (k + 1 - first), v / (k + 1 - first), 0.0
        inside = not holds[groups[k]]
        for edge in range(cell * rows, (cell + 1) * rows, 2):
            start = row(edges, edge)
            end = row(edges, edge + 1)
            if start[2] == BLUNT and left_of(end, start, middle) > CREASE_REACH * tolerance / 2 * span(
                start, end
            ):
                inside = False
        if inside and clears_rims(edges, middle, margin):
            holds[groups[k]] = True
        first = k + 1
        u = 0.0
        v = 0.0
    kept = np.empty(len(samples), np.bool_)
    for k in range(len(samples)):
        kept[k] = holds[groups[k]]
    return kept


@compiled_step
def flatness(samples: np.ndarray, size: float) -> tuple[float, float]:
    """The slope of samples that lie in one plane, or else infinity; and half their extent along u or v."""
    mean_u = mean_v = mean_gap = uu = uv = vv = u_gap = v_gap = extent = rise = 0.0
    for k in range(len(samples)):
        mean_u += samples[k, 0]
        mean_v += samples[k, 1]
        mean_gap += samples[k, 2]
    mean_u /= len(samples)
    mean_v /= len(samples)
    mean_gap /= len(samples)
    for k in range(len(samples)):
        u = samples[k, 0] - mean_u
        v = samples[k, 1] - mean_v
        gap = samples[k, 2] - mean_gap
        uu += u * u
        uv += u * v
        vv += v * v
        u_gap += u * gap
        v_gap += v * gap
        extent = max(extent, max(abs(u), abs(v)))
        rise = max(rise, abs(gap))
    slack = ROUNDING * max(extent, size)
    determinant = uu * vv - uv * uv
    if rise <= slack:
        return 0.0, extent
    # For samples over one line.
    along_u = u_gap / (uu + vv)
    along_v = v_gap / (uu + vv)
    if determinant > (ROUNDING * (uu + vv)) ** 2:
        along_u = (vv * u_gap - uv * v_gap) / determinant
        along_v = (uu * v_gap - uv * u_gap) / determinant
    for k in range(len(samples)):
        fitted = along_u * (samples[k, 0] - mean_u) + along_v * (samples[k, 1] - mean_v)
        if not abs(fitted - samples[k, 2] + mean_gap) <= slack:
            return np.inf, extent
    return math.sqrt(along_u * along_u + along_v * along_v), extent
