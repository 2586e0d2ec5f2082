"""The motions among which the search looks."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline, CubicSpline

from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.tasks.transport.carrier import Carrier, Passage
from robustness_ros.tasks.transport.hermite import Hermite
from robustness_ros.tasks.transport.timing import Timing

NODES_A_SPAN = 3  # phases at which the limits are imposed
PINNED = 3  # control points at each end of the lean that are zero, so that it starts and ends at rest

_SPANS_A_LEAN = 2  # the lean's knots are this many spans apart
_NUDGE = 1e-5  # of a lean, for its derivative
_GAUSS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Shape:
    """The control points of a motion."""

    squares: np.ndarray  # (A,) of x, a quadratic spline
    leans: np.ndarray  # (B, 2) of the Gibbs vector along two level axes, a cubic spline. B is 0 for no lean


@dataclass(frozen=True)
class Motion:
    """A shape at the P nodes."""

    shape: Shape
    pace: np.ndarray  # (2, P) x, and its derivative by the phase
    by_phase: np.ndarray  # (3, P, Y) the carrier's coordinates, and their derivatives by the phase

    @property
    def states(self) -> np.ndarray:
        return timed(self.by_phase, self.pace)


class Family:
    """Around a reference timing, in a number of even spans of the phase.

    Attributes:
        pace_bases: two (P, A) matrices, from control points to x and its derivative at the nodes.
        lean_bases: three (P, B) matrices, to the lean and its two derivatives.
    """

    def __init__(
        self, carrier: Carrier, reference: Timing, spans: int, gravity: np.ndarray, leans: bool
    ) -> None:
        self._carrier = carrier
        lean_spans = -(-spans // _SPANS_A_LEAN)
        spans = lean_spans * _SPANS_A_LEAN
        knots, progress = reference.rounded(spans)
        self.phases = np.linspace(0, knots[-1], NODES_A_SPAN * spans + 1)
        self.step = self.phases[1]
        places = Hermite(knots, *progress[..., None]).at(self.phases)[..., 0]
        places[:, [0, -1]] = progress[:, [0, -1]]
        self.planned = carrier.planned(places)
        self._pace = _basis(knots[-1], spans, 2)
        self.pace_bases = [sparse.csr_matrix(self._pace(self.phases, order)) for order in range(2)]
        free = np.s_[PINNED:-PINNED] if leans else np.s_[:0]
        lean = _basis(knots[-1], lean_spans, 3)
        self.lean_bases = [sparse.csr_matrix(lean(self.phases, order)[:, free]) for order in range(3)]
        self._axes = tangents(unit(gravity))

    def even(self, square: float) -> Shape:
        """The reference at a steady rate, with no lean."""
        return Shape(np.full(self.pace_bases[0].shape[1], square), np.zeros((self.lean_bases[0].shape[1], 2)))

    def motion(self, shape: Shape) -> Motion | None:
        """None if the carrier cannot lean so."""
        pace = np.array([basis @ shape.squares for basis in self.pace_bases])
        if not shape.leans.any():
            return Motion(shape, pace, self.planned)
        changes = self._changes(shape, np.zeros(2))
        if changes is None:
            return None
        changes = self._with_derivatives(changes, "clamped")
        changes[:, [0, -1]] = 0.0
        return Motion(shape, pace, self.planned + changes)

    def responses(self, motion: Motion) -> list[np.ndarray] | None:
        """For each of the lean's two axes, (3, P, Y): what a unit of steady lean adds to `by_phase`."""
        found = []
        for nudge in _NUDGE * np.eye(2) if len(motion.shape.leans) else ():
            changes = self._changes(motion.shape, nudge)
            if changes is None:
                return None
            added = self.planned[0] + changes - motion.by_phase[0]
            found.append(self._with_derivatives(added / _NUDGE, "not-a-knot"))
        return found

    def times(self, shape: Shape) -> np.ndarray:
        """(P,) seconds at the nodes."""
        offsets, weights = _GAUSS
        phases = self.phases[:-1, None] + self.step * (offsets + 1) / 2
        squares = BSpline(self._pace.t, shape.squares, self._pace.k)(phases)
        return np.append(0.0, np.cumsum(squares**-0.5 @ weights * self.step / 2))

    def passage(self, motion: Motion) -> Passage:
        return Passage(self.times(motion.shape), motion.states)

    def _changes(self, shape: Shape, extra: np.ndarray) -> np.ndarray | None:
        return self._carrier.leaning(self.planned[0], (self.lean_bases[0] @ shape.leans + extra) @ self._axes)

    def _with_derivatives(self, values: np.ndarray, ends: str) -> np.ndarray:
        spline = CubicSpline(self.phases, values, bc_type=ends)
        return np.array([spline(self.phases, order) for order in range(3)])


def timed(by_phase: np.ndarray, pace: np.ndarray) -> np.ndarray:
    """(3, P, Y) states, from derivatives by the phase and the (2, P) pace."""
    values, slopes, bends = by_phase
    squares, gains = pace[..., None]
    return np.array([values, slopes * np.sqrt(squares), bends * squares + slopes * gains / 2])


def _basis(end: float, spans: int, degree: int) -> BSpline:
    """All the B-splines of even knots from 0 to `end`, side by side."""
    return BSpline(np.arange(-degree, spans + degree + 1) * end / spans, np.eye(spans + degree), degree)
