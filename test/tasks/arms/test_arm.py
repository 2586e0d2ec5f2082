"""Reading a robot: kinematics against MuJoCo and closed forms, limits as MoveIt reads them, and bad files."""

import subprocess
import sys

import numpy as np
import pytest
from robots import UR5, UR5_JOINTS, joint, poses_in_mujoco, rail, serial
from scipy.spatial.transform import Rotation

from robustness_ros.errors import QueryError, RobustnessError
from robustness_ros.tasks import Arm, JointTrajectory

pytest.importorskip("pinocchio")


def limits_of(text, name="rail"):
    return Arm.from_urdf(rail(reach=2, velocity=3), "tray", text).mechanism.limits_of(name)


@pytest.mark.parametrize("seed", range(3))
def test_any_chain_moves_as_in_mujoco(seed):
    rng = np.random.default_rng(seed)
    kinds = rng.permutation(["revolute", "continuous", "prismatic", "fixed", "continuous", "revolute"])
    vectors = [[" ".join(map(str, rng.uniform(-1, 1, 3))) for _ in range(3)] for _ in kinds]
    urdf = serial(*(joint(f"j{index}", kind, *vectors[index]) for index, kind in enumerate(kinds)))
    arm = Arm.from_urdf(urdf, "tray")
    names = list(rng.permutation(arm.joint_names))
    step = 1e-4
    times = np.array([-step, 0, step])[:, None]
    start, velocity, acceleration = rng.uniform(-4, 4, (3, len(names)))
    positions = start + velocity * times + acceleration * times**2 / 2
    motion = JointTrajectory(
        names, times[:, 0], positions, velocity + acceleration * times, [acceleration] * 3
    )
    found = arm.link_motion(motion)
    expected = poses_in_mujoco(urdf, "tray", names, times[:, 0], positions)
    turns = Rotation.from_quat(expected.orientations.copy())
    spins = (turns[1:] * turns[:-1].inv()).as_rotvec() / step
    assert found.positions == pytest.approx(expected.positions, abs=1e-9)
    assert (Rotation.from_quat(found.orientations.copy()) * turns.inv()).magnitude().max() < 1e-9
    assert found.accelerations[1] == pytest.approx(np.diff(expected.positions, 2, 0)[0] / step**2, abs=1e-3)
    assert found.angular_velocities[1] == pytest.approx(spins.mean(axis=0), abs=1e-4)
    assert found.angular_accelerations[1] == pytest.approx((spins[1] - spins[0]) / step, abs=1e-3)


def test_mimic_joints_follow_through_each_other():
    urdf = serial(
        joint("first", "prismatic", "1 0 0"),
        joint(
            "second",
            "prismatic",
            "0 1 0",
            velocity=4,
            extra='<mimic joint="first" multiplier="-2" offset="1"/>',
        ),
        joint("third", "prismatic", "0 0 1", extra='<mimic joint="second" multiplier="3" offset="0.5"/>'),
    )
    arm = Arm.from_urdf(urdf, "tray")
    found = arm.link_motion(JointTrajectory(["first"], [0], [[0.25]], [[1]], [[2]]))
    assert arm.joint_names == ("first",)
    assert found.positions[0] == pytest.approx([0.25, 0.5, 2])
    assert found.accelerations[0] == pytest.approx([2, -4, -12])
    assert arm.mechanism.limits_of("first").velocity == 2


def test_a_planar_joint_has_the_variables_of_moveit():
    beam = joint("beam", "fixed", xyz="1 0 0")
    motion = JointTrajectory(["base/theta", "base/x", "base/y"], [0], [[np.pi / 2, 2, 3]])
    given = Arm.from_urdf(serial(joint("base", "planar"), beam), "tray")
    added = Arm.from_urdf(serial(beam), "tray", planar_base="base")
    for arm in (given, added):
        assert arm.link_motion(motion).positions[0] == pytest.approx([2, 4, 0])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_needs_none_of_its_meshes(tmp_path, encoding):
    visual = '<visual><geometry><mesh filename="package://gone/base.dae"/></geometry></visual>'
    text = UR5.replace('"base_link"/>', f'"base_link">{visual}<!-- ${{from xacro}} --></link>', 1)
    (tmp_path / "robot.urdf").write_text(text, encoding)
    arm = Arm.from_urdf(tmp_path / "robot.urdf", "tool0")
    assert (arm.root, arm.link, list(arm.joint_names)) == ("base_link", "tool0", UR5_JOINTS)


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("{has_acceleration_limits: true, max_acceleration: 5e0}", (-2, 2, 3, 5)),
        ("{has_acceleration_limits: false, max_acceleration: 0, max_velocity: 1}", (-2, 2, 1, None)),
        (
            "{has_velocity_limits: false, max_velocity: 0, has_jerk_limits: true, max_jerk: 9}",
            (-2, 2, 3, None),
        ),
        ("{min_position: !degrees -90, max_position: 1, max_effort: 7}", (-np.pi / 2, 1, 3, None)),
    ],
)
def test_joint_limits_override_the_urdf(entry, expected):
    plain = f"default_velocity_scaling_factor: 0.1\njoint_limits:\n  rail: {entry}\n  gripper: {{}}\n"
    nested = (
        f"/**:\n  ros__parameters:\n    robot_description_planning:\n      joint_limits: {{rail: {entry}}}"
    )
    for text in (plain, nested):
        assert tuple(vars(limits_of(text)).values()) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("joint_limits:\n  rial: {max_velocity: 1}", "no joint 'rial'.*are: rail"),
        ("joint_limits:\n  rail: {max_accel: 1}", "did you mean max_acceleration"),
        ("joint_limits:\n  rail: {has_acceleration_limits: true}", "no max_acceleration"),
        ("joint_limits:\n  rail: {max_velocity: 0}", "above 0"),
        ("joint_limits:\n  rail: {max_velocity: .nan}", "must be a number"),
        ("joint_limits:\n  rail: {min_position: 1, max_position: -1}", "above its max_position"),
        ("joint_limits:\n  rail:\n    max_velocity: 1,5", "must be a number"),
        ("joint_limits:\n  rail: {}\n  rail: {}", "Line 3 repeats"),
        ("limits:\n  rail: {}", "key `joint_limits`"),
        ("missing.yaml", "No such file"),
    ],
)
def test_bad_joint_limits(text, message):
    with pytest.raises(QueryError, match=message):
        limits_of(text)


@pytest.mark.parametrize(
    ("urdf", "message"),
    [
        (UR5, "no link 'tray'.*base_link, shoulder_link"),
        (rail().replace("<link", '<xacro:include filename="a"/><link', 1), "is xacro"),
        (rail(xyz="${length} 0 0"), "is xacro"),
        (rail(xyz="$(arg length) 0 0"), "is xacro"),
        (rail()[:-3], "not valid XML"),
        ("<sdf/>", "starts with <robot>"),
        (rail(xyz="0,5 0 0"), "xyz of the joint 'rail'"),
        (rail().replace("1 0 0", "0 0 0"), "axis.*zero"),
        (rail().replace("<link", '<link name="stray"/><link', 1), "root.*stray, floor"),
        (rail(extra='<mimic joint="gone"/>'), "mimics nothing"),
        (rail(extra='<mimic joint="rail"/>'), "loop"),
        (serial(joint("free", "floating")), "floating"),
    ],
    ids=range(12),
)
def test_a_bad_urdf(urdf, message):
    with pytest.raises(QueryError, match=message):
        Arm.from_urdf(urdf, "tray")


def test_without_pinocchio_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pinocchio", None)
    with pytest.raises(RobustnessError, match="pip install pin"):
        Arm.from_urdf(rail(), "tray")


def test_importing_the_tasks_does_not_load_pinocchio():
    script = "import sys, robustness_ros.tasks; sys.exit('pinocchio' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
