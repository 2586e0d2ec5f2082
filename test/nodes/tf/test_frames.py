"""One suite for both stores of transforms: tf2's, and the small one."""

import math
import time

import numpy as np
import pytest
from pytest import approx
from rclpy.serialization import serialize_message
from rclpy.time import Time
from scenes import random_pose
from tf2_msgs.msg import TFMessage

from robustness_ros.errors import QueryError
from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.buffers import SmallBuffer, Tf2Buffer, tf2_ros
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tf.jump_watch import JumpWatch
from robustness_ros.nodes.tf.wire import transforms
from robustness_ros.scene import Pose

SECOND = 10**9
NO_TF2 = pytest.mark.skipif(
    tf2_ros is None, reason="tf2_ros is not on PyPI; the small buffer has been tested"
)
pytestmark = pytest.mark.parametrize("kind", [SmallBuffer, pytest.param(Tf2Buffer, marks=NO_TF2)])


def add(buffer, links, seconds, static=False):
    for transform in transforms(serialize_message(tf_message(links, Time(seconds=seconds).to_msg()))):
        buffer.add(transform, static)


def assert_same(found, wanted):
    assert found.position == approx(wanted.position, abs=1e-9)
    assert found.rotation == approx(wanted.rotation, abs=1e-9)


def test_a_lookup_goes_up_one_branch_and_down_another(kind):
    buffer = kind()
    rng = np.random.default_rng(0)
    base, tray, camera, mug = (random_pose(rng, 2.0) for _ in range(4))
    add(buffer, {"tray": ("base", tray), "camera": ("base", camera)}, 1, static=True)
    add(buffer, {"base": ("odom", base), "mug": ("camera", mug)}, 5)
    for target, source, wanted, stamp in [
        ("tray", "mug", tray.inverse() @ camera @ mug, 5 * SECOND),
        ("mug", "odom", (base @ camera @ mug).inverse(), 5 * SECOND),
        ("camera", "tray", camera.inverse() @ tray, 0),
    ]:
        pose, found = buffer.lookup(target, source, 0)
        assert_same(pose, wanted)
        assert found == stamp


def test_links_are_taken_at_their_latest_common_time(kind):
    buffer = kind()
    add(buffer, {"tray": ("odom", Pose())}, 1)
    add(buffer, {"tray": ("odom", Pose.from_rpy((4, 0, 0), (0, 0, 2)))}, 5)
    add(buffer, {"mug": ("odom", Pose.from_rpy((1, 0, 0.1), (0, 0, 0.5)))}, 2)
    pose, stamp = buffer.lookup("tray", "mug", 0)
    assert_same(pose, Pose((0, 0, 0.1)))
    assert stamp == 2 * SECOND
    assert_same(buffer.lookup("odom", "tray", 4 * SECOND)[0], Pose.from_rpy((3, 0, 0), (0, 0, 1.5)))


def test_what_cannot_be_looked_up(kind):
    buffer = kind()
    add(buffer, {"mug": ("tray", Pose()), "moon": ("earth", Pose())}, 1)
    add(buffer, {"mug": ("tray", Pose()), "a": ("b", Pose()), "b": ("a", Pose())}, 20)
    add(buffer, {"mug": ("tray", Pose())}, 21)  # tf2 forgets the oldest one message late
    for question in [("tray", "ghost", 0), ("tray", "moon", 0), ("tray", "a", 0), ("tray", "mug", SECOND)]:
        with pytest.raises(LookupError):
            buffer.lookup(*question)


def test_bad_and_old_transforms_are_refused_with_their_cause(kind, client):
    timeout = [60.0]
    frames = Frames(client.node, lambda: timeout[0], kind)
    publisher = client.node.create_publisher(TFMessage, "/tf", 10)
    links = dict.fromkeys(["nan", "long", "ahead", "unstamped", "/good"], ("/shelf", Pose((1, 2, 3))))
    message = tf_message(links, client.node.get_clock().now().to_msg())
    nan, long, ahead, unstamped, _ = message.transforms
    nan.transform.translation.x = math.nan
    long.transform.rotation.w = 2.0
    ahead.header.stamp = Time(seconds=time.time() + 600).to_msg()
    unstamped.header.stamp = Time().to_msg()

    def heard():
        publisher.publish(message)
        frames.listen()
        try:
            return frames.pose("shelf", "/good")
        except Refusal:
            return None

    assert wait_for(heard, "the transforms").position == approx((1, 2, 3))
    causes = {"nan": "not finite", "long": "unit length", "ahead": "future", "unstamped": "pose_timeout"}
    for frame, cause in causes.items():
        with pytest.raises(Refusal, match=cause):
            frames.pose("shelf", frame)
    with pytest.raises(QueryError, match="does not reach back"):
        frames.pose("shelf", "good", SECOND)
    timeout[0] = 0.0
    with pytest.raises(Refusal, match="pose_timeout"):
        frames.pose("shelf", "good")


def test_a_jump_of_a_watched_frame_is_noticed_once_and_is_still_there_to_look_up(kind, client):
    frames = Frames(client.node, lambda: 60.0, kind)
    watch = JumpWatch(frames)
    publisher = client.node.create_publisher(TFMessage, "/tf", 10)

    def jumps(cup, wheel):
        links = {"/cup": ("deck", Pose((cup, 0, 0))), "wheel": ("deck", Pose((wheel, 0, 0)))}
        seen = []

        def heard():
            publisher.publish(tf_message(links, client.node.get_clock().now().to_msg()))
            seen.append(watch.has_jumped({"cup": 0.01}))
            try:
                return frames.pose("deck", "cup").position[0] == cup
            except Refusal:
                return False

        wait_for(heard, "the transforms")
        return sum(seen)

    assert [jumps(0.1, 0), jumps(0.105, 1), jumps(0.12, 1), jumps(0.121, 1)] == [0, 0, 1, 0]
