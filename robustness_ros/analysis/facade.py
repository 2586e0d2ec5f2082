"""The questions that a user can ask of a scene."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import queries
from robustness_ros.analysis.contacts import ContactSource
from robustness_ros.analysis.loose.advice import loose_remedy, loose_warnings
from robustness_ros.analysis.margins import Margins, is_movable
from robustness_ros.analysis.piles import Piles
from robustness_ros.analysis.queries import Load
from robustness_ros.analysis.securing import idle_strap_warnings, overload_warning, top_loads_of, used_shares
from robustness_ros.analysis.verdict import why_unstable, why_unstable_once_shifted
from robustness_ros.contact import Interface
from robustness_ros.contact.graph import contact_graph
from robustness_ros.contact.strap_paths import StrapPath, strap_paths
from robustness_ros.contact.tolerances import POSE_ERROR
from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene import Scene
from robustness_ros.scene.model import check_all_anchors
from robustness_ros.statics.answers import Answers
from robustness_ros.statics.collapse import Collapse
from robustness_ros.statics.model_warnings import model_warnings, zero_limit_warnings
from robustness_ros.statics.spilling import Contents

METHODS = ("elastic", "equilibrium", "graph")
"""The names of the methods. The first is the default."""

Objects = str | Sequence[str] | None


class Analysis:
    """What a scene can take. Each thing is computed once, when first needed; use it from one thread at a time.

    Points and directions are in the scene frame. Every answer about an unstable scene is 0.

    Args:
        scene: the objects and their poses.
        method: "elastic" for what a pile will take, "equilibrium" for the most that it could, or "graph" for the
            paper's answer.
        margins: allowances for errors in friction and pose. By default there are none.
        interfaces: contacts that were found elsewhere, to use in place of detection.
    """

    def __init__(
        self,
        scene: Scene,
        method: str = "elastic",
        margins: Margins = Margins(),  # noqa: B008 (frozen)
        interfaces: Iterable[Interface] | None = None,
    ) -> None:
        if not isinstance(scene, Scene):
            raise SceneError(f"Expected a Scene, not {type(scene).__name__}; read a file with load_scene.")
        if method not in METHODS:
            raise QueryError(f"There is no method {method!r}; choose one of {', '.join(map(repr, METHODS))}.")
        if not isinstance(margins, Margins):
            raise QueryError(
                f"Expected Margins, such as Margins(friction_scale=0.8), not {type(margins).__name__}."
            )
        self.scene = scene
        self.method = method
        self.margins = margins
        self.contacts = ContactSource(scene, interfaces)  # for the tasks; no promise to users
        self._last_piles: Piles | None = None  # an earlier scene's, until this one's are known

    def updated(self, scene: Scene, interfaces: Iterable[Interface] | None = None) -> "Analysis":
        """Analyse a changed scene, and reuse what is known of the contacts and piles that did not move.

        Args:
            scene: the scene after the change.
            interfaces: its contacts, if they were found elsewhere.

        Returns:
            A new analysis with the same method and margins.
        """
        other = Analysis(scene, self.method, self.margins, interfaces)
        other.contacts.detected = self.contacts.detected
        other._last_piles = self._last_piles
        return other

    @property
    def interfaces(self) -> tuple[Interface, ...]:
        """The contact patches, before margins. A deep overlap raises SceneError."""
        return self.contacts.interfaces

    @cached_property
    def graph(self) -> nx.Graph:
        """The contact interface graph. All fixed objects are the node `contact.FIXED`."""
        movable = {item.name for item in self.scene.objects if is_movable(item, self.margins)}
        return nx.freeze(contact_graph(movable, self.interfaces))

    @property
    def stable(self) -> bool:
        """Whether the scene stands under gravity alone."""
        return self.piles.fall is None

    @property
    def falling(self) -> tuple[str, ...]:
        """The objects that move with no load on them."""
        return () if self.piles.fall is None else self.piles.fall.moving

    @cached_property
    def verdict(self) -> str:
        """Whether the scene stands; if not, what falls, with the gap and the remedy for what floats."""
        if self.stable:
            return "The scene stands."
        if self.piles.heaps and not any(solved.fall for solved in self.piles.as_they_lie):
            return why_unstable_once_shifted(self.falling, self.margins != Margins())
        return why_unstable(self.scene, self.interfaces, self.falling, self.margins != Margins())

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Where the answers depend on something that the scene does not say, and what makes any of them zero.

        They also name what is overloaded, and each strap that touches nothing.
        """
        idle = idle_strap_warnings(self.scene, self.strap_paths)
        if not self.stable:
            return tuple(idle)
        crushed = [overload_warning(self.scene, self.top_loads, self.overloaded)] if self.overloaded else []
        ordinary = [solved for solved in self.piles.as_they_lie if not isinstance(solved, Contents)]
        by_pile = [text for solved in ordinary for text in model_warnings(solved, self.method)]
        movable = self.piles.by_name
        loose = loose_warnings(self.scene, movable, self.piles.heaps, self.method)
        remedy = partial(loose_remedy, self.scene, self.interfaces, movable, self.strap_paths)
        return (*crushed, *idle, *loose, *by_pile, *zero_limit_warnings(self.piles, remedy))

    @cached_property
    def rest_forces(self) -> tuple[np.ndarray, ...]:
        """For each interface, (K, 3) newtons on its first object at its points, before margins. Zero if unstable."""
        if self.margins != Margins():
            return self._without_margins.rest_forces
        forces = [np.zeros_like(interface.points) for interface in self.interfaces]
        for index, found in self.piles.rest_forces() if self.stable else ():
            forces[index] = found
        return tuple(forces)

    @cached_property
    def top_loads(self) -> dict[str, float]:
        """By name, the newtons that press down on each object at rest, straps included, before margins.

        Its own weight is not among them, and neither is that of a pile that falls.
        """
        if self.margins != Margins():
            return self._without_margins.top_loads
        return top_loads_of(self.scene, self.piles, self.strap_paths)

    @cached_property
    def crush_shares(self) -> dict[str, float]:
        """By name, the share of its `max_top_load` that each object with one bears."""
        has_limits = any(item.max_top_load is not None for item in self.scene.objects)
        return used_shares(self.scene, self.top_loads) if has_limits else {}

    @property
    def overloaded(self) -> tuple[str, ...]:
        """The objects whose top load is past their `max_top_load`. This does not make a scene unstable."""
        return tuple(name for name, share in self.crush_shares.items() if share > 1)

    @cached_property
    def strap_paths(self) -> tuple[StrapPath, ...]:
        """For each strap, its `points` (K, 3) from anchor to anchor, and the `names` of what it bends over."""
        check_all_anchors(self.scene, max(POSE_ERROR, self.scene.contact_tolerance))
        return strap_paths(self.scene)

    def robustness(
        self,
        objects: Objects,
        points: ArrayLike,
        directions: ArrayLike,
        tolerance: float = 0.005,
        standing: Sequence[Load] = (),
    ) -> np.ndarray:
        """Find the largest force that can be applied at each point before anything moves. Each push acts alone.

        A point far from its object is refused, as that usually means a wrong frame or unit. "Far" is more than half
        the diagonal of the object's bounding box away from that box.

        Args:
            objects: the object that is pushed: one name, a name for each point, or None for the nearest surface.
            points: (N, 3) metres, in the scene frame.
            directions: (N, 3) vectors in the scene frame. They need not have unit length.
            tolerance: the fraction by which a value may fall short of a solve of its own; 0 solves every one. The
                equilibrium method is never above that solve, and the elastic method seldom.
            standing: loads that stay on meanwhile. If the scene cannot take them, every answer is 0.

        Returns:
            (N,) newtons; inf where nothing gives way.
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
        """Answer as `robustness` does, and also say what gives way at each limit.

        Args:
            objects: the object that is pushed: one name, a name for each point, or None for the nearest surface.
            points: (N, 3) metres, in the scene frame.
            directions: (N, 3) vectors in the scene frame. They need not have unit length.
            tolerance: the fraction by which a value may fall short of a solve of its own; 0 solves every one. The
                equilibrium method is never above that solve, and the elastic method seldom.
            standing: loads that stay on meanwhile. If the scene cannot take them, every answer is 0.

        Returns:
            A collapse for each point, whose `limit` is in newtons.
        """
        return self._pushes(objects, points, directions, tolerance, standing).collapses()

    def max_acceleration(self, directions: ArrayLike, tolerance: float = 0.005) -> np.ndarray:
        """Find the largest acceleration of the carrier along each direction before anything moves on it.

        Args:
            directions: (N, 3) vectors in the scene frame. They need not have unit length.
            tolerance: the fraction by which a value may fall short of a solve of its own; 0 solves every one. The
                equilibrium method is never above that solve, and the elastic method seldom.

        Returns:
            (N,) m/s^2; inf where nothing gives way.
        """
        return self._accelerations(directions, tolerance).values

    def explain_acceleration(self, directions: ArrayLike, tolerance: float = 0.005) -> list[Collapse]:
        """Answer as `max_acceleration` does, and also say what gives way at each limit.

        Args:
            directions: (N, 3) vectors in the scene frame. They need not have unit length.
            tolerance: the fraction by which a value may fall short of a solve of its own; 0 solves every one. The
                equilibrium method is never above that solve, and the elastic method seldom.

        Returns:
            A collapse for each direction, whose `limit` is in m/s^2.
        """
        return self._accelerations(directions, tolerance).collapses()

    def load_factor(self, loads: Sequence[Load], standing: Sequence[Load] = ()) -> Collapse:
        """Find the largest factor by which several forces and torques can grow together.

        Args:
            loads: the forces and torques that are scaled.
            standing: loads that stay on meanwhile. If the scene cannot take them, every answer is 0.

        Returns:
            A collapse whose `limit` is that factor. Above 1, the scene takes the loads as given.
        """
        wrenches = self.piles.wrenches(loads)
        if not loads or not any(np.any(load.force) or np.any(load.torque) for load in loads):
            raise QueryError("There is no load to scale: give a force or a torque that is not zero.")
        method_of, failure = self.piles.under(standing)
        answers = Answers(1, failure)
        for solved, load in wrenches.items() if failure is None else ():
            answers.offer(method_of(solved).loads(load[None]))
        return answers.collapses()[0]

    @cached_property
    def piles(self) -> Piles:
        """The groups of objects that no force passes between. For the tasks; no promise to users."""
        self._last_piles = Piles(
            self.scene,
            self.interfaces,
            self.graph,
            self.margins,
            self.method,
            self._last_piles,
            self.strap_paths,
        )
        return self._last_piles

    @cached_property
    def _without_margins(self) -> "Analysis":
        return Analysis(self.scene, self.method, interfaces=self.interfaces)

    def _accelerations(self, directions: ArrayLike, tolerance: float) -> Answers:
        directions = queries.unit_directions(directions)
        tolerance = queries.checked_tolerance(tolerance)
        return self.piles.accelerations(directions, tolerance)

    def _pushes(
        self,
        objects: Objects,
        points: ArrayLike,
        directions: ArrayLike,
        tolerance: float,
        standing: Sequence[Load],
    ) -> Answers:
        tolerance = queries.checked_tolerance(tolerance)
        points, directions, rows = queries.checked_pushes(self.scene, objects, points, directions)
        return self.piles.pushes(rows, points, directions, tolerance, standing)
