"""The least limit of many loads on one pile, from a few solves.

Any forces that balance a load inside the friction cones prove that the pile takes it. Such forces are sought for
all the loads at once, by Douglas-Rachford steps between the balance equations and the cones, at the size of the
least limit found so far. Only a load without such a proof is solved. A search that stalls costs time, not safety.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.pile import rescaled
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.tolerances import (
    LEAST_LIMIT_ACCURACY,
    PROOF_DAMPING,
    PROOF_IMBALANCE,
    PROOF_NO_ROOM,
    PROOF_ROOM,
)

_STEPS = 16  # between two solves: they cost about as much as one
_RELAXATION = 1.25  # of a step; below 2, it converges
_PROMISING = 0.5  # share of a limit. From a first bound above this, a proof is tried before a solve
_BATCH = 300_000  # force components held at once
_DENSE = 120  # equations. Up to here, dense matrices beat a sparse factorisation

Loads = Callable[[np.ndarray], np.ndarray]  # (N,) indices -> (N, n, 6)


@dataclass(frozen=True)
class Least:
    """`row` is the weakest load, if any was found below the ceiling. `motions` are (n, 6) twists of collapses."""

    limit: float
    row: int | None
    motions: list[np.ndarray]


def least_limit(solved: SolvedPile, count: int, loads: Loads, ceiling: float = np.inf) -> Least:
    """The least factor that a standing pile takes of `count` loads, by the equilibrium method. Never too high.

    A factor above the `ceiling` is of no interest, and the ceiling may stand in for it.
    """
    proofs = _PROOFS.compute(solved, lambda solved: _Proofs(solved.friction))
    size = max(_BATCH // max(proofs.rest.size, 1), 1)
    batches = [slice(start, start + size) for start in range(0, count, size)]
    bounds = np.concatenate([proofs.first_bounds(loads(np.arange(count)[batch])) for batch in batches])
    order = np.argsort(bounds, kind="stable")
    least = ceiling
    weakest = None
    motions = []
    for rows in (order[batch] for batch in batches):
        shifts = np.zeros((proofs.rest.size, len(rows)))
        proofs_first = bounds[rows[0]] > _PROMISING * least
        while (unproven := bounds[rows] < least * (1 - LEAST_LIMIT_ACCURACY)).any():
            checkpoint()
            rows = rows[unproven]
            shifts = shifts[:, unproven]
            own = loads(rows)
            worst = -1 if proofs_first else int(bounds[rows].argmin())
            proofs_first = False
            while worst >= 0:
                limit, motion = _solved(solved, own[worst])
                bounds[rows[worst]] = limit
                motions.append(motion)
                if limit == 0:
                    return Least(0.0, int(rows[worst]), motions)
                if limit < least:
                    shifts *= limit / least
                    least = limit
                    weakest = int(rows[worst])
                # A load that does more work on this motion is weaker by at least as much.
                work = own.reshape(len(own), -1) @ motion.ravel()
                hardest = int(work.argmax())
                reach = least * (1 - LEAST_LIMIT_ACCURACY / 2)
                is_weaker = limit < np.inf and 0 < limit * work[worst] < reach * work[hardest]
                worst = hardest if is_weaker and bounds[rows[hardest]] < reach else -1
            hopeful = (bounds[rows] > 0) & (bounds[rows] < least * (1 - LEAST_LIMIT_ACCURACY))
            if hopeful.any() and least < np.inf:
                shares, shifts[:, hopeful] = proofs.shares(least * own[hopeful], shifts[:, hopeful])
                bounds[rows[hopeful]] = np.maximum(bounds[rows[hopeful]], least * shares)
    return Least(float(bounds.min(initial=ceiling)), weakest, motions)


def proven_limits(solved: SolvedPile, loads: np.ndarray) -> np.ndarray:
    """(N,) factors that the equilibrium method surely allows on (N, n, 6) loads. They take no solve."""
    proofs = _PROOFS.compute(solved, lambda solved: _Proofs(solved.friction))
    return np.maximum(proofs.first_bounds(loads), 0)


def _solved(solved: SolvedPile, load: np.ndarray) -> tuple[float, np.ndarray]:
    """The limit of one (n, 6) load, and the twists with which the pile gives way."""
    program = solved.equilibrium.program
    scaled, factors = program.scaled(load[None])
    solution = program.solve(scaled[0])
    limit = float(factors[0] / solution.inverse) if solution.inverse else np.inf
    return limit, solution.motion.reshape(-1, 6) / program.pile.wrench_scales


class _Proofs:
    """Forces are columns (3 k, N) for the k points in use: all normal parts, then each tangent's.

    They are scaled so that each cone is |x_t| <= x_n. Idle and self-locking contacts keep their forces at rest.
    """

    _spread: Callable[[np.ndarray], np.ndarray]  # loads -> the least forces that balance them

    def __init__(self, friction: FrictionState) -> None:
        self._pile = pile = friction.pile
        means = pile.per_interface(friction.forces[:, 0]) / np.bincount(pile.interface_of)
        scales = means[pile.interface_of, None] * np.column_stack(
            [np.ones_like(pile.frictions), pile.frictions, pile.frictions]
        )
        points = np.flatnonzero((scales[:, 1] > 0) & ~friction.locked[pile.interface_of])
        self._use(points, scales, friction.forces)
        if _room(self.rest).min(initial=1) < PROOF_ROOM / 2:
            self._centre()
        if (tight := _room(self.rest)[:, 0] < PROOF_NO_ROOM).any():
            self._use(points[~tight], scales, friction.forces)

    def first_bounds(self, loads: np.ndarray) -> np.ndarray:
        """(N,) safe factors from least-squares forces; for a load that they cannot balance, minus what they miss."""
        wanted = self._wanted(loads)
        shifts = self._spread(wanted)
        missed = np.abs(self._balance @ shifts - wanted).max(axis=0) / np.abs(wanted).max(axis=0)
        use = (-_room(shifts) / _room(self.rest)).max(axis=0, initial=0)
        bounds = np.divide(1 - PROOF_IMBALANCE, use, np.full_like(use, np.inf), where=use > 0)
        return np.where(missed > PROOF_IMBALANCE, -missed, bounds)

    def shares(self, loads: np.ndarray, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(N,) the share of each load that is proven, and the state of the search, to go on from."""
        balanced, state = self._search(self._wanted(loads), shifts, self.rest)
        excess = (-_room(self.rest + balanced) / _room(self.rest)).max(axis=0, initial=0)
        return (1 - PROOF_IMBALANCE) / (1 + excess), state

    def _use(self, points: np.ndarray, scales: np.ndarray, forces: np.ndarray) -> None:
        pile = self._pile
        rows = (3 * points + np.arange(3)[:, None]).ravel()
        self.rest = (forces.ravel()[rows] / scales.ravel()[rows])[:, None]
        count = pile.wrench_scales.size
        if count <= _DENSE:
            self._balance = (pile.jacobian.toarray()[rows] * scales.ravel()[rows, None]).T
            self._balance /= pile.wrench_scales.reshape(-1, 1)
            normal = self._balance @ self._balance.T + PROOF_DAMPING * np.eye(count)
            self._spread = np.linalg.solve(normal, self._balance).T.dot
        else:
            self._balance = balance = rescaled(pile.jacobian, scales, 1 / pile.wrench_scales)[rows].T.tocsr()
            factors = splu((balance @ balance.T + PROOF_DAMPING * sparse.identity(count)).tocsc())
            self._spread = lambda wanted: balance.T @ factors.solve(wanted)

    def _centre(self) -> None:
        """Move the forces at rest off the cones' walls, where they could prove nothing."""
        inset = self.rest - PROOF_ROOM * (np.arange(self.rest.size) < self.rest.size // 3)[:, None]
        nothing = np.zeros((self._balance.shape[0], 1))
        state = np.zeros_like(self.rest)
        for _ in range(3):
            shift, state = self._search(nothing, state, inset)
            if _room(self.rest + shift).min() > PROOF_ROOM / 4:
                self.rest = self.rest + shift
                return

    def _wanted(self, loads: np.ndarray) -> np.ndarray:
        return -(loads / self._pile.wrench_scales).reshape(len(loads), -1).T

    def _search(
        self, wanted: np.ndarray, state: np.ndarray, base: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Shifts of the forces that balance `wanted` exactly and bring `base` near the cones."""
        forces = base + state
        wanted = wanted + self._balance @ base
        for _ in range(_STEPS):
            correction = self._spread(wanted - self._balance @ forces)
            balanced = forces + correction
            forces += _RELAXATION * (_into_cones(balanced + correction) - balanced)
        return forces + self._spread(wanted - self._balance @ forces) - base, forces - base


_PROOFS = PileCache[_Proofs]()


def _room(forces: np.ndarray) -> np.ndarray:
    """(3 k, N) -> (k, N) how far inside its cone each force is. It is concave, which makes the proofs hold."""
    normal, u, v = forces.reshape(3, -1, forces.shape[1])
    return normal - np.sqrt(u * u + v * v)


def _into_cones(forces: np.ndarray) -> np.ndarray:
    """The nearest forces inside the cones, in place."""
    parts = forces.reshape(3, -1, forces.shape[1])
    lengths = np.sqrt(parts[1] * parts[1] + parts[2] * parts[2]) + np.finfo(float).tiny
    wall = np.maximum((parts[0] + lengths) / 2, 0)
    parts[1:] *= np.minimum(wall, lengths) / lengths
    np.maximum(parts[0], wall, out=parts[0])
    return parts.reshape(forces.shape)
