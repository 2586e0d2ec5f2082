"""Subscriptions that are read when their owner asks. Waking the executor costs more than reading a message does."""

from __future__ import annotations

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile


class _NeverRun(ReentrantCallbackGroup):
    def can_execute(self, entity: object) -> bool:
        return False


class PolledSubscription:
    """Keeps the last `depth` messages until they are taken."""

    def __init__(self, node: Node, kind: type, topic: str, depth: int, latched: bool = False) -> None:
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        qos = QoSProfile(depth=depth, durability=durability)
        self._kind, self._depth = kind, depth
        self._handle = node.create_subscription(
            kind, topic, lambda _: None, qos, callback_group=_NeverRun()
        ).handle

    def take(self, raw: bool = False) -> list[Any]:
        """What has arrived, oldest first: as messages, or serialised."""
        arrived: list[Any] = []
        with self._handle:
            while len(arrived) < self._depth and (taken := self._handle.take_message(self._kind, raw)):
                arrived.append(taken[0])
        return arrived
