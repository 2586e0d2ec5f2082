"""The limit of a pile whose contact points are equal springs with Coulomb friction.

Where statics leaves open how the contacts share a load, the equilibrium method takes the sharing that holds most.
Springs take one plausible sharing. They use the library's own contacts, so they tell that cause from any other.
"""

import numpy as np

from robustness_ros.analysis import Analysis, Load
from robustness_ros.errors import SolverError
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.rest import rest_of

_HALVINGS = 7


class _Loaded(Pile):
    """A pile whose weight includes a load (n, 6)."""

    def __init__(self, pile: Pile, load: np.ndarray) -> None:
        super().__init__(pile.objects, pile.interfaces, pile.gravity)
        self._load = load

    @property
    def weight(self) -> np.ndarray:
        return super().weight + self._load

    def with_interfaces(self, interfaces) -> Pile:
        return _Loaded(Pile(self.objects, interfaces, self.gravity), self._load)


def acceleration_limit(analysis: Analysis, direction: np.ndarray, ceiling: float) -> float:
    (solved,) = analysis.piles
    return _limit(solved.pile, solved.pile.acceleration_loads(direction[None])[0], ceiling)


def push_limit(
    analysis: Analysis, name: str, point: np.ndarray, direction: np.ndarray, ceiling: float
) -> float:
    (solved,) = analysis.piles
    return _limit(
        solved.pile, analysis.piles.wrenches([Load(name, point=point, force=direction)])[solved], ceiling
    )


def _limit(pile: Pile, load: np.ndarray, ceiling: float) -> float:
    low, high = 0.0, ceiling
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if _stands(_Loaded(pile, middle * load)) else (low, middle)
    return (low + high) / 2


def _stands(pile: Pile) -> bool:
    """Only a proven fall lowers the limit, so a solver's failure cannot explain an error away."""
    try:
        return rest_of(pile).stands
    except SolverError:
        return True
