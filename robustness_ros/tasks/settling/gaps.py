"""The signed gaps between pairs of pieces that are within reach of each other.

Contact detection finds the patches of bodies that touch. These gaps are for bodies that noise has lifted off each
other or sunk into each other, by far more than the contact tolerance. A pair is handled in its second piece's frame.
"""

import math

import numpy as np

from robustness_ros.compiled_vectors import (
    Vector,
    dot,
    minus,
    norm,
    plus,
    read,
    times,
    turned,
)
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.tasks.settling import columns as c
from robustness_ros.tasks.settling.frames import Frame, into, out_of, placed, seen_from
from robustness_ros.tasks.settling.parting import UPRIGHT, parting_of
from robustness_ros.tasks.settling.round_gaps import Round, round_on_round, round_on_triangle
from robustness_ros.tasks.settling.tolerances import DEEPEST, FACING, ROUNDING, SIDE
from robustness_ros.tasks.settling.triangles import corners_of, facing_gaps, note, triangles_near, way_out

# Along each side of the space that two pieces share. A cell keeps two gaps for each way that they face.
_CELLS = 5
_SLOTS = 2 * 6 * _CELLS**3
# Of a gap's width, for each metre from the middle: the second gap of a cell is an outer one.
_OUTWARD_BIAS = 0.05
_AT_ONCE = 15  # the most gaps between two triangles
_GRAZING = 0.6  # reaches. Hulls that overlap by less sideways may only stand side by side
_FINE = 500  # triangles


@compiled
def find_gaps(
    pairs: np.ndarray,
    pieces: np.ndarray,
    frames: np.ndarray,
    halves: np.ndarray,
    triangles: np.ndarray,
    boxes: np.ndarray,
    hulls: np.ndarray,
    bodies: np.ndarray,
    motions: np.ndarray,
    window: float,
    gaps: np.ndarray,
    ledges: np.ndarray,
) -> int:
    """Fill `gaps` and `ledges` for (Q, 2) pairs of pieces, and return the count of gaps, or -1 if they do not fit.

    `frames` (P, 12) are the pieces' as measured. A pair's first piece is a cylinder if either is, or else a sphere,
    or else the one with more triangles. A fine mesh is searched only for gaps within `window` metres.
    """
    near, other_near = np.empty(len(triangles), np.int64), np.empty(len(triangles), np.int64)
    found, kept = np.empty((_AT_ONCE, c.GAP_COLUMNS)), np.empty((_SLOTS, c.GAP_COLUMNS))
    scores, count = np.empty(_SLOTS), 0
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        reach = math.hypot(bodies[pieces[a, c.OWNER], c.REACH], bodies[pieces[b, c.OWNER], c.REACH])
        base = _moved_frame(frames, b, bodies, motions, pieces[b, c.OWNER])
        own = _moved_frame(frames, a, bodies, motions, pieces[a, c.OWNER])
        clearance, parting = parting_of(pieces, halves, hulls, a, b, own, base, reach, ledges, pair)
        if clearance > reach:
            continue
        frame, reverse = seen_from(base, own), seen_from(own, base)
        fine = max(pieces[a, c.TRIANGLES], pieces[b, c.TRIANGLES]) > _FINE
        convex = pieces[a, c.KIND] != c.MESH and pieces[b, c.KIND] != c.MESH
        apart = convex or clearance > -reach
        grazing = _GRAZING if abs(parting[2]) < SIDE else 1.0
        bumpy = fine and clearance > -grazing * reach and pieces[a, c.KIND] != c.SPHERE
        reach = min(reach, window) if fine else reach
        least = max(DEEPEST * min(clearance, 0.0) - 1e3 * ROUNDING * reach, -reach)
        half_a, half_b = read(halves, a, 0), read(halves, b, 0)
        around_a, around_b = _extent(frame, half_a, reach), _extent(reverse, half_b, reach)
        grid = _shared_space(frame[3], around_a, half_b, reach)
        if pieces[a, c.KIND] == c.SPHERE:  # whose gaps to a bowl all lie close together
            grid = plus(frame[3], -0.5, half_a), half_a
        for slot in range(_SLOTS):
            scores[slot] = np.inf

        round_a, round_b = _is_round(pieces[a, c.KIND]), _is_round(pieces[b, c.KIND])
        body_a, body_b = _round(pieces[a, c.KIND], frame, half_a), _round(pieces[b, c.KIND], reverse, half_b)
        if round_a and round_b:
            here = _round(pieces[b, c.KIND], seen_from(base, base), half_b)
            _keep(found, round_on_round(body_a, here, found), least, reach, grid, kept, scores)
        for k in range(triangles_near(pieces, b, boxes, frame[3], around_a, near) if round_a else 0):
            _keep(
                found, round_on_triangle(body_a, triangles, near[k], found), least, reach, grid, kept, scores
            )
        for k in range(triangles_near(pieces, a, boxes, reverse[3], around_b, near)):
            i = near[k]
            if round_b:
                number = round_on_triangle(body_b, triangles, i, found)
                for m in range(number):
                    normal, width = out_of(frame, read(found, m, c.NORMAL)), found[m, c.WIDTH]
                    point = plus(placed(frame, read(found, m, c.POINT)), -width, normal)
                    note(found, m, point, times(normal, -1.0), width, 0.0)
                _keep(found, number, least, reach, grid, kept, scores)
            local, outward = corners_of(triangles, i), out_of(frame, read(triangles, i, c.OUTWARD))
            corners = placed(frame, local[0]), placed(frame, local[1]), placed(frame, local[2])
            middle, half = _swept(corners, times(outward, least), times(outward, reach))
            for m in range(triangles_near(pieces, b, boxes, middle, half, other_near)):
                number = facing_gaps(corners, outward, triangles, i, other_near[m], reach, found)
                if number:
                    _keep(found, number, least, reach, grid, kept, scores)

        for slot in range(_SLOTS):
            if scores[slot] == np.inf:
                continue
            point, normal, width = read(kept, slot, c.POINT), read(kept, slot, c.NORMAL), kept[slot, c.WIDTH]
            if slot % 2 and norm(minus(point, read(kept, slot - 1, c.POINT))) <= 1e3 * ROUNDING * reach:
                continue
            point_in_a, heading = placed(reverse, point), into(frame, normal)
            normal = out_of(base, normal)
            if bumpy:
                # Scans meet along one direction. Or their lips would carry each other, and their bumps mesh.
                if dot(normal, parting) < UPRIGHT:
                    continue
                normal, width = parting, max(width / dot(normal, parting), clearance)
            elif width < 0 and apart and dot(normal, parting) < (FACING if convex else -UPRIGHT):
                continue
            elif width < 0 and not convex:
                # The far sides of two thin walls seem to overlap by both their thicknesses.
                inward, most = times(read(kept, slot, c.NORMAL), -1.0), -4 * width
                start = plus(point, width, inward)
                walls = _thickness(pieces, halves, triangles, boxes, b, start, inward, most, near)
                walls += _thickness(pieces, halves, triangles, boxes, a, point_in_a, heading, most, near)
                if -2 * width > walls:
                    continue
            if count + 2 * len(pairs) >= len(gaps):
                return -1
            gaps[count, c.PAIR], gaps[count, c.OFF_LEDGE] = pair, 0.0
            count = note(gaps, count, placed(base, point), normal, width, kept[slot, c.FLAT])
    return count


@compiled_step
def moved_point(point: Vector, bodies: np.ndarray, motions: np.ndarray, body: int) -> Vector:
    """Where a body's motion takes one of its points."""
    pivot = read(bodies, body, c.PIVOT)
    arm = turned(minus(point, pivot), read(motions, body, c.TURN))
    return plus(plus(pivot, 1.0, arm), 1.0, read(motions, body, c.SHIFT))


@compiled_step
def _moved_frame(frames: np.ndarray, piece: int, bodies: np.ndarray, motions: np.ndarray, body: int) -> Frame:
    turn = read(motions, body, c.TURN)
    x, y, z = read(frames, piece, 0), read(frames, piece, 3), read(frames, piece, 6)
    return (
        turned(x, turn),
        turned(y, turn),
        turned(z, turn),
        moved_point(read(frames, piece, 9), bodies, motions, body),
    )


@compiled_step
def _is_round(kind: int) -> bool:
    return kind in (c.CYLINDER, c.SPHERE)


@compiled_step
def _round(kind: int, frame: Frame, half: Vector) -> Round:
    long = 1.0 if kind == c.CYLINDER else 0.0
    return frame[3], times(frame[2], long), half[2] * long, half[0]


@compiled_step
def _extent(frame: Frame, half: Vector, padding: float) -> Vector:
    """Half the size of the padded bounds of a box that has this frame."""
    extent = padding, padding, padding
    for k in range(3):
        extent = plus(extent, half[k], (abs(frame[k][0]), abs(frame[k][1]), abs(frame[k][2])))
    return extent


@compiled_step
def _swept(corners: tuple[Vector, Vector, Vector], start: Vector, end: Vector) -> tuple[Vector, Vector]:
    """The middle and half the size of the bounds of a triangle, as its offset goes from start to end."""
    a, b, d = corners
    low = (
        min(a[0], b[0], d[0]) + min(start[0], end[0]),
        min(a[1], b[1], d[1]) + min(start[1], end[1]),
        min(a[2], b[2], d[2]) + min(start[2], end[2]),
    )
    high = (
        max(a[0], b[0], d[0]) + max(start[0], end[0]),
        max(a[1], b[1], d[1]) + max(start[1], end[1]),
        max(a[2], b[2], d[2]) + max(start[2], end[2]),
    )
    half = times(minus(high, low), 0.5)
    return plus(low, 1.0, half), half


@compiled_step
def _shared_space(middle: Vector, half: Vector, other: Vector, reach: float) -> tuple[Vector, Vector]:
    """The lowest corner and the size of what a box shares with a padded one about the origin."""
    low, high, x, y, z = (
        minus(middle, half),
        plus(middle, 1.0, half),
        other[0] + reach,
        other[1] + reach,
        other[2] + reach,
    )
    low = max(low[0], -x), max(low[1], -y), max(low[2], -z)
    return low, minus((min(high[0], x), min(high[1], y), min(high[2], z)), low)


@compiled_step
def _keep(
    found: np.ndarray,
    count: int,
    least: float,
    most: float,
    grid: tuple[Vector, Vector],
    kept: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Of the gaps whose width is in a range, keep each cell's narrowest, and one that lies further out."""
    for row in range(count):
        if not least <= found[row, c.WIDTH] <= most:
            continue
        offset, normal, cell, axis = (
            minus(read(found, row, c.POINT), grid[0]),
            read(found, row, c.NORMAL),
            0,
            0,
        )
        for k in range(3):
            cell = _CELLS * cell + int(
                min(max(_CELLS * offset[k] / (grid[1][k] + 1e-300), 0.0), _CELLS - 1.0)
            )
            axis = k if abs(normal[k]) > abs(normal[axis]) else axis
        for outer in range(2):
            slot = 2 * (6 * cell + 2 * axis + (normal[axis] > 0)) + outer
            score = found[row, c.WIDTH] - outer * _OUTWARD_BIAS * norm(plus(offset, -0.5, grid[1]))
            if score < scores[slot]:
                scores[slot] = score
                for column in range(c.FLAT + 1):
                    kept[slot, column] = found[row, column]


@compiled_step
def _thickness(
    pieces: np.ndarray,
    halves: np.ndarray,
    triangles: np.ndarray,
    boxes: np.ndarray,
    piece: int,
    start: Vector,
    heading: Vector,
    most: float,
    near: np.ndarray,
) -> float:
    """Of a piece, from a point of its surface inward; `most` if it is thicker."""
    count = triangles_near(pieces, piece, boxes, start, (most, most, most), near)
    length = way_out(triangles, near, count, start, heading, most)
    return min(length, 2 * halves[piece, 0]) if _is_round(pieces[piece, c.KIND]) else length
