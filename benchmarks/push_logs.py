"""Reading the logs of robinzhoucmu/MLab_EXP (Apache-2.0), in which a robot pushes a triangular block with one finger.

A log has the number of pushes, and then for each: the block's pose before and after; a count, and that many lines of a
stamp and two force components; a count, and that many lines of a stamp and the finger's pose. A pose is a position in
millimetres, and a quaternion w x y z. The block's frame is at its right angle.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

CENTER = np.array([0.05, 0.05])  # metres: the block's centre of mass

_FROM_SENSOR = -np.array([[1, 1], [1, -1]]) / np.sqrt(
    2
)  # a reading to the force on the block, in the finger's axes
_APPROACH = 0.3  # share of a push's samples, before which the finger may not yet be pushing steadily


class Push(NamedTuple):
    """The mean line of action while the block slides, in its own frame."""

    point: np.ndarray  # (2,) metres
    direction: np.ndarray  # (2,)
    lever: float  # metres, about the centre of mass
    newtons: float


def read_pushes(log: Path) -> list[Push]:
    lines = iter(log.read_text().splitlines())
    pushes = []
    for _ in range(int(next(lines))):
        poses = _rows(lines, 2)
        forces = _rows(lines, int(next(lines)))
        finger = _rows(lines, int(next(lines)))
        pushes.append(_mean_push(poses, forces, finger))
    return pushes


def _rows(lines: Iterator[str], count: int) -> np.ndarray:
    return np.array([next(lines).split() for _ in range(count)], dtype=float)


def _mean_push(poses: np.ndarray, readings: np.ndarray, finger: np.ndarray) -> Push:
    """As the data's authors do, this takes the block to move evenly while the force is above its mean."""
    forces = (readings[:, 1:] - readings[0, 1:]) @ _FROM_SENSOR.T
    is_sliding = np.linalg.norm(forces, axis=1) >= np.linalg.norm(forces.mean(axis=0))
    is_sliding[: round(_APPROACH * len(forces))] = False
    stamps = readings[is_sliding, 0]
    tips = np.column_stack([np.interp(stamps, finger[:, 0], finger[:, axis]) for axis in (1, 2)]) / 1000
    forces = _turned(forces[is_sliding], np.interp(stamps, finger[:, 0], _yaws(finger[:, 4:])))

    end_yaws = _yaws(poses[:, 3:])
    end_centers = poses[:, :2] / 1000 + _turned(np.tile(CENTER, (2, 1)), end_yaws)
    arms = tips - np.linspace(*end_centers, len(forces))
    torque = np.mean(arms[:, 0] * forces[:, 1] - arms[:, 1] * forces[:, 0])
    force = _turned(forces, -np.linspace(*end_yaws, len(forces))).mean(axis=0)

    newtons = float(np.linalg.norm(force))
    direction = force / newtons
    lever = float(torque / newtons)
    return Push(CENTER + lever * np.array([direction[1], -direction[0]]), direction, lever, newtons)


def _yaws(quaternions: np.ndarray) -> np.ndarray:
    """(N,) radians, without jumps, from (N, 4) w x y z."""
    return np.unwrap(Rotation.from_quat(np.roll(quaternions, -1, axis=1)).as_euler("ZYX")[:, 0])


def _turned(vectors: np.ndarray, yaws: np.ndarray) -> np.ndarray:
    """(N, 2) each by its own angle."""
    turns = Rotation.from_rotvec(np.outer(yaws, [0, 0, 1]))
    return turns.apply(np.pad(vectors, ((0, 0), (0, 1))))[:, :2]
