"""Half-spaces around the motions that a load sustains, found only where a timing asks for them.

Each collapse motion of the equilibrium method bounds the work of every load, so one found anywhere on a path
holds all along it.
"""

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose
from robustness_ros.statics.equilibrium.program import LoadProgram
from robustness_ros.statics.tolerances import AT_ONCE
from robustness_ros.tasks.transport.inertia import TERMS, distinct, unit_loads

SLACK = 1e-3  # share by which the half-spaces may be too wide before another is added


class CuttingPlanes:
    """Terms that the load sustains have `rows @ terms <= 1`."""

    def __init__(self, analysis: Analysis, mount: Pose) -> None:
        self.rows = np.zeros((0, TERMS))
        self._programs = [
            (solved.equilibrium.program, unit_loads(solved.pile, mount)) for solved in analysis.piles
        ]

    def tighten(self, terms: np.ndarray, budget: float) -> np.ndarray:
        """(N,) the share of what the load takes that each of (N, 12) terms uses. Cuts off those past the budget."""
        directions, which, sizes = distinct(terms)
        largest, usages = np.zeros(len(directions)), np.zeros(len(directions))
        np.maximum.at(largest, which, sizes)
        for index in np.flatnonzero(largest):
            direction = directions[index]
            for program, basis in self._programs:
                usage, row = _usage(program, basis, direction)
                usages[index] = max(usages[index], usage)
                known = max((self.rows @ direction).max(initial=0), budget / largest[index])
                if row @ direction > (1 + SLACK) * known:
                    self.rows = np.vstack([self.rows, row])
        return usages[which] * sizes


def _usage(program: LoadProgram, basis: np.ndarray, terms: np.ndarray) -> tuple[float, np.ndarray]:
    """The usage of (12,) terms, and the half-space that stops them."""
    scaled, factors = program.scaled(np.tensordot(terms[None], basis, 1))
    solution = program.solve(scaled[0])
    row = (basis / program.pile.wrench_scales).reshape(TERMS, -1) @ solution.motion
    return solution.inverse / factors[0], row / AT_ONCE if np.isinf(solution.inverse) else row
