"""An arm on a path of its joints."""

import numpy as np

from robustness_ros.tasks.arms.joint_path import JointPath
from robustness_ros.tasks.arms.linkage import Linkage
from robustness_ros.tasks.transport.fastest import NO_CEILING
from robustness_ros.tasks.transport.free_base import turns_by
from robustness_ros.tasks.transport.path import Course

# A lean is found by damped least squares, in which the link's position counts far more than its orientation.
_POSITION_WEIGHT = 1e3  # radians that a metre counts as
_DAMPING = 0.05  # keeps a joint near a singular pose from racing
_STEPS = 6  # always as many, so that the result is a smooth function of the lean
_ON_PATH = 1e-4  # metres
_LEAST_AGILITY = 0.2  # of a slow joint against the quickest, in sharing out a lean


class JointedCarrier:
    """See `Carrier`. Each joint is a coordinate, and a drive of one dimension."""

    def __init__(
        self, linkage: Linkage, waypoints: np.ndarray, max_speeds: np.ndarray, max_accelerations: np.ndarray
    ) -> None:
        self._linkage = linkage
        self.max_speeds = max_speeds
        self.max_accelerations = max_accelerations
        self.lower = np.minimum(linkage.lower, waypoints.min(axis=0))
        self.upper = np.maximum(linkage.upper, waypoints.max(axis=0))
        self._path = JointPath(waypoints, self.lower, self.upper)

    def grid(self) -> np.ndarray:
        return self._path.grid()

    def planned(self, progress: np.ndarray) -> np.ndarray:
        positions, slopes, bends = self._path.at(progress[0])
        speeds, gains = progress[1:, :, None]
        return np.array([positions, slopes * speeds, slopes * gains + bends * speeds**2])

    def course(self, states: np.ndarray) -> Course:
        return self._linkage.course(*states)

    def drives(self, states: np.ndarray) -> np.ndarray:
        return states[1:, :, :, None]

    def leaning(self, coordinates: np.ndarray, leans: np.ndarray) -> np.ndarray | None:
        linkage = self._linkage
        given = linkage.poses(coordinates)
        targets = turns_by(leans) * given.turns
        limits = np.minimum(self.max_accelerations, NO_CEILING)
        agilities = np.maximum(limits / limits.max(), _LEAST_AGILITY) * linkage.may_lean
        weights = np.repeat([_POSITION_WEIGHT, 1.0], 3)
        changes = np.zeros_like(coordinates)
        reached = given
        for _ in range(_STEPS):
            shifts = reached.turns.apply(given.positions - reached.positions, inverse=True)
            errors = np.hstack([shifts, (reached.turns.inv() * targets).as_rotvec()]) * weights
            jacobians = weights[:, None] * reached.jacobians * agilities
            normal = jacobians.swapaxes(1, 2) @ jacobians + _DAMPING**2 * np.eye(len(agilities))
            changes += (
                agilities * np.linalg.solve(normal, jacobians.swapaxes(1, 2) @ errors[..., None])[..., 0]
            )
            reached = linkage.poses(coordinates + changes)
        if np.linalg.norm(reached.positions - given.positions, axis=1).max() > _ON_PATH:
            return None
        return changes @ linkage.following
