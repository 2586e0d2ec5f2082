"""Orders of removal, against moment balances and against every possible order."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scenes import CASES, body, case, cube, moved, noisy, on_floor, random_pose

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.errors import QueryError
from robustness_ros.scene import Box, Part, Parts, Pose, Scene, load_scene
from robustness_ros.tasks import plan_disassembly


def example(name):
    return load_scene(CASES.parents[1] / "config" / "examples" / f"{name}.yaml")


def assert_every_step_stands(scene, order):
    for step in range(1, len(order) + 1):
        assert Analysis(scene.without(*order[:step])).stable, order[:step]


@pytest.mark.parametrize("method", ["equilibrium", "graph"])
@pytest.mark.parametrize("name", ["stack", "stack_far", "stack_tiny", "stack_huge", "stack_noisy"])
def test_a_stack_comes_apart_from_the_top(name, method):
    plan = plan_disassembly(Analysis(case(name), method))
    assert (plan.order, plan.complete, plan.reason) == (("cube3", "cube2", "cube1"), True, "")
    assert plan.assembly_order == ("cube1", "cube2", "cube3")


@pytest.mark.parametrize(
    "name", ["ball", "corner", "ladder_70", "lying_can", "row", "slant_26", "slot", "v_groove"]
)
def test_walls_slopes_and_grooves_hold_nothing_down(name):
    assert plan_disassembly(case(name)).complete


def test_each_step_passes_the_papers_test():
    scene = example("counterweight")
    for name in plan_disassembly(scene).order:
        item = scene.object(name)
        assert Analysis(scene).robustness(name, item.position, (0, 0, 1)) == pytest.approx(
            9.81 * item.mass, rel=0.01
        )
        scene = scene.without(name)


def test_a_counterweight_waits_for_what_it_holds():
    assert plan_disassembly(example("counterweight")).order == ("load", "counterweight", "plank", "pillar")
    assert plan_disassembly(example("counterweight"), "counterweight").order == ("load", "counterweight")


def test_a_plank_that_needs_its_counterweight_stays():
    plan = plan_disassembly(case("cantilever"))
    assert (plan.order, plan.complete) == (("tip",), False)
    assert "'plank' would fall without 'counterweight'" in plan.reason


def test_it_backs_out_of_a_dead_end():
    scene = example("seesaw")
    assert plan_disassembly(scene, "ballast").order == ("ballast",)
    assert plan_disassembly(scene.without("ballast")).order == ()
    assert plan_disassembly(scene).order == ("left", "right", "ballast", "plank", "pillar")


def seesaw(rng):
    """Four weights on a plank, and whether the plank stands with some of them, from its centre of mass."""
    places = rng.permutation(np.linspace(-0.18, 0.18, 7))[:4]
    masses = rng.uniform(0.1, 1.5, 4)
    weights = [
        body(f"w{k}", (0.04, 0.04, height), (places[k], 0, 0.12 + height / 2), mass=masses[k])
        for k, height in enumerate(rng.uniform(0.03, 0.08, 4))
    ]
    base = body("pillar", (0.12, 0.1, 0.1), (0, 0, 0.05), fixed=True)
    plank = body("plank", (0.42, 0.1, 0.02), (0, 0, 0.11), mass=0.4)

    def holds(left):
        return abs(masses[list(left)] @ places[list(left)]) < 0.06 * (0.4 + masses[list(left)].sum())

    return Scene([base, plank, *weights]), holds


def test_plans_are_complete_and_shortest_whenever_any_order_is():
    rng = np.random.default_rng(3)
    outcomes = []
    while len(outcomes) < 16:
        scene, holds = seesaw(rng)
        if not holds(range(4)):
            continue
        orders = list(itertools.permutations(range(4)))
        safe = {
            order[:k] for order in orders for k in range(5) if all(holds(order[j:]) for j in range(k + 1))
        }
        plan = plan_disassembly(scene)
        assert tuple(int(name[1]) for name in plan.order if name != "plank") in safe
        assert plan.complete == any(len(order) == 4 for order in safe)
        shortest = min((len(order) for order in safe if order[-1:] == (0,)), default=0)
        assert len(plan_disassembly(scene, "w0").order) == shortest
        outcomes.append((plan.complete, shortest))
    assert {complete for complete, _ in outcomes} == {True, False}
    assert max(shortest for _, shortest in outcomes) > 1


@pytest.mark.parametrize("target", [None, "left_2"])
def test_an_arch_names_what_blocks(target):
    plan = plan_disassembly(example("arch"), target)
    assert (plan.order, plan.complete) == ((), False)
    assert "would fall without 'keystone'" in plan.reason
    assert "'keystone' is in the way up of 'left_3'" in plan.reason


def test_what_is_overhead_goes_first_without_touching():
    assert plan_disassembly(case("gate"), "under").order == ("gate", "under")
    shelf = body("shelf", (0.3, 0.3, 0.02), (0.19, 0, 0.5), fixed=True)
    plan = plan_disassembly(on_floor(cube(), cube("clear", (-0.3, 0, 0.05)), shelf))
    assert (plan.order, plan.complete) == (("clear",), False)
    assert "'shelf' is in the way up of 'cube'" in plan.reason


def test_a_cover_is_judged_by_shape_and_not_by_bounds():
    bars = [Part(Box((0.02, 0.3, 0.02)), Pose((x, 0, 0))) for x in (-0.061, 0.061)]
    assert plan_disassembly(on_floor(cube(), body("frame", Parts(bars), (0, 0, 0.3), fixed=True))).complete


def test_nested_things_come_out_first():
    scene = example("workbench")
    assert plan_disassembly(scene, "bowl").order == ("ball", "bowl")
    assert set(plan_disassembly(scene, "tote").order) == {"can", "tin", "tote"}


def test_a_target_in_a_wall_takes_only_the_bricks_above_it():
    order = plan_disassembly(case("wall_21"), "brick_2_0").order
    assert order == ("brick_5_0", "brick_4_0", "brick_3_0", "brick_2_0")


@pytest.mark.parametrize("change", ["none", "noise", "frame", "tilt"])
def test_every_step_of_a_wall_stands(change):
    rng = np.random.default_rng(0)
    wall = case("wall_21")
    scene = {
        "none": wall,
        "noise": noisy(wall, rng),
        "frame": moved(wall, random_pose(rng, 1e4)),
        "tilt": replace(wall, gravity=(1, 0.3, -9.7)),
    }[change]
    plan = plan_disassembly(scene)
    assert plan.complete and len(plan.order) == 21
    assert_every_step_stands(scene, plan.order)


def test_margins_apply_to_every_step():
    # With one weight gone, the seesaw's centre of mass is 19 mm off the middle of a patch of half-width 40 mm.
    assert plan_disassembly(Analysis(example("seesaw"), margins=Margins(patch_inset=0.015))).complete
    assert not plan_disassembly(Analysis(example("seesaw"), margins=Margins(patch_inset=0.023))).complete


def test_scenes_with_nothing_to_do():
    assert plan_disassembly(on_floor()).complete and plan_disassembly(Scene([])).order == ()
    plan = plan_disassembly(case("overhang"))
    assert (plan.order, plan.complete) == ((), False) and "'top' falls" in plan.reason


@pytest.mark.parametrize(
    ("target", "words"), [("cube", "unknown object"), ("floor", "fixed"), (3, "unknown")]
)
def test_a_bad_target_is_refused(target, words):
    with pytest.raises(QueryError, match=words):
        plan_disassembly(case("stack"), target)


def test_progress_rises_to_the_total():
    calls = []
    plan_disassembly(example("seesaw"), progress=lambda *counts: calls.append(counts))
    assert calls == sorted(calls) and calls[-1] == (5, 5)
