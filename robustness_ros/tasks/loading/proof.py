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
    there = [item.name for item in before.scene.objects if not item.fixed]
    kept = np.ones(len(blocks), bool)
    blamed: set[str] = set()
    while True:
        items = problem.placed(blocks[kept])
        order = Order((item.name for item in items), there)
        analysis = before.updated(before.scene.with_objects(*items))
        check = check_loading(analysis, order)
        weak = {*check.moving, *check.overloaded}
        acceleration = 0.0
        if check.safe:
            acceleration, weak = _strength(analysis, min_acceleration)
        if not items or (check.safe and acceleration >= min_acceleration):
            volume = float(np.sort(problem.volumes[blocks["owner"][kept]]).sum())
            return Proof(analysis, order, volume, acceleration, frozenset(blamed))
        blamed |= weak
        last_weak = max((step for step, name in enumerate(order, 1) if name in weak), default=len(order))
        _take_out(np.flatnonzero(kept)[(check.step or last_weak) - 1], blocks, kept, len(problem.ground))


def _strength(analysis: Analysis, wanted: float) -> tuple[float, set[str]]:
    """m/s^2 in every level direction, and if that is less than wanted, what gives way."""
    try:
        least = acceleration_limits(analysis).horizontal_limit()
        if least >= wanted:
            return least, set()
        directions = horizontal_directions(_PROBES, np.negative(analysis.scene.gravity))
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
