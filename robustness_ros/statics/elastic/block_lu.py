"""Sparse LU factorisation in 6 by 6 blocks, one block row for each body.

The factors of an interlocked pallet fill in. So a panel of steps changes each later block at once, while that block is
in the processor's registers (a supernodal method). All steps of a panel end in the same later bodies, and so a body is
found by its distance from the end of a step's range.
"""

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.compiling.lanes import filled, inlined, read, write
from robustness_ros.statics.elastic.blocks import (
    invert,
    minus,
    read_block,
    subtract_transposed,
    times_block,
    times_vector,
    write_block,
)
from robustness_ros.statics.elastic.pattern import Pattern, lower_block, spare_block, upper_block

_TILE = 24  # columns of a panel that are used for every row, while they are in the processor's cache


@compiled_step
def factorise(pattern: Pattern, matrix: np.ndarray) -> None:
    """In place. A diagonal block D becomes its inverse, and each block U to its right becomes D^-1 U."""
    for panel in range(len(pattern.panels) - 1):
        first = pattern.panels[panel]
        end = pattern.panels[panel + 1]
        for step in range(first, end):
            _eliminate(pattern, matrix, first, step)
        _update_later(pattern, matrix, first, end)


@inlined
def _update_later(pattern: Pattern, matrix: np.ndarray, first: int, end: int) -> None:
    """Take a panel off the blocks between the bodies after it."""
    last = pattern.starts[end]
    waiting = last - pattern.starts[end - 1]
    for tile in range(waiting, 0, -_TILE):
        for down in range(waiting, 0, -1):
            for across in range(tile, max(tile - _TILE, 0), -1):
                block = pattern.slots[pattern.later[last - down], pattern.later[last - across]]
                _subtract_steps(pattern, matrix, block, first, end, down, across)


@inlined
def _eliminate(pattern: Pattern, matrix: np.ndarray, first: int, step: int) -> None:
    """Finish one step's row and column, which still lack the steps of its panel from `first` on."""
    body = pattern.order[step]
    last = pattern.starts[step + 1]
    own = last - pattern.starts[step] + 1
    _subtract_steps(pattern, matrix, body, first, step, own, own)
    invert(matrix, body, spare_block(pattern))
    for other in range(1, own):
        upper = upper_block(pattern, last - other)
        _subtract_steps(pattern, matrix, lower_block(pattern, last - other), first, step, other, own)
        _subtract_steps(pattern, matrix, upper, first, step, own, other)
        write_block(matrix, upper, times_block(read_block(matrix, body), matrix, upper))


@inlined
def _subtract_steps(
    pattern: Pattern, matrix: np.ndarray, block: int, first: int, end: int, down: int, across: int
) -> None:
    """Take L U of some steps off a block, whose row and column are `down` and `across` from their ranges' ends."""
    left = read_block(matrix, block)
    for step in range(first, end):
        last = pattern.starts[step + 1]
        lower = read_block(matrix, lower_block(pattern, last - down))
        left = minus(left, times_block(lower, matrix, upper_block(pattern, last - across)))
    write_block(matrix, block, left)


@compiled_step
def solve(pattern: Pattern, factors: np.ndarray, x: np.ndarray) -> None:
    """Replace (n, 8) x by the matrix's inverse times x."""
    for step in range(len(pattern.order)):
        body = pattern.order[step]
        write(x, body, times_vector(read_block(factors, body), x, body))
        for place in range(pattern.starts[step], pattern.starts[step + 1]):
            other = pattern.later[place]
            lower = read_block(factors, lower_block(pattern, place))
            write(x, other, read(x, other) - times_vector(lower, x, body))
    for step in range(len(pattern.order) - 1, -1, -1):
        body = pattern.order[step]
        left = read(x, body)
        for place in range(pattern.starts[step], pattern.starts[step + 1]):
            upper = read_block(factors, upper_block(pattern, place))
            left = left - times_vector(upper, x, pattern.later[place])
        write(x, body, left)


@compiled_step
def solve_transposed(pattern: Pattern, factors: np.ndarray, x: np.ndarray) -> None:
    """As `solve`, with the transpose of the matrix."""
    for step in range(len(pattern.order)):
        own = read(x, pattern.order[step])
        for place in range(pattern.starts[step], pattern.starts[step + 1]):
            subtract_transposed(factors, upper_block(pattern, place), own, x, pattern.later[place])
    for step in range(len(pattern.order) - 1, -1, -1):
        body = pattern.order[step]
        for place in range(pattern.starts[step], pattern.starts[step + 1]):
            subtract_transposed(factors, lower_block(pattern, place), read(x, pattern.later[place]), x, body)
        opposite = -1.0 * read(x, body)
        write(x, body, filled(0.0))
        subtract_transposed(factors, body, opposite, x, body)
