"""The direction that parts two pieces best, and the ledge that they form if one lies just above the other."""

import math
from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import (
    Vector,
    across,
    cross,
    dot,
    minus,
    norm,
    plus,
    put,
    row,
    times,
    unit,
)
from robustness_ros.compiling import compiled_step
from robustness_ros.contact.gaps.frames import Frame, into, placed
from robustness_ros.contact.gaps.records import CYLINDER, MESH, SPHERE, Record, store, vector
from robustness_ros.contact.gaps.tolerances import ALONG, PARALLEL, SIDEWAYS

Rim = tuple[Vector, Vector]

_RIM_SPREAD = 0.3  # tangent of the angle within which a side counts as straight: well past any noise
_MAIN_DIRECTIONS = 7  # the axes of both pieces, and the way between them
_EDGE_DIRECTIONS = 9  # square to an axis of each


class Posed(NamedTuple):
    """A piece, and where it is in upright axes."""

    piece: Record
    frame: Frame


class Parting(NamedTuple):
    clearance: float  # negative in an overlap
    direction: Vector  # into the first piece


@compiled_step
def parting_of(first: Posed, second: Posed, hulls: np.ndarray, reach: float, ledge: Record) -> Parting:
    """The best clearance of two pieces' hulls along their axes, between them and across their edges. Fills `ledge`."""
    a = first.frame.axes
    b = second.frame.axes
    offset = minus(first.frame.origin, second.frame.origin)
    upright = a[2] if first.piece["kind"] == CYLINDER else (0.0, 0.0, 1.0)
    main = a[0], a[1], a[2], b[0], b[1], b[2], unit(across(offset, upright))
    best = Parting(-np.inf, offset)
    above = sideways = -np.inf
    side = 0.0
    for k in range(_MAIN_DIRECTIONS + (0 if first.piece["kind"] == MESH else _EDGE_DIRECTIONS)):
        is_main = k < _MAIN_DIRECTIONS
        direction = main[k] if is_main else unit(cross(a[k % 3], b[(k - _MAIN_DIRECTIONS) // 3]))
        away = times(direction, 1.0 if dot(direction, offset) >= 0 else -1.0)
        if norm(away) < 0.5:
            continue
        extent_a = dot(minus(first.frame.origin, _outermost(first, hulls, times(away, -1.0))), away)
        extent_b = dot(minus(_outermost(second, hulls, away), second.frame.origin), away)
        clearance = dot(offset, away) - extent_a - extent_b
        rise = away[2]
        if clearance > best.clearance:
            best = Parting(clearance, away)
        if is_main and abs(rise) > ALONG and clearance > above:
            above = clearance
            is_flat = _is_axis(first.frame, away) and _is_axis(second.frame, away)
            side = math.copysign(1.0, rise) if is_flat else 0.0
        if is_main and abs(rise) < SIDEWAYS and clearance > sideways:
            sideways = clearance
            store(ledge["away"], away)
            ledge["narrowest"] = 2 * min(extent_a, extent_b)
    ledge["clearance"] = sideways
    ledge["above"] = side if abs(above) <= reach and sideways <= reach else 0.0
    if ledge["above"]:
        _note_ends(first, second, hulls, ledge)
    return best


@compiled_step
def _is_axis(frame: Frame, direction: Vector) -> bool:
    x, y, z = into(frame, direction)
    return max(abs(x), abs(y), abs(z)) > PARALLEL


@compiled_step
def _note_ends(first: Posed, second: Posed, hulls: np.ndarray, ledge: Record) -> None:
    """Fill in the point and the clearance at each end of the stretch that two pieces' rims share."""
    away = vector(ledge["away"])
    along = unit(cross((0.0, 0.0, 1.0), away))
    rim_a = _rim(first, hulls, times(away, -1.0), along)
    rim_b = _rim(second, hulls, away, along)
    start = max(dot(rim_a[0], along), dot(rim_b[0], along))
    end = min(dot(rim_a[1], along), dot(rim_b[1], along))
    for k in range(2):
        station = end if k else start
        point = _point_at(rim_a, along, station)
        put(ledge["end_points"], k, point)
        ledge["end_clearances"][k] = dot(minus(point, _point_at(rim_b, along, station)), away)


@compiled_step
def _rim(posed: Posed, hulls: np.ndarray, outward: Vector, along: Vector) -> Rim:
    """The two ends of a piece's side. A curved side gets a short tangent."""
    start = _outermost(posed, hulls, plus(outward, -_RIM_SPREAD, along))
    end = _outermost(posed, hulls, plus(outward, _RIM_SPREAD, along))
    furthest = dot(_outermost(posed, hulls, outward), outward)
    bulge = furthest - max(dot(start, outward), dot(end, outward))
    return plus(start, bulge, outward), plus(end, bulge, outward)


@compiled_step
def _point_at(rim: Rim, along: Vector, station: float) -> Vector:
    side = minus(rim[1], rim[0])
    share = (station - dot(rim[0], along)) / max(dot(side, along), 1e-300)
    return plus(rim[0], min(max(share, 0.0), 1.0), side)


@compiled_step
def _outermost(posed: Posed, hulls: np.ndarray, direction: Vector) -> Vector:
    """The point of a piece that is furthest along a direction."""
    piece, frame = posed
    x, y, z = vector(piece["half"])
    own = into(frame, direction)
    point = math.copysign(x, own[0]), math.copysign(y, own[1]), math.copysign(z, own[2])
    if piece["kind"] == CYLINDER:
        point = plus((0.0, 0.0, point[2]), x, unit((own[0], own[1], 0.0)))
    elif piece["kind"] == SPHERE:
        point = times(unit(own), x)
    elif piece["kind"] == MESH:
        extent = -np.inf
        for k in range(piece["first_vertex"], piece["first_vertex"] + piece["vertex_count"]):
            if dot(row(hulls, k), own) > extent:
                point = row(hulls, k)
                extent = dot(point, own)
    return placed(frame, point)
