"""The paper's Approx baseline: each object in isolation, as if everything that it touches were fixed.

It gets the same contacts, the same 20 points an interface, the same least-squares forces and the same batched
slipping and toppling rules as the graph method. It differs only in what it leaves out: a push is never passed on.
"""

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis, queries
from robustness_ros.contact.vectors import cross
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.graph import slipping
from robustness_ros.statics.graph.cuts import leaving_edges
from robustness_ros.statics.graph.least_squares import least_squares_forces, with_sampled_points
from robustness_ros.statics.graph.toppling import toppling_axes
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.solvers.grouping import equal_rows
from robustness_ros.statics.tolerances import NO_LEVER

_ISOLATED = PileCache["_Isolated"]()


def approx_robustness(analysis: Analysis, name: str, points: ArrayLike, directions: ArrayLike) -> np.ndarray:
    """(N,) newtons at (N, 3) points of one object, like `Analysis.robustness`."""
    points = queries.vectors(points, "the points")
    directions = queries.unit_directions(directions)
    if not analysis.stable or not len(points):
        return np.zeros(len(points))
    if analysis.scene.object(name).name not in analysis.piles.by_name:
        return np.full(len(points), np.inf)
    solved, body = analysis.piles.by_name[name]
    isolated = _ISOLATED.compute(solved, _Isolated)
    return np.minimum(isolated.slipping(body, directions), isolated.toppling(body, points, directions))


class _Isolated:
    """The bodies of one pile, each a cut of its own."""

    def __init__(self, solved: SolvedPile) -> None:
        pile, round_forces, _ = with_sampled_points(solved.pile, solved.rest.forces)
        self._pile = pile
        self._forces = least_squares_forces(pile, round_forces)
        self._leaving = leaving_edges(pile, np.eye(len(pile.names), dtype=bool))
        self._axes = toppling_axes(pile, self._forces, self._leaving)

    def slipping(self, body: int, directions: np.ndarray) -> np.ndarray:
        groups = equal_rows(directions)
        capacity = slipping.capacities(self._pile, self._forces, directions[[rows[0] for rows in groups]])
        sums = slipping.cut_capacities(capacity, self._leaving[[body]])
        limits = np.empty(len(directions))
        limits[np.concatenate(groups)] = np.repeat(sums[:, 0], [len(rows) for rows in groups])
        return limits

    def toppling(self, body: int, points: np.ndarray, directions: np.ndarray) -> np.ndarray:
        center = self._pile.centers[body]
        own = self._axes.cuts == body
        wrenches = np.hstack([directions, cross(points - center, directions)])
        moments = wrenches @ self._axes.twists(center)[own].T
        turns = moments > NO_LEVER * self._pile.radii[body]
        limits = np.divide(self._axes.torques[own], moments, np.full_like(moments, np.inf), where=turns)
        return limits.min(axis=1, initial=np.inf)
