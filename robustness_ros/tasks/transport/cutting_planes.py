"""Half-spaces around the motions that a load sustains, found only where a timing asks for them.

Each solved load gives the tangent plane of the sustainable set there. One found anywhere on a path is kept all along
it. Where the set is not convex, it may cut off a little that would hold.
"""

from itertools import product

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.inertia import TERMS, distinct, unit_loads

SLACK = 1e-3  # share by which the half-spaces may be too wide before another is added
_BATCH = 1000  # loads held in memory at once


class CuttingPlanes:
    """Terms that the load sustains have `rows @ terms <= 1`."""

    def __init__(self, analysis: Analysis, mount: Pose) -> None:
        self.rows = np.zeros((0, TERMS))
        self._piles = [(solved.full_method, unit_loads(solved.pile, mount)) for solved in analysis.piles]

    def tighten(self, terms: np.ndarray, budget: float) -> np.ndarray:
        """(N,) the share of what the load takes that each of (N, 12) terms uses. Cuts off those past the budget."""
        directions, which, sizes = distinct(terms)
        largest = np.zeros(len(directions))
        usages = np.zeros(len(directions))
        np.maximum.at(largest, which, sizes)
        moving = np.flatnonzero(largest)
        for (method, basis), start in product(self._piles, range(0, len(moving), _BATCH)):
            batch = moving[start : start + _BATCH]
            found = method.tangents(np.tensordot(directions[batch], basis, 1))
            usages[batch] = np.maximum(usages[batch], found.inverses)
            for index, row in zip(batch, np.tensordot(found.gradients, basis, ((1, 2), (1, 2))), strict=True):
                known = max((self.rows @ directions[index]).max(initial=0), budget / largest[index])
                if row @ directions[index] > (1 + SLACK) * known:
                    self.rows = np.vstack([self.rows, row])
        return usages[which] * sizes
