"""The latest acceleration limits, and whether a base may drive by them."""

from __future__ import annotations

import math
import time

import numpy as np

from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.driving.settings import DrivingSettings
from robustness_ros.nodes.driving.strength import Strength
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.scene.checks import shown


class ReceivedLimits:
    """Silence is timed on the steady clock, by which the publisher repeats its limits.

    Attributes:
        strength: of the latest message, or None if that has no half-spaces.
    """

    def __init__(self) -> None:
        self.strength: Strength | None = None
        self._limits = AccelerationLimits()
        self._is_sound = True
        self._heard_at = -math.inf

    def receive(self, limits: AccelerationLimits) -> None:
        self._limits = limits
        self._heard_at = time.monotonic()
        self._is_sound = _is_sound(limits)
        self.strength = Strength.of(limits) if self._is_sound and limits.normals else None

    def require(self, settings: DrivingSettings) -> AccelerationLimits:
        """The limits, or a Refusal."""
        limits = self._limits
        if time.monotonic() - self._heard_at > settings.limits_timeout:
            raise Refusal(Status.STALE, "no acceleration limits within limits_timeout")
        if limits.status.code != Status.OK:
            raise Refusal(limits.status.code, limits.status.message)
        if limits.header.frame_id != settings.base_frame.lstrip("/"):
            frames = f"{shown(limits.header.frame_id)}, not base_frame {shown(settings.base_frame)}"
            raise Refusal(
                Status.FAILED, f"the limits are in frame {frames}; set msa_publisher's output_frame"
            )
        if not self._is_sound:
            raise Refusal(Status.FAILED, "the limits hold a negative or NaN value, or unequal lists")
        return limits


def _is_sound(limits: AccelerationLimits) -> bool:
    box = limits.drive
    values = [box.x, box.y, box.yaw, box.speed, box.yaw_rate, *limits.offsets]
    values += [limits.yaw_acceleration, limits.yaw_rate, limits.max_yaw_rate]
    normals = [(normal.x, normal.y) for normal in limits.normals]
    is_paired = len(normals) == len(limits.offsets)
    return is_paired and all(value >= 0 for value in values) and bool(np.isfinite(normals).all())
