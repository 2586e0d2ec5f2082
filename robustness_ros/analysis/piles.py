"""The independent piles of a scene: how tasks and nodes reach the statics."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import networkx as nx
import numpy as np

from robustness_ros.analysis.margins import Margins, with_margins
from robustness_ros.analysis.queries import Load, require_near
from robustness_ros.contact import Interface
from robustness_ros.contact.graph import independent_groups
from robustness_ros.contact.strap_paths import StrapPath
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene
from robustness_ros.statics.answers import Answers
from robustness_ros.statics.collapse import Collapse, Mode
from robustness_ros.statics.method import Method, Progress
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.solved_pile import SolvedPile


class Piles:
    """Iterates over the piles. One that an earlier scene had too is the same `SolvedPile`, with all that it cached.

    Attributes:
        interface_indices: for each pile, the places of its interfaces among the scene's.
    """

    def __init__(
        self,
        scene: Scene,
        interfaces: Sequence[Interface],
        graph: nx.Graph,
        margins: Margins,
        method: str,
        earlier: "Piles | None",
        paths: Sequence[StrapPath] = (),
    ) -> None:
        self._scene = scene
        self._method = method
        self._by_content: dict[tuple, SolvedPile] = {}
        self.interface_indices: list[list[int]] = []
        known = earlier._by_content if earlier is not None else {}
        for names, indices in independent_groups(graph):
            objects = tuple(map(scene.object, names))
            own = tuple(interfaces[k] for k in indices)
            presses = tuple(press for path in paths for press in path.presses if press.name in names)
            key = objects, own, scene.gravity, presses
            self._by_content[key] = known.get(key) or SolvedPile(
                Pile(objects, with_margins(own, scene, margins), scene.gravity, presses), method
            )
            self.interface_indices.append(indices)

    def __iter__(self) -> Iterator[SolvedPile]:
        return iter(self._by_content.values())

    @cached_property
    def by_name(self) -> Mapping[str, tuple[SolvedPile, int]]:
        """Each movable object's pile, and its index among that pile's bodies."""
        return {name: (solved, body) for solved in self for body, name in enumerate(solved.pile.names)}

    @cached_property
    def fall(self) -> Collapse | None:
        """What moves with no load on it, in all the piles. None if the scene stands."""
        motions = tuple(motion for solved in self if solved.fall for motion in solved.fall.motions)
        return Collapse(0.0, Mode.FALL, motions) if motions else None

    @cached_property
    def precarious(self) -> frozenset[str]:
        """The objects that stand only if their patches bear on the corners. No plan may count on that."""
        return frozenset(name for solved in self for name in solved.precarious)

    def contact_top_loads(self) -> Iterator[tuple[str, float]]:
        """Names, each with the newtons that one pile's contacts press down on it. A pile that falls gives none."""
        for solved in self:
            if solved.fall is None:
                yield from solved.top_loads.items()

    def endangered_since(self, before: "Piles") -> tuple[str, ...]:
        """What falls, or else what is precarious and was not before some change."""
        if self.fall is not None:
            return self.fall.moving
        return tuple(sorted(self.precarious - before.precarious)) if self.precarious else ()

    def assume_standing(self) -> None:
        """Take another analysis's word that nothing falls, so that a question solves only the piles that it touches."""
        vars(self).setdefault("fall", None)

    def load_factors(self, count: int, loads_on: Callable[[Pile], np.ndarray]) -> Answers:
        """The factors on `count` loads on the whole scene; `loads_on` gives each pile's share, (count, n, 6)."""
        answers = Answers(count, self.fall)
        for solved in self if self.fall is None and count else ():
            answers.offer(solved.method.loads(loads_on(solved.pile)))
        return answers

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Answers:
        """m/s^2 of the carrier along (N, 3) unit directions."""
        answers = Answers(len(directions), self.fall)
        for solved in self if self.fall is None and len(directions) else ():
            answers.offer(solved.method.accelerations(directions, tolerance))
        return answers

    def pushes(
        self,
        rows_by_name: Mapping[str, np.ndarray],
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        standing: Sequence[Load] = (),
        progress: Progress | None = None,
    ) -> Answers:
        """Newtons at (N, 3) points along (N, 3) unit directions. `rows_by_name` says whose point each is."""
        method_of, failure = self.under(standing)
        answers = Answers(len(points), failure)
        bodies = np.zeros(len(points), dtype=int)
        rows_by_pile: dict[SolvedPile, list[np.ndarray]] = {}
        for name, rows in rows_by_name.items():
            if name in self.by_name and len(rows):
                solved, bodies[rows] = self.by_name[name]
                rows_by_pile.setdefault(solved, []).append(rows)
        for solved, parts in rows_by_pile.items() if failure is None else ():
            rows = np.sort(np.concatenate(parts), kind="stable")
            where = points.take(rows, axis=0)
            along = directions.take(rows, axis=0)
            answers.offer(method_of(solved).pushes(bodies[rows], where, along, tolerance, progress), rows)
        return answers

    def wrenches(self, loads: Sequence[Load]) -> dict[SolvedPile, np.ndarray]:
        """The (n, 6) sum of the loads on each pile that has any."""
        if not isinstance(loads, Sequence) or not all(isinstance(load, Load) for load in loads):
            raise QueryError("Expected a list of Load values.")
        wrenches: dict[SolvedPile, np.ndarray] = {}
        for load in loads:
            item = self._scene.object(load.object)
            if load.point is not None:
                require_near(item, np.array([load.point]), self._scene.contact_tolerance)
            if item.name in self.by_name:
                solved, body = self.by_name[item.name]
                force = np.array(load.force)
                arm = np.zeros(3) if load.point is None else load.point - solved.pile.centers[body]
                total = wrenches.setdefault(solved, np.zeros((len(solved.pile.names), 6)))
                total[body] += np.concatenate([force, np.cross(arm, force) + load.torque])
        return wrenches

    def under(self, standing: Sequence[Load]) -> tuple[Callable[[SolvedPile], Method], Collapse | None]:
        """Each pile's method with the standing loads on, and the collapse if that is already too much."""
        wrenches = self.wrenches(standing)
        if standing and self._method == "graph":
            raise QueryError(
                "A standing load needs the elastic or equilibrium method; the graph method takes one load at a time."
            )
        failure = self.fall
        if failure is None and wrenches:
            answers = Answers(1, None)
            for solved, load in wrenches.items():
                answers.offer(solved.method.loads(load[None]))
            failure = replace(answers.collapse(0), limit=0.0) if answers.values[0] < 1 else None

        def method_of(solved: SolvedPile) -> Method:
            return solved.full_method.under(wrenches[solved]) if solved in wrenches else solved.method

        return method_of, failure
