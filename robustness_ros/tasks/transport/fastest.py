"""The fastest timing of a path that keeps the load, with no limit on jerk.

With s the place on the path, u its acceleration and x its squared speed, the load's terms are linear in u and x.
TOPP-RA solves against half-spaces; each timing is then tried on the pile, and what fails adds half-spaces.
"""

import numpy as np

from robustness_ros.contact.vectors import dot, unit
from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Carrier
from robustness_ros.tasks.transport.cutting_planes import SLACK
from robustness_ros.tasks.transport.hermite import nearest
from robustness_ros.tasks.transport.inertia import terms_of
from robustness_ros.tasks.transport.poses import resting_terms
from robustness_ros.tasks.transport.toppra_solver import fastest_squares

MAX_ROUNDS = 40
NO_CEILING = 1e6  # (m/s)^2

_WITHIN = np.array([0.0, 0.5, 1.0])  # where in each stage the limits are imposed
_ROUGH_STAGES = 30  # of a first grid, which finds most of the half-spaces for little work
_ROUGH_STRIDES = (7, 2)  # its rounds try only every so-manieth place
_SIDES = 32  # of the polygon inside a drive's own acceleration limit
_AT_ONCE = 1e-4  # a load that takes less than this share of a trial timing cannot be moved that way
_TOO_TIGHT = 0.02  # share of the budget, and of the path, that half-spaces may waste
_RELIEVED_ROUNDS = 8  # after these, half-spaces only ever cut, so that the rounds end
_STUCK = "cannot take any acceleration"


class Fastest:
    """A timing as the (N + 1,) `squares` of the path speed on a `grid` of N stages.

    `spare` is the share of the budget that is left unused, for the path between the places that are tried. The
    rounds try every so-manieth place, by each of the `strides` in turn.
    """

    def __init__(self, carrier: Carrier, cargo: Cargo, spare: float, strides: tuple[int, ...]) -> None:
        self._cargo = cargo
        self._budget = cargo.budget * (1 - spare)
        self.grid = carrier.grid()
        stages = _Stages(carrier, cargo, self.grid)
        self.tilt_usage = stages.tilt_usage(self._budget)
        picks = np.linspace(0, len(self.grid) - 1, _ROUGH_STAGES + 1).round().astype(int)
        self._solve(_Stages(carrier, cargo, self.grid[picks]), _ROUGH_STRIDES)
        squares, usage = self._solve(stages, strides)
        if cargo.worlds[0].method == "graph":
            terms = stages.terms(squares)
            usages = cargo.usages(terms)
            if usages.max() > 1 / _AT_ONCE:
                raise cargo.refusal(terms[usages.argmax()], stages.positions[usages.argmax()], _STUCK)
            usage = max(usage, usages.max())
        self.squares = squares / self.load_excess(usage)

    def load_excess(self, usage: float) -> float:
        """The factor by which the squares are too high for the load, or 1. Usage is about convex in them."""
        return max((usage - self.tilt_usage) / (self._budget - self.tilt_usage), 1.0)

    def _solve(self, stages: "_Stages", strides: tuple[int, ...]) -> tuple[np.ndarray, float]:
        """The squares, and the largest usage that was seen with them."""
        cargo = self._cargo
        level = 0
        reliefs = np.ones((1, 1))
        for attempt in range(MAX_ROUNDS):
            stride = strides[level]
            squares = stages.squares(self._budget * reliefs, SLACK * (self._budget - self.tilt_usage))
            tried = np.arange(attempt % stride, len(stages.positions), stride)
            terms = stages.terms(squares)[tried]
            usages = cargo.tighten(terms, self._budget)
            if np.isinf(usages.max()):
                raise cargo.refusal(terms[usages.argmax()], stages.positions[tried[usages.argmax()]], _STUCK)
            # The first round has no reliefs yet, so a half-space may have held it back for nothing.
            held_back = attempt == 0 and _held_back(terms @ cargo.rows.T, usages, self._budget)
            reliefs = np.ones((1, 1))
            if attempt < _RELIEVED_ROUNDS:
                reliefs = cargo.reliefs(terms, usages)[nearest(tried, np.arange(len(stages.positions)))]
            if usages.max() <= (1 + 2 * SLACK * stride) * self._budget and not held_back:
                level += 1
                if level == len(strides):
                    break
        return squares, float(usages.max())


class _Stages:
    """A path on a grid, with three places in each stage."""

    def __init__(self, carrier: Carrier, cargo: Cargo, grid: np.ndarray) -> None:
        self._cargo = cargo
        self._grid = grid
        self._leads = np.outer(np.diff(grid), _WITHIN).ravel()  # from the start of the stage
        places = np.repeat(grid[:-1], len(_WITHIN)) + self._leads
        states = carrier.planned(np.array([places, np.ones_like(places), np.zeros_like(places)]))
        course = carrier.course(states)
        self.positions = course.positions
        self._by_u = terms_of(course.slopes[:, 0], course.slopes[:, 1], np.zeros_like(course.positions))
        self._by_x = terms_of(course.bends[:, 0], course.bends[:, 1], course.slopes[:, 1])
        self._at_rest = resting_terms(course.turns, cargo.gravity) + cargo.weight
        slopes, bends = carrier.drives(states)
        self._ceilings = _ceilings(np.linalg.norm(slopes, axis=2) / carrier.max_speeds)
        limits = np.minimum(carrier.max_accelerations, NO_CEILING)
        drives = zip(slopes.swapaxes(0, 1), bends.swapaxes(0, 1), limits, strict=True)
        self._own = np.concatenate([_within(*drive) for drive in drives], axis=1)

    def tilt_usage(self, budget: float) -> float:
        """The most that the load uses at rest, at the start of any stage or at the end of the path."""
        places = np.append(np.arange(0, len(self._leads), len(_WITHIN)), -1)
        usages = self._cargo.usages(self._at_rest[places])
        if usages.max() >= budget:
            worst = places[usages.argmax()]
            raise self._cargo.refusal(
                self._at_rest[worst], self.positions[worst], "cannot rest on the tilt of the path"
            )
        return float(usages.max())

    def squares(self, budgets: np.ndarray, least_room: float) -> np.ndarray:
        """(N + 1,) the fastest within the half-spaces that are known, with (P, H) budgets for them."""
        a, b, c = (terms @ self._cargo.rows.T for terms in (self._by_u, self._by_x, self._at_rest))
        rows = np.concatenate(
            [self._own, np.stack([a, b, np.maximum(budgets - c, least_room)], axis=2)], axis=1
        )
        rows[..., 0] += 2 * self._leads[:, None] * rows[..., 1]
        return fastest_squares(self._grid, rows.reshape(len(self._grid) - 1, -1, 3), self._ceilings)

    def terms(self, squares: np.ndarray) -> np.ndarray:
        u = np.repeat(np.diff(squares) / (2 * np.diff(self._grid)), len(_WITHIN))
        x = np.repeat(squares[:-1], len(_WITHIN)) + 2 * self._leads * u
        return self._by_u * u[:, None] + self._by_x * x[:, None] + self._at_rest


def _held_back(predicted: np.ndarray, usages: np.ndarray, budget: float) -> bool:
    """Whether the (N, H) half-spaces put many of N loads at the budget, though their usages are well under it."""
    wasted = (predicted.max(axis=1, initial=0) > (1 - SLACK) * budget) & (usages < (1 - _TOO_TIGHT) * budget)
    return bool(wasted.mean() > _TOO_TIGHT)


def _within(slopes: np.ndarray, bends: np.ndarray, limit: float) -> np.ndarray:
    """(P, sides, 3) rows that keep one drive's acceleration within a length, from (P, D) derivatives by s."""
    if slopes.shape[1] == 1:
        row = np.column_stack([slopes, bends, np.full_like(slopes, limit)])
        return np.stack([row, row * [-1, -1, 1]], axis=1)
    ahead = dot(bends, unit(slopes))
    aside = np.linalg.norm(bends - ahead[:, None] * unit(slopes), axis=1)
    angles = np.pi * (np.arange(_SIDES // 2) + 0.5) / (_SIDES // 2)  # `aside` is never negative
    a = np.outer(np.linalg.norm(slopes, axis=1), np.cos(angles))
    b = np.outer(ahead, np.cos(angles)) + np.outer(aside, np.sin(angles))
    return np.stack([a, b, np.full_like(a, limit * np.cos(np.pi / _SIDES))], axis=2)


def _ceilings(shares: np.ndarray) -> np.ndarray:
    """(N + 1,) the squares that keep both stages at a grid point within the drives' speeds.

    From the (P, G) shares of those speeds that a unit path speed uses.
    """
    inverses = shares.reshape(-1, shares.shape[1] * len(_WITHIN)).max(axis=1)
    inverses = (1 + SLACK / 10) * np.maximum(np.append(inverses, 0), np.append(0, inverses))
    return 1 / np.maximum(inverses**2, 1 / NO_CEILING)
