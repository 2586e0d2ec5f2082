"""What a scene would be like with one more item in it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.margins import is_movable
from robustness_ros.contact import Interface, OverlapError
from robustness_ros.contact.detection import Contacts
from robustness_ros.contact.gaps.obstacles import Obstacles
from robustness_ros.contact.pair import millimetres
from robustness_ros.contact.strap_paths import strap_paths
from robustness_ros.errors import QueryError, SolverError
from robustness_ros.scene import Pose, Scene, SceneObject
from robustness_ros.statics.collapse import listed
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.crushing import overload_of, overloaded_by
from robustness_ros.tasks.placement.clearance import gripper_space
from robustness_ros.tasks.placement.limits import Limits, LimitSearch
from robustness_ros.tasks.placement.poses import Placement, checked_poses
from robustness_ros.tasks.placement.request import checked_clearance
from robustness_ros.tasks.reporting import Progress, reporting
from robustness_ros.tasks.risk.assessment import risk_for
from robustness_ros.tasks.risk.quantiles import checked_confidence
from robustness_ros.tasks.weakest.search import is_large

_SAME_MASS = 1e-6  # share by which two masses may differ: one may come from a density


def check_placement(
    scene: Scene | Analysis,
    item: SceneObject,
    poses: Pose | Iterable[Any],
    *,
    clearance: float = 0.0,
    confidence: float | None = None,
    progress: Progress | None = None,
) -> list[Placement]:
    """Judge each pose of the item on its own. The limits are as accurate as those of `weakest_points`.

    The acceleration may be up to 2% too low, or 5% with a large pile. An object of the scene with the item's name,
    shape and mass is picked up first, unless a strap bends over it. That name with another shape or mass is an error.

    Args:
        scene: a Scene, or an Analysis, which brings its method, its margins and what it has already computed.
        item: a new object, whose own pose is ignored, or one of the scene's own objects, to move it.
        poses: one or many, in metres in the scene frame. Each is a Pose, a Placement, a (position, orientation)
            pair, x y z, x y z with a quaternion x y z w, or a (4, 4) matrix.
        clearance: metres that must be free around the item's sides, for a gripper.
        confidence: if given, the limits are those that hold with this probability, under the `uncertainty` of the
            scene and the item. That takes about a second a pose.
        progress: called with the number of poses done and their total. It may cancel the work by raising.

    Returns:
        The outcome of each pose, in the given order.
    """
    candidates = checked_poses(poses)
    checker = PlacementChecker(scene, item, clearance)
    if confidence is not None:
        confidence = checked_confidence(confidence)
    placements: list[Placement] = []
    with reporting(progress, len(candidates)) as report:
        # The threads are better spent on one pose's worlds, or on its large pile.
        is_quick = not checker.has_large_pile and confidence is None
        with side_by_side(lambda pose: checker.placement(pose, confidence), candidates, is_quick) as outcomes:
            for placement in outcomes:
                placements.append(placement)
                report(len(placements))
    return placements


class PlacementChecker:
    """Judges poses of one item. `before` is the analysis of the scene without it."""

    def __init__(self, scene: Scene | Analysis, item: SceneObject, clearance: float = 0.0) -> None:
        self.clearance = checked_clearance(clearance)
        self._given = scene if isinstance(scene, Analysis) else Analysis(scene)
        self._scene = self._given.scene
        self.item = _checked(item, self._scene)
        self.is_moved = item.name in self._scene.names
        self.before = _without(self._given, item)

    @cached_property
    def obstacles(self) -> Obstacles:
        return Obstacles(self.before.scene)

    @cached_property
    def _contacts(self) -> Contacts:
        return Contacts(self.before.scene, self.before.contacts.detected or self._given.contacts.detected)

    def placement(self, pose: Pose, confidence: float | None = None) -> Placement:
        item = self.item.moved(pose)
        if overlap := self.obstacles.overlap(item, self._scene.contact_tolerance):
            reason = f"{item.name!r} overlaps {overlap[0]!r} by at least {millimetres(overlap[1])}."
            return Placement(pose, True, False, reason=reason)
        if reason := self.against_a_strap(item):
            return Placement(pose, True, False, reason=reason)
        try:
            after = self.after(item)
            if neighbour := self.within_clearance(after):
                reason = f"{neighbour} is within the clearance of {millimetres(self.clearance)} around {item.name!r}."
                return Placement(pose, True, False, reason=reason)
            if reason := self._why_unsound(after):
                return Placement(pose, False, False, reason=reason, touching=self.touching(after))
            if confidence is not None:
                return self.at_confidence(after, confidence)
            return self.standing(after, LimitSearch(after, item.name).run())
        except OverlapError as error:
            return Placement(pose, True, False, reason=str(error))
        except SolverError as error:
            return Placement(pose, False, False, reason=f"The pose could not be verified. {error}")

    @property
    def has_large_pile(self) -> bool:
        return any(map(is_large, self.before.piles))

    @property
    def most_friction(self) -> float:
        """The highest coefficient between the item and anything else."""
        scene = self._scene.with_objects(self.item)
        name = self.item.name
        highest = max((scene.friction_between(name, other) for other in self.before.scene.names), default=0.0)
        return highest * self.before.margins.friction_scale

    @cached_property
    def why_tied_down(self) -> str:
        """Empty, unless the item is one of the scene's objects and a strap bends over it."""
        strap = _strap_over(self._scene, self.item.name) if self.is_moved else ""
        return strap and f"{self.item.name!r} is under {strap}, and cannot be moved."

    def against_a_strap(self, item: SceneObject) -> str:
        """Why the item cannot be at its pose, or empty. A scene would run the strap over it, which no arm can do."""
        if not self._scene.straps or (self.is_moved and item.pose == self._scene.object(item.name).pose):
            return ""
        strap = _strap_over(self._scene.with_objects(item), item.name)
        return self.why_tied_down or (strap and f"{item.name!r} lies across {strap}.")

    def after(self, item: SceneObject) -> Analysis:
        """The analysis with the item at its pose. Only the item's own contacts and pile are new."""
        scene = self._scene.with_objects(item)
        own = [face for face in Contacts(scene, self._contacts).interfaces if _touches(face, item.name)]
        self.before.piles  # noqa: B018 (for the new analysis to take over)
        return self.before.updated(scene, [*self.before.interfaces, *own])

    def within_clearance(self, after: Analysis) -> str | None:
        """In words, the object or strap that leaves the gripper too little room, in an analysis from `after`."""
        if not self.clearance:
            return None
        item = after.scene.object(self.item.name)
        space = gripper_space(item, self.own_interfaces(after), after.scene, self.clearance)
        if overlap := self.obstacles.overlap(space, self._scene.contact_tolerance):
            return repr(overlap[0])
        if not self._scene.straps or self.why_tied_down:
            return None
        return _strap_over(self._scene.with_objects(replace(space, fixed=False, mass=1.0)), item.name) or None

    def falling(self, after: Analysis) -> tuple[str, ...]:
        """What falls in an analysis from `after`, or else what the item makes precarious."""
        return after.piles.endangered_since(self.before.piles)

    def why_overloaded(self, changed: Analysis) -> str:
        """Empty, unless a change overloads something. A moved item may have been a counterweight where it was."""
        try:
            overloaded = overloaded_by(self._given, changed)
        except OverlapError:  # It was nowhere that it could really be.
            overloaded = overloaded_by(self.before, changed)
        return f"{overload_of(changed, overloaded[0])}." if overloaded else ""

    def own_interfaces(self, after: Analysis) -> list[Interface]:
        """Those of the item, in an analysis from `after`."""
        return [face for face in after.interfaces if _touches(face, self.item.name)]

    def touching(self, after: Analysis) -> tuple[str, ...]:
        name = self.item.name
        own = self.own_interfaces(after)
        return tuple(sorted({other for face in own for other in (face.first, face.second)} - {name}))

    def standing(self, after: Analysis, limits: Limits, reason: str = "") -> Placement:
        """The placement for an analysis from `after` that has passed every check."""
        pose = after.scene.object(self.item.name).pose
        return Placement(pose, False, True, limits.push, limits.acceleration, reason, self.touching(after))

    def at_confidence(self, after: Analysis, confidence: float) -> Placement:
        """As `standing`, with the limits that hold with at least that probability. All poses get the same draws."""

        def limits_in(world: Analysis) -> Limits:
            return Limits(0.0, 0.0) if self.falling(world) else LimitSearch(world, self.item.name).run()

        risk = risk_for(after, confidence)
        limits = Limits(*risk.quantile(limits_in, confidence).tolist())
        falls = 1 - risk.standing_probability
        return self.standing(
            after, limits, f"Something falls in {falls:.0%} of the drawn worlds." if falls else ""
        )

    def alone(self, after: Analysis) -> Analysis:
        """The item on what it touches in an analysis from `after`, with all that fixed."""
        name = self.item.name
        touching = self.touching(after)
        scene = replace(after.scene, straps=()).without(*set(after.scene.names) - {name, *touching})
        held = (replace(scene.object(other), fixed=True, loose=False) for other in touching)
        return Analysis(scene.with_objects(*held), after.method, after.margins, self.own_interfaces(after))

    def _why_unsound(self, after: Analysis) -> str:
        if falling := self.falling(after):
            return f"{listed(list(falling))} would have no margin at all." if after.stable else after.verdict
        return self.why_overloaded(after)


def _strap_over(scene: Scene, name: str) -> str:
    """Such as "strap 1", for the first that bends over an object; or empty."""
    numbers = (number for number, path in enumerate(strap_paths(scene), 1) if name in path.names)
    return next((f"strap {number}" for number in numbers), "")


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
