"""Queries to the equilibrium method, sorted into the load_planes that bounds.py solves."""

from functools import cached_property, partial

import numpy as np

from robustness_ros.contact.vectors import cross, tangents
from robustness_ros.statics.equilibrium.bounds import LoadPlane, solve_plane
from robustness_ros.statics.equilibrium.friction_state import FrictionState, friction_state
from robustness_ros.statics.equilibrium.program import LoadProgram
from robustness_ros.statics.mechanism import mechanism_of
from robustness_ros.statics.method import Limits, Progress
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.polytope import Polytope, from_support
from robustness_ros.statics.solvers.grouping import equal_rows
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.statics.tolerances import SAME_DIRECTION

_SHARED_WORK = 500  # loads times contact points, from which a second thread pays for its start


class EquilibriumMethod:
    """See `Method`. With a standing load, every answer comes on top of that load."""

    def __init__(self, pile: Pile, forces: np.ndarray) -> None:
        self._pile, self._forces = pile, forces

    @cached_property
    def friction(self) -> FrictionState:
        return friction_state(self._pile, self._forces)

    @cached_property
    def program(self) -> LoadProgram:
        return LoadProgram(self.friction)

    def under(self, standing: np.ndarray) -> "EquilibriumMethod":
        """The same pile with a sustainable load (n, 6) left on."""
        loaded = EquilibriumMethod(self._pile, self._forces)
        loaded.friction, loaded.program = self.friction, LoadProgram(self.friction, standing)
        return loaded

    def rest_forces(self) -> list[np.ndarray]:
        pile = self._pile
        forces = np.einsum("mi,mij->mj", self._forces, pile.frames)
        return [forces[pile.interface_of == k] for k in range(len(pile.interfaces))]

    def pushes(
        self,
        bodies: np.ndarray,
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        pile = self._pile
        groups = equal_rows(np.column_stack([bodies, np.round(directions / SAME_DIRECTION)]))
        load_planes = []
        for members in groups:
            body, direction = bodies[members[0]], directions[members[0]]
            across = tangents(direction)
            basis = np.zeros((3, len(pile.names), 6))
            basis[0, body, :3], basis[1:, body, 3:] = direction, cross(across, direction)
            scaled = (basis * pile.unit_force / pile.wrench_scales).reshape(3, -1)
            load_planes.append(LoadPlane(scaled, (points[members] - pile.centers[body]) @ across.T))
        return self._limits(load_planes, groups, np.full(len(bodies), pile.unit_force), tolerance, progress)

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        """Each direction is scaled to reach a cube, whose six faces are load_planes."""
        axes = np.abs(directions).argmax(axis=1)
        reach = directions[np.arange(len(axes)), axes]
        unit_loads, factors = self.program.scaled(self._pile.acceleration_loads(np.eye(3)))
        groups = equal_rows(np.column_stack([axes, np.sign(reach)]))
        load_planes = []
        for members in groups:
            order = np.roll(np.arange(3), -axes[members[0]])
            places = directions[members][:, order[1:]] / reach[members, None]
            load_planes.append(LoadPlane(np.sign(reach[members[0]]) * unit_loads[order], places))
        return self._limits(load_planes, groups, factors[0] / np.abs(reach), tolerance, None)

    def loads(self, loads: np.ndarray) -> Limits:
        scaled, factors = self.program.scaled(loads)
        load_planes = [LoadPlane(np.outer([1, 0, 0], load), np.zeros((1, 2))) for load in scaled]
        return self._limits(load_planes, list(np.arange(len(loads))[:, None]), factors, 0.0, None)

    def region(self, basis: np.ndarray, accuracy: float, seeds: np.ndarray | None = None) -> Polytope:
        return from_support(self.program.supporter(basis), len(basis), accuracy, seeds)

    def _limits(
        self,
        load_planes: list[LoadPlane],
        groups: list[np.ndarray],
        units: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        program, pile = self.program, self.program.pile
        inverses, keys = np.zeros(len(units)), np.zeros(len(units), dtype=int)
        motions: list[np.ndarray] = []
        worthwhile = len(units) * len(pile.points) >= _SHARED_WORK
        with side_by_side(
            partial(solve_plane, program, tolerance=tolerance), load_planes, worthwhile
        ) as outcomes:
            for members, solved in zip(groups, outcomes, strict=True):
                inverses[members], keys[members] = solved.inverses, len(motions) + solved.witnesses
                motions += solved.motions
                if progress:
                    progress(len(members))
        with np.errstate(divide="ignore"):
            values = units / inverses
        return Limits(
            values, keys, lambda key: mechanism_of(pile, motions[key].reshape(-1, 6) / pile.wrench_scales)
        )
