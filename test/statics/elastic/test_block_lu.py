"""The sparse solve, against numpy's dense one."""

import numpy as np
import pytest

from robustness_ros.compiling import compiled
from robustness_ros.statics.elastic.block_lu import factorise, solve, solve_transposed
from robustness_ros.statics.elastic.pattern import pattern_of


@compiled
def solve_both_ways(pattern, matrix, x, y):
    factorise(pattern, matrix)
    solve(pattern, matrix, x)
    solve_transposed(pattern, matrix, y)


@pytest.mark.parametrize(("bodies", "pairs", "longest_panel"), [(1, 0, 1), (7, 12, 1), (120, 600, 16)])
def test_it_solves_as_a_dense_matrix_does(bodies, pairs, longest_panel):
    rng = np.random.default_rng(bodies)
    sides = rng.integers(-1, bodies, (pairs, 2))
    sides = sides[sides[:, 0] != sides[:, 1]]
    pattern = pattern_of(sides, bodies)
    assert np.diff(pattern.panels).max() >= longest_panel
    columns = np.zeros((bodies + 2 * len(pattern.later) + 1, 6, 8))
    dense = np.zeros((bodies, 6, bodies, 6))
    for i, j in [*sides, *sides[:, ::-1], *((k, k) for k in range(bodies))]:
        if min(i, j) >= 0:
            block = rng.normal(size=(6, 6)) + 20 * (i == j) * np.eye(6)[::-1]
            np.fill_diagonal(block, 0)  # so that it needs pivots
            dense[i, :, j] = block
            columns[pattern.slots[i, j], :, :6] = block.T
    dense = dense.reshape(6 * bodies, -1)
    load = rng.normal(size=(bodies, 6))
    x = np.pad(load, ((0, 0), (0, 2)))
    y = x.copy()
    solve_both_ways(pattern, columns.reshape(-1, 8), x, y)
    assert x[:, :6].ravel() == pytest.approx(np.linalg.solve(dense, load.ravel()), abs=1e-10)
    assert y[:, :6].ravel() == pytest.approx(np.linalg.solve(dense.T, load.ravel()), abs=1e-10)
