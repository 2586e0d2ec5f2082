"""A toppra that has changed gives an error that names it, and no timing."""

import numpy as np
import pytest

from robustness_ros.errors import SolverError
from robustness_ros.tasks.transport.toppra_solver import fastest_squares

toppra = pytest.importorskip("toppra")

GRID = np.linspace(0, 1, 5)
WITHIN_ONE = np.tile([[1.0, 0, 1], [-1, 0, 1]], (4, 1, 1))  # |u| <= 1


def test_speed_squared_is_twice_the_distance_to_the_nearer_end():
    assert fastest_squares(GRID, WITHIN_ONE, np.full(5, 9.0)) == pytest.approx([0, 0.5, 1, 0.5, 0], abs=1e-6)


def test_a_call_that_has_gone(monkeypatch):
    monkeypatch.delattr(toppra.algorithm, "TOPPRA")
    with pytest.raises(SolverError, match="toppra failed"):
        fastest_squares(GRID, WITHIN_ONE, np.full(5, 9.0))
