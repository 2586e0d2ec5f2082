"""Sparse matrices, built in one step. On a small pile, SciPy's general constructors would cost more than the solve."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

Block = tuple[
    int, int, sparse.spmatrix | np.ndarray
]  # a row, a column, and a matrix or a diagonal to put there


def diagonal(values: np.ndarray) -> sparse.csc_matrix:
    """A diagonal matrix without stored zeros."""
    return assemble((len(values), len(values)), [(0, 0, values)])


def assemble(shape: tuple[int, int], blocks: Sequence[Block]) -> sparse.csc_matrix:
    """Blocks that do not overlap, with sorted indices and without stored zeros."""
    entries = [
        (i + row, j + column, data) for row, column, block in blocks for i, j, data in [_entries(block)]
    ]
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    order = np.flatnonzero(values)
    order = order[np.argsort(columns[order].astype(np.int64) * shape[0] + rows[order])]
    starts = np.searchsorted(columns[order], np.arange(shape[1] + 1))
    return sparse.csc_matrix((values[order], rows[order].astype(np.int32), starts.astype(np.int32)), shape)


def _entries(block: sparse.spmatrix | np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if isinstance(block, np.ndarray):
        where = np.nonzero(block)
        return where[0], where[-1], block[where]
    block = block if block.format == "csc" else block.tocsr()
    major = np.repeat(np.arange(len(block.indptr) - 1), block.indptr[1:] - block.indptr[:-1])
    return (major, block.indices, block.data) if block.format == "csr" else (block.indices, major, block.data)
