import numpy as np
import pytest

from robustness_ros.statics.solvers.conic import ConeProgram
from robustness_ros.statics.solvers.matrices import diagonal


def test_a_solve_without_an_offset_has_the_programs_own():
    at_least_two = ConeProgram(diagonal(np.ones(1)), np.array([-2.0]), positives=1)
    assert at_least_two.solve(np.ones(1), np.array([-5.0])).x == pytest.approx([5.0])
    assert at_least_two.solve(np.ones(1)).x == pytest.approx([2.0])
