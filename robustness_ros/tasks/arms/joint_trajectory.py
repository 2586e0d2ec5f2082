"""A motion of named joints."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import read_only, shown, store
from robustness_ros.scene.limits import MAX_MAGNITUDE
from robustness_ros.tasks.transport.trajectory import checked_times


@dataclass(frozen=True, eq=False, init=False)
class JointTrajectory:
    """N waypoints of J joints, in radians or metres. Derivatives are optional.

    Attributes:
        names: (J,) the joints, in any order.
        times: (N,) seconds, rising.
        positions: (N, J).
        velocities: (N, J) per second.
        accelerations: (N, J) per second squared. They need velocities.
    """

    names: tuple[str, ...]
    times: np.ndarray
    positions: np.ndarray
    velocities: np.ndarray | None
    accelerations: np.ndarray | None

    def __init__(
        self,
        names: Iterable[str],
        times: ArrayLike,
        positions: ArrayLike,
        velocities: ArrayLike | None = None,
        accelerations: ArrayLike | None = None,
    ) -> None:
        joints = checked_names(names)
        stamps = read_only(checked_times(times))
        if velocities is None and accelerations is not None:
            raise QueryError("Accelerations need velocities: ros2_control follows no spline without them.")

        def rows(values: ArrayLike, what: str) -> np.ndarray:
            array = joint_rows(values, joints, what)
            if len(array) != len(stamps):
                raise QueryError(f"There are {len(stamps)} times and {len(array)} {what}; give one for each.")
            return read_only(array)

        store(
            self,
            names=joints,
            times=stamps,
            positions=rows(positions, "positions"),
            velocities=None if velocities is None else rows(velocities, "velocities"),
            accelerations=None if accelerations is None else rows(accelerations, "accelerations"),
        )

    @property
    def duration(self) -> float:
        """Seconds from the first waypoint to the last."""
        return float(self.times[-1] - self.times[0])


def require_joint_trajectory(motion: JointTrajectory) -> None:
    if not isinstance(motion, JointTrajectory):
        raise QueryError(f"Expected a JointTrajectory, not {type(motion).__name__}.")


def checked_names(names: Iterable[str]) -> tuple[str, ...]:
    listed = () if isinstance(names, str) or not isinstance(names, Iterable) else tuple(names)
    if not listed or not all(isinstance(name, str) for name in listed):
        raise QueryError(f"Expected a list of one or more joints' names, not {shown(names)}.")
    for name in listed:
        if listed.count(name) > 1:
            raise QueryError(f"The joint {shown(name)} is named twice.")
    return tuple(map(str, listed))


def joint_rows(values: ArrayLike, names: tuple[str, ...], what: str) -> np.ndarray:
    """Finite (N, J) floats. For one joint, a flat list will do."""
    expected = f"Expected rows of {len(names)} numbers for the {what}, one for each joint"
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise QueryError(f"{expected}.") from None
    if array.ndim == 1 and len(names) == 1:
        array = array[:, None]
    if array.ndim != 2 or array.shape[1] != len(names):
        raise QueryError(f"{expected}, not an array of shape {array.shape}.")
    usable = np.abs(array) < MAX_MAGNITUDE
    if not usable.all():
        row, column = np.argwhere(~usable)[0]
        raise QueryError(
            f"Expected finite numbers for the {what}, but the joint {shown(names[column])} has "
            f"{array[row, column]:g} at waypoint {row}."
        )
    return array
