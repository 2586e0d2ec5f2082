import time

from robustness_ros.compiling import compiled, compiling_seconds
from robustness_ros.tasks.clock import working_clock


def test_the_clock_leaves_out_compiling():
    before = compiling_seconds()
    assert compiled(lambda x: x + 1)(1) == 2
    assert compiling_seconds() > before
    assert working_clock() <= time.monotonic() - compiling_seconds()
