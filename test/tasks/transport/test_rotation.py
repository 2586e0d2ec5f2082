"""Turning, against closed forms and against loads from differenced momenta."""

import numpy as np
import pytest
from scenes import G, body, case, cube, on_floor, random_pose, random_stack
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis, Load, Mode
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks import motion_margins, rotation_limits


def test_a_cube_on_the_axis_slips_on_its_corners():
    limits = rotation_limits(Analysis(on_floor(cube()), "equilibrium"))
    assert limits.acceleration.limit == pytest.approx(0.5 * G * 0.1 / np.sqrt(2) / (0.1**2 / 6), rel=1e-4)
    assert limits.acceleration.mode is Mode.SPIN
    assert limits.rate.limit == np.inf


@pytest.mark.parametrize("method", ["equilibrium", "graph"])
def test_off_the_axis_a_cube_slides_outward_and_a_tall_box_topples(method):
    ways = [
        (on_floor(cube(position=(2, 0, 0.05))), {}),
        (on_floor(cube()), {"point": (-2, 0, 0)}),
        (on_floor(cube()), {"mount": Pose.from_rpy((0, 2, 0.7), (0, 0, 1))}),
    ]
    for scene, options in ways:
        limits = rotation_limits(Analysis(scene, method), **options)
        assert (limits.rate.limit, limits.rate.mode) == (pytest.approx(np.sqrt(G / 4), rel=1e-4), Mode.SLIDE)
        assert limits.acceleration.limit == pytest.approx(G / 4, rel=2e-3)
    tall = Analysis(on_floor(body("tall", (0.1, 0.1, 0.4), (2, 0, 0.2))), method)
    rate = rotation_limits(tall).rate
    assert (rate.limit, rate.mode) == (pytest.approx(np.sqrt(G / 8), rel=1e-4), Mode.TOPPLE)


def test_pitching_counts_the_inertia():
    width = 0.1
    height = 0.4
    analysis = Analysis(on_floor(body("tall", (width, width, height), (0, 0, height / 2)), friction=2))
    about_the_floor = (width**2 + height**2) / 12 + height**2 / 4
    found = rotation_limits(analysis, (0, 1, 0)).acceleration
    assert (found.limit, found.mode) == (
        pytest.approx(G * width / 2 / about_the_floor, rel=1e-4),
        Mode.TOPPLE,
    )
    # Swung about an axis below it, the box lifts off when the centripetal acceleration is g.
    assert rotation_limits(analysis, (0, 1, 0), (0, 0, -0.8)).rate.limit == pytest.approx(
        np.sqrt(G), rel=1e-4
    )


def differenced_loads(scene, mount, linear, angular, spin, step=1e-4):
    """Minus the rate of change of each object's momenta, from its poses alone."""

    def pose(item, t):
        base = Pose(linear * t**2 / 2, Rotation.from_rotvec(spin * t + angular * t**2 / 2).as_quat())
        return base @ mount @ item.pose

    def momenta(item, t):
        before, now, after = (pose(item, t + k * step) for k in (-1, 0, 1))
        own = item.mass_properties
        velocity = (after.apply(own.center) - before.apply(own.center)) / (2 * step)
        rate = Rotation.from_matrix(after.rotation @ before.rotation.T).as_rotvec() / (2 * step)
        return np.array([own.mass * velocity, now.rotation @ own.inertia @ now.rotation.T @ rate])

    for item in scene.objects[1:]:
        force, torque = (momenta(item, -step) - momenta(item, step)) / (2 * step) @ mount.rotation
        yield Load(item.name, force=force, torque=torque)


@pytest.mark.parametrize("seed", range(5))
def test_any_motion_on_any_mount_loads_as_its_momenta_change(seed):
    rng = np.random.default_rng(seed)
    scene = random_stack(rng)
    mount = random_pose(rng, 0.3)
    motion = rng.normal(size=(3, 3)) * [[1], [5], [4]]
    analysis = Analysis(scene)
    expected = analysis.load_factor(list(differenced_loads(scene, mount, *motion))).limit
    assert motion_margins(analysis, *motion, mount) == pytest.approx([expected], rel=1e-4)


def test_margins_of_a_batch():
    found = motion_margins(Analysis(case("table")), [[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 0, 5], [0, 0, -1]])
    assert found == pytest.approx([np.inf, 0.2 * G, 0.1 * G, np.inf, G], rel=1e-4)


def test_an_unstable_scene_takes_no_turning():
    analysis = Analysis(case("overhang"))
    limits = rotation_limits(analysis)
    assert (limits.acceleration.limit, limits.rate.limit, motion_margins(analysis)[0]) == (0, 0, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda analysis: rotation_limits(analysis, (0, 0, 0)), "zero"),
        (lambda analysis: rotation_limits(analysis, np.eye(3)), "one axis"),
        (lambda analysis: rotation_limits(analysis.scene), "Analysis"),
        (lambda analysis: rotation_limits(analysis, mount=(0, 0, 1)), "Pose"),
        (lambda analysis: motion_margins(analysis, np.eye(3), np.eye(3)[:2]), "as many"),
        (lambda analysis: motion_margins(analysis, (np.nan, 0, 0)), "accelerations"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(QueryError, match=message):
        call(Analysis(case("cube")))
