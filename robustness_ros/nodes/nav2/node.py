"""`nav2_limiter`: keeps the limits of Nav2's `velocity_smoother` in step with the load."""

from __future__ import annotations

import json
import math
import time
from pathlib import Path
from typing import Any

from robustness_ros.msg import AccelerationLimits, DriveLimits, Status
from robustness_ros.nodes.nav2.settings import LimiterSettings
from robustness_ros.nodes.nav2.smoother import Smoother, SmootherError
from robustness_ros.nodes.nav2.smoother_limits import (
    NAMES,
    Values,
    adopted,
    allowed,
    brakes_too_hard,
    cannot_move,
    takes_an_axis,
    worth_sending,
)
from robustness_ros.nodes.runtime.base import LATCHED, BaseNode
from robustness_ros.nodes.runtime.parameters import ParameterError
from robustness_ros.nodes.runtime.status import Refusal, failure_status, make_status
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.disk import write_bytes

_STEP_PERIOD = 0.05  # seconds
_READ_PERIOD = 0.5  # seconds between looks for a smoother that was restarted or retuned
_WRITE_TIME = 0.2  # seconds for which a change may be on its way while the status stays OK


class Nav2Limiter(BaseNode[LimiterSettings]):
    """Every write follows a fresh read, so a limit that someone else has just lowered is never raised.

    The smoother obeys only what it is sent while it is active, though it stores and reads back anything. So
    limits count as in force once they were written with the smoother active before and after.

    On exit the lowered limits stay: the load is still there.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("nav2_limiter", LimiterSettings, **options)
        self._smoother = Smoother(self, self.settings.smoother, self._step)
        self._own: Values | None = None
        self._current: Values | None = None
        self._written: list[Values] = []  # what the smoother may hold through us
        self._resume()
        self._limits = AccelerationLimits()
        self._heard_at, self._read_at, self._in_step_at = -math.inf, 0.0, -math.inf
        self._busy = False
        self._in_force_for: int | None = None  # the smoother's `epoch` at the last write that it obeyed
        self._trouble = f"{self._smoother.name} has not answered yet"
        self.create_subscription(AccelerationLimits, "acceleration_limits", self._receive, LATCHED)
        self.every(_STEP_PERIOD, self._step)

    def health(self) -> tuple[Status, dict[str, object]]:
        facts: dict[str, object] = dict(self._current or {})
        try:
            return make_status(Status.OK, self._warning()), facts
        except Refusal as refusal:
            return failure_status(refusal), facts

    def _warning(self) -> str:
        """What to know about limits that are in force, or a Refusal if none are."""
        name = self._smoother.name
        if self._trouble or self._own is None or self._current is None:
            raise Refusal(Status.FAILED, self._trouble)
        box = self._box()
        if cannot_move(self._own):
            remedy = "if an earlier limiter stopped it, restart it or set its limits again"
            raise Refusal(Status.FAILED, f"the own limits of {name} allow no motion; {remedy}")
        late = self._change() and time.monotonic() - self._in_step_at > _WRITE_TIME
        if late or not self._in_force:
            raise Refusal(Status.STALE, f"the limits are being sent to {name}")
        if takes_an_axis(self._own, box):
            return "the robot is stopped: the limits allow nothing along one of its axes"
        return "min_braking is more than the load takes" if brakes_too_hard(self._current, box) else ""

    @property
    def _in_force(self) -> bool:
        return self._in_force_for == self._smoother.epoch

    def _receive(self, limits: AccelerationLimits) -> None:
        self._limits, self._heard_at = limits, time.monotonic()
        self._step()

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
        return wanted if not self._in_force or worth_sending(self._current, wanted, self._own) else None

    def _step(self) -> None:
        now, change = time.monotonic(), self._change()
        self._smoother.expire()
        if not change:
            self._in_step_at = now
        due = now >= self._read_at or self._smoother.has_news or (change and not self._trouble)
        if due and not self._busy:
            self._busy, self._read_at = True, now + _READ_PERIOD
            self.executor.create_task(self._synchronise)

    async def _synchronise(self) -> None:
        try:
            epoch = await self._smoother.require_active()
            found = await self._smoother.read()
            if found != self._current:
                self._in_force_for = None  # restarted or retuned, perhaps while it was not active
            self._own, self._current = adopted(self._own, self._written, found), found
            self._written = [found]
            if wanted := self._change():
                self._written.append(wanted)
                self._remember()
                await self._smoother.write(wanted)
                self._current, self._written = wanted, [wanted]
                self._remember()
                await self._smoother.require_active()
                self._in_force_for, self._in_step_at = epoch, time.monotonic()
            self._trouble = ""
        except SmootherError as error:
            self._trouble, self._in_force_for = str(error), None
        finally:
            self._busy = False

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
