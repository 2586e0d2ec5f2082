"""The paper's forces at rest: least squares in polygonal friction cones, with OSQP (section IV)."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from robustness_ros.compiling import compiled
from robustness_ros.contact import Interface
from robustness_ros.contact.vectors import dot, unit
from robustness_ros.errors import SolverError
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.solvers.matrices import assemble, diagonal
from robustness_ros.statics.tolerances import LOADED_FORCE, QP_ACCURACY, QP_RESIDUAL

POINTS_AN_INTERFACE = 20  # as in the paper
_SIDES = 8
_GRID = 9  # candidate points along each side of a patch


def with_sampled_points(pile: Pile, forces: np.ndarray) -> tuple[Pile, np.ndarray, np.ndarray]:
    """The pile with the paper's contact points, its (m, 3) corner forces among those, and which are the corners."""
    dense = pile.with_interfaces([sampled(interface) for interface in pile.interfaces])
    rank = np.arange(len(dense.points)) - np.searchsorted(dense.interface_of, dense.interface_of)
    corners = rank < np.bincount(pile.interface_of)[dense.interface_of]
    spread = np.zeros_like(dense.points)
    spread[corners] = forces
    return dense, spread, corners


def sampled(interface: Interface) -> Interface:
    """The patch's corners, then points inside it by farthest-point sampling."""
    corners = interface.points
    if not 1 < len(corners) < POINTS_AN_INTERFACE:
        return interface
    return replace(interface, points=_with_farthest_points(corners.copy(), POINTS_AN_INTERFACE))


@compiled
def _with_farthest_points(corners: np.ndarray, count: int) -> np.ndarray:
    """The candidates lie on spokes from the middle to points of the outline."""
    sides = len(corners)
    steps = _GRID - 1
    points = np.zeros((sides + 1 + sides * steps**2, 3))
    middle = np.zeros(3)
    for k in range(sides):
        for axis in range(3):
            points[k, axis] = corners[k, axis]
            middle[axis] += corners[k, axis] / sides
    for axis in range(3):
        points[sides, axis] = middle[axis]
        for index in range(sides * steps**2):
            inward = index // (sides * steps)
            along = index // sides % steps
            k = index % sides
            rim = corners[k, axis] + along / steps * (corners[(k + 1) % sides, axis] - corners[k, axis])
            points[sides + 1 + index, axis] = rim + inward / steps * (middle[axis] - rim)

    found = np.zeros_like(points)
    squares = np.full(len(points), np.inf)
    taken = 0
    farthest = np.inf
    same = 0.0
    # Candidates that are equally far come in together, which keeps a symmetric patch symmetric.
    while taken < count and farthest > same:
        tied = [
            index
            for index in range(len(points) if taken else sides)
            if squares[index] >= (1 - 2e-6) * farthest
        ]
        for index in tied:
            if squares[index] > same:
                x = points[index, 0]
                y = points[index, 1]
                z = points[index, 2]
                found[taken, 0] = x
                found[taken, 1] = y
                found[taken, 2] = z
                taken = taken + 1
                for k in range(len(points)):
                    square = (points[k, 0] - x) ** 2 + (points[k, 1] - y) ** 2 + (points[k, 2] - z) ** 2
                    squares[k] = min(squares[k], square)
        farthest = 0.0
        for square in squares:
            farthest = max(farthest, square)
        same = same or 1e-12 * farthest
    return found[:taken]


def least_squares_forces(pile: Pile, round_forces: np.ndarray) -> np.ndarray:
    """(m, 3) forces in each point's frame, given a balance in the round cones (equations 8 to 11).

    An inscribed polygon would refuse some piles that stand, so each is turned to put a corner where the round
    solution needs friction. Interfaces that the round solution leaves unloaded stay unloaded.
    """
    loaded = (pile.per_interface(round_forces[:, 0] / pile.force_scales) > LOADED_FORCE)[pile.interface_of]
    balance = (pile.scaled_jacobian if loaded.all() else pile.scaled_jacobian[np.repeat(loaded, 3)]).T
    held = pile.jacobian.T @ round_forces.ravel() / pile.wrench_scales.ravel()
    polygons = _polygons(_corner_angles(pile, round_forces)[loaded])
    shape = len(held) + polygons.shape[0], polygons.shape[1]
    matrix = assemble(shape, [(0, 0, balance), (len(held), 0, polygons)])
    lower = np.concatenate([held, np.full(polygons.shape[0], -np.inf)])
    upper = np.concatenate([held, np.zeros(polygons.shape[0])])
    # Equation 8. The rows above are the balance of equation 9, then the cones of equations 10 and 11.
    curvature = diagonal(((pile.cone_scales / pile.force_scales[:, None])[loaded] ** 2).ravel())

    import osqp  # slow to load, and seldom needed

    is_old = osqp.__version__.startswith("0.")
    solver = osqp.OSQP(**({} if is_old else {"algebra": "builtin"}))
    settings = {"eps_abs": QP_ACCURACY, "eps_rel": QP_ACCURACY, "eps_prim_inf": 1e-10, "max_iter": 100_000}
    # A fixed interval: by default OSQP adapts its step by the clock, and results would not repeat.
    solver.setup(
        curvature,
        np.zeros(matrix.shape[1]),
        matrix,
        lower,
        upper,
        verbose=False,
        adaptive_rho_interval=50,
        **settings,
    )
    result = solver.solve(**({} if is_old else {"raise_error": False}))
    solution = np.array(result.x, dtype=float)
    rows = matrix @ solution
    if not np.maximum(rows - upper, lower - rows).max() <= QP_RESIDUAL:
        raise SolverError(
            f"OSQP could not find the forces at rest around {pile.names[0]!r} ({result.info.status})."
        )
    forces = np.zeros_like(pile.points)
    forces[loaded] = solution.reshape(-1, 3) * pile.cone_scales[loaded]
    forces[:, 0] = np.maximum(forces[:, 0], 0)
    return forces


def _corner_angles(pile: Pile, round_forces: np.ndarray) -> np.ndarray:
    """(m,) along each point's friction; else its interface's; else toward the patch's first point."""
    totals = np.column_stack([pile.per_interface(column) for column in round_forces.T])[pile.interface_of]
    spokes = np.array([face.points[0] - face.points.mean(axis=0) for face in pile.interfaces])[
        pile.interface_of
    ]
    toward = dot(pile.frames[:, 1:], unit(spokes)[:, None])
    for forces in (totals, round_forces):
        used = np.hypot(forces[:, 1], forces[:, 2]) > LOADED_FORCE * pile.force_scales
        toward = np.where(used[:, None], forces[:, 1:], toward)
    return np.arctan2(toward[:, 1], toward[:, 0])


def _polygons(corner_angles: np.ndarray) -> sparse.bsr_matrix:
    """Rows C with C x <= 0: the polygon inscribed in each point's cone (equations 5 and 6)."""
    angles = corner_angles[:, None] + (2 * np.arange(_SIDES) + 1) * np.pi / _SIDES
    blocks = np.stack([np.full_like(angles, -np.cos(np.pi / _SIDES)), np.cos(angles), np.sin(angles)], axis=2)
    return sparse.bsr_matrix((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))
