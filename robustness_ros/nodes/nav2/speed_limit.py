"""Tells Nav2's controller how fast it may plan, so that the smoother need not clamp its commands."""

from __future__ import annotations

import importlib
import math
from typing import Any

from rclpy.node import Node

_TOPIC = "speed_limit"
_NO_LIMIT = 0.0  # in nav2_msgs/SpeedLimit
_FULL = 100.0  # per cent


class SpeedLimit:
    """The limit goes out in per cent, as one in m/s would raise a controller's speed as readily as lower it.

    The controller obeys the last message, whoever sent it. So a lower limit of another node's, as from a speed zone,
    is left in force, and is put back once ours is lifted.

    Attributes:
        warning: why the controller cannot be told, if it cannot.
    """

    def __init__(self, node: Node) -> None:
        self.warning = ""
        self._node = node
        self._foreign: Any = None  # the last message of another node's
        # Per cent, if the last message on the topic is ours. NaN: it is ours, and must be sent again.
        self._sent: float | None = None
        self._listeners: set[bytes] = set()
        self._is_connecting = False
        try:
            self._kind = importlib.import_module("nav2_msgs.msg").SpeedLimit
        except ImportError:
            self.warning = (
                "nav2_msgs is not installed, so the controller gets no speed_limit, and turns may widen"
            )
            return
        self._publisher = node.create_publisher(self._kind, _TOPIC, 10)
        node.create_subscription(self._kind, _TOPIC, self._receive, 10)

    def look_for_listeners(self) -> None:
        """The topic is not latched. A new listener is told twice, as it may not be connected the first time."""
        if self.warning:
            return
        found = self._node.get_subscriptions_info_by_topic(self._publisher.topic_name)
        listeners = {bytes(listener.endpoint_gid) for listener in found}
        if self._sent is not None and (listeners - self._listeners or self._is_connecting):
            self._sent = math.nan
        self._is_connecting = bool(listeners - self._listeners)
        self._listeners = listeners

    def hold_to(self, speed: float, own_speed: float) -> None:
        """The smoother's top speed and the robot's own, m/s. A stop is left to the smoother, as 0 means no limit."""
        if self.warning or not 0 < speed <= own_speed:
            return
        ours = _FULL * speed / own_speed
        theirs = self._foreign_share(own_speed)
        if ours < theirs and ours != self._sent:
            self._send(ours, True)
            self._sent = ours
        elif ours >= theirs and self._sent is not None:
            foreign = self._foreign or self._kind(speed_limit=_NO_LIMIT, percentage=True)
            self._send(foreign.speed_limit, foreign.percentage)
            self._sent = None

    def _foreign_share(self, own_speed: float) -> float:
        foreign = self._foreign
        if foreign is None or not foreign.speed_limit > _NO_LIMIT:
            return _FULL
        return min(
            foreign.speed_limit if foreign.percentage else _FULL * foreign.speed_limit / own_speed, _FULL
        )

    def _send(self, limit: float, percentage: bool) -> None:
        message = self._kind(speed_limit=limit, percentage=percentage)
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.header.frame_id = self._node.get_name()
        self._publisher.publish(message)

    def _receive(self, message: Any) -> None:
        if message.header.frame_id != self._node.get_name():
            self._foreign = message
            self._sent = None
