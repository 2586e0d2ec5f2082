"""Plans a load that stands at every step, and survives the trip."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.clock import OutOfTime, until, working_clock
from robustness_ros.tasks.loading.problem import Problem
from robustness_ros.tasks.loading.proof import Proof, proved
from robustness_ros.tasks.loading.stages import Stages
from robustness_ros.tasks.placement.request import (
    check_seed,
    check_time_budget,
    checked_clearance,
    checked_region,
)

_NO_TIME = "No safe place for it was found within the time budget."


@dataclass(frozen=True)
class LoadPlan:
    """Where each item goes, and when.

    Attributes:
        scene: the finished load, with all that was there before.
        order: the names of the items that were placed, first down first.
        left_out: by name, why each of the others was not.
        acceleration: m/s^2 that the finished load takes in every level direction; 0 if there was no time to find it.
        volume_share: the share of all the items' volume that was placed.
        timed_out: whether the time budget cut the search short. Only then can the same input give another plan.
    """

    scene: Scene
    order: tuple[str, ...]
    left_out: Mapping[str, str]
    acceleration: float
    volume_share: float
    timed_out: bool = False


def plan_load(
    scene: Scene | Analysis,
    items: Iterable[SceneObject],
    region: ArrayLike | None = None,
    upright: bool = False,
    min_acceleration: float = 0.0,
    time_budget: float = 60.0,
    seed: int = 0,
    *,
    clearance: float = 0.0,
    progress: Callable[[int, int], None] | None = None,
) -> LoadPlan:
    """Place as much of the items' volume as can be found, and then make the load as strong as can be found.

    Args:
        scene: the tray, pallet or tote with what is on it: a Scene, or an Analysis, which brings its method and its
            margins.
        items: new objects, whose own poses are ignored.
        region: the lower and upper corner of a box, in metres in the scene frame, that must hold each item whole. By
            default the load stays over the scene's level surfaces, and may have any height.
        upright: each item's own z axis must point up.
        min_acceleration: m/s^2 that the finished load must take in every level direction.
        time_budget: seconds after which the best plan so far is returned. The first run's compiling does not count.
        seed: the seed of the random search.
        clearance: metres to keep free around each item's sides as it comes down, for a gripper.
        progress: called with the number of stages done and their total.

    Returns:
        A plan that has passed `check_loading`, and what it left out.
    """
    started = working_clock()
    before = scene if isinstance(scene, Analysis) else Analysis(scene)
    check_seed(seed)
    check_time_budget(time_budget)
    if not (isinstance(min_acceleration, Real) and 0 <= min_acceleration < math.inf):
        raise QueryError(f"min_acceleration must be a finite number of 0 or more, not {min_acceleration!r}.")
    least = float(min_acceleration)
    new = _checked_items(items, before.scene)
    problem = Problem(before, new, checked_region(region), bool(upright), checked_clearance(clearance))
    deadline = started + time_budget
    try:
        with until(deadline):
            empty = proved(problem, problem.ground[:0], least)
    except OutOfTime:
        reasons = dict.fromkeys((item.name for item in new), _NO_TIME)
        return LoadPlan(before.scene, problem.order_of([]), reasons, 0.0, 0.0, timed_out=True)
    if obstacle := _why_nothing_can_be_added(before, empty, least):
        return LoadPlan(
            before.scene, empty.order, {item.name: obstacle for item in new}, empty.acceleration, 0.0
        )

    stages = Stages(problem, least, seed, empty, deadline)
    try:
        stages.run(progress or (lambda done, total: None))
    except OutOfTime:
        stages.was_cut_short = True
    best = stages.best
    left_out = {
        item.name: _why_left_out(problem, index, least, stages.was_cut_short)
        for index, item in enumerate(new)
        if item.name not in best.order
    }
    share = best.volume / problem.volumes.sum() if left_out else 1.0
    return LoadPlan(
        best.analysis.scene, best.order, left_out, best.acceleration, float(share), stages.was_cut_short
    )


def _checked_items(items: Iterable[SceneObject], scene: Scene) -> list[SceneObject]:
    if not isinstance(items, Iterable) or isinstance(items, str):
        raise QueryError(f"The items must be a list of SceneObject, not {type(items).__name__}.")
    found = list(items)
    numbers: dict[str, int] = {}
    for number, item in enumerate(found, 1):
        if not isinstance(item, SceneObject):
            raise QueryError(f"Item {number} must be a SceneObject, not {type(item).__name__}.")
        place = f"Item {number}, {shown(item.name)},"
        if item.fixed:
            raise QueryError(f"{place} is fixed, so it would stay anywhere. Give it a mass instead.")
        if item.name in scene.names:
            raise QueryError(f"{place} has the name of an object of the scene. Give it one of its own.")
        if numbers.setdefault(item.name, number) != number:
            raise QueryError(f"{place} has the name of item {numbers[item.name]}. Give it one of its own.")
    return found


def _why_nothing_can_be_added(before: Analysis, empty: Proof, least: float) -> str:
    if not before.stable:
        return f"What is already there does not stand. {before.verdict}"
    if empty.acceleration < least:
        return f"What is already there takes only {empty.acceleration:.3g} m/s^2."
    return ""


def _why_left_out(problem: Problem, item: int, least: float, timed_out: bool) -> str:
    if not problem.has_seats:
        return "There is no level surface to put it on."
    if problem.is_too_large(item):
        return "It is too large for the region."
    if not problem.fits_alone(item, 0.0):
        return "It finds no level place on which it stands, even with no other item."
    if not problem.fits_alone(item, least):
        return f"It would slide, tip or roll at less than {least:g} m/s^2, even with no other item."
    if timed_out:
        return _NO_TIME
    return "No safe place for it was left beside the others."
