import time

import numba

from robustness_ros.tasks.placement.clock import compiling_seconds, working_clock


def test_the_clock_leaves_out_compiling():
    before = compiling_seconds()
    assert numba.njit(lambda x: x + 1)(1) == 2
    assert compiling_seconds() > before
    assert working_clock() <= time.monotonic() - compiling_seconds()
