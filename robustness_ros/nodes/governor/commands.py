"""The governor's two velocity topics."""

from __future__ import annotations

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from robustness_ros.msg import Status
from robustness_ros.nodes.governor.settings import GovernorSettings
from robustness_ros.nodes.runtime.status import Refusal

_IN = "cmd_vel_in"
_OUT = "cmd_vel_out"
_ANY_PUBLISHER = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_FASTEST = 1000.0  # m/s or rad/s. A command past this is garbage


class Commands:
    """Times are in nanoseconds of ROS time.

    Attributes:
        fault: why the last command was taken for a stop, if it was.
    """

    def __init__(self, node: Node, stamped: bool) -> None:
        self.fault = ""
        self._node = node
        self._kind = TwistStamped if stamped else Twist
        self._arrived: Twist | None = None
        node.create_subscription(self._kind, _IN, self._receive, _ANY_PUBLISHER)
        self._publisher = node.create_publisher(self._kind, _OUT, 1)
        self._command: np.ndarray | None = None
        self._heard_at = 0

    def latest(self, now: int, settings: GovernorSettings) -> np.ndarray | None:
        """(3,) the x, y and yaw velocity that is asked for, or None if nothing is."""
        if self._arrived is not None:
            self._read(self._arrived)
            self._arrived = None
            self._heard_at = now
        if not 0 <= now - self._heard_at <= settings.command_timeout * 1e9:
            self._command = None
            self.fault = ""
        return self._command

    def send(self, twist: np.ndarray, now: int, frame: str) -> None:
        x, y, yaw = twist.tolist()
        message = Twist(linear=Vector3(x=x, y=y), angular=Vector3(z=yaw))
        if self._kind is TwistStamped:
            message = TwistStamped(twist=message)
            message.header.frame_id = frame
            message.header.stamp.sec, message.header.stamp.nanosec = divmod(now, 10**9)
        self._publisher.publish(message)

    def require_same_type(self) -> None:
        """ROS would say nothing, and deliver nothing."""
        node = self._node
        for topic, peers_on in (
            (_IN, node.get_publishers_info_by_topic),
            (_OUT, node.get_subscriptions_info_by_topic),
        ):
            kinds = {peer.topic_type.rpartition("/")[2] for peer in peers_on(node.resolve_topic_name(topic))}
            if others := kinds - {self._kind.__name__}:
                text = f"{topic} is a {self._kind.__name__} here, but a {min(others)} elsewhere"
                raise Refusal(Status.FAILED, f"{text}; set enable_stamped_cmd_vel to match")

    def _receive(self, message: Twist | TwistStamped) -> None:
        self._arrived = message.twist if isinstance(message, TwistStamped) else message

    def _read(self, twist: Twist) -> None:
        values = np.array([(part.x, part.y, part.z) for part in (twist.linear, twist.angular)]).ravel()
        is_sound = (np.abs(values) < _FASTEST).all()
        self._command = values[[0, 1, 5]] if is_sound else np.zeros(3)
        self.fault = "" if is_sound else "a command that is NaN or absurd was taken for a stop"
