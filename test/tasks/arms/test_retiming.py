"""Fastest joint timings against closed forms, and judged along SciPy's splines by their poses in MuJoCo."""

import numpy as np
import pytest
from robots import UR5, UR5_JOINTS, joint, level_ur5, poses_in_mujoco, rail, serial, spline_of, turntable
from scenes import FLOOR, G, case
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene
from robustness_ros.tasks import Arm, assess_risk, check_joint_trajectory, check_trajectory, retime_joints

pytest.importorskip("pinocchio")
pytest.importorskip("toppra")

CUBE = Analysis(case("cube"))
TABLE = Analysis(case("table"))
BOTTLE = Analysis(case("bottle"))
EMPTY = Analysis(Scene([FLOOR]))
RAIL = Arm.from_urdf(rail(), "tray")


def assert_fastest(motion, least):
    assert least <= motion.duration <= 1.03 * least


def densely(motion, order=0):
    times = np.linspace(0, motion.duration, 1500)
    return times, spline_of(motion)(times, order)


@pytest.mark.parametrize("method", ["elastic", "equilibrium", "graph"])
def test_a_rail_is_bang_bang_and_its_quintics_do_not_overshoot(method):
    motion = retime_joints(Analysis(case("table"), method), RAIL, ["rail"], [[0], [2]], safety_factor=0.5)
    assert_fastest(motion, 2 * np.sqrt(2 / (0.1 * G)))
    assert motion.positions[[0, -1], 0] == pytest.approx([0, 2], abs=1e-12)
    assert not motion.velocities[[0, -1]].any()
    assert np.abs(densely(motion, 2)[1]).max() <= 0.1 * G


def test_a_turntable_is_driven_round_the_friction_circle():
    motion = retime_joints(CUBE, Arm.from_urdf(turntable(3), "tray"), ["turn"], [0, 2 * np.pi])
    # The run-up, with v^2 = a r sin(2 s / r), takes an eighth of the circle and 1.311 sqrt(r / a) seconds.
    assert_fastest(motion, (2 * 1.311 + 1.5 * np.pi) * np.sqrt(3 / (0.5 * G)))


def test_the_joints_own_limits():
    slow = Arm.from_urdf(rail(velocity=0.5), "tray")
    assert_fastest(retime_joints(EMPTY, slow, ["rail"], [0, 2], max_acceleration=[1]), 2 / 0.5 + 0.5 / 1)
    limited = Arm.from_urdf(rail(), "tray", {"rail": {"max_velocity": 2, "max_acceleration": 4}})
    scaled = retime_joints(EMPTY, limited, ["rail"], [0, 2], velocity_scaling=0.5, acceleration_scaling=0.25)
    assert_fastest(scaled, 2 / 1 + 1 / 1)
    assert np.abs(densely(scaled, 1)[1]).max() <= 1
    assert np.abs(densely(scaled, 2)[1]).max() <= 1


def test_a_base_and_an_arm_share_what_the_load_takes():
    arm = Arm.from_urdf(rail(), "tray", planar_base="base")
    motion = retime_joints(
        TABLE, arm, ["rail", "base/x"], [[0, 0], [1, 2]], held={"base/y": 0, "base/theta": 0}
    )
    assert_fastest(motion, 2 * np.sqrt(3 / (0.2 * G)))


def test_the_path_does_not_swing_past_a_limit():
    motion = retime_joints(CUBE, Arm.from_urdf(rail(reach=1), "tray"), ["rail"], [0, 1, 0.6])
    assert densely(motion)[1].max() == pytest.approx(1, abs=1e-5)
    assert_fastest(motion, 2 * (np.sqrt(1) + np.sqrt(0.4)) / np.sqrt(0.5 * G))


@pytest.mark.parametrize("jerk", [5, 50])
def test_a_bound_on_jerk_gives_the_s_curve(jerk):
    motion = retime_joints(TABLE, RAIL, ["rail"], [0, 2], max_jerk=jerk)
    rise = 0.2 * G / jerk
    assert_fastest(motion, rise + np.sqrt(rise**2 + 4 * 2 / (0.2 * G)))
    assert np.abs(densely(motion, 3)[1]).max() <= jerk


@pytest.mark.parametrize("options", [{}, {"max_tilt": 0.3, "max_jerk": 60}], ids=["level", "leaning"])
def test_an_arm_keeps_every_limit_as_its_poses_in_mujoco_show(options):
    waypoints = level_ur5([-0.6, 0, 0.7], [-1.2, -0.9, -1.1], [1.5, 1.1, 1.4], [0, 0.3, 0.2])
    arm = Arm.from_urdf(UR5, "tool0")
    motion = retime_joints(TABLE, arm, UR5_JOINTS[::-1], waypoints[:, ::-1], safety_factor=0.9, **options)
    poses = poses_in_mujoco(UR5, "tool0", motion.names, *densely(motion))
    assert 0.9 * check_joint_trajectory(TABLE, arm, motion).margins.min() >= 1
    assert 0.99 <= 0.9 * check_trajectory(TABLE, poses).margins.min() <= 1.03
    assert motion.positions[[0, -1], ::-1] == pytest.approx(waypoints[[0, -1]], abs=1e-9)
    assert np.abs(densely(motion, 1)[1]).max() <= 3.1416
    assert np.abs(densely(motion, 2)[1]).max() <= 20
    jerks = np.linalg.norm(np.diff(poses.positions, 3, axis=0), axis=1) / poses.times[1] ** 3
    assert jerks.max() <= options.get("max_jerk", np.inf)
    assert Rotation.from_quat(poses.orientations.copy()).as_matrix()[:, 2, 2].min() >= np.cos(0.3)


@pytest.mark.parametrize(("reach", "gain"), [(1, 0.8), (0.1, 0.97)])
def test_a_wrist_leans_within_its_limits_and_the_tray_keeps_its_path(reach, gain):
    urdf = serial(
        joint("rail", "prismatic", "1 0 0"),
        joint("lift", "prismatic"),
        joint("pitch", "revolute", "0 1 0", reach=reach),
        joint("hand", "fixed", xyz="0.1 0 0"),
    )
    names = ["rail", "lift", "pitch"]
    arm = Arm.from_urdf(urdf, "tray")
    motion = retime_joints(BOTTLE, arm, names, [[0, 0, 0], [0.8, 0, 0]], max_acceleration=50, max_tilt=0.7)
    times, positions = densely(motion)
    poses = poses_in_mujoco(urdf, "tray", names, times, positions)
    assert motion.duration <= gain * 2 * np.sqrt(0.8 / (G * 0.035 / 0.1275))
    assert np.abs(positions[:, 2]).max() <= reach
    assert np.abs(poses.positions[:, 1:]).max() < 1e-4
    assert check_trajectory(BOTTLE, poses).margins.min() >= 0.99


def test_a_rail_cannot_lean_and_loses_nothing():
    assert_fastest(retime_joints(CUBE, RAIL, ["rail"], [0, 1], max_tilt=0.5), 2 * np.sqrt(1 / (0.5 * G)))


def test_at_a_confidence_the_timing_is_that_of_the_limit_at_that_confidence():
    motion = retime_joints(CUBE, RAIL, ["rail"], [0, 1], confidence=0.9)
    limit = assess_risk(CUBE, samples=100).max_acceleration([[1, 0, 0], [-1, 0, 0]], 0.9).mean()
    assert motion.duration == pytest.approx(2 * np.sqrt(1 / limit), rel=0.03)
    assert check_joint_trajectory(CUBE, RAIL, motion, confidence=0.9).safe


@pytest.mark.parametrize(
    ("scene", "urdf", "message"),
    [
        ("overhang", rail(), "No timing keeps this load"),
        ("ball", rail(), "cannot take any acceleration.*ball"),
        ("cube", rail(rpy="0.6 0 0"), "cannot rest on the tilt.*cube"),
    ],
    ids=["falling", "rolling", "sliding"],
)
def test_a_path_on_which_no_speed_keeps_the_load(scene, urdf, message):
    with pytest.raises(QueryError, match=message):
        retime_joints(Analysis(case(scene)), Arm.from_urdf(urdf, "tray"), ["rail"], [0, 1])


@pytest.mark.parametrize(
    ("waypoints", "options", "message"),
    [
        ([0], {}, "two or more"),
        ([1, 1], {}, "goes nowhere"),
        ([0, np.nan], {}, "finite"),
        ([0, 11], {}, "past its limits"),
        ([0, 1], {"max_acceleration": [1, 2]}, "one a joint"),
        ([0, 1], {"max_acceleration": 0}, "max_acceleration"),
        ([0, 1], {"max_jerk": -1}, "max_jerk"),
        ([0, 1], {"max_tilt": 30}, "radians"),
        ([0, 1], {"velocity_scaling": 2}, "velocity_scaling"),
        ([0, 1], {"confidence": 2}, "confidence"),
    ],
)
def test_bad_input(waypoints, options, message):
    with pytest.raises(QueryError, match=message):
        retime_joints(CUBE, RAIL, ["rail"], waypoints, **options)


def test_there_and_back_through_close_waypoints():
    waypoints = np.concatenate([np.linspace(0, 0.9, 50), np.linspace(0.9, 0.5, 30)])
    assert_fastest(
        retime_joints(CUBE, RAIL, ["rail"], waypoints), 2 * np.sqrt([0.9, 0.4]).sum() / np.sqrt(0.5 * G)
    )
