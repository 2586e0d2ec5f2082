"""Feeds a scene's poses from TF to their filters, and follows gravity."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from rclpy.node import Node

from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tf.gravity import gravity_in
from robustness_ros.nodes.tracker.latency import too_late
from robustness_ros.nodes.tracker.pose_filter import PATIENCE, PoseFilter
from robustness_ros.nodes.tracker.steady_scene import SteadyScene
from robustness_ros.nodes.tracker.turn_watch import TurnWatch
from robustness_ros.scene import Pose, Scene, SceneObject
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.catalogue import Catalogue
from robustness_ros.scene.symmetry import Symmetry


class _Stream:
    """One frame's transforms. Stamps and times are nanoseconds of ROS time.

    Attributes:
        pose, stamp, found_at: of the last transform.
        latency: seconds by which that one was late, if it was found as soon as it came.
    """

    def __init__(self, pose: Pose, stamp: int, now: int) -> None:
        self.filter = PoseFilter(pose, stamp / 1e9)
        self.turns = TurnWatch(pose)
        self.pose = pose
        self.stamp = stamp
        self.found_at = now
        self.latency = 0.0

    def feed(self, pose: Pose, stamp: int, now: int, symmetry: Symmetry, settings: TrackerSettings) -> None:
        """A lookup may have found the same transform as the last one did."""
        if (pose, stamp) == (self.pose, self.stamp):
            if self.filter.doubtful and (now - self.found_at) / 1e9 > PATIENCE:
                self.filter.restart(self.filter.doubtful)
            return
        self.pose = pose
        self.stamp = stamp
        self.found_at = now
        self.latency = (now - stamp) / 1e9
        noise = settings.position_noise, settings.angle_noise
        self.filter.add(self.turns.steadied(pose, self.filter.pose, symmetry, noise), stamp / 1e9, *noise)

    def is_late(self, now: int, settings: TrackerSettings) -> bool:
        """Whether transforms keep coming, but are old when they do."""
        is_live = (now - self.found_at) / 1e9 <= settings.pose_timeout
        return is_live and self.latency > settings.pose_timeout / 2


class PoseFollower:
    """Keeps a scene within the thresholds of what TF says, once filtered.

    Attributes:
        hidden: the objects whose transforms have stopped for `pose_timeout`, and which keep their poses for now.
        guessed: by name, the symmetries of the objects whose orientations on TF are guesses.
    """

    def __init__(self, node: Node, frames: Frames) -> None:
        self.hidden: tuple[str, ...] = ()
        self.guessed: dict[str, Symmetry] = {}
        self._clock = node.get_clock()
        self._frames = frames
        self._steady = SteadyScene()
        self._streams: dict[tuple[str, str], _Stream] = {}
        self._described: Scene | None = None
        self._gravity: tuple[float, ...] = ()

    @property
    def in_doubt(self) -> bool:
        """Whether the next frame will tell a move from a wild frame."""
        return any(stream.filter.doubtful for stream in self._streams.values())

    @property
    def averaging(self) -> set[str]:
        """The objects whose noise has not averaged out since they appeared or moved."""
        return self._steady.averaging

    def least_jumps(self, threshold: float) -> dict[str, float]:
        """By frame, the metres from one transform to the next that neither noise nor a threshold explains."""
        return {
            frame: max(threshold, stream.filter.least_jump) for (_, frame), stream in self._streams.items()
        }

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
        catalogue: Catalogue,
        settings: TrackerSettings,
        exactly: bool = False,
    ) -> Scene:
        """The described scene at its present poses, or a Refusal.

        Args:
            detected: by name, the filters of the objects whose poses do not come from TF.
            catalogue: may declare the symmetry of an object.
            exactly: sets the thresholds aside.
        """
        filters = {**detected, **self._follow_frames(described, catalogue, settings)}
        gravity = gravity_in(described, settings.gravity_frame, self._frames)
        thresholds = (0.0, 0.0) if exactly else (settings.position_threshold, settings.angle_threshold)
        self._steady.update(described, filters, *thresholds)
        most = settings.gravity_threshold * math.hypot(*described.gravity)
        if exactly or described is not self._described or math.dist(gravity, self._gravity) > most:
            self._gravity = gravity
            self._described = described
        return self.last_known(described)

    def _follow_frames(
        self, described: Scene, catalogue: Catalogue, settings: TrackerSettings
    ) -> dict[str, PoseFilter]:
        """The filters of the objects that have frames. All are fed before any is judged."""
        now = self._clock.now().nanoseconds
        tracked = {
            item.name: (item, (described.frame, item.frame)) for item in described.objects if item.frame
        }
        self.guessed = {}
        for item, key in tracked.values():
            self._feed(item, key, now, catalogue.symmetry(item.name, item.shape), settings)
        self._streams = {key: self._streams[key] for _, key in tracked.values()}
        self.hidden = tuple(name for name, (_, key) in tracked.items() if self._is_hidden(key, now, settings))
        return {name: self._streams[key].filter for name, (_, key) in tracked.items()}

    def _feed(
        self, item: SceneObject, key: tuple[str, str], now: int, symmetry: Symmetry, settings: TrackerSettings
    ) -> None:
        pose, stamp, _ = self._frames.latest(*key, grace=math.inf)
        stream = self._streams.get(key)
        is_repeat = stream is not None and (pose, stamp) == (stream.pose, stream.stamp)
        # A new frame, a static one that has changed, or time that has jumped back.
        if stream is None or not (is_repeat or 0 < stream.stamp <= stamp):
            self._streams[key] = _Stream(pose, stamp, now)
            return
        stream.feed(pose, stamp, now, symmetry, settings)
        if stream.turns.is_guess:
            self.guessed[item.name] = stream.turns.among(symmetry, stream.filter.pose)

    def _is_hidden(self, key: tuple[str, str], now: int, settings: TrackerSettings) -> bool:
        """Refuses a frame that is too old."""
        stream = self._streams[key]
        age = (now - stream.stamp) / 1e9 if stream.stamp else 0.0
        if age <= settings.pose_timeout:
            return False
        is_late = stream.is_late(now, settings)
        if age > settings.pose_timeout + settings.hidden_timeout:
            if is_late:
                raise Refusal(
                    Status.STALE, too_late(f"the poses of frame {shown(key[1])}", stream.latency, settings)
                )
            self._frames.latest(*key, settings.hidden_timeout)  # which says why
        return not is_late
