"""What the elastic method promises on any pile. Seeded, so that a failure repeats."""

import numpy as np
import pytest
from scenes import CASES, G, case, random_pushes, random_stack

from robustness_ros import tasks
from robustness_ros.analysis import Analysis, Load
from robustness_ros.scene import Pose, load_scene
from robustness_ros.statics.elastic import continuation, refinement, solutions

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
    assert (batch >= (0.99 - tolerance) * exact).mean() >= 0.9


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


def test_no_question_needs_code_that_the_first_did_not_compile():
    for name in ("row", "ball", "v_groove", "ladder_70"):
        analysis = Analysis(case(name))
        tasks.heat_map(analysis, 3), tasks.weakest_points(analysis), tasks.acceleration_limits(analysis)
        load = Load(analysis.scene.objects[-1].name, (0, 0, -1))
        analysis.load_factor([load], [load]), tasks.drive_limits(analysis)
    entries = continuation.find_rest, solutions.solve_loads, refinement.solve_planes
    assert [len(entry.signatures) for entry in entries] == [1, 1, 1]
