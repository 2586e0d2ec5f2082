"""Vectors as tuples, which compiled code keeps in registers. A frame is its three axes and its origin."""

import math

import numpy as np

from robustness_ros.compiling import compiled_step

Vector = tuple[float, float, float]
Frame = tuple[Vector, Vector, Vector, Vector]


@compiled_step
def read(table: np.ndarray, row: int, column: int) -> Vector:
    """Three numbers of a row, from a column on."""
    return table[row, column], table[row, column + 1], table[row, column + 2]


@compiled_step
def write(table: np.ndarray, row: int, column: int, v: Vector) -> None:
    table[row, column], table[row, column + 1], table[row, column + 2] = v


@compiled_step
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@compiled_step
def times(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@compiled_step
def along(start: Vector, direction: Vector, length: float) -> Vector:
    return (
        start[0] + direction[0] * length,
        start[1] + direction[1] * length,
        start[2] + direction[2] * length,
    )


@compiled_step
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled_step
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled_step
def norm(a: Vector) -> float:
    return math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])


@compiled_step
def unit(a: Vector) -> Vector:
    """Zero stays zero."""
    return times(a, 1 / (norm(a) + 1e-300))


@compiled_step
def across(a: Vector, axis: Vector) -> Vector:
    """The part of a vector that is square to a unit axis."""
    return along(a, axis, -dot(a, axis))


@compiled_step
def turned(a: Vector, turn: Vector) -> Vector:
    """After a rotation vector, by Rodrigues' formula."""
    angle, axis = norm(turn), unit(turn)
    side = cross(axis, a)
    return along(along(a, side, math.sin(angle)), cross(axis, side), 1 - math.cos(angle))


@compiled_step
def into(frame: Frame, a: Vector) -> Vector:
    """A direction in the frame's axes."""
    return dot(frame[0], a), dot(frame[1], a), dot(frame[2], a)


@compiled_step
def out_of(frame: Frame, a: Vector) -> Vector:
    """A direction that is given in the frame's axes."""
    return along(along(times(frame[0], a[0]), frame[1], a[1]), frame[2], a[2])


@compiled_step
def placed(frame: Frame, point: Vector) -> Vector:
    """A point that is given in the frame."""
    return along(frame[3], out_of(frame, point), 1.0)


@compiled_step
def seen_from(frame: Frame, other: Frame) -> Frame:
    """The other frame, in the first."""
    origin = into(frame, minus(other[3], frame[3]))
    return into(frame, other[0]), into(frame, other[1]), into(frame, other[2]), origin
