"""The services for an arm: a rail and a turntable carry the tower, which tips at a known acceleration."""

import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from nodes.rig import LIMITS, NAMESPACE, OK, TOWER, TOWER_MSA, TRACKER, TRAY
from pytest import approx
from rclpy.qos import qos_profile_sensor_data
from recorded import RADIUS, RAIL
from scenes import G
from scipy.interpolate import BPoly
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from robustness_ros.msg import Robustness, Status
from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.msa.joint_transport import read_trajectory, trajectory_message
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.scene import Pose, Scene
from robustness_ros.srv import CheckJointTrajectory, RetimeJointTrajectory
from robustness_ros.tasks import JointTrajectory

pytest.importorskip("pinocchio")

ROOT = Path(__file__).resolve().parents[3]
SCENE = Scene([TRAY, replace(TOWER, frame=None)], frame="tray", friction=0.5)
TIMES = np.linspace(0, 1, 11)


class Robot:
    """What robot_state_publisher and a best-effort driver publish."""

    def __init__(self, rig, node):
        self.states = [{"rail": 0.0, "turn": 0.0}]
        self._rig = rig
        self._node = node
        self._description = node.create_publisher(String, "robot_description", LATCHED)
        self._static = node.create_publisher(TFMessage, "/tf_static", LATCHED)
        self._joints = node.create_publisher(JointState, "joint_states", qos_profile_sensor_data)
        node.create_timer(0.05, self._publish_states)

    def describe(self, text):
        self._description.publish(String(data=text))

    def weld(self, links):
        self._static.publish(tf_message(links, self._node.get_clock().now().to_msg()))

    def check(self, message, wanted=lambda answer: answer.status.code == OK):
        """The first answer that is as wanted, since topics take their time."""

        def ask():
            answer = self._rig.call(CheckJointTrajectory, "check_joint_trajectory", request)
            return answer if wanted(answer) else None

        request = CheckJointTrajectory.Request(trajectory=message)
        return wait_for(ask, "the check")

    def retime(self, message, **fields):
        request = RetimeJointTrajectory.Request(trajectory=message, **fields)
        return self._rig.call(RetimeJointTrajectory, "retime_joint_trajectory", request)

    def _publish_states(self):
        for positions in self.states:
            state = JointState(name=list(positions), position=list(positions.values()))
            state.header.stamp = self._node.get_clock().now().to_msg()
            self._joints.publish(state)


@contextmanager
def running(rig, scene=SCENE):
    rig.load(scene)
    with Client("robot", NAMESPACE) as host:
        robot = Robot(rig, host.node)
        robot.describe(RAIL)
        yield robot


def speeding_up(acceleration, joint="rail"):
    rates = acceleration * TIMES, np.full_like(TIMES, acceleration)
    return trajectory_message(JointTrajectory([joint], TIMES, acceleration * TIMES**2 / 2, *rates))


def least(margin):
    return lambda answer: answer.status.code == OK and min(answer.margins) == approx(margin, rel=0.02)


def says(words):
    return lambda answer: words in answer.status.message


def peak_acceleration(message):
    """Along the quintics that ros2_control follows."""
    motion = read_trajectory(message)
    known = np.hstack([motion.positions, motion.velocities, motion.accelerations])
    return np.abs(
        BPoly.from_derivatives(motion.times, known).derivative(2)(np.linspace(0, motion.duration, 5000))
    ).max()


def test_a_joint_trajectory_is_checked_with_the_other_joints_as_they_are(rig):
    with running(rig) as robot:
        answer = robot.check(speeding_up(4.0), least(TOWER_MSA / 4))
        assert (answer.safe, answer.first_failure, answer.moving) == (False, 0, ["tower"])
        assert answer.mode == Robustness.TOPPLE and len(answer.margins) == len(TIMES)
        # Turned by 45 degrees, the tower's foot is wider along the rail.
        robot.states = [{"turn": np.pi / 4}, {"finger": 0.0}]
        assert robot.check(speeding_up(3.0), least(2**0.5 * TOWER_MSA / 3)).safe
        rig.set(LIMITS, safety_factor=0.5)
        assert not robot.check(speeding_up(3.0), least(0.5 * 2**0.5 * TOWER_MSA / 3)).safe

        alone = robot.check(trajectory_message(JointTrajectory(["rail"], TIMES, TIMES**2 / 2)))
        assert "straight lines" in alone.status.message and "straight lines" not in answer.status.message
        robot.states = [{"finger": 0.0}]
        rig.set(LIMITS, pose_timeout=0.2)
        stale = robot.check(speeding_up(1.0), says("leaves out turn"))
        assert (stale.status.code, stale.safe, list(stale.margins)) == (
            Status.STALE,
            False,
            [0.0] * len(TIMES),
        )


def test_the_scene_frame_may_hang_on_a_link_and_gravity_is_the_real_one(rig):
    with running(rig, replace(SCENE, frame="platter")) as robot:
        # Static transforms outlive a scenario, so these frames are in no other.
        robot.describe(RAIL.replace("base_link", "plinth").replace("tray", "flange"))
        steady = trajectory_message(JointTrajectory(["turn"], TIMES, TIMES, np.ones_like(TIMES)))
        assert robot.check(steady, says("links are: plinth, cart")).status.code == Status.FAILED
        slope = 0.1
        welds = {
            "platter": ("flange", Pose((0.25, 0, 0))),
            "plinth": ("bedrock", Pose.from_rpy((0, 0, 0), (0, -slope, 0))),
        }
        robot.weld(welds)
        robot.check(steady, least(TOWER_MSA / (RADIUS + 0.25)))

        # Uphill, the slope takes its share of what the tower's foot allows.
        rig.tf.links = {"flange": ("plinth", Pose((RADIUS, 0, 0)))}
        rig.set(TRACKER, gravity_frame="bedrock")
        robot.check(speeding_up(1.0), least(TOWER_MSA * np.cos(slope) - G * np.sin(slope)))


def test_a_path_is_retimed_to_the_load_and_to_the_joints(rig):
    with running(rig) as robot:
        plan = speeding_up(4.0)
        robot.check(plan, least(TOWER_MSA / 4))
        unlimited = robot.retime(plan)
        assert unlimited.status.code == Status.FAILED and "joint_limits_file" in unlimited.status.message

        rig.set(LIMITS, max_joint_acceleration=9.0, safety_factor=0.8)
        answer = robot.retime(plan)
        motion = read_trajectory(answer.trajectory)
        assert (answer.status.code, answer.status.message, motion.names) == (OK, "", ("rail",))
        assert motion.duration == approx(2 * (2 / (0.8 * TOWER_MSA)) ** 0.5, rel=0.03)
        assert motion.positions[[0, -1], 0] == approx([0, 2])
        assert peak_acceleration(answer.trajectory) <= 0.8 * TOWER_MSA and robot.check(answer.trajectory).safe

        smooth = read_trajectory(robot.retime(plan, max_jerk=5.0).trajectory)
        assert np.abs(np.diff(smooth.accelerations[:, 0]) / np.diff(smooth.times)).max() <= 5.0
        slow = read_trajectory(robot.retime(plan, max_velocity_scaling_factor=0.1).trajectory)
        assert slow.velocities.max() == approx(0.5, rel=0.02)

        limits = rig.folder / "joint_limits.yaml"
        limits.write_text("joint_limits: {rail: {has_acceleration_limits: true, max_acceleration: 1.0}}")
        rig.set(LIMITS, joint_limits_file=str(limits))
        assert peak_acceleration(robot.retime(plan).trajectory) == approx(1.0, rel=0.02)


def test_a_confidence_slows_the_timing_until_it_passes_the_check_at_that_confidence(rig):
    with running(rig) as robot:
        plan = speeding_up(4.0)
        robot.check(plan, least(TOWER_MSA / 4))
        rig.set(LIMITS, max_joint_acceleration=9.0)
        plain = robot.retime(plan).trajectory
        rig.set(LIMITS, confidence=0.9)
        confident = robot.retime(plan).trajectory
        assert not robot.check(plain).safe and robot.check(confident).safe


def test_a_retiming_that_fails_names_the_cause_and_returns_no_trajectory(rig):
    def spoiled(**fields):
        message = speeding_up(1.0)
        for key, value in fields.items():
            setattr(message if key in ("joint_names", "points") else message.points[3], key, value)
        return message

    def refuses(message, cause, code=Status.BAD_REQUEST, **fields):
        answer = robot.retime(message, **fields)
        assert answer.status.code == code and cause in answer.status.message, answer.status
        assert not answer.trajectory.points and not answer.trajectory.joint_names

    rig.set(LIMITS, max_joint_acceleration=9.0)
    with running(rig) as robot:
        robot.check(spoiled(), least(TOWER_MSA))
        refuses(spoiled(joint_names=["elbow"]), "rail, turn, finger")
        refuses(spoiled(points=[]), "needs joint_names and points")
        refuses(spoiled(positions=[float("nan")]), "finite")
        refuses(spoiled(positions=[20.0]), "past its limits")
        refuses(spoiled(positions=[]), "point 3 has 0 positions")
        refuses(spoiled(), "max_jerk", max_jerk=-1.0)
        refuses(spoiled(), "max_tilt", max_tilt=float("nan"))
        robot.check(spoiled(time_from_start=spoiled().points[2].time_from_start), says("Times must rise"))
        robot.check(spoiled(points=spoiled().points[-1:]), says("one point"))

        rig.set(LIMITS, joint_limits_file="/no/such/limits.yaml")
        refuses(spoiled(), "limits.yaml", Status.FAILED)
        rig.set(LIMITS, joint_limits_file="")
        robot.describe(RAIL.replace(f'xyz="{RADIUS} 0 0"', 'rpy="0.5 0 0"'))
        robot.check(spoiled(), lambda answer: not answer.safe)
        refuses(spoiled(), "No timing keeps this load")
        for text, cause in (("<robot><xacro:arm/></robot>", "xacro"), ("robot.urdf", "a URDF's text")):
            robot.describe(text)
            robot.check(spoiled(), says(cause))
            refuses(spoiled(), cause, Status.FAILED)


def test_the_manuals_call(rig):
    helper = (ROOT / "examples" / "ros_client.py").read_text().partition("if __name__")[0]
    page = (ROOT / "docs" / "manipulation.md").read_text().partition("## Retime a motion for the load")[2]
    use = """
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
plan = JointTrajectory(joint_names=["rail"], points=[JointTrajectoryPoint(positions=[x]) for x in (0.0, 2.0)])
end = for_the_load(plan).points[-1].time_from_start
print(end.sec + end.nanosec / 1e9)
"""
    script = helper + re.search(r"```python\n(.*?)```", page, re.DOTALL)[1] + use
    rig.set(LIMITS, max_joint_acceleration=9.0)
    with running(rig) as robot:
        robot.check(speeding_up(1.0), least(TOWER_MSA))
        command = [sys.executable, "-c", script, "--ros-args", "-r", f"__ns:={NAMESPACE}"]
        run = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert run.returncode == 0, run.stderr
    assert float(run.stdout.split()[-1]) == approx(2 * (2 / TOWER_MSA) ** 0.5, rel=0.1)
