"""What the sources share: an optional message package, and a topic whose bad messages change nothing.

The status message says why for 5 s. Asking for a source without its package stops the launch, with one error that names
it.
"""

from __future__ import annotations

import importlib
import math
import time
from collections.abc import Collection
from types import ModuleType
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message

from robustness_ros.errors import RobustnessError, SceneError
from robustness_ros.nodes.runtime.base import BaseNode
from robustness_ros.nodes.runtime.parameters import ParameterError
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.sources.report import Report
from robustness_ros.scene.checks import shown

_WARNING_TIME = 5.0  # seconds for which the status tells of a refused message


def optional_module(name: str, parameter: str) -> ModuleType:
    """A module of a message package, or a ParameterError that says what to install."""
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise ParameterError(
            f"{parameter} needs the ROS package {package}: install ros-$ROS_DISTRO-{package.replace('_', '-')}"
        ) from None


class TopicSource:
    """Messages are taken serialised, so that an oversized one is refused before it is unpacked."""

    def __init__(
        self,
        node: BaseNode[TrackerSettings],
        frames: Frames,
        kind: type,
        topic: str,
        qos: QoSProfile,
        most_bytes: int,
    ) -> None:
        self._node = node
        self._frames = frames
        self._kind = kind
        self._most_bytes = most_bytes
        self._fault = ""
        self._fault_at = -math.inf
        try:
            self._subscription = node.create_subscription(kind, topic, self._receive, qos, raw=True)
        except (InvalidTopicNameException, ValueError):
            raise ParameterError(f"{shown(topic)} is not a valid topic name") from None
        self.topic = self._subscription.topic_name

    @property
    def warning(self) -> str:
        """Why a message was refused, if one was lately."""
        recent = time.monotonic() - self._fault_at < _WARNING_TIME
        return f"A message on {self.topic} was refused: {self._fault}." if recent else ""

    def report(self, frame: str | None, held: Collection[str]) -> Report:
        """The objects in the scene frame, or a Refusal. `held` are those that `update_scene` has marked."""
        raise NotImplementedError

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)

    def _accept(self, message: Any) -> None:
        """Take in all of a message, or raise a RobustnessError and take in none."""
        raise NotImplementedError

    def _refused(self, error: Exception) -> None:
        self._fault = str(error)
        self._fault_at = time.monotonic()

    def _receive(self, data: bytes) -> None:
        try:
            if len(data) > self._most_bytes:
                raise SceneError(f"it is larger than the limit of {self._most_bytes // 2**20} MiB")
            self._frames.listen()
            self._accept(deserialize_message(data, self._kind))
        except (RobustnessError, RuntimeError, ValueError) as error:  # the last two: it cannot be unpacked
            self._refused(error)
