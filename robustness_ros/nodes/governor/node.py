"""`velocity_governor`: passes velocity commands on to a base, no faster than its load allows.

It is a process of its own and solves nothing, so it keeps its `control_rate`, and delays a command by at most one
period. It does not make up for a late step, as that would jerk the base. Under simulated time, `/clock` must tick at
half of `control_rate` or more, or the base speeds up and brakes more gently than it may.

A command that is zero or has a NaN is a stop, and so is none for `command_timeout`. A stop goes by the last valid
limits and `min_braking`. Without the base's own limits, that is a share of 2.5 m/s^2 and 3.2 rad/s^2. `onset_time`
makes a start or a stop longer by half of itself. On Ctrl-C it brakes for up to 3 s.
"""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.driving.received_limits import ReceivedLimits
from robustness_ros.nodes.driving.strength import STILL, Strength
from robustness_ros.nodes.governor.commands import Commands
from robustness_ros.nodes.governor.settings import GovernorSettings
from robustness_ros.nodes.governor.steps import Stepper, least_braking
from robustness_ros.nodes.runtime.base import BaseNode, set_rate
from robustness_ros.nodes.runtime.polling import PolledSubscription
from robustness_ros.nodes.runtime.status import Refusal, failure_status, make_status

_LAST_BRAKING = 3.0  # seconds for which it brakes before it exits; launch kills a node after 5


class VelocityGovernor(BaseNode[GovernorSettings]):
    """It takes the base to have the velocity that it last sent. It solves nothing, and so is never busy."""

    def __init__(self, **options: Any) -> None:
        super().__init__("velocity_governor", GovernorSettings, **options)
        self._commands = Commands(self, self.settings.enable_stamped_cmd_vel)
        self._subscription = PolledSubscription(
            self, AccelerationLimits, "acceleration_limits", 1, latched=True
        )
        self._limits = ReceivedLimits()
        self._strength: Strength | None = None  # of the last valid limits
        self._stepper = Stepper()
        self._stepped_at = self.get_clock().now().nanoseconds
        self._timer = self.every(1 / self.settings.control_rate, self._govern)

    def health(self) -> tuple[Status, dict[str, object]]:
        facts: dict[str, object] = dict(zip(("x", "y", "yaw"), self._stepper.twist.tolist(), strict=True))
        try:
            self._commands.require_same_type()
            warning = self._warning(self._require_strength())
            return make_status(Status.OK, self._commands.fault or warning), facts
        except Refusal as refusal:
            return failure_status(refusal), facts

    def farewell(self) -> None:
        period = 1 / self.settings.control_rate
        deadline = time.monotonic() + _LAST_BRAKING
        while self._stepper.twist.any() and time.monotonic() < deadline:
            time.sleep(period)
            self._step(STILL, period)
            self._send(self.get_clock().now().nanoseconds)

    def _govern(self) -> None:
        settings = self.settings
        set_rate(self._timer, settings.control_rate)
        for limits in self._subscription.take():
            self._limits.receive(limits)
        now = self.get_clock().now().nanoseconds
        elapsed = (now - self._stepped_at) / 1e9
        self._stepped_at = now
        command = self._commands.latest(now, settings)
        if command is None and not self._stepper.twist.any():
            self._stepper = Stepper()
            return  # in silence, so that a multiplexer after this node can let others drive
        try:
            self._strength = self._require_strength()
        except Refusal:
            command = None
        self._step(STILL if command is None else command, elapsed)
        self._send(now)

    def _step(self, command: np.ndarray, elapsed: float) -> None:
        if self._strength is not None and elapsed > 0:
            self._stepper.step(command, self._strength, elapsed, self.settings)

    def _send(self, now: int) -> None:
        self._commands.send(self._stepper.twist, now, self.settings.base_frame.lstrip("/"))

    def _require_strength(self) -> Strength:
        self._limits.require(self.settings)
        if self._limits.strength is None:
            raise Refusal(Status.FAILED, "the limits have no half-spaces")
        return self._limits.strength

    def _warning(self, strength: Strength) -> str:
        braking = least_braking(self.settings)[0] * np.array([[1.0, 0, 0], [-1.0, 0, 0]])
        return "min_braking is more than the load takes" if strength.usage(STILL, braking).max() > 1 else ""
