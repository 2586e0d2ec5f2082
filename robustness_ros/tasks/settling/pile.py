"""Settles one pile: finds the gaps, closes those that carry load, and repeats until the poses stop changing."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.gaps.records import GAP, LEDGE
from robustness_ros.contact.gaps.search import find_gaps
from robustness_ros.contact.gaps.shapes import Shapes
from robustness_ros.tasks.settling import supports, tolerances
from robustness_ros.tasks.settling.bodies import move_pieces
from robustness_ros.tasks.settling.ledges import leave_ledges
from robustness_ros.tasks.settling.program import nearest_motion

_MAX_STEPS = 12
_MAX_ROUNDS = 6  # of setting bodies aside. After these, the whole pile stays as it is
_HOPELESS = 2.0  # reaches. After so long a step, no later one comes back within the noise
_AROUND_THE_CONE = 2**0.5  # times the friction, with which a pyramid lies around the cone
_GAPS_A_PAIR = 64  # room to start with
_AMONG_THE_WORST = 0.7  # share of the worst excess, from which a body is set aside in the same round
_LEAST_NOISE = 1e-3  # share of the reach, for a body with noise in only its position or only its angle


@dataclass(frozen=True)
class Measured:
    """A scene as measured, in upright axes, whose z is against gravity."""

    shapes: Shapes
    frames: np.ndarray  # (P, 4, 3) the axes and the middle of each piece
    bodies: np.ndarray  # (N,) BODY
    tolerance: float  # metres
    start: np.ndarray  # (N,) MOTION, from which the search for rest begins

    def owners(self, pieces: np.ndarray) -> np.ndarray:
        """The body of each of some pieces."""
        return self.shapes.solids.pieces["owner"][pieces]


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
    motions = np.zeros((len(members), 6))
    refused = {}
    remaining = np.arange(len(members))
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        descent = _Descent(measured, members[remaining], pairs, frictions)
        found, is_held = descent.run()
        sizes = np.hypot.reduce(found.reshape(-1, 2, 3), axis=2) * descent.levers
        allowed = tolerances.MOST_DEVIATIONS * descent.deviations * descent.levers
        excess = np.where(
            is_held,
            (sizes / np.maximum(allowed, tolerances.UNMOVED * measured.tolerance)).max(axis=1),
            np.inf,
        )
        excess[np.isnan(excess)] = np.inf
        if excess.max() <= 1:
            motions[remaining] = found if sizes.max() > tolerances.UNMOVED * measured.tolerance else 0.0
            break
        is_aside = excess > 1
        if rounds_left > _MAX_ROUNDS // 2:
            is_aside &= excess >= _AMONG_THE_WORST * excess.max()
        for k in np.flatnonzero(is_aside):
            refused[int(members[remaining[k]])] = found[k] if np.isfinite(excess[k]) else None
        owners = measured.owners(pairs)
        remaining = remaining[~is_aside]
        if not len(remaining) or descent.is_flush:  # Faces that are all flush were drawn, and not measured.
            break
        kept = ~np.isin(owners, list(refused)).any(axis=1)
        pairs = pairs[kept]
        frictions = frictions[kept]
    return SettledPile(motions, refused)


class _Descent:
    """The steps of one pile toward rest.

    Attributes:
        deviations: (S, 2) each member's noise in position and in angle.
        levers: (S, 2) what turns a shift and an angle into metres at its surface.
        is_flush: whether every member lay exactly on others to begin with.
    """

    def __init__(
        self, measured: Measured, members: np.ndarray, pairs: np.ndarray, frictions: np.ndarray
    ) -> None:
        self._measured = measured
        self._members = members
        self._pairs = pairs
        self._frictions = frictions
        self._owners = measured.owners(pairs)
        self._slots = np.full(len(measured.bodies), -1)
        self._slots[members] = np.arange(len(members))
        self._motions = measured.start.copy()
        self._frames = np.empty_like(measured.frames)
        own = measured.bodies.take(members)
        self._is_strapped = bool(own["strap_force"].any())
        self._reach = own["reach"].max()
        self._pair_reaches = np.hypot.reduce(measured.bodies["reach"][self._owners], axis=1)
        self._weights = np.maximum(own["mass"] / own["mass"].max(), tolerances.LIGHTEST)
        self.deviations = np.array([own["position_noise"], own["angle_noise"]]).T
        self.levers = np.ones((len(members), 2))
        self.levers[:, 1] = own["radius"]
        least = _LEAST_NOISE * own["reach"][:, None] / self.levers
        self._noise = np.maximum(self.deviations, least).repeat(3, axis=1)
        self._room = np.empty(_GAPS_A_PAIR * (len(pairs) + 1), GAP)
        self._ledges = np.zeros(len(pairs), LEDGE)
        self.is_flush = False

    def run(self) -> tuple[np.ndarray, np.ndarray]:
        """The members' motions (S, 6), and whether something holds each one up."""
        tolerance = self._measured.tolerance
        members = self._members
        motions = self._motions.view(float).reshape(-1, 6)
        lengths = self.levers.repeat(3, axis=1)
        count = self._find_gaps(np.inf)
        fewest = self._measured.shapes.fewest_touches
        is_as_measured = bool(np.abs(motions[members] * lengths).max() <= tolerances.FLUSH * tolerance)
        self.is_flush = is_as_measured and supports.is_flush(
            self._room[:count], self._owners, self._slots, fewest, tolerances.FLUSH * tolerance
        )
        flush = self.is_flush and self._room["width"][:count].min() >= -tolerances.TOUCHING * tolerance
        gaps = self._off_ledges(count, flush)
        is_clear = gaps["width"].min(initial=0) >= -tolerances.TOUCHING * tolerance
        if is_as_measured and is_clear and (flush or self._is_at_rest(gaps)):
            return motions[members], np.ones(len(members), dtype=bool)
        for _ in range(_MAX_STEPS):
            found, holders = self._step(gaps)
            change = np.abs((found - motions[members]) * lengths).max()
            motions[members] = found
            if not tolerances.LAST_STEP * tolerance < change < _HOPELESS * self._reach:
                break
            gaps = self._off_ledges(self._find_gaps(2 * change + tolerance), flush)
        return found, holders > 0

    def _find_gaps(self, window: float) -> int:
        measured = self._measured
        move_pieces(measured.frames, self._pairs, self._owners, measured.bodies, self._motions, self._frames)
        given = measured.shapes.solids, self._frames, self._pairs, self._pair_reaches, window
        while (count := find_gaps(*given, self._room, self._ledges)) < 0:
            self._room = np.empty(4 * len(self._room), GAP)
        return count

    def _off_ledges(self, count: int, flush: bool) -> np.ndarray:
        bodies = self._measured.bodies
        motions = self._motions
        count = leave_ledges(self._room, count, self._ledges, self._owners, bodies, motions, flush)
        return self._room[:count]

    def _drop(self, gaps: np.ndarray, touching: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        frictions = self._frictions * _AROUND_THE_CONE if touching else self._frictions
        state = self._slots, self._measured.bodies, self._motions, self._weights, self._reach
        return nearest_motion(
            *supports.trial_drop(gaps, self._owners, frictions, *state, touching, self._is_strapped),
            tolerances.DROP_COMPLIANCE,
        )

    def _is_at_rest(self, gaps: np.ndarray) -> bool:
        motion = self._drop(
            gaps.compress(gaps["width"] <= tolerances.TOUCHING * self._measured.tolerance), True
        )[0]
        return bool(
            (
                np.abs(motion).reshape(-1, 6).max(axis=1)
                <= tolerances.AT_REST * np.sqrt(tolerances.DROP * self._weights)
            ).all()
        )

    def _step(self, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        _, forces, slacks = self._drop(gaps, False)
        pulls, holders = supports.closing_pulls(
            gaps, self._owners, self._slots, forces, slacks, self._weights, self._is_strapped
        )
        state = self._slots, self._measured.bodies, self._motions, self._noise, self._reach
        motion = nearest_motion(*supports.fit(gaps, self._owners, pulls, *state), tolerances.FIT_COMPLIANCE)[
            0
        ]
        return motion.reshape(-1, 6) * self._noise, holders
