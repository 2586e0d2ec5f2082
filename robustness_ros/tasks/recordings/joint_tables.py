"""A trajectory of joints as a CSV file: a column NAME for each, and optionally NAME.velocity and NAME.acceleration."""

import re
from typing import NamedTuple

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.tasks.arms.arm import Arm
from robustness_ros.tasks.arms.joint_trajectory import JointTrajectory
from robustness_ros.tasks.recordings.columns import METRES, RADIANS, Columns, is_time, per_second
from robustness_ros.tasks.recordings.table import read_table, table_bytes

_PARTS = ("position", "velocity", "acceleration")
_WITH_PART = re.compile(r"(.+)[._/ ](pos|position|vel|velocity|acc|accel|acceleration)", re.IGNORECASE)


class JointTable(NamedTuple):
    """The trajectory's times count from `start`, the first row's."""

    trajectory: JointTrajectory
    start: float
    warnings: list[str]


def read_joints(data: bytes, name: str, arm: Arm) -> JointTable:
    """A file's content as a trajectory, which must have every joint that moves the arm's link."""
    robot = arm.mechanism.robot
    joints = robot.moving_joints
    columns = Columns(read_table(data, name, is_time), lambda heading: _meaning_of(heading, joints))
    strangers = [f"These columns are no joints: {', '.join(columns.unknown)}."] if columns.unknown else []
    advice = " ".join([*strangers, f"The robot's joints are: {', '.join(joints)}"])
    if missing := [joint for joint in arm.joint_names if f"{joint}.position" not in columns]:
        raise QueryError(f"{name} has no column for {', '.join(missing)}. {advice}")
    names = [joint for joint in joints if f"{joint}.position" in columns]
    names.sort(key=lambda joint: columns.table.headings.index(columns.heading(f"{joint}.position")))

    def part(order: int) -> np.ndarray | None:
        meanings = [f"{joint}.{_PARTS[order]}" for joint in names]
        absent = [meaning for meaning in meanings if meaning not in columns]
        if len(absent) == len(meanings):
            return None
        if absent:
            raise QueryError(
                f"{name} has no column {absent[0]}; give the {_PARTS[order]} of every joint, or of none"
            )
        units = [METRES if robot.joints[joint].kind == "prismatic" else RADIANS for joint in names]
        values = [
            columns.values(meaning, per_second(unit, order))
            for meaning, unit in zip(meanings, units, strict=True)
        ]
        return np.column_stack(values)

    start, times = columns.times()
    warnings = columns.doubts_about_time(times) + ([f"{name}: {advice}"] if strangers else [])
    positions, velocities, accelerations = map(part, range(len(_PARTS)))
    return JointTable(
        JointTrajectory(names, times, np.asarray(positions), velocities, accelerations), start, warnings
    )


def joint_bytes(trajectory: JointTrajectory) -> bytes:
    """The content of a file for a trajectory that has both its derivatives."""
    rates = [f"{joint}.{part}" for part in _PARTS[1:] for joint in trajectory.names]
    numbers = [trajectory.times, trajectory.positions, trajectory.velocities, trajectory.accelerations]
    return table_bytes(["time", *trajectory.names, *rates], np.column_stack(list(map(np.asarray, numbers))))


def _meaning_of(heading: str, joints: list[str]) -> str | None:
    if joint := _joint_named(heading, joints):
        return f"{joint}.position"
    parted = _WITH_PART.fullmatch(heading)
    if parted and (joint := _joint_named(parted[1], joints)):
        return f"{joint}.{next(part for part in _PARTS if part.startswith(parted[2].lower()))}"
    return None


def _joint_named(text: str, joints: list[str]) -> str | None:
    """In any case, and with spaces for underscores, if only one joint fits."""
    if text in joints:
        return text
    alike = [joint for joint in joints if _folded(joint) == _folded(text)]
    return alike[0] if len(alike) == 1 else None


def _folded(text: str) -> str:
    return text.casefold().replace(" ", "_")
