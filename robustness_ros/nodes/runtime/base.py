"""What every node has: checked parameters, steady timers, workers and diagnostics."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.loop import Loop, Timer
from robustness_ros.nodes.runtime.parameters import Parameters, Settings
from robustness_ros.nodes.runtime.status import describe

if TYPE_CHECKING:
    from robustness_ros.nodes.runtime.worker import Worker

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# The default depth of 10 loses requests when several clients send at once.
SERVICE_QOS = QoSProfile(depth=1000)
_DIAGNOSTICS_PERIOD = 1.0  # seconds


class BaseNode(Node, Generic[Settings]):
    """Its `Loop` runs one callback at a time. So nothing in it needs a lock, and no callback may block."""

    def __init__(self, name: str, settings: type[Settings], *, loop: Loop, **options: Any) -> None:
        super().__init__(name, **options)
        self.parameters = Parameters(self, settings)
        self._loop = loop
        self._workers: list[Worker] = []
        self._logged = ""
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.every(_DIAGNOSTICS_PERIOD, self._diagnose)

    @property
    def settings(self) -> Settings:
        """The parameters in force."""
        return self.parameters.current

    def health(self) -> tuple[Status, dict[str, object]]:
        """The node's state, and further facts for /diagnostics."""
        raise NotImplementedError

    def farewell(self) -> None:
        """Called once before a clean exit, while the node can still publish."""

    def every(self, period: float, callback: Callable[[], None]) -> Timer:
        """A timer on the steady clock: failing safe must go on when simulated time stops."""
        return self._loop.every(period, callback)

    def worker(self, module: str, niceness: int = 0) -> Worker:
        """A worker that reports between this node's callbacks, and ends with the node."""
        from robustness_ros.nodes.runtime.worker import Worker  # with it comes the whole library

        self._workers.append(Worker(module, self._loop.call, niceness))
        return self._workers[-1]

    def destroy_node(self) -> None:
        for worker in self._workers:
            worker.close()
        super().destroy_node()

    def _diagnose(self) -> None:
        status, facts = self.health()
        level = DiagnosticStatus.WARN if status.message else DiagnosticStatus.OK
        entry = DiagnosticStatus(
            level=level if status.code == Status.OK else DiagnosticStatus.ERROR,
            name=self.get_fully_qualified_name(),
            message=describe(status),
            hardware_id=self.get_namespace(),
            values=[KeyValue(key=k, value=str(v)) for k, v in {**facts, "pid": os.getpid()}.items()],
        )
        report = DiagnosticArray(status=[entry])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)
        if entry.message != self._logged:
            self._logged = entry.message
            if entry.level == DiagnosticStatus.OK:
                self.get_logger().info(entry.message)
            else:
                self.get_logger().warning(entry.message)


def set_rate(timer: Timer, rate: float) -> None:
    """Make a timer follow a parameter, in Hz."""
    timer.period = 1 / rate
