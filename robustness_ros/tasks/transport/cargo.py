"""The load that a retimer must keep."""

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks.transport.cutting_planes import CuttingPlanes
from robustness_ros.tasks.transport.inertia import collapse_of, margins_of
from robustness_ros.tasks.transport.poses import weight_terms

_TELLING = 0.5  # share of the budget under which a load says little about those at the limit


class Cargo:
    """A load in one or more worlds, in all of which it must hold. The first is the scene as it was given.

    Attributes:
        gravity: (3,) in the frame that stands still.
        budget: the share of what the load takes that a motion may use.
        weight: see `weight_terms`.
    """

    def __init__(self, analysis: Analysis, mount: Pose, gravity: np.ndarray, budget: float) -> None:
        if not analysis.stable:
            raise QueryError(f"No timing keeps this load. {analysis.verdict}")
        self.mount = mount
        self.gravity = gravity
        self.budget = budget
        self.weight = weight_terms(analysis, mount)
        self.worlds: list[Analysis] = []
        self._planes: list[CuttingPlanes] = []
        self.add(analysis)

    def add(self, world: Analysis) -> None:
        self.worlds.append(world)
        self._planes.append(CuttingPlanes(world, self.mount))

    @property
    def rows(self) -> np.ndarray:
        """(H, 12) the half-spaces that are known so far: terms that the load sustains have `rows @ terms <= 1`."""
        return np.vstack([planes.rows for planes in self._planes])

    def tighten(self, terms: np.ndarray, budget: float) -> np.ndarray:
        """As `CuttingPlanes.tighten`, in the worst world."""
        return np.max([planes.tighten(terms, budget) for planes in self._planes], axis=0)

    def reliefs(self, terms: np.ndarray, usages: np.ndarray) -> np.ndarray:
        """(N, H) factors of 1 or more, by which each half-space overstates the (N,) usages of (N, 12) terms.

        What a pile sustains is not quite convex, so a half-space from one place can cut off much that holds at another.
        """
        return np.maximum(terms @ self.rows.T / np.maximum(usages, _TELLING * self.budget)[:, None], 1.0)

    def usages(self, terms: np.ndarray) -> np.ndarray:
        """(N,) the share of what the load takes that each of (N, 12) terms uses, by the analysis's own method."""
        with np.errstate(divide="ignore"):
            return 1 / np.min([margins_of(world, terms, self.mount) for world in self.worlds], axis=0)

    def refusal(self, terms: np.ndarray, position: np.ndarray, why: str) -> QueryError:
        """For (12,) terms that no timing avoids, at a (3,) point of the path."""
        collapses = [collapse_of(world, terms, self.mount) for world in self.worlds]
        collapse = min(collapses, key=lambda collapse: collapse.limit)
        where = (position.round(3) + 0.0).tolist()
        return QueryError(f"No timing keeps this load. It {why} at {where}: {collapse.describe()}.")
