"""The weakest of many loads, in steps between which the work can be given up. A solve cannot be interrupted."""

from collections.abc import Callable

import numpy as np

from robustness_ros.statics.equilibrium.least_limit import Least, Loads
from robustness_ros.statics.equilibrium.method import EquilibriumMethod
from robustness_ros.statics.least_load import least_load
from robustness_ros.statics.solved_pile import SolvedPile

Checkpoint = Callable[[], None]  # Called between steps. It ends the work by raising an exception.

_LARGE = 40  # objects. With more, a batch of loads takes seconds


def carry_on() -> None:
    """The checkpoint of work that is never given up."""


def is_large(solved: SolvedPile) -> bool:
    """Whether the pile's loads are solved one at a time."""
    return len(solved.pile.names) > _LARGE


def least_in_steps(
    solved: SolvedPile, count: int, loads: Loads, ceiling: float, checkpoint: Checkpoint
) -> Least:
    """As `least_load`."""

    def checked_loads(rows: np.ndarray) -> np.ndarray:
        checkpoint()
        return loads(rows)

    # The equilibrium method asks for its loads anew in each round, and gains much from having them all.
    if not is_large(solved) or isinstance(solved.full_method, EquilibriumMethod):
        return least_load(solved, count, checked_loads, ceiling)
    least = Least(ceiling, None, [])
    for row in range(count):
        found = least_load(solved, 1, checked_loads(np.array([row])).__getitem__, least.limit)
        if found.limit < least.limit:
            least = Least(found.limit, row, found.motions)
        if least.limit == 0:
            break
    return least
