"""The one place that talks to Clarabel."""

from dataclasses import dataclass
from enum import Enum
from queue import Empty, SimpleQueue

import clarabel
import numpy as np
from scipy import sparse

from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.errors import SolverError
from robustness_ros.statics.solvers.matrices import diagonal
from robustness_ros.statics.tolerances import CONE_ACCEPTED, CONE_ACCURACY


class Outcome(Enum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


_OUTCOMES = {
    "Solved": Outcome.SOLVED,
    "AlmostSolved": Outcome.SOLVED,
    "PrimalInfeasible": Outcome.INFEASIBLE,
    "DualInfeasible": Outcome.UNBOUNDED,
}


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    status: str
    x: np.ndarray
    z: np.ndarray  # the dual variables, one a row

    def required(self, what: str) -> "Result":
        """Itself, if solved."""
        if self.outcome is not Outcome.SOLVED:
            raise SolverError(f"The cone solver could not find {what} (Clarabel: {self.status}).")
        return self


class ConeProgram:
    """Minimise x' diag(curvature) x / 2 + cost . x, with matrix @ x + offset in a product of cones.

    The matrix comes from `assemble`. Its rows are `zeros` equalities, then `positives` inequalities, then cones of
    three, |s_1, s_2| <= s_0. The set-up is reused between solves; results do not depend on earlier ones.
    Threads may solve at once.
    """

    def __init__(
        self,
        matrix: sparse.csc_matrix,
        offset: np.ndarray,
        zeros: int = 0,
        positives: int = 0,
        curvature: np.ndarray | None = None,
    ) -> None:
        rows, columns = matrix.shape
        self._matrix = -matrix
        self._offset = offset
        self._curvature = diagonal(np.zeros(columns) if curvature is None else curvature)
        self._cones = [clarabel.ZeroConeT(zeros), clarabel.NonnegativeConeT(positives)]
        self._cones += [clarabel.SecondOrderConeT(3)] * ((rows - zeros - positives) // 3)
        self._idle: SimpleQueue[clarabel.DefaultSolver] = SimpleQueue()

    def solve(self, cost: np.ndarray, offset: np.ndarray | None = None) -> Result:
        """With the given offset, or else the program's own."""
        offset = self._offset if offset is None else offset
        try:
            solver = self._idle.get_nowait()
        except Empty:
            solver = self._set_up(np.zeros(len(cost)), self._offset, careful=False)
        solver.update(q=cost.tolist(), b=offset.tolist())
        result = _result_of(solver)
        self._idle.put(solver)
        if result.outcome is Outcome.FAILED:
            result = _result_of(self._set_up(cost, offset, careful=True))
        return result

    def _set_up(self, cost: np.ndarray, offset: np.ndarray, careful: bool) -> clarabel.DefaultSolver:
        settings = clarabel.DefaultSettings()
        settings.verbose = settings.presolve_enable = settings.chordal_decomposition_enable = False
        settings.direct_solve_method = "qdldl"  # single-threaded, so results repeat exactly
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = CONE_ACCURACY
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = settings.reduced_tol_feas = (
            CONE_ACCEPTED
        )
        # The problems come scaled, and residuals are checked on the true system: both aids can wait for a failure.
        settings.equilibrate_enable = settings.iterative_refinement_enable = careful
        return clarabel.DefaultSolver(self._curvature, cost, self._matrix, offset, self._cones, settings)


def _result_of(solver: clarabel.DefaultSolver) -> Result:
    checkpoint()
    solution = solver.solve()
    status = str(solution.status)
    x = np.array(solution.x)
    z = np.array(solution.z)
    outcome = _OUTCOMES.get(status, Outcome.FAILED) if np.isfinite(x.sum() + z.sum()) else Outcome.FAILED
    return Result(outcome, status, x, z)
