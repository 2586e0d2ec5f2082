"""Whether a pile stands, and on what forces, when no squeeze comes from nowhere.

The least-squares forces in the round cones are those of springs at the contact points, except that a point
that slips also pushes its bodies apart by mu times the slip. That invents squeeze. Each round opens the springs
by the last round's slip, until the two agree. If the pile falls, the slip grows without bound instead.
"""

from dataclasses import dataclass

import numpy as np

from robustness_ros.errors import SolverError
from robustness_ros.statics.pile import GROUND, Pile
from robustness_ros.statics.solvers.conic import ConeProgram
from robustness_ros.statics.solvers.matrices import assemble, diagonal
from robustness_ros.statics.springs import Springs
from robustness_ros.statics.tolerances import SIDE_TOUCH

_SETTLED = 1e-3  # invented squeeze that is left, as a share of the load that the lighter body carries
# Points can stick and slip in turn for ever. After this many rounds with no new widest opening, nothing falls.
_BOUNDED_ROUNDS = 100
_UNDAMPED_ROUNDS = 20  # after these, steps are shortened, and more so while they swing to and fro
_DAMPED_STEPS = (0.1, 0.5)
_ALIGNED = 0.995  # cosine between two rounds' changes, from which the rounds ahead are extrapolated
# Slip is a fall once it is this many times the first round's, or still grows steadily after this many rounds.
_RUNAWAY = 500
_STEADY_GROWTH = 0.3  # the last round's growth against the mean of all rounds
_MAX_ROUNDS = 1000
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
    return np.abs(pile.normals @ pile.up) < SIDE_TOUCH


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
    springs = Springs(pile)
    loads = pile.least_over_sides(pile.carried)[pile.interface_of] / pile.force_scales
    counts = np.bincount(pile.interface_of)[pile.interface_of]
    openings, bound, best = _Openings(len(loads)), 0.0, (np.inf, Rest())
    for _ in range(_MAX_ROUNDS):
        state = springs.solve(openings.values + slack)
        if state is None:
            return None
        forces, slip, clearance, twists = state
        # An open point is unaffected by its slip for as long as it stays open.
        change = slip - openings.values
        errors = np.where(change > 0, np.minimum(change, forces[:, 0]), np.maximum(-change - clearance, 0))
        if (error := (errors * counts / loads).max()) < best[0]:
            best = error, Rest(forces * pile.cone_scales)
        if error <= _SETTLED or openings.bounded():
            return best[1]
        bound = bound or _RUNAWAY * max(slip.max(), loads.max())
        if openings.creep(change) or slip.max() > bound:
            return Rest(twists=twists)
        openings.advance(change, forces[:, 0] * counts > _SETTLED * loads)
    raise SolverError(f"The forces at rest around {pile.names[0]!r} did not settle in {_MAX_ROUNDS} rounds.")


class _Openings:
    """The opening of each point, and how it follows the slip: faster along a steady trend, slower in a swing."""

    def __init__(self, count: int) -> None:
        self.values, self._last_change = np.zeros(count), np.zeros(count)
        self._step = self._last_stride = 1.0
        self._elapsed = 0.0  # in plain rounds
        self._records = [0.0]  # after each round, the widest opening so far

    def bounded(self) -> bool:
        return (
            len(self._records) > _BOUNDED_ROUNDS and self._records[-1 - _BOUNDED_ROUNDS] == self._records[-1]
        )

    def creep(self, change: np.ndarray) -> bool:
        """Whether the slip still grows steadily after a long time: in this round, or over the last half of them."""
        widest, rounds = self._records[-1], len(self._records)
        if rounds >= _RUNAWAY and 2 * (widest - self._records[rounds // 2]) >= _STEADY_GROWTH * widest:
            return True
        at_widest = self._elapsed >= _RUNAWAY and self.values.max() == widest
        return at_widest and change.max() * self._elapsed >= _STEADY_GROWTH * widest

    def advance(self, change: np.ndarray, loaded: np.ndarray) -> None:
        trend = change * loaded
        size, last_size = np.linalg.norm(trend), np.linalg.norm(self._last_change)
        agreement, stride = trend @ self._last_change, 1.0
        if self._last_stride == 1 and agreement > (1 - (1 - _ALIGNED) * self._step**2) * size * last_size:
            # The changes form a geometric series: take the rest of it at once.
            stride = 1 / max(float(1 - size / last_size), self._step / (2 * self._elapsed))
        elif len(self._records) > _UNDAMPED_ROUNDS:
            self._step = float(np.clip(self._step * (0.5 if agreement < 0 else 1.1), *_DAMPED_STEPS))
        self.values = np.maximum(self.values + stride * self._step * change, 0)
        self._last_change, self._last_stride = trend, stride
        self._elapsed += stride * self._step
        self._records.append(max(self._records[-1], self.values.max()))


def _free_fall(pile: Pile) -> np.ndarray:
    """(n, 6) accelerations by Gauss's principle: those closest to free fall that the contacts admit."""
    if not pile.interfaces:
        return pile.weight
    sizes = np.repeat(np.column_stack([np.ones_like(pile.radii), pile.radii]), 3, axis=1)
    # Each body is its own unit of acceleration; its mass sets only its say in the compromise.
    shares = np.maximum(pile.masses / pile.masses.max(), 1e-3)[:, None]
    cones = diagonal((pile.cone_scales / pile.force_scales[:, None]).ravel())
    matrix = assemble(pile.jacobian.shape, [(0, 0, cones @ pile.jacobian @ diagonal(1 / sizes.ravel()))])
    program = ConeProgram(
        matrix, np.zeros(matrix.shape[0]), curvature=(shares * np.repeat([1, 1 / 6], 3)).ravel()
    )
    result = program.solve((shares * np.append(pile.up, [0, 0, 0])).ravel()).required("what falls")
    return result.x.reshape(-1, 6) / sizes
