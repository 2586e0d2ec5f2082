"""The questions that a user can ask at a confidence."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis, Collapse, Load, Mode, queries
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose, Uncertainty
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.reporting import Progress, reporting
from robustness_ros.tasks.risk.costs import UnknownCost, costs_of
from robustness_ros.tasks.risk.failures import Cause, Failure, falls_in, free_in
from robustness_ros.tasks.risk.level_limits import LevelLimits, saves_solves
from robustness_ros.tasks.risk.quantiles import checked_confidence, safe_rank, samples_needed
from robustness_ros.tasks.risk.worlds import Worlds, drawn_errors
from robustness_ros.tasks.transport.inertia import ORIGIN
from robustness_ros.tasks.transport.limits import horizontal_directions
from robustness_ros.tasks.transport.trajectory import Trajectory, holds_along

MOST_SAMPLES = 20_000  # each world keeps some tens of kilobytes

_USUAL_SAMPLES = 100
_BATCH = 8  # worlds that a thread takes at once
_LEVEL_DIRECTIONS = 16
# The fraction by which a limit in one world may fall short: far less than the sampling error.
_TOLERANCE = 0.01


def assess_risk(
    analysis: Analysis,
    spread: Uncertainty | None = None,
    samples: int = 300,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> "Risk":
    """Draw worlds around a scene, each with its own friction, masses and poses. The same seed gives the same worlds.

    Args:
        analysis: of the scene as it is believed to be. Every world has its method and its margins.
        spread: for all objects. An object's own comes first. What it leaves open comes from the scene, or the defaults.
        samples: the number of worlds. A confidence of 0.95 needs 59, and one of 0.99 needs 299.
        seed: a whole number of 0 or more.
        progress: called with the number of worlds done and their total, here and in each question to the result.
            It may cancel the work by raising.

    Returns:
        The worlds, to ask for limits and probabilities.
    """
    if not isinstance(analysis, Analysis):
        raise QueryError(f"Expected an Analysis, not {type(analysis).__name__}; write Analysis(scene).")
    if not (spread is None or isinstance(spread, Uncertainty)):
        raise QueryError(f"Expected an Uncertainty, not {type(spread).__name__}.")
    if not (isinstance(samples, Integral) and 1 <= samples <= MOST_SAMPLES):
        raise QueryError(
            f"The number of samples must be a whole number from 1 to {MOST_SAMPLES}, not {samples!r}."
        )
    if not (isinstance(seed, Integral) and seed >= 0):
        raise QueryError(f"The seed must be a whole number of 0 or more, not {seed!r}.")
    return Risk(analysis, Worlds(analysis, spread), int(samples), int(seed), progress)


def risk_for(analysis: Analysis, confidence: float) -> "Risk":
    """Under the scene's own uncertainty, with enough samples, for a caller that has no say in their number."""
    if (needed := samples_needed(confidence)) > MOST_SAMPLES:
        raise QueryError(
            f"A confidence of {confidence:g} needs {needed} samples, and the most is {MOST_SAMPLES}."
        )
    return assess_risk(analysis, samples=max(_USUAL_SAMPLES, needed))


class Risk:
    """Worlds drawn around a scene, from `assess_risk`. A world that falls has limits of zero.

    A limit at a confidence holds with at least that probability, each on its own. It allows for the error of
    sampling, on the safe side. A confidence that needs more samples raises a `QueryError` with their number.

    Attributes:
        analysis: of the scene as it is given.
        worlds: what draws them. It is no promise to users.
        samples: the number of worlds.
        seed: of the draws.
        progress: called with the number of worlds done and their total, or None.
    """

    def __init__(
        self, analysis: Analysis, worlds: Worlds, samples: int, seed: int, progress: Progress | None
    ) -> None:
        self.samples = samples
        self.analysis = analysis
        self.worlds = worlds
        self.progress = progress
        self.seed = seed
        self._errors = drawn_errors(seed, samples)
        self._drawn: dict[int, Analysis | None] = {}  # None for one that falls
        self._falls: dict[int, list[Cause]] = {}
        # Accelerations, which are asked at several confidences.
        self._last_accelerations: tuple[bytes, np.ndarray] | None = None
        self._level = LevelLimits(analysis.scene.gravity, samples, self._world)
        analysis.interfaces  # noqa: B018 (a deep overlap is an error here, and not a fall in every world)

    @property
    def standing_probability(self) -> float:
        """The share of the worlds that stand with no load on them."""
        return float(self._each(lambda _: 1.0, ()).mean())

    def failures(self) -> list[Failure]:
        """What makes limits zero, and how often: objects that fall, and those that the slightest load moves.

        Worlds in which objects overlap too far to be settled count as falls, and have an entry with no name.

        Returns:
            Each object's `name`, `how` it fails and the `probability` of that, the likeliest first.
        """
        self._each(lambda world: len(free_in(world)), ())
        counts = Counter(cause for causes in self._falls.values() for cause in causes)
        counts.update(cause for world in self._drawn.values() if world for cause in free_in(world))
        failures = [Failure(name, how, count / self.samples) for (name, how), count in sorted(counts.items())]
        return sorted(failures, key=lambda failure: -failure.probability)

    def max_acceleration(self, directions: ArrayLike, confidence: float = 0.95) -> np.ndarray:
        """The carrier's largest acceleration that holds with at least a given probability.

        Args:
            directions: (N, 3) in the scene frame, of any length.
            confidence: above 0 and below 1.

        Returns:
            (N,) m/s^2; inf where nothing gives.
        """
        rank = safe_rank(self.samples, confidence)
        units = queries.unit_directions(directions)
        if saves_solves(self.analysis, units, rank / self.samples):
            self._visit(self._level.outline)
            with reporting(self.progress, self.samples, self.samples):
                return self._level.at_rank(units, rank)
        if self._last_accelerations is None or self._last_accelerations[0] != units.tobytes():
            found = self._each(
                lambda world: world.piles.accelerations(units, _TOLERANCE).values, (len(units),)
            )
            self._last_accelerations = units.tobytes(), np.sort(found, axis=0)
        return self._last_accelerations[1][rank].copy()

    def robustness(
        self,
        objects: str | Sequence[str] | None,
        points: ArrayLike,
        directions: ArrayLike,
        confidence: float = 0.95,
        standing: Sequence[Load] = (),
    ) -> np.ndarray:
        """The largest force at each point that holds with at least a given probability.

        Args:
            objects: one name, a name for each point, or None for the nearest surface.
            points: (N, 3) metres in the scene frame. They stay there, wherever a world has the object.
            directions: (N, 3) of any length.
            confidence: above 0 and below 1.
            standing: loads that stay on.

        Returns:
            (N,) newtons; inf where nothing gives.
        """
        at, along, rows = queries.checked_pushes(self.analysis.scene, objects, points, directions)
        self.analysis.piles.under(standing)
        return self.quantile(
            lambda world: world.piles.pushes(rows, at, along, _TOLERANCE, standing).values, confidence
        )

    def quantile(self, limits_in: Callable[[Analysis], ArrayLike], confidence: float = 0.95) -> np.ndarray:
        """Any other limits at a confidence.

        Args:
            limits_in: gives the limits in one world, from its analysis. Two threads call it at once.
            confidence: above 0 and below 1.

        Returns:
            The values that those limits reach with at least that probability, in their shape and units.
        """
        rank = safe_rank(self.samples, confidence)
        return np.sort(self._each(limits_in, np.shape(limits_in(self.analysis))), axis=0)[rank]

    def moving_probability(self, load: Load | Sequence[Load] | Trajectory, mount: Pose = ORIGIN) -> float:
        """The probability that something moves, or falls anyway.

        Args:
            load: a push, several loads at once, or a trajectory of the carrier.
            mount: for a trajectory, the pose of the scene frame in the frame of the base.

        Returns:
            The share of the worlds in which it does, from 0 to 1.
        """

        def holds(world: Analysis) -> bool:
            if isinstance(load, Trajectory):
                return holds_along(world, load, mount)
            return world.load_factor([load] if isinstance(load, Load) else load).limit >= 1

        holds(self.analysis)  # bad input is an error, even if every world falls
        return float((self._each(holds, ()) == 0).mean())

    def what_to_measure(
        self, directions: ArrayLike | None = None, confidence: float = 0.95
    ) -> list[UnknownCost]:
        """The unknowns, ranked by what each alone takes off the least acceleration limit at a confidence.

        Each is moved as far as the confidence says, the way that does most harm. The costs do not add up, and an
        unknown that matters only together with others gets none. Nor does a kind of unknown whose many members
        together cost under 4% of the limit. The others take about 25 worlds for each object.

        Args:
            directions: (N, 3) of the acceleration. None: all round the level.
            confidence: above 0 and below 1.

        Returns:
            A cost in m/s^2 for each unknown that is not exact, the highest first.
        """
        if directions is None:
            directions = horizontal_directions(_LEVEL_DIRECTIONS, -np.array(self.analysis.scene.gravity))
        units = queries.unit_directions(directions)
        if not len(units):
            raise QueryError("Expected at least one direction.")
        return costs_of(self.analysis, self.worlds, units, checked_confidence(confidence), self.progress)

    def _each(self, ask: Callable[[Analysis], ArrayLike], shape: tuple[int, ...]) -> np.ndarray:
        """(samples, *shape) the answer in each world, and zero in those that fall."""
        found = np.zeros((self.samples, *shape))

        def fill(sample: int) -> None:
            if world := self._world(sample):
                found[sample] = ask(world)

        self._visit(fill)
        return found

    def _visit(self, work: Callable[[int], None]) -> None:
        """Work on each sample, in two threads."""

        def work_on_batch(start: int) -> int:
            end = min(start + _BATCH, self.samples)
            for sample in range(start, end):
                checkpoint()
                work(sample)
            return end

        starts = range(0, self.samples, _BATCH)
        with (
            reporting(self.progress, self.samples) as report,
            side_by_side(work_on_batch, starts, True) as ends,
        ):
            for end in ends:
                report(end)

    def _world(self, sample: int) -> Analysis | None:
        """None if it falls. It is drawn when first asked for."""
        if sample not in self._drawn:
            drawn = self.worlds.world(self._errors(sample))
            self._falls[sample] = falls_in(drawn)
            self._drawn[sample] = None if self._falls[sample] else drawn
        return self._drawn[sample]


def explained(
    risk: Risk, collapses_in: Callable[[Analysis], Sequence[Collapse]], confidence: float
) -> list[Collapse]:
    """Limits at a confidence, each with what gives way in the world that sets it."""
    rank = safe_rank(risk.samples, confidence)
    seen = {}

    def limits_in(world: Analysis) -> list[float]:
        seen[world] = collapses_in(world)
        return [collapse.limit for collapse in seen[world]]

    count = len(collapses_in(risk.analysis))
    setters = [
        risk._drawn[sample] for sample in np.argsort(risk._each(limits_in, (count,)), 0, "stable")[rank]
    ]
    fall = Collapse(0.0, Mode.FALL)
    return [replace(seen[world][row]) if world else fall for row, world in enumerate(setters)]
