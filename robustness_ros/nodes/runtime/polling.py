"""Subscriptions that are read when their owner asks. Waking the executor costs more than reading a message does."""

from __future__ import annotations

from collections import deque
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message


class _Gate(ReentrantCallbackGroup):
    """Keeps a subscription from the executor while it is shut."""

    is_open = False

    def can_execute(self, entity: object) -> bool:
        return self.is_open


class PolledSubscription:
    """Keeps the last `depth` messages until they are taken.

    rclpy has no public call that takes a message. If its private one has changed, the executor delivers them instead.
    """

    def __init__(
        self, node: Node, kind: type, topic: str, depth: int, latched: bool = False, best_effort: bool = False
    ) -> None:
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        reliability = ReliabilityPolicy.BEST_EFFORT if best_effort else ReliabilityPolicy.RELIABLE
        qos = QoSProfile(depth=depth, durability=durability, reliability=reliability)
        self._node = node
        self._kind = kind
        self._depth = depth
        self._arrived: deque[bytes] = deque(maxlen=depth)
        self._gate = _Gate()
        self._subscription = node.create_subscription(
            kind, topic, lambda data: self._arrived.append(data), qos, callback_group=self._gate, raw=True
        )

    def take(self, raw: bool = False) -> list[Any]:
        """What has arrived, oldest first: as messages, or serialised."""
        if not self._gate.is_open:
            try:
                self._poll()
            except (AttributeError, TypeError, ValueError) as error:
                self._leave_to_executor(error)
        arrived = list(self._arrived)
        self._arrived.clear()
        return arrived if raw else [deserialize_message(data, self._kind) for data in arrived]

    def _poll(self) -> None:
        handle = self._subscription.handle
        with handle:
            while len(self._arrived) < self._depth and (taken := handle.take_message(self._kind, True)):
                data, _ = taken
                if not isinstance(data, bytes):
                    raise TypeError(f"take_message gave a {type(data).__name__}")
                self._arrived.append(data)

    def _leave_to_executor(self, error: Exception) -> None:
        topic = self._subscription.topic_name
        self._node.get_logger().warning(f"This rclpy cannot poll {topic}, so reading it costs more: {error}")
        self._gate.is_open = True
        if self._node.executor is not None:
            self._node.executor.wake()
