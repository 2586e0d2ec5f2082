"""The sparse solve, against numpy's dense one."""

import numba
import numpy as np
import pytest

from robustness_ros.statics.elastic.block_lu import factorise, new_strips, pattern_of, solve, solve_transposed


@numba.njit
def solve_both_ways(pattern, matrix, strips, x, y):
    factorise(pattern, matrix, strips)
    solve(pattern, matrix, x)
    solve_transposed(pattern, matrix, y)


@pytest.mark.parametrize(("bodies", "pairs", "wide"), [(1, 0, False), (7, 12, False), (70, 260, True)])
def test_it_solves_as_a_dense_matrix_does(bodies, pairs, wide):
    rng = np.random.default_rng(bodies)
    sides = rng.integers(-1, bodies, (pairs, 2))
    sides = sides[sides[:, 0] != sides[:, 1]]
    pattern = pattern_of(sides, bodies)
    blocks = np.zeros((bodies + 2 * len(pattern.later), 6, 6))
    dense = np.zeros((bodies, 6, bodies, 6))
    for i, j in [*sides, *sides[:, ::-1], *((k, k) for k in range(bodies))]:
        if min(i, j) >= 0:
            block = rng.normal(size=(6, 6)) + 20 * (i == j) * np.eye(6)[::-1]
            blocks[pattern.slots[i, j]] = dense[i, :, j] = block
    dense = dense.reshape(6 * bodies, -1)
    load = rng.normal(size=(bodies, 6))
    x = load.copy()
    y = load.copy()
    strips = new_strips(pattern)
    solve_both_ways(pattern, blocks, strips, x, y)
    assert strips.any() == wide
    assert x.ravel() == pytest.approx(np.linalg.solve(dense, load.ravel()), abs=1e-10)
    assert y.ravel() == pytest.approx(np.linalg.solve(dense.T, load.ravel()), abs=1e-10)
