"""Poses from TF, with what tf2 leaves to its user: their age, and time that jumps back."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Set

from rclpy.node import Node
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from robustness_ros.errors import QueryError
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions.geometry import nanoseconds
from robustness_ros.nodes.runtime.polling import PolledSubscription
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.backlog import Backlog, Waiting
from robustness_ros.nodes.tf.buffers import FrameBuffer, new_buffer
from robustness_ros.nodes.tf.wire import Transform, transforms
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import frame_name, shown

# Nanoseconds. Localisers date their transforms about a second ahead; one further ahead is on another clock,
# and would pass for fresh for ever.
_FUTURE_SLACK = 2 * 10**9
# Nanoseconds. A smaller step back is a clock being corrected, not a bag that starts again.
_LEAST_JUMP = 10**8
# Seconds after a jump in which transforms from before it may still arrive.
_STRAGGLER_TIME = 1.0
_CLOCK_REUSE = 0.001  # seconds for which one reading of the clock serves a run of lookups
_UNIT_TOLERANCE = 0.01  # on a quaternion's squared length, as in tf2
_DEPTH = 1000  # messages that may arrive between two calls of `listen`


class UnknownFrame(Refusal):
    """No chain of transforms joins two frames."""


class Frames:
    """Reads /tf and /tf_static whenever `listen` is called, so lookups in between agree. No lookup waits.

    Args:
        timeout: gives the age, in seconds of ROS time, past which a transform is stale.
    """

    def __init__(
        self, node: Node, timeout: Callable[[], float], make_buffer: Callable[[], FrameBuffer] = new_buffer
    ) -> None:
        self._clock = node.get_clock()
        self._timeout = timeout
        self._make_buffer = make_buffer
        self._buffer = make_buffer()
        self._backlog = Backlog()
        self._static: dict[str, Transform] = {}
        self._rejected: dict[str, str] = {}
        self._latest = 0
        self._jump = 0
        self._jumped_at = -math.inf
        self._clock_read_at = -math.inf
        self._subscriptions = {
            static: PolledSubscription(node, TFMessage, topic, _DEPTH, latched=static)
            for static, topic in ((True, "/tf_static"), (False, "/tf"))
        }

    @property
    def reader(self) -> str:
        """Which buffer is in use."""
        return type(self._buffer).__name__

    def listen(self) -> None:
        """Take in what has arrived. Call this regularly."""
        for static, subscription in self._subscriptions.items():
            arrived = subscription.take(raw=True)
            horizon = self._horizon() if arrived else 0
            for data in arrived:
                self._read([Waiting(data, math.inf)] if static else self._backlog.add(data, horizon), static)

    def pose(self, target: str, source: str, stamp: int = 0) -> Pose:
        """Where `source` is in `target`: at a stamp in nanoseconds, or else lately. Refuses as STALE."""
        target = frame_name(target, "a frame")
        source = frame_name(source, "a frame")
        pose, latest, _ = self.latest(target, source)
        if not 0 < stamp < latest:
            return pose
        self._read(self._backlog.around(stamp))
        try:
            return self._buffer.lookup(target, source, stamp)[0]
        except LookupError:
            raise QueryError(self._explain("does not reach back to the stamp", target, source)) from None

    def latest(self, target: str, source: str, grace: float = 0.0) -> tuple[Pose, int, bool]:
        """The newest pose, its stamp (0 if static), and whether it is past the timeout, by up to `grace` seconds."""
        if target == source:
            return Pose(), 0, False
        now = self._now()
        self._read(self._backlog.newest())
        try:
            pose, latest = self._buffer.lookup(target, source, 0)
        except LookupError:
            raise UnknownFrame(Status.STALE, self._explain("is missing", target, source)) from None
        overdue = (now - latest) / 1e9 - self._timeout() if latest else 0.0
        if overdue > grace:
            fault = f"is older than pose_timeout, {self._timeout():g} s"
            fault += f", and hidden_timeout, {grace:g} s more" if grace else ""
            raise Refusal(Status.STALE, self._explain(fault, target, source))
        return pose, latest, overdue > 0

    def peek(self, children: Set[str]) -> list[Transform]:
        """The links of some moving frames to their parents that have come since the last call, unchecked."""
        links = (link for waiting in self._backlog.peek(children) for link in transforms(waiting.data))
        return [link for link in links if link.child in children]

    def is_welded(self, first: str, second: str) -> bool | None:
        """Whether only static transforms join two frames. None if nothing does."""
        try:
            return self.latest(first, second, grace=math.inf)[1] == 0
        except UnknownFrame:
            return None

    def of_request(self, target: str, header: Header) -> Pose:
        """The pose in `target` of a request's frame, which is the client's fault if it is unknown."""
        self.listen()
        try:
            return self.pose(target, header.frame_id or target, nanoseconds(header.stamp))
        except UnknownFrame as error:
            raise QueryError(error.message) from None

    def _explain(self, fault: str, target: str, source: str) -> str:
        hints = [f"; {shown(f)} {self._rejected[f]}" for f in (source, target) if f in self._rejected]
        return f"the transform of frame {shown(source)} in {shown(target)} {fault}{''.join(hints)}"

    def _now(self) -> int:
        """ROS time. When it has jumped back, every moving frame is forgotten."""
        if time.monotonic() - self._clock_read_at < _CLOCK_REUSE:
            return self._latest
        now = self._clock.now().nanoseconds
        self._clock_read_at = time.monotonic()
        if now < self._latest - _LEAST_JUMP:
            self._jump = self._latest - now
            self._jumped_at = time.monotonic()
            self._buffer = self._make_buffer()
            self._backlog = Backlog()
            for transform in self._static.values():
                self._buffer.add(transform, True)
        self._latest = now
        return now

    def _horizon(self) -> int:
        """The latest stamp that a message which arrives now can truly have."""
        now = self._now()
        slack = _FUTURE_SLACK
        if time.monotonic() - self._jumped_at < _STRAGGLER_TIME:
            slack = min(slack, self._jump // 2)
        return now + slack

    def _read(self, messages: list[Waiting], static: bool = False) -> None:
        for waiting in messages:
            for transform in transforms(waiting.data):
                self._receive(transform, waiting.horizon, static)

    def _receive(self, transform: Transform, horizon: float, static: bool) -> None:
        if fault := _fault(transform, horizon):
            self._rejected[transform.child] = fault
            return
        self._rejected.pop(transform.child, None)
        if static:
            self._static[transform.child] = transform
        elif transform.stamp <= 0:
            # Without a stamp, a moving frame would look static and never grow old.
            transform = transform._replace(stamp=1)
        self._buffer.add(transform, static)


def _fault(transform: Transform, horizon: float) -> str:
    """Why a transform cannot be used, or nothing."""
    if transform.stamp > horizon:
        return "is stamped in the future: check use_sim_time and the clocks"
    if not math.isfinite(sum(transform.position)):
        return "has a position that is not finite"
    if not abs(sum(value * value for value in transform.rotation) - 1) < _UNIT_TOLERANCE:
        return "has a quaternion that is not of unit length"
    if not transform.child or transform.parent in ("", transform.child):
        return "has no parent frame"
    return ""
