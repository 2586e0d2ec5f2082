"""A smooth path of the base through waypoints, with no timing yet."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, make_interp_spline
from scipy.spatial.transform import Rotation, RotationSpline, Slerp

from robustness_ros.errors import QueryError
from robustness_ros.tasks.transport.inertia import terms_of
from robustness_ros.tasks.transport.poses import resting_terms
from robustness_ros.tasks.transport.trajectory import Trajectory

_ARM = 0.3  # metres of path that a radian of turning counts as
_SAME_POSE = 1e-9  # metres of path within which a waypoint repeats the one before
_UNEVEN = 3.0  # times its neighbour's length, past which a span is halved
_STAGES = 300  # of the grid, at least
_STAGES_A_SPAN = 2  # between two waypoints, at least
_END_HALVINGS = 8  # of the first and the last stage, so that a short run-up on a long path is resolved


@dataclass(frozen=True)
class Course:
    """The path at N places s. Derivatives are by s, in the base's own frame: (N, 2, 3), linear then angular."""

    positions: np.ndarray  # (N, 3)
    turns: Rotation
    slopes: np.ndarray
    bends: np.ndarray

    @property
    def linear_accelerations(self) -> np.ndarray:
        """(N, 3) in the frame that stands still, where s is the time."""
        return self.turns.apply(self.bends[:, 0])

    def readings(self, gravity: np.ndarray) -> np.ndarray:
        """(2, N, 12) the terms that the base feels where s is the time, and those that it would feel at rest."""
        resting = resting_terms(self.turns, gravity)
        return np.array([resting + terms_of(self.bends[:, 0], self.bends[:, 1], self.slopes[:, 1]), resting])

    def trajectory(self, times: np.ndarray) -> Trajectory:
        """Where s is the time."""
        local = np.concatenate([self.slopes, self.bends], axis=1)
        derivatives = np.einsum("nij,nkj->kni", self.turns.as_matrix(), local)
        return Trajectory(times, self.positions, self.turns.as_quat(), *derivatives)


class Path:
    """Cubic splines of position and orientation. The parameter s is roughly the length in metres."""

    def __init__(self, positions: np.ndarray, orientations: np.ndarray) -> None:
        require_waypoints(len(positions))
        turns = Rotation.from_quat(orientations)
        angles = (turns[1:] * turns[:-1].inv()).magnitude()
        steps = np.hypot(np.linalg.norm(np.diff(positions, axis=0), axis=1), _ARM * angles)
        kept, given = places_of(steps)
        self._knots = graded(given)
        self._positions = CubicSpline(self._knots, make_interp_spline(given, positions[kept], 1)(self._knots))
        self._turns = RotationSpline(self._knots, Slerp(given, turns[kept])(self._knots))

    def at(self, places: np.ndarray) -> Course:
        turns = self._turns(places)
        slopes, bends = (
            np.stack(
                [turns.apply(self._positions(places, order), inverse=True), self._turns(places, order)], 1
            )
            for order in (1, 2)
        )
        return Course(self._positions(places), turns, slopes, bends)

    def grid(self) -> np.ndarray:
        return grid_through(self._knots)


def require_waypoints(count: int) -> None:
    if count < 2:
        raise QueryError(f"A path needs two or more waypoints, not {count}.")


def places_of(steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the lengths between waypoints: which of those are no repeats, and their places on the path."""
    kept = np.flatnonzero(np.append(True, steps > _SAME_POSE))
    if len(kept) < 2:
        raise QueryError("The path goes nowhere: all its waypoints are the same pose.")
    return kept, np.append(0.0, np.cumsum(steps))[kept]


def grid_through(knots: np.ndarray, wanted: np.ndarray | float = 0.0) -> np.ndarray:
    """Rising places from end to end, with every knot among them, and at least the `wanted` stages in each span."""
    counts = np.ceil(np.maximum(_STAGES * np.diff(knots) / knots[-1], np.maximum(wanted, _STAGES_A_SPAN)))
    stages = np.append(0, np.cumsum(counts))
    ends = 0.5 ** np.arange(1, _END_HALVINGS + 1)
    steps = np.unique(np.concatenate([np.arange(stages[-1] + 1), ends, stages[-1] - ends]))
    return np.interp(steps, stages, knots)


def graded(knots: np.ndarray) -> np.ndarray:
    """The knots, and more in each span that dwarfs its neighbour: a spline would swing far out of that span."""
    while True:
        spans = np.diff(knots)
        long = spans > _UNEVEN * np.minimum(np.append(np.inf, spans[:-1]), np.append(spans[1:], np.inf))
        if not long.any():
            return knots
        knots = np.union1d(knots, (knots[:-1] + spans / 2)[long])
