"""The robustness-guided planner of Nadeau and Kelly, with a settling step that makes its poses touch exactly."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import overload

from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.statics.collapse import listed
from robustness_ros.tasks.placement.check import GivenUp, Placement, PlacementChecker
from robustness_ros.tasks.placement.clock import working_clock
from robustness_ros.tasks.placement.request import Request, checked_region, checked_supports
from robustness_ros.tasks.placement.search import PlacementSearch
from robustness_ros.tasks.risk.quantiles import checked_confidence
from robustness_ros.tasks.weakest.stepwise import carry_on

_TRIES = 500
# Share of the time budget after which no solve of a large pile begins. One can take a second, and cannot be stopped.
_LAST_START = 0.8
_RANKED_AGAIN = 4  # poses beyond the count, which may come first at a confidence
_TRIES_A_POSE = 20  # for a large count
# So that there is a best to choose: once the search has spent this effort, so many poses beyond the count will do,
# if they make at least so many in all.
_ENOUGH = ((0.0, 7, 10), (180.0, 0, 3), (1200.0, 0, 1))
_ENOUGH_IF_ROUND = ((0.0, 7, 10), (250.0, 2, 5), (1200.0, 0, 1))  # more of its poses are poor ones
_PATIENCE = 1200.0  # effort spent on one more pose, when there are some but too few


@dataclass(frozen=True)
class Placements(Sequence[Placement]):
    """Verified poses, best first.

    Attributes:
        placements: the poses. Indexing or iterating over this object gives them too.
        reason: why there are none, or that the time budget cut the search short; else empty.
        timed_out: whether the time budget ran out. Only then can the same input give another result.
        tries: how many poses were tried.
    """

    placements: tuple[Placement, ...] = ()
    reason: str = ""
    timed_out: bool = False
    tries: int = 0

    def __len__(self) -> int:
        return len(self.placements)

    @overload
    def __getitem__(self, index: int) -> Placement: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Placement, ...]: ...
    def __getitem__(self, index: int | slice) -> Placement | tuple[Placement, ...]:
        return self.placements[index]


def plan_placement(
    scene: Scene | Analysis,
    item: SceneObject,
    seed: int = 0,
    *,
    count: int = 3,
    time_budget: float = 5.0,
    region: ArrayLike | None = None,
    on: str | Iterable[str] | None = None,
    rank_by: str = "robustness",
    clear_approach: bool = False,
    upright: bool = False,
    clearance: float = 0.0,
    confidence: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Placements:
    """Find poses at which the item rests and everything stands. A scene that does not stand without it gets none.

    Args:
        scene: a Scene, or an Analysis, which brings its method, its margins and what it has already computed.
        item: a new object, whose own pose is ignored, or one of the scene's own objects, to move it.
        seed: the seed of the random search.
        count: the most poses to return.
        time_budget: seconds after which the search ends. If that is too soon for the limits of any pose, one that
            stands is returned with limits of 0. The first run's compiling does not count.
        region: the lower and upper corner of a box, in metres in the scene frame, for the item's centre of mass.
        on: the objects that the item may rest on; by default, all.
        rank_by: "robustness", or "acceleration" for a load that will travel.
        clear_approach: nothing may be in the way of lowering the item straight down.
        upright: the item's own z axis must point against gravity, to within 5 degrees.
        clearance: metres to keep free around the item's sides, for a gripper.
        confidence: if given, the limits are those that hold with this probability, under the `uncertainty` of the
            scene and the item. The best poses are ranked again by those, which takes about a second each, past the
            time budget. With a pile of more than 40 objects the budget holds for that too.
        progress: called with the number of tries made and the most that there can be.

    Returns:
        Poses that have passed `check_placement`, best first. If there are none, its `reason` says why.
    """
    started = working_clock()
    checker = PlacementChecker(scene, item, clearance)
    supports = checked_supports(on, checker.before.scene)
    request = Request(
        seed, count, time_budget, rank_by, clear_approach, checked_region(region), supports, upright
    )
    if confidence is None:
        return _plan(checker, request, started, progress, count)
    confidence = checked_confidence(confidence)
    plan = _plan(checker, request, started, progress, count + _RANKED_AGAIN)
    if not checker.has_large_pile:
        checker.checkpoint = carry_on
    key = "max_acceleration" if rank_by == "acceleration" else "robustness"
    ranked = sorted(checker.at_confidence(plan, confidence), key=attrgetter(key), reverse=True)
    is_late = checker.has_large_pile and working_clock() - started > _LAST_START * time_budget
    return Placements(tuple(ranked[:count]), plan.reason, plan.timed_out or is_late, plan.tries)


def _plan(
    checker: PlacementChecker,
    request: Request,
    started: float,
    progress: Callable[[int, int], None] | None,
    most: int,
) -> Placements:
    name = checker.item.name
    if not checker.before.stable:
        return Placements(reason=_why_nothing_stands(checker))
    search = PlacementSearch(checker, request)
    if not search.has_seats:
        where = " within its reach of the region" * (request.region is not None)
        return Placements(reason=f"There is no free surface that {name!r} may rest on{where}.")
    total = max(_TRIES, _TRIES_A_POSE * request.count)
    tries_are_long = checker.has_large_pile
    allowed = request.time_budget * (_LAST_START if tries_are_long else 1.0)

    def checkpoint() -> None:
        if working_clock() - started > allowed:
            raise GivenUp
        if progress and tries_are_long:
            progress(search.tries, total)

    checker.checkpoint = checkpoint
    timed_out = False
    last_find = 0.0
    try:
        while search.tries < total and not _has_enough(search, request.count, last_find):
            checkpoint()
            if search.attempt():
                last_find = search.effort
            if progress:
                progress(search.tries, total)
    except GivenUp:
        timed_out = True
    # A pose on the verge of rolling or tipping is offered only where there is no other kind.
    steady = [(key, placement) for key, placement in search.found if key[1] > 0]
    ranked = sorted(steady or search.found, key=lambda entry: entry[0], reverse=True)[:most]
    sentences = [f"The time budget of {request.time_budget:g} s cut the search short."] * timed_out
    if not ranked:
        causes = ", ".join(f"{number} {cause}" for cause, number in search.failures.most_common())
        sentences.insert(
            0, f"Found no pose for {name!r} in {search.tries} tries{': ' * bool(causes)}{causes}."
        )
    return Placements(tuple(entry[1] for entry in ranked), " ".join(sentences), timed_out, search.tries)


def _has_enough(search: PlacementSearch, count: int, last_find: float) -> bool:
    found = len(search.found)
    if found >= count:
        enough = _ENOUGH_IF_ROUND if search.is_round else _ENOUGH
        return any(
            search.effort >= spent and found >= max(count + spare, least) for spent, spare, least in enough
        )
    return found > 0 and search.effort - last_find > _PATIENCE


def _why_nothing_stands(checker: PlacementChecker) -> str:
    name = checker.item.name
    before = checker.before
    if not checker.is_moved:
        return f"The scene does not stand. {before.verdict}"
    return (
        f"{name!r} is in the scene, and without it {listed(list(before.falling))} would fall. "
        "To add another one, give the item a name of its own."
    )
