"""How much of its load's strength a motion of a base uses, by the rule in AccelerationLimits.msg."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from robustness_ros.msg import AccelerationLimits

STILL = np.zeros(3)  # a twist, or its rate of change

_NEXT_TO_NOTHING = 1e-12  # stands in for a limit of zero, by which nothing can be divided
_ALONG_FACET = 1e-6  # a smaller part of a normal is rounding, which must not meet a limit of zero
_BISECTIONS = 20


@dataclass(frozen=True, eq=False)
class Strength:
    """
    Attributes:
        rows: (H, 2) s^2/m. The share that an acceleration in the plane uses is its largest product with one.
        yaw_acceleration, yaw_rate: what the load takes of each alone, rad/s^2 and rad/s.
    """

    rows: np.ndarray
    yaw_acceleration: float
    yaw_rate: float

    @classmethod
    def of(cls, limits: AccelerationLimits) -> Strength:
        """What holds within the drive limits holds alone too, which serves where the message says no more."""
        normals = np.array([(normal.x, normal.y) for normal in limits.normals])
        normals[np.abs(normals) < _ALONG_FACET] = 0.0
        return cls(
            normals / np.maximum(limits.offsets, _NEXT_TO_NOTHING)[:, None],
            max(limits.yaw_acceleration, limits.drive.yaw, _NEXT_TO_NOTHING),
            max(limits.yaw_rate, limits.drive.yaw_rate, _NEXT_TO_NOTHING),
        )

    def usage(self, twists: np.ndarray, changes: np.ndarray) -> np.ndarray:
        """The share that each motion uses. Up to 1, the load stays put.

        Args:
            twists: (..., 3) the base's x, y and yaw velocity, in its own frame.
            changes: (..., 3) their rates of change.
        """
        yaw_rates = twists[..., 2]
        centripetal = yaw_rates[..., None] * twists[..., 1::-1] * (-1, 1)
        linear = ((changes[..., :2] + centripetal) @ self.rows.T).max(axis=-1, initial=0.0)
        return linear + np.abs(changes[..., 2]) / self.yaw_acceleration + (yaw_rates / self.yaw_rate) ** 2


def largest_share(holds: Callable[[float], bool]) -> float:
    """The largest number from 0 to 1 that holds, to within a millionth. All below one that holds must hold too."""
    if holds(1.0):
        return 1.0
    low = 0.0
    for step in 0.5 ** np.arange(1, _BISECTIONS + 1):
        if holds(low + step):
            low += step
    return float(low)
