"""Queries to the equilibrium method."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from robustness_ros.statics.equilibrium.bounds import LoadPlane, solve_plane
from robustness_ros.statics.equilibrium.program import LoadProgram
from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.load_planes import LoadPlanes, acceleration_planes, push_planes
from robustness_ros.statics.mechanism import mechanism_of
from robustness_ros.statics.method import Limits, Progress, Tangents
from robustness_ros.statics.polytope import Polytope, from_support
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.statics.tolerances import AT_ONCE

_SHARED_WORK = 500  # loads times contact points, from which a second thread pays for its start


class EquilibriumMethod:
    """See `Method`. With a standing load (n, 6), every answer comes on top of that load."""

    def __init__(self, friction: FrictionState, standing: np.ndarray | None = None) -> None:
        self._friction = friction
        self._pile = friction.pile
        self.program = LoadProgram(friction, standing)

    def under(self, standing: np.ndarray) -> "EquilibriumMethod":
        return EquilibriumMethod(self._friction, standing)

    def pushes(
        self,
        bodies: np.ndarray,
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        return self._of_planes(push_planes(self._pile, bodies, points, directions), tolerance, progress)

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        return self._of_planes(acceleration_planes(self._pile, directions), tolerance, None)

    def loads(self, loads: np.ndarray) -> Limits:
        scaled, factors = self.program.scaled(loads)
        planes = [LoadPlane(np.outer([1, 0, 0], load), np.zeros((1, 2))) for load in scaled]
        return self._limits(planes, list(np.arange(len(loads))[:, None]), factors, 0.0, None)

    def tangents(self, loads: np.ndarray) -> Tangents:
        scaled, factors = self.program.scaled(loads)
        solutions = [self.program.solve(load) for load in scaled]
        inverses = np.array([solution.inverse for solution in solutions]) / factors
        motions = np.array([solution.motion for solution in solutions]).reshape(loads.shape)
        costs = np.where(np.isinf(inverses), AT_ONCE, 1.0)[:, None, None]
        return Tangents(inverses, motions / (costs * self._pile.wrench_scales))

    def acceleration_region(
        self, axes: np.ndarray, accuracy: float, seeds: np.ndarray | None = None
    ) -> Polytope:
        return from_support(
            self.program.supporter(self._pile.acceleration_loads(axes)), len(axes), accuracy, seeds
        )

    def _of_planes(self, planes: LoadPlanes, tolerance: float, progress: Progress | None) -> Limits:
        ranges = [slice(*ends) for ends in pairwise(planes.starts)]
        units = np.empty(len(planes.order))
        units[planes.order] = planes.units
        scaled = [
            LoadPlane(
                (planes.bases(slice(k, k + 1)) / self._pile.wrench_scales).reshape(3, -1), planes.places[rows]
            )
            for k, rows in enumerate(ranges)
        ]
        return self._limits(scaled, [planes.order[rows] for rows in ranges], units, tolerance, progress)

    def _limits(
        self,
        planes: Sequence[LoadPlane],
        groups: list[np.ndarray],
        units: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        pile = self._pile
        inverses = np.zeros(len(units))
        keys = np.zeros(len(units), dtype=int)
        motions: list[np.ndarray] = []
        worthwhile = len(units) * len(pile.points) >= _SHARED_WORK
        with side_by_side(
            partial(solve_plane, self.program, tolerance=tolerance), planes, worthwhile
        ) as outcomes:
            for members, solved in zip(groups, outcomes, strict=True):
                inverses[members] = solved.inverses
                keys[members] = len(motions) + solved.witnesses
                motions += solved.motions
                if progress:
                    progress(len(members))
        with np.errstate(divide="ignore"):
            values = units / inverses
        return Limits(
            values,
            keys,
            lambda key: mechanism_of(pile, motions[key].reshape(-1, 6) / pile.wrench_scales, dilating=True),
        )
