"""What the elastic method promises on any pile. Seeded, so that a failure repeats."""

from itertools import product

import numpy as np
import pytest
from scenes import CASES, G, case, random_pushes, random_stack

from benchmarks import random_piles
from benchmarks.workloads import face_pushes, pallet
from robustness_ros import tasks
from robustness_ros.analysis import Analysis, Load
from robustness_ros.scene import Box, Pose, load_scene
from robustness_ros.statics.elastic import continuation, method, refinement, solutions

NAMED = ["table", "row", "cantilever", "slot", "v_groove", "ladder_70", "three_supports"]
each_pile = pytest.mark.parametrize("seed", range(len(NAMED) + 3))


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


@pytest.fixture
def interpolating(monkeypatch):
    """A batch as small as a test's would have every push solved."""
    monkeypatch.setattr(method, "EXACT_BATCH", 0)
    monkeypatch.setattr(method, "UNEVEN_BATCH", 0)


def assert_keeps_the_promise(batch, exact, tolerance):
    assert (batch > 1.02 * exact).mean() <= 0.01
    assert (batch <= 1.1 * exact).all()
    assert (batch >= (0.99 - tolerance) * exact).mean() >= 0.9


@pytest.mark.parametrize("tolerance", [0.005, 0.05])
@each_pile
def test_a_batch_in_any_direction_agrees_with_single_queries(seed, tolerance, interpolating):
    scene, rng = pile(seed)
    (name,), _, (slanted,) = random_pushes(scene, rng, 1)
    analysis = Analysis(scene)
    item = scene.object(name)
    for direction in (slanted, [0, 0, -1], [1, 0, 0]):
        pushes = name, item.pose.apply(rng.uniform(-0.5, 0.5, (200, 3)) * item.shape.size), [direction] * 200
        assert_keeps_the_promise(
            analysis.robustness(*pushes, tolerance), analysis.robustness(*pushes, 0), tolerance
        )
    anywhere = rng.normal(size=(400, 3))
    exact = analysis.max_acceleration(anywhere, 0)
    assert_keeps_the_promise(analysis.max_acceleration(anywhere, tolerance), exact, tolerance)


@pytest.mark.parametrize("seed", [None, *range(2005, 2012), 2013])
def test_a_batch_finds_the_steps_and_islands_on_every_face(seed, interpolating):
    scene = case("table") if seed is None else random_piles.pile(seed)[1]
    analysis = Analysis(scene)
    rng = np.random.default_rng(0)
    boxes = [item for item in scene.objects if not item.fixed and isinstance(item.shape, Box)]
    for item, axis, side in product(boxes, range(3), (-1, 1)):
        pushes = item.name, *face_pushes(item, axis, side, rng, 1200 if len(boxes) < 3 else 200)
        assert_keeps_the_promise(analysis.robustness(*pushes, 0.01), analysis.robustness(*pushes, 0), 0.01)


def test_a_small_batch_on_a_pile_with_loops_is_its_single_queries():
    scene = random_piles.pile(2012)[1]
    pushes = "leg0", *face_pushes(scene.object("leg0"), 1, 1, np.random.default_rng(0), 300)
    analysis = Analysis(scene)
    assert np.array_equal(analysis.robustness(*pushes, 0.05), analysis.robustness(*pushes, 0))


def test_a_large_batch_on_a_slab_with_four_loose_legs_keeps_the_promise():
    scene = random_piles.pile(2054)[1]
    pushes = "slab", *face_pushes(scene.object("slab"), 0, 1, np.random.default_rng(0), 1500)
    analysis = Analysis(scene)
    assert_keeps_the_promise(analysis.robustness(*pushes, 0.02), analysis.robustness(*pushes, 0), 0.02)


def test_a_load_of_zero_has_no_limit_and_leaves_the_next_ones_theirs():
    (solved,) = Analysis(case("cube")).piles
    loads = solved.pile.acceleration_loads(np.outer([-1, 0, 1, 0, 2], [1.0, 0, 0]))
    assert solved.method.loads(loads).values == pytest.approx([G / 2, np.inf, G / 2, np.inf, G / 4], rel=1e-4)


def test_a_solve_does_not_depend_on_those_before_it():
    scene = random_piles.pile(2012)[1]
    points, directions = face_pushes(scene.object("leg0"), 1, 1, np.random.default_rng(0), 40)
    analysis = Analysis(scene)
    alone = [analysis.robustness("leg0", point, directions[0])[0] for point in points]
    assert analysis.robustness("leg0", points, directions, 0) == pytest.approx(alone, rel=1e-4)


@pytest.mark.parametrize(
    ("seed", "name"), [(2009, "brick01"), (2009, "brick11"), (2012, "leg0"), (2012, "leg2")]
)
def test_a_push_straight_down_into_the_floor_has_no_limit(seed, name):
    """Under thousands of times its weight, an object sinks away from the others, and they shift."""
    scene = random_piles.pile(seed)[1]
    item = scene.object(name)
    points, directions = face_pushes(item, 2, 1, np.random.default_rng(0), 400)
    points = item.position + 0.6 * (points - item.position)
    assert np.isinf(Analysis(scene).robustness(name, points, directions, 0)).all()


def test_long_stages_do_not_pass_by_a_leaning_planks_weakest_way():
    """Pushed on its end, near a corner, it can swing out. A little more load would wedge it."""
    scene = random_piles.pile(2013)[1]
    plank = scene.object("plank")
    across, through = np.meshgrid(np.linspace(0.45, 0.47, 10), np.linspace(-0.32, -0.27, 10))
    local = np.column_stack([np.full(across.size, -0.5), across.ravel(), through.ravel()])
    along = np.tile(plank.pose.rotation[:, 0], (len(local), 1))
    analysis = Analysis(scene)
    limits = analysis.robustness("plank", plank.pose.apply(local * plank.shape.size), along, 0)
    central = analysis.robustness("plank", plank.pose.apply(local * [1, 0, 1] * plank.shape.size), along, 0)
    assert (limits < 0.8 * central).mean() > 0.95


def test_a_lone_solve_does_not_dip_where_a_leg_slips_and_catches():
    scene = random_piles.pile(2012)[1]
    points = np.linspace([0.14183, 0.02322, 0.10413], [0.14102, 0.02329, 0.10443], 60)
    inward = np.tile(-scene.object("leg0").pose.rotation[:, 1], (60, 1))
    limits = Analysis(scene).robustness("leg0", points, inward, 0)
    assert limits.min() > 0.98 * limits.max()


@pytest.mark.parametrize("seed", [*range(2006, 2012), "pallet"])
def test_level_batches_and_half_spaces_agree_with_single_queries(seed):
    analysis = Analysis(pallet(2, 1, 6) if seed == "pallet" else random_piles.pile(seed)[1])
    turns = np.random.default_rng(0).uniform(0, 2 * np.pi, 100)
    directions = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    exact = analysis.max_acceleration(directions, 0)
    assert_keeps_the_promise(analysis.max_acceleration(directions, 0.005), exact, 0.005)
    capped = np.minimum(exact, tasks.ACCELERATION_CAP / np.abs(directions).max(axis=1))
    assert_keeps_the_promise(tasks.acceleration_limits(analysis).along(directions), capped, 0.05)


@pytest.mark.parametrize("seed", [2012, 2013])
def test_half_spaces_stay_under_the_dents_of_a_set_that_is_not_convex(seed):
    """The slab of 2012 slides or wedges its legs in turn, from one degree to the next."""
    analysis = Analysis(random_piles.pile(seed)[1])
    turns = np.random.default_rng(0).uniform(0, 2 * np.pi, 300)
    directions = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    exact = analysis.max_acceleration(directions, 0)
    assert_keeps_the_promise(analysis.max_acceleration(directions, 0.005), exact, 0.005)
    limits = tasks.acceleration_limits(analysis)
    assert (limits.along(directions) <= 1.02 * exact).all()
    assert limits.horizontal_limit() >= 0.95 * exact.min()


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
    for turn in (-0.002, 0.002):
        beside = Analysis(scene).max_acceleration(
            Pose.from_rpy((0, 0, 0), (0, 0, turn)).apply(directions[:-1])
        )
        # Along its axis of symmetry, a heap may give in a way of its own.
        assert np.isclose(limits[:-1], beside, rtol=0.03, atol=1e-3).sum() >= 3


def test_no_question_needs_code_that_the_first_did_not_compile():
    for name in ("row", "ball", "v_groove", "ladder_70"):
        analysis = Analysis(case(name))
        tasks.heat_map(analysis, 3), tasks.weakest_points(analysis), tasks.acceleration_limits(analysis)
        load = Load(analysis.scene.objects[-1].name, (0, 0, -1))
        analysis.load_factor([load], [load]), tasks.drive_limits(analysis)
    entries = continuation.find_rest, solutions.solve_loads, refinement.sweep
    assert [len(entry.signatures) for entry in entries] == [1, 1, 1]
