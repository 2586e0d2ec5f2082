"""The direction that parts two pieces best, and the ledge that they form if one lies just above the other."""

import math

import numpy as np

from robustness_ros.compiled_vectors import (
    Vector,
    across,
    cross,
    dot,
    minus,
    norm,
    plus,
    read,
    times,
    unit,
    write,
)
from robustness_ros.compiling import compiled_step
from robustness_ros.tasks.settling import columns as c
from robustness_ros.tasks.settling.frames import Frame, into, placed
from robustness_ros.tasks.settling.tolerances import PARALLEL

Rim = tuple[Vector, Vector]

_LEVEL, UPRIGHT = 0.5, 0.7  # cosines with the vertical, of directions that part pieces sideways and upward
_RIM_SPREAD = 0.3  # tangent of the angle within which a side counts as straight: well past any noise


@compiled_step
def parting_of(
    pieces: np.ndarray,
    halves: np.ndarray,
    hulls: np.ndarray,
    a: int,
    b: int,
    first: Frame,
    second: Frame,
    reach: float,
    ledges: np.ndarray,
    pair: int,
) -> tuple[float, Vector]:
    """The best clearance of two pieces' hulls along their axes, between them and across their edges.

    Also returns its direction, into the first piece, and fills their row of `ledges`.
    """
    offset = minus(first[3], second[3])
    upright = first[2] if pieces[a, c.KIND] == c.CYLINDER else (0.0, 0.0, 1.0)
    directions = first[0], first[1], first[2], second[0], second[1], second[2], unit(across(offset, upright))
    best, above, sideways, side = -np.inf, -np.inf, -np.inf, 0.0
    parting = offset
    for k in range(7 if pieces[a, c.KIND] == c.MESH else 16):
        direction = directions[k] if k < 7 else unit(cross(first[k % 3], second[(k - 7) // 3]))
        away = times(direction, 1.0 if dot(direction, offset) >= 0 else -1.0)
        if norm(away) < 0.5:
            continue
        extent_a = dot(minus(first[3], _outermost(pieces, halves, hulls, a, first, times(away, -1.0))), away)
        extent_b = dot(minus(_outermost(pieces, halves, hulls, b, second, away), second[3]), away)
        clearance, rise = dot(offset, away) - extent_a - extent_b, away[2]
        if clearance > best:
            best, parting = clearance, away
        if k < 7 and abs(rise) > UPRIGHT and clearance > above:
            above = clearance
            side = math.copysign(1.0, rise) if _is_axis(first, away) and _is_axis(second, away) else 0.0
        if k < 7 and abs(rise) < _LEVEL and clearance > sideways:
            sideways = clearance
            write(ledges, pair, c.AWAY, away)
            ledges[pair, c.NARROWEST] = 2 * min(extent_a, extent_b)
    ledges[pair, c.CLEARANCE] = sideways
    ledges[pair, c.ABOVE] = side if abs(above) <= reach and sideways <= reach else 0.0
    if ledges[pair, c.ABOVE]:
        away = read(ledges, pair, c.AWAY)
        along = unit(cross((0.0, 0.0, 1.0), away))
        rim_a = _rim(pieces, halves, hulls, a, first, times(away, -1.0), along)
        rim_b = _rim(pieces, halves, hulls, b, second, away, along)
        _note_ends(rim_a, rim_b, away, along, ledges, pair)
    return best, parting


@compiled_step
def _is_axis(frame: Frame, direction: Vector) -> bool:
    x, y, z = into(frame, direction)
    return max(abs(x), abs(y), abs(z)) > PARALLEL


@compiled_step
def _rim(
    pieces: np.ndarray,
    halves: np.ndarray,
    hulls: np.ndarray,
    piece: int,
    frame: Frame,
    outward: Vector,
    along: Vector,
) -> Rim:
    """The two ends of a piece's side. A curved side gets a short tangent."""
    start = _outermost(pieces, halves, hulls, piece, frame, plus(outward, -_RIM_SPREAD, along))
    end = _outermost(pieces, halves, hulls, piece, frame, plus(outward, _RIM_SPREAD, along))
    furthest = dot(_outermost(pieces, halves, hulls, piece, frame, outward), outward)
    bulge = furthest - max(dot(start, outward), dot(end, outward))
    return plus(start, bulge, outward), plus(end, bulge, outward)


@compiled_step
def _note_ends(first: Rim, second: Rim, away: Vector, along: Vector, ledges: np.ndarray, pair: int) -> None:
    """Fill in the point and the clearance at each end of the stretch that two rims share."""
    start = max(dot(first[0], along), dot(second[0], along))
    end = min(dot(first[1], along), dot(second[1], along))
    for k in range(2):
        station = end if k else start
        point = _point_at(first, along, station)
        write(ledges, pair, c.END_POINTS + 3 * k, point)
        ledges[pair, c.END_CLEARANCES + k] = dot(minus(point, _point_at(second, along, station)), away)


@compiled_step
def _point_at(rim: Rim, along: Vector, station: float) -> Vector:
    side = minus(rim[1], rim[0])
    share = (station - dot(rim[0], along)) / max(dot(side, along), 1e-300)
    return plus(rim[0], min(max(share, 0.0), 1.0), side)


@compiled_step
def _outermost(
    pieces: np.ndarray, halves: np.ndarray, hulls: np.ndarray, piece: int, frame: Frame, direction: Vector
) -> Vector:
    """The point of a piece that is furthest along a direction."""
    kind, (x, y, z), own = pieces[piece, c.KIND], read(halves, piece, 0), into(frame, direction)
    point = math.copysign(x, own[0]), math.copysign(y, own[1]), math.copysign(z, own[2])
    if kind == c.CYLINDER:
        point = plus((0.0, 0.0, point[2]), x, unit((own[0], own[1], 0.0)))
    elif kind == c.SPHERE:
        point = times(unit(own), x)
    elif kind == c.MESH:
        extent, first = -np.inf, pieces[piece, c.FIRST_VERTEX]
        for row in range(first, first + pieces[piece, c.VERTICES]):
            if dot(read(hulls, row, 0), own) > extent:
                point, extent = read(hulls, row, 0), dot(read(hulls, row, 0), own)
    return placed(frame, point)
