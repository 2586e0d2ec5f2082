"""A quick proof that a pile stands: its seats can carry it with no friction at all.

Then no motion that the contacts allow lowers its weight, whatever the friction. For a wall of bricks this is one
small linear program, where the verdict takes many rounds of a larger one. A pile without the proof may still stand.
"""

import numpy as np
from scipy import sparse

from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.rest import side_touches
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.solvers.conic import ConeProgram, Outcome
from robustness_ros.statics.solvers.matrices import assemble

_INSET = 0.01  # share by which each patch is shrunk, so that a marginal pile is left to the full verdict
_FEW = 5  # bodies. Up to here, the full verdict is as quick
_PROOFS = PileCache[bool]()


def stands_without_friction(solved: SolvedPile) -> bool:
    return len(solved.pile.names) > _FEW and _PROOFS.compute(solved, _has_normal_forces)


def _has_normal_forces(solved: SolvedPile) -> bool:
    pile = solved.pile
    seated = np.flatnonzero(~side_touches(pile)[pile.interface_of])
    if not len(seated):
        return False
    owners, identity = pile.interface_of[seated], sparse.identity(len(seated))
    members = sparse.csr_matrix((np.bincount(owners)[owners] ** -0.5, (np.arange(len(seated)), owners)))
    balance = pile.scaled_jacobian[3 * seated].T @ ((1 - _INSET) * identity + _INSET * members @ members.T)
    offset = np.concatenate([(pile.weight / pile.wrench_scales).ravel(), np.zeros(len(seated))])
    matrix = assemble((len(offset), len(seated)), [(0, 0, balance), (pile.weight.size, 0, identity)])
    program = ConeProgram(matrix, offset, pile.weight.size, len(seated))
    return program.solve(np.ones(len(seated))).outcome is Outcome.SOLVED
