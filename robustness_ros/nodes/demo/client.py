"""A node that spins in its own thread, for scripts that call the nodes step by step."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile

from robustness_ros.nodes.runtime.base import LATCHED, SERVICE_QOS

Value = TypeVar("Value")

PATIENCE = 120.0  # seconds; enough for the nodes to start on a busy computer
_POLL = 0.02  # seconds
_SPIN_TIMEOUT = 0.1  # seconds. With none, an executor that is woken for no callback goes on waiting


def wait_for(look: Callable[[], Value | None], what: str, timeout: float = PATIENCE) -> Value:
    """The first true value of `look`, or TimeoutError."""
    deadline = time.monotonic() + timeout
    while not (value := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout:g} s for {what}")
        time.sleep(_POLL)
    return value


class Client:
    """A context manager, with a ROS context of its own.

    Attributes:
        latest: by topic, the last message on each topic that is watched.
    """

    def __init__(self, name: str, namespace: str = "/") -> None:
        self._context = Context()
        self._context.init(args=[])
        self.node = rclpy.create_node(name, namespace=namespace, context=self._context)
        self.latest: dict[str, Any] = {}
        self._services: dict[str, Any] = {}
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._open = True
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self._open = False
        self._thread.join()
        self.node.destroy_node()
        self._context.try_shutdown()

    def watch(self, kind: type, topic: str, qos: QoSProfile | int = LATCHED) -> None:
        self.node.create_subscription(kind, topic, lambda message: self.latest.update({topic: message}), qos)

    def expect(self, topic: str, wanted: Callable[[Any], object], timeout: float = PATIENCE) -> Any:
        """The latest message on a watched topic, once it is as wanted."""

        def look() -> Any:
            message = self.latest.get(topic)
            return message if message is not None and wanted(message) else None

        try:
            return wait_for(look, f"a message on {topic}", timeout)
        except TimeoutError as error:
            raise TimeoutError(
                f"{error}; last status: {getattr(self.latest.get(topic), 'status', None)}"
            ) from None

    def send(self, kind: Any, name: str, request: Any) -> Any:
        """Send a request once the service is there, and return its future."""
        if name not in self._services:
            self._services[name] = self.node.create_client(kind, name, qos_profile=SERVICE_QOS)
        wait_for(self._services[name].service_is_ready, f"the service {name}")
        return self._services[name].call_async(request)

    def call(self, kind: Any, name: str, request: Any, timeout: float = PATIENCE) -> Any:
        """The response, or TimeoutError."""
        future = self.send(kind, name, request)
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        if not future.done() and not done.wait(timeout):
            raise TimeoutError(f"waited {timeout:g} s for an answer from {name}")
        return future.result()

    def _spin(self) -> None:
        while self._open:
            self._executor.spin_once(_SPIN_TIMEOUT)
