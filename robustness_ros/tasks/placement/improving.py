"""The search's last stage, for a best pose that is weaker than the item would be on an open floor.

It tries the middle of each seat, which is the same for every seed. Then the best of those, and the best poses of all,
each climb to the strongest one near it. So where the random tries happened to fall matters little. In upright axes.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.errors import SolverError
from robustness_ros.scene import Box, Pose, Scene, SceneObject
from robustness_ros.tasks.placement.check import PlacementChecker
from robustness_ros.tasks.placement.climbing import Foothold, climb
from robustness_ros.tasks.placement.finds import Finds
from robustness_ros.tasks.placement.limits import own_piles
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.stances import ItemGeometry
from robustness_ros.tasks.weakest.search import weakest_acceleration, weakest_push

_GOOD_ENOUGH = 0.97  # of what the item takes on an open floor
_MIDDLES = 12
_CLIMBS = 3
_PROMISING = 0.7  # of the best pose's limit, from which another may yet climb past it
_TWINS = 0.002  # share within which two poses are equally strong. Mostly they mirror each other, and one climb will do
_FLOOR_WIDTH = 4.0  # item radii


@dataclass(frozen=True)
class Improver:
    """Works on the finds of one search.

    Attributes:
        axes: the upright axes, as rows in the scene frame.
        rest: where the item comes to rest from a posture, with the analysis there, if that passes every check.
    """

    checker: PlacementChecker
    geometry: ItemGeometry
    axes: np.ndarray
    by_push: bool
    finds: Finds
    rest: Callable[[Posture], tuple[Posture, Analysis] | None]

    def steps(self, middles: Iterable[Posture]) -> Iterator[None]:
        """Pauses after each pose that it tries. It may be left at any of them, and has then lost nothing."""
        wanted = _GOOD_ENOUGH * self._on_an_open_floor()
        if self._best_strength() >= wanted:
            return
        found_on_purpose = []
        for posture in islice(middles, _MIDDLES):
            if found := self._probe(posture):
                self._offer(found)
                found_on_purpose.append(found)
            yield

        best_finds = [self._foothold(find.posture, find.after) for find in self.finds.best(_CLIMBS)]
        best_middles = sorted(found_on_purpose, key=lambda found: -found.strength)[:1]
        climbed: list[float] = []
        for start in [*best_middles, *best_finds]:
            best = self._best_strength()
            is_new = not np.isclose(start.strength, climbed, rtol=_TWINS).any()
            if is_new and best < wanted and start.strength > _PROMISING * best:
                climbed.append(start.strength)
                yield from self._climb(start)

    def _climb(self, start: Foothold) -> Iterator[None]:
        reached = start
        for best in climb(start, self._seat_normal(start.after), self.geometry.radius, self._probe):
            if best is not reached:
                self._offer(best)
                reached = best
            yield

    def _offer(self, found: Foothold) -> None:
        """It takes the place of the poses that it repeats, if it is stronger than they."""
        rivals = self.finds.like(found.posture)
        if all(self._strength(rival.after) < found.strength for rival in rivals):
            try:
                self.finds.add(found.posture, found.after)
            except SolverError:
                return
            for rival in rivals:
                self.finds.remove(rival)

    def _probe(self, posture: Posture) -> Foothold | None:
        rested = self.rest(posture)
        try:
            return rested and self._foothold(*rested)
        except SolverError:
            return None

    def _foothold(self, posture: Posture, after: Analysis) -> Foothold:
        return Foothold(posture, after, self._strength(after))

    def _best_strength(self) -> float:
        return self._strength(self.finds.best(1)[0].after)

    def _strength(self, after: Analysis) -> float:
        """The limit of the item's own pile that poses are ranked by."""
        weakest = weakest_push if self.by_push else weakest_acceleration
        return min(weakest(after, solved) for solved in own_piles(after, self.checker.item.name))

    def _seat_normal(self, after: Analysis) -> np.ndarray:
        """(3,) the mean of the normals under the item."""
        own = [face.normal for face in self.checker.own_interfaces(after)]
        normals = np.array(own) @ self.axes.T
        return unit(normals[:, 2] @ normals)

    def _on_an_open_floor(self) -> float:
        """The item's limit on its steadiest side, with the most friction that it has anywhere in the scene."""
        before = self.checker.before
        stance = self.geometry.steadiest_stance
        center = np.array([0, 0, self.geometry.reach(-stance[2])])
        position = center - stance @ self.checker.item.mass_properties.center
        pose = Pose(position, Rotation.from_matrix(stance).as_quat())
        item = replace(self.checker.item, friction=None, loose=False).moved(pose)
        width = _FLOOR_WIDTH * self.geometry.radius
        floor = SceneObject(f"{item.name} floor", Box((width,) * 3), fixed=True, position=(0, 0, -width / 2))
        scene = Scene(
            [floor, item],
            gravity=(0, 0, -float(np.linalg.norm(before.scene.gravity))),
            friction=self.checker.most_friction,
            contact_tolerance=before.scene.contact_tolerance,
        )
        alone = Analysis(scene, before.method, replace(before.margins, friction_scale=1.0))
        return self._strength(alone) if alone.stable else 0.0
