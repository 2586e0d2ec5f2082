"""Rigid transforms."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import Vector, read_only, store, vector

# A quaternion this near unit length is left alone, so that saving and reading it changes no digit.
_UNIT_LENGTH_TOLERANCE = 1e-12
# A quaternion shorter than this is rounding noise, and has no direction worth scaling up.
_ZERO_LENGTH = 1e-6
# How far R^T R may be from the identity: admits a rotation printed with three decimals.
_ORTHONORMAL_TOLERANCE = 5e-3


@dataclass(frozen=True, init=False)
class Pose:
    """Where a frame is in its parent. `a @ b` composes two poses, as it would their matrices.

    Attributes:
        position: x y z, in metres.
        orientation: a quaternion x y z w. It is scaled to unit length.
    """

    position: Vector
    orientation: Vector

    def __init__(self, position: ArrayLike = (0, 0, 0), orientation: ArrayLike = (0, 0, 0, 1)) -> None:
        quaternion = vector(orientation, "orientation", 4)
        length = math.hypot(*quaternion)
        if length < _ZERO_LENGTH:
            raise SceneError("orientation is a zero quaternion; no rotation is [0, 0, 0, 1] (x y z w)")
        if abs(length - 1) > _UNIT_LENGTH_TOLERANCE:
            quaternion = tuple(value / length for value in quaternion)
        store(self, position=vector(position, "position"), orientation=quaternion)

    @classmethod
    def from_rpy(cls, position: ArrayLike, rpy: ArrayLike) -> Pose:
        """Make a pose from roll, pitch and yaw, as in URDF.

        Args:
            position: x y z, in metres.
            rpy: radians about the parent's x, y and z, in that order.

        Returns:
            The pose.
        """
        return cls(position, Rotation.from_euler("xyz", vector(rpy, "rpy")).as_quat())

    @classmethod
    def from_matrix(cls, matrix: ArrayLike) -> Pose:
        """Make a pose from a homogeneous transform.

        Args:
            matrix: (4, 4), with its translation in metres. It must neither scale nor mirror.

        Returns:
            The pose.
        """
        array = np.array(matrix, dtype=float)
        if array.shape != (4, 4) or not np.isfinite(array).all():
            raise SceneError("a pose matrix must be 4 by 4 finite numbers")
        rotation = array[:3, :3]
        error = np.abs(rotation.T @ rotation - np.eye(3)).max()
        if error > _ORTHONORMAL_TOLERANCE or np.linalg.det(rotation) < 0:
            raise SceneError("a pose matrix must not scale, shear or mirror")
        return cls(array[:3, 3], Rotation.from_matrix(rotation).as_quat())

    @cached_property
    def rotation(self) -> np.ndarray:
        """(3, 3), read-only. Its columns are this frame's axes in the parent."""
        x, y, z, w = self.orientation
        rows = (
            (w * w + x * x - y * y - z * z, 2 * (x * y - z * w), 2 * (x * z + y * w)),
            (2 * (x * y + z * w), w * w - x * x + y * y - z * z, 2 * (y * z - x * w)),
            (2 * (x * z - y * w), 2 * (y * z + x * w), w * w - x * x - y * y + z * z),
        )
        return read_only(np.array(rows))

    @property
    def matrix(self) -> np.ndarray:
        """(4, 4), from this frame to the parent."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = self.rotation, self.position
        return matrix

    def apply(self, points: ArrayLike) -> np.ndarray:
        """Transform points from this frame to its parent.

        Args:
            points: (..., 3) metres, in this frame.

        Returns:
            (..., 3) metres, in the parent.
        """
        return np.asarray(points, dtype=float) @ self.rotation.T + self.position

    def inverse(self) -> Pose:
        """Invert the transform.

        Returns:
            The parent's pose in this frame.
        """
        x, y, z, w = self.orientation
        return Pose(-(self.rotation.T @ self.position), (-x, -y, -z, w))

    def __matmul__(self, child: Pose) -> Pose:
        """The pose, in the parent, of a frame that is at `child` in this one."""
        if not isinstance(child, Pose):
            return NotImplemented
        x, y, z, w = self.orientation
        product = np.array([[w, -z, y, x], [z, w, -x, y], [-y, x, w, z], [-x, -y, -z, w]])
        return Pose(self.apply(child.position), product @ child.orientation)

    def __reduce__(self) -> tuple:
        return Pose, (self.position, self.orientation)


def angle_between(first: Pose, second: Pose) -> float:
    """Radians by which two orientations differ, from 0 to pi."""
    opposite = [-value for value in second.orientation]
    chord = min(math.dist(first.orientation, second.orientation), math.dist(first.orientation, opposite))
    return 4 * math.asin(chord / 2)


def displaced(pose: Pose, pivot: np.ndarray, shift: Iterable[float], turn: Iterable[float]) -> Pose:
    """After a shift, and a rotation vector about a point of the object's own frame."""
    angle = math.hypot(*turn)
    (x, y, z), w = (value * math.sin(angle / 2) / (angle or 1.0) for value in turn), math.cos(angle / 2)
    product = np.array([[w, -z, y, x], [z, w, -x, y], [-y, x, w, z], [-x, -y, -z, w]]) @ pose.orientation
    moved = Pose([a + b for a, b in zip(pose.position, shift, strict=True)], product.tolist())
    if pivot.any():
        return Pose(moved.position + (pose.rotation - moved.rotation) @ pivot, moved.orientation)
    return moved
