"""The signed gaps between pairs of pieces that are within reach of each other, in upright axes.

A pair is searched in its second piece's frame.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import Vector, dot, minus, plus, times
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.gaps.facing import MOST_GAPS, Sight, face_of, faces, facing_gaps
from robustness_ros.contact.gaps.frames import Frame, frame_at, into, out_of, placed, seen_from
from robustness_ros.contact.gaps.parting import Parting, Posed, parting_of
from robustness_ros.contact.gaps.records import GAP, MESH, SPHERE, Record, Solids, note, store, vector
from robustness_ros.contact.gaps.rounds import is_round, round_of, round_on_round, round_on_triangle
from robustness_ros.contact.gaps.sieve import SLOTS, Sieve, is_repeat, sift
from robustness_ros.contact.gaps.tolerances import ALONG, DEEPEST, FACING, GRAZING, ROUNDING, SAME, SIDE
from robustness_ros.contact.gaps.triangles import Corners, corners_of, inward, triangles_near, way_out

_FINE = 500  # triangles


class _Pair(NamedTuple):
    first: Record
    second: Record
    first_in_second: Frame
    second_in_first: Frame
    base: Frame  # the second piece's, in upright axes
    parting: Parting
    reach: float


class _Scratch(NamedTuple):
    near: np.ndarray  # rows of triangles
    other_near: np.ndarray
    found: np.ndarray  # the gaps of one triangle
    kept: np.ndarray  # the sieve's slots
    scores: np.ndarray


@compiled
def find_gaps(
    solids: Solids,
    frames: np.ndarray,
    pairs: np.ndarray,
    reaches: np.ndarray,
    window: float,
    gaps: np.ndarray,
    ledges: np.ndarray,
) -> int:
    """Fill `gaps` and (Q,) `ledges`, and return the count of gaps; or -1 if they leave no room for two more a pair.

    Args:
        frames: (P, 4, 3) each piece's axes and middle.
        pairs: (Q, 2) rows of pieces. The first is a cylinder if either is, or else a sphere, or else the one with
            more triangles.
        reaches: (Q,) metres of the widest gap and the deepest overlap.
        window: metres. A fine mesh is searched no further.
    """
    scratch = _Scratch(
        np.empty(len(solids.triangles), np.int64),
        np.empty(len(solids.triangles), np.int64),
        np.empty(MOST_GAPS, GAP),
        np.empty(SLOTS, GAP),
        np.empty(SLOTS),
    )
    count = 0
    for index in range(len(pairs)):
        first = Posed(solids.pieces[pairs[index, 0]], frame_at(frames, pairs[index, 0]))
        second = Posed(solids.pieces[pairs[index, 1]], frame_at(frames, pairs[index, 1]))
        parting = parting_of(first, second, solids.hulls, reaches[index], ledges[index])
        if parting.clearance > reaches[index]:
            continue
        pair = _Pair(
            first=first.piece,
            second=second.piece,
            first_in_second=seen_from(second.frame, first.frame),
            second_in_first=seen_from(first.frame, second.frame),
            base=second.frame,
            parting=parting,
            reach=reaches[index],
        )
        sieve = _sieve_for(pair, window)
        _search(solids, pair, sieve, scratch)
        first_row = count
        count = _collect(solids, pair, sieve, scratch, gaps, count, len(gaps) - 2 * len(pairs))
        if count < 0:
            break
        for row in range(first_row, count):
            gaps[row]["pair"] = index
    return count


@compiled_step
def _is_fine(pair: _Pair) -> bool:
    return max(pair.first["triangle_count"], pair.second["triangle_count"]) > _FINE


@compiled_step
def _sieve_for(pair: _Pair, window: float) -> Sieve:
    """Over what the two pieces' padded bounds share."""
    most = min(pair.reach, window) if _is_fine(pair) else pair.reach
    least = max(DEEPEST * min(pair.parting.clearance, 0.0) - SAME * most, -most)
    middle = pair.first_in_second.origin
    if pair.first["kind"] == SPHERE:  # whose gaps to a bowl all lie close together
        half = vector(pair.first["half"])
        return Sieve(least, most, plus(middle, -0.5, half), half)
    around = _extent(pair.first, pair.first_in_second, most)
    padded = plus(vector(pair.second["half"]), most, (1.0, 1.0, 1.0))
    lower = _greater(minus(middle, around), times(padded, -1.0))
    upper = _lesser(plus(middle, 1.0, around), padded)
    return Sieve(least, most, lower, minus(upper, lower))


@compiled_step
def _search(solids: Solids, pair: _Pair, sieve: Sieve, scratch: _Scratch) -> None:
    """Put every gap of a pair through an empty sieve."""
    for slot in range(SLOTS):
        scratch.scores[slot] = np.inf
    if is_round(pair.first):
        _search_under_round(solids, pair, sieve, scratch)
    around = _extent(pair.second, pair.second_in_first, sieve.most)
    for k in range(
        triangles_near(pair.first, solids.nodes, pair.second_in_first.origin, around, scratch.near)
    ):
        triangle = solids.triangles[scratch.near[k]]
        if is_round(pair.second):
            count = _triangle_on_round(triangle, pair, scratch.found)
            sift(sieve, scratch.found, count, scratch.kept, scratch.scores)
        _search_under_triangle(triangle, solids, pair, sieve, scratch)


@compiled_step
def _search_under_round(solids: Solids, pair: _Pair, sieve: Sieve, scratch: _Scratch) -> None:
    body = round_of(pair.first, pair.first_in_second)
    if is_round(pair.second):
        count = round_on_round(body, round_of(pair.second, seen_from(pair.base, pair.base)), scratch.found)
        sift(sieve, scratch.found, count, scratch.kept, scratch.scores)
    around = _extent(pair.first, pair.first_in_second, sieve.most)
    for k in range(triangles_near(pair.second, solids.nodes, body.middle, around, scratch.near)):
        count = round_on_triangle(body, solids.triangles[scratch.near[k]], scratch.found)
        sift(sieve, scratch.found, count, scratch.kept, scratch.scores)


@compiled_step
def _search_under_triangle(
    triangle: Record, solids: Solids, pair: _Pair, sieve: Sieve, scratch: _Scratch
) -> None:
    frame = pair.first_in_second
    a, b, c = corners_of(triangle)
    corners = placed(frame, a), placed(frame, b), placed(frame, c)
    outward = out_of(frame, vector(triangle["outward"]))
    middle, half = _swept(corners, times(outward, sieve.least), times(outward, sieve.most))
    nearby = triangles_near(pair.second, solids.nodes, middle, half, scratch.other_near)
    if not nearby:
        return
    face = face_of(triangle, corners, outward)
    slack = ROUNDING * sieve.most
    sight = Sight(outward, inward(corners, outward), slack=slack, least_cover=slack, is_noisy=True)
    for k in range(nearby):
        other = solids.triangles[scratch.other_near[k]]
        if not faces(face, other):
            continue
        count = facing_gaps(
            face, face_of(other, corners_of(other), vector(other["outward"])), sight, scratch.found
        )
        if count:
            sift(sieve, scratch.found, count, scratch.kept, scratch.scores)


@compiled_step
def _triangle_on_round(triangle: Record, pair: _Pair, found: np.ndarray) -> int:
    """Found from the round piece's side, and then turned around."""
    frame = pair.first_in_second
    count = round_on_triangle(round_of(pair.second, pair.second_in_first), triangle, found)
    for k in range(count):
        normal = out_of(frame, vector(found[k]["normal"]))
        width = found[k]["width"]
        point = plus(placed(frame, vector(found[k]["point"])), -width, normal)
        note(found, k, point, times(normal, -1.0), width, False)
    return count


@compiled_step
def _collect(
    solids: Solids, pair: _Pair, sieve: Sieve, scratch: _Scratch, gaps: np.ndarray, count: int, most: int
) -> int:
    """Write the sieve's real gaps after `count` others. Returns the new count, or -1 if that would pass `most`."""
    for slot in range(SLOTS):
        if scratch.scores[slot] == np.inf or is_repeat(sieve, scratch.kept, slot):
            continue
        if count >= most:
            return -1
        if _accept(solids, pair, scratch.kept[slot], gaps[count], scratch.near):
            count += 1
    return count


@compiled_step
def _accept(solids: Solids, pair: _Pair, gap: Record, result: Record, near: np.ndarray) -> bool:
    """Whether a gap in the second piece's frame is real. If so, `result` is that gap in upright axes."""
    clearance, direction = pair.parting
    normal = out_of(pair.base, vector(gap["normal"]))
    width = gap["width"]
    agreement = dot(normal, direction)
    if _is_bumpy(pair):
        # Scans meet along one direction. Or their lips would carry each other, and their bumps mesh.
        if agreement < ALONG:
            return False
        normal = direction
        width = max(width / agreement, clearance)
    elif _is_from_wrong_side(solids, pair, gap, agreement, near):
        return False
    store(result["point"], placed(pair.base, vector(gap["point"])))
    store(result["normal"], normal)
    result["width"] = width
    result["flat"] = gap["flat"]
    result["off_ledge"] = False
    return True


@compiled_step
def _is_bumpy(pair: _Pair) -> bool:
    """Whether a fine mesh meets the other piece with its outside."""
    grazing = GRAZING if abs(pair.parting.direction[2]) < SIDE else 1.0
    return _is_fine(pair) and pair.parting.clearance > -grazing * pair.reach and pair.first["kind"] != SPHERE


@compiled_step
def _is_from_wrong_side(solids: Solids, pair: _Pair, gap: Record, agreement: float, near: np.ndarray) -> bool:
    """`agreement` is the cosine of the gap's normal with the direction that parts the pieces."""
    if gap["width"] >= 0:
        # Where two thin sheets cross, the gap between their far sides would keep them crossed.
        thickness = 2 * (min(vector(pair.first["half"])) + min(vector(pair.second["half"])))
        return agreement < -ALONG and thickness < pair.reach
    if pair.first["kind"] != MESH and pair.second["kind"] != MESH:
        return agreement < FACING
    if pair.parting.clearance > -pair.reach and agreement < -ALONG:
        return True
    # The far sides of two thin walls seem to overlap by both their thicknesses.
    point = vector(gap["point"])
    normal = vector(gap["normal"])
    depth = -gap["width"]
    in_first = placed(pair.second_in_first, point)
    walls = _thickness(solids, pair.second, plus(point, depth, normal), times(normal, -1.0), 4 * depth, near)
    walls += _thickness(solids, pair.first, in_first, into(pair.first_in_second, normal), 4 * depth, near)
    return 2 * depth > walls


@compiled_step
def _thickness(
    solids: Solids, piece: Record, start: Vector, heading: Vector, most: float, near: np.ndarray
) -> float:
    """Of a piece, from a point of its surface inward; `most` if it is thicker."""
    count = triangles_near(piece, solids.nodes, start, (most, most, most), near)
    length = way_out(solids.triangles, near, count, start, heading, most)
    return min(length, 2 * piece["half"][0]) if is_round(piece) else length


@compiled_step
def _extent(piece: Record, frame: Frame, padding: float) -> Vector:
    """Half the size of the padded bounds of a piece that has this frame."""
    extent = padding, padding, padding
    for k in range(3):
        x, y, z = frame.axes[k]
        extent = plus(extent, piece["half"][k], (abs(x), abs(y), abs(z)))
    return extent


@compiled_step
def _swept(corners: Corners, start: Vector, end: Vector) -> tuple[Vector, Vector]:
    """The middle and half the size of the bounds of a triangle, as its offset goes from start to end."""
    a, b, c = corners
    lower = plus(_lesser(_lesser(a, b), c), 1.0, _lesser(start, end))
    upper = plus(_greater(_greater(a, b), c), 1.0, _greater(start, end))
    half = times(minus(upper, lower), 0.5)
    return plus(lower, 1.0, half), half


@compiled_step
def _lesser(a: Vector, b: Vector) -> Vector:
    return min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2])


@compiled_step
def _greater(a: Vector, b: Vector) -> Vector:
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2])
