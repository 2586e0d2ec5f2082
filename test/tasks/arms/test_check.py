"""Joint trajectories against closed forms, and against the poses that MuJoCo gives along SciPy's splines."""

import numpy as np
import pytest
from robots import UR5, UR5_JOINTS, joint, level_ur5, poses_in_mujoco, rail, serial, spline_of, turntable
from scenes import G, case
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks import Arm, JointTrajectory, Trajectory, check_joint_trajectory, check_trajectory

pytest.importorskip("pinocchio")

TABLE = Analysis(case("table"))  # it rocks at 0.2 g along x
CUBE = Analysis(case("cube"))  # it slides at 0.5 g
RAIL = Arm.from_urdf(rail(), "tray")
STILL = [0, 0]


@pytest.mark.parametrize(("accelerations", "peak"), [(None, 6), (STILL, 10 / np.sqrt(3))])
def test_between_two_waypoints_at_rest_lies_the_controllers_spline(accelerations, peak):
    check = check_joint_trajectory(
        TABLE, RAIL, JointTrajectory(["rail"], [0, 1], [0, 1], STILL, accelerations)
    )
    assert check.margins == pytest.approx([0.2 * G / peak] * 2, rel=0.005)
    assert check.first_failure == 0
    assert "slab" in check.collapse.moving


def test_positions_alone_are_samples_of_a_smooth_motion():
    times = np.linspace(0, 3, 31)
    check = check_joint_trajectory(TABLE, RAIL, JointTrajectory(["rail"], times, times**3 / 6))
    assert check.margins[1:-1] == pytest.approx(0.2 * G / times[1:-1], rel=1e-3)
    assert check.first_failure == 20


def test_a_turntable_may_turn_many_times():
    motion = JointTrajectory(["turn"], [0, 20], [0, 20], [1, 1])
    check = check_joint_trajectory(TABLE, Arm.from_urdf(turntable(1.0), "tray"), motion, Pose((0.5, 0, 0)))
    assert check.margins == pytest.approx([0.2 * G / 1.5] * 2, rel=0.005)


@pytest.mark.parametrize("seed", range(2))
def test_an_arms_worst_moment_is_that_of_its_poses_in_mujoco(seed):
    rng = np.random.default_rng(seed)
    positions = level_ur5(*rng.uniform([-1, -1.5, 1, -1], [1, -0.8, 1.8, 1], (4, 4)).T)
    rates = rng.uniform(-0.1, 0.1, (1 + seed, 4, 6))
    motion = JointTrajectory(UR5_JOINTS, [0, 1, 2.5, 3.5], positions, *rates)
    mount = Pose.from_rpy((0.1, 0, 0.05), (0, 0, 1))
    times = np.linspace(0, 3.5, 1401)
    poses = poses_in_mujoco(UR5, "tool0", UR5_JOINTS, times, spline_of(motion)(times))
    found = check_joint_trajectory(TABLE, Arm.from_urdf(UR5, "tool0"), motion, mount)
    assert found.margins.min() == pytest.approx(check_trajectory(TABLE, poses, mount).margins.min(), rel=0.01)


def test_gravity_is_along_minus_z_of_the_root_unless_given():
    arm = Arm.from_urdf(rail(rpy="0 0.1 0"), "tray")
    motion = JointTrajectory(["rail"], [0], [0])
    assert check_joint_trajectory(CUBE, arm, motion).margins < 6
    tilted = Rotation.from_euler("y", 0.1).apply([0, 0, -G])
    assert check_joint_trajectory(CUBE, arm, motion, gravity=tilted).margins == np.inf


def test_a_stop_between_waypoints_is_reported():
    arm = Arm.from_urdf(serial(joint("pitch", "revolute", "0 1 0")), "tray")
    for peak, is_safe in ((0.45, True), (0.48, False)):  # The cube slides at atan(0.5) = 0.464.
        speed = 4 * peak / 100
        motion = JointTrajectory(["pitch"], [0, 100], STILL, [speed, -speed])
        assert check_joint_trajectory(CUBE, arm, motion).safe_to_stop == is_safe


def test_joints_that_are_left_out_are_held():
    arm = Arm.from_urdf(serial(joint("turn", "continuous"), joint("slide", "prismatic", "1 0 0")), "tray")
    motion = JointTrajectory(["turn"], [0, 1], [0, 1], [1, 1])
    check = check_joint_trajectory(TABLE, arm, motion, held={"slide": 2, "turn": 9, "wheel": np.nan})
    assert check.margins == pytest.approx([0.2 * G / 2] * 2, rel=0.005)
    with pytest.raises(QueryError, match="no position: slide"):
        check_joint_trajectory(TABLE, arm, motion)


@pytest.mark.parametrize("base_has_rates", [True, False])
def test_a_base_beside_the_arm_is_the_same_as_planar_joints(base_has_rates):
    def wave(times, sizes):
        angles = np.outer(times, np.ones(len(sizes))) * 1.5
        return np.sin(angles) * sizes, 1.5 * np.cos(angles) * sizes, -2.25 * np.sin(angles) * sizes

    times = np.linspace(0, 2, 41)
    swing = np.array(wave(times, [0.8, 0.2, -0.3, 0.1, 0, 0.5]))
    swing[0] += level_ur5(0, -1.2, 1.4, 0)
    together = np.concatenate([wave(times, [0.4, -0.2, 0.7]), swing], axis=2)
    mobile = Arm.from_urdf(UR5, "tool0", planar_base="base")
    expected = check_joint_trajectory(CUBE, mobile, JointTrajectory(mobile.joint_names, times, *together))

    base_times = np.linspace(0, 2, 301)
    linear = wave(base_times, [0.4, -0.2, 0])
    angular = wave(base_times, [0, 0, 0.7])
    rates = (linear[1], angular[1], linear[2], angular[2]) if base_has_rates else ()
    base = Trajectory(base_times, linear[0], Rotation.from_rotvec(angular[0]).as_quat(), *rates)
    motion = JointTrajectory(UR5_JOINTS, times, *swing)
    found = check_joint_trajectory(CUBE, Arm.from_urdf(UR5, "tool0"), motion, base=base)
    assert (found.margins <= 1.01 * expected.margins).all()
    assert found.margins.min() == pytest.approx(expected.margins.min(), rel=0.01)


def test_a_base_that_brakes_after_the_arm_has_stopped_counts():
    base = Trajectory(
        [0, 2, 2.5], [[0, 0, 0], [4, 0, 0], [4.5, 0, 0]], None, [[2, 0, 0], [2, 0, 0], [0, 0, 0]]
    )
    check = check_joint_trajectory(TABLE, RAIL, JointTrajectory(["rail"], [0, 1], STILL, STILL), base=base)
    assert check.margins[-1] == pytest.approx(0.2 * G / 4, rel=0.005)
    with pytest.raises(QueryError, match="arm's motion ends at speed"):
        check_joint_trajectory(TABLE, RAIL, JointTrajectory(["rail"], [0, 1], [0, 1], [1, 1]), base=base)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["rial"], [0], [0]), "no moving joint 'rial'.*are: rail"),
        ((["rail", "rail"], [0], [[0, 0]]), "named twice"),
        (("rail", [0], [0]), "list of one or more joints"),
        ((["rail"], [0, 1, 1], [0, 0, 0]), "Times must rise"),
        ((["rail"], [0, 1], [0, np.nan]), "'rail' has nan at waypoint 1"),
        ((["rail"], [0, 1], [0, 11], STILL), "waypoint 1.*'rail' is at 11, past its limits of -10 to 10"),
        ((["rail"], [0, 1], [0, 1, 2]), "2 times and 3 positions"),
        ((["rail"], [0, 1], [0, 1]), "Two waypoints"),
        ((["rail"], [0, 1], [0, 1], None, STILL), "need velocities"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(QueryError, match=message):
        check_joint_trajectory(CUBE, RAIL, JointTrajectory(*arguments))
