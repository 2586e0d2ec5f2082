"""Our reading of the bytes, against what ROS was given to write."""

import struct

import numpy as np
from builtin_interfaces.msg import Time
from rclpy.serialization import serialize_message
from scenes import random_pose

from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.tf.wire import outline, transforms


def test_names_of_every_length_are_read_with_their_poses():
    rng = np.random.default_rng(0)
    links = {"é" + "c" * k + str(j): ("p" * j, random_pose(rng, 1.0)) for k in range(9) for j in range(9)}
    data = serialize_message(tf_message(links, Time(sec=7, nanosec=5)))
    wanted = [
        (up, name, 7 * 10**9 + 5, pose.position, pose.orientation) for name, (up, pose) in links.items()
    ]
    assert transforms(data) == wanted
    assert (len(outline(data)[0]), outline(data)[1]) == (81, 7 * 10**9 + 5)


def test_a_big_endian_sender_is_understood():
    data = bytes(4) + struct.pack(">IiII4sI4s4x7d", 1, 7, 5, 4, b"/ab", 4, b"cup", 1, 2, 3, 0, 0, 0, 1)
    assert transforms(data) == [("ab", "cup", 7 * 10**9 + 5, (1, 2, 3), (0, 0, 0, 1))]
    assert outline(data) == ((), 0)
