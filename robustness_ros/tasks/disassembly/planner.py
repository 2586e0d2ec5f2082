"""An order in which to lift objects off, so that the rest always stands."""

from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.margins import is_movable
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene
from robustness_ros.tasks.disassembly.removal import Removals, State
from robustness_ros.tasks.disassembly.search import OrderSearch
from robustness_ros.tasks.reporting import Progress, reporting

_EXPLAINED = 5  # objects whose obstacle is given


@dataclass(frozen=True)
class DisassemblyPlan:
    """Every step of `order` is safe, whether or not the plan is `complete`. If not, `reason` says what blocks.

    Attributes:
        order: the objects' names, in the order of removal.
        complete: whether the plan frees the target or, with no target, removes every movable object.
        reason: what blocks a plan that is not complete.
    """

    order: tuple[str, ...]
    complete: bool
    reason: str = ""

    @property
    def assembly_order(self) -> tuple[str, ...]:
        """The order in which to lower the same objects onto what is left."""
        return self.order[::-1]


def plan_disassembly(
    scene: Scene | Analysis, target: str | None = None, *, progress: Progress | None = None
) -> DisassemblyPlan:
    """Take the movable objects off one at a time, each straight up against gravity.

    An object can go when lifting it at its centre of mass takes just its weight, its way up is clear of objects and
    straps, and the rest stands without it and is not overloaded. An unstable scene, or a target that cannot be
    freed, gets an empty order and the reason. "Just its weight" is to within 5%. The search backtracks at a dead end,
    within a fixed budget of work.

    Args:
        scene: a Scene, or an Analysis, which brings its method and margins.
        target: the name of an object to free. The plan removes as few objects as can be found, and ends with this
            one.
        progress: called with the number of objects removed and the number that are in question. It may cancel the
            work by raising.

    Returns:
        The order of removal, and whether it is complete.
    """
    analysis = scene if isinstance(scene, Analysis) else Analysis(scene)
    if target is not None and not is_movable(analysis.scene.object(target), analysis.margins):
        raise QueryError(f"The target {target!r} counts as fixed, so it cannot be removed.")
    with reporting(progress, sum(is_movable(item, analysis.margins) for item in analysis.scene.objects)):
        if not analysis.stable:
            return DisassemblyPlan((), False, f"The scene does not stand. {analysis.verdict}")
        removals = Removals(analysis)
        groups = [group for group in _independent(removals) if target is None or target in group]
    with reporting(progress, sum(map(len, groups))) as report:
        return _plan(removals, groups, target, report)


def _plan(
    removals: Removals, groups: list[State], target: str | None, report: Callable[[int], None]
) -> DisassemblyPlan:
    order: list[str] = []
    left: set[str] = set()
    gave_up = False
    reached = 0

    def advance(count: int) -> None:
        nonlocal reached
        reached = max(reached, len(order) + count)
        report(reached)

    for group in groups:
        search = OrderSearch(removals, group, target, advance)
        order += search.order
        left |= group - set(search.order)
        gave_up |= search.gave_up
    if not left or target in order:
        return DisassemblyPlan(tuple(order), True)
    reason = _why_stuck(removals, frozenset(left), target)
    if gave_up:
        reason += " The search reached its limit before it had tried every order."
    return DisassemblyPlan(tuple(order) if target is None else (), False, reason)


def _independent(removals: Removals) -> list[State]:
    """Groups that neither touch nor cover each other, the highest first."""
    graph = nx.Graph()
    graph.add_nodes_from(removals.movable)
    for name in removals.movable:
        others = removals.linked(name) | (removals.movable & set(removals.above(name)))
        graph.add_edges_from((name, other) for other in others)
    groups = map(frozenset, nx.connected_components(graph))
    return sorted(groups, key=lambda group: min((-removals.height(name), name) for name in group))


def _why_stuck(removals: Removals, state: State, target: str | None) -> str:
    """The obstacles of the target and of what it waits for; without a target, of the objects on top."""
    on_top = sorted(
        state, key=lambda name: (bool(removals.covering(state, name)), -removals.height(name), name)
    )
    names = on_top if target is None else [target]
    reasons = []
    for name in names:
        obstacle = removals.obstacle(state, name)
        if obstacle:
            reasons.append(obstacle.reason)
            names += [other for other in on_top if other in obstacle.names and other not in names]
        if len(reasons) == _EXPLAINED:
            break
    count = f"{len(state)} objects stay" if len(state) > 1 else "One object stays"
    opening = count if target is None else f"{target!r} cannot be freed"
    return f"{opening}: {'; '.join(reasons)}." if reasons else f"{opening}."
