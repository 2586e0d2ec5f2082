"""Fastest timings against closed forms, and against their own poses."""

import importlib.util
import sys

import numpy as np
import pytest
from scenes import FLOOR, G, case, random_stack
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError, RobustnessError
from robustness_ros.scene import Pose, Scene
from robustness_ros.tasks import Trajectory, check_trajectory, retime, rotation_limits

needs_toppra = pytest.mark.skipif(not importlib.util.find_spec("toppra"), reason="toppra is not installed")
CUBE = Analysis(case("cube"))
LINE = [[0, 0, 0], [2, 0, 0]]


def yawed(angles):
    return Rotation.from_rotvec(np.outer(angles, [0, 0, 1])).as_quat()


def assert_fastest(trajectory, least):
    assert least <= trajectory.duration <= 1.005 * least


@needs_toppra
@pytest.mark.parametrize("method", ["equilibrium", "graph"])
def test_a_line_is_bang_bang(method):
    trajectory = retime(Analysis(case("table"), method), LINE)
    assert_fastest(trajectory, 2 * np.sqrt(2 / (0.2 * G)))
    assert trajectory.positions[[0, -1]] == pytest.approx(np.array(LINE))
    assert trajectory.velocities[[0, -1]] == pytest.approx(0, abs=1e-6)
    assert np.diff(trajectory.times).max() <= 0.01


@needs_toppra
def test_a_slope_speeds_up_and_brakes_at_different_rates():
    go, stop = (G * np.tan(np.arctan(0.5) + sign * np.radians(20)) for sign in (1, -1))
    assert_fastest(retime(Analysis(case("slant_20")), LINE), np.sqrt(2 * 2 * (1 / go + 1 / stop)))


@needs_toppra
def test_the_limits_of_the_base_and_the_safety_factor():
    assert_fastest(retime(CUBE, LINE, safety_factor=0.5), 2 * np.sqrt(2 / (0.25 * G)))
    assert_fastest(retime(CUBE, LINE, max_speed=0.5), 2 / 0.5 + 0.5 / (0.5 * G))
    assert_fastest(retime(CUBE, [[0, 0, 0], [200, 0, 0]], max_speed=1, period=1), 200 + 1 / (0.5 * G))
    empty = retime(Analysis(Scene([FLOOR])), LINE, max_acceleration=2)
    assert empty.duration == pytest.approx(2, rel=0.01)
    assert np.abs(empty.accelerations).max() == pytest.approx(2, rel=1e-9)


@needs_toppra
def test_a_turn_on_the_spot_and_a_lift():
    spot = np.zeros((2, 3))
    limit = rotation_limits(CUBE).acceleration.limit
    assert_fastest(retime(CUBE, spot, yawed([0, 2]), max_angular_acceleration=1e3), 2 * np.sqrt(2 / limit))
    assert_fastest(retime(CUBE, spot, yawed([0, 2]), max_angular_speed=1), 2 + 1 / 30)
    assert_fastest(retime(CUBE, [[0, 0, 0], [0, 0, 1]], max_acceleration=20), np.sqrt(2 * (1 / 20 + 1 / G)))


@needs_toppra
def test_a_circle_is_driven_at_the_speed_that_friction_allows():
    angles = np.linspace(0, 2 * np.pi, 49)
    trajectory = retime(CUBE, np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), period=0.05)
    speeds = np.linalg.norm(trajectory.velocities, axis=1)
    assert speeds.max() == pytest.approx(np.sqrt(0.5 * G), rel=0.005)
    # The run-up, with v^2 = a r sin(2 s / r), takes an eighth of the circle and 1.311 sqrt(r / a) seconds.
    assert_fastest(trajectory, (2 * 1.311 + 1.5 * np.pi) / np.sqrt(0.5 * G))


@needs_toppra
def test_a_ramp_bounds_the_jerk_and_costs_its_own_length():
    trajectory = retime(CUBE, LINE, ramp=0.2)
    assert_fastest(trajectory, 2 * np.sqrt(2 / (0.5 * G)) + 0.2)
    assert trajectory.positions[[0, -1]] == pytest.approx(np.array(LINE))
    assert trajectory.accelerations[[0, -1]] == pytest.approx(0, abs=1e-6)
    jerks = np.diff(trajectory.accelerations[:, 0]) / np.diff(trajectory.times)
    assert np.abs(jerks).max() == pytest.approx(G / 0.2, rel=0.01)


@needs_toppra
@pytest.mark.parametrize("ramp", [0, 0.3])
def test_the_limits_of_the_base_hold_round_a_corner(ramp):
    corner = [[0, 0, 0], [1, 0, 0], [1.2, 0.2, 0], [1.2, 1, 0]]
    empty = Analysis(Scene([FLOOR]))
    limits = {"max_speed": 1, "max_angular_speed": 1.5, "max_acceleration": 2, "max_angular_acceleration": 4}
    found = retime(empty, corner, yawed([0, 0, 1, 1.5]), ramp=ramp, **limits)
    rates = found.velocities, found.angular_velocities, found.accelerations, found.angular_accelerations
    shares = np.linalg.norm(rates, axis=2).max(axis=1) / list(limits.values())
    assert 0.99 <= shares.max() <= 1 + 1e-9


@needs_toppra
@pytest.mark.parametrize("length", [1e-6, 1e-3, 1e3])
def test_a_path_of_any_length(length):
    found = retime(CUBE, [[0, 0, 0], [length, 0, 0]], period=1)
    assert_fastest(found, 2 * np.sqrt(length / (0.5 * G)))


@needs_toppra
def test_close_waypoints_at_a_corner_keep_the_path_near_the_straight_lines():
    x, y, _ = retime(CUBE, [[0, 0, 0], [5, 0, 0], [5, 0.01, 0], [5, 1, 0]]).positions.T
    assert np.minimum(np.abs(x - 5), np.abs(y)).max() < 0.01


@needs_toppra
def test_there_and_back_with_a_repeated_waypoint():
    trajectory = retime(CUBE, [[0, 0, 0], [1, 0, 0], [1, 0, 0], [0, 0, 0]])
    assert trajectory.positions[:, 0].max() == pytest.approx(1, abs=1e-3)
    assert trajectory.duration == pytest.approx(4 * np.sqrt(1 / (0.5 * G)), rel=0.02)


@needs_toppra
@pytest.mark.parametrize("seed", range(2))
def test_any_path_is_driven_at_the_limit_as_its_poses_alone_show(seed):
    rng = np.random.default_rng(seed)
    analysis = Analysis(random_stack(rng, 2))
    mount = Pose(rng.uniform(-0.3, 0.3, 3))
    positions = np.cumsum(rng.uniform(-0.3, 0.6, (5, 3)), axis=0) * [1, 1, 0.3]
    attitudes = Rotation.from_euler("xyz", rng.uniform(-1, 1, (5, 3)) * [0.03, 0.03, 1] * [seed, seed, 1])
    found = retime(analysis, positions, attitudes.as_quat(), mount, safety_factor=0.9)
    margins = 0.9 * check_trajectory(analysis, found, mount).margins
    assert margins.min() >= 1
    assert np.median(margins) <= 1.03
    poses = Trajectory(found.times, found.positions, found.orientations)
    assert 0.9 * check_trajectory(analysis, poses, mount).margins.min() >= 0.99


@needs_toppra
@pytest.mark.parametrize(
    ("scene", "orientations", "message"),
    [
        ("overhang", None, "No timing keeps this load"),
        ("ball", None, "cannot take any acceleration.*ball"),
        ("cube", [[0, 0, 0, 1], [0, 0.5, 0, 1]], "cannot rest on the tilt.*cube"),
    ],
)
def test_a_load_that_no_timing_keeps_is_named(scene, orientations, message):
    with pytest.raises(QueryError, match=message):
        retime(Analysis(case(scene)), LINE, orientations)


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        (LINE[:1], {}, "two or more"),
        ([LINE[0]] * 3, {}, "goes nowhere"),
        (LINE, {"max_speed": 0}, "max_speed"),
        (LINE, {"ramp": -1}, "ramp"),
        (LINE, {"period": np.nan}, "period"),
        (LINE, {"safety_factor": 2}, "safety factor"),
    ],
)
def test_bad_input(path, options, message):
    with pytest.raises(QueryError, match=message):
        retime(CUBE, path, **options)


def test_without_toppra_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "toppra", None)
    with pytest.raises(RobustnessError, match="pip install toppra"):
        retime(CUBE, LINE)
