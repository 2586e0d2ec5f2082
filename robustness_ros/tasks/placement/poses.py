"""A pose of the item with its outcome, and the forms in which a caller may give poses."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene import Pose


@dataclass(frozen=True)
class Placement:
    """A pose of the item in the scene frame, and the whole scene with the item there.

    Attributes:
        pose: the item's pose.
        collides: the item, or the clearance around it, reaches into something by more than the contact tolerance,
            or crosses a strap.
        stable: it does not collide, everything stands, and it overloads nothing. Otherwise both limits are 0.
        robustness: newtons, the weakest push straight into any exposed surface of any movable object.
        max_acceleration: m/s^2 that the carrier may have in every direction at right angles to gravity.
        reason: what collides, falls or is overloaded, if the pose is not stable; or that a plan had too little time
            for its limits.
        touching: the names of the objects that the item touches.
    """

    pose: Pose
    collides: bool
    stable: bool
    robustness: float = 0.0
    max_acceleration: float = 0.0
    reason: str = ""
    touching: tuple[str, ...] = ()

    @property
    def position(self) -> tuple[float, ...]:
        """The item's position, in metres."""
        return self.pose.position

    @property
    def orientation(self) -> tuple[float, ...]:
        """A quaternion x y z w."""
        return self.pose.orientation


def checked_poses(poses: Any) -> list[Pose]:
    """From one pose or many, in any of the forms that `check_placement` takes."""
    if isinstance(poses, str) or not isinstance(poses, Pose | Placement | Iterable):
        raise QueryError(f"Expected a pose or a list of poses, not {type(poses).__name__}.")
    values = list(poses) if isinstance(poses, Iterable) else [poses]
    if (single := _pose(values, "The pose")) is not None:
        return [single]
    found = []
    for number, value in enumerate(values):
        if (pose := _pose(value, f"Pose {number}")) is None:
            raise QueryError(
                f"Pose {number} must be a Pose, a (position, orientation) pair, 3 or 7 numbers, or a 4 by 4 matrix."
            )
        found.append(pose)
    return found


def _pose(value: Any, label: str) -> Pose | None:
    """None if the value does not have the form of one pose."""
    if isinstance(value, Pose | Placement):
        return value if isinstance(value, Pose) else value.pose
    try:
        parts = [np.array(part, dtype=float) for part in value]
    except (TypeError, ValueError):
        return None
    shapes = [part.shape for part in parts]
    try:
        if shapes == [(3,), (4,)]:
            return Pose(*parts)
        if shapes in ([()] * 3, [()] * 7):
            return Pose(*np.split(np.array(parts), [3] * (len(parts) > 3)))
        return Pose.from_matrix(parts) if shapes == [(4,)] * 4 else None
    except SceneError as error:
        raise QueryError(f"{label}: {error}.") from None
