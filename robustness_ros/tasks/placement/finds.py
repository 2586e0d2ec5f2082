"""The distinct poses that a search has verified. Postures are in upright axes."""

from typing import NamedTuple

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.ranking import Ranking
from robustness_ros.tasks.placement.stances import ItemGeometry

_SAME_POSE = 0.1  # item radii. A pose whose hull is nowhere further than this from another's adds nothing
_PROBES = np.array([[x, y, z] for x in (-1, 0, 1) for y in (-1, 0, 1) for z in (-1, 0, 1)], dtype=float)


class Find(NamedTuple):
    posture: Posture
    after: Analysis
    outline: np.ndarray  # metres that the item's hull reaches along each probe


class Finds:
    """Keeps a `Ranking` free of poses that repeat one another."""

    def __init__(self, name: str, geometry: ItemGeometry, ranking: Ranking) -> None:
        self._name = name
        self._geometry = geometry
        self._ranking = ranking
        self._finds: list[Find] = []

    def like(self, posture: Posture) -> list[Find]:
        """Those that a posture would repeat."""
        outline = self._outline(posture)
        near = _SAME_POSE * self._geometry.radius
        return [find for find in self._finds if np.abs(outline - find.outline).max() < near]

    def add(self, posture: Posture, after: Analysis) -> None:
        self._ranking.add(after)
        self._finds.append(Find(posture, after, self._outline(posture)))

    def remove(self, find: Find) -> None:
        self._ranking.remove(find.after)
        self._finds = [other for other in self._finds if other is not find]

    def best(self, most: int) -> list[Find]:
        by_pose = {find.after.scene.object(self._name).pose: find for find in self._finds}
        return [by_pose[placement.pose] for placement in self._ranking.best(most)]

    def _outline(self, posture: Posture) -> np.ndarray:
        hull = self._geometry.hull @ posture.rotation.T + posture.center
        return (hull @ _PROBES.T).max(axis=0)
