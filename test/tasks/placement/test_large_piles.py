"""Time is counted in solves here: the clock moves on by one second for each."""

import threading

import pytest
from scenes import G, body, cube, on_floor

from robustness_ros.analysis import Analysis
from robustness_ros.tasks import check_placement, plan_placement
from robustness_ros.tasks.placement import planner, search
from robustness_ros.tasks.weakest import stepwise

ITEM = body("item", (0.05, 0.05, 0.05), mass=0.2)
ROW = on_floor(*(cube(f"cube{k}", (0.1 * k, 0, 0.05)) for k in range(41)))


@pytest.fixture
def solves(monkeypatch):
    """The number of loads in each call of the solver."""
    counts = []
    original = stepwise.least_load

    def counted(solved, count, *rest):
        counts.append(count)
        return original(solved, count, *rest)

    for module in (stepwise, search):
        monkeypatch.setattr(module, "least_load", counted)
    monkeypatch.setattr(planner, "working_clock", lambda: float(sum(counts)))
    return counts


@pytest.mark.parametrize("confidence", [None, 0.95])
def test_a_short_budget_gives_a_pose_that_stands_and_no_limits(solves, confidence):
    plan = plan_placement(ROW, ITEM, time_budget=22, confidence=confidence)
    assert sum(solves) == 18  # None begins after four fifths of the budget.
    (found,) = plan
    assert plan.timed_out and "time budget" in found.reason
    assert found.stable and found.touching
    assert found.robustness == found.max_acceleration == 0
    assert Analysis(ROW.with_objects(ITEM.moved(found.pose))).stable


def test_an_error_in_the_progress_call_ends_a_try(solves):
    def cancel(done, total):
        if sum(solves) >= 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plan_placement(ROW, ITEM, time_budget=1e6, progress=cancel)
    assert sum(solves) == 12


def test_an_interrupt_ends_the_checks_that_other_threads_have_begun(solves):
    def cancel(done, total):
        raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        check_placement(ROW, ITEM, [(0, 0, 0.05), (0, 0, 0.125), (0.1, 0, 0.125)], progress=cancel)
    assert sum(solves) < 4 * 41  # One whole pose takes more: each cube has an exposed top, with four corners.
    assert threading.active_count() == threads


def test_limits_that_are_found_in_steps_are_the_true_ones(monkeypatch):
    monkeypatch.setattr(stepwise, "_LARGE", 0)
    tall = body("tall", (0.1, 0.1, 0.4), mass=1.0)
    (found,) = check_placement(on_floor(), tall, (0, 0, 0.2))
    assert found.robustness == pytest.approx(G * 0.05 / 0.4, rel=0.03)
    assert found.max_acceleration == pytest.approx(G * 0.05 / 0.2, rel=0.03)
