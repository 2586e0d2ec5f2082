"""Cholesky's method, A = U' U, for a matrix with six rows a body whose entries lie near the diagonal.

A matrix (N, 6, W) holds each body's rows from that body's own first column on, and `widths` (N,) say how far they go.
The long loops run along those rows, and so use vector instructions.
"""

import math

import numpy as np

from robustness_ros.compiling import compiled_step

# An index is made unsigned where that pays: compiled code then does not check whether it counts from the end.


@compiled_step
def factorise(matrix: np.ndarray, widths: np.ndarray, strip: np.ndarray) -> None:
    """In place, for a matrix that is the identity and more. U's diagonal is stored inverted. `strip` is (6, W) room."""
    for body in range(len(matrix)):
        width = widths[body]
        for i in range(6):
            row = matrix[body, i]
            for earlier in range(i):
                factor = strip[earlier, i]
                for j in range(width):
                    row[j] -= factor * strip[earlier, j]
            inverse = 1 / math.sqrt(max(row[i], 1.0))  # No pivot is below 1 but for rounding.
            for j in range(width):
                row[j] *= inverse
                strip[i, j] = row[j]
            row[i] = inverse
        for first in range(6, width, 6):
            for i in range(6):
                _eliminate(matrix[body + first // 6, i], strip, first, first + i, width)


@compiled_step
def _eliminate(row: np.ndarray, strip: np.ndarray, first: int, column: int, width: int) -> None:
    """Take from a later body's row, which starts at the strip's column `first`, what clears the strip's `column`."""
    factors = _column(strip, column)
    for j in range(width - first):
        row[j] -= _dot(factors, _column(strip, np.uint64(first + j)))


@compiled_step
def solve(matrix: np.ndarray, widths: np.ndarray, values: np.ndarray) -> None:
    """In place, with a factorised matrix."""
    for body in range(len(matrix)):
        rows = matrix[body]
        own = values[6 * body :]
        for i in range(6):
            for earlier in range(i):
                own[i] -= rows[earlier, i] * own[earlier]
            own[i] *= rows[i, i]
        solved = own[0], own[1], own[2], own[3], own[4], own[5]
        for j in range(widths[body] - 6):
            own[np.uint64(6 + j)] -= _dot(solved, _column(rows, np.uint64(6 + j)))
    for body in range(len(matrix) - 1, -1, -1):
        rows = matrix[body]
        own = values[6 * body :]
        for i in range(5, -1, -1):
            total = own[i]
            for first in range(6, widths[body], 6):
                total -= _dot(six_from(rows[i], first), six_from(own, first))
            for later in range(i + 1, 6):
                total -= rows[i, later] * own[later]
            own[i] = total * rows[i, i]


@compiled_step
def _column(rows: np.ndarray, j: int | np.uint64) -> tuple[float, ...]:
    return rows[0, j], rows[1, j], rows[2, j], rows[3, j], rows[4, j], rows[5, j]


@compiled_step
def six_from(values: np.ndarray, first: int) -> tuple[float, ...]:
    rest = values[first:]
    return rest[0], rest[1], rest[2], rest[3], rest[4], rest[5]


@compiled_step
def _dot(a: tuple[float, ...], b: tuple[float, ...]) -> float:
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]) + (a[4] * b[4] + a[5] * b[5])
