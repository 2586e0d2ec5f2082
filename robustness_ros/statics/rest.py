"""Whether a pile stands, and on what forces, when no squeeze comes from nowhere.

The least-squares forces in the round cones are those of springs at the contact points, except that a point
that slips also pushes its bodies apart by mu times the slip. That invents squeeze. Each round opens the springs
by the last round's slip, until the two agree. If the pile falls, the slip grows without bound instead.
"""

from dataclasses import dataclass

import numpy as np

from robustness_ros.errors import SolverError
from robustness_ros.statics.conic import ConeProgram, Outcome, assemble, diagonal
from robustness_ros.statics.pile import GROUND, Pile

_SIDEWAYS = np.sin(np.radians(20))  # an interface this close to vertical is a side touch
_SETTLED = 1e-3  # invented squeeze that is left, as a share of the load that the lighter body carries
_UNBALANCED = 1e-5  # share of its load by which a body may be out of balance: the rounding of poses
_IMBALANCE_PRICE = 1e5  # far above the displacement of any pile that stands, in scaled units
_ALIGNED = 0.995  # cosine between two rounds' changes, from which the rounds ahead are extrapolated
# Slip is a fall once it is this many times the first round's, or still grows steadily after this many rounds.
_RUNAWAY = 500
_STEADY_GROWTH = 0.3  # the last round's growth against the mean of all rounds
_MAX_ROUNDS = 400
_FALLS = 0.02  # share of the fastest body's speed, from which a body is named as falling


@dataclass(frozen=True)
class Rest:
    """Either `forces` (m, 3), newtons along each point's normal and tangents, or the `twists` (n, 6) of a fall."""

    forces: np.ndarray | None = None
    twists: np.ndarray | None = None

    @property
    def stands(self) -> bool:
        return self.forces is not None


def side_touches(pile: Pile) -> np.ndarray:
    """(q,) which interfaces are too steep to be a seat."""
    return np.abs(pile.normals @ pile.up) < _SIDEWAYS


def rest_of(pile: Pile) -> Rest:
    """The state at rest. Side touches carry nothing if the pile stands without them."""
    seats = ~side_touches(pile)
    if not seats.all():
        seated = _settle(pile.with_interfaces([pile.interfaces[k] for k in np.flatnonzero(seats)]))
        if seated is not None and seated.stands:
            forces = np.zeros_like(pile.points)
            forces[seats[pile.interface_of]] = seated.forces
            return Rest(forces)
    return _settle(pile) or Rest(twists=_free_fall(pile))


def standing_forces(pile: Pile, slack: np.ndarray | float = 0.0) -> np.ndarray | None:
    """The forces at rest, or None if the pile falls. A point closes only after its scaled `slack`."""
    rest = _settle(pile, slack)
    return None if rest is None else rest.forces


def falling_bodies(pile: Pile, twists: np.ndarray) -> np.ndarray:
    """(n,) which bodies move in a fall."""
    speeds = pile.speeds(twists)
    return speeds >= _FALLS * speeds.max()


def _settle(pile: Pile, slack: np.ndarray | float = 0.0) -> Rest | None:
    """None if no forces in the cones balance the pile at all."""
    if not (pile.sides == GROUND).any():
        return None
    springs = _Springs(pile)
    loads = pile.least_over_sides(pile.carried)[pile.interface_of] / pile.force_scales
    counts = np.bincount(pile.interface_of)[pile.interface_of]
    opening, last_change, elapsed, bound = np.zeros(len(loads)), np.zeros(len(loads)), 0.0, 0.0
    for _ in range(_MAX_ROUNDS):
        state = springs.solve(opening + slack)
        if state is None:
            return None
        forces, slip, clearance, twists = state
        # An open point is unaffected by its slip for as long as it stays open.
        change = slip - opening
        error = np.where(change > 0, np.minimum(change, forces[:, 0]), np.maximum(-change - clearance, 0))
        if (error * counts <= _SETTLED * loads).all():
            return Rest(forces * pile.cone_scales)
        bound = bound or _RUNAWAY * max(slip.max(), loads.max())
        creeps = elapsed >= _RUNAWAY and change.max() * elapsed >= _STEADY_GROWTH * opening.max()
        if creeps or slip.max() > bound:
            return Rest(twists=twists)
        loaded_change = change * (forces[:, 0] * counts > _SETTLED * loads)
        stride = _stride(loaded_change, last_change, elapsed)
        opening, elapsed = np.maximum(opening + stride * change, 0), elapsed + stride
        last_change = loaded_change * (stride == 1)
    raise SolverError(f"The forces at rest around {pile.names[0]!r} did not settle in {_MAX_ROUNDS} rounds.")


def _stride(change: np.ndarray, last_change: np.ndarray, elapsed: float) -> float:
    """How many rounds to take at once: the rest of the geometric series, if the changes form one."""
    size, last_size = np.linalg.norm(change), np.linalg.norm(last_change)
    if change @ last_change <= _ALIGNED * size * last_size:
        return 1.0
    return 1 / max(float(1 - size / last_size), 1 / (2 * elapsed))


class _Springs:
    """Minimise |f|^2 / 2 + opening . f_n over the forces in the cones that balance the pile."""

    def __init__(self, pile: Pile) -> None:
        self._pile = pile
        self._program, self._spare = self._build(0), 0

    def solve(self, opening: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray] | None:
        """Scaled forces (m, 3), mu times the slip (m,), how far each point is open (m,), and twists (n, 6)."""
        pile, rows = self._pile, self._pile.weight.size
        cost = np.concatenate([np.outer(opening, [1, 0, 0]).ravel(), np.full(self._spare, _IMBALANCE_PRICE)])
        result = self._program.solve(cost)
        if result.outcome is not Outcome.SOLVED and not self._spare:
            # A ball's balance is exact or impossible, so the rounding of its pose needs some room.
            self._program, self._spare = self._build(2 * rows), 2 * rows
            return self.solve(opening)
        result.required("the forces at rest")
        if self._spare:
            imbalance = np.abs(result.x[-rows:] - result.x[-2 * rows : -rows]).reshape(-1, 6).max(axis=1)
            if (imbalance * pile.wrench_scales[:, 0] > _UNBALANCED * pile.carried).any():
                return None
        forces = result.x[: pile.points.size].reshape(-1, 3)
        duals = result.z[rows + self._spare :].reshape(-1, 3)
        slip = np.hypot(duals[:, 1], duals[:, 2])
        return forces, slip, duals[:, 0] - slip, -result.z[:rows].reshape(-1, 6) / pile.wrench_scales

    def _build(self, spare: int) -> ConeProgram:
        pile, rows, size = self._pile, self._pile.weight.size, self._pile.points.size
        blocks = [(0, 0, pile.scaled_jacobian.T), (rows + spare, 0, diagonal(np.ones(size)))]
        if spare:
            ones = diagonal(np.ones(rows))
            blocks += [(0, size, ones), (0, size + rows, -ones), (rows, size, diagonal(np.ones(spare)))]
        offset = np.concatenate([(pile.weight / pile.wrench_scales).ravel(), np.zeros(spare + size)])
        curvature = np.concatenate(
            [((pile.cone_scales / pile.force_scales[:, None]) ** 2).ravel(), np.zeros(spare)]
        )
        return ConeProgram(assemble((len(offset), size + spare), blocks), offset, rows, spare, curvature)


def _free_fall(pile: Pile) -> np.ndarray:
    """(n, 6) accelerations by Gauss's principle: those closest to free fall that the contacts admit."""
    if not pile.interfaces:
        return pile.weight
    sizes = np.repeat(np.column_stack([np.ones_like(pile.radii), pile.radii]), 3, axis=1)
    # Each body is its own unit of acceleration; its mass sets only its say in the compromise.
    shares = np.maximum(pile.masses / pile.masses.max(), 1e-3)[:, None]
    cones = diagonal((pile.cone_scales / pile.force_scales[:, None]).ravel())
    matrix = cones @ pile.jacobian @ diagonal(1 / sizes.ravel())
    program = ConeProgram(
        matrix, np.zeros(matrix.shape[0]), curvature=(shares * np.repeat([1, 1 / 6], 3)).ravel()
    )
    result = program.solve((shares * np.append(pile.up, [0, 0, 0])).ravel()).required("what falls")
    return result.x.reshape(-1, 6) / sizes
