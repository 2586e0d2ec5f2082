"""All the limits of a carrier, and how they change as it leans, with no new solve.

A load feels only gravity less the carrier's acceleration. So a change of gravity shifts the half-spaces exactly. The
other limits shrink by the share of the load's strength that the change can use up.
"""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass, replace

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.pose import angle_between
from robustness_ros.tasks.transport.drive import DriveLimits, YawLimits
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, AccelerationLimits


@dataclass(frozen=True, eq=False)
class Envelope:
    """Every limit has the safety factor applied.

    Attributes:
        linear: in the scene frame.
        yaw, box: about the base's z axis, and in its xy plane.
        gravity: m/s^2 in the scene frame.
        mount: the pose of the scene frame in the base's frame.
        speed: m/s, up to which `box` holds.
        reach: metres from the base's origin within which the load lies; 0 if there is no load.
    """

    linear: AccelerationLimits
    yaw: YawLimits
    box: DriveLimits
    gravity: Vector
    mount: Pose
    speed: float
    reach: float
    safety_factor: float

    def leaning(self, gravity: Vector, mount: Pose) -> Envelope | None:
        """The limits under another gravity and at another mount, or None if the load may fall there at rest."""
        if (gravity, mount) == (self.gravity, self.mount):
            return self
        up = tuple((-unit(np.array(gravity))).tolist())
        if not self.reach:
            return replace(self, linear=replace(self.linear, up=up), gravity=gravity, mount=mount)
        # A limit of zero is that of something round or wedged. Whether that stays put is for the verdict to say.
        positive = self.linear.b > 0
        shifts = self.safety_factor * self.linear.A @ np.subtract(gravity, self.gravity)
        offsets = np.minimum(self.linear.b + positive * shifts, self.safety_factor * ACCELERATION_CAP)
        room = float((offsets[positive] / self.linear.b[positive]).min(initial=1.0))
        if room <= 0:
            return None
        yaw, box = self._shrunk(room, mount, float(self.linear.b[positive].min(initial=math.inf)))
        linear = AccelerationLimits(self.linear.A, offsets, up)
        return replace(self, linear=linear, yaw=yaw, box=box, gravity=gravity, mount=mount)

    def _shrunk(self, room: float, mount: Pose, weakest: float) -> tuple[YawLimits, DriveLimits]:
        """To a share `room` of the load's strength, less what a new mount adds to each motion's load.

        Args:
            weakest: m/s^2, the least limit in any direction.
        """
        angle = angle_between(self.mount, mount)
        origin_shift = math.dist(self.mount.inverse().position, mount.inverse().position)
        # Metres: the m/s^2 that are added for each rad/s^2, and for each (rad/s)^2.
        lever = origin_shift + angle * self.reach
        square_lever = origin_shift + 2 * angle * self.reach

        def share(added: float) -> float:
            return room / (1 + added / weakest)

        yaw = self.yaw
        box = self.box
        linear = math.hypot(box.x, box.y) + self.speed * box.yaw_rate
        box_share = share(angle * linear + lever * box.yaw + square_lever * box.yaw_rate**2)
        return (
            YawLimits(
                acceleration=yaw.acceleration * share(lever * yaw.acceleration),
                rate=yaw.rate * math.sqrt(share(square_lever * yaw.rate**2)),
            ),
            DriveLimits(*(box_share * limit for limit in astuple(box))),
        )


def reach_of(analysis: Analysis, mount: Pose) -> float:
    """As `Envelope.reach`."""
    piles = [solved.pile for solved in analysis.piles]
    reaches = [(np.linalg.norm(mount.apply(pile.centers), axis=1) + pile.radii).max() for pile in piles]
    return float(max(reaches, default=0.0))
