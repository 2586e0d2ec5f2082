"""Settles one pile: finds the gaps, closes those that carry load, and repeats until the poses stop changing."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.tasks.settling import columns as c
from robustness_ros.tasks.settling import supports
from robustness_ros.tasks.settling import tolerances as t
from robustness_ros.tasks.settling.gaps import find_gaps
from robustness_ros.tasks.settling.program import nearest_motion
from robustness_ros.tasks.settling.shapes import Shapes

_MAX_STEPS = 12
_MAX_ROUNDS = 6  # of setting bodies aside. After these, the whole pile stays as it is
_HOPELESS = 2.0  # reaches. After so long a step, no later one comes back within the noise
_AROUND = 2**0.5  # times the friction, with which a pyramid lies around the cone
_GAPS_A_PAIR = 64  # room to start with
_AMONG_THE_WORST = 0.7  # share of the worst excess, from which a body is set aside in the same round
_LEAST_NOISE = 1e-3  # share of the reach, for a body with noise in only its position or only its angle


@dataclass(frozen=True)
class Measured:
    """A scene as measured, in upright axes, whose z is against gravity."""

    shapes: Shapes
    frames: np.ndarray  # (P, 12) the axes and the middle of each piece
    bodies: np.ndarray  # (N, 11), as in columns.py
    tolerance: float  # metres


@dataclass(frozen=True)
class SettledPile:
    """`motions` (S, 6) are by member. `refused` has, by body, the motion that rest would take; None if none does."""

    motions: np.ndarray
    refused: dict[int, np.ndarray | None]


def settle_pile(
    measured: Measured, members: np.ndarray, pairs: np.ndarray, frictions: np.ndarray
) -> SettledPile:
    """Bodies that are further from rest than their noise explains stay as they are, and the others settle without them.

    Args:
        members: (S,) the pile's bodies, with neighbours close together.
        pairs, frictions: (Q, 2) the pieces that may touch, and (Q,) their friction coefficients.
    """
    motions, refused = np.zeros((len(members), 6)), {}
    left = np.arange(len(members))
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        own = measured.bodies[members[left]]
        descent = _Descent(measured, members[left], pairs, frictions)
        found, held = descent.run()
        sizes = np.hypot.reduce(found.reshape(-1, 2, 3), axis=2)
        sizes[:, 1] *= own[:, c.RADIUS]
        allowed = t.MOST_DEVIATIONS * own[:, c.POSITION_NOISE : c.ANGLE_NOISE + 1]
        allowed[:, 1] *= own[:, c.RADIUS]
        excess = np.where(
            held, (sizes / np.maximum(allowed, t.UNMOVED * measured.tolerance)).max(axis=1), np.inf
        )
        excess[np.isnan(excess)] = np.inf
        if excess.max() <= 1:
            motions[left] = found if sizes.max() > t.UNMOVED * measured.tolerance else 0.0
            break
        out = (excess > 1) & (
            excess >= _AMONG_THE_WORST * excess.max() if rounds_left > _MAX_ROUNDS // 2 else True
        )
        for k in np.flatnonzero(out):
            refused[int(members[left[k]])] = found[k] if np.isfinite(excess[k]) else None
        owners, left = measured.shapes.pieces[pairs, c.OWNER], left[~out]
        if not len(left) or descent.is_flush:  # Faces that are all flush were drawn, and not measured.
            break
        kept = ~np.isin(owners, list(refused)).any(axis=1)
        pairs, frictions = pairs[kept], frictions[kept]
    return SettledPile(motions, refused)


class _Descent:
    """The steps of one pile toward rest."""

    def __init__(
        self, measured: Measured, members: np.ndarray, pairs: np.ndarray, frictions: np.ndarray
    ) -> None:
        self._measured, self._members, self._pairs, self._frictions = measured, members, pairs, frictions
        self._owners, own = measured.shapes.pieces[pairs, c.OWNER], measured.bodies[members]
        self._slots, self._motions = np.full(len(measured.bodies), -1), np.zeros((len(measured.bodies), 6))
        self._slots[members] = np.arange(len(members))
        self._reach = own[:, c.REACH].max()
        self._weights = np.maximum(own[:, c.MASS] / own[:, c.MASS].max(), t.LIGHTEST)
        self._lengths = np.ones((len(members), 6))
        self._lengths[:, 3:] = own[:, c.RADIUS, None]
        noise = own[:, c.POSITION_NOISE : c.ANGLE_NOISE + 1].repeat(3, axis=1)
        self._noise = np.maximum(noise, _LEAST_NOISE * own[:, c.REACH, None] / self._lengths)
        self._room = np.empty((_GAPS_A_PAIR * (len(pairs) + 1), c.GAP_COLUMNS))
        self.is_flush = False
        self._ledges = np.zeros((len(pairs), c.LEDGE_COLUMNS))

    def run(self) -> tuple[np.ndarray, np.ndarray]:
        """The members' motions (S, 6), and whether something holds each one up."""
        tolerance, members, count = self._measured.tolerance, self._members, self._find_gaps(np.inf)
        fewest = self._measured.shapes.fewest_touches
        self.is_flush = supports.is_flush(
            self._room[:count], self._owners, self._slots, fewest, t.FLUSH * tolerance
        )
        flush = self.is_flush and self._room[:count, c.WIDTH].min() >= -t.TOUCHING * tolerance
        gaps = self._off_ledges(count, flush)
        if gaps[:, c.WIDTH].min(initial=0) >= -t.TOUCHING * tolerance and (flush or self._is_at_rest(gaps)):
            return self._motions[members], np.ones(len(members), dtype=bool)
        for _ in range(_MAX_STEPS):
            found, holders = self._step(gaps)
            change = np.abs((found - self._motions[members]) * self._lengths).max()
            self._motions[members] = found
            if not t.LAST_STEP * tolerance < change < _HOPELESS * self._reach:
                break
            gaps = self._off_ledges(self._find_gaps(2 * change + tolerance), flush)
        return found, holders > 0

    def _find_gaps(self, window: float) -> int:
        measured, shapes = self._measured, self._measured.shapes
        geometry = shapes.pieces, measured.frames, shapes.halves, shapes.triangles, shapes.boxes, shapes.hulls
        given = self._pairs, *geometry, measured.bodies, self._motions, window
        while (count := find_gaps(*given, self._room, self._ledges)) < 0:
            self._room = np.empty((4 * len(self._room), c.GAP_COLUMNS))
        return count

    def _off_ledges(self, count: int, flush: bool) -> np.ndarray:
        bodies, motions = self._measured.bodies, self._motions
        count = supports.leave_ledges(self._room, count, self._ledges, self._owners, bodies, motions, flush)
        return self._room[:count]

    def _drop(self, gaps: np.ndarray, touching: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        frictions = self._frictions * _AROUND if touching else self._frictions
        state = self._slots, self._measured.bodies, self._motions, self._weights, self._reach
        return nearest_motion(
            *supports.trial_drop(gaps, self._owners, frictions, *state, touching), t.DROP_COMPLIANCE
        )

    def _is_at_rest(self, gaps: np.ndarray) -> bool:
        motion = self._drop(gaps[gaps[:, c.WIDTH] <= t.TOUCHING * self._measured.tolerance], True)[0]
        return bool(
            (np.abs(motion).reshape(-1, 6).max(axis=1) <= t.AT_REST * np.sqrt(t.DROP * self._weights)).all()
        )

    def _step(self, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        _, forces, slacks = self._drop(gaps, False)
        pulls, holders = supports.closing_pulls(
            gaps, self._owners, self._slots, forces, slacks, self._weights
        )
        state = self._slots, self._measured.bodies, self._motions, self._noise, self._reach
        motion = nearest_motion(*supports.fit(gaps, self._owners, pulls, *state), t.FIT_COMPLIANCE)[0]
        return motion.reshape(-1, 6) * self._noise, holders
