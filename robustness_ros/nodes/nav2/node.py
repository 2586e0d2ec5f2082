"""`nav2_limiter`: keeps the limits of Nav2's `velocity_smoother` in step with the load."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.client import Client
from rclpy.task import Future

from robustness_ros.msg import AccelerationLimits, DriveLimits, Status
from robustness_ros.nodes.nav2.smoother_limits import (
    NAMES,
    Values,
    adopted,
    allowed,
    brakes_too_hard,
    worth_sending,
)
from robustness_ros.nodes.runtime.base import LATCHED, BaseNode
from robustness_ros.nodes.runtime.parameters import ParameterError
from robustness_ros.nodes.runtime.settings import LimiterSettings
from robustness_ros.nodes.runtime.status import Refusal, failure_status, make_status
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.disk import write_bytes

_STEP_PERIOD = 0.05  # seconds
_READ_PERIOD = 0.5  # seconds between looks for a smoother that was restarted or retuned
_CALL_TIMEOUT = 2.0  # seconds


class Nav2Limiter(BaseNode[LimiterSettings]):
    """Every write follows a fresh read, so a limit that someone else has just lowered is never raised.

    On exit the lowered limits stay: the load is still there.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("nav2_limiter", LimiterSettings, **options)
        smoother = self.settings.smoother
        try:
            self._reader = self.create_client(GetParameters, f"{smoother}/get_parameters")
            self._writer = self.create_client(
                SetParametersAtomically, f"{smoother}/set_parameters_atomically"
            )
        except ValueError:
            raise ParameterError(f"parameter smoother must be a node's name, not {shown(smoother)}") from None
        self._own: Values | None = None
        self._current: Values | None = None
        self._written: list[Values] = []  # what the smoother may hold through us
        self._resume()
        self._limits = AccelerationLimits()
        self._heard_at, self._read_at = -math.inf, 0.0
        self._call: tuple[Client, Future, float] | None = None
        self._trouble = f"{smoother} has not answered yet"
        self.create_subscription(AccelerationLimits, "acceleration_limits", self._receive, LATCHED)
        self.every(_STEP_PERIOD, self._step)

    def health(self) -> tuple[Status, dict[str, object]]:
        facts: dict[str, object] = dict(self._current or {})
        if self._trouble:
            return make_status(Status.FAILED, self._trouble), facts
        try:
            box = self._box()
        except Refusal as refusal:
            return failure_status(refusal), facts
        hard = self._current is not None and brakes_too_hard(self._current, box)
        return make_status(Status.OK, "min_braking is more than the load takes" if hard else ""), facts

    def _receive(self, limits: AccelerationLimits) -> None:
        self._limits, self._heard_at = limits, time.monotonic()

    def _box(self) -> DriveLimits:
        limits, settings, box = self._limits, self.settings, self._limits.drive
        if time.monotonic() - self._heard_at > settings.limits_timeout:
            raise Refusal(Status.STALE, "no acceleration limits within limits_timeout")
        if limits.status.code != Status.OK:
            raise Refusal(limits.status.code, limits.status.message)
        if limits.header.frame_id != settings.base_frame.lstrip("/"):
            frames = f"{shown(limits.header.frame_id)}, not base_frame {shown(settings.base_frame)}"
            raise Refusal(
                Status.FAILED, f"the limits are in frame {frames}; set msa_publisher's output_frame"
            )
        if not all(value >= 0 for value in (box.x, box.y, box.yaw, box.speed, box.yaw_rate)):
            raise Refusal(Status.FAILED, "the limits hold a negative or NaN value")
        return box

    def _change(self) -> Values | None:
        """The values to send, if any."""
        if self._own is None or self._current is None:
            return None
        try:
            box = self._box()
        except Refusal:
            box = None
        wanted = allowed(self._own, self._current, box, self.settings.min_braking)
        return wanted if worth_sending(self._current, wanted, self._own) else None

    def _step(self) -> None:
        now = time.monotonic()
        if self._call is not None:
            client, future, deadline = self._call
            if now > deadline:
                client.remove_pending_request(future)
                self._call, self._trouble = None, f"{self.settings.smoother} does not answer"
        elif now >= self._read_at or (not self._trouble and self._change()):
            self._read_at = now + _READ_PERIOD
            self._send(self._reader, GetParameters.Request(names=list(NAMES)), self._have_read)

    def _send(self, client: Client, request: Any, then: Callable[[Any], None]) -> None:
        if not client.service_is_ready():
            self._trouble = f"{self.settings.smoother} is not running"
            return

        def answered(future: Future) -> None:
            if self._call is not None and self._call[1] is future:
                self._call = None
                then(future.result())

        self._call = client, client.call_async(request), time.monotonic() + _CALL_TIMEOUT
        self._call[1].add_done_callback(answered)

    def _have_read(self, response: GetParameters.Response) -> None:
        found = {n: list(value.double_array_value) for n, value in zip(NAMES, response.values, strict=False)}
        if len(found) != len(NAMES) or {len(row) for row in found.values()} not in ({3}, {6}):
            self._trouble = f"{self.settings.smoother} has not declared {', '.join(NAMES)}; is it configured?"
            return
        self._own, self._current = adopted(self._own, self._written, found), found
        self._written = [found]
        if (wanted := self._change()) is None:
            self._trouble = ""
            return
        self._written.append(wanted)
        self._remember()
        kind = ParameterType.PARAMETER_DOUBLE_ARRAY
        changes = [
            Parameter(name=n, value=ParameterValue(type=kind, double_array_value=wanted[n])) for n in NAMES
        ]
        self._send(self._writer, SetParametersAtomically.Request(parameters=changes), self._have_written)

    def _have_written(self, response: SetParametersAtomically.Response) -> None:
        if response.result.successful:
            self._current, self._written, self._trouble = self._written[-1], self._written[-1:], ""
            self._remember()
        else:
            self._trouble = f"{self.settings.smoother} refused the limits: {response.result.reason}"

    def _remember(self) -> None:
        """Without this, a restarted limiter would take its own lowered values for the robot's."""
        if path := self.settings.state_file:
            try:
                write_bytes(Path(path), json.dumps({"own": self._own, "written": self._written}).encode())
            except OSError as error:
                self.get_logger().warning(f"cannot write state_file: {error}", once=True)

    def _resume(self) -> None:
        path = self.settings.state_file
        if path and Path(path).exists():
            try:
                state = json.loads(Path(path).read_text())
                tables = [
                    {n: list(map(float, row[n])) for n in NAMES} for row in (state["own"], *state["written"])
                ]
                self._own, *self._written = tables
            except (OSError, ValueError, LookupError, TypeError) as error:
                raise ParameterError(f"cannot resume from state_file {shown(path)}: {error}") from None
