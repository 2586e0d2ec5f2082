"""Straps, crush limits and loose contents in plans, in settling and at a confidence, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scenes import G, body, cube, moved, on_floor, random_pose
from scipy.stats import norm

from robustness_ros import tasks
from robustness_ros.analysis import Analysis, Margins
from robustness_ros.scene import Box, Part, Parts, Pose, Sphere, Strap, Uncertainty
from robustness_ros.tasks.placement import planner
from robustness_ros.tasks.placement.dropping import drop
from robustness_ros.tasks.risk.transport import confident_limits

EXACT = Uncertainty(0, 0, 0, 0, 0)
X = [1, 0, 0]
CRATE = body("crate", (0.6, 0.4, 0.2), (0, 0, 0.1), mass=10)
# It leaves the crate's top edges at 45 degrees, and so presses down with 2 T sin 45.
STRAP = Strap((0, -0.4, 0), (0, 0.4, 0), 50)
PRESS = 50 * 2**0.5
STRAPPED = on_floor(CRATE, straps=[STRAP])
SMALL = body("small", (0.04, 0.04, 0.04), mass=0.2)
# Wholly under the strap's slope, which it does not touch.
IN_THE_TENT = (0, 0.25, 0.02)


def tote(**options):
    """0.3 wide and 0.2 high inside, on a floor of 0.01."""
    walls = [
        Part(Box(size), Pose(np.multiply(place, (side, side, 1))))
        for size, place in (((0.01, 0.32, 0.2), (0.155, 0, 0.11)), ((0.3, 0.01, 0.2), (0, 0.155, 0.11)))
        for side in (-1, 1)
    ]
    return body("tote", Parts([Part(Box((0.32, 0.32, 0.01)), Pose((0, 0, 0.005))), *walls]), **options)


APPLE = body("apple", Sphere(0.04), (0, 0, 0.05), mass=0.15, loose=True)


def test_a_pose_across_a_strap_collides_and_one_beside_it_does_not():
    on_it, through_it, beside, under = tasks.check_placement(
        STRAPPED, SMALL, [(0.01, 0, 0.22), (0, 0.38, 0.02), (0.03, 0, 0.22), IN_THE_TENT]
    )
    for found in (on_it, through_it):
        assert found.collides and not found.stable and "lies across strap 1" in found.reason
    assert beside.stable and under.stable


def test_a_strap_counts_in_the_limits_of_a_pose_and_in_the_room_for_a_gripper():
    heavy = body("slab", (0.2, 0.2, 0.02), mass=10, friction=2)
    scene = replace(STRAPPED, friction=2, objects=[STRAPPED.objects[0], replace(CRATE, friction=0.2)])
    (found,) = tasks.check_placement(scene, heavy, (1, 0, 0.01))
    assert 0.97 <= found.max_acceleration / (0.2 * (G + PRESS / 10)) <= 1
    tight, roomy = tasks.check_placement(STRAPPED, SMALL, [(0.04, 0, 0.22), (0.06, 0, 0.22)], clearance=0.03)
    assert tight.collides and "strap 1 is within the clearance" in tight.reason and roomy.stable


def test_a_plan_keeps_off_a_strap_and_does_not_lower_an_item_through_one(monkeypatch):
    region = [(-0.03, -0.1, 0), (0.03, 0.1, 1)]
    plan = tasks.plan_placement(STRAPPED, SMALL, on="crate", region=region, count=5, time_budget=60)
    assert plan and all(abs(found.position[0]) > 0.018 for found in plan)
    tent = {"on": "floor", "region": [(-0.005, 0.24, 0), (0.005, 0.28, 0.03)], "count": 1, "time_budget": 60}
    assert tasks.plan_placement(STRAPPED, SMALL, **tent)
    monkeypatch.setattr(planner, "_TRIES", 30)
    assert "no clear approach" in tasks.plan_placement(STRAPPED, SMALL, clear_approach=True, **tent).reason


def test_a_strapped_object_cannot_be_moved():
    assert "under strap 1" in tasks.plan_placement(STRAPPED, CRATE).reason
    here, there = tasks.check_placement(STRAPPED, CRATE, [CRATE.pose, (2, 0, 0.1)])
    assert here.stable and there.collides and "under strap 1" in there.reason


@pytest.mark.parametrize("is_turned", [False, True])
def test_only_what_is_clear_of_the_straps_comes_off(is_turned):
    free = replace(SMALL, name="free", position=(0.023, 0, 0.22))
    scene = STRAPPED.with_objects(free, replace(SMALL, position=IN_THE_TENT))
    if is_turned:
        pose = random_pose(np.random.default_rng(0), 1.0)
        scene = replace(
            moved(replace(scene, straps=()), pose), straps=[Strap(*pose.apply([STRAP.start, STRAP.end]), 50)]
        )
    plan = tasks.plan_disassembly(scene)
    assert plan.order == ("free",) and not plan.complete
    assert "'crate' is under strap 1" in plan.reason and "'small' is under strap 1" in plan.reason
    assert tasks.plan_disassembly(scene, "free").complete


@pytest.mark.parametrize(("tension", "order"), [(4, ()), (20, ("weight",))])
def test_a_strap_over_two_piles_stands_in_for_a_counterweight(tension, order):
    """The beam's weight tips it with 0.49 N m. The strap presses 0.08 m behind the edge with T sin 45, and no more."""
    objects = [
        body("pier", (0.2, 0.2, 0.1), (0, 0, 0.05), fixed=True),
        body("beam", (0.5, 0.2, 0.02), (0.15, 0, 0.11), friction=1),
        body("weight", (0.05, 0.05, 0.05), (-0.07, 0, 0.145), friction=1),
        body("other", (0.1, 0.1, 0.12), (0.02, 0.5, 0.06), mass=20),
    ]
    scene = on_floor(*objects, friction=1, straps=[Strap((0.02, -0.22, 0), (0.02, 0.67, 0), tension)])
    assert tasks.plan_disassembly(scene).order == order


def test_a_pose_that_overloads_something_is_refused():
    """Two piers share a load by the lever rule."""
    piers = [body(name, (0.02, 0.2, 0.1), (x, 0, 0.05)) for name, x in (("weak", -0.3), ("strong", 0.3))]
    scene = on_floor(
        replace(piers[0], max_top_load=6 * G), piers[1], body("plank", (0.7, 0.2, 0.02), (0, 0, 0.11))
    )
    load = cube("load", mass=10)
    near, far = tasks.check_placement(scene, load, [(-0.06, 0, 0.17), (0, 0, 0.17)])  # 6.5 and 5.5 kg
    assert far.stable and not (near.stable or near.collides) and near.robustness == 0
    assert "'weak' would bear 6" in near.reason and "max_top_load" in near.reason
    plan = tasks.plan_placement(scene, load, on="plank", count=8, time_budget=60)
    assert len(plan) == 8 and all(found.position[0] > -0.035 for found in plan)


def test_what_is_overloaded_already_may_not_take_more_but_may_be_relieved():
    scene = on_floor(cube("eggs", max_top_load=5), cube("brick", (0, 0, 0.15)))
    on_top, beside = tasks.check_placement(scene, SMALL, [(0, 0, 0.22), (1, 0, 0.02)])
    assert beside.stable and not on_top.stable
    assert tasks.plan_disassembly(scene).order == ("brick", "eggs")


@pytest.mark.parametrize("is_fixed", [False, True])
def test_a_counterweight_stays_while_its_going_would_overload_a_support(is_fixed):
    """By the lever rule the weak pier bears 1 + 2 - 0.75 kg, and would bear 3 kg without the counterweight."""
    scene = on_floor(
        body("weak", (0.01, 0.2, 0.1), (-0.2, 0, 0.05), max_top_load=2.6 * G, fixed=is_fixed),
        body("strong", (0.01, 0.2, 0.1), (0.2, 0, 0.05), fixed=True),
        body("plank", (1.0, 0.2, 0.02), (0, 0, 0.11), mass=2),
        body("load", (0.05, 0.05, 0.05), (-0.2, 0, 0.145), mass=2),
        body("counterweight", (0.05, 0.05, 0.2), (0.45, 0, 0.22), mass=1.2),
        friction=0.1,
    )
    assert Analysis(scene).top_loads["weak"] == approx(2.25 * G, rel=0.05)
    plan = tasks.plan_disassembly(scene, "counterweight")
    assert plan.order == ("load", "counterweight")
    counterweight = scene.object("counterweight")
    assert "without it 'weak' would bear" in tasks.plan_placement(scene, counterweight).reason
    assert "'weak' would bear" in tasks.check_placement(scene, counterweight, (2, 0, 0.1))[0].reason


def test_a_loose_object_is_placed_and_lifted_out_and_sets_no_limit():
    scene = on_floor(tote(mass=2), friction=0.3)
    (found,) = tasks.check_placement(scene, APPLE, APPLE.pose)
    assert found.max_acceleration == approx(0.3 * G, rel=0.03) and found.robustness > 0
    plan = tasks.plan_placement(scene, APPLE, on="tote", count=1, time_budget=60)
    assert plan[0].touching == ("tote",) and plan[0].max_acceleration > 0.28 * G
    assert tasks.plan_disassembly(scene.with_objects(APPLE)).order == ("apple", "tote")


def test_settling_and_dropping_keep_every_key():
    eggs = cube("eggs", (1, 0, 0.052), max_top_load=60)
    scene = STRAPPED.with_objects(eggs, tote(position=(-1, 0, 0)), replace(APPLE, position=(-1, 0, 0.053)))
    for changed in (tasks.settle(scene), drop(drop(scene, "eggs"), "apple")):
        assert changed.straps == (STRAP,)
        assert changed.object("eggs").max_top_load == 60 and changed.object("apple").loose
        assert [changed.object(name).position[2] for name in ("eggs", "apple")] == approx(
            [0.05] * 2, abs=1e-4
        )


def test_settling_lays_a_plank_on_the_end_that_a_strap_holds_down():
    """Its weight alone would leave it on the pivot and the right pier, and 3 mm above the left one."""
    supports = [
        body(name, (0.02, 0.2, top), (x, 0, top / 2), fixed=True)
        for name, x, top in (("left", -0.25, 0.097), ("pivot", -0.02, 0.1), ("right", 0.25, 0.097))
    ]
    plank = body("plank", (0.6, 0.2, 0.02), (0, 0, 0.111))
    for straps, seat in (((), "right"), ([Strap((-0.2, -0.2, 0), (-0.2, 0.2, 0), 20)], "left")):
        analysis = Analysis(tasks.settle(on_floor(*supports, plank, straps=straps)))
        assert analysis.stable
        assert {name for face in analysis.interfaces for name in (face.first, face.second)} == {
            "plank",
            "pivot",
            seat,
        }


def test_boxes_that_a_strap_draws_together_lean_on_each_other_in_every_world():
    """Alone, each would be tipped inward: 100 N x 0.4 m x (1 - cos 63) is far more than 10 N x 0.1 m."""
    boxes = [body(f"box{side}", (0.2, 0.3, 0.4), (0.1 * side, 0, 0.2)) for side in (-1, 1)]
    scene = on_floor(*boxes, straps=[Strap((-0.4, 0, 0), (0.4, 0, 0), 100)])
    assert tasks.assess_risk(Analysis(scene), samples=40).standing_probability == 1


def test_a_strap_holds_in_every_world_and_pulls_no_harder_as_the_carrier_rises():
    analysis = Analysis(STRAPPED)
    risk = tasks.assess_risk(analysis, Uncertainty(0.2, 0, 0), 100)
    limit = risk.max_acceleration(X)[0]
    assert 0.95 <= norm.sf(np.log(limit / (0.5 * (G + PRESS / 10))) / 0.2) <= 0.999
    friction = limit / (G + PRESS / 10)
    limits = confident_limits(analysis, risk, 0.95, 1.0)
    rising = np.array([1.0, 0, 1]) / 2**0.5
    # a = mu (g + a + P / m) along each axis.
    assert 0.4 * limit < limits.along(rising)[0] / 2**0.5 <= 1.02 * limit / (1 - friction)


def test_a_loose_object_stays_loose_in_every_world():
    scene = on_floor(tote(mass=2), APPLE, friction=0.3)
    spread = Uncertainty(friction=0.2, center_of_mass=0)
    risk = tasks.assess_risk(Analysis(scene), spread, 60)
    assert 0.95 <= norm.sf(np.log(risk.max_acceleration(X)[0] / (0.3 * G)) / 0.2) <= 0.9999
    assert not risk.failures()
    assert risk.what_to_measure([X])[0].objects == ("tote", "floor")


def test_a_loose_object_may_be_heavy_enough_to_count_as_fixed():
    scene = on_floor(tote(mass=1), replace(APPLE, mass=50), friction=0.3)
    assert (
        tasks.assess_risk(
            Analysis(scene, margins=Margins(fixed_above_mass=10)), EXACT, 1
        ).standing_probability
        == 1
    )
