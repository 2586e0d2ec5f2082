import os
import threading

import numpy as np
import pytest
from scenes import case

from benchmarks.workloads import surface_pushes
from robustness_ros.analysis import Analysis
from robustness_ros.statics.solvers.threads import side_by_side


def test_two_threads_give_the_same_digits_as_one(monkeypatch):
    pushes = surface_pushes(case("table"), 1000)
    found = []
    for cores in ({0}, {0, 1}, {0, 1}):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _, cores=cores: cores, raising=False)
        found.append(Analysis(case("table")).robustness(pushes.names, pushes.points, pushes.directions))
    assert np.array_equal(found[0], found[1]) and np.array_equal(found[0], found[2])


def test_a_failure_reaches_the_caller_and_leaves_no_thread():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError), side_by_side(lambda k: 1 / k, range(-3, 100), True) as outcomes:
        list(outcomes)
    assert threading.active_count() == before
