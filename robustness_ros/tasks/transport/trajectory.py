"""Whether a load survives a motion of its carrier."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.analysis.queries import vectors
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.statics.least_load import least_load
from robustness_ros.tasks.transport.derivatives import rates_of
from robustness_ros.tasks.transport.inertia import (
    ORIGIN,
    collapse_of,
    margins_of,
    require_carrier,
    terms_of,
    unit_loads,
)
from robustness_ros.tasks.transport.poses import checked_poses, gravity_along, resting_terms, weight_terms

_SHORTEST_STEP = 1e-9  # seconds: the resolution of a ROS time
_DECIMALS = 7  # of m/s^2. Less is the rounding of a difference


@dataclass(frozen=True, eq=False, init=False)
class Trajectory:
    """The base's motion in a frame that stands still. Derivatives are in that frame too, and are optional.

    Attributes:
        times: (N,) seconds, rising.
        positions: (N, 3) metres.
        orientations: (N, 4) quaternions x y z w. Give None for a base that does not turn.
        velocities: (N, 3) m/s.
        angular_velocities: (N, 3) rad/s.
        accelerations: (N, 3) m/s^2.
        angular_accelerations: (N, 3) rad/s^2.
    """

    times: np.ndarray
    positions: np.ndarray
    orientations: np.ndarray
    velocities: np.ndarray | None
    angular_velocities: np.ndarray | None
    accelerations: np.ndarray | None
    angular_accelerations: np.ndarray | None

    def __init__(
        self,
        times: ArrayLike,
        positions: ArrayLike,
        orientations: ArrayLike | None = None,
        velocities: ArrayLike | None = None,
        angular_velocities: ArrayLike | None = None,
        accelerations: ArrayLike | None = None,
        angular_accelerations: ArrayLike | None = None,
    ) -> None:
        stamps = checked_times(times)
        arrays: dict[str, np.ndarray | None] = {"times": stamps}
        arrays["positions"], arrays["orientations"] = checked_poses(positions, orientations)
        for name, values in (
            ("velocities", velocities),
            ("angular_velocities", angular_velocities),
            ("accelerations", accelerations),
            ("angular_accelerations", angular_accelerations),
        ):
            arrays[name] = None if values is None else vectors(values, f"the {name}")
        for name, array in arrays.items():
            if array is not None:
                if len(array) != len(stamps):
                    raise QueryError(
                        f"There are {len(stamps)} times and {len(array)} {name}; give one for each."
                    )
                array.flags.writeable = False
            object.__setattr__(self, name, array)

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the last."""
        return float(self.times[-1] - self.times[0])


@dataclass(frozen=True, eq=False)
class TrajectoryCheck:
    """Whether the load stays put along a trajectory.

    Attributes:
        margins: (N,) the factor on each sample's load, from motion and from tilt, that the scene sustains. Below 1
            the sample fails, and at rest it is inf.
        first_failure: the index of the first sample that fails, or None.
        collapse: what gives way at that sample, in the scene frame, or None.
        stop_margins: (N,) the margins if the carrier stood still at each sample's tilt, as after an emergency stop.
    """

    margins: np.ndarray
    first_failure: int | None
    collapse: Collapse | None
    stop_margins: np.ndarray = field(default_factory=lambda: np.zeros(0))

    @property
    def safe(self) -> bool:
        """Whether no sample fails."""
        return self.first_failure is None

    @property
    def safe_to_stop(self) -> bool:
        """Whether the load can rest at every tilt of the motion. How hard a stop brakes is not known here."""
        return bool((self.stop_margins >= 1).all())


class SampledLoads:
    """What a motion of N samples adds to the load's weight.

    It is made from (V + 1, K, 12) terms at K instants: V readings of the motion, and then the same poses at rest.
    Each instant is reported under its owner, and every sample owns one or more.

    Attributes:
        terms: (M, 12) of all the readings in motion.
        samples: (M,) their owners.
    """

    def __init__(self, readings: np.ndarray, owners: np.ndarray, mount: Pose) -> None:
        self.terms = np.concatenate(readings[:-1])
        self.samples = np.tile(owners, len(readings) - 1)
        self._resting = readings[-1]
        self._owners = owners
        self._mount = mount

    def margins(self, analysis: Analysis) -> np.ndarray:
        """(N,) the least of each sample."""
        return _least(margins_of(analysis, self.terms, self._mount), self.samples)

    def stop_margins(self, analysis: Analysis) -> np.ndarray:
        """(N,) the same at rest."""
        return _least(margins_of(analysis, self._resting, self._mount), self._owners)

    def check(self, analysis: Analysis) -> TrajectoryCheck:
        return self.verdict(analysis, self.margins(analysis), self.stop_margins(analysis))

    def verdict(self, analysis: Analysis, margins: np.ndarray, stop_margins: np.ndarray) -> TrajectoryCheck:
        """For margins that may come from other worlds. What gives way is told of this one."""
        if (margins >= 1).all():
            return TrajectoryCheck(margins, None, None, stop_margins)
        first = int(np.argmin(margins >= 1))
        terms = self.terms[self.samples == first]
        collapse = collapse_of(
            analysis, terms[margins_of(analysis, terms, self._mount).argmin()], self._mount
        )
        return TrajectoryCheck(margins, first, replace(collapse, limit=float(margins[first])), stop_margins)


def _least(margins: np.ndarray, owners: np.ndarray) -> np.ndarray:
    least = np.full(owners.max() + 1, np.inf)
    np.minimum.at(least, owners, margins)
    return least


def check_trajectory(
    analysis: Analysis, trajectory: Trajectory, mount: Pose = ORIGIN, gravity: ArrayLike | None = None
) -> TrajectoryCheck:
    """Check every sample, and every change between samples that their derivatives do not explain.

    The motion may begin and end at speed: to check a start or a stop, include it.

    Args:
        analysis: the load, with its method and margins.
        trajectory: the base's motion.
        mount: the pose of the scene frame in the base's frame. By default the two are the same.
        gravity: m/s^2 in the trajectory's frame. By default it is along -z if the base ever tilts in that frame.
            Poses that are all level say nothing of the slope, so the scene's own gravity holds at the first one.

    Returns:
        Each sample's margin, the first failure, and what gives way there.
    """
    return loads_along(analysis, trajectory, mount, gravity).check(analysis)


def holds_along(analysis: Analysis, trajectory: Trajectory, mount: Pose) -> bool:
    """Whether `check_trajectory` would find the motion safe, for less work than its margins."""
    terms = np.unique(loads_along(analysis, trajectory, mount, None).terms.round(_DECIMALS), axis=0)
    if analysis.method != "elastic" or not analysis.stable:
        return bool((margins_of(analysis, terms, mount) >= 1).all())
    for solved in analysis.piles:
        basis = unit_loads(solved.pile, mount)
        if least_load(solved, len(terms), lambda rows: np.tensordot(terms[rows], basis, 1), 1.0).limit < 1:  # noqa: B023
            return False
    return True


def loads_along(
    analysis: Analysis, trajectory: Trajectory, mount: Pose, gravity: ArrayLike | None
) -> SampledLoads:
    require_carrier(analysis, mount)
    if not isinstance(trajectory, Trajectory):
        raise QueryError(f"Expected a Trajectory, not {type(trajectory).__name__}.")
    turns = turns_of(trajectory)
    down = gravity_along(analysis, mount, turns, gravity)
    moving = [terms_of(*felt.swapaxes(0, 1)) for felt in felt_along(trajectory, down)]
    readings = np.array([*moving, resting_terms(turns, down)]) + weight_terms(analysis, mount)
    return SampledLoads(readings, np.arange(len(trajectory.times)), mount)


def turns_of(trajectory: Trajectory) -> Rotation:
    return Rotation.from_quat(trajectory.orientations.copy())


def steps_of(trajectory: Trajectory) -> tuple[np.ndarray, np.ndarray]:
    """(N - 1, 3) displacements and rotation vectors, from each sample to the next."""
    turns = turns_of(trajectory)
    moves = np.diff(trajectory.positions, axis=0)
    return moves, (turns[1:] * turns[:-1].inv()).as_rotvec() if len(moves) else moves


def felt_along(trajectory: Trajectory, gravity: np.ndarray) -> np.ndarray:
    """(3, N, 3, 3) at each sample, just before it and just after it, in the base's own frame.

    Each holds the acceleration, with gravity as one upward, the angular acceleration and the angular velocity. The
    parts of a load can offset each other, so all three are taken at the same instant.
    """
    times = trajectory.times
    turns = turns_of(trajectory)
    moves, swings = steps_of(trajectory)
    linear = rates_of(times, moves, trajectory.velocities, trajectory.accelerations)
    angular = rates_of(times, swings, trajectory.angular_velocities, trajectory.angular_accelerations)

    def seen(frames: Rotation, vectors: np.ndarray) -> np.ndarray:
        return np.einsum("ni,nij->nj", vectors, frames.as_matrix())

    sampled = linear.accelerations - gravity, angular.accelerations, angular.velocities
    felt = np.stack([np.stack([seen(turns, part) for part in sampled], axis=1)] * 3)
    for side, (own, sign) in enumerate(((np.s_[1:], -1), (np.s_[:-1], 1))) if len(moves) else ():
        halfway = np.zeros((len(times), 3))
        spins = angular.velocities.copy()
        halfway[own] = sign * swings / 2
        spins[own] = swings / np.diff(times)[:, None]
        frames = Rotation.from_rotvec(halfway) * turns
        spins = seen(frames, spins) if linear.midway or angular.midway else seen(turns, angular.velocities)
        news = linear.unexplained[side] | angular.unexplained[side]
        implied = (
            seen(frames if linear.midway else turns, linear.implied[side] - gravity),
            seen(frames if angular.midway else turns, angular.implied[side]),
            spins,
        )
        felt[1 + side, news] = np.stack(implied, axis=1)[news]
    return felt


def checked_times(times: ArrayLike) -> np.ndarray:
    try:
        array = np.array(times, dtype=float)
    except (TypeError, ValueError):
        raise QueryError("Expected a list of seconds for the times.") from None
    if array.ndim != 1 or not len(array):
        raise QueryError(f"Expected a list of one or more times, not an array of shape {array.shape}.")
    if not np.isfinite(array).all():
        raise QueryError(f"Time {int(np.isfinite(array).argmin())} is not a finite number.")
    rises = np.diff(array) >= _SHORTEST_STEP / 2
    if not rises.all():
        late = int(rises.argmin()) + 1
        raise QueryError(
            f"Times must rise, but time {late} is {array[late]:g} s after {array[late - 1]:g} s."
        )
    return array
