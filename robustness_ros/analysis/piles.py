"""The independent piles of a scene: how tasks and nodes reach the statics."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import networkx as nx
import numpy as np

from robustness_ros.analysis.loose.arrangements import Arrangements, Bearer, arrangements_of, contents_of
from robustness_ros.analysis.loose.heaps import Heap, heaps_of
from robustness_ros.analysis.loose.room import center_of
from robustness_ros.analysis.margins import Margins, with_margins
from robustness_ros.analysis.queries import Load, require_near
from robustness_ros.contact import Interface
from robustness_ros.contact.graph import FIXED, independent_groups
from robustness_ros.contact.strap_paths import StrapPath
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene
from robustness_ros.statics.answers import Answers
from robustness_ros.statics.collapse import Collapse, Mode, Motion
from robustness_ros.statics.method import Method, Progress
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.solved_pile import SolvedPile

_IN_PLACE = np.zeros(3)


class Piles:
    """Iterates over the piles. One that an earlier scene had too is the same `SolvedPile`, with all that it cached.

    A pile with loose contents comes once for each of their worst places, and the contents of a container are a pile of
    their own. So the scene takes what every one of them takes.

    Attributes:
        heaps: the loose objects that are contained.
        as_they_lie: one pile for each movable object, with any contents where the scene has them.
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
        self._interfaces = interfaces
        self._method = method
        self._by_content: dict[tuple, Arrangements] = {}
        self._interface_indices: list[list[int]] = []
        loose = {item.name for item in scene.objects if item.loose and item.name in graph}
        self.heaps = heaps_of(scene, interfaces, graph.nodes - {FIXED}, loose, paths) if loose else []
        known = earlier._by_content if earlier is not None else {}
        for names, indices in independent_groups(_without(self.heaps, graph)):
            objects = tuple(map(scene.object, names))
            own = tuple(interfaces[k] for k in indices)
            presses = tuple(press for path in paths for press in path.presses if press.name in names)
            heaps = [heap for heap in self.heaps if not {heap.container, *heap.neighbours}.isdisjoint(names)]
            key = objects, own, scene.gravity, presses, tuple(heap.key for heap in heaps)
            self._by_content[key] = known.get(key) or arrangements_of(
                objects, with_margins(own, scene, margins), scene.gravity, presses, heaps, method
            )
            self._interface_indices.append(indices)
        for heap in self.heaps:
            # What tasks cache for the contents also depends on the piles that bear them.
            bearing = tuple(
                other for other, found in self._by_content.items() if heap.names[0] in found.bearers
            )
            own_key = heap.key, scene.gravity, bearing
            self._by_content[own_key] = known.get(own_key) or contents_of(heap, scene.gravity, method)
        self.as_they_lie = [found.shifted[0] for found in self._by_content.values()]

    def __iter__(self) -> Iterator[SolvedPile]:
        return (
            solved
            for found in self._by_content.values()
            for solved in (*found.shifted, *found.pressed, *found.flung)
        )

    @cached_property
    def by_name(self) -> Mapping[str, tuple[SolvedPile, int]]:
        """Each movable object's pile as it lies, and its index among that pile's bodies. A limit needs `bearers`."""
        return {
            name: (solved, body) for solved in self.as_they_lie for body, name in enumerate(solved.pile.names)
        }

    def bearers(self, name: str) -> list[Bearer]:
        """Every pile that must take a load on an object: one unless there are loose contents, none if it is fixed."""
        if name not in self.by_name:
            return []
        solved, body = self.by_name[name]
        if not self.heaps:
            return [Bearer(solved, body, _IN_PLACE)]
        bearers = []
        for found in self._by_content.values():
            if found.shifted[0] is solved:
                bearers += [Bearer(other, body, _IN_PLACE) for other in (*found.shifted, *found.pressed)]
            bearers += found.bearers.get(name, [])
        return bearers

    @cached_property
    def fall(self) -> Collapse | None:
        """What moves with no load on it, in all the piles. None if the scene stands."""
        motions: dict[str, Motion] = {}
        for motion in (motion for solved in self if solved.fall for motion in solved.fall.motions):
            motions.setdefault(motion.name, motion)
        return Collapse(0.0, Mode.FALL, tuple(motions.values())) if motions else None

    @cached_property
    def precarious(self) -> frozenset[str]:
        """The objects that stand only if their patches bear on the corners. No plan may count on that."""
        return frozenset(name for solved in self for name in solved.precarious)

    def contact_top_loads(self) -> Iterator[tuple[str, float]]:
        """Names, each with newtons that press down on it, with any contents at their worst. What falls gives none."""
        for found in self._by_content.values():
            loads = [solved.top_loads for solved in found.shifted if solved.fall is None]
            for name in {name for own in loads for name in own}:
                yield name, max(own.get(name, 0.0) for own in loads)
        for heap, (solved, _) in zip(self.heaps, self._heaps_at_rest, strict=True):
            weights = solved.pile.g * solved.pile.masses
            yield heap.container, float(weights.sum())
            if solved.fall is None:
                yield from (entry for entry in solved.top_loads.items() if entry[0] != heap.container)
            else:  # It is still on the move, so anything may come to lie under all the rest.
                yield from zip(heap.names, (weights.sum() - weights).tolist(), strict=True)

    def rest_forces(self) -> Iterator[tuple[int, np.ndarray]]:
        """The places of interfaces among the scene's, each with its (K, 3) newtons. Only with no margins."""
        for solved, indices in (
            *zip(self.as_they_lie, self._interface_indices, strict=False),
            *self._heaps_at_rest,
        ):
            if solved.fall is None:
                yield from zip(indices, solved.rest_forces(), strict=True)

    @cached_property
    def _heaps_at_rest(self) -> list[tuple[SolvedPile, list[int]]]:
        """Each heap as an ordinary pile on fixed supports, with the places of its interfaces."""
        found = []
        for heap in self.heaps:
            names = set(heap.names)
            indices = [k for k, face in enumerate(self._interfaces) if names & {face.first, face.second}]
            pile = Pile(heap.objects, [self._interfaces[k] for k in indices], self._scene.gravity)
            found.append((SolvedPile(pile, self._method), indices))
        return found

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
        parts_by_pile: dict[SolvedPile, list[tuple[np.ndarray, Bearer]]] = {}
        for name, rows in rows_by_name.items():
            for bearer in self.bearers(name) if len(rows) else ():
                parts_by_pile.setdefault(bearer.solved, []).append((rows, bearer))
        bodies = np.zeros(len(points), dtype=int)
        shifts = np.zeros_like(points) if self.heaps else None
        for solved, parts in parts_by_pile.items() if failure is None else ():
            for rows, bearer in parts:
                bodies[rows] = bearer.body
                if shifts is not None:
                    shifts[rows] = bearer.shift
            rows = np.sort(np.concatenate([rows for rows, _ in parts]), kind="stable")
            where = (points if shifts is None else points + shifts).take(rows, axis=0)
            along = directions.take(rows, axis=0)
            # Each push is reported once, though several piles may take it.
            counted = progress if shifts is None else None
            answers.offer(method_of(solved).pushes(bodies[rows], where, along, tolerance, counted), rows)
        if progress and shifts is not None:
            progress(len(points))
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
            point = center_of(item) if load.point is None else np.array(load.point)
            for solved, body, shift in self.bearers(item.name):
                force = np.array(load.force)
                arm = point + shift - solved.pile.centers[body]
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


def _without(heaps: Sequence[Heap], graph: nx.Graph) -> nx.Graph:
    """The contact graph less the heaps. A movable container is in one pile with all that its heap can press on."""
    if not heaps:
        return graph
    rest = nx.Graph(graph)
    for heap in heaps:
        rest.remove_nodes_from(heap.names)
        for name in heap.neighbours if heap.container in rest else ():
            if not rest.has_edge(heap.container, name):
                rest.add_edge(heap.container, name, interfaces=[])
    return rest
