"""Leaving messages unread must not change any lookup."""

import math

import numpy as np
import pytest
from rclpy.serialization import serialize_message
from rclpy.time import Time
from scenes import random_pose

from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.tf.backlog import Backlog
from robustness_ros.nodes.tf.buffers import new_buffer
from robustness_ros.nodes.tf.wire import transforms
from robustness_ros.scene import Pose

STREAMS = [{"base": "odom"}, {"tray": "base", "camera_1": "base"}, {"m": "camera_1", "plate": "camera_1"}]


def add(buffer, data):
    for transform in transforms(data):
        buffer.add(transform, False)


def looked_up(buffer, stamp):
    try:
        pose, found = buffer.lookup("odom", "m", stamp)
    except LookupError:
        return None
    return pose.matrix.round(9).tolist(), found


@pytest.mark.parametrize("seed", range(3))
def test_lookups_equal_those_of_a_buffer_that_reads_everything(seed):
    rng = np.random.default_rng(seed)
    backlog = Backlog()
    lazy = new_buffer()
    eager = new_buffer()
    read = []

    def catch_up(waiting):
        read.extend(waiting)
        for message in waiting:
            add(lazy, message.data)

    for tick in range(100, 700):
        stream = STREAMS[rng.choice(3, p=[0.6, 0.3, 0.1])]
        links = {child: (parent, random_pose(rng, 1.0)) for child, parent in stream.items()}
        message = tf_message(links, Time(nanoseconds=tick * 10**7).to_msg())
        add(eager, serialize_message(message))
        catch_up(backlog.add(serialize_message(message), math.inf))
        if tick % 50 == 49:
            catch_up(backlog.newest())
            assert looked_up(lazy, 0) == looked_up(eager, 0)
            catch_up(backlog.around(earlier := int(rng.uniform(100, tick) * 10**7)))
            assert looked_up(lazy, earlier) == looked_up(eager, earlier)
    assert looked_up(lazy, 0) is not None and len(read) < 200


@pytest.mark.parametrize("data", [b"", b"\x00\x00\x00\x00", b"\x00\x01\x00\x00\xff\xff\xff\xff"])
def test_an_unknown_encoding_is_left_to_ros(data):
    assert [message.data for message in Backlog().add(data, math.inf)] == [data]


@pytest.mark.parametrize("hidden_until", [30, math.inf])
def test_an_occlusion_leaves_no_old_data_to_be_read_later(hidden_until, capfd):
    backlog = Backlog()
    buffer = new_buffer()
    ages = []
    for tick in range(1, 2300):  # 23 s at 100 Hz
        frames = ["cup"] if 20 <= tick < hidden_until else ["cup", "jar"]
        stamp = Time(nanoseconds=tick * 10**7)
        message = tf_message(dict.fromkeys(frames, ("tray", Pose())), stamp.to_msg())
        waiting = backlog.add(serialize_message(message), math.inf)
        for read in waiting + (backlog.newest() if tick % 10 == 0 else []):
            add(buffer, read.data)
            ages.append(stamp.nanoseconds - read.stamp)
    assert max(ages) <= 10**8
    # tf2 warns of each transform that is over 10 s behind its frame's newest.
    add(buffer, serialize_message(tf_message({"cup": ("tray", Pose())}, Time(seconds=1).to_msg())))
    assert "TF_OLD_DATA" not in capfd.readouterr().err
