"""The fastest timing of a path of poses that keeps the load."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.errors import SolverError
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import drive_excess
from robustness_ros.tasks.transport.cutting_planes import SLACK
from robustness_ros.tasks.transport.fastest import MAX_ROUNDS, Fastest
from robustness_ros.tasks.transport.free_base import FreeBase
from robustness_ros.tasks.transport.inertia import ORIGIN, checked_rate, require_carrier
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, checked_safety_factor
from robustness_ros.tasks.transport.options import checked_jerk, checked_tilt, positive
from robustness_ros.tasks.transport.path import Path
from robustness_ros.tasks.transport.poses import checked_poses, gravity_along
from robustness_ros.tasks.transport.shaping.search import shaped_passage
from robustness_ros.tasks.transport.timing import Timing, require_few_samples, spans_for
from robustness_ros.tasks.transport.toppra_solver import require_toppra
from robustness_ros.tasks.transport.trajectory import Trajectory, loads_along

_STRIDES = (5, 1)  # see `Fastest`
_SPARE = (
    2 * SLACK
)  # share of the load's limit that is left unused, for the path between the places that are tried
_NO_JERK = 1e-3  # m/s^3, as of a base that only turns
_MAX_STRETCHES = 4
_MAX_SPLITS = 8  # of a span between two samples
_ROUNDING = 1e-9  # share by which a sample may pass a limit of the base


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
    max_jerk: float | None = None,
    max_tilt: float = 0.0,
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
        max_jerk: m/s^3 of the base's origin, or None.
        max_tilt: radians by which the base may lean about its origin, away from the given orientations. It starts
            and ends as given. **A leaned path needs a new collision check.**

    Returns:
        The timed trajectory, with all its derivatives.
    """
    require_carrier(analysis, mount)
    speeds = [positive(max_speed, "max_speed"), positive(max_angular_speed, "max_angular_speed")]
    accelerations = [
        positive(max_acceleration, "max_acceleration"),
        positive(max_angular_acceleration, "max_angular_acceleration"),
    ]
    budget = checked_safety_factor(safety_factor)
    period = positive(period, "period")
    ramp = checked_rate(ramp, "ramp")
    jerk = checked_jerk(max_jerk)
    tilt = checked_tilt(max_tilt)
    points, quaternions = checked_poses(positions, orientations)
    base = FreeBase(Path(points, quaternions), np.array(speeds), np.array(accelerations))
    down = gravity_along(analysis, mount, Rotation.from_quat(quaternions), gravity)
    require_toppra()
    cargo = Cargo(analysis, mount, down, budget)
    fastest = Fastest(base, cargo, _SPARE, _STRIDES)
    level = _level(base, cargo, fastest, ramp, period)
    if jerk == math.inf and not tilt:
        return level
    level_jerk = _largest_jerk(level)
    # A ramp asks for a smooth motion, so the shaped one may not be rougher than the ramped one.
    bound = min(jerk, level_jerk) if ramp and level_jerk > _NO_JERK else jerk
    shaped = _shaped(base, cargo, fastest, bound, tilt, period)
    is_smooth = jerk == math.inf or (ramp and level_jerk <= jerk)
    return level if is_smooth and level.duration <= shaped.duration else shaped


def _shaped(
    base: FreeBase, cargo: Cargo, fastest: Fastest, max_jerk: float, max_tilt: float, period: float
) -> Trajectory:
    """The shaped passage, stretched a little if its samples need that. If they still fail, one with no lean."""
    passage = shaped_passage(base, cargo, fastest, max_jerk, max_tilt)
    for _ in range(_MAX_STRETCHES):
        trajectory, usage = _sampled(base, cargo, passage.spline.at, _divided(passage.times, period))
        if usage <= cargo.budget:
            return trajectory
        if math.isinf(usage):
            break
        passage = passage.stretched(math.sqrt(fastest.load_excess(usage)))
    if max_tilt:
        return _shaped(base, cargo, fastest, max_jerk, 0.0, period)
    raise SolverError("No timing within max_jerk passed the check of its samples.")


def _divided(times: np.ndarray, period: float) -> np.ndarray:
    """Times at most `period` apart. The given ones stay, since the acceleration has its corners there."""
    require_few_samples(times[-1], period)
    counts = np.append(0, np.cumsum(np.ceil(np.diff(times) / period)))
    return np.interp(np.arange(counts[-1] + 1), counts, times)


def _largest_jerk(trajectory: Trajectory) -> float:
    assert trajectory.accelerations is not None
    changes = np.linalg.norm(np.diff(trajectory.accelerations, axis=0), axis=1)
    return float((changes / np.diff(trajectory.times)).max())


def _level(base: FreeBase, cargo: Cargo, fastest: Fastest, ramp: float, period: float) -> Trajectory:
    """TOPP-RA's timing, stretched evenly until its samples pass."""
    squares = fastest.squares
    for _ in range(MAX_ROUNDS):
        timing = Timing(fastest.grid, squares, ramp)
        times = _ticks(timing.duration, period)
        if (excess := drive_excess(base, base.planned(timing.progress(times))).max()) > 1 + _ROUNDING:
            squares = squares / (excess * (1 + SLACK))
            continue
        trajectory, usage = _sampled(base, cargo, lambda at: base.planned(timing.progress(at)), times)  # noqa: B023
        if usage <= cargo.budget:
            return trajectory
        squares = squares / fastest.load_excess(usage)
    raise SolverError("No timing that TOPP-RA found passed the check of its samples.")


def _ticks(duration: float, period: float) -> np.ndarray:
    """Three or more even times from start to end, at most `period` apart."""
    return np.linspace(0, duration, spans_for(duration, period) + 1)


def _sampled(
    base: FreeBase, cargo: Cargo, states_at: Callable[[np.ndarray], np.ndarray], times: np.ndarray
) -> tuple[Trajectory, float]:
    """The motion at those times, and the share of what the load takes that it uses under `check_trajectory`.

    Between distant samples that check errs on the safe side. More samples there settle its doubt.
    """
    analysis = cargo.worlds[0]
    usage = math.inf
    for _ in range(_MAX_SPLITS):
        trajectory = base.course(states_at(times)).trajectory(times)
        earlier = usage
        margins = loads_along(analysis, trajectory, cargo.mount, cargo.gravity).margins(analysis)
        usage = 1 / margins.min()
        failing = margins * cargo.budget < 1
        if not failing.any() or usage == earlier:
            break
        times = np.union1d(times, ((times[:-1] + times[1:]) / 2)[failing[:-1] | failing[1:]])
    return trajectory, usage
