"""Loose objects, whose only way to fail on their own is to leave their container."""

from functools import cached_property

import numpy as np

from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.statics.collapse import Collapse, Mode, motions_of
from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.graph.slipping import cone_roots
from robustness_ros.statics.method import FullMethod, Limits, Method, Progress, Tangents, region_along_rays
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.polytope import Polytope
from robustness_ros.statics.rest import Rest
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.tolerances import ZERO_COMPONENT


class SpillingMethod:
    """See `FullMethod`. An object stays in while the whole force on it lies in a cone about the floor's normal.

    Args:
        normal: (3,) of the container's floor.
        slope: of the cone, as force along the floor over force into it; may be inf.
        standing: (n, 6) a load that is left on.
    """

    def __init__(
        self, pile: Pile, normal: np.ndarray, slope: float, standing: np.ndarray | None = None
    ) -> None:
        self._pile = pile
        self._normal = normal
        self._slope = slope
        self._frame = np.vstack([-normal, tangents(normal)])
        self._held = (pile.weight + (0 if standing is None else standing))[:, :3] @ self._frame.T

    def under(self, standing: np.ndarray) -> "SpillingMethod":
        return SpillingMethod(self._pile, self._normal, self._slope, standing)

    def pushes(
        self,
        bodies: np.ndarray,
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        forces = directions @ self._frame.T
        if progress:
            progress(len(bodies))
        return self._limits(self._factors(self._held[bodies], forces), bodies, forces)

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        return self.loads(self._pile.acceleration_loads(directions))

    def loads(self, loads: np.ndarray) -> Limits:
        return self._limits(*self._first_to_leave(loads))

    def tangents(self, loads: np.ndarray) -> Tangents:
        factors, bodies, forces = self._first_to_leave(loads)
        gradients = np.zeros_like(loads)
        rows = np.flatnonzero(np.isfinite(factors))
        held = self._held[bodies[rows]]
        outward = self._outward(held + factors[rows, None] * forces[rows])
        spare = np.maximum(-(outward * held).sum(axis=1), ZERO_COMPONENT * np.abs(held[:, 0]))
        gradients[rows, bodies[rows], :3] = outward @ self._frame / spare[:, None]
        with np.errstate(divide="ignore"):
            return Tangents(1 / factors, gradients)

    def acceleration_region(
        self, axes: np.ndarray, accuracy: float, seeds: np.ndarray | None = None
    ) -> Polytope:
        return region_along_rays(self, axes, accuracy)

    def _first_to_leave(self, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For (N, n, 6) loads: the (N,) factors, the (N,) bodies, and the (N, 3) forces on those."""
        forces = loads[..., :3] @ self._frame.T
        factors = self._factors(self._held, forces)
        rows = np.arange(len(loads))
        bodies = factors.argmin(axis=1)
        return factors[rows, bodies], bodies, forces[rows, bodies]

    def _factors(self, held: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """By which (..., 3) forces, in the cone's frame, can be added to those that are held."""
        directions = unit(forces)
        with np.errstate(divide="ignore", invalid="ignore"):
            if np.isinf(self._slope):
                lifts = -directions[..., 0]
                reaches = np.where(lifts > ZERO_COMPONENT, np.maximum(held[..., 0], 0) / lifts, np.inf)
            else:
                reaches = cone_roots(held, directions, np.array(self._slope))
            return np.where(forces.any(axis=-1), reaches / np.linalg.norm(forces, axis=-1), np.inf)

    def _outward(self, forces: np.ndarray) -> np.ndarray:
        """(N, 3) normals of the cone at forces on it."""
        return np.column_stack([np.full(len(forces), -1.0), unit(forces[:, 1:]) / self._slope])

    def _limits(self, factors: np.ndarray, bodies: np.ndarray, forces: np.ndarray) -> Limits:
        def explain(row: int) -> Collapse:
            body = int(bodies[row])
            twists = np.zeros((len(self._held), 6))
            leaving = self._held[body] + factors[row] * forces[row]
            twists[body, :3] = self._outward(leaving[None])[0] @ self._frame
            return Collapse(0.0, Mode.LIFT, motions_of(self._pile, twists, {body: Mode.LIFT}))

        return Limits(factors, np.arange(len(factors)), explain)


class Contents(SolvedPile):
    """The loose objects of one container, as a pile that has no interfaces and stands. All methods agree on it."""

    def __init__(self, pile: Pile, normal: np.ndarray, slope: float, method_name: str) -> None:
        super().__init__(pile, method_name)
        self._spilling = SpillingMethod(pile, normal, slope)

    @cached_property
    def rest(self) -> Rest:
        return Rest(np.zeros((0, 3)))

    @cached_property
    def friction(self) -> FrictionState:
        return FrictionState(self.pile, self.rest)

    @cached_property
    def full_method(self) -> FullMethod:
        return self._spilling

    @cached_property
    def method(self) -> Method:
        return self._spilling
