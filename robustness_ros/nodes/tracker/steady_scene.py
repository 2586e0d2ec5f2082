"""A scene that changes only when a filtered pose does. It needs no ROS."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import networkx as nx

from robustness_ros.nodes.tracker.pose_filter import PoseFilter
from robustness_ros.scene import Scene


class SteadyScene:
    """Poses are compared with those last accepted, not those last seen, so that slow drift adds up.

    Attributes:
        averaging: the objects whose accepted poses are averages of too few noisy frames.
    """

    def __init__(self) -> None:
        self._scene: Scene | None = None
        self._described: Scene | None = None
        self._touching = nx.Graph()
        self._averaged: set[str] = set()
        self.averaging: set[str] = set()
        self._new: set[str] = set()  # the objects whose first frames have not yet shown if they are noisy

    def note_contacts(self, scene: Scene, pairs: Iterable[tuple[str, str]]) -> None:
        """Learn which objects form a pile."""
        self._touching = nx.Graph([pair for pair in pairs if not any(scene.object(n).fixed for n in pair)])

    def last_known(self, described: Scene) -> Scene:
        """The described scene at the poses last accepted, if it has been followed at all."""
        return self._scene if self._scene is not None and described is self._described else described

    def update(
        self, described: Scene, filters: Mapping[str, PoseFilter], metres: float, radians: float
    ) -> Scene:
        """The described scene, within two thresholds of the poses that `filters` has by object."""
        if self._scene is None or described is not self._described:
            scene = described
            moved = set(filters)
            self.averaging = set()
        else:
            scene = self._scene
            moved = {n for n, own in filters.items() if own.has_left(scene.object(n).pose, metres, radians)}
            # An average that was taken just before the poses turned out to be exact is not left standing.
            moved |= {name for name in self._averaged & set(filters) if filters[name].exact}
            # Nor is an early one, or a first frame: it lies near a threshold, which jitter would cross at any time.
            moved |= {name for name in self.averaging & set(filters) if filters[name].converged}
            moved |= {name for name in self._new & set(filters) if filters[name].averaging}
            moved = self._with_their_piles(scene, moved) & set(filters)
        if moved:
            scene = scene.with_objects(*(scene.object(name).moved(filters[name].pose) for name in moved))
            self._averaged = (self._averaged - moved) | {name for name in moved if not filters[name].exact}
            self.averaging = (self.averaging - moved) | {name for name in moved if filters[name].averaging}
        self._new = {name for name, own in filters.items() if own.is_new}
        self._scene = scene
        self._described = described
        return scene

    def _with_their_piles(self, scene: Scene, moved: set[str]) -> set[str]:
        """Half a pile at new poses would not fit the other half."""
        if any(scene.object(name).fixed for name in moved):
            return set(scene.names)
        for name in moved & set(self._touching):
            moved |= nx.node_connected_component(self._touching, name)
        return moved
