"""A carrier that can take any pose."""

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.contact.vectors import cross, dot
from robustness_ros.tasks.transport.path import Course, Path


class FreeBase:
    """See `Carrier`. Its coordinates are the place on the path and the lean; its drives are linear and angular."""

    def __init__(self, path: Path, max_speeds: np.ndarray, max_accelerations: np.ndarray) -> None:
        self._path = path
        self.max_speeds = max_speeds
        self.max_accelerations = max_accelerations
        self.lower = np.full(4, -np.inf)
        self.upper = np.full(4, np.inf)

    def grid(self) -> np.ndarray:
        return self._path.grid()

    def planned(self, progress: np.ndarray) -> np.ndarray:
        return np.pad(progress[..., None], ((0, 0), (0, 0), (0, 3)))

    def course(self, states: np.ndarray) -> Course:
        course = self._path.at(states[0, :, 0])
        speeds, gains = states[1:, :, 0, None, None]
        velocities = course.slopes * speeds
        accelerations = course.slopes * gains + course.bends * speeds**2
        course = Course(course.positions, course.turns, velocities, accelerations)
        return _leaned(course, states[..., 1:]) if states[..., 1:].any() else course

    def drives(self, states: np.ndarray) -> np.ndarray:
        course = self.course(states)
        return np.array([course.slopes, course.bends])

    def leaning(self, coordinates: np.ndarray, leans: np.ndarray) -> np.ndarray:
        return np.pad(leans, ((0, 0), (1, 0)))


def turns_by(leans: np.ndarray) -> Rotation:
    """The rotations of (P, 3) Gibbs vectors."""
    return Rotation.from_quat(np.pad(leans, ((0, 0), (0, 1)), constant_values=1.0))


def _leaned(course: Course, states: np.ndarray) -> Course:
    """Turned about its origin by (3, P, 3) Gibbs vectors, with their two derivatives."""
    lean, rate, gain = states
    scale = 2 / (1 + dot(lean, lean))[:, None]
    spin = scale * (rate + cross(lean, rate))
    spin_gain = scale * (gain + cross(lean, gain) - dot(lean, rate)[:, None] * spin)
    turns = turns_by(lean) * course.turns
    spin, spin_gain = (turns.apply(vector, inverse=True) for vector in (spin, spin_gain))
    # The given rotation turns along with the lean, so it looks the same from the base. The path does not.
    from_given = turns.inv() * course.turns
    velocities = [from_given.apply(course.slopes[:, 0]), course.slopes[:, 1] + spin]
    angular = course.bends[:, 1] + spin_gain + cross(spin, course.slopes[:, 1])
    accelerations = [from_given.apply(course.bends[:, 0]), angular]
    return Course(course.positions, turns, np.stack(velocities, axis=1), np.stack(accelerations, axis=1))
