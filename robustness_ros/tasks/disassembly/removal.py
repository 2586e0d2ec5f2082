"""Whether one object can be lifted off what is left of a scene."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact import Interface
from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.errors import SolverError
from robustness_ros.statics.collapse import listed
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
        self._above: dict[str, list[str]] = {}
        self._obstacles: dict[tuple[State, str], Obstacle | None] = {}
        self._last = analysis

    def height(self, name: str) -> float:
        """Metres of an object's centre of mass against gravity."""
        item = self._objects[name]
        return float(item.pose.apply(item.mass_properties.center) @ self._upright.axes[2])

    def above(self, name: str) -> list[str]:
        """The objects of the whole scene that are in an object's way up, fixed ones included."""
        if name not in self._above:
            self._above[name] = self._upright.in_the_way_up(self._objects[name])
        return self._above[name]

    def touching(self, name: str) -> set[str]:
        return self._touching[name]

    def covering(self, state: State, name: str) -> list[str]:
        """Those of `above` that are still there."""
        return [other for other in self.above(name) if other in state or other not in self.movable]

    def obstacle(self, state: State, name: str) -> Obstacle | None:
        """None if the object can go."""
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
            more = (self._touching[pending.pop()] & state) - found
            found |= more
            pending += more
        return frozenset(found)

    def _mechanical_obstacle(self, pile: State, name: str) -> Obstacle | None:
        before = self._only(pile)
        only_rests = _only_rests(before, name)
        after = self._only(pile - {name})
        if falling := list(after.piles.endangered_since(before.piles)):
            return Obstacle(f"{listed(falling)} would fall without {name!r}", tuple(falling))
        # Its weight can be taken off, since the rest stands; and past that, nothing holds it down.
        share = 1.0 if only_rests else _lift_share(before, name)
        if share > 1 + _JUST_ITS_WEIGHT:
            share = min(share, _lift_share(self._off_the_walls(before, name), name) or share)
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
        self._last = self._last.updated(whole.scene.without(*gone), interfaces)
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
