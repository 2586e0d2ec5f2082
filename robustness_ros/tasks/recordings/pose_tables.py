"""A carrier's trajectory as a CSV file."""

import math
import re
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.recordings.columns import (
    METRES,
    PLAIN,
    RADIANS,
    Columns,
    Units,
    is_time,
    per_second,
)
from robustness_ros.tasks.recordings.table import read_table, table_bytes
from robustness_ros.tasks.transport.trajectory import Trajectory

_POSITION = ("x", "y", "z")
_QUATERNION = ("qx", "qy", "qz", "qw")
_ANGLES = ("roll", "pitch", "yaw")
_DERIVATIVES = {
    "velocities": (("vx", "vy", "vz"), per_second(METRES, 1)),
    "angular_velocities": (("wx", "wy", "wz"), per_second(RADIANS, 1)),
    "accelerations": (("ax", "ay", "az"), per_second(METRES, 2)),
    "angular_accelerations": (("alphax", "alphay", "alphaz"), per_second(RADIANS, 2)),
}
_RATES = tuple(name for names, _ in _DERIVATIVES.values() for name in names)
# The endings that tools give a message's fields, with everything but letters taken out.
_SPELLINGS = {
    r"(.*(position|translation)|pos|p|t)([xyz])": r"\3",
    r"(.*(orientation|rotation)|quat|quaternion)([xyzw])": r"q\3",
    r"theta|heading": "yaw",
}
_UNIT_LENGTH = 0.01  # by which a quaternion's length may differ from 1
_ABSURD_SPEED = 20.0  # m/s, at which a column with no unit is hardly in metres
_ABSURD_RATE = 15.0  # rad/s, likewise


class PoseTable(NamedTuple):
    """The trajectory's times count from `start`, the first row's. `columns` are those that were read."""

    trajectory: Trajectory
    start: float
    columns: list[str]
    warnings: list[str]


def read_poses(data: bytes, name: str) -> PoseTable:
    """A file's content as a trajectory. `name` is the file's, for errors."""
    columns = Columns(read_table(data, name, is_time), _meaning_of)
    known = [key for key in (*_POSITION, *_QUATERNION, *_ANGLES, *_RATES) if key in columns]
    if not set(known) - set(_RATES):
        raise QueryError(
            f"{name} has no column of a pose, such as x, y, z, yaw or qx, qy, qz, qw, among "
            f"{shown(columns.unknown)}. A table of joints needs the robot's URDF"
        )
    start, times = columns.times()
    warnings = columns.doubts_about_time(times) + _doubts_about_units(columns, times)
    if columns.unknown:
        warnings.append(f"{name}: these columns mean nothing, and are not read: {', '.join(columns.unknown)}")
    derivatives = {key: _rates(columns, *group) for key, group in _DERIVATIVES.items()}
    trajectory = Trajectory(
        times, _vectors(columns, _POSITION, METRES), _orientations(columns), **derivatives
    )
    return PoseTable(trajectory, start, known, warnings)


def pose_bytes(trajectory: Trajectory) -> bytes:
    """The content of a file for a trajectory that has all its derivatives."""
    rates = [getattr(trajectory, key) for key in _DERIVATIVES]
    numbers = np.column_stack([trajectory.times, trajectory.positions, trajectory.orientations, *rates])
    return table_bytes(["time", *_POSITION, *_QUATERNION, *_RATES], numbers)


def _meaning_of(name: str) -> str | None:
    letters = re.sub(r"[\W_]", "", name.lower())
    for pattern, meaning in _SPELLINGS.items():
        if match := re.fullmatch(pattern, letters):
            return match.expand(meaning)
    return letters if letters in (*_POSITION, *_QUATERNION, *_ANGLES, *_RATES) else None


def _vectors(columns: Columns, names: tuple[str, ...], units: Units) -> np.ndarray:
    """(N, 3) with zeros for a column that is left out."""
    zeros = np.zeros(len(columns.table.rows))
    return np.column_stack([columns.values(name, units) if name in columns else zeros for name in names])


def _rates(columns: Columns, names: tuple[str, ...], units: Units) -> np.ndarray | None:
    return _vectors(columns, names, units) if any(name in columns for name in names) else None


def _orientations(columns: Columns) -> np.ndarray:
    table = columns.table
    if not any(name in columns for name in _QUATERNION):
        return Rotation.from_euler("xyz", _vectors(columns, _ANGLES, RADIANS)).as_quat()
    if not all(name in columns for name in _QUATERNION) or any(name in columns for name in _ANGLES):
        raise QueryError(
            f"{table.name}: give all of qx, qy, qz and qw, or else roll, pitch and yaw, but not both"
        )
    quaternions = _vectors(columns, _QUATERNION, PLAIN)
    lengths = np.linalg.norm(quaternions, axis=1)
    if len(wrong := np.flatnonzero(np.abs(lengths - 1) > _UNIT_LENGTH)):
        raise table.fault(
            table.rows[wrong[0]], f"the quaternion has a length of {lengths[wrong[0]]:g}, not 1"
        )
    return quaternions


def _doubts_about_units(columns: Columns, times: np.ndarray) -> list[str]:
    """Warnings, or an error, for columns with no unit whose numbers look like millimetres or degrees."""
    doubts = []
    for name in (*_POSITION, *_ANGLES):
        if name not in columns or columns.has_unit(name) or len(times) < 2:
            continue
        heading = columns.heading(name)
        values = columns.values(name, PLAIN)
        is_angle = name in _ANGLES
        usual, likely = ("rad", "deg") if is_angle else ("m", "mm")
        words = (
            f"{columns.table.name}: the column {shown(heading)} does not look like {usual}. "
            f"Name its unit in the heading, as '{heading} ({usual})' or '{heading} ({likely})'"
        )
        steps = np.diff(np.unwrap(values) if is_angle else values)
        rates = np.abs(steps[steps != 0] / np.diff(times)[steps != 0])
        if len(rates) > 2 and np.median(rates) > (_ABSURD_RATE if is_angle else _ABSURD_SPEED):
            raise QueryError(words)
        if is_angle and np.abs(values).max() > 2 * math.pi:
            doubts.append(words)
    return doubts
