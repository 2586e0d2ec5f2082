"""One scene in, answers out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from robustness_ros import queries
from robustness_ros.contact import Interface
from robustness_ros.contact.detection import Contacts
from robustness_ros.contact.graph import contact_graph, independent_groups
from robustness_ros.errors import QueryError, SceneError
from robustness_ros.margins import Margins
from robustness_ros.queries import Load
from robustness_ros.scene import Scene
from robustness_ros.statics.answers import Answers
from robustness_ros.statics.collapse import Collapse, Mode, Motion
from robustness_ros.statics.doubts import doubts_about
from robustness_ros.statics.method import Method, Progress
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.verdict import why_unstable

__all__ = ["METHODS", "Analysis", "Collapse", "Load", "Margins", "Mode", "Motion"]

METHODS = ("equilibrium", "graph")

Objects = str | Sequence[str] | None


class Analysis:
    """What a scene can take. Each thing is computed once, when first needed; use it from one thread at a time.

    Points and directions are in the scene frame. Every answer about an unstable scene is 0.

    Args:
        method: "equilibrium", or "graph" for the paper's.
        interfaces: contacts that were found elsewhere, to use in place of detection.
    """

    def __init__(
        self,
        scene: Scene,
        method: str = "equilibrium",
        margins: Margins = Margins(),  # noqa: B008 (frozen)
        interfaces: Iterable[Interface] | None = None,
    ) -> None:
        if not isinstance(scene, Scene):
            raise SceneError(f"Expected a Scene, not {type(scene).__name__}; read a file with load_scene.")
        if method not in METHODS:
            raise QueryError(f"There is no method {method!r}; choose {' or '.join(map(repr, METHODS))}.")
        if not isinstance(margins, Margins):
            raise QueryError(
                f"Expected Margins, such as Margins(friction_scale=0.8), not {type(margins).__name__}."
            )
        self.scene, self.method, self.margins = scene, method, margins
        self._given = None if interfaces is None else tuple(interfaces)
        self._contacts: Contacts | None = None  # an earlier scene's, until this one's are found
        self._known: dict[tuple, SolvedPile] = {}  # likewise

    def updated(self, scene: Scene, interfaces: Iterable[Interface] | None = None) -> "Analysis":
        """The analysis of a changed scene, which reuses what is known of the contacts and piles that stayed."""
        other = Analysis(scene, self.method, self.margins, interfaces)
        other._contacts, other._known = self._contacts, self._known
        return other

    @cached_property
    def interfaces(self) -> tuple[Interface, ...]:
        """The contact patches, before margins. A deep overlap raises SceneError."""
        if self._given is None:
            self._contacts = Contacts(self.scene, self._contacts)
            return self._contacts.interfaces
        unknown = {name for face in self._given for name in (face.first, face.second)} - set(self.scene.names)
        if unknown:
            raise SceneError(f"An interface names {min(unknown)!r}, which is not in the scene.")
        return self._given

    @cached_property
    def graph(self) -> nx.Graph:
        """The contact interface graph. All fixed objects are the node `contact.FIXED`."""
        movable = {item.name for item in self.scene.objects if self.margins._moves(item)}
        return nx.freeze(contact_graph(movable, self.interfaces))

    @property
    def stable(self) -> bool:
        return self._fall is None

    @property
    def falling(self) -> tuple[str, ...]:
        """The objects that move with no load on them."""
        return () if self._fall is None else self._fall.moving

    @cached_property
    def verdict(self) -> str:
        """Whether the scene stands; if not, what falls, with the gap and the remedy for what floats."""
        if self.stable:
            return "The scene stands."
        return why_unstable(self.scene, self.interfaces, self.falling, self.margins != Margins())

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Where the answers depend on something that the scene does not say."""
        piles = self._piles if self.stable else ()
        return tuple(
            doubt for solved in piles for doubt in doubts_about(solved.equilibrium.grip, self.method)
        )

    @cached_property
    def rest_forces(self) -> tuple[np.ndarray, ...]:
        """For each interface, (K, 3) newtons on its first object at its points, before margins. Zero if unstable."""
        if self.margins != Margins():
            return Analysis(self.scene, self.method, interfaces=self.interfaces).rest_forces
        forces = [np.zeros_like(interface.points) for interface in self.interfaces]
        for solved, (_, indices) in zip(self._piles, self._groups, strict=True) if self.stable else ():
            for index, found in zip(indices, solved.equilibrium.rest_forces(), strict=True):
                forces[index] = found
        return tuple(forces)

    def robustness(
        self,
        objects: Objects,
        points: ArrayLike,
        directions: ArrayLike,
        tolerance: float = 0.005,
        standing: Sequence[Load] = (),
    ) -> np.ndarray:
        """(N,) the largest force in newtons at each point, each applied alone; inf where nothing gives.

        Args:
            objects: one name, a name for each point, or None for the nearest surface.
            points, directions: (N, 3). Directions need not be unit.
            tolerance: the fraction by which a value may fall short of the exact one. It is never above it.
            standing: loads that stay on. If the scene cannot take them, every answer is 0.
        """
        return self._pushes(objects, points, directions, tolerance, standing).values

    def explain(
        self,
        objects: Objects,
        points: ArrayLike,
        directions: ArrayLike,
        tolerance: float = 0.005,
        standing: Sequence[Load] = (),
    ) -> list[Collapse]:
        """As `robustness`, with what gives way at each limit."""
        return self._pushes(objects, points, directions, tolerance, standing).collapses()

    def max_acceleration(self, directions: ArrayLike, tolerance: float = 0.005) -> np.ndarray:
        """(N,) the largest acceleration of the carrier in m/s^2 along each of (N, 3) directions."""
        return self._accelerations(directions, tolerance).values

    def explain_acceleration(self, directions: ArrayLike, tolerance: float = 0.005) -> list[Collapse]:
        """As `max_acceleration`, with what gives way at each limit."""
        return self._accelerations(directions, tolerance).collapses()

    def load_factor(self, loads: Sequence[Load], standing: Sequence[Load] = ()) -> Collapse:
        """The largest factor on several forces and torques at once. Above 1, the scene takes them as given."""
        wrenches = self._wrenches(loads)
        if not loads or not any(np.any(load.force) or np.any(load.torque) for load in loads):
            raise QueryError("There is no load to scale: give a force or a torque that is not zero.")
        methods, failure = self._under(standing)
        answers = Answers(1, failure)
        for index, load in wrenches.items() if failure is None else ():
            answers.offer(methods(index).loads(load[None]))
        return answers.collapses()[0]

    # The rest is shared with the tasks, and is no promise to users.

    @cached_property
    def _groups(self) -> list[tuple[list[str], list[int]]]:
        return independent_groups(self.graph)

    @cached_property
    def _piles(self) -> tuple[SolvedPile, ...]:
        piles = {}
        for names, indices in self._groups:
            objects, interfaces = (
                tuple(map(self.scene.object, names)),
                tuple(self.interfaces[k] for k in indices),
            )
            key = objects, interfaces, self.scene.gravity
            piles[key] = self._known.get(key) or SolvedPile(
                Pile(objects, [self.margins._applied_to(face) for face in interfaces], self.scene.gravity),
                self.method,
            )
        self._known = piles
        return tuple(piles.values())

    @cached_property
    def _bodies(self) -> dict[str, tuple[int, int]]:
        """Each movable object's pile, and its index there."""
        return {
            name: (k, body) for k, (names, _) in enumerate(self._groups) for body, name in enumerate(names)
        }

    @cached_property
    def _fall(self) -> Collapse | None:
        motions = tuple(motion for solved in self._piles if solved.fall for motion in solved.fall.motions)
        return Collapse(0.0, Mode.FALL, motions) if motions else None

    def _factors(self, count: int, loads_on: Callable[[Pile], np.ndarray]) -> Answers:
        """The factors on `count` loads on the whole scene; `loads_on` gives each pile's share, (count, n, 6)."""
        answers = Answers(count, self._fall)
        for solved in self._piles if self.stable and count else ():
            answers.offer(solved.method.loads(loads_on(solved.pile)))
        return answers

    def _accelerations(self, directions: ArrayLike, tolerance: float) -> Answers:
        directions, tolerance = queries.unit_directions(directions), queries.checked_tolerance(tolerance)
        answers = Answers(len(directions), self._fall)
        for solved in self._piles if self.stable and len(directions) else ():
            answers.offer(solved.method.accelerations(directions, tolerance))
        return answers

    def _pushes(
        self,
        objects: Objects,
        points: ArrayLike,
        directions: ArrayLike,
        tolerance: float,
        standing: Sequence[Load] = (),
        progress: Progress | None = None,
    ) -> Answers:
        points, directions = queries.vectors(points, "the points"), queries.unit_directions(directions)
        tolerance = queries.checked_tolerance(tolerance)
        if len(points) != len(directions):
            raise QueryError(
                f"There are {len(points)} points and {len(directions)} directions; give one for each."
            )
        piles, bodies = np.full((2, len(points)), -1)
        for name, rows in queries.rows_by_object(self.scene, objects, points).items():
            piles[rows], bodies[rows] = self._bodies.get(name, (-1, -1))
        methods, failure = self._under(standing)
        answers = Answers(len(points), failure)
        for index in np.flatnonzero(np.bincount(piles + 1)[1:]).tolist() if failure is None else ():
            rows = np.flatnonzero(piles == index)
            where, along = points.take(rows, axis=0), directions.take(rows, axis=0)
            answers.offer(
                methods(index).pushes(bodies[rows], where, along, tolerance, progress),
                rows,
            )
        return answers

    def _wrenches(self, loads: Sequence[Load]) -> dict[int, np.ndarray]:
        """The (n, 6) sum of the loads on each pile that has any."""
        if not isinstance(loads, Sequence) or not all(isinstance(load, Load) for load in loads):
            raise QueryError("Expected a list of Load values.")
        wrenches: dict[int, np.ndarray] = {}
        for load in loads:
            item = self.scene.object(load.object)
            if load.point is not None:
                queries.require_near(item, np.array([load.point]), self.scene.contact_tolerance)
            if item.name in self._bodies:
                index, body = self._bodies[item.name]
                pile = self._piles[index].pile
                force, arm = (
                    np.array(load.force),
                    np.zeros(3) if load.point is None else load.point - pile.centers[body],
                )
                total = wrenches.setdefault(index, np.zeros((len(pile.names), 6)))
                total[body] += np.concatenate([force, np.cross(arm, force) + load.torque])
        return wrenches

    def _under(self, standing: Sequence[Load]) -> tuple[Callable[[int], Method], Collapse | None]:
        """Each pile's method with the standing loads on, and the collapse if that is already too much."""
        wrenches = self._wrenches(standing)
        if standing and self.method != "equilibrium":
            raise QueryError(
                "A standing load needs the equilibrium method; the graph method takes one load at a time."
            )
        failure = self._fall
        if failure is None and wrenches:
            answers = Answers(1, None)
            for index, load in wrenches.items():
                answers.offer(self._piles[index].method.loads(load[None]))
            failure = replace(answers.collapses()[0], limit=0.0) if answers.values[0] < 1 else None

        def method(index: int) -> Method:
            solved = self._piles[index]
            return solved.equilibrium.under(wrenches[index]) if index in wrenches else solved.method

        return method, failure
