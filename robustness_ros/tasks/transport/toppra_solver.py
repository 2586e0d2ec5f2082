"""The one place that talks to TOPP-RA."""

from types import ModuleType

import numpy as np

from robustness_ros.errors import RobustnessError, SolverError


def require_toppra() -> ModuleType:
    try:
        import toppra
    except (ImportError, ValueError) as error:  # The second comes from a build for another numpy.
        raise RobustnessError(f"Retiming needs toppra: run `pip install toppra` ({error}).") from None
    return toppra


def fastest_squares(grid: np.ndarray, rows: np.ndarray, ceilings: np.ndarray) -> np.ndarray:
    """(N + 1,) the squared path speeds x of the fastest motion from rest to rest over a grid of N stages.

    Each stage has a steady path acceleration u. `rows` (N, H, 3) hold its a, b and c, with a u + b x <= c for the
    x at its start. `ceilings` (N + 1,) bound x.
    """
    toppra = require_toppra()
    # A short path is solved as one of unit length, with the same accelerations.
    scale = min(grid[-1], 1.0)
    grid = grid / scale
    rows = rows * [1, scale, 1]
    ceilings = ceilings / scale
    # The last grid point starts no stage. Rows are normalised because the solver's tolerances are absolute.
    rows = np.concatenate([rows, np.zeros_like(rows[:1])])
    lengths = np.hypot(rows[..., :1], rows[..., 1:2])
    idle = lengths <= 1e-9 * rows[..., 2:]
    a, b, c = np.moveaxis(np.where(idle, [0.0, -1.0, 1.0], rows / np.where(idle, 1.0, lengths)), 2, 0)
    bounds = np.column_stack([np.zeros_like(ceilings), ceilings])
    parameters = a, b, -c, np.eye(a.shape[1]), np.zeros(a.shape[1]), None, bounds

    try:
        speeds = _speeds(toppra, grid, parameters)
    except Exception as error:
        raise SolverError(f"toppra failed, with {error!r}. Its release 0.6 is known to work.") from error
    if np.shape(speeds) != grid.shape or not np.isfinite(speeds).all():
        raise SolverError("TOPP-RA found no timing for this path.")
    return scale * speeds**2


def _speeds(toppra: ModuleType, grid: np.ndarray, parameters: tuple) -> np.ndarray:
    """Through documented calls alone. `parameters` are what a `LinearConstraint` must give for the grid."""

    class GivenConstraint(toppra.constraint.LinearConstraint):  # type: ignore[name-defined]
        def __init__(self) -> None:
            super().__init__()
            self.identical = True  # F and g are the same at each grid point

        def compute_constraint_params(self, *_: object, **__: object) -> tuple:
            return parameters

    line = toppra.SplineInterpolator(grid[[0, -1]], [[0.0], [1.0]])  # the rows already hold the geometry
    problem = toppra.algorithm.TOPPRA([GivenConstraint()], line, gridpoints=grid, solver_wrapper="seidel")
    return problem.compute_parameterization(0.0, 0.0)[1]
