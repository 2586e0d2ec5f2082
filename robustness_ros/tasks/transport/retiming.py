"""The fastest timing of a path that keeps the load.

With s the place on the path, u its acceleration and x its squared speed, the load's terms are linear in u and x.
TOPP-RA solves against half-spaces; each timing is then tried on the pile, and what fails adds half-spaces.
"""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import dot, unit
from robustness_ros.errors import QueryError, SolverError
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.cutting_planes import SLACK, CuttingPlanes
from robustness_ros.tasks.transport.inertia import (
    ORIGIN,
    checked_rate,
    collapse_of,
    margins_of,
    require_carrier,
    terms_of,
)
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, checked_safety_factor
from robustness_ros.tasks.transport.path import Course, Path
from robustness_ros.tasks.transport.poses import checked_poses, gravity_along, gravity_change
from robustness_ros.tasks.transport.timing import Timing
from robustness_ros.tasks.transport.toppra_solver import fastest_squares, require_toppra
from robustness_ros.tasks.transport.trajectory import Trajectory, check_trajectory

_WITHIN = np.array([0.0, 0.5, 1.0])  # where in each stage the limits are imposed
_STRIDES = (49, 23, 11, 5, 1)  # early rounds try only every so-manieth of those places
_MAX_ROUNDS = 40
_MAX_SPLITS = 8  # of a span between two samples
_SPARE = 2 * SLACK  # share of the limit that is left unused, for the path between those places
_SIDES = 32  # of the polygon inside the base's own acceleration limit
_AT_ONCE = 1e-4  # a load that takes less than this share of a trial timing cannot be moved that way
_ROUNDING = 1e-9  # share by which a sample may pass a limit of the base
_NO_CEILING = 1e6  # (m/s)^2


def retime(
    analysis: Analysis,
    positions: ArrayLike,
    orientations: ArrayLike | None = None,
    mount: Pose = ORIGIN,
    *,
    max_speed: float = math.inf,
    max_angular_speed: float = math.inf,
    max_acceleration: float = ACCELERATION_CAP,
    max_angular_acceleration: float = ACCELERATION_CAP,
    safety_factor: float = 1.0,
    ramp: float = 0.0,
    period: float = 0.01,
    gravity: ArrayLike | None = None,
) -> Trajectory:
    """The fastest motion from rest to rest along cubic splines through the waypoints. Needs `toppra`.

    Every margin of the result under `check_trajectory` is at least 1 / `safety_factor`. With the graph method, the
    timing comes from the equilibrium method, and is then slowed until the graph method agrees too.

    Args:
        analysis: the load, with its method and margins.
        positions: (N, 3) waypoints of the base, in metres in a frame that stands still.
        orientations: (N, 4) quaternions x y z w at the waypoints, or None for a base that does not turn.
        mount: the pose of the scene frame in the base's frame. By default the two are the same.
        max_speed: the base's own limit on the length of its velocity, in m/s.
        max_angular_speed: the same for its angular velocity, in rad/s.
        max_acceleration: the same for its acceleration, in m/s^2.
        max_angular_acceleration: the same for its angular acceleration, in rad/s^2.
        safety_factor: from 0 to 1. It multiplies the loads that are allowed.
        ramp: seconds over which each jump of the acceleration along the path is spread. A jump rocks a load whose
            contacts are soft. It adds that much time, and on a curve a little more.
        period: the most seconds between two samples. They are closer where the acceleration changes fast.
        gravity: m/s^2, as in `check_trajectory`.

    Returns:
        The timed trajectory, with all its derivatives.
    """
    require_carrier(analysis, mount)
    speeds = _positive(max_speed, "max_speed"), _positive(max_angular_speed, "max_angular_speed")
    accelerations = (
        min(_positive(max_acceleration, "max_acceleration"), _NO_CEILING),
        min(_positive(max_angular_acceleration, "max_angular_acceleration"), _NO_CEILING),
    )
    budget = checked_safety_factor(safety_factor)
    period = _positive(period, "period")
    ramp = checked_rate(ramp, "ramp")
    points, quaternions = checked_poses(positions, orientations)
    path = Path(points, quaternions)
    down = gravity_along(analysis, mount, Rotation.from_quat(quaternions), gravity)
    require_toppra()
    if not analysis.stable:
        raise QueryError(f"No timing keeps this load. {analysis.verdict}")

    problem = _Problem(analysis, mount, path, down, budget * (1 - _SPARE))
    squares = problem.solve(speeds, accelerations)
    for _ in range(_MAX_ROUNDS):
        timing = Timing(path, problem.grid, squares, ramp)
        usage = math.inf
        times = timing.ticks(period)
        if (excess := _excess(timing.sampled(times), speeds, accelerations)) > 1 + _ROUNDING:
            squares = squares / (excess * (1 + SLACK))
            continue
        # Between distant samples the check errs on the safe side. More samples there settle its doubt.
        for _ in range(_MAX_SPLITS):
            trajectory = timing.sampled(times)
            earlier = usage
            margins = check_trajectory(analysis, trajectory, mount, down).margins
            usage = 1 / margins.min(initial=_NO_CEILING)
            failing = margins * budget < 1
            if not failing.any():
                return trajectory
            if usage == earlier:
                break
            times = np.union1d(times, ((times[:-1] + times[1:]) / 2)[failing[:-1] | failing[1:]])
        squares = problem.slowed(squares, usage)
    raise SolverError("No timing that TOPP-RA found passed the check of its samples.")


class _Problem:
    """A path on a grid of N stages, with three places in each."""

    def __init__(
        self, analysis: Analysis, mount: Pose, path: Path, gravity: np.ndarray, budget: float
    ) -> None:
        self._analysis = analysis
        self._mount = mount
        self._budget = budget
        self.grid = path.grid()
        self._leads = np.outer(np.diff(self.grid), _WITHIN).ravel()  # from the start of the stage
        self._course = course = path.at(np.repeat(self.grid[:-1], len(_WITHIN)) + self._leads)
        none = np.zeros_like(course.positions)
        self._by_u = terms_of(course.slopes[:, 0], course.slopes[:, 1], none)
        self._by_x = terms_of(course.bends[:, 0], course.bends[:, 1], course.slopes[:, 1])
        self._at_rest = terms_of(-gravity_change(analysis, mount, course.turns, gravity), none, none)
        margins = margins_of(analysis, self._at_rest, mount)
        if margins.min() * budget <= 1:
            raise self._refusal(self._at_rest, int(margins.argmin()), "cannot rest on the tilt of the path")
        self._tilt_usage = 1 / margins.min()

    def solve(self, speeds: tuple[float, float], accelerations: tuple[float, float]) -> np.ndarray:
        """(N + 1,) squared path speeds."""
        planes = CuttingPlanes(self._analysis, self._mount)
        ceilings = _ceilings(self._course, speeds)
        own = np.concatenate([_within(self._course, k, accelerations[k]) for k in range(2)], axis=1)
        level = 0
        for attempt in range(_MAX_ROUNDS):
            a, b, c = (terms @ planes.rows.T for terms in (self._by_u, self._by_x, self._at_rest))
            room = np.maximum(self._budget - c, SLACK * (self._budget - self._tilt_usage))
            rows = np.concatenate([own, np.stack([a, b, room], axis=2)], axis=1)
            rows[..., 0] += 2 * self._leads[:, None] * rows[..., 1]
            squares = fastest_squares(self.grid, rows.reshape(len(self.grid) - 1, -1, 3), ceilings)
            terms = self._terms(squares)
            tried = np.arange(attempt % _STRIDES[level], len(terms), _STRIDES[level])
            usages = planes.tighten(terms[tried], self._budget)
            if np.isinf(usages.max()):
                raise self._refusal(terms, int(tried[usages.argmax()]), "cannot take any acceleration")
            if usages.max() <= (1 + 2 * SLACK * _STRIDES[level]) * self._budget:
                if _STRIDES[level] == 1:
                    break
                level += 1
        margins = margins_of(self._analysis, terms, self._mount) if self._analysis.method == "graph" else None
        if margins is not None and margins.min() < _AT_ONCE:
            raise self._refusal(terms, int(margins.argmin()), "cannot take any acceleration")
        worst = planes.tighten(terms, self._budget).max() if len(tried) < len(terms) else usages.max()
        return self.slowed(squares, max(worst, 0.0 if margins is None else 1 / margins.min()))

    def slowed(self, squares: np.ndarray, usage: float) -> np.ndarray:
        """The same timing, stretched until its usage is within the budget. Usage is about convex in the stretch."""
        if usage <= self._budget:
            return squares
        return squares * (self._budget - self._tilt_usage) / (usage - self._tilt_usage)

    def _terms(self, squares: np.ndarray) -> np.ndarray:
        u = np.repeat(np.diff(squares) / (2 * np.diff(self.grid)), len(_WITHIN))
        x = np.repeat(squares[:-1], len(_WITHIN)) + 2 * self._leads * u
        return self._by_u * u[:, None] + self._by_x * x[:, None] + self._at_rest

    def _refusal(self, terms: np.ndarray, place: int, why: str) -> QueryError:
        collapse = collapse_of(self._analysis, terms[place], self._mount)
        where = (self._course.positions[place].round(3) + 0.0).tolist()
        return QueryError(f"No timing keeps this load. It {why} at {where}: {collapse.describe()}.")


def _within(course: Course, part: int, limit: float) -> np.ndarray:
    """(P, sides, 3) rows that keep the linear (0) or the angular (1) acceleration within a length."""
    slopes = course.slopes[:, part]
    bends = course.bends[:, part]
    ahead = dot(bends, unit(slopes))
    aside = np.linalg.norm(bends - ahead[:, None] * unit(slopes), axis=1)
    angles = np.pi * (np.arange(_SIDES // 2) + 0.5) / (_SIDES // 2)  # `aside` is never negative
    a = np.outer(np.linalg.norm(slopes, axis=1), np.cos(angles))
    b = np.outer(ahead, np.cos(angles)) + np.outer(aside, np.sin(angles))
    return np.stack([a, b, np.full_like(a, limit * np.cos(np.pi / _SIDES))], axis=2)


def _ceilings(course: Course, speeds: tuple[float, float]) -> np.ndarray:
    """(N + 1,) the squared path speeds that keep both stages at a grid point within the base's speeds."""
    inverses = (np.linalg.norm(course.slopes, axis=2) / speeds).reshape(-1, 2 * len(_WITHIN)).max(axis=1)
    inverses = (1 + SLACK / 10) * np.maximum(np.append(inverses, 0), np.append(0, inverses))
    return 1 / np.maximum(inverses**2, 1 / _NO_CEILING)


def _excess(trajectory: Trajectory, speeds: tuple[float, float], accelerations: tuple[float, float]) -> float:
    """The factor by which the squared path speed is too high for the base's own limits."""
    rates = trajectory.velocities, trajectory.angular_velocities
    changes = trajectory.accelerations, trajectory.angular_accelerations
    shares = np.linalg.norm(np.array([*rates, *changes]), axis=2).max(axis=1) / [*speeds, *accelerations]
    return float((shares ** [2, 2, 1, 1]).max())


def _positive(value: float, name: str) -> float:
    if not (isinstance(value, Real) and value > 0):
        raise QueryError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)
