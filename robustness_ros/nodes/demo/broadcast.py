"""Publishes poses on TF, as a robot's perception would."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from robustness_ros.nodes.conversions.geometry import transform_message
from robustness_ros.scene import Pose, Scene

Links = Mapping[str, tuple[str, Pose]]  # by frame: its parent, and its pose there


def links_of(scene: Scene) -> dict[str, tuple[str, Pose]]:
    """The tracked objects at the poses that the scene gives them."""
    return {item.frame: (scene.frame, item.pose) for item in scene.objects if item.frame}


def tf_message(links: Links, stamp: Time) -> TFMessage:
    transforms = [
        TransformStamped(
            header=Header(stamp=stamp, frame_id=parent),
            child_frame_id=frame,
            transform=transform_message(pose),
        )
        for frame, (parent, pose) in links.items()
    ]
    return TFMessage(transforms=transforms)


class Broadcaster:
    """Repeats `links` on /tf. From another thread, replace the mapping; do not change it in place.

    The frames in `noisy` get fresh normal errors in each message, of `noise` metres and radians an axis.
    """

    def __init__(self, node: Node, links: Links, rate: float = 30.0, topic: str = "/tf") -> None:
        self.links = links
        self.noise = (0.002, math.radians(1))
        self.noisy: Collection[str] = ()
        self.sent = 0  # messages
        self._rng = np.random.default_rng(0)
        self._clock = node.get_clock()
        self._publisher = node.create_publisher(TFMessage, topic, 100)
        node.create_timer(1 / rate, self._publish)

    def move(self, frame: str, pose: Pose) -> None:
        self.links = {**self.links, frame: (self.links[frame][0], pose)}

    def _seen(self, pose: Pose) -> Pose:
        shift, turn = (self._rng.normal(0, noise, 3) for noise in self.noise)
        return Pose(pose.position + shift, (Pose(orientation=[*turn / 2, 1]) @ pose).orientation)

    def _publish(self) -> None:
        if links := self.links:
            links = {**links, **{f: (links[f][0], self._seen(links[f][1])) for f in self.noisy if f in links}}
            self._publisher.publish(tf_message(links, self._clock.now().to_msg()))
            self.sent += 1
