"""The weakest push and the level acceleration of a scene with the item in it."""

import math
from typing import NamedTuple

from robustness_ros.analysis import Analysis
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.tasks.placement.large_piles import Bounds, bounds_of, is_bounded
from robustness_ros.tasks.weakest.search import weakest_acceleration, weakest_point, weakest_push


class Limits(NamedTuple):
    push: float = math.inf  # newtons
    acceleration: float = math.inf  # m/s^2


class LimitSearch:
    """For a scene that stands. `run` may be given up at any checkpoint, and `safe` holds even then."""

    def __init__(self, after: Analysis, name: str) -> None:
        self._after = after
        self._name = name
        self._known = Limits(0.0, 0.0)  # what the piles without bounds allow
        self._pushes: list[Bounds] = []
        self._accelerations: list[Bounds] = []

    @property
    def safe(self) -> Limits:
        return Limits(
            min([self._known.push, *(bounds.safe for bounds in self._pushes)]),
            min([self._known.acceleration, *(bounds.safe for bounds in self._accelerations)]),
        )

    def run(self) -> Limits:
        after = self._after
        # A push on a loose object can also move its container, which is in another pile.
        contents = (weakest_point(after, name).force for heap in after.piles.heaps for name in heap.names)
        known = Limits(push=min(contents, default=math.inf))
        for solved in after.piles:
            if is_bounded(after, solved):
                push, acceleration = bounds_of(after, solved)
                self._pushes.append(push)
                self._accelerations.append(acceleration)
            elif self._name not in solved.pile.names:
                # In full, since that is kept for the next pose.
                known = Limits(*map(min, known, pile_limits(after, [solved])))
        own = [solved for solved in own_piles(after, self._name) if not is_bounded(after, solved)]
        self._known = pile_limits(after, own, known)
        # Accelerations first, since they take a dozen solves where pushes take hundreds.
        _tighten(self._accelerations, self._known.acceleration)
        _tighten(self._pushes, self._known.push)
        return self.safe


def _tighten(piles: list[Bounds], known: float) -> None:
    """Raise the lowest bound, until none could rise below the least limit that is known."""
    while True:
        ceiling = min([known, *(bounds.least for bounds in piles)])
        slack = [bounds for bounds in piles if not bounds.is_tight(ceiling)]
        if not slack:
            return
        checkpoint()
        min(slack, key=lambda bounds: bounds.safe).tighten(ceiling)


def own_piles(after: Analysis, name: str) -> list[SolvedPile]:
    """The item's pile; with loose contents, once for each of their worst places."""
    return [solved for solved in after.piles if name in solved.pile.names]


def pile_limits(analysis: Analysis, piles: list[SolvedPile], known: Limits = Limits()) -> Limits:  # noqa: B008
    """The least of some piles' limits, and of those that are known."""
    push, acceleration = known
    for solved in piles:
        push = weakest_push(analysis, solved, push)
        acceleration = weakest_acceleration(analysis, solved, acceleration)
    return Limits(push, acceleration)
