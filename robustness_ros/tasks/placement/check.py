"""What a scene would be like with one more item in it."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.margins import is_movable
from robustness_ros.contact import Interface, OverlapError
from robustness_ros.contact.detection import Contacts
from robustness_ros.contact.gaps.obstacles import Obstacles
from robustness_ros.contact.pair import millimetres
from robustness_ros.errors import QueryError, SceneError, SolverError
from robustness_ros.scene import Pose, Scene, SceneObject
from robustness_ros.statics.collapse import listed
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.placement.clearance import gripper_space
from robustness_ros.tasks.placement.request import checked_clearance
from robustness_ros.tasks.risk.assessment import risk_for
from robustness_ros.tasks.risk.quantiles import checked_confidence
from robustness_ros.tasks.weakest.search import weakest_acceleration, weakest_push
from robustness_ros.tasks.weakest.stepwise import Checkpoint, carry_on, is_large

_SAME_MASS = 1e-6  # share by which two masses may differ: one may come from a density
_NO_TIME = "The time budget ran out before its limits were found, so they are given as 0."


class GivenUp(Exception):
    """Raised by a checker's `checkpoint`, to end the work on a pose."""


@dataclass(frozen=True)
class Placement:
    """A pose of the item in the scene frame, and the whole scene with the item there.

    Attributes:
        pose: the item's pose.
        collides: the item, or the clearance around it, reaches into something by more than the contact tolerance.
        stable: it does not collide, and everything stands. Otherwise both limits are 0.
        robustness: newtons, the weakest push straight into any exposed surface of any movable object.
        max_acceleration: m/s^2 that the carrier may have in every direction at right angles to gravity.
        reason: what collides or falls, if the pose is not stable; or that a plan had no time to find its limits.
        touching: the names of the objects that the item touches.
    """

    pose: Pose
    collides: bool
    stable: bool
    robustness: float = 0.0
    max_acceleration: float = 0.0
    reason: str = ""
    touching: tuple[str, ...] = ()

    @property
    def position(self) -> tuple[float, ...]:
        """The item's position, in metres."""
        return self.pose.position

    @property
    def orientation(self) -> tuple[float, ...]:
        """A quaternion x y z w."""
        return self.pose.orientation


def check_placement(
    scene: Scene | Analysis,
    item: SceneObject,
    poses: Pose | Iterable[Any],
    *,
    clearance: float = 0.0,
    confidence: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Placement]:
    """Judge each pose of the item on its own. The limits are as accurate as those of `weakest_points`.

    Args:
        scene: a Scene, or an Analysis, which brings its method, its margins and what it has already computed.
        item: a new object, whose own pose is ignored, or one of the scene's own objects, to move it.
        poses: one or many, in metres in the scene frame. Each is a Pose, a Placement, a (position, orientation)
            pair, x y z, x y z with a quaternion x y z w, or a (4, 4) matrix.
        clearance: metres that must be free around the item's sides, for a gripper.
        confidence: if given, the limits are those that hold with this probability, under the `uncertainty` of the
            scene and the item. That takes about a second a pose.
        progress: called with the number of poses done and their total.

    Returns:
        The outcome of each pose, in the given order.
    """
    candidates = _poses(poses)
    checker = PlacementChecker(scene, item, clearance)
    if confidence is not None:
        return checker.at_confidence(list(map(checker.placement, candidates)), confidence, progress)
    ended = threading.Event()

    def checkpoint() -> None:
        if ended.is_set():
            raise GivenUp

    checker.checkpoint = checkpoint
    placements = []
    with side_by_side(checker.placement, candidates, worthwhile=True) as outcomes:
        try:
            for placement in outcomes:
                placements.append(placement)
                if progress:
                    progress(len(placements), len(candidates))
        finally:
            ended.set()  # An interrupt reaches only this thread, which then waits for the others.
    return placements


class PlacementChecker:
    """Judges poses of one item.

    Attributes:
        before: the analysis of the scene without the item.
        checkpoint: called between the solves for a pose's limits. It may raise `GivenUp`.
    """

    def __init__(self, scene: Scene | Analysis, item: SceneObject, clearance: float = 0.0) -> None:
        self.clearance = checked_clearance(clearance)
        analysis = scene if isinstance(scene, Analysis) else Analysis(scene)
        self.item = _checked(item, analysis.scene)
        self._scene = analysis.scene
        self.is_moved = item.name in analysis.scene.names
        self.before = _without(analysis, item)
        self.checkpoint: Checkpoint = carry_on
        self.obstacles = Obstacles(self.before.scene)
        self._contacts = Contacts(self.before.scene, analysis.contacts.detected)
        self._piles = self.before.piles  # known from here on to every analysis that follows from it

    def placement(self, pose: Pose) -> Placement:
        item = self.item.moved(pose)
        if overlap := self.obstacles.overlap(item, self._scene.contact_tolerance):
            reason = f"{item.name!r} overlaps {overlap[0]!r} by at least {millimetres(overlap[1])}."
            return Placement(pose, True, False, reason=reason)
        try:
            after = self.after(item)
            if neighbour := self.within_clearance(after):
                reason = f"{neighbour!r} is within the clearance of {millimetres(self.clearance)} around {item.name!r}."
                return Placement(pose, True, False, reason=reason)
            return self.outcome(after)
        except OverlapError as error:
            return Placement(pose, True, False, reason=str(error))
        except SolverError as error:
            return Placement(pose, False, False, reason=f"The pose could not be verified. {error}")

    @property
    def has_large_pile(self) -> bool:
        return any(map(is_large, self._piles))

    @property
    def most_friction(self) -> float:
        """The highest coefficient between the item and anything else."""
        scene = self._scene.with_objects(self.item)
        name = self.item.name
        highest = max((scene.friction_between(name, other) for other in self.before.scene.names), default=0.0)
        return highest * self.before.margins.friction_scale

    def after(self, item: SceneObject) -> Analysis:
        """The analysis with the item at its pose. Only the item's own contacts and pile are new."""
        scene = self._scene.with_objects(item)
        own = [face for face in Contacts(scene, self._contacts).interfaces if _touches(face, item.name)]
        return self.before.updated(scene, [*self.before.interfaces, *own])

    def within_clearance(self, after: Analysis) -> str | None:
        """An object that leaves the gripper too little room, in an analysis from `after`."""
        if not self.clearance:
            return None
        item = after.scene.object(self.item.name)
        own = [face for face in after.interfaces if _touches(face, item.name)]
        space = gripper_space(item, own, after.scene, self.clearance)
        overlap = self.obstacles.overlap(space, self._scene.contact_tolerance)
        return overlap[0] if overlap else None

    def falling(self, after: Analysis) -> tuple[str, ...]:
        """What falls in an analysis from `after`, or else what the item makes precarious."""
        return after.piles.endangered_since(self.before.piles)

    def outcome(self, after: Analysis) -> Placement:
        """The placement that an analysis from `after` stands for."""
        name = self.item.name
        pose = after.scene.object(name).pose
        touching = _touching(after, name)
        if falling := self.falling(after):
            reason = (
                f"{listed(list(falling))} would have no margin at all." if after.stable else after.verdict
            )
            return Placement(pose, False, False, reason=reason, touching=touching)
        others = [solved for solved in after.piles if name not in solved.pile.names]
        push = acceleration = math.inf
        for solved in others:
            push = min(push, weakest_push(after, solved, checkpoint=self.checkpoint))
            acceleration = min(acceleration, weakest_acceleration(after, solved, checkpoint=self.checkpoint))
        push = weakest_push(after, own_pile(after, name), push, self.checkpoint)
        acceleration = weakest_acceleration(after, own_pile(after, name), acceleration, self.checkpoint)
        return Placement(pose, False, True, push, acceleration, "", touching)

    def without_limits(self, after: Analysis) -> Placement:
        """For an analysis from `after` in which everything stands, when there is no time for its `outcome`."""
        name = self.item.name
        return Placement(
            after.scene.object(name).pose, False, True, reason=_NO_TIME, touching=_touching(after, name)
        )

    def at_confidence(
        self,
        placements: Sequence[Placement],
        confidence: float,
        progress: Callable[[int, int], None] | None = None,
    ) -> list[Placement]:
        """Each with the limits that hold with at least that probability. All poses are judged on the same draws."""

        def limits_in(world: Analysis) -> tuple[float, float]:
            outcome = self.outcome(world)
            return outcome.robustness, outcome.max_acceleration

        found = []
        confidence = checked_confidence(confidence)
        for placement in placements:
            if placement.stable:
                after = self.after(self.item.moved(placement.pose))
                try:
                    self.checkpoint()
                    risk = risk_for(after, confidence)
                    push, acceleration = risk.quantile(limits_in, confidence).tolist()
                except GivenUp:
                    placement = self.without_limits(after)
                else:
                    falls = 1 - risk.standing_probability
                    reason = f"Something falls in {falls:.0%} of the drawn worlds." if falls else ""
                    placement = replace(
                        placement, robustness=push, max_acceleration=acceleration, reason=reason
                    )
            found.append(placement)
            if progress:
                progress(len(found), len(placements))
        return found


def own_pile(after: Analysis, name: str) -> SolvedPile:
    return after.piles.by_name[name][0]


def _touching(after: Analysis, name: str) -> tuple[str, ...]:
    own = [face for face in after.interfaces if _touches(face, name)]
    return tuple(sorted({other for face in own for other in (face.first, face.second)} - {name}))


def _touches(interface: Interface, name: str) -> bool:
    return name in (interface.first, interface.second)


def _checked(item: SceneObject, scene: Scene) -> SceneObject:
    if not isinstance(item, SceneObject):
        raise QueryError(
            f"The item must be a SceneObject, such as scene.objects[0], not {type(item).__name__}."
        )
    if item.fixed:
        raise QueryError(
            f"The item {item.name!r} is fixed, so it would stay anywhere. Give it a mass instead."
        )
    if item.name in scene.names and not _is_same(scene.object(item.name), item):
        raise QueryError(
            f"The scene already has another object named {item.name!r}. Give the item a name of its own, "
            "or take that object out of the scene first."
        )
    return item


def _is_same(first: SceneObject, second: SceneObject) -> bool:
    """Whether two objects of one name are the same thing, wherever each is."""
    masses = first.mass_properties.mass, second.mass_properties.mass
    return not first.fixed and first.shape == second.shape and math.isclose(*masses, rel_tol=_SAME_MASS)


def _without(analysis: Analysis, item: SceneObject) -> Analysis:
    scene = analysis.scene
    interfaces = analysis.contacts.given
    if item.name in scene.names:
        scene = scene.without(item.name)
        interfaces = interfaces and tuple(face for face in interfaces if not _touches(face, item.name))
    if not is_movable(item, analysis.margins):  # counted as fixed, it would stand in mid-air
        margins = replace(analysis.margins, fixed_above_mass=item.mass_properties.mass)
        return Analysis(scene, analysis.method, margins, interfaces)
    return analysis if scene is analysis.scene else analysis.updated(scene, interfaces)


def _poses(poses: Any) -> list[Pose]:
    if isinstance(poses, str) or not isinstance(poses, Pose | Placement | Iterable):
        raise QueryError(f"Expected a pose or a list of poses, not {type(poses).__name__}.")
    values = list(poses) if isinstance(poses, Iterable) else [poses]
    if (single := _pose(values, "The pose")) is not None:
        return [single]
    found = []
    for number, value in enumerate(values):
        if (pose := _pose(value, f"Pose {number}")) is None:
            raise QueryError(
                f"Pose {number} must be a Pose, a (position, orientation) pair, 3 or 7 numbers, or a 4 by 4 matrix."
            )
        found.append(pose)
    return found


def _pose(value: Any, label: str) -> Pose | None:
    """None if the value does not have the form of one pose."""
    if isinstance(value, Pose | Placement):
        return value if isinstance(value, Pose) else value.pose
    try:
        parts = [np.array(part, dtype=float) for part in value]
    except (TypeError, ValueError):
        return None
    shapes = [part.shape for part in parts]
    try:
        if shapes == [(3,), (4,)]:
            return Pose(*parts)
        if shapes in ([()] * 3, [()] * 7):
            return Pose(*np.split(np.array(parts), [3] * (len(parts) > 3)))
        return Pose.from_matrix(parts) if shapes == [(4,)] * 4 else None
    except SceneError as error:
        raise QueryError(f"{label}: {error}.") from None
