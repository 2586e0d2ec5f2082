"""Follows a scene's poses through TF, and tells motion from jitter."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import networkx as nx
import numpy as np

from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tf.jitter import has_moved
from robustness_ros.scene import Pose, Scene


class PoseFollower:
    """Keeps a scene within the thresholds of what TF says.

    Poses are compared with those last accepted, not those last seen, so that slow drift adds up.
    """

    def __init__(self, frames: Frames) -> None:
        self._scene: Scene | None = None
        self._frames = frames
        self._described: Scene | None = None
        self._touching = nx.Graph()

    def note_contacts(self, scene: Scene, pairs: Iterable[tuple[str, str]]) -> None:
        """Learn which objects form a pile."""
        self._touching = nx.Graph([pair for pair in pairs if not any(scene.object(n).fixed for n in pair)])

    def last_known(self, described: Scene) -> Scene:
        """The described scene at the poses last accepted, if it has been followed at all."""
        return self._scene if self._scene is not None and described is self._described else described

    def follow(self, described: Scene, settings: TrackerSettings, exactly: bool = False) -> Scene:
        """The described scene at its present poses, or a Refusal. `exactly` sets the thresholds aside."""
        poses = {
            item.name: self._frames.pose(described.frame, item.frame)
            for item in described.objects
            if item.frame
        }
        gravity = self._gravity(described, settings.gravity_frame)
        if self._scene is None or described is not self._described or exactly:
            scene, moved, tilted = described, set(poses), True
        else:
            scene = self._scene
            moved = self._moved(scene, poses, settings)
            size = math.hypot(*described.gravity)
            tilted = math.dist(gravity, scene.gravity) > settings.gravity_threshold * size
        if moved:
            scene = scene.with_objects(*(scene.object(name).moved(poses[name]) for name in moved))
        if tilted:
            scene = replace(scene, gravity=gravity)
        self._scene, self._described = scene, described
        return scene

    def _moved(self, scene: Scene, poses: dict[str, Pose], settings: TrackerSettings) -> set[str]:
        """What has moved, and with it its whole pile: half a pile at new poses would not fit the other half."""
        thresholds = settings.position_threshold, settings.angle_threshold
        moved = {
            name for name, pose in poses.items() if has_moved(scene.object(name).pose, pose, *thresholds)
        }
        if any(scene.object(name).fixed for name in moved):
            return set(poses)
        for name in moved & set(self._touching):
            moved |= nx.node_connected_component(self._touching, name)
        return moved & set(poses)

    def _gravity(self, scene: Scene, frame: str) -> tuple[float, ...]:
        if not frame:
            return scene.gravity
        up = self._frames.pose(scene.frame, frame).rotation[:, 2]
        return tuple((-np.linalg.norm(scene.gravity) * up).tolist())
