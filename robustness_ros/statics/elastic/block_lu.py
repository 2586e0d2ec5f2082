"""Sparse LU factorisation in 6 by 6 blocks, one block row for each body.

Bodies are eliminated in order of least degree, which keeps the factors of a wall or a vault about as sparse as its
contacts. For a small pile this is the dense factorisation.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step


class Pattern(NamedTuple):
    """Where the blocks are. A matrix is (B, 6, 6), and body k's diagonal block is block k."""

    slots: np.ndarray  # (n, n) the block of each pair of bodies, or -1
    order: np.ndarray  # (n,) of elimination
    starts: np.ndarray  # (n + 1,) for each step, its range in `later`
    later: np.ndarray  # the bodies that are still joined to the one being eliminated


@compiled
def pattern_of(sides: np.ndarray, count: int) -> Pattern:
    """For `count` bodies, joined by (q, 2) pairs. A negative body is the ground, which has no unknowns."""
    slots = np.empty((count, count), np.int32)
    degrees = np.zeros(count, np.int64)
    for i in range(count):
        for j in range(count):
            slots[i, j] = i if i == j else -1
    blocks = count
    for p in range(len(sides)):
        if min(sides[p, 0], sides[p, 1]) >= 0:
            blocks = _join(slots, degrees, sides[p, 0], sides[p, 1], blocks)

    order = np.zeros(count, np.int64)
    starts = np.zeros(count + 1, np.int64)
    later = np.empty(count * (count - 1) // 2, np.int64)
    gone = np.zeros(count, np.int64)
    for step in range(count):
        pivot = -1
        end = starts[step]
        for body in range(count):
            if not gone[body] and (pivot < 0 or degrees[body] < degrees[pivot]):
                pivot = body
        order[step] = pivot
        gone[pivot] = 1
        for body in range(count):
            if not gone[body] and slots[pivot, body] >= 0:
                for earlier in range(starts[step], end):
                    blocks = _join(slots, degrees, body, later[earlier], blocks)
                later[end] = body
                end = end + 1
                degrees[body] -= 1
        starts[step + 1] = end
    return Pattern(slots, order, starts, later[: starts[count]].copy())


@compiled_step
def _join(slots: np.ndarray, degrees: np.ndarray, i: int, j: int, blocks: int) -> int:
    if slots[i, j] >= 0:
        return blocks
    slots[i, j] = blocks
    slots[j, i] = blocks + 1
    degrees[i] += 1
    degrees[j] += 1
    return blocks + 2


@compiled_step
def factorise(pattern: Pattern, matrix: np.ndarray) -> None:
    """In place. A diagonal block D becomes its inverse, and each block U to its right becomes D^-1 U."""
    slots, order, starts, later = pattern
    for step in range(len(order)):
        k = order[step]
        _invert(matrix, k)
        for j in range(starts[step], starts[step + 1]):
            right = slots[k, later[j]]
            _multiply_from_left(matrix, k, right)
            for i in range(starts[step], starts[step + 1]):
                add_product(
                    matrix, slots[later[i], later[j]], -1.0, matrix, slots[later[i], k], matrix, right
                )


@compiled_step
def solve(pattern: Pattern, factors: np.ndarray, x: np.ndarray) -> None:
    """Replace (n, 6) x by the matrix's inverse times x."""
    slots, order, starts, later = pattern
    for step in range(len(order)):
        k = order[step]
        own = row_of(x, k)
        for i in range(6):
            x[k, i] = dot_row(factors, k, i, own)
        own = row_of(x, k)
        for other in range(starts[step], starts[step + 1]):
            for i in range(6):
                x[later[other], i] -= dot_row(factors, slots[later[other], k], i, own)
    for step in range(len(order) - 1, -1, -1):
        k = order[step]
        for other in range(starts[step], starts[step + 1]):
            known = row_of(x, later[other])
            for i in range(6):
                x[k, i] -= dot_row(factors, slots[k, later[other]], i, known)


@compiled_step
def solve_transposed(pattern: Pattern, factors: np.ndarray, x: np.ndarray) -> None:
    """As `solve`, with the transpose of the matrix."""
    slots, order, starts, later = pattern
    for step in range(len(order)):
        k = order[step]
        own = row_of(x, k)
        for other in range(starts[step], starts[step + 1]):
            for i in range(6):
                x[later[other], i] -= dot_column(factors, slots[k, later[other]], i, own)
    for step in range(len(order) - 1, -1, -1):
        k = order[step]
        for other in range(starts[step], starts[step + 1]):
            known = row_of(x, later[other])
            for i in range(6):
                x[k, i] -= dot_column(factors, slots[later[other], k], i, known)
        own = row_of(x, k)
        for i in range(6):
            x[k, i] = dot_column(factors, k, i, own)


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
def add_product(
    c: np.ndarray, into: int, sign: float, a: np.ndarray, left: int, b: np.ndarray, right: int
) -> None:
    """c[into] += sign a[left] b[right]."""
    for j in range(6):
        column = column_of(b, right, j)
        for i in range(6):
            c[into, i, j] += sign * dot_row(a, left, i, column)


@compiled_step
def _multiply_from_left(a: np.ndarray, left: int, right: int) -> None:
    for j in range(6):
        column = column_of(a, right, j)
        for i in range(6):
            a[right, i, j] = dot_row(a, left, i, column)


@compiled_step
def _invert(a: np.ndarray, k: int) -> None:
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
