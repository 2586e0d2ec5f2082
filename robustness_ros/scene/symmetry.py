"""The turns that leave a shape looking the same, and so cannot be told apart by a camera."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.mass import distribution
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Box, Cylinder, Shape, Sphere
from robustness_ros.scene.triangulation import triangulate

ANY_ANGLE = 0  # the order of an axis about which a shape is round

_SAME_SIDE = 0.001  # metres by which two sides of a box may differ, and count as equal
_MOST_TURNS = 120  # a declaration that makes more has axes that contradict each other
_SAME_TURN = 1e-6  # on one less the product of two quaternions
_LOOKS_ALIKE = 0.15  # the share of a shape's radius by which a declared turn may move its outline
_SAMPLED_ANGLES = 24  # about a round axis
_IDENTITY = np.array([[0.0, 0.0, 0.0, 1.0]])


@dataclass(frozen=True, eq=False)
class Symmetry:
    """In the object's own frame.

    Attributes:
        turns: (K, 4) quaternions x y z w.
        round_axes: 0 to 2 for x to z. After each of `turns`, any angle about these leaves the shape alike.
        pivot: (3,) metres, the point that all turns leave in place.
    """

    turns: np.ndarray
    round_axes: tuple[int, ...] = ()
    pivot: Vector = (0.0, 0.0, 0.0)

    def nearest(self, pose: Pose, reference: Pose) -> Pose:
        """Of the poses that look like `pose`, the one whose orientation is nearest to that of `reference`."""
        turn = Pose(orientation=self._turn_towards(pose.orientation, reference.orientation))
        if any(self.pivot):
            turn = Pose(self.pivot - turn.apply(self.pivot), turn.orientation)
        return pose @ turn

    def images(self, point: np.ndarray) -> np.ndarray:
        """(N, 3) where the turns take a point. Round axes are sampled."""
        points = Rotation.from_quat(self.turns).apply(point - self.pivot).reshape(-1, 3)
        for axis in self.round_axes:
            spins = _about(axis, _SAMPLED_ANGLES).as_matrix()
            points = (points @ spins.transpose(0, 2, 1)).reshape(-1, 3)
        return points + self.pivot

    def _turn_towards(self, own: Vector, wanted: Vector) -> np.ndarray:
        x, y, z, w = own
        whole = np.array([[w, z, -y, -x], [-z, w, x, -y], [y, -x, w, -z], [x, y, z, w]]) @ wanted
        if len(self.round_axes) > 1:
            return whole
        closeness = self.turns @ whole
        if not self.round_axes:
            return self.turns[np.abs(closeness).argmax()]
        # A turn, and the same followed by half a turn about the axis, span all angles about it.
        across = self.turns @ _HALF_TURN_AFTER[self.round_axes[0]]
        closeness_across = across @ whole
        best = np.hypot(closeness, closeness_across).argmax()
        turn = closeness[best] * self.turns[best] + closeness_across[best] * across[best]
        return turn if np.abs(turn).max() > _SAME_TURN else self.turns[best]


# By axis: a row of quaternions times this gives each one followed by half a turn about that axis of its own.
_HALF_TURN_AFTER = np.array(
    [
        [[0, 0, 0, -1], [0, 0, -1, 0], [0, 1, 0, 0], [1, 0, 0, 0]],
        [[0, 0, 1, 0], [0, 0, 0, -1], [-1, 0, 0, 0], [0, 1, 0, 0]],
        [[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]],
    ]
)
NO_SYMMETRY = Symmetry(_IDENTITY)
ABOUT_Z = Symmetry(_IDENTITY, (2,))


@lru_cache(maxsize=1024)
def symmetry_of(shape: Shape) -> Symmetry:
    """That of a box, a cylinder or a sphere. Other shapes have none unless it is declared."""
    if isinstance(shape, Box):
        return turns_between_boxes(shape.size, shape.size, _SAME_SIDE)
    if isinstance(shape, Cylinder):
        return Symmetry(_about(0, 2).as_quat(), (2,))
    return Symmetry(_IDENTITY, (0, 1, 2)) if isinstance(shape, Sphere) else NO_SYMMETRY


@lru_cache(maxsize=1024)
def keeping_axis(symmetry: Symmetry, axis: int) -> Symmetry:
    """Those of its turns that leave one axis pointing as it does."""
    keeps = Rotation.from_quat(symmetry.turns).as_matrix()[:, axis, axis] > 1 - _SAME_TURN
    return Symmetry(symmetry.turns[keeps], (axis,) if axis in symmetry.round_axes else (), symmetry.pivot)


def turns_between_boxes(size: Vector, other: Vector, tolerance: float) -> Symmetry:
    """The turns of its axes after which a box of one size has the other, to within so many metres."""
    quaternions, swaps = _turns_of_a_cube()
    fitting = np.abs(size @ swaps - other).max(axis=1) <= tolerance
    return Symmetry(quaternions[fitting]) if fitting.any() else NO_SYMMETRY


def declared_symmetry(shape: Shape, orders: Mapping[int, int]) -> Symmetry:
    """About axes through the shape's centroid, or a SceneError if the shape does not have it.

    Args:
        orders: by axis, how many orientations about it look alike, or `ANY_ANGLE`.
    """
    pivot = distribution(shape).center
    vertices = triangulate(shape)[0] - pivot
    for axis, order in orders.items():
        _require_alike(vertices, axis, order or _SAMPLED_ANGLES)
    round_axes = tuple(axis for axis, order in orders.items() if order == ANY_ANGLE)
    steps = [_about(axis, order)[1] for axis, order in orders.items() if order > 1]
    return Symmetry(_closure(steps), round_axes, tuple(pivot.tolist()))


def _require_alike(vertices: np.ndarray, axis: int, order: int) -> None:
    """By how far the shape reaches in the 26 directions of a cube's faces, edges and corners."""
    directions = np.array([way for way in itertools.product((-1, 0, 1), repeat=3) if any(way)])
    directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    reaches = [(vertices @ turn @ directions.T).max(axis=0) for turn in _about(axis, order).as_matrix()]
    change = float(np.ptp(reaches, axis=0).max())
    radius = np.linalg.norm(np.delete(vertices, axis, axis=1), axis=1).max()
    if change > _LOOKS_ALIKE * radius:
        raise SceneError(f"turning the shape about {'xyz'[axis]} moves its outline by {1000 * change:.3g} mm")


def _closure(steps: list[Rotation]) -> np.ndarray:
    """(K, 4) every turn that some steps add up to."""
    found = [_IDENTITY[0]]
    for known in found:
        for step in steps:
            turn = (Rotation.from_quat(known) * step).as_quat()
            if np.abs(np.array(found) @ turn).max() < 1 - _SAME_TURN:
                found.append(turn)
        if len(found) > _MOST_TURNS:
            raise SceneError("no shape has these symmetries together")
    return np.array(found)


def _about(axis: int, count: int) -> Rotation:
    """Evenly spaced turns, the first of which is none."""
    return Rotation.from_rotvec(np.outer(2 * math.pi * np.arange(count) / count, np.eye(3)[axis]))


@cache
def _turns_of_a_cube() -> tuple[np.ndarray, np.ndarray]:
    """(24, 4) quaternions, and (24, 3, 3) how each swaps the sides."""
    quaternions = _closure([_about(0, 4)[1], _about(2, 4)[1]])
    return quaternions, np.abs(Rotation.from_quat(quaternions).as_matrix()).round()
