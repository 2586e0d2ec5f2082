"""Holds a packing to the real mechanics, and takes out of it what does not pass."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.errors import SolverError
from robustness_ros.tasks.loading.check import check_loading
from robustness_ros.tasks.loading.order import Order
from robustness_ros.tasks.loading.problem import Problem
from robustness_ros.tasks.transport.limits import (
    acceleration_limits,
    capped_accelerations,
    horizontal_directions,
)

_FIRST_PROBES = 4  # level directions. Boxes along the axes mostly give way along one of them
_PROBES = 72  # level directions, among which the weakest is looked for


@dataclass(frozen=True)
class Proof:
    """A load that has passed.

    Attributes:
        volume: cubic metres of its items.
        acceleration: m/s^2 that it takes in every level direction.
        blamed: the objects that gave way in larger loads, from which this was cut down.
    """

    analysis: Analysis
    order: Order
    volume: float
    acceleration: float
    blamed: frozenset[str]


def proved(problem: Problem, blocks: np.ndarray, min_acceleration: float) -> Proof:
    """The most of a packing's blocks, in their order, that passes. The scene without any must pass."""
    before = problem.before
    kept = np.ones(len(blocks), bool)
    blamed: set[str] = set()
    at_once = 1  # It doubles, so that a packing with many faults needs few rounds.
    while True:
        items = problem.placed(blocks[kept])
        order = problem.order_of(items)
        analysis = before.updated(before.scene.with_objects(*items))
        acceleration, weak = _strength(analysis, min_acceleration)
        steps = [step for step, name in enumerate(order, 1) if name in weak][-at_once:]
        if acceleration >= min_acceleration or not analysis.stable or not items:
            check = check_loading(analysis, order)
            if check.safe or not items:
                volume = float(np.sort(problem.volumes[blocks["owner"][kept]]).sum())
                return Proof(analysis, order, volume, acceleration, frozenset(blamed))
            weak = {*check.moving, *check.overloaded}
            steps = [check.step] if check.step else []
        blamed |= weak
        rows = np.flatnonzero(kept)
        for row in rows[np.subtract(steps, 1)] if steps else rows[-at_once:]:
            _take_out(row, blocks, kept, len(problem.ground))
        at_once *= 2


def _strength(analysis: Analysis, wanted: float) -> tuple[float, set[str]]:
    """m/s^2 in every level direction. If that is less than wanted, it may be a mere bound, with what gives way."""
    down = analysis.scene.gravity
    try:
        collapses = analysis.explain_acceleration(horizontal_directions(_FIRST_PROBES, np.negative(down)), 0)
        if weak := [collapse for collapse in collapses if collapse.limit < wanted]:
            return weak[0].limit, {name for collapse in weak for name in collapse.moving}
        least = acceleration_limits(analysis).horizontal_limit()
        if least >= wanted:
            return least, set()
        directions = horizontal_directions(_PROBES, np.negative(down))
        weakest = directions[capped_accelerations(analysis, directions).argmin()]
        return least, set(analysis.explain_acceleration(weakest, 0)[0].moving)
    except SolverError:
        return 0.0, set()


def _take_out(index: int, blocks: np.ndarray, kept: np.ndarray, first: int) -> None:
    """One block, and all that rests on it. Supports are numbered with `first` blocks of the ground before these."""
    kept[index] = False
    for later in range(index + 1, len(blocks)):
        supports = blocks[later]["supports"]["block"][: blocks[later]["support_count"]] - first
        kept[later] &= kept[supports[supports >= 0]].all()
