"""A solver that fails gives an error, never a number. The real solvers run, starved of iterations."""

import clarabel
import osqp
import pytest
from scenes import case

from robustness_ros.analysis import Analysis
from robustness_ros.errors import SolverError
from robustness_ros.tasks import acceleration_limits


def starve_clarabel(monkeypatch):
    defaults = clarabel.DefaultSettings

    def starved():
        settings = defaults()
        settings.max_iter = 1
        return settings

    monkeypatch.setattr(clarabel, "DefaultSettings", starved)


@pytest.mark.parametrize("ask", [lambda analysis: analysis.max_acceleration([1, 0, 0]), acceleration_limits])
def test_no_limit_without_a_solve(monkeypatch, ask):
    analysis = Analysis(case("table"), "equilibrium")
    assert analysis.stable
    starve_clarabel(monkeypatch)
    with pytest.raises(SolverError, match="MaxIterations"):
        ask(analysis)


def test_no_graph_answer_from_unbalanced_forces(monkeypatch):
    set_up = osqp.OSQP.setup
    monkeypatch.setattr(
        osqp.OSQP, "setup", lambda *args, **options: set_up(*args, **{**options, "max_iter": 1})
    )
    with pytest.raises(SolverError, match="OSQP"):
        Analysis(case("cantilever"), "graph").max_acceleration([1, 0, 0])
