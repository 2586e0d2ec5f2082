"""The polytope against exact solves along rays, which use another program."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import FLOOR, G, case, cube, on_floor, random_stack
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose, Scene
from robustness_ros.tasks import ACCELERATION_CAP, acceleration_limits, horizontal_directions

SCENES = {
    name: lambda name=name: case(name)
    for name in (
        "cube",
        "table",
        "slant_26",
        "slot",
        "corner",
        "v_groove",
        "ladder_70",
        "bottle",
        "lying_can",
        "ball",
        "gate",
    )
}
SCENES["tilted"] = lambda: replace(case("stack"), gravity=(1.5, 0.5, -9.6))
SCENES["random"] = lambda: random_stack(np.random.default_rng(1), 4)


@pytest.mark.parametrize("name", SCENES)
def test_never_outside_and_close_to_the_true_set(name):
    analysis = Analysis(SCENES[name](), "equilibrium")
    limits = acceleration_limits(analysis)
    level = horizontal_directions(36)
    anywhere = np.vstack([np.random.default_rng(0).normal(size=(40, 3)), np.eye(3), -np.eye(3)])
    for directions, share, reach in ((level, 0.98, ACCELERATION_CAP), (anywhere, 0.95, G)):
        exact = analysis.max_acceleration(directions, 0)
        inside = limits.along(directions)
        assert (inside <= exact * (1 + 1e-5) + 1e-9).all()
        assert (inside >= share * np.minimum(exact, reach)).all()


@pytest.mark.parametrize("name", SCENES)
def test_the_elastic_limits_are_at_most_a_hundredth_outside_and_mostly_close(name):
    analysis = Analysis(SCENES[name]())
    directions = np.vstack([horizontal_directions(37), np.random.default_rng(0).normal(size=(60, 3))])
    exact = analysis.max_acceleration(directions, 0)
    inside = acceleration_limits(analysis).along(directions)
    assert (inside <= 1.01 * exact).all()
    assert (inside >= 0.95 * np.minimum(exact, G)).mean() > 0.8


def test_a_cube_has_the_friction_cone():
    for method in ("elastic", "equilibrium", "graph"):
        limits = acceleration_limits(Analysis(case("cube"), method))
        assert 0.98 * 0.5 * G <= limits.horizontal_limit() <= 0.5 * G
        assert limits.along([[0, 0, -1], [0, 0, 1]]) == pytest.approx([G, ACCELERATION_CAP], rel=0.02)
        assert (limits.b >= limits.A @ [4.8, 0, 0]).all()
        assert not (limits.b >= limits.A @ [3.5, 3.5, 0]).all()


def test_the_safety_factor_and_a_rotation():
    limits = acceleration_limits(Analysis(case("table")), 0.5).rotated(
        Rotation.from_euler("z", 90, degrees=True).as_matrix()
    )
    assert limits.along([[0, 1, 0], [1, 0, 0]]) == pytest.approx([0.1 * G, 0.25 * G], rel=0.01)
    with pytest.raises(QueryError, match="safety factor"):
        acceleration_limits(Analysis(case("table")), 1.5)


def test_an_unstable_scene_allows_nothing_and_an_empty_one_the_cap():
    directions = np.vstack([np.eye(3), -np.eye(3)])
    assert not acceleration_limits(Analysis(case("overhang"))).along(directions).any()
    assert acceleration_limits(Analysis(Scene([FLOOR]))).along(directions) == pytest.approx(ACCELERATION_CAP)


def test_limits_follow_an_update():
    analysis = Analysis(
        on_floor(cube("a"), cube("b", (1, 0, 0.05)), cube("c", (2, 0, 0.05)), friction=0.8), "equilibrium"
    )
    assert acceleration_limits(analysis).horizontal_limit() == pytest.approx(0.8 * G, rel=0.02)
    stacked = analysis.updated(
        analysis.scene.with_objects(analysis.scene.object("b").moved(Pose((0, 0, 0.15))))
    )
    assert acceleration_limits(stacked).horizontal_limit() == pytest.approx(0.5 * G, rel=1e-4)
