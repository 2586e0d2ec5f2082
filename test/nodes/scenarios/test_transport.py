"""The limits topic and trajectory checks."""

import math
from itertools import product

import numpy as np
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Twist
from nodes.rig import LIMITS, OK, SCENE, TOWER_MSA, TRAY, allows_nothing
from pytest import approx
from scenes import G
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from robustness_ros.msg import Robustness, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.scene import Box, Pose, Scene, SceneObject
from robustness_ros.srv import CheckTrajectory


def tipping(directions, half_x=0.05, half_y=0.05):
    """The tower's MSA: its centre is 0.2 m up."""
    with np.errstate(divide="ignore"):
        return np.minimum(G / 0.2 * np.min([half_x, half_y] / np.abs(directions[:, :2]), axis=1), 0.5 * G)


def along(limits, directions):
    slopes = directions @ geometry.array(limits.normals).T
    return np.where(slopes > 1e-9, np.array(limits.offsets) / np.maximum(slopes, 1e-9), np.inf).min(axis=1)


def trajectory(times, poses, accelerations=None):
    points = [
        MultiDOFJointTrajectoryPoint(
            transforms=[geometry.transform_message(pose)],
            time_from_start=Duration(sec=int(time), nanosec=round(time % 1 * 1e9)),
        )
        for time, pose in zip(times, poses, strict=True)
    ]
    for point, acceleration in zip(points, accelerations or (), strict=False):
        point.velocities = [Twist()]
        point.accelerations = [Twist(linear=geometry.vector(acceleration))]
    return MultiDOFJointTrajectory(joint_names=["base"], points=points)


def check(rig, message, carrier=""):
    request = CheckTrajectory.Request(trajectory=message, carrier_frame=carrier)
    return rig.call(CheckTrajectory, "check_trajectory", request)


def test_the_limits_hold_the_msa_the_half_spaces_and_the_all_round_limit(rig):
    limits = rig.settle()
    directions = geometry.array(limits.directions)
    exact = tipping(directions)
    assert (limits.header.frame_id, len(directions), limits.age) == ("tray", 100, 0)
    for found, accuracy in ((np.array(limits.magnitudes), 0.01), (along(limits, directions), 0.02)):
        assert (found <= exact * (1 + 1e-6)).all()
        assert found == approx(exact, rel=accuracy)
    assert TOWER_MSA * 0.98 <= limits.horizontal_limit <= TOWER_MSA * (1 + 1e-6)
    count = len(rig.stream)
    wait_for(lambda: len(rig.stream) >= count + 5, "the limits to be repeated")
    assert rig.stream[-1].revision == limits.revision


def test_the_limits_come_in_the_bases_frame_with_the_safety_factor(rig):
    book = SceneObject("book", Box((0.04, 0.1, 0.4)), mass=1.0, position=(0, 0, 0.2))
    rig.load(Scene([TRAY, book], frame="tray"))
    rig.set(
        LIMITS, output_frame="base", safety_factor=0.8, direction_count=16, max_speed=0.3, max_yaw_rate=0.5
    )
    assert allows_nothing(rig.limits(lambda limits: "'base'" in limits.status.message))

    offset = 0.4
    rig.tf.links = {"tray": ("base", Pose.from_rpy((offset, 0, 0.5), (0, 0, math.pi / 2)))}
    limits = rig.limits(lambda limits: limits.status.code == OK)
    directions = geometry.array(limits.directions)
    exact = 0.8 * tipping(directions, half_x=0.05, half_y=0.02)
    assert limits.header.frame_id == "base"
    assert list(limits.magnitudes) == approx(exact, rel=0.01)
    assert along(limits, directions) == approx(exact, rel=0.02)

    box = limits.drive
    assert min(box.x, box.y, box.yaw, box.yaw_rate) > 0
    assert (box.speed, box.yaw_rate <= 0.5) == (0.3, True)
    for x, y, yaw, turn in product(*[(-1, 1)] * 4):
        rate = turn * box.yaw_rate
        felt = x * box.x - rate**2 * offset, y * box.y + yaw * box.yaw * offset + rate * box.speed
        assert abs(felt[0]) <= G * 0.05 / 0.2 and abs(felt[1]) <= G * 0.02 / 0.2


def test_a_trajectory_gets_its_margins_and_its_first_failure(rig):
    pushes = [0.5, 1.0, 3.0, 1.0]
    answer = check(rig, trajectory(range(4), [Pose()] * 4, [(push, 0, 0) for push in pushes]))
    assert (answer.status.code, answer.revision, answer.safe) == (OK, rig.revision, False)
    assert list(answer.margins) == approx([TOWER_MSA / push for push in pushes], rel=0.01)
    assert (answer.first_failure, answer.mode, answer.moving) == (2, Robustness.TOPPLE, ["tower"])

    times = np.arange(9) / 8
    answer = check(rig, trajectory(times, [Pose((0, time**2, 0)) for time in times]))
    assert (answer.safe, answer.first_failure, answer.moving) == (True, -1, [])
    assert answer.margins[4] == approx(TOWER_MSA / 2, rel=0.01)

    rig.set(LIMITS, safety_factor=0.5)
    answer = check(rig, trajectory(range(2), [Pose()] * 2, [(1, 0, 0), (2, 0, 0)]))
    assert (answer.safe, answer.first_failure, answer.moving) == (False, 1, [])
    assert answer.margins[1] == approx(0.5 * TOWER_MSA / 2, rel=0.01)


def test_a_trajectory_of_the_base_swings_a_tray_that_is_off_its_axis(rig):
    rig.load(SCENE.without("cube"))
    rig.tf.links = {**rig.tf.links, "tray": ("arm", Pose((2.0, 0, 0)))}
    times = np.arange(33) / 32
    spin = trajectory(times, [Pose.from_rpy((0, 0, 0), (0, 0, 1.5 * time)) for time in times])
    assert check(rig, spin).safe
    answer = wait_for(
        lambda: (found := check(rig, spin, "arm")).status.code == OK and found, "the arm's frame"
    )
    assert not answer.safe
    assert answer.margins[16] == approx(TOWER_MSA / (1.5**2 * 2.0), rel=0.02)


def test_bad_trajectories_are_refused(rig):
    still = [Pose()] * 3
    not_finite = trajectory(range(3), still)
    half_given = trajectory(range(3), still, [(1, 0, 0)])
    not_finite.points[1].transforms[0].translation.x = math.nan
    bare = MultiDOFJointTrajectory(points=[MultiDOFJointTrajectoryPoint()])
    for message in (MultiDOFJointTrajectory(), bare, not_finite, half_given, trajectory([0, 2, 1], still)):
        answer = check(rig, message)
        assert (answer.status.code, answer.safe, any(answer.margins)) == (Status.BAD_REQUEST, False, False), (
            answer
        )
    assert check(rig, trajectory(range(3), still), "nowhere").status.code == Status.BAD_REQUEST
