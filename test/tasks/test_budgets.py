"""Time budgets and cancels on large piles. The clock counts work here: each solve or drawn world takes a second."""

import threading
from types import SimpleNamespace

import pytest
from scenes import body, cube, on_floor

from robustness_ros import tasks
from robustness_ros.analysis import Analysis
from robustness_ros.statics import solved_pile
from robustness_ros.statics.graph import method as graph_method
from robustness_ros.tasks import clock
from robustness_ros.tasks.placement import large_piles
from robustness_ros.tasks.risk import worlds
from robustness_ros.tasks.weakest import search

ITEM = body("item", (0.1, 0.1, 0.1), mass=5)
THREADS = 2  # each may have begun one more step


def row(count):
    return on_floor(*(cube(f"cube{k}", (0.1 * k - 0.5, 0, 0.05)) for k in range(count)))


class Cancelled(Exception):
    pass


@pytest.fixture(autouse=True)
def short_rows_are_large(monkeypatch):
    monkeypatch.setattr(search, "_LARGE", 5)


@pytest.fixture
def seconds(monkeypatch):
    """Call it with the steps that are to take a second each. It returns the list of those that have ended."""
    ended = []
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: float(len(ended))))
    monkeypatch.setattr(clock, "compiling_seconds", lambda: 0.0)

    def count(owner, name):
        original = getattr(owner, name)

        def counted(*arguments):
            found = original(*arguments)
            ended.append(name)
            return found

        monkeypatch.setattr(owner, name, counted)
        return ended

    return count


def cancelling(ended, after):
    def progress(done, total):
        if len(ended) >= after:
            raise Cancelled

    return progress


def test_a_short_budget_gives_a_pose_with_limits_that_are_safe_and_not_zero(seconds):
    ended = seconds(large_piles, "least_load")
    plan = tasks.plan_placement(row(9), ITEM, time_budget=10)
    assert 9 <= len(ended) <= 10 + THREADS
    (found,) = plan
    assert plan.timed_out and "safe but may be too low" in found.reason
    (whole,) = tasks.check_placement(row(9), ITEM, found.pose)
    assert 0.2 * whole.robustness < found.robustness < whole.robustness
    assert 0.2 * whole.max_acceleration < found.max_acceleration <= whole.max_acceleration


@pytest.mark.parametrize("large", [5, 40])
def test_the_budget_holds_while_worlds_are_drawn(seconds, monkeypatch, large):
    monkeypatch.setattr(search, "_LARGE", large)
    ended = seconds(worlds.Worlds, "world")
    plan = tasks.plan_placement(row(9), ITEM, count=1, time_budget=5, confidence=0.95, seed=1)
    assert (
        4 <= len(ended) < 20
    )  # of the 100 that one pose needs. A waiting thread looks at the clock now and then.
    (found,) = plan
    assert plan.timed_out and found.stable and "given as 0" in found.reason
    assert found.robustness == found.max_acceleration == 0


def test_the_budget_holds_inside_a_batch_of_the_graph_method(seconds):
    ended = seconds(graph_method.GraphMethod, "_topple")
    plan = tasks.plan_placement(Analysis(row(12), "graph"), ITEM, on="cube5", time_budget=60)
    assert plan.timed_out and len(ended) == 55  # None begins after nine tenths of the budget.


def test_the_budget_holds_while_the_scene_is_first_analysed(seconds):
    ended = seconds(solved_pile, "rest_of")
    apart = on_floor(*(cube(f"cube{k}", (0.2 * k, 0, 0.05)) for k in range(10)))
    plan = tasks.plan_placement(apart, ITEM, time_budget=3)
    assert plan.timed_out and not plan and "time budget" in plan.reason
    assert len(ended) == 4


@pytest.mark.parametrize(
    "work",
    [
        lambda **options: tasks.plan_placement(row(9), ITEM, time_budget=1e6, **options),
        lambda **options: tasks.check_placement(row(9), ITEM, [(0, 0, 0.15), (0.1, 0, 0.15)], **options),
    ],
    ids=["plan", "check"],
)
def test_a_cancel_is_seen_between_the_solves_of_one_pose(seconds, work):
    ended = seconds(large_piles, "least_load")
    threads = threading.active_count()
    with pytest.raises(Cancelled):
        work(progress=cancelling(ended, 6))
    assert len(ended) <= 6 + THREADS
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    "work",
    [
        lambda **options: tasks.check_placement(row(9), ITEM, (0, 0, 0.15), confidence=0.95, **options),
        lambda **options: tasks.assess_risk(Analysis(row(9)), **options).standing_probability,
        lambda **options: tasks.assess_risk(Analysis(row(9)), **options).what_to_measure(),
    ],
    ids=["check", "risk", "costs"],
)
def test_a_cancel_ends_the_worlds_that_other_threads_are_drawing(seconds, work):
    ended = seconds(worlds.Worlds, "world")
    threads = threading.active_count()
    with pytest.raises(Cancelled):
        work(progress=cancelling(ended, 1))
    assert len(ended) < 30  # of 100 or more
    assert threading.active_count() == threads


def test_a_cancel_is_seen_while_disassembly_finds_nothing_to_remove(seconds):
    ended = seconds(solved_pile, "rest_of")
    beams = [body(f"beam{k}", (0.4, 0.1, 0.02), (0.1, 0.2 * k, 0.11), mass=0.5) for k in range(10)]
    piers = [cube(f"pier{k}", (0, 0.2 * k, 0.05), fixed=True) for k in range(10)]
    weights = [cube(f"weight{k}", (-0.04, 0.2 * k, 0.17)) for k in range(10)]
    scene = on_floor(*beams, *piers, *weights)
    assert tasks.plan_disassembly(scene).order == ()
    ended.clear()
    with pytest.raises(Cancelled):
        tasks.plan_disassembly(scene, progress=cancelling(ended, 13))
    assert len(ended) == 13
