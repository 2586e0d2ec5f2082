"""Settling's own solver beside Clarabel and OSQP: python -m benchmarks.settling_solvers

Each solves the programs that settling makes of one camera frame. Times are CPU time. They include each solver's set-up,
but not the building of its sparse matrices.
"""

import time
from unittest.mock import patch

import clarabel
import numpy as np
import osqp
from scipy import sparse

from benchmarks.measuring import duration, print_table
from benchmarks.poses import KINDS, NOISE, seen
from robustness_ros.tasks import settle_with_report
from robustness_ros.tasks.settling import pile
from robustness_ros.tasks.settling.program import nearest_motion

SCENES = ("tray", "table", "cans", "cartons", "wall")
SEEDS = 3


class Program:
    """One call of `nearest_motion`, also as: minimise z' P z / 2 + q' z subject to A z <= b.

    z is the motion, and then each gap's overlap over the root of the compliance.
    """

    def __init__(self, rows, bodies, gaps, target, compliance) -> None:
        self.arguments = rows, bodies, gaps, target, compliance
        self.size = len(target)
        gap, entry = np.nonzero(bodies.repeat(6, axis=1) >= 0)
        freedom = 6 * bodies[gap, entry // 6] + entry % 6
        opening = sparse.csc_matrix((rows[gap, entry], (gap, freedom)), (len(gaps), self.size))
        self.A = -sparse.hstack([opening, compliance**0.5 * sparse.identity(len(gaps))], format="csc")
        self.b = gaps
        self.P = sparse.identity(self.A.shape[1], format="csc")
        self.q = np.concatenate([-target, np.zeros(len(gaps))])


def by_ours(program: Program) -> np.ndarray:
    return nearest_motion(*program.arguments)[0]


def by_clarabel(program: Program) -> np.ndarray:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.NonnegativeConeT(len(program.b))]
    solver = clarabel.DefaultSolver(program.P, program.q, program.A, program.b, cones, settings)
    return np.array(solver.solve().x[: program.size])


def by_osqp(program: Program) -> np.ndarray:
    solver = osqp.OSQP()
    lower = np.full(len(program.b), -np.inf)
    solver.setup(program.P, program.q, program.A, lower, program.b, verbose=False, eps_abs=1e-6, eps_rel=1e-6)
    return solver.solve().x[: program.size]


def programs_of(kind: str) -> list[Program]:
    scene = KINDS[kind]()
    with patch.object(pile, "nearest_motion", wraps=nearest_motion) as calls:
        for seed in range(SEEDS):
            settle_with_report(seen(scene, np.random.default_rng(seed)), *NOISE)
    return [Program(*call.args) for call in calls.call_args_list]


def compared(programs: list[Program]) -> list[str]:
    """The time a frame of each solver, and how far the others' motions are from ours at most."""
    seconds = np.zeros(3)
    differences = np.zeros(3)
    for program in programs:
        ours = by_ours(program)
        for index, solve in enumerate((by_ours, by_clarabel, by_osqp)):
            start = time.process_time()
            motion = solve(program)
            seconds[index] += time.process_time() - start
            differences[index] = max(differences[index], np.abs(motion - ours).max())
    return [*map(duration, seconds / SEEDS), *(f"{value:.1g}" for value in differences[1:])]


def main() -> None:
    header = ["a frame of", "ours", "Clarabel", "OSQP", "Clarabel differs by", "OSQP differs by"]
    print_table(header, [[kind, *compared(programs_of(kind))] for kind in SCENES])


if __name__ == "__main__":
    main()
