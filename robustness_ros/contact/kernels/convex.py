"""Two convex bodies, of which one rests on a flat facet of the other. Cylinders are taken as truly round."""

import math

import numpy as np

from robustness_ros.compiled_vectors import Vector, dot, plus, put, row, unit
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.kernels.clipping import (
    TRIANGLE,
    SurfaceArrays,
    clipped,
    facet_edges,
    facing_corners,
    flatness,
    rim_margin,
    selected,
    supported,
    touching,
)
from robustness_ros.contact.kernels.frames import relative, to_local, to_parent
from robustness_ros.contact.kernels.polygons import outline
from robustness_ros.contact.tolerances import DEEP, DEEPEST_POINT, LEVEL, PASSING, RIM_MARGIN, SETTLE

# What was found on a facet, from the least to the most that it tells.
NOTHING = 0
ON_RIM = 1  # a face or an edge lies along the facet's rim alone
MAY_SETTLE = 2  # a face is tilted on the facet, and the bodies really meet at another angle
MAY_CROSS = 3  # an edge may lie across the facet, among corners of the facet that are near the edge's faces
UNEVEN = 4  # the bodies meet on the facet, at points that are not level
RESTING = 5  # a level patch
APART = 6


@compiled_step
def extreme(surface: SurfaceArrays, direction: Vector) -> Vector:
    """The point of a convex body that is furthest along a direction, both in its own frame."""
    vertices = surface.vertices
    best = 0
    most = -np.inf
    if surface.radius > 0:
        x, y, _ = unit((direction[0], direction[1], 0.0))
        return surface.radius * x, surface.radius * y, math.copysign(vertices[0, 2], direction[2])
    for k in range(len(vertices)):
        if dot(row(vertices, k), direction) > most:
            best = k
            most = dot(row(vertices, k), direction)
    return row(vertices, best)


@compiled_step
def is_prism_side(surface: SurfaceArrays, facet: int) -> bool:
    return surface.radius > 0 and abs(surface.planes[facet, 2]) < 0.5


@compiled
def facet_table(a: SurfaceArrays, frame_a: np.ndarray, b: SurfaceArrays, frame_b: np.ndarray) -> np.ndarray:
    """(P, 5) for b's facets and then a's: the normal toward a, the other's height above it, and its area.

    The area is 0 for the side of a prism, which is no true face.
    """
    table = np.empty((len(a.planes) + len(b.planes), 5))
    count = 0
    for sense in (1.0, -1.0):
        own, frame, other = (b, frame_b, a) if sense > 0 else (a, frame_a, b)
        placed = relative(frame, frame_a if sense > 0 else frame_b)
        for facet in range(len(own.planes)):
            planes = own.planes
            side = is_prism_side(own, facet)
            normal = row(planes, facet)
            offset = (
                own.radius if side else dot(normal, (planes[facet, 3], planes[facet, 4], planes[facet, 5]))
            )
            lowest = extreme(other, to_local(placed, (-normal[0], -normal[1], -normal[2]), 0.0))
            put(table, count, plus((0.0, 0.0, 0.0), sense, to_parent(frame, normal, 0.0)))
            table[count, 3] = dot(normal, to_parent(placed, lowest, 1.0)) - offset
            table[count, 4] = 0.0 if side else planes[facet, 6]
            count += 1
    return table


@compiled
def convex_contact(
    a: SurfaceArrays,
    frame_a: np.ndarray,
    fixed_a: bool,
    b: SurfaceArrays,
    frame_b: np.ndarray,
    fixed_b: bool,
    direction: Vector,
    tolerance: float,
) -> tuple[int, int, bool, np.ndarray, Vector, float]:
    """Try the flat facets of two convex bodies, the largest first.

    `direction` is the normal toward a at which they truly meet, or zero if that is not known.
    Returns what was found; on which row of `facet_table`; whether the bodies share no more than a rim; and, if
    one is RESTING, the patch's (K, 3) corners, its normal toward a and its gap.
    """
    table = facet_table(a, frame_a, b, frame_b)
    known = dot(direction, direction) > 0
    widest = -np.inf
    widest_flat = -np.inf
    none = np.empty((0, 3))
    for k in range(len(table)):
        widest = max(widest, table[k, 3])
        if table[k, 4] > 0 and table[k, 3] > widest_flat and not known:
            widest_flat = table[k, 3]
            direction = row(table, k)
    if widest > tolerance:
        return APART, 0, False, none, direction, widest
    most = NOTHING
    where = 0
    on_rim = False
    while True:
        best = -1
        for k in range(len(table)):
            along = dot(row(table, k), direction)
            eligible = along > math.cos(LEVEL) if known else along > -0.5 and table[k, 3] >= -DEEP * tolerance
            if eligible and table[k, 4] > (0.0 if best < 0 else table[best, 4]):
                best = k
        if best < 0:
            break
        table[best, 4] = 0.0
        on_b = best < len(b.planes)
        own, frame, fixed = (b, frame_b, fixed_b) if on_b else (a, frame_a, fixed_a)
        other, other_frame, other_fixed = (a, frame_a, fixed_a) if on_b else (b, frame_b, fixed_b)
        facet = best if on_b else best - len(b.planes)
        leading = dot(row(table, best), direction) > math.cos(LEVEL)
        found, points, normal, gap = _on_facet(
            own,
            frame,
            fixed,
            facet,
            other,
            other_frame,
            other_fixed,
            table[best, 3],
            leading,
            known,
            tolerance,
        )
        if found == RESTING:
            return found, best, False, points, plus((0.0, 0.0, 0.0), 1.0 if on_b else -1.0, normal), gap
        on_rim = on_rim or (found == ON_RIM and table[best, 3] >= widest - RIM_MARGIN * tolerance)
        if found > most:
            most = found
            where = best
    # Two planes at a wide angle that both part the bodies let them pass each other.
    for i in range(len(table)):
        for k in range(i if table[i, 3] >= -2 * RIM_MARGIN * tolerance else 0):
            if table[k, 3] >= -2 * RIM_MARGIN * tolerance:
                on_rim = on_rim or abs(dot(row(table, i), row(table, k))) < math.cos(PASSING)
    return most, where, on_rim, none, direction, widest


@compiled_step
def shared_normal(
    normal: Vector, fixed: bool, other: SurfaceArrays, other_frame: np.ndarray, other_fixed: bool, facet: int
) -> Vector:
    """Of two faces that lie flat on each other, a fixed one has the true normal; else they share the noise."""
    opposite = to_parent(other_frame, row(other.planes, facet), 0.0)
    if fixed or -dot(opposite, normal) < math.cos(LEVEL) or is_prism_side(other, facet):
        return normal
    return unit(plus((0.0, 0.0, 0.0) if other_fixed else normal, -1.0, opposite))


@compiled
def _on_facet(
    own: SurfaceArrays,
    frame: np.ndarray,
    fixed: bool,
    facet: int,
    other: SurfaceArrays,
    other_frame: np.ndarray,
    other_fixed: bool,
    separation: float,
    leading: bool,
    confirmed: bool,
    tolerance: float,
) -> tuple[int, np.ndarray, Vector, float]:
    """What rests on one facet. Only a `leading` facet, which parts the bodies best, bears an edge or a corner.

    An edge that sinks on past the rim may really lie on that, unless the facet's normal is `confirmed` as the true one.
    """
    plane, edges = facet_edges(own, frame, facet)
    placed = relative(plane, other_frame)
    normal = row(plane, 2)
    lying = other.radius > 0 and abs(placed[2, 2]) < math.cos(SETTLE)
    if lying:  # the lowest line of the cylinder's side, or the lowest point of its rim, as a triangle
        x, y, z = extreme(other, (-placed[0, 2], -placed[1, 2], -placed[2, 2]))
        corners = np.empty((3, 3))
        triangles = other.members[:1]
        for k in range(3):
            is_far = k == 2 and abs(placed[2, 2]) < math.sin(2 * LEVEL)
            put(corners, k, to_parent(placed, (x, y, -z if is_far else z), 1.0))
    else:
        corners, triangles = facing_corners(other, placed, other.members, tolerance)
    samples, sources = clipped(edges, own.convex, corners, triangles, tolerance)
    samples, sources = touching(samples, sources, other, tolerance)
    if len(samples) == 0:
        return NOTHING, samples, normal, separation

    gap = np.inf
    flattest = 0
    cosine = 0.0
    for k in range(len(samples)):
        gap = min(gap, samples[k, 2])
        index = other.faces[sources[k, TRIANGLE], 6]
        if not lying and -to_parent(placed, row(other.planes, index), 0.0)[2] > cosine:
            flattest = index
            cosine = -to_parent(placed, row(other.planes, index), 0.0)[2]
    is_face = cosine > math.cos(LEVEL)
    is_deepest = gap <= separation + DEEPEST_POINT * tolerance
    slope, extent = flatness(samples, other.size / 2)
    if not (leading or is_face):
        return NOTHING, samples, normal, gap
    if slope > LEVEL and not (lying and is_deepest):
        if is_deepest or is_face:
            return UNEVEN, samples, normal, gap
        if confirmed and not lying:
            return MAY_CROSS, samples, normal, gap
        return MAY_SETTLE if cosine > math.cos(SETTLE) else NOTHING, samples, normal, gap
    margin = rim_margin(edges, own.planes[facet, 6], tolerance)
    kept = supported(samples, sources, edges, own.convex, other, margin, tolerance)
    samples, sources = selected(samples, sources, kept)
    if len(samples) == 0:
        is_along = extent > tolerance and (is_face or is_deepest)
        return ON_RIM if is_along else NOTHING, samples, normal, gap
    if not (is_face or is_deepest or (confirmed and extent > tolerance)):
        return NOTHING, samples, normal, gap
    for k in range(len(samples)):
        put(samples, k, to_parent(plane, (samples[k, 0], samples[k, 1], gap / 2), 1.0))
    if is_face:
        normal = shared_normal(normal, fixed, other, other_frame, other_fixed, flattest)
    return RESTING, outline(samples, normal, tolerance, 0.0), normal, gap
