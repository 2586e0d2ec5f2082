"""What to measure: how much of a limit each unknown costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.special import ndtri

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.statics.least_load import least_load
from robustness_ros.statics.rest import side_touches
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.reporting import Progress, reporting
from robustness_ros.tasks.risk.worlds import Unknown, World, Worlds
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, horizontal_directions

_WORDS = {"center_of_mass": "centre of mass", "angle": "orientation"}
_ROUNDING = 1e-3  # share of a limit, below which a cost is the solver's error
_EXACT = np.zeros(3)
_POOLED_WORLDS = 18  # in which many unknowns err at once. Each goes each of its ways at least twice
_WORTH_POOLING = 1.5  # times as many trials as there are pooled worlds
_HARMLESS = 0.04  # share of the limit that unknowns may cost together, and each be said to cost nothing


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
    analysis: Analysis, worlds: Worlds, directions: np.ndarray, confidence: float, progress: Progress | None
) -> list[UnknownCost]:
    """Each unknown is put in turn at its quantile, in every way that it can err. The costliest comes first."""
    up = -unit(np.array(analysis.scene.gravity))
    level = horizontal_directions(8, up)
    ways = {
        "friction": np.array([[-1.0, 0, 0]]),
        "mass": np.array([[1.0, 0, 0], [-1.0, 0, 0]]),
        "center_of_mass": np.vstack([level, up]),
        "position": level,
        "angle": np.array([up, -up]),
    }
    errors = {unknown: ndtri(confidence) * ways[unknown.kind] for unknown in worlds.unknowns}
    total = sum(map(len, errors.values()))
    costs = dict.fromkeys(errors, 0.0)
    with reporting(progress, total) as report:
        trials = _Trials(analysis, worlds, directions, errors)
        alone = [(unknown, error) for unknown in trials.suspects() for error in errors[unknown]]
        cleared = total - len(alone)
        with side_by_side(lambda trial: trials.cost_of(dict([trial])), alone, worthwhile=True) as found:
            for done, ((unknown, _), cost) in enumerate(zip(alone, found, strict=True), 1):
                costs[unknown] = max(costs[unknown], cost)
                report(cleared + done)
        if cleared == total > 0:
            report(total)

    def is_lower(name: str) -> tuple[bool, float]:
        item = analysis.scene.object(name)
        return item.fixed, 0.0 if item.fixed else -float(item.pose.apply(item.mass_properties.center) @ up)

    ranked = sorted(costs.items(), key=lambda entry: -entry[1])
    return [UnknownCost(kind, tuple(sorted(names, key=is_lower)), cost) for (kind, names), cost in ranked]


class _Trials:
    """Worlds in which only some unknowns err. `errors` has each unknown's (W, 3) ways, in standard deviations."""

    def __init__(
        self, analysis: Analysis, worlds: Worlds, directions: np.ndarray, errors: Mapping[Unknown, np.ndarray]
    ) -> None:
        self._analysis = analysis
        self._worlds = worlds
        self._directions = directions
        self._errors = errors
        self._nominal = self._limit_in(analysis, ACCELERATION_CAP)

    def cost_of(self, errors: Mapping[Unknown, np.ndarray]) -> float:
        """m/s^2 that some (3,) errors take off the limit, with all else exact."""
        world = self._worlds.world(lambda unknown: errors.get(unknown, _EXACT))
        cost = self._nominal - self._limit_in(world, self._nominal)
        return cost if cost > _ROUNDING * self._nominal else 0.0

    def suspects(self) -> list[Unknown]:
        """The unknowns that must be tried alone. In a large scene, whole kinds of them can be cleared at once."""
        if self._nominal == 0:
            return []
        bearing = self._bearing_pairs()
        loaded = [unknown for unknown in self._errors if frozenset(unknown.objects) in bearing]
        others = [unknown for unknown in self._errors if frozenset(unknown.objects) not in bearing]
        if self._are_harmless(others):
            return loaded
        kinds: dict[str, list[Unknown]] = {}
        for unknown in others:
            kinds.setdefault(unknown.kind, []).append(unknown)
        return loaded + [
            unknown for kind in kinds.values() if not self._are_harmless(kind) for unknown in kind
        ]

    def _bearing_pairs(self) -> set[frozenset[str]]:
        """The pairs of objects of which one has a seat on the other."""
        piles = [solved.pile for solved in self._analysis.piles]
        seats = (face for pile in piles for face in compress(pile.interfaces, ~side_touches(pile)))
        return {frozenset((face.first, face.second)) for face in seats}

    def _are_harmless(self, unknowns: list[Unknown]) -> bool:
        """Whether they cost next to nothing in every one of some worlds in which they all err, in random ways.

        Errors that cancel in one such world add up in another. No, if it is less work to try each alone.
        """
        if sum(len(self._errors[unknown]) for unknown in unknowns) < _WORTH_POOLING * _POOLED_WORLDS:
            return False
        rng = np.random.default_rng(0)
        ways = {
            unknown: rng.permutation(np.resize(self._errors[unknown], (_POOLED_WORLDS, 3)))
            for unknown in sorted(unknowns)
        }
        pooled = [{unknown: own[world] for unknown, own in ways.items()} for world in range(_POOLED_WORLDS)]
        with side_by_side(self.cost_of, pooled, worthwhile=True) as costs:
            return all(cost <= _HARMLESS * self._nominal for cost in costs)

    def _limit_in(self, world: World, ceiling: float) -> float:
        """m/s^2 in the weakest direction, or the ceiling if that is less."""
        if not (world and world.stable):
            return 0.0
        for solved in world.piles:
            ceiling = min(ceiling, _least_acceleration(solved, world.method, self._directions, ceiling))
        return ceiling


def _least_acceleration(solved: SolvedPile, method: str, directions: np.ndarray, ceiling: float) -> float:
    """m/s^2. Each direction is solved on its own, as a batch's tolerance would show up as a cost."""
    if method != "elastic":
        return float(solved.method.accelerations(directions, 0).values.min())
    loads = solved.pile.acceleration_loads(directions)
    return least_load(solved, len(loads), lambda rows: loads[rows], ceiling).limit
