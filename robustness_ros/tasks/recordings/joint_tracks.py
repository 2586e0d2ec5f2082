"""From recorded positions of joints to the motion of the link that they move."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from robustness_ros.tasks.arms.arm import Arm, linkage_of
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory
from robustness_ros.tasks.recordings.tracks import (
    Rule,
    Signals,
    Smoothing,
    common_times,
    interpolated,
    usable_rows,
)
from robustness_ros.tasks.transport.trajectory import Trajectory

ARM_LENGTH = 1.0  # metres from a joint to the link: what a radian of it counts as
_OVERSHOOT = 0.02  # radians or metres by which a measured joint may pass its limit


class SmoothedJoints(NamedTuple):
    """The link's motion in the root's frame, and the joints' positions at the same times."""

    link: Trajectory
    joints: JointTrajectory
    smoothings: list[Smoothing]


def joint_signals(source: str, arm: Arm, recorded: JointTrajectory, reach: float) -> Signals:
    """A driver wraps a continuous joint's angle, and the motion does not jump there."""
    kinds = np.array([arm.mechanism.robot.joints[name].kind for name in recorded.names])
    values = np.where(kinds == "continuous", np.unwrap(recorded.positions, axis=0), recorded.positions)
    return Signals(source, recorded.times, values, kinds != "prismatic", ARM_LENGTH + reach)


def smoothed_joints(
    arm: Arm, parts: Mapping[str, JointTrajectory], reach: float, rule: Rule
) -> SmoothedJoints:
    """From the joints of one or more named sources, each with its own times."""
    fits = []
    smoothings = []
    for source, recorded in parts.items():
        rows = usable_rows(recorded.times)
        thinned = JointTrajectory(recorded.names, recorded.times[rows], recorded.positions[rows])
        fit, smoothing = joint_signals(source, arm, thinned, reach).fit(rule)
        fits.append((thinned.times, np.stack([fit.values, fit.velocities, fit.accelerations], axis=1)))
        smoothings.append(smoothing)
    times = common_times([own for own, _ in fits])
    states = np.concatenate([interpolated(own, state, times) for own, state in fits], axis=2)
    positions, velocities, accelerations = states.swapaxes(0, 1)

    names = tuple(name for recorded in parts.values() for name in recorded.names)
    linkage = linkage_of(arm, names, None)
    within = np.clip(positions, linkage.lower, linkage.upper)
    linkage.require_reachable(np.where(np.abs(positions - within) < _OVERSHOOT, within, positions))
    link = linkage.course(positions, velocities, accelerations).trajectory(times)
    return SmoothedJoints(link, JointTrajectory(names, times, within), smoothings)
