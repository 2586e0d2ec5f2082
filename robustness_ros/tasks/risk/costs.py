"""What to measure: how much of a limit each unknown costs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from robustness_ros.analysis import Analysis
from robustness_ros.statics.least_load import least_load
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.risk.worlds import Unknown, World, Worlds
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, horizontal_directions

_WORDS = {"center_of_mass": "centre of mass", "angle": "orientation"}
_ROUNDING = 1e-3  # share of a limit, below which a cost is the solver's error


@dataclass(frozen=True)
class UnknownCost:
    """What one unknown takes off the least acceleration limit, if all the others are exact.

    Attributes:
        kind: the name of its spread in `Uncertainty`.
        objects: its object; for friction, the upper and the lower one.
        cost: m/s^2.
    """

    kind: str
    objects: tuple[str, ...]
    cost: float

    def describe(self) -> str:
        """Put the cost in words.

        Returns:
            A phrase such as "the friction of tea on carton: 1.3 m/s^2".
        """
        return f"the {_WORDS.get(self.kind, self.kind)} of {' on '.join(self.objects)}: {self.cost:.2g} m/s^2"


def costs_of(
    analysis: Analysis,
    worlds: Worlds,
    directions: np.ndarray,
    confidence: float,
    progress: Callable[[int, int], None] | None,
) -> list[UnknownCost]:
    """Each unknown is put in turn at its quantile, in every way that it can err. The costliest comes first."""
    up = -np.array(analysis.scene.gravity) / np.linalg.norm(analysis.scene.gravity)
    deviations = ndtri(confidence)
    level = horizontal_directions(8, up)
    ways = {"center_of_mass": np.vstack([level, up]), "position": level, "angle": np.array([up, -up])}
    trials = [
        (unknown, deviations * way)
        for unknown in worlds.unknowns
        for way in ways.get(unknown.kind, np.array([[1.0, 0, 0], [-1.0, 0, 0]]))
    ]

    def limit_in(world: World) -> float:
        if not (world and world.stable):
            return 0.0
        least = ACCELERATION_CAP
        for solved in world.piles:
            least = min(least, _least_acceleration(solved, world.method, directions, least))
        return least

    def limit_with(trial: tuple[Unknown, np.ndarray]) -> float:
        return limit_in(worlds.world(lambda unknown: trial[1] * (unknown == trial[0])))

    nominal = limit_in(analysis)
    costs = dict.fromkeys(worlds.unknowns, 0.0)
    with side_by_side(limit_with, trials, worthwhile=True) as limits:
        for done, ((unknown, _), limit) in enumerate(zip(trials, limits, strict=True), 1):
            if nominal - limit > _ROUNDING * nominal:
                costs[unknown] = max(costs[unknown], nominal - limit)
            if progress:
                progress(done, len(trials))

    def is_lower(name: str) -> tuple[bool, float]:
        item = analysis.scene.object(name)
        return item.fixed, 0.0 if item.fixed else -float(item.pose.apply(item.mass_properties.center) @ up)

    found = [
        UnknownCost(kind, tuple(sorted(names, key=is_lower)), cost) for (kind, names), cost in costs.items()
    ]
    return sorted(found, key=lambda entry: -entry.cost)


def _least_acceleration(solved: SolvedPile, method: str, directions: np.ndarray, ceiling: float) -> float:
    """m/s^2. Each direction is solved on its own, as a batch's tolerance would show up as a cost."""
    if method != "elastic":
        return float(solved.method.accelerations(directions, 0).values.min())
    loads = solved.pile.acceleration_loads(directions)
    return least_load(solved, len(loads), lambda rows: loads[rows], ceiling).limit
