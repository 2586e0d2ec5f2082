"""Publishes poses on TF, as a robot's perception would."""

from __future__ import annotations

from collections.abc import Mapping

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
    """Repeats `links` on /tf. From another thread, replace the mapping; do not change it in place."""

    def __init__(self, node: Node, links: Links, rate: float = 30.0, topic: str = "/tf") -> None:
        self.links = links
        self._clock = node.get_clock()
        self._publisher = node.create_publisher(TFMessage, topic, 100)
        node.create_timer(1 / rate, self._publish)

    def move(self, frame: str, pose: Pose) -> None:
        self.links = {**self.links, frame: (self.links[frame][0], pose)}

    def _publish(self) -> None:
        if links := self.links:
            self._publisher.publish(tf_message(links, self._clock.now().to_msg()))
