"""Between geometry messages and arrays. Floats go out as Python's own: rclpy may abort on any other number."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs import msg
from numpy.typing import ArrayLike

from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose, Scene


def xyz(message: Any) -> tuple[float, float, float]:
    """A Point or a Vector3."""
    return message.x, message.y, message.z


def xyzw(message: msg.Quaternion) -> tuple[float, float, float, float]:
    return message.x, message.y, message.z, message.w


def array(messages: Iterable[Any]) -> np.ndarray:
    """Points or Vector3s as (N, 3)."""
    return np.array([xyz(message) for message in messages], dtype=float).reshape(-1, 3)


def points(rows: ArrayLike) -> list[msg.Point]:
    """From (..., 3)."""
    return [msg.Point(x=x, y=y, z=z) for x, y, z in _rows(rows)]


def vectors(rows: ArrayLike) -> list[msg.Vector3]:
    """From (..., 3)."""
    return [msg.Vector3(x=x, y=y, z=z) for x, y, z in _rows(rows)]


def point(values: ArrayLike) -> msg.Point:
    return points(values)[0]


def vector(values: ArrayLike) -> msg.Vector3:
    return vectors(values)[0]


def floats(values: ArrayLike) -> list[float]:
    return np.asarray(values, dtype=float).ravel().tolist()


def read_pose(message: msg.Pose) -> Pose:
    return Pose(xyz(message.position), xyzw(message.orientation))


def pose_message(pose: Pose) -> msg.Pose:
    x, y, z, w = pose.orientation
    return msg.Pose(position=point(pose.position), orientation=msg.Quaternion(x=x, y=y, z=z, w=w))


def transform_message(pose: Pose) -> msg.Transform:
    return msg.Transform(translation=vector(pose.position), rotation=pose_message(pose).orientation)


def up_of(scene: Scene) -> np.ndarray:
    """The unit vector against gravity."""
    return -np.array(scene.gravity) / np.linalg.norm(scene.gravity)


def nanoseconds(stamp: Time) -> int:
    """Of a Time or a Duration message."""
    return stamp.sec * 10**9 + stamp.nanosec


def _rows(rows: ArrayLike) -> list[list[float]]:
    return np.asarray(rows, dtype=float).reshape(-1, 3).tolist()


def read_region(corners: Sequence[msg.Point]) -> tuple[tuple[float, ...], ...] | None:
    """A request's lower and upper corner, or None for anywhere."""
    if len(corners) == 1:
        raise QueryError("region needs two corners, or none")
    return tuple(map(xyz, corners)) or None
