"""The equilibrium method: the largest load that forces inside the round friction cones still balance.

The programs are written for the collapse motion u, the dual of the forces, which makes them smaller. A motion is
admissible if each point opens by at least mu times its slip. It costs the work done against gravity, and the load e
is sustainable if e . u is no more than that for every such motion. So 1 / R is the most work e does at unit cost.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.solvers.conic import ConeProgram, Outcome
from robustness_ros.statics.solvers.matrices import assemble
from robustness_ros.statics.tolerances import AT_ONCE, CONE_MARGIN, NEVER


@dataclass(frozen=True)
class Solution:
    """One solved load, in scaled units. For every other load e, `motion @ e` is at most its inverse limit."""

    inverse: float  # 1 / limit; inf if the load cannot be taken at all, and `motion` then costs nothing
    motion: np.ndarray  # (6 n,)


class LoadProgram:
    """Loads on top of a pile's weight and, if given, a standing load (n, 6) that the pile can take."""

    def __init__(self, friction: FrictionState, standing: np.ndarray | None = None) -> None:
        self.pile = pile = friction.pile
        self._size = pile.weight.size
        self._locks = int(friction.locked.sum())
        # What the rest forces hold stands in for the weight: they differ by rounding, which a ball would not forgive.
        held = (friction.held - (0 if standing is None else standing)).ravel()
        squeeze = pile.per_interface(friction.forces[:, 0] / pile.force_scales)[friction.locked]
        self._cost = np.concatenate([held / pile.wrench_scales.ravel(), squeeze])
        self._rows, self._positives = _admissible(friction)

    def scaled(self, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(N, n, 6) loads -> (N, 6 n) of the size of the pile's largest load, and the (N,) factors that took."""
        forces = loads * (self.pile.wrench_scales[:, :1] / self.pile.wrench_scales)
        sizes = np.abs(forces).max(axis=(1, 2))
        factors = self.pile.unit_force / np.where(sizes > 0, sizes, 1.0)
        return (factors[:, None, None] * loads / self.pile.wrench_scales).reshape(len(loads), -1), factors

    def solve(self, load: np.ndarray) -> Solution:
        """The limit of a scaled load (6 n,)."""
        size = max(float(np.abs(load).max()), 1.0)
        cost = np.concatenate([-load / size, np.zeros(self._locks)])
        result = self._program.solve(cost)
        if result.outcome is Outcome.SOLVED and size * result.z[0] < 100 * size * NEVER and size > 100:
            # A light body leans on a heavy one: solve at the heavy one's scale.
            cost = cost * size
            size = 1.0
            result = self._program.solve(cost)
        if result.outcome in (Outcome.FAILED, Outcome.INFEASIBLE):
            result = self._bounded_program.solve(cost).required("the limit of a load")
            if np.abs(result.x).max() > 0.5 / AT_ONCE:
                return self._at_once(result.x)
        if result.outcome is Outcome.UNBOUNDED:
            return self._at_once(result.x)
        inverse = size * max(result.z[0], -cost @ result.x)
        return Solution(
            0.0 if inverse < NEVER else inverse * (1 + CONE_MARGIN) + CONE_MARGIN, result.x[: self._size]
        )

    def supporter(self, basis: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """A direction -> the farthest x along it with |x_i| <= 1 whose load x @ basis (d, n, 6) is sustainable."""
        count = len(basis)
        (rows, columns) = self._rows.shape
        work = (basis / self.pile.wrench_scales).reshape(count, -1)
        blocks = [(0, 0, work), (count, 0, -work), (0, columns, np.tile(np.eye(count), (2, 1)))]
        matrix = assemble((2 * count + rows, columns + count), [*blocks, (2 * count, 0, self._rows)])
        program = ConeProgram(matrix, np.zeros(2 * count + rows), positives=2 * count + self._positives)
        cost = np.concatenate([self._cost, np.ones(count)])

        def farthest(direction: np.ndarray) -> np.ndarray:
            offset = np.concatenate([-direction, direction, np.zeros(rows)])
            duals = program.solve(cost, offset).required("the sustainable loads").z
            return (duals[:count] - duals[count : 2 * count]) * (1 - 10 * CONE_MARGIN)

        return farthest

    def _at_once(self, motion: np.ndarray) -> Solution:
        return Solution(np.inf, motion[: self._size] / np.abs(motion).max())

    @cached_property
    def _program(self) -> ConeProgram:
        return self._with_budget([], 0)

    @cached_property
    def _bounded_program(self) -> ConeProgram:
        """For a motion that costs almost nothing, where the solver can neither finish nor prove it free."""
        ones = np.full(self._size, AT_ONCE)
        return self._with_budget([(1, 0, ones), (1 + self._size, 0, -ones)], 2 * self._size)

    def _with_budget(self, bounds: list, count: int) -> ConeProgram:
        rows, columns = self._rows.shape
        matrix = assemble(
            (1 + count + rows, columns), [(0, 0, -self._cost[None]), *bounds, (1 + count, 0, self._rows)]
        )
        return ConeProgram(
            matrix, np.concatenate([np.ones(1 + count), np.zeros(rows)]), 0, 1 + count + self._positives
        )


def _admissible(friction: FrictionState) -> tuple[sparse.csc_matrix, int]:
    """The rows that keep a motion admissible, and how many of them come before the cones.

    Each locked interface has one more variable: opening that it is excused, at the price of its force at rest.
    """
    pile = friction.pile
    locks = int(friction.locked.sum())
    locked = friction.locked[pile.interface_of]
    grips = pile.frictions > 0
    if grips.all() and not locks:
        return assemble(pile.scaled_jacobian.shape, [(0, 0, pile.scaled_jacobian)]), 0
    closed = pile.scaled_jacobian[3 * np.flatnonzero(locked | ~grips)]
    cones = pile.scaled_jacobian[np.flatnonzero(np.repeat(grips, 3))]
    size = pile.weight.size
    positives = locks + closed.shape[0]
    blocks = [(locks, 0, closed), (positives, 0, cones)]
    if locks:
        places = (
            3 * np.flatnonzero(locked[grips]),
            (np.cumsum(friction.locked) - 1)[pile.interface_of[locked]],
        )
        excused = sparse.csr_matrix((np.ones(locked.sum()), places), (cones.shape[0], locks))
        blocks += [(0, size, np.ones(locks)), (positives, size, excused)]
    return assemble((positives + cones.shape[0], size + locks), blocks), positives
