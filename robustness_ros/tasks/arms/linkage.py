"""From the joints that a trajectory names, in its order, to the motion of the link."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.arms.chain import Chain, Poses
from robustness_ros.tasks.arms.sources import unknown
from robustness_ros.tasks.arms.urdf import Limits, Mimic, Robot
from robustness_ros.tasks.transport.path import Course

_AT_LIMIT = 1e-4  # radians or metres by which a position may pass its limit: pi is often written 3.1416
_FOLLOWS = 0.01  # radians or metres by which a measured mimic joint may be off its rule


class Mechanism:
    """The chain from a robot's root to one link, and the joints that drive it."""

    def __init__(self, robot: Robot, link: str) -> None:
        joints = robot.joints_to(link)
        for joint in joints:
            if joint.kind == "floating":
                raise QueryError(
                    f"The joint {shown(joint.name)} is floating. Make it fixed or planar, or give its motion as `base`."
                )
        self.robot = robot
        self.link = link
        self.drives = {joint.name: robot.drive_of(joint.name) for joint in joints if joint.moves}
        self.leaders = list(dict.fromkeys(drive.leader for drive in self.drives.values()))
        self.chain = Chain(joints)

    def limits_of(self, name: str) -> Limits:
        """A joint's own limits, and those of the chain's joints that mimic it."""
        limits = self.robot.joints[name].limits
        for follower, drive in self.drives.items():
            if drive.leader == name and follower != name and drive.multiplier:
                limits = _shared(limits, self.robot.joints[follower].limits, drive)
        return limits


class Linkage:
    """A mechanism under J named joints. The chain's positions are `positions @ gearing + offsets`."""

    def __init__(
        self, mechanism: Mechanism, names: tuple[str, ...], held: Mapping[str, float] | None
    ) -> None:
        moving = mechanism.robot.moving_joints
        for name in names:
            if name not in moving:
                raise QueryError(unknown("moving joint", name, moving))
        self._mechanism = mechanism
        self.names = names
        self.limits = [mechanism.limits_of(name) for name in names]
        self.lower = np.array([limits.lower for limits in self.limits])
        self.upper = np.array([limits.upper for limits in self.limits])
        still = _held_positions(mechanism, names, held)
        self._gearing = np.zeros((len(names), len(mechanism.drives)))
        self._offsets = np.zeros(len(mechanism.drives))
        for column, drive in enumerate(mechanism.drives.values()):
            self._offsets[column] = drive.offset + drive.multiplier * still.get(drive.leader, 0.0)
            if drive.leader in names:
                self._gearing[names.index(drive.leader), column] = drive.multiplier
        for row, name in enumerate(names):
            if mechanism.robot.joints[name].mimic:  # Real grippers' limits contradict their mimic rules.
                self.lower[row] = -np.inf
                self.upper[row] = np.inf

    def course(self, positions: np.ndarray, slopes: np.ndarray, bends: np.ndarray) -> Course:
        """The link, from (N, J) positions and their first and second derivatives."""
        gearing = self._gearing
        return self._mechanism.chain.course(
            positions @ gearing + self._offsets, slopes @ gearing, bends @ gearing
        )

    def poses(self, positions: np.ndarray) -> Poses:
        """The link at (N, J) positions."""
        poses = self._mechanism.chain.poses(positions @ self._gearing + self._offsets)
        return replace(poses, jacobians=poses.jacobians @ self._gearing.T)

    @property
    def may_lean(self) -> np.ndarray:
        """(J,) which joints a lean may use. A base keeps its route, since most cannot drive sideways."""
        return np.array([not self._mechanism.robot.joints[name].of_base for name in self.names])

    @property
    def following(self) -> np.ndarray:
        """(J, J) from changes of the joints that lead, to those of all the named joints."""
        following = np.zeros((len(self.names), len(self.names)))
        for column, name in enumerate(self.names):
            drive = self._mechanism.robot.drive_of(name)
            if drive.leader in self.names:
                following[self.names.index(drive.leader), column] = drive.multiplier
        return following

    def require_reachable(self, positions: np.ndarray) -> None:
        """(N, J) waypoints must be within the limits, and obey the mimic rules of the chain."""
        outside = (positions < self.lower - _AT_LIMIT) | (positions > self.upper + _AT_LIMIT)
        if outside.any():
            row, column = np.argwhere(outside)[0]
            problem = _past_limits(self.names[column], positions[row, column], self.limits[column])
            raise QueryError(f"At waypoint {row}, {problem}.")
        implied = positions @ self._gearing + self._offsets
        for column, (name, drive) in enumerate(self._mechanism.drives.items()):
            if name in self.names:
                given = positions[:, self.names.index(name)]
                row = np.abs(given - implied[:, column]).argmax()
                if abs(given[row] - implied[row, column]) > _FOLLOWS:
                    raise QueryError(
                        f"At waypoint {row}, the joint {shown(name)} is at {given[row]:g}, but it mimics "
                        f"{shown(drive.leader)}, which puts it at {implied[row, column]:g}."
                    )


def _held_positions(
    mechanism: Mechanism, names: tuple[str, ...], held: Mapping[str, float] | None
) -> dict[str, float]:
    """Of the joints that move the link and are not named. Other entries are ignored, as `joint_states` has many."""
    if not (held is None or isinstance(held, Mapping)):
        raise QueryError(f"held must map joints' names to positions, not be a {type(held).__name__}.")
    held = held or {}
    needed = [name for name in mechanism.leaders if name not in names]
    if missing := [name for name in needed if name not in held]:
        raise QueryError(
            f"These joints move the link {shown(mechanism.link)} and have no position: {', '.join(missing)}. "
            "Add them to the trajectory, or give them in `held`."
        )
    for name in needed:
        value = held[name]
        limits = mechanism.limits_of(name)
        if not (isinstance(value, Real) and math.isfinite(value)):
            raise QueryError(
                f"The held joint {shown(name)} must be at a finite number, not at {shown(value)}."
            )
        if not limits.lower - _AT_LIMIT <= float(value) <= limits.upper + _AT_LIMIT:
            raise QueryError(f"Of the held joints, {_past_limits(name, float(value), limits)}.")
    return {name: float(held[name]) for name in needed}


def _past_limits(name: str, position: float, limits: Limits) -> str:
    return (
        f"the joint {shown(name)} is at {position:g}, past its limits of {limits.lower:g} to {limits.upper:g}"
    )


def _shared(leader: Limits, follower: Limits, drive: Mimic) -> Limits:
    """The leader's limits that keep both joints within their own."""
    ratio = abs(drive.multiplier)
    lower, upper = sorted((end - drive.offset) / drive.multiplier for end in (follower.lower, follower.upper))
    lower = max(lower, leader.lower)
    upper = min(upper, leader.upper)
    if (
        lower >= upper
    ):  # The follower's range contradicts its rule, which is common, and which MoveIt ignores.
        lower = leader.lower
        upper = leader.upper
    accelerations = [leader.acceleration, follower.acceleration and follower.acceleration / ratio]
    acceleration = min(filter(None, accelerations), default=None)
    return Limits(lower, upper, min(leader.velocity, follower.velocity / ratio), acceleration)
