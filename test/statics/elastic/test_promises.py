"""What the elastic method promises on any pile. Seeded, so that a failure repeats."""

from itertools import product

import numpy as np
import pytest
from scenes import CASES, G, case, random_pushes, random_stack

from benchmarks import random_piles
from benchmarks.workloads import pallet
from robustness_ros import tasks
from robustness_ros.analysis import Analysis, Load
from robustness_ros.scene import Pose, load_scene
from robustness_ros.statics.elastic import continuation, refinement, solutions

NAMED = ["table", "row", "cantilever", "slot", "v_groove", "ladder_70", "three_supports"]
each_pile = pytest.mark.parametrize("seed", range(len(NAMED) + 3))
MISSES = pytest.mark.xfail(reason="a dent that is narrower than the grid of solves")


def pile(seed):
    rng = np.random.default_rng(seed)
    return case(NAMED[seed]) if seed < len(NAMED) else random_stack(rng), rng


@each_pile
def test_it_is_never_above_the_equilibrium_method(seed):
    scene, rng = pile(seed)
    pushes = random_pushes(scene, rng, 30)
    directions = rng.normal(size=(15, 3))
    elastic = Analysis(scene)
    bound = Analysis(scene, "equilibrium")
    assert (elastic.robustness(*pushes) <= 1.001 * bound.robustness(*pushes)).all()
    assert (elastic.max_acceleration(directions, 0) <= 1.001 * bound.max_acceleration(directions, 0)).all()


def assert_keeps_the_promise(batch, exact, tolerance):
    assert (batch > 1.02 * exact).mean() <= 0.01
    assert (batch <= 1.1 * exact).all()
    assert (batch >= (0.98 - tolerance) * exact).mean() >= 0.9


def on_a_face(item, axis, side, rng, count):
    """Points on a face of a box, and its inward normal for each."""
    local = rng.uniform(-0.5, 0.5, (count, 3))
    local[:, axis] = side / 2
    return item.pose.apply(local * item.shape.size), np.tile(-side * item.pose.rotation[:, axis], (count, 1))


@pytest.mark.parametrize("tolerance", [0.005, 0.05])
@each_pile
def test_a_batch_is_seldom_above_single_queries_and_mostly_within_its_tolerance(seed, tolerance):
    scene, rng = pile(seed)
    (name,), _, (direction,) = random_pushes(scene, rng, 1)
    analysis = Analysis(scene)
    item = scene.object(name)
    points = item.pose.apply(rng.uniform(-0.5, 0.5, (600, 3)) * item.shape.size)
    directions = np.repeat([direction, [0, 0, -1], [1, 0, 0]], 200, axis=0)
    anywhere = rng.normal(size=(400, 3))
    batch, exact = (
        np.append(
            analysis.robustness(name, points, directions, share), analysis.max_acceleration(anywhere, share)
        )
        for share in (tolerance, 0)
    )
    assert (batch <= 1.01 * exact).mean() >= 0.98
    assert (batch > 1.02 * exact).mean() <= 0.01
    assert (batch >= (0.99 - tolerance) * exact).mean() >= 0.9
    assert (batch >= (0.9 - tolerance) * exact).mean() >= 0.98


@pytest.mark.parametrize(
    ("seed", "name"),
    [
        (None, "left_leg"),
        (2000, "leg0"),
        (2001, "plank"),
        pytest.param(2007, "plank", marks=MISSES),
        (2007, "box"),
    ],
)
def test_a_batch_finds_the_steps_and_islands_on_every_face(seed, name):
    scene = case("table") if seed is None else random_piles.pile(seed)[1]
    analysis = Analysis(scene)
    rng = np.random.default_rng(0)
    for axis, side in product(range(3), (-1, 1)):
        pushes = name, *on_a_face(scene.object(name), axis, side, rng, 400)
        assert_keeps_the_promise(analysis.robustness(*pushes, 0.01), analysis.robustness(*pushes, 0), 0.01)


def test_a_lone_solve_does_not_dip_where_a_leg_slips_and_catches():
    scene = random_piles.pile(2012)[1]
    points = np.linspace([0.14183, 0.02322, 0.10413], [0.14102, 0.02329, 0.10443], 60)
    inward = np.tile(-scene.object("leg0").pose.rotation[:, 1], (60, 1))
    limits = Analysis(scene).robustness("leg0", points, inward, 0)
    assert limits.min() > 0.98 * limits.max()


@pytest.mark.parametrize(
    "seed", [2006, *range(2008, 2012), "pallet", *(pytest.param(k, marks=MISSES) for k in (2007, 2012))]
)
def test_level_batches_and_half_spaces_agree_with_single_queries(seed):
    analysis = Analysis(pallet(2, 1, 6) if seed == "pallet" else random_piles.pile(seed)[1])
    turns = np.random.default_rng(0).uniform(0, 2 * np.pi, 100)
    directions = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    exact = analysis.max_acceleration(directions, 0)
    assert_keeps_the_promise(analysis.max_acceleration(directions, 0.005), exact, 0.005)
    capped = np.minimum(exact, tasks.ACCELERATION_CAP / np.abs(directions).max(axis=1))
    assert_keeps_the_promise(tasks.acceleration_limits(analysis).along(directions), capped, 0.05)


@each_pile
def test_motions_inside_the_drive_box_hold(seed):
    scene, rng = pile(seed)
    analysis = Analysis(scene)
    mount = Pose((0.2, 0.1, 0.5))
    box = tasks.drive_limits(analysis, mount)
    x, y, yaw = np.clip(rng.uniform(-2, 2, (3, 100)), -1, 1) * [[box.x], [box.y], [box.yaw]]
    linear = np.column_stack([x, y, 0 * x])
    angular = np.outer(yaw, [0, 0, 1])
    margins = tasks.motion_margins(analysis, linear, angular, mount=mount)
    assert 0.99 <= margins.min() <= 1.1


@pytest.mark.parametrize("rounds", [1, 2, 3])
def test_a_solve_that_does_not_converge_gives_a_load_that_held(monkeypatch, rounds):
    analysis = Analysis(case("table"))
    pushes = random_pushes(analysis.scene, np.random.default_rng(0), 20)
    bound = Analysis(analysis.scene, "equilibrium").robustness(*pushes)
    assert analysis.robustness(*pushes).all()
    monkeypatch.setattr(continuation, "ROUNDS", rounds)
    starved = analysis.robustness(*pushes)
    assert (starved >= 0).all() and (starved <= 1.001 * bound).all() and starved.any()
    assert analysis.max_acceleration([1, 0, 0]) <= 0.2 * G * 1.001


def test_a_pile_that_is_not_shown_to_stand_falls(monkeypatch):
    monkeypatch.setattr(continuation, "ROUNDS", 0)
    analysis = Analysis(case("table"))
    assert not analysis.stable and analysis.max_acceleration([1, 0, 0]) == 0


@pytest.mark.parametrize("name", "abcd")
def test_heaps_of_wedged_cans_and_balls_get_answers(name):
    scene = load_scene(CASES / "heaps" / f"{name}.yaml")
    directions = np.vstack([tasks.horizontal_directions(4), [0, 0, 1]])
    limits = Analysis(scene).max_acceleration(directions)
    bounds = Analysis(scene, "equilibrium").max_acceleration(directions)
    assert (0.1 * np.minimum(bounds, 1e3) - 1e-3 <= limits).all() and (limits <= 1.001 * bounds + 1e-3).all()
    assert (limits >= 0.5 * bounds - 1e-3).mean() > 0.5
    assert limits[-1] == pytest.approx(bounds[-1], rel=0.01)


def test_no_question_needs_code_that_the_first_did_not_compile():
    for name in ("row", "ball", "v_groove", "ladder_70"):
        analysis = Analysis(case(name))
        tasks.heat_map(analysis, 3), tasks.weakest_points(analysis), tasks.acceleration_limits(analysis)
        load = Load(analysis.scene.objects[-1].name, (0, 0, -1))
        analysis.load_factor([load], [load]), tasks.drive_limits(analysis)
    entries = continuation.find_rest, solutions.solve_loads, refinement.sweep
    assert [len(entry.signatures) for entry in entries] == [1, 1, 1]
