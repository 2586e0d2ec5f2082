"""A series of poses of the base, and how gravity turns in its frame along them."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.queries import vectors
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.inertia import terms_of

_LEVEL = 1e-5  # radians of tilt that are the rounding of a planar plan's quaternions
_ZERO_LENGTH = 1e-6  # a shorter quaternion is one that nobody filled in


def checked_poses(positions: ArrayLike, orientations: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    """(N, 3) positions and (N, 4) unit quaternions. One orientation, or None, stands for all."""
    points = vectors(positions, "the positions")
    try:
        array = np.array((0, 0, 0, 1) if orientations is None else orientations, dtype=float)
    except (TypeError, ValueError):
        raise QueryError("Expected rows of four numbers, x y z w, for the orientations.") from None
    if array.shape == (4,):
        array = np.tile(array, (len(points), 1))
    if array.shape != (len(points), 4):
        raise QueryError(
            f"Expected a quaternion x y z w for each of the {len(points)} positions, "
            f"not an array of shape {array.shape}."
        )
    lengths = np.hypot.reduce(array, axis=1)
    usable = np.isfinite(lengths) & (lengths > _ZERO_LENGTH)
    if not usable.all():
        row = int(usable.argmin())
        raise QueryError(
            f"Orientation {row} is {array[row].tolist()}; no rotation is [0, 0, 0, 1] (x y z w)."
        )
    return points, array / lengths[:, None]


def gravity_along(analysis: Analysis, mount: Pose, turns: Rotation, given: ArrayLike | None) -> np.ndarray:
    """(3,) gravity in the frame of the poses; see `check_trajectory`."""
    if given is not None:
        return checked_gravity(analysis, given)
    if np.abs(turns.as_matrix()[:, :2, 2]).max() <= _LEVEL and (turns.as_matrix()[:, 2, 2] > 0).all():
        return turns[0].as_matrix() @ mount.rotation @ analysis.scene.gravity
    return checked_gravity(analysis, None)


def checked_gravity(analysis: Analysis, given: ArrayLike | None) -> np.ndarray:
    """(3,) as given, or else along -z and as strong as the scene's."""
    if given is None:
        return np.array([0.0, 0.0, -np.linalg.norm(analysis.scene.gravity)])
    rows = vectors(given, "gravity")
    if len(rows) != 1:
        raise QueryError("Gravity must be three numbers.")
    return rows[0]


def weight_terms(analysis: Analysis, mount: Pose) -> np.ndarray:
    """(12,) added to the terms that the base feels, these leave what comes on top of the scene's own weight."""
    none = np.zeros((1, 3))
    return terms_of((mount.rotation @ analysis.scene.gravity)[None], none, none)[0]


def resting_terms(turns: Rotation, gravity: np.ndarray) -> np.ndarray:
    """(N, 12) what a base feels that stands still in each pose: gravity, as an acceleration upward."""
    upward = -turns.apply(gravity, inverse=True)
    return terms_of(upward, np.zeros_like(upward), np.zeros_like(upward))
