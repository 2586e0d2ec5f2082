"""From recorded poses to motions with derivatives, and the motion at the end of a chain of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.spatial.transform import Rotation, Slerp

from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks.recordings.noise import noise_of
from robustness_ros.tasks.recordings.smoothing import Fit, needs_smoothing, smooth
from robustness_ros.tasks.transport.trajectory import Trajectory

_CLOSEST = 0.004  # seconds between the samples of a recording that are used
_GAP = 5.0  # times the usual spacing, from which samples are missing
_SHORTEST_GAP = 0.25  # seconds
_TOO_NOISY = 2.0  # times the noise that is allowed


@dataclass(frozen=True)
class Rule:
    """How far to smooth.

    Attributes:
        allowed: m/s^2, the standard deviation that noise may leave in the load's acceleration.
        position_noise, angle_noise: of a sample, in metres and radians. None: judged from the samples.
    """

    allowed: float
    position_noise: float | None = None
    angle_noise: float | None = None


@dataclass(frozen=True)
class Smoothing:
    """What was done to one source.

    Attributes:
        position_noise, angle_noise: metres and radians, of its noisiest axis.
        window: the seconds over which it is usually smoothed; 0 if it is not.
        gaps: (G, 2) the times from which and until which samples are missing while it moves.
        is_too_noisy: whether even the widest window leaves more noise than is allowed.
    """

    source: str
    position_noise: float
    angle_noise: float
    window: float
    gaps: np.ndarray
    is_too_noisy: bool

    def later(self, seconds: float) -> "Smoothing":
        return replace(self, gaps=self.gaps + seconds)


class Signals(NamedTuple):
    """(N, C) recorded values, of which the (C,) `angles` turn a load that is `reach` metres away."""

    source: str
    times: np.ndarray
    values: np.ndarray
    angles: np.ndarray
    reach: float

    def noise(self, rule: Rule) -> np.ndarray:
        noise = noise_of(self.times, self.values)
        for which, stated in ((~self.angles, rule.position_noise), (self.angles, rule.angle_noise)):
            if stated is not None:
                noise[which] = stated
        return noise

    def allowed(self, rule: Rule) -> np.ndarray:
        return rule.allowed / np.where(self.angles, self.reach, 1.0)

    def are_noisy(self, rule: Rule) -> bool:
        return needs_smoothing(self.times, self.noise(rule), self.allowed(rule))

    def fit(self, rule: Rule) -> tuple[Fit, Smoothing]:
        if len(self.times) < 3:
            raise QueryError(
                f"{self.source} has {len(self.times)} samples; an acceleration needs three or more"
            )
        noise = self.noise(rule)
        allowed = self.allowed(rule)
        fit = smooth(self.times, self.values, noise, allowed)
        is_smoothed = needs_smoothing(self.times, noise, allowed)
        return fit, Smoothing(
            source=self.source,
            position_noise=float(noise[~self.angles].max(initial=0.0)),
            angle_noise=float(noise[self.angles].max(initial=0.0)),
            window=float(np.median(fit.windows, axis=0).max()) if is_smoothed else 0.0,
            gaps=self._gaps(),
            is_too_noisy=bool((np.median(fit.noise, axis=0) > _TOO_NOISY * allowed).any()),
        )

    def _gaps(self) -> np.ndarray:
        spans = np.diff(self.times)
        missing = spans > max(_GAP * np.median(spans), _SHORTEST_GAP)
        missing &= np.diff(self.values, axis=0).any(axis=1)
        return np.column_stack([self.times[:-1], self.times[1:]])[missing]


def usable_rows(times: np.ndarray) -> np.ndarray:
    """Closer samples add much work and little else: a jolt between them still shows in the next."""
    if len(times) < 2 or np.median(np.diff(times)) >= _CLOSEST or np.ptp(times) < 3 * _CLOSEST:
        return np.arange(len(times))
    return np.unique((times - times[0]) // _CLOSEST, return_index=True)[1]


def signals_of(source: str, poses: Trajectory, reach: float) -> Signals:
    """The positions, and the sum of all turns so far, whose rate is the angular velocity."""
    turns = Rotation.from_quat(poses.orientations.copy())
    swings = (turns[1:] * turns[:-1].inv()).as_rotvec() if len(poses.times) > 1 else np.zeros((0, 3))
    angles = np.cumsum(np.vstack([np.zeros(3), swings]), axis=0)
    return Signals(source, poses.times, np.hstack([poses.positions, angles]), np.arange(6) >= 3, reach)


def smoothed(source: str, poses: Trajectory, reach: float, rule: Rule) -> tuple[Trajectory, Smoothing]:
    """The motion behind recorded poses, with all its derivatives."""
    rows = usable_rows(poses.times)
    poses = Trajectory(poses.times[rows], poses.positions[rows], poses.orientations[rows])
    signals = signals_of(source, poses, reach)
    fit, smoothing = signals.fit(rule)
    corrections = Rotation.from_rotvec((fit.values - signals.values)[:, 3:])
    turns = corrections * Rotation.from_quat(poses.orientations.copy())
    rates = [*np.hsplit(fit.velocities, 2), *np.hsplit(fit.accelerations, 2)]
    return Trajectory(poses.times, fit.values[:, :3], turns.as_quat(), *rates), smoothing


def common_times(series: Sequence[np.ndarray]) -> np.ndarray:
    """Every time of any series, over the stretch that all of them cover."""
    times = np.unique(np.concatenate(series))
    times = times[(times >= max(own[0] for own in series)) & (times <= min(own[-1] for own in series))]
    if not len(times):
        raise QueryError("the parts of the motion have no time in common; are they stamped by one clock?")
    return times


def interpolated(times: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return make_interp_spline(times, values, 1)(wanted)


def chained(links: Sequence[Trajectory | Pose], times: np.ndarray) -> Trajectory:
    """The motion of the last frame, where each moves or rests in the one before.

    Derivatives are interpolated, and not poses: straight lines between poses would put a jolt at every sample.
    """
    last = reduce(_carried, (_states(link, times) for link in links))
    return Trajectory(times, last.positions, last.turns.as_quat(), *last[2:])


class _States(NamedTuple):
    positions: np.ndarray
    turns: Rotation
    velocities: np.ndarray
    spins: np.ndarray
    accelerations: np.ndarray
    swings: np.ndarray  # angular accelerations


def _states(link: Trajectory | Pose, times: np.ndarray) -> _States:
    if isinstance(link, Pose):
        turns = Rotation.from_quat(np.tile(link.orientation, (len(times), 1)))
        return _States(np.tile(link.position, (len(times), 1)), turns, *np.zeros((4, len(times), 3)))
    rates = link.velocities, link.angular_velocities, link.accelerations, link.angular_accelerations
    return _States(
        interpolated(link.times, link.positions, times),
        Slerp(link.times, Rotation.from_quat(link.orientations.copy()))(times),
        *(interpolated(link.times, np.asarray(rate), times) for rate in rates),
    )


def _carried(parent: _States, child: _States) -> _States:
    turned = parent.turns.apply
    offsets = turned(child.positions)
    own_velocities = turned(child.velocities)
    own_spins = turned(child.spins)
    sweeps = np.cross(parent.spins, offsets)
    tangential = np.cross(parent.swings, offsets)
    centripetal = np.cross(parent.spins, sweeps)
    coriolis = 2 * np.cross(parent.spins, own_velocities)
    return _States(
        positions=parent.positions + offsets,
        turns=parent.turns * child.turns,
        velocities=parent.velocities + sweeps + own_velocities,
        spins=parent.spins + own_spins,
        accelerations=parent.accelerations
        + tangential
        + centripetal
        + coriolis
        + turned(child.accelerations),
        swings=parent.swings + turned(child.swings) + np.cross(parent.spins, own_spins),
    )
