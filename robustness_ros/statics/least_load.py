"""The weakest of many loads on one pile, for less work than solving them all."""

import numpy as np

from robustness_ros.statics.elastic.method import ElasticMethod
from robustness_ros.statics.equilibrium.least_limit import Least, Loads, least_limit
from robustness_ros.statics.equilibrium.method import EquilibriumMethod
from robustness_ros.statics.solved_pile import SolvedPile

_BATCH = 300_000  # load components held at once


def least_load(solved: SolvedPile, count: int, loads: Loads, ceiling: float = np.inf) -> Least:
    """The least factor that a standing pile takes of `count` loads, by its `full_method`.

    A factor above the `ceiling` is of no interest, and the ceiling may stand in for it.
    """
    method = solved.full_method
    least = Least(ceiling, None, [])
    if isinstance(method, EquilibriumMethod):
        return least_limit(solved, count, loads, ceiling)
    size = max(_BATCH // (6 * len(solved.pile.names)), 1)
    for start in range(0, count, size):
        batch = loads(np.arange(start, min(start + size, count)))
        found = (
            method.least_tangents(batch, least.limit)
            if isinstance(method, ElasticMethod)
            else method.tangents(batch)
        )
        row = int(found.inverses.argmax())
        if found.inverses[row] > 0 and 1 / found.inverses[row] < least.limit:
            least = Least(float(1 / found.inverses[row]), start + row, [found.gradients[row]])
        if least.limit == 0:
            break
    return least
