"""One optimisation a point: the largest push that contact forces in the friction cones still balance.

The variables are each contact point's force, normal component first, and last the size of the push.
"""

import time
from collections.abc import Iterator

import clarabel
import numpy as np
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import linprog

from benchmarks.workloads import Pushes
from robustness_ros.analysis import Analysis

_UNBOUNDED = 1e5  # times the scene's weight; a solver can stall out there before it proves that nothing gives


class Balance:
    """The equations of all the movable objects, with a force at each corner of each patch."""

    def __init__(self, analysis: Analysis) -> None:
        scene = analysis.scene
        movable = [item for item in scene.objects if not item.fixed]
        self._rows = {item.name: slice(6 * k, 6 * k + 6) for k, item in enumerate(movable)}
        self._centers = {item.name: item.pose.apply(item.mass_properties.center) for item in movable}
        self.weight = np.outer(
            [item.mass_properties.mass for item in movable], [*scene.gravity, 0, 0, 0]
        ).ravel()
        columns = []
        frictions = []
        for face in analysis.interfaces:
            for point in face.points:
                frictions.append(face.friction)
                for axis in (face.normal, *null_space(face.normal[None]).T):
                    columns.append(
                        self._wrench(face.first, point, axis) - self._wrench(face.second, point, axis)
                    )
        self.contacts = sparse.csc_matrix(np.array(columns).T)
        self.frictions = np.array(frictions)
        self.cost = np.append(np.zeros(len(columns)), -1.0)

    def matrices(self, pushes: Pushes) -> Iterator[sparse.csc_matrix]:
        """For each push, the matrix that takes the variables to minus the weight."""
        for push in zip(pushes.names, pushes.points, pushes.directions, strict=True):
            yield sparse.hstack(
                [self.contacts, sparse.csc_matrix(self._wrench(*push)[:, None])], format="csc"
            )

    def _wrench(self, name: str, point: np.ndarray, force: np.ndarray) -> np.ndarray:
        wrench = np.zeros(len(self.weight))
        if name in self._rows:
            wrench[self._rows[name]] = [*force, *np.cross(point - self._centers[name], force)]
        return wrench


def cone_robustness(analysis: Analysis, pushes: Pushes) -> tuple[np.ndarray, float]:
    """Newtons by Clarabel at its default settings, and the seconds inside its `solve` alone."""
    balance = Balance(analysis)
    scales = np.column_stack([balance.frictions, np.ones((len(balance.frictions), 2))]).ravel()
    in_cones = -sparse.diags(scales, shape=(len(scales), len(scales) + 1))
    cones = [clarabel.ZeroConeT(len(balance.weight))] + [clarabel.SecondOrderConeT(3)] * len(
        balance.frictions
    )
    offset = np.append(-balance.weight, np.zeros(len(scales)))
    flat = sparse.csc_matrix((len(balance.cost),) * 2)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    forces = []
    seconds = 0.0
    for matrix in balance.matrices(pushes):
        rows = sparse.vstack([matrix, in_cones], format="csc")
        solver = clarabel.DefaultSolver(flat, balance.cost, rows, offset, cones, settings)
        start = time.perf_counter()
        solution = solver.solve()
        seconds += time.perf_counter() - start
        status = str(solution.status)
        force = solution.x[-1]
        if "DualInfeasible" in status or force > _UNBOUNDED * np.abs(balance.weight).sum():
            force = np.inf
        forces.append(force if np.isinf(force) or "Solved" in status else np.nan)
    return np.array(forces), seconds


def polygon_robustness(analysis: Analysis, pushes: Pushes, sides: int) -> np.ndarray:
    """Newtons by HiGHS, with a polygon inscribed in each cone. A side of it faces along each tangent."""
    balance = Balance(analysis)
    angles = 2 * np.pi * np.arange(sides) / sides
    blocks = [
        np.column_stack([np.full(sides, -friction * np.cos(np.pi / sides)), np.cos(angles), np.sin(angles)])
        for friction in balance.frictions
    ]
    polygons = sparse.block_diag([*blocks, -np.ones((1, 1))], format="csc")
    forces = []
    for matrix in balance.matrices(pushes):
        result = linprog(
            balance.cost,
            polygons,
            np.zeros(polygons.shape[0]),
            matrix,
            -balance.weight,
            (None, None),
            "highs",
        )
        forces.append(result.x[-1] if result.status == 0 else {2: 0.0, 3: np.inf}.get(result.status, np.nan))
    return np.array(forces)
