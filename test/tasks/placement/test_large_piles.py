"""The limits of a large pile come from bounds. They are judged by closed forms, and by solving every load."""

import numpy as np
import pytest
from scenes import G, body, case, cube, on_floor

from benchmarks.workloads import pallet
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Cylinder
from robustness_ros.tasks import check_placement, horizontal_directions, plan_placement, weakest_points
from robustness_ros.tasks.placement.large_piles import unsolved_limits
from robustness_ros.tasks.weakest import search

ROW = on_floor(*(cube(f"cube{k}", (0.1 * k - 2, 0, 0.05), mass=10) for k in range(41)))
SMALL_PILES = {
    "pallet": pallet(1, 1, 3),
    "spinning disc": on_floor(
        body("foot", Cylinder(0.02, 0.002), (0, 0, 0.001), mass=0.01),
        body("arm", (1, 0.02, 0.002), (0, 0, 0.003)),
        friction=0.2,
    ),
    **{
        name: case(name) for name in ("table", "cantilever", "ladder_70", "three_supports", "slant_20", "rod")
    },
}


@pytest.mark.parametrize("method", ["elastic", "equilibrium"])
def test_a_tall_item_on_a_large_pile_tips_at_its_own_limits(method):
    tall = body("tall", (0.08, 0.08, 0.4))
    (found,) = check_placement(Analysis(ROW, method), tall, (0, 0, 0.3))
    assert 0.97 <= found.robustness / (G * 0.04 / 0.4) <= 1.001
    assert 0.95 <= found.max_acceleration / (G * 0.04 / 0.2) <= 1


def test_a_large_pile_limits_a_pose_beside_it():
    (found,) = check_placement(ROW, body("slab", (1, 1, 0.05), mass=100, friction=0.5), (0, 2, 0.025))
    assert 0.95 <= found.max_acceleration / (0.5 * G) <= 1
    short_row = weakest_points(Analysis(ROW.without(*ROW.names[5:])))
    assert found.robustness == pytest.approx(short_row["cube0"].force, rel=0.02)


def test_a_plan_with_time_enough_has_the_limits_of_a_check():
    item = body("item", (0.05, 0.05, 0.08), mass=0.2)
    plan = plan_placement(ROW, item, count=2, time_budget=1e6)
    assert len(plan) == 2 and not plan.timed_out and plan[0].robustness >= plan[1].robustness
    for found, checked in zip(plan, check_placement(ROW, item, plan), strict=True):
        assert (found.robustness, found.max_acceleration, found.reason) == pytest.approx(
            (checked.robustness, checked.max_acceleration, "")
        )


@pytest.mark.parametrize("name", SMALL_PILES)
def test_bounds_end_just_under_what_solving_every_load_gives(monkeypatch, name):
    scene = SMALL_PILES[name]
    item = scene.objects[-1]
    analysis = Analysis(scene)
    push = min(point.force for point in weakest_points(analysis).values())
    acceleration = analysis.max_acceleration(horizontal_directions(96), 0).min()
    monkeypatch.setattr(search, "_LARGE", 0)
    (found,) = check_placement(scene, item, item.pose)
    assert 0.97 * push <= found.robustness <= 1.01 * push
    assert 0.94 * acceleration <= found.max_acceleration <= 1.005 * acceleration


@pytest.mark.parametrize("name", SMALL_PILES)
def test_a_limit_that_takes_no_solve_is_never_above_a_solve(name):
    analysis = Analysis(SMALL_PILES[name])
    (solved,) = analysis.piles
    for index, pushed in enumerate(solved.pile.names):
        wrenches = search.pushes_in(analysis, pushed).wrenches(solved.pile.centers[index])
        loads = np.zeros((len(wrenches), len(solved.pile.names), 6))
        loads[:, index] = wrenches
        bounds = unsolved_limits(analysis, solved, loads)
        limits = solved.method.loads(loads).values
        assert (np.minimum(bounds, 1e3) <= limits).all()
