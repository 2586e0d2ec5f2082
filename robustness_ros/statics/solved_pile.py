"""One pile, with everything that is known about it computed once, on demand."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from robustness_ros.statics.collapse import Collapse, Mode, motions_of
from robustness_ros.statics.equilibrium.method import EquilibriumMethod
from robustness_ros.statics.graph.method import GraphMethod
from robustness_ros.statics.method import Method
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.rest import Rest, falling_bodies, rest_of


class SolvedPile:
    """Both methods share the verdict. An analysis hands unchanged piles on to the next, with what tasks cached."""

    def __init__(self, pile: Pile, method_name: str) -> None:
        self.pile, self._method_name = pile, method_name
        self.cache_entries: dict[object, tuple[Hashable, Any]] = {}  # read and written by `PileCache` alone

    @cached_property
    def rest(self) -> Rest:
        return rest_of(self.pile)

    @cached_property
    def fall(self) -> Collapse | None:
        """What falls unaided, if anything does."""
        twists = self.rest.twists
        if twists is None:
            return None
        modes = dict.fromkeys(np.flatnonzero(falling_bodies(self.pile, twists)).tolist(), Mode.FALL)
        return Collapse(0.0, Mode.FALL, motions_of(self.pile, twists, modes))

    @cached_property
    def equilibrium(self) -> EquilibriumMethod:
        assert self.rest.forces is not None
        return EquilibriumMethod(self.pile, self.rest.forces)

    @cached_property
    def method(self) -> Method:
        """Only for a pile that stands."""
        assert self.rest.forces is not None
        return GraphMethod(self.pile, self.rest.forces) if self._method_name == "graph" else self.equilibrium
