"""`nav2_limiter`: keeps the limits of Nav2's `velocity_smoother` in step with the load.

- It never goes above the robot's own limits: those that it finds in the smoother, or that anyone else sets there later.
- All speeds are cut by one factor, until the tightest turn at full speed uses at most half of the load's strength. The
  robot stops if the limits allow nothing along an axis that it uses.
- The smoother obeys new limits only while it is active, so they are written after each activation and restart.
- Lower limits are sent at once, and higher ones in steps of 5%, so that noise does not flood the smoother.
- `speed_limit` is in per cent. If a speed zone on the same topic is lower, that stays in force.
"""

from __future__ import annotations

import math
import time
from pathlib import Path
from typing import Any

from robustness_ros.msg import AccelerationLimits, DriveLimits, Status
from robustness_ros.nodes.driving.received_limits import ReceivedLimits
from robustness_ros.nodes.nav2.fitted_box import fitted_box
from robustness_ros.nodes.nav2.own_limits import OwnLimits, default_state_file
from robustness_ros.nodes.nav2.settings import LimiterSettings
from robustness_ros.nodes.nav2.smoother import Smoother, SmootherError
from robustness_ros.nodes.nav2.smoother_limits import (
    Values,
    allowed,
    brakes_too_hard,
    cannot_move,
    takes_an_axis,
    top_speed,
    worth_sending,
)
from robustness_ros.nodes.nav2.speed_limit import SpeedLimit
from robustness_ros.nodes.runtime.base import LATCHED, BaseNode
from robustness_ros.nodes.runtime.status import Refusal, failure_status, make_status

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
        self._speed_limit = SpeedLimit(self)
        self._own = OwnLimits(Path(self.settings.state_file or default_state_file(self._smoother.full_name)))
        self._current: Values | None = None
        self._limits = ReceivedLimits()
        self._read_at = 0.0
        self._in_step_at = -math.inf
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
        own = self._own.values
        if self._trouble or own is None or self._current is None:
            raise Refusal(Status.FAILED, self._trouble)
        box = self._box(own)
        if cannot_move(own):
            remedy = "if an earlier limiter stopped it, restart it or set its limits again"
            raise Refusal(Status.FAILED, f"the own limits of {name} allow no motion; {remedy}")
        late = self._change() and time.monotonic() - self._in_step_at > _WRITE_TIME
        if late or not self._in_force:
            raise Refusal(Status.STALE, f"the limits are being sent to {name}")
        if takes_an_axis(own, box):
            return "the robot is stopped: the limits allow nothing along one of its axes"
        if brakes_too_hard(self._current, box):
            return "min_braking is more than the load takes"
        return self._speed_limit.warning

    @property
    def _in_force(self) -> bool:
        return self._in_force_for == self._smoother.epoch

    def _receive(self, limits: AccelerationLimits) -> None:
        self._limits.receive(limits)
        self._step()

    def _box(self, own: Values) -> DriveLimits:
        """Or a Refusal. A message that has no limits for turning alone gives only its general box."""
        limits = self._limits.require(self.settings)
        strength = self._limits.strength
        return fitted_box(own, limits, strength) if strength and limits.yaw_rate else limits.drive

    def _change(self) -> Values | None:
        """The values to send, if any."""
        own = self._own.values
        if own is None or self._current is None:
            return None
        try:
            box = self._box(own)
        except Refusal:
            box = None
        wanted = allowed(own, self._current, box, self.settings.min_braking)
        return wanted if not self._in_force or worth_sending(self._current, wanted, own) else None

    def _step(self) -> None:
        now = time.monotonic()
        change = self._change()
        self._smoother.expire()
        if not change:
            self._in_step_at = now
        self._tell_the_controller()
        due = now >= self._read_at or self._smoother.has_news or (change and not self._trouble)
        if due and not self._busy:
            self._speed_limit.look_for_listeners()
            self._busy = True
            self._read_at = now + _READ_PERIOD
            self.executor.create_task(self._synchronise)

    def _tell_the_controller(self) -> None:
        if self._own.values and self._current:
            self._speed_limit.hold_to(top_speed(self._current), top_speed(self._own.values))

    async def _synchronise(self) -> None:
        try:
            epoch = await self._smoother.require_active()
            found = await self._smoother.read()
            if found != self._current:
                self._in_force_for = None  # restarted or retuned, perhaps while it was not active
            self._own.note_found(found)
            self._current = found
            self._tell_the_controller()  # so that a limit that an earlier limiter left is lifted in its turn
            if wanted := self._change():
                self._own.note_writing(wanted)
                self._remember()
                await self._smoother.write(wanted)
                self._current = wanted
                self._own.note_written(wanted)
                self._remember()
                await self._smoother.require_active()
                self._in_force_for = epoch
                self._in_step_at = time.monotonic()
            self._trouble = ""
        except SmootherError as error:
            self._trouble = str(error)
            self._in_force_for = None
        finally:
            self._busy = False

    def _remember(self) -> None:
        """Without this, a restarted limiter would take its own lowered values for the robot's."""
        try:
            self._own.save()
        except OSError as error:
            self.get_logger().warning(f"cannot write state_file: {error}", once=True)
