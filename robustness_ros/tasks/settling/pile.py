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
        found, held = _descend(measured, members[left], pairs, frictions)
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
        if not len(left):
            break
        kept = ~np.isin(owners, list(refused)).any(axis=1)
        pairs, frictions = pairs[kept], frictions[kept]
    return SettledPile(motions, refused)


def _descend(
    measured: Measured, members: np.ndarray, pairs: np.ndarray, frictions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The members' motions (S, 6), and whether something holds each one up."""
    shapes, bodies, own = measured.shapes, measured.bodies, measured.bodies[members]
    owners, slots, motions = (
        shapes.pieces[pairs, c.OWNER],
        np.full(len(bodies), -1),
        np.zeros((len(bodies), 6)),
    )
    slots[members] = np.arange(len(members))
    reach, weights = own[:, c.REACH].max(), np.maximum(own[:, c.MASS] / own[:, c.MASS].max(), t.LIGHTEST)
    lengths = np.ones((len(members), 6))
    lengths[:, 3:] = own[:, c.RADIUS, None]
    noise = own[:, c.POSITION_NOISE : c.ANGLE_NOISE + 1].repeat(3, axis=1)
    noise = np.maximum(noise, _LEAST_NOISE * own[:, c.REACH, None] / lengths)
    room, ledges = (
        np.empty((_GAPS_A_PAIR * (len(pairs) + 1), c.GAP_COLUMNS)),
        np.zeros((len(pairs), c.LEDGE_COLUMNS)),
    )
    geometry = shapes.pieces, measured.frames, shapes.halves, shapes.triangles, shapes.boxes, shapes.hulls
    slack, ledge_share, window = t.FLUSH * measured.tolerance, 1.0, np.inf
    for step in range(_MAX_STEPS):
        while (count := find_gaps(pairs, *geometry, bodies, motions, window, room, ledges)) < 0:
            room = np.empty((4 * len(room), c.GAP_COLUMNS))
        flush = not step and supports.is_flush(room[:count], owners, slots, shapes.fewest_touches, slack)
        ledge_share = t.FLUSH_LEDGE if flush else ledge_share
        gaps = room[: supports.leave_ledges(room, count, ledges, owners, bodies, motions, ledge_share)]
        deepest, touching = -gaps[:, c.WIDTH].min(initial=0), t.TOUCHING * measured.tolerance
        if not step and deepest <= touching:
            touches = gaps[gaps[:, c.WIDTH] <= touching]
            touches[:, c.WIDTH] = touches[:, c.FLAT] = 0.0  # closed, and free to lean
            if flush or _is_at_rest(
                supports.trial_drop(
                    touches, owners, _AROUND * frictions, slots, bodies, motions, weights, reach
                )
            ):
                return motions[members], np.ones(len(members), dtype=bool)
        drop = supports.trial_drop(gaps, owners, frictions, slots, bodies, motions, weights, reach)
        _, forces, slacks = nearest_motion(*drop, t.DROP_COMPLIANCE)
        pulls, holders = supports.closing_pulls(gaps, owners, slots, forces, slacks, weights)
        program = supports.fit(gaps, owners, pulls, slots, bodies, motions, noise, reach)
        found = nearest_motion(*program, t.FIT_COMPLIANCE)[0].reshape(-1, 6) * noise
        change = np.abs((found - motions[members]) * lengths).max()
        motions[members], window = found, 2 * change + measured.tolerance
        if not t.LAST_STEP * measured.tolerance < change < _HOPELESS * reach:
            break
    return motions[members], holders > 0


def _is_at_rest(drop: supports.Program) -> bool:
    motion, free_fall = nearest_motion(*drop, t.DROP_COMPLIANCE)[0], drop[3]
    return bool((np.abs(motion).reshape(-1, 6).max(axis=1) <= -t.AT_REST * free_fall[2::6]).all())
