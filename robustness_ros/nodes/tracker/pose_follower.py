"""Feeds a scene's poses from TF to their filters, and follows gravity."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.pose_filter import PATIENCE, PoseFilter
from robustness_ros.nodes.tracker.steady_scene import SteadyScene
from robustness_ros.scene import Pose, Scene


@dataclass
class _Track:
    """A frame's filter, with the last transform that it was given and when."""

    filter: PoseFilter
    pose: Pose
    stamp: int
    given_at: float


class PoseFollower:
    """Keeps a scene within the thresholds of what TF says, once filtered.

    Attributes:
        hidden: the objects whose transforms are older than `pose_timeout`, and which keep their poses for now.
    """

    def __init__(self, frames: Frames) -> None:
        self.hidden: tuple[str, ...] = ()
        self._frames, self._steady = frames, SteadyScene()
        self._tracks: dict[tuple[str, str], _Track] = {}
        self._described: Scene | None = None
        self._gravity: tuple[float, ...] = ()

    @property
    def in_doubt(self) -> bool:
        """Whether the next frame will tell a move from a wild frame."""
        return any(track.filter.doubtful for track in self._tracks.values())

    @property
    def averaging(self) -> set[str]:
        """The objects whose noise has not averaged out since they appeared or moved."""
        return self._steady.averaging

    def note_contacts(self, scene: Scene, pairs: Iterable[tuple[str, str]]) -> None:
        """Learn which objects form a pile."""
        self._steady.note_contacts(scene, pairs)

    def last_known(self, described: Scene) -> Scene:
        """The described scene at the poses last accepted, if it has been followed at all."""
        scene = self._steady.last_known(described)
        if described is self._described and self._gravity != scene.gravity:
            return replace(scene, gravity=self._gravity)
        return scene

    def follow(
        self,
        described: Scene,
        detected: Mapping[str, PoseFilter],
        settings: TrackerSettings,
        exactly: bool = False,
    ) -> Scene:
        """The described scene at its present poses, or a Refusal.

        Args:
            detected: by name, the filters of the objects whose poses do not come from TF.
            exactly: sets the thresholds aside.
        """
        filters, hidden, tracks = dict(detected), [], {}
        for item in described.objects:
            if item.frame:
                pose, stamp, is_old = self._frames.latest(
                    described.frame, item.frame, settings.hidden_timeout
                )
                key = described.frame, item.frame
                tracks[key] = self._tracks[key] = _fed(self._tracks.get(key), pose, stamp, settings)
                filters[item.name] = tracks[key].filter
                hidden += [item.name] * is_old
        gravity = self._present_gravity(described, settings.gravity_frame)
        self._tracks, self.hidden = tracks, tuple(hidden)
        thresholds = (0.0, 0.0) if exactly else (settings.position_threshold, settings.angle_threshold)
        self._steady.update(described, filters, *thresholds)
        most = settings.gravity_threshold * math.hypot(*described.gravity)
        if exactly or described is not self._described or math.dist(gravity, self._gravity) > most:
            self._gravity, self._described = gravity, described
        return self.last_known(described)

    def _present_gravity(self, scene: Scene, frame: str) -> tuple[float, ...]:
        if not frame:
            return scene.gravity
        up = self._frames.pose(scene.frame, frame).rotation[:, 2]
        return tuple((-np.linalg.norm(scene.gravity) * up).tolist())


def _fed(track: _Track | None, pose: Pose, stamp: int, settings: TrackerSettings) -> _Track:
    """The track after a lookup, which may have found the same transform as the last one did."""
    now = time.monotonic()
    if track is not None and (pose, stamp) == (track.pose, track.stamp):
        if track.filter.doubtful and now - track.given_at > PATIENCE:
            track.filter.restart(pose)
        return track
    # A new frame, a static one, or time that has jumped back.
    if track is None or not 0 < track.stamp <= stamp:
        return _Track(PoseFilter(pose, stamp / 1e9), pose, stamp, now)
    track.filter.add(pose, stamp / 1e9, settings.position_noise, settings.angle_noise)
    return _Track(track.filter, pose, stamp, now)
