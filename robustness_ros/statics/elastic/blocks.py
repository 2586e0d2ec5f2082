"""Arithmetic on 6 by 6 blocks.

A vector of six parts is held in eight lanes, of which the last two are zero. A block is six such columns. In a table
of blocks, block k has the rows from 6 k on, one for each column.
"""

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.compiling.lanes import WIDTH, Lanes, entry, inlined, read, total, write

Block = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]

IDENTITY = np.eye(6, WIDTH)


@inlined
def read_block(table: np.ndarray, k: int) -> Block:
    row = 6 * k
    return (
        read(table, row),
        read(table, row + 1),
        read(table, row + 2),
        read(table, row + 3),
        read(table, row + 4),
        read(table, row + 5),
    )


@inlined
def write_block(table: np.ndarray, k: int, block: Block) -> None:
    row = 6 * k
    write(table, row, block[0])
    write(table, row + 1, block[1])
    write(table, row + 2, block[2])
    write(table, row + 3, block[3])
    write(table, row + 4, block[4])
    write(table, row + 5, block[5])


@inlined
def times_vector(block: Block, table: np.ndarray, row: int) -> Lanes:
    """A block, times the vector in a row of a table."""
    near = block[0] * entry(table, row, 0) + block[1] * entry(table, row, 1) + block[2] * entry(table, row, 2)
    far = block[3] * entry(table, row, 3) + block[4] * entry(table, row, 4) + block[5] * entry(table, row, 5)
    return near + far


@inlined
def times_block(block: Block, table: np.ndarray, k: int) -> Block:
    """A block, times block k of a table."""
    row = 6 * k
    return (
        times_vector(block, table, row),
        times_vector(block, table, row + 1),
        times_vector(block, table, row + 2),
        times_vector(block, table, row + 3),
        times_vector(block, table, row + 4),
        times_vector(block, table, row + 5),
    )


@inlined
def plus(a: Block, b: Block) -> Block:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@inlined
def minus(a: Block, b: Block) -> Block:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5]


@inlined
def subtract_transposed(table: np.ndarray, k: int, vector: Lanes, target: np.ndarray, row: int) -> None:
    """Take the transpose of block k, times a vector, off a row of the target."""
    for column in range(6):
        target[row, column] -= total(read(table, 6 * k + column) * vector)


@compiled_step
def invert(table: np.ndarray, k: int, spare: int) -> None:
    """In place, by Gauss and Jordan's elimination: what turns its columns into the identity's is done to those too."""
    rest = 6 * spare
    inverse = 6 * k
    write_block(table, spare, read_block(table, k))
    write_block(table, k, read_block(IDENTITY, 0))
    for lane in range(6):
        pivot = lane
        for column in range(lane + 1, 6):
            if abs(entry(table, rest + column, lane)) > abs(entry(table, rest + pivot, lane)):
                pivot = column
        scale = 1 / entry(table, rest + pivot, lane)
        of_rest = scale * read(table, rest + pivot)
        of_inverse = scale * read(table, inverse + pivot)
        write(table, rest + pivot, read(table, rest + lane))
        write(table, inverse + pivot, read(table, inverse + lane))
        for column in range(6):
            share = entry(table, rest + column, lane)
            write(table, rest + column, read(table, rest + column) - share * of_rest)
            write(table, inverse + column, read(table, inverse + column) - share * of_inverse)
        write(table, rest + lane, of_rest)
        write(table, inverse + lane, of_inverse)
