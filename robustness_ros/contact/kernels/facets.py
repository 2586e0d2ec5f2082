"""What rests on the flat facets of a body of any shape."""

import numpy as np

from robustness_ros.compiled_vectors import dot, put, row
from robustness_ros.compiling import compiled
from robustness_ros.contact.kernels.clipping import (
    TRIANGLE,
    SurfaceArrays,
    clears_rims,
    clipped,
    facet_edges,
    facing_corners,
    rim_margin,
    selected,
    supported,
    touching,
)
from robustness_ros.contact.kernels.convex import shared_normal
from robustness_ros.contact.kernels.foot import foot_of
from robustness_ros.contact.kernels.frames import relative, to_local, to_parent
from robustness_ros.contact.kernels.polygons import span
from robustness_ros.contact.tolerances import DEEP, FACING, ROUNDING, SETTLE


@compiled
def patches_on(
    surface: SurfaceArrays,
    frame: np.ndarray,
    fixed: bool,
    facet: int,
    other: SurfaceArrays,
    other_frame: np.ndarray,
    other_fixed: bool,
    triangles: np.ndarray,
    broad: np.ndarray,
    centers: np.ndarray,
    tolerance: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Where some triangles of the other rest on one facet: a patch for each `broad` facet, and one for the rest.

    Returns (N, 3) points, patch by patch, and (Q, 6) for each patch: its normal, which points into the other,
    its gap, whether it is bumpy, and where its points end. `centers` (C, 3) are what the bodies would roll about.
    """
    plane, edges = facet_edges(surface, frame, facet)
    corners, triangles = facing_corners(other, relative(plane, other_frame), triangles, tolerance)
    samples, sources = clipped(edges, surface.convex, corners, triangles, tolerance)
    samples, sources = touching(samples, sources, other, tolerance)
    if len(samples) == 0:
        return samples, np.empty((0, 6))
    local = np.empty((len(centers), 3))
    for k in range(len(centers)):
        put(local, k, to_local(plane, row(centers, k), 1.0))
    foot, bearing = foot_of(samples, local)
    bearing, _ = selected(bearing, np.empty((len(bearing), 2), np.int64), foot)
    samples, sources = selected(samples, sources, foot)
    margin = rim_margin(edges, surface.planes[facet, 6], tolerance)
    left = supported(samples, sources, edges, surface.convex, other, margin, tolerance)
    left = _without_slopes_to_rims(samples, left, ROUNDING * other.size)

    labels = np.empty(len(samples), np.int64)
    for k in range(len(samples)):
        labels[k] = other.faces[sources[k, TRIANGLE], 6]
        labels[k] = labels[k] if broad[labels[k]] else -1
    points = np.empty((len(samples), 3))
    summaries = np.empty((len(samples), 6))
    count = 0
    patches = 0
    for first in range(len(samples)):
        if not left[first]:
            continue
        label = labels[first]
        gap = np.inf
        normal = row(plane, 2)
        for k in range(first, len(samples)):
            gap = min(gap, samples[k, 2]) if left[k] and labels[k] == label else gap
        for k in range(first, len(samples)):
            if left[k] and labels[k] == label:
                put(points, count, to_parent(plane, (bearing[k, 0], bearing[k, 1], gap / 2), 1.0))
                left[k] = False
                count = count + 1
        if label >= 0:
            normal = shared_normal(normal, fixed, other, other_frame, other_fixed, label)
        put(summaries, patches, normal)
        summaries[patches, 3] = gap
        summaries[patches, 4] = label < 0
        summaries[patches, 5] = count
        patches += 1
    return points[:count], summaries[:patches]


@compiled
def _without_slopes_to_rims(samples: np.ndarray, inside: np.ndarray, slack: float) -> np.ndarray:
    """Where the gap closes steeply toward a rim, as under a box in a bowl, the rim touches and the facet does not."""
    kept = np.empty(len(samples), np.bool_)
    for k in range(len(samples)):
        kept[k] = inside[k]
    for i in range(len(samples)):
        for k in range(0 if inside[i] else len(samples)):
            rise = samples[k, 2] - samples[i, 2]
            if rise > slack and rise > SETTLE * span(row(samples, k), row(samples, i)):
                kept[k] = False
    return kept


@compiled
def facing_pairs(
    surface: SurfaceArrays, facets: np.ndarray, other: SurfaceArrays, frame: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """The other's triangles that are near each of some facets and face it: (N,) all, and where each facet's end.

    `frame` is the other's in the surface's.
    """
    vertices = np.empty((len(other.vertices), 3))
    reach = DEEP * tolerance
    for k in range(len(vertices)):
        put(vertices, k, to_parent(frame, row(other.vertices, k), 1.0))
    found = np.empty(len(other.faces), np.int64)
    ends = np.empty(len(facets), np.int64)
    count = 0
    box = np.empty((2, 3))
    for index, facet in enumerate(facets):
        if count + len(other.faces) > len(found):
            before = found
            found = np.empty(2 * len(found), np.int64)
            for k in range(count):
                found[k] = before[k]
        for axis in range(3):
            low = np.inf
            high = -np.inf
            for member in range(3 * surface.starts[facet], 3 * surface.starts[facet + 1]):
                value = surface.vertices[surface.faces[surface.members[member // 3], member % 3], axis]
                low = min(low, value)
                high = max(high, value)
            box[0, axis] = low - reach
            box[1, axis] = high + reach
        normal = row(surface.planes, facet)
        planes = surface.planes
        turned = to_local(frame, normal, 0.0)
        offset = dot(normal, (planes[facet, 3], planes[facet, 4], planes[facet, 5]))
        for triangle in range(len(other.faces)):
            if dot(turned, row(other.normals, triangle)) >= -FACING:
                continue
            i = other.faces[triangle, 0]
            j = other.faces[triangle, 1]
            k = other.faces[triangle, 2]
            a = dot(normal, row(vertices, i))
            b = dot(normal, row(vertices, j))
            c = dot(normal, row(vertices, k))
            near = min(a, min(b, c)) - offset <= tolerance and max(a, max(b, c)) - offset >= -reach
            for axis in range(3 if near else 0):
                a = vertices[i, axis]
                b = vertices[j, axis]
                c = vertices[k, axis]
                near = near and min(a, min(b, c)) <= box[1, axis] and max(a, max(b, c)) >= box[0, axis]
            if near:
                found[count] = triangle
                count += 1
        ends[index] = count
    return found[:count], ends


@compiled
def clear_of_rims(
    surface: SurfaceArrays, facets: np.ndarray, points: np.ndarray, tolerance: float
) -> np.ndarray:
    """Whether each of (N, 3) points on the surface is far enough from its own facet's rims to be supported."""
    clear = np.empty(len(points), np.bool_)
    done = np.empty(len(points), np.bool_)
    frame = np.empty((4, 3))
    for k in range(4):
        put(frame, k, (1.0 * (k == 0), 1.0 * (k == 1), 1.0 * (k == 2)))
    for k in range(len(points)):
        done[k] = False
    for first in range(len(points)):
        if done[first]:
            continue
        plane, edges = facet_edges(surface, frame, facets[first])
        margin = rim_margin(edges, surface.planes[facets[first], 6], tolerance)
        for k in range(first, len(points)):
            if facets[k] == facets[first]:
                done[k] = True
                clear[k] = clears_rims(edges, to_local(plane, row(points, k), 1.0), margin)
    return clear
