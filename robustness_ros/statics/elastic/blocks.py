"""Arithmetic on 6 by 6 blocks. A matrix is (B, 6, 6), and a block is given by its index."""

import numpy as np

from robustness_ros.compiling import compiled_step


@compiled_step
def row_of(x: np.ndarray, k: int) -> tuple[float, ...]:
    """Six numbers as a tuple, which stays in registers."""
    return x[k, 0], x[k, 1], x[k, 2], x[k, 3], x[k, 4], x[k, 5]


@compiled_step
def dot_row(a: np.ndarray, k: int, i: int, v: tuple[float, ...]) -> float:
    """Row i of block k, times v."""
    near = a[k, i, 0] * v[0] + a[k, i, 1] * v[1] + a[k, i, 2] * v[2]
    return near + a[k, i, 3] * v[3] + a[k, i, 4] * v[4] + a[k, i, 5] * v[5]


@compiled_step
def dot_column(a: np.ndarray, k: int, j: int, v: tuple[float, ...]) -> float:
    """Column j of block k, times v."""
    near = a[k, 0, j] * v[0] + a[k, 1, j] * v[1] + a[k, 2, j] * v[2]
    return near + a[k, 3, j] * v[3] + a[k, 4, j] * v[4] + a[k, 5, j] * v[5]


@compiled_step
def column_of(a: np.ndarray, k: int, j: int) -> tuple[float, ...]:
    return a[k, 0, j], a[k, 1, j], a[k, 2, j], a[k, 3, j], a[k, 4, j], a[k, 5, j]


@compiled_step
def subtract_product(a: np.ndarray, into: int, left: int, right: int) -> None:
    """a[into] -= a[left] a[right]."""
    for j in range(6):
        column = column_of(a, right, j)
        for i in range(6):
            a[into, i, j] -= dot_row(a, left, i, column)


@compiled_step
def add_to_strip(total: np.ndarray, block: np.ndarray, strip: np.ndarray, width: int) -> None:
    """total += block strip, in the first `width` of their columns. Two rows at once keep the registers full."""
    for i in range(0, 6, 2):
        a = row_of(block, i)
        b = row_of(block, i + 1)
        upper = total[i]
        lower = total[i + 1]
        for j in range(width):
            column = strip[0, j], strip[1, j], strip[2, j], strip[3, j], strip[4, j], strip[5, j]
            upper[j] += _dot(a, column)
            lower[j] += _dot(b, column)


@compiled_step
def _dot(a: tuple[float, ...], b: tuple[float, ...]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4] + a[5] * b[5]


@compiled_step
def multiply_from_left(a: np.ndarray, left: int, right: int) -> None:
    for j in range(6):
        column = column_of(a, right, j)
        for i in range(6):
            a[right, i, j] = dot_row(a, left, i, column)


@compiled_step
def invert(a: np.ndarray, k: int) -> None:
    """Gauss and Jordan's elimination in place, with row pivots."""
    swaps = 0  # each column's pivot row, as an octal digit
    for column in range(6):
        pivot = column
        for i in range(column + 1, 6):
            if abs(a[k, i, column]) > abs(a[k, pivot, column]):
                pivot = i
        swaps = 8 * swaps + pivot
        for j in range(6):
            a[k, column, j], a[k, pivot, j] = a[k, pivot, j], a[k, column, j]
        scale = 1 / a[k, column, column]
        a[k, column, column] = 1.0
        for j in range(6):
            a[k, column, j] *= scale
        top = (
            a[k, column, 0],
            a[k, column, 1],
            a[k, column, 2],
            a[k, column, 3],
            a[k, column, 4],
            a[k, column, 5],
        )
        for i in range(6):
            if i != column:
                factor = a[k, i, column]
                a[k, i, column] = 0.0
                for j in range(6):
                    a[k, i, j] -= factor * top[j]
    for column in range(5, -1, -1):
        pivot = swaps & 7
        swaps = swaps >> 3
        for i in range(6):
            a[k, i, column], a[k, i, pivot] = a[k, i, pivot], a[k, i, column]
