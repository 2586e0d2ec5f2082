"""Sparse LU factorisation in 6 by 6 blocks, one block row for each body.

Bodies are eliminated in order of least degree, which keeps the factors of a wall or a vault about as sparse as its
contacts. For a small pile this is the dense factorisation. The factors of an interlocked pallet fill in, and most of
the work is then done on long dense rows, with vector instructions (a supernodal method).
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.elastic.blocks import (
    add_to_strip,
    dot_column,
    dot_row,
    invert,
    multiply_from_left,
    row_of,
    subtract_product,
)

_WIDE = 8  # blocks in a row, from which it pays to lay them side by side
_PANEL = 6  # steps that share one update


class Pattern(NamedTuple):
    """Where the blocks are. A matrix is (B, 6, 6), and body k's diagonal block is block k."""

    slots: np.ndarray  # (n, n) the block of each pair of bodies, or -1
    order: np.ndarray  # (n,) of elimination
    starts: np.ndarray  # (n + 1,) for each step, its range in `later`
    later: np.ndarray  # the bodies that are still joined to the one being eliminated, in order of elimination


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
    for step in range(count):
        end = starts[step]
        for body in order[step + 1 :]:
            if slots[order[step], body] >= 0:
                later[end] = body
                end += 1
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


@compiled
def new_strips(pattern: Pattern) -> np.ndarray:
    """Room for `factorise`: a row of blocks, laid side by side, for each step of a panel and for their product."""
    most = 0
    for step in range(len(pattern.order)):
        most = max(most, pattern.starts[step + 1] - pattern.starts[step])
    return np.zeros((_PANEL + 1, 6, 6 * most))


@compiled_step
def factorise(pattern: Pattern, matrix: np.ndarray, strips: np.ndarray) -> None:
    """In place. A diagonal block D becomes its inverse, and each block U to its right becomes D^-1 U."""
    slots, order, starts, later = pattern
    first = 0
    while first < len(order):
        end = _panel_end(pattern, first)
        # The bodies after a panel wait for one dense update, if they are enough to pay for it.
        shared = starts[end] - starts[end - 1]
        waiting = shared if shared >= _WIDE else 0
        for step in range(first, end):
            k = order[step]
            invert(matrix, k)
            first_waiting = starts[step + 1] - waiting
            for j in range(starts[step], starts[step + 1]):
                right = slots[k, later[j]]
                multiply_from_left(matrix, k, right)
                for i in range(starts[step], starts[step + 1] if j < first_waiting else first_waiting):
                    into = slots[later[i], later[j]]
                    subtract_product(matrix, into, slots[later[i], k], right)
        if waiting:
            _update_after_panel(pattern, matrix, strips, first, end)
        first = end


@compiled_step
def _panel_end(pattern: Pattern, first: int) -> int:
    """The step after a panel: a run of steps whose bodies are joined to each other, and to the same later ones."""
    _, order, starts, later = pattern
    end = first + 1
    while end < min(first + _PANEL, len(order)):
        joined = starts[end] - starts[end - 1]
        if joined != starts[end + 1] - starts[end] + 1 or later[starts[end - 1]] != order[end]:
            break
        end += 1
    return end


@compiled_step
def _update_after_panel(
    pattern: Pattern, matrix: np.ndarray, strips: np.ndarray, first: int, end: int
) -> None:
    """Take L U of a panel off the blocks between the bodies after it."""
    slots, order, starts, later = pattern
    bodies = later[starts[end - 1] : starts[end]]
    for step in range(first, end):
        for across in range(len(bodies)):
            right = slots[order[step], bodies[across]]
            for i in range(6):
                for j in range(6):
                    strips[step - first, i, 6 * across + j] = matrix[right, i, j]

    product = strips[_PANEL]
    width = 6 * len(bodies)
    for body in bodies:
        for i in range(6):
            for j in range(width):
                product[i, j] = 0.0
        for step in range(first, end):
            add_to_strip(product, matrix[slots[body, order[step]]], strips[step - first], width)
        for across in range(len(bodies)):
            block = matrix[slots[body, bodies[across]]]
            for i in range(6):
                part = product[i, 6 * across :]
                for j in range(6):
                    block[i, j] -= part[j]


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
