"""Machine code for lanes, against numpy."""

import numpy as np
import pytest

from robustness_ros.compiling import compiled
from robustness_ros.compiling.interpreter import interpret
from robustness_ros.compiling.lanes import (
    entry,
    filled,
    larger,
    magnitude,
    new_table,
    read,
    root,
    total,
    where_positive,
    write,
)


@compiled
def each_operation(table):
    a = read(table, 0)
    b = read(table, 1)
    results = new_table(6)
    write(results, 0, (2 * a - b) / (b + 0.5))
    write(results, 1, 1.0 - root(magnitude(a)) * b)
    write(results, 2, larger(a, b))
    write(results, 3, where_positive(a, b, filled(7.0)))
    write(results, 4, filled(total(b)))
    write(results, 5, filled(entry(table, 1, 5)))
    return results


@pytest.mark.parametrize("interpreted", [False, True])
def test_each_operation_is_that_of_numpy(interpreted):
    a, b = table = np.random.default_rng(0).normal(size=(2, 8))
    a[3] = np.nan
    results = (
        interpret(each_operation.py_func, (table,), {}, lambda: True)
        if interpreted
        else each_operation(table)
    )
    expected = [
        (2 * a - b) / (b + 0.5),
        1 - np.sqrt(np.abs(a)) * b,
        np.maximum(a, b),
        np.where(a > 0, b, 7),
        np.full(8, b.sum()),
        np.full(8, b[5]),
    ]
    np.testing.assert_allclose(results, expected, rtol=1e-14)
    assert results.ctypes.data % 64 == 0
