"""One pile, with everything that is known about it computed once, on demand."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from robustness_ros.statics.collapse import Collapse
from robustness_ros.statics.elastic.bounded import BoundedMethod
from robustness_ros.statics.elastic.method import ElasticMethod
from robustness_ros.statics.equilibrium.method import EquilibriumMethod
from robustness_ros.statics.friction_state import FrictionState, friction_state
from robustness_ros.statics.graph.method import GraphMethod
from robustness_ros.statics.method import FullMethod, Method
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.rest import Rest, fall_of, rest_of


class SolvedPile:
    """All methods share the verdict. An analysis hands unchanged piles on to the next, with what tasks cached.

    Everything from `friction` on is only for a pile that stands.
    """

    def __init__(self, pile: Pile, method_name: str) -> None:
        self.pile = pile
        self._method_name = method_name
        self.cache_entries: dict[object, tuple[Hashable, Any]] = {}  # read and written by `PileCache` alone

    @cached_property
    def rest(self) -> Rest:
        return rest_of(self.pile)

    @cached_property
    def fall(self) -> Collapse | None:
        """What falls unaided, if anything does."""
        rest = self.rest
        return None if rest.stands or rest.twists is None else fall_of(self.pile, rest.twists)

    @cached_property
    def precarious(self) -> tuple[str, ...]:
        """The objects that stand only if their patches bear on the corners."""
        rest = self.rest
        return fall_of(self.pile, rest.twists).moving if rest.stands and rest.twists is not None else ()

    @cached_property
    def friction(self) -> FrictionState:
        return friction_state(self.pile, self.rest)

    def rest_forces(self) -> list[np.ndarray]:
        """For each interface, (K, 3) newtons on its first body, in the scene frame."""
        assert self.rest.forces is not None
        forces = np.einsum("mi,mij->mj", self.rest.forces, self.pile.frames)
        return np.split(forces, np.cumsum([len(face.points) for face in self.pile.interfaces[:-1]]))

    @cached_property
    def top_loads(self) -> dict[str, float]:
        """Newtons with which the contacts press down on each object that they do, the fixed ones included."""
        assert self.rest.forces is not None
        lifts = self.pile.per_interface(
            np.einsum("mi,mi->m", self.rest.forces, self.pile.frames @ self.pile.up)
        )
        loads: dict[str, float] = {}
        for face, lift in zip(self.pile.interfaces, lifts.tolist(), strict=True):
            lower = face.second if lift > 0 else face.first
            loads[lower] = loads.get(lower, 0.0) + abs(lift)
        return loads

    @cached_property
    def equilibrium(self) -> EquilibriumMethod:
        return EquilibriumMethod(self.friction)

    @cached_property
    def full_method(self) -> FullMethod:
        """The chosen method, or for `graph` the equilibrium method in its place."""
        if self._method_name != "elastic":
            return self.equilibrium
        elastic = ElasticMethod(self.friction)
        return BoundedMethod(elastic, self.equilibrium) if self.friction.locked.any() else elastic

    @cached_property
    def method(self) -> Method:
        assert self.rest.forces is not None
        return GraphMethod(self.pile, self.rest.forces) if self._method_name == "graph" else self.full_method
