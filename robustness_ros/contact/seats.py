"""Roughly where each object bears on what is under it, from the shapes and the weights alone."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import networkx as nx
import numpy as np
import shapely

from robustness_ros.contact.interface import Interface
from robustness_ros.contact.patch import hull_of
from robustness_ros.contact.tolerances import SEAT
from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.scene import Scene

_WAYS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


class Seats:
    """Tells which of some doubtful interfaces an object would come down on, because its others leave it to tip."""

    def __init__(
        self, scene: Scene, interfaces: Sequence[Interface], doubtful: Collection[Interface]
    ) -> None:
        self._scene = scene
        self._up = -unit(np.array(scene.gravity))
        self._level = tangents(self._up).T
        self._sure: dict[str, list[Interface]] = defaultdict(list)
        for face in interfaces:
            if face not in doubtful and (upper := self._upper(face)):
                self._sure[upper].append(face)
        self._load_points = self._loads_passed_down()
        self._reaches: dict[str, np.ndarray] = {}

    def needs(self, face: Interface) -> bool:
        """Whether a doubtful interface brings the support of the object on top of it nearer to that object's load."""
        upper = self._upper(face)
        if upper is None:
            return False
        if not self._sure[upper]:
            return True
        if upper not in self._reaches:
            self._reaches[upper] = self._reach(upper, self._sure[upper])
        without = self._reaches[upper]
        if not without.any():
            return False
        gained = without - self._reach(upper, [*self._sure[upper], face])
        return bool(gained.max() > self._scene.contact_tolerance / 2)

    def _upper(self, face: Interface) -> str | None:
        """The movable object that rests on an interface. None at a wall, or under something fixed."""
        rise = face.normal @ self._up
        name = face.first if rise > 0 else face.second
        return name if abs(rise) > SEAT and not self._scene.object(name).fixed else None

    def _reach(self, name: str, seats: list[Interface]) -> np.ndarray:
        """(4,) metres by which an object's load lies outside some seats, when it is off by a tolerance each way."""
        support = hull_of(np.concatenate([face.points for face in seats]) @ self._level)
        places = self._load_points[name] + self._scene.contact_tolerance * _WAYS
        return shapely.distance(support, shapely.points(places))

    def _loads_passed_down(self) -> dict[str, np.ndarray]:
        """(2,) for each object, the level place of its weight with all that it carries.

        An object with one seat passes its load straight down. Several share it equally, each at its own middle.
        """
        movable = [item for item in self._scene.objects if not item.fixed]
        masses = {item.name: item.mass_properties.mass for item in movable}
        places = {item.name: item.pose.apply(item.mass_properties.center) @ self._level for item in movable}
        for name in self._from_the_top():
            seats = self._sure[name]
            for face in seats:
                lower = face.second if face.first == name else face.first
                if lower in masses:
                    share = masses[name] / len(seats)
                    place = places[name] if len(seats) == 1 else face.points.mean(axis=0) @ self._level
                    masses[lower] += share
                    places[lower] = places[lower] + share / masses[lower] * (place - places[lower])
        return places

    def _from_the_top(self) -> list[str]:
        """Each object before those that it rests on, as far as that can be."""
        carries = nx.DiGraph(
            (face.second if face.first == name else face.first, name)
            for name, seats in self._sure.items()
            for face in seats
        )
        return list(nx.dfs_postorder_nodes(carries))
