"""Whether one object can be lifted off what is left of a scene."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.contact import Interface
from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.errors import SolverError
from robustness_ros.statics.collapse import listed
from robustness_ros.tasks.crushing import overload_of, overloaded_by
from robustness_ros.tasks.geometry.upright_scene import UprightScene

_JUST_ITS_WEIGHT = 0.05  # share of its weight by which the force that lifts a free object may differ
_PLUMB = np.sin(2 * LEVEL)  # a touch whose normal rises less than this is a wall, which only noise makes lean
_NO_LOAD = 1e-4  # share of an object's weight

State = frozenset[str]  # the movable objects that are left


@dataclass(frozen=True)
class Obstacle:
    """Why an object cannot go, and the objects that are to blame."""

    reason: str
    names: tuple[str, ...] = ()


class Removals:
    """Answers for one scene that stands, each computed once. `work` counts the objects analysed so far."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._upright = UprightScene(analysis.scene)
        self.movable: State = frozenset(analysis.piles.by_name)
        self.work = 0
        self._objects = {name: analysis.scene.object(name) for name in self.movable}
        self._touching = {name: set(analysis.graph[name]) & self.movable for name in self.movable}
        self._linked = {name: set(own) for name, own in self._touching.items()}
        for group in _sharing(analysis):
            for name in group & self.movable:
                self._linked[name] |= group & self.movable
        self._above: dict[str, list[str]] = {}
        self._straps_above: dict[str, list[int]] = {}
        self._obstacles: dict[tuple[State, str], Obstacle | None] = {}
        self._last = analysis

    def height(self, name: str) -> float:
        """Metres of an object's centre of mass against gravity."""
        item = self._objects[name]
        return float(item.pose.apply(item.mass_properties.center) @ self._upright.axes[2])

    def above(self, name: str) -> list[str]:
        """The objects of the whole scene that are in an object's way up, fixed ones included."""
        if name not in self._above:
            checkpoint()
            self._above[name] = self._upright.in_the_way_up(self._objects[name])
        return self._above[name]

    def straps_above(self, name: str) -> list[int]:
        """The numbers of the straps in an object's way up. What they bend over never goes, so they stay put."""
        if name not in self._straps_above:
            paths = self._analysis.strap_paths
            found = set(self._upright.straps_in_the_way_up(self._objects[name], paths))
            found.update(number for number, path in enumerate(paths, 1) if name in path.names)
            self._straps_above[name] = sorted(found)
        return self._straps_above[name]

    def linked(self, name: str) -> set[str]:
        """The movable objects that one touches, or with which it shares a strap or a support's crush limit."""
        return self._linked[name]

    def covering(self, state: State, name: str) -> list[str]:
        """Those of `above` that are still there."""
        return [other for other in self.above(name) if other in state or other not in self.movable]

    def obstacle(self, state: State, name: str) -> Obstacle | None:
        """None if the object can go."""
        checkpoint()
        if straps := self.straps_above(name):
            return Obstacle(f"{name!r} is under strap {straps[0]}")
        if covering := self.covering(state, name):
            verb = "is" if len(covering) == 1 else "are"
            return Obstacle(f"{listed(covering)} {verb} in the way up of {name!r}", tuple(covering))
        key = self._pile_of(state, name), name
        if key not in self._obstacles:
            self.work += len(key[0])
            try:
                self._obstacles[key] = self._mechanical_obstacle(*key)
            except SolverError as error:
                self._obstacles[key] = Obstacle(f"lifting {name!r} could not be verified ({error})")
        return self._obstacles[key]

    def _pile_of(self, state: State, name: str) -> State:
        found = {name}
        pending = [name]
        while pending:
            more = (self._linked[pending.pop()] & state) - found
            found |= more
            pending += more
        return frozenset(found)

    def _mechanical_obstacle(self, pile: State, name: str) -> Obstacle | None:
        before = self._only(pile)
        after = self._only(pile - {name})
        if falling := list(after.piles.endangered_since(before.piles)):
            return Obstacle(f"{listed(falling)} would fall without {name!r}", tuple(falling))
        if overloaded := overloaded_by(before, after):
            return Obstacle(f"without {name!r}, {overload_of(after, overloaded[0])}")
        # Its weight can be taken off, since the rest stands; and past that, nothing holds it down.
        lifted = _as_ordinary(before, name)
        share = _lift_share(lifted, name) if lifted.stable and not _only_rests(lifted, name) else 1.0
        if share > 1 + _JUST_ITS_WEIGHT:
            share = min(share, _lift_share(self._off_the_walls(lifted, name), name) or share)
        if abs(share - 1) <= _JUST_ITS_WEIGHT:
            return None
        neighbours = sorted(self._touching[name] & pile)
        if share < 1:
            return Obstacle(
                f"the pile gives way when {share:.0%} of the weight of {name!r} is lifted", tuple(neighbours)
            )
        holders = listed(sorted({other for face in before.interfaces for other in _partners(face, name)}))
        force = f"lifting it takes {share:.3g} times its weight" if share < np.inf else "no force lifts it"
        return Obstacle(f"{name!r} is held by {holders}: {force}", tuple(neighbours))

    def _only(self, state: State) -> Analysis:
        """The analysis of some movable objects alone, from the contacts of the whole scene."""
        gone = self.movable - state
        whole = self._analysis
        interfaces = [face for face in whole.interfaces if face.first not in gone and face.second not in gone]
        # Without the objects that it bends over, a strap would come down on others.
        straps = compress(whole.scene.straps, (gone.isdisjoint(path.names) for path in whole.strap_paths))
        scene = whole.scene.without(*gone)
        self._last = self._last.updated(
            replace(scene, straps=tuple(straps)) if scene.straps else scene, interfaces
        )
        return self._last

    def _off_the_walls(self, analysis: Analysis, name: str) -> Analysis:
        """Without an object's plumb touches. Its way up is clear, so they hold it only if it falls without them."""
        up = self._upright.axes[2]
        kept = [
            face
            for face in analysis.interfaces
            if not _partners(face, name) or abs(face.normal @ up) > _PLUMB
        ]
        return analysis.updated(analysis.scene, kept)


def _sharing(analysis: Analysis) -> list[set[str]]:
    """Sets of names: what each strap bends over, and what bears on each fixed object that can be crushed."""
    groups = [set(path.names) for path in analysis.strap_paths]
    bent_over = list(groups)
    for item in analysis.scene.objects:
        if item.max_top_load is not None and item.name not in analysis.piles.by_name:
            touching = {other for face in analysis.interfaces for other in _partners(face, item.name)}
            groups.append(touching.union(*(names for names in bent_over if item.name in names)))
    return groups


def _as_ordinary(analysis: Analysis, name: str) -> Analysis:
    """With one object not loose, so that what holds it counts. If it then falls, nothing holds it."""
    item = analysis.scene.object(name)
    if not item.loose:
        return analysis
    return analysis.updated(analysis.scene.with_objects(replace(item, loose=False)), analysis.interfaces)


def _partners(interface: Interface, name: str) -> set[str]:
    pair = {interface.first, interface.second}
    return pair - {name} if name in pair else set()


def _only_rests(analysis: Analysis, name: str) -> bool:
    """Whether rising opens each of an object's contacts without rubbing, but for plumb ones that carry nothing."""
    solved, body = analysis.piles.by_name[name]
    pile = solved.pile
    frictions = [face.friction for face in solved.pile.interfaces]
    sides = (pile.sides == body) @ [1, -1]
    rises = sides * (pile.normals @ pile.up)
    rubbing = (sides != 0) & (rises < np.sin(np.arctan(frictions)))
    if (np.abs(rises[rubbing]) > _PLUMB).any():
        return False
    if not rubbing.any():
        return True
    forces = solved.rest.forces
    least = _NO_LOAD * pile.masses[body] * pile.g
    return forces is not None and bool((pile.per_interface(forces[:, 0])[rubbing] <= least).all())


def _lift_share(analysis: Analysis, name: str) -> float:
    """The paper's test: the upward force at an object's centre of mass that moves something, over its weight."""
    solved, body = analysis.piles.by_name[name]
    pile = solved.pile
    force = analysis.robustness(name, pile.centers[body], pile.up)[0]
    return float(force / (pile.masses[body] * pile.g))
