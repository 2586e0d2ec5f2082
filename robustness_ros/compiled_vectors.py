"""Single vectors as tuples, which compiled code keeps in registers."""

import math

import numpy as np

from robustness_ros.compiling import compiled_step

Vector = tuple[float, float, float]


@compiled_step
def row(array: np.ndarray, index: int) -> Vector:
    return array[index, 0], array[index, 1], array[index, 2]


@compiled_step
def put(array: np.ndarray, index: int, vector: Vector) -> None:
    array[index, 0], array[index, 1], array[index, 2] = vector


@compiled_step
def write(table: np.ndarray, row: int, column: int, v: Vector) -> None:
    table[row, column], table[row, column + 1], table[row, column + 2] = v


@compiled_step
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@compiled_step
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@compiled_step
def times(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@compiled_step
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled_step
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled_step
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@compiled_step
def unit(a: Vector) -> Vector:
    """A zero vector stays zero."""
    length = max(norm(a), 1e-300)
    return a[0] / length, a[1] / length, a[2] / length


@compiled_step
def across(a: Vector, axis: Vector) -> Vector:
    """The part of a vector that is square to a unit axis."""
    return plus(a, -dot(a, axis), axis)


@compiled_step
def turned(a: Vector, turn: Vector) -> Vector:
    """After a rotation vector, by Rodrigues' formula."""
    angle = norm(turn)
    axis = unit(turn)
    side = cross(axis, a)
    return plus(plus(a, math.sin(angle), side), 1 - math.cos(angle), cross(axis, side))
