"""The robustness-guided planner of Nadeau and Kelly, with a settling step that makes its poses touch exactly.

The planner first tries up to five poses on purpose, which are the same for every seed. On each seat that is parallel
to the largest, from the lowest up, it finds where the item's outline fits, along or across its neighbours. It takes
the places at which most of that outline touches something: slots, corners, and poses in line with a neighbour.

Random tries follow, as in arXiv 2410.12483 but with our own constants. One try goes as follows.

1. Pick two random points on the scene's surfaces. A point is more likely to be picked the more force it takes along
   its normal. That force is capped at four times the item's weight, and the cap halves every 50 tries, so weaker
   points get their turn. Every third try picks a single level point with room around it instead.
2. Turn the item so that a side on which it can rest faces down, with its centre of mass between the points. In a
   groove, turn it to lie against both faces.
3. Let the item sink and tip until it touches exactly. It also slides where friction cannot hold it.
4. Reject the pose if it leaves the region, repeats another, tilts, collides, lacks the clearance, or lets anything
   fall or be overloaded.

Last, if the best pose is weaker than the item would be on an open floor, the middle of each seat is tried, and the
best poses are shifted and turned for as long as that makes them stronger.

The search collects more poses than you ask for, and returns the best. It stops at `count` + 7 poses or at ten,
whichever is more, or sooner if poses are costly to check. It gives up after 500 tries, or 20 for each pose if `count`
is large. If the scene's weakest point is in another pile, poses are ranked by the item's own pile. A pose gives way
to a lower one that has 90% of its limits, and 60% of those of its own pile. A pose with a limit of 0, such as that of
a ball on a flat tray, is returned only if no other kind was found.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import overload

from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.statics.collapse import listed
from robustness_ros.tasks.clock import OutOfTime, until, working_clock
from robustness_ros.tasks.placement.check import PlacementChecker
from robustness_ros.tasks.placement.poses import Placement
from robustness_ros.tasks.placement.ranking import NO_TIME
from robustness_ros.tasks.placement.request import Request, checked_region, checked_supports
from robustness_ros.tasks.placement.search import PlacementSearch
from robustness_ros.tasks.reporting import Progress, reporting
from robustness_ros.tasks.risk.quantiles import checked_confidence

_TRIES = 500
# Shares of the time budget.
_LAST_START = 0.9  # after which no solve of a large pile begins, since one cannot be stopped
_FOR_TRIES = 0.25  # after which the poses that wait get their limits
_BEFORE_WORLDS = 0.3  # in which poses are found, if the budget must also pay for their worlds
_FEW_OBJECTS = (
    8  # movable ones. Up to here the worlds of a pose take about a second, and come after the budget
)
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
    progress: Progress | None = None,
) -> Placements:
    """Find poses at which the item rests and everything stands. A scene that does not stand without it gets none.

    Args:
        scene: a Scene, or an Analysis, which brings its method, its margins and what it has already computed.
        item: a new object, whose own pose is ignored, or one of the scene's own objects, to move it.
        seed: the seed of the random search.
        count: the most poses to return.
        time_budget: seconds after which the search ends. If that is too soon for a pose's limits, it gets lower
            ones that are safe, or 0, and a `reason`. The first run's compiling does not count.
        region: the lower and upper corner of a box, in metres in the scene frame, for the item's centre of mass.
        on: the objects that the item may rest on; by default, all.
        rank_by: "robustness", or "acceleration" for a load that will travel.
        clear_approach: nothing may be in the way of lowering the item straight down.
        upright: the item's own z axis must point against gravity, to within 5 degrees.
        clearance: metres to keep free around the item's sides, for a gripper.
        confidence: if given, the limits are those that hold with this probability, under the `uncertainty` of the
            scene and the item. The best poses are ranked again by those. With up to 8 movable objects that takes
            about a second each, past the time budget. With more, the budget holds for it too.
        progress: called with the number of tries made and the most that there can be. It may cancel the work by
            raising.

    Returns:
        Poses that have passed `check_placement`, best first. If there are none, its `reason` says why.
    """
    started = working_clock()
    checker = PlacementChecker(scene, item, clearance)
    supports = checked_supports(on, checker.before.scene)
    request = Request(
        seed, count, time_budget, rank_by, clear_approach, checked_region(region), supports, upright
    )
    if confidence is not None:
        confidence = checked_confidence(confidence)
    with reporting(progress, _most_tries(request)) as report:
        if confidence is None:
            return _plan(checker, request, _Budget(started, time_budget), report, count)
        is_small = sum(not other.fixed for other in checker.before.scene.objects) <= _FEW_OBJECTS
        budget = _Budget(started, time_budget, 1.0 if is_small else _BEFORE_WORLDS)
        plan = _plan(checker, request, budget, report, count + _RANKED_AGAIN)
        deadline = math.inf if is_small else started + _LAST_START * time_budget
        return _at_confidence(checker, request, plan, confidence, deadline)


@dataclass(frozen=True)
class _Budget:
    """Seconds on the working clock. Once there is a pose, the search ends after `enough` of them, as a share."""

    started: float
    seconds: float
    enough: float = 1.0

    def at(self, share: float) -> float:
        return self.started + share * self.seconds


def _most_tries(request: Request) -> int:
    return max(_TRIES, _TRIES_A_POSE * request.count)


def _plan(
    checker: PlacementChecker, request: Request, budget: _Budget, report: Callable[[int], None], most: int
) -> Placements:
    name = checker.item.name
    try:
        with until(budget.at(1.0)):
            if reason := checker.why_tied_down or _why_no_pose_can_do(checker):
                return Placements(reason=reason)
            search = PlacementSearch(checker, request)
    except OutOfTime:
        return Placements(
            reason=f"Found no pose for {name!r} in 0 tries. {_cut_short(request)}", timed_out=True
        )
    if not search.has_seats:
        where = " within its reach of the region" * (request.region is not None)
        return Placements(reason=f"There is no free surface that {name!r} may rest on{where}.")
    deadline = budget.at(_LAST_START if checker.has_large_pile else 1.0)
    with until(deadline):
        timed_out = not _try_poses(search, request, budget, report)
    try:
        with until(min(deadline, budget.at(budget.enough))):
            search.ranking.find_limits(most)
    except OutOfTime:
        timed_out = True
    best = search.ranking.best(most)
    sentences = [_cut_short(request)] * timed_out
    if not best:
        causes = ", ".join(f"{number} {cause}" for cause, number in search.failures.most_common())
        sentences.insert(
            0, f"Found no pose for {name!r} in {search.tries} tries{': ' * bool(causes)}{causes}."
        )
    return Placements(tuple(best), " ".join(sentences), timed_out, search.tries)


def _try_poses(
    search: PlacementSearch, request: Request, budget: _Budget, report: Callable[[int], None]
) -> bool:
    """Whether there was time for all the tries that were wanted."""

    def must_do() -> bool:
        """Whether the poses in hand must do, since what is left of the budget is needed for their limits."""
        checkpoint()
        share = _FOR_TRIES if search.ranking.has_waiting else budget.enough
        return len(search.ranking) > 0 and working_clock() > budget.at(share)

    last_find = 0.0
    try:
        if any(must_do() for _ in search.snug_tries()):
            return False
        while search.tries < _most_tries(request) and not _has_enough(search, request.count, last_find):
            if must_do():
                return False
            if search.attempt():
                last_find = search.effort
            report(search.tries)
        return not any(must_do() for _ in search.improvements())
    except OutOfTime:
        return False


def _at_confidence(
    checker: PlacementChecker, request: Request, plan: Placements, confidence: float, deadline: float
) -> Placements:
    """If there is no time for the worlds of any pose, the best one is returned without limits."""
    judged = []
    try:
        with until(deadline):
            for placement in plan:
                after = checker.after(checker.item.moved(placement.pose))
                judged.append(checker.at_confidence(after, confidence))
    except OutOfTime:
        plan = replace(plan, reason=_cut_short(request), timed_out=True)
        judged = judged or [replace(plan[0], robustness=0.0, max_acceleration=0.0, reason=NO_TIME)]
    judged.sort(
        key=attrgetter("robustness" if request.rank_by == "robustness" else "max_acceleration"), reverse=True
    )
    return replace(plan, placements=tuple(judged[: request.count]))


def _cut_short(request: Request) -> str:
    return f"The time budget of {request.time_budget:g} s cut the search short."


def _has_enough(search: PlacementSearch, count: int, last_find: float) -> bool:
    found = len(search.ranking)
    if found >= count:
        enough = _ENOUGH_IF_ROUND if search.is_round else _ENOUGH
        return any(
            search.effort >= spent and found >= max(count + spare, least) for spent, spare, least in enough
        )
    return found > 0 and search.effort - last_find > _PATIENCE


def _why_no_pose_can_do(checker: PlacementChecker) -> str:
    name = checker.item.name
    before = checker.before
    if before.stable:
        overload = checker.why_overloaded(before)
        return overload and f"{name!r} is in the scene, and without it {overload}"
    if not checker.is_moved:
        return f"The scene does not stand. {before.verdict}"
    return (
        f"{name!r} is in the scene, and without it {listed(list(before.falling))} would fall. "
        "To add another one, give the item a name of its own."
    )
