"""The two limits of a large pile, as bounds that are safe at once and rise as they are given time.

The forces at rest, with the least-squares forces of a load added, prove that a pile takes some of that load. That needs
no solve. A load is solved only while its bound is the lowest, and then only as far as the weakest that is known.
"""

import math

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.contact.vectors import tangents
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.equilibrium.least_limit import proven_limits
from robustness_ros.statics.least_load import least_load
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.geometry.level_outline import LevelOutline
from robustness_ros.tasks.weakest.pushes import Pushes
from robustness_ros.tasks.weakest.search import NOT_CONVEX, is_large, pushes_in

# The share of a proven limit that the elastic method is trusted to take. A proof may put all of a patch's friction at
# its corners, where it resists spinning nearly twice as well as when springs spread it.
_ELASTIC_SHARE = 0.5
_PROVEN_AT_ONCE = 300_000  # load components
_SOLVED_AT_ONCE = {"elastic": 1, "equilibrium": 50}  # loads. The equilibrium method gains from having many
_THREADS = 2
_FIRST_REACH = (
    10.0  # unit forces, until some push is known. One that a pile takes without limit is slow to solve
)
_ANGLES = 2 * np.pi * np.arange(48) / 48
_FIRST_ANGLES = _ANGLES[::12]
_TIGHT = 0.95  # share of the least solved acceleration, from which a bound on all directions is good enough
_CHORD_ROOM = (
    1.5  # times the limit of interest, up to which a direction is solved so that its chords clear that
)


class PushBounds:
    """Newtons: the weakest push on a pile. `safe` is never above it, and `least` is the weakest that was solved."""

    def __init__(self, analysis: Analysis, solved: SolvedPile) -> None:
        self._solved = solved
        self._group = _SOLVED_AT_ONCE[analysis.method]
        self._trusted = 1 - NOT_CONVEX * (analysis.method == "elastic")
        pushes = [pushes_in(analysis, name) for name in solved.pile.names]
        self._bodies = np.repeat(np.arange(len(pushes)), [len(own.points) for own in pushes])
        self._wrenches = Pushes.joined(pushes).wrenches(solved.pile.centers[self._bodies])
        rows = np.arange(len(self._bodies))
        parts = np.array_split(rows, math.ceil(6 * len(pushes) * len(rows) / _PROVEN_AT_ONCE))
        self._bounds = np.concatenate(
            [unsolved_limits(analysis, solved, self._loads(part)) for part in parts]
        )
        self.least = math.inf

    @property
    def safe(self) -> float:
        return self._trusted * float(self._bounds.min())

    def is_tight(self, ceiling: float) -> bool:
        """Whether no solve could raise `safe`, as far as it is below the ceiling."""
        return self.safe >= min(self.least, ceiling)

    def tighten(self, ceiling: float) -> None:
        wanted = min(self.least, ceiling)
        if wanted == math.inf and self.safe < _FIRST_REACH * self._solved.pile.unit_force / 2:
            wanted = _FIRST_REACH * self._solved.pile.unit_force
        # A little more than is wanted, so that rounding cannot leave a load that was solved in doubt.
        reach = wanted / self._trusted * (1 + 1e-9)
        doubtful = np.flatnonzero(self._trusted * self._bounds < wanted)
        lowest = doubtful[np.argsort(self._bounds[doubtful], kind="stable")][: _THREADS * self._group]
        groups = np.array_split(lowest, min(_THREADS, len(lowest)))

        def solve(rows: np.ndarray) -> float:
            return least_load(self._solved, len(rows), lambda own: self._loads(rows[own]), reach).limit

        with side_by_side(solve, groups, worthwhile=True) as limits:
            for rows, limit in zip(groups, limits, strict=True):
                self._bounds[rows] = limit
                if limit < reach:
                    self.least = min(self.least, self._trusted * limit)

    def _loads(self, rows: np.ndarray) -> np.ndarray:
        loads = np.zeros((len(rows), len(self._solved.pile.names), 6))
        loads[np.arange(len(rows)), self._bodies[rows]] = self._wrenches[rows]
        return loads


class AccelerationBounds:
    """m/s^2 that a pile takes in every level direction. The attributes are those of `PushBounds`."""

    def __init__(self, analysis: Analysis, solved: SolvedPile) -> None:
        self._solved = solved
        self._outline: LevelOutline | None = None
        self._unsolved = float(unsolved_limits(analysis, solved, self._loads(_ANGLES)).min())
        self._ceiling = 0.0  # the lowest for which any of the outline was solved
        self.least = math.inf

    @property
    def safe(self) -> float:
        outlined = 0.0 if self._outline is None else float(self._outline.bounds(_ANGLES)[0].min())
        return math.cos(_ANGLES[1] / 2) * min(max(outlined, self._unsolved), self.least)

    def is_tight(self, ceiling: float) -> bool:
        return self.safe >= min(_TIGHT * self.least, ceiling)

    def tighten(self, ceiling: float) -> None:
        ceiling = min(self.least, ceiling)
        if self._outline is None or ceiling > self._ceiling:
            self._outline = LevelOutline(_FIRST_ANGLES, self._limits(_FIRST_ANGLES, ceiling))
            self._ceiling = ceiling
            return
        self._ceiling = ceiling
        bounds, is_solved = self._outline.bounds(_ANGLES)
        order = np.argsort(bounds, kind="stable")
        doubtful = order[~is_solved[order] & (bounds[order] < ceiling / _TIGHT)]
        angles = self._outline.most_telling(_ANGLES[doubtful])
        angles = angles[np.argsort(self._outline.bounds(angles)[0], kind="stable")[:_THREADS]]
        self._outline.add(angles, self._limits(angles, ceiling))

    def _limits(self, angles: np.ndarray, ceiling: float) -> np.ndarray:
        reach = _CHORD_ROOM * ceiling

        def solve(load: np.ndarray) -> float:
            return least_load(self._solved, 1, load[None].__getitem__, reach).limit

        with side_by_side(solve, list(self._loads(angles)), worthwhile=True) as found:
            limits = np.array(list(found))
        self.least = float(limits[limits < reach].min(initial=self.least))
        return limits

    def _loads(self, angles: np.ndarray) -> np.ndarray:
        pile = self._solved.pile
        return pile.acceleration_loads(np.column_stack([np.cos(angles), np.sin(angles)]) @ tangents(pile.up))


Bounds = PushBounds | AccelerationBounds

_PUSH_BOUNDS = PileCache[PushBounds]()
_ACCELERATION_BOUNDS = PileCache[AccelerationBounds]()


def is_bounded(analysis: Analysis, solved: SolvedPile) -> bool:
    """Whether a pile's limits are found here. The graph method's have no such bounds."""
    return is_large(solved) and analysis.method != "graph" and bool(solved.pile.interfaces)


def bounds_of(analysis: Analysis, solved: SolvedPile) -> tuple[PushBounds, AccelerationBounds]:
    """They stay with the pile, so that what was solved for one pose serves for the next."""
    tolerance = analysis.scene.contact_tolerance
    return (
        _PUSH_BOUNDS.compute(solved, lambda _: PushBounds(analysis, solved), tolerance),
        _ACCELERATION_BOUNDS.compute(solved, lambda _: AccelerationBounds(analysis, solved)),
    )


def unsolved_limits(analysis: Analysis, solved: SolvedPile, loads: np.ndarray) -> np.ndarray:
    """(N,) safe factors on (N, n, 6) loads."""
    checkpoint()
    return proven_limits(solved, loads) * (_ELASTIC_SHARE if analysis.method == "elastic" else 1.0)
