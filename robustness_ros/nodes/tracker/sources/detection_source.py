"""Follows a detector's `vision_msgs/Detection3DArray`."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

from rclpy.qos import qos_profile_sensor_data

from robustness_ros.errors import SceneError
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions.geometry import nanoseconds
from robustness_ros.nodes.runtime.base import BaseNode
from robustness_ros.nodes.runtime.data_clock import DataClock
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.latency import too_late
from robustness_ros.nodes.tracker.sources.detection_messages import read_detections
from robustness_ros.nodes.tracker.sources.report import Report, Reported
from robustness_ros.nodes.tracker.sources.topic_source import TopicSource, optional_module
from robustness_ros.nodes.tracker.sources.track import Detection, Track
from robustness_ros.nodes.tracker.sources.tracks import Tracks
from robustness_ros.scene import Box, Pose
from robustness_ros.scene.files.catalogue import Catalogue
from robustness_ros.scene.symmetry import Symmetry

_MOST_BYTES = 4 * 2**20


class DetectionSource(TopicSource):
    """A detector that sees nothing must still publish: silence is a dead camera."""

    def __init__(
        self, node: BaseNode[TrackerSettings], frames: Frames, topic: str, catalogue: Callable[[], Catalogue]
    ) -> None:
        kind = optional_module("vision_msgs.msg", "detections_topic").Detection3DArray
        super().__init__(node, frames, kind, topic, qos_profile_sensor_data, _MOST_BYTES)
        self.tracks = Tracks()
        self._clock = DataClock(node)
        self._catalogue = catalogue
        self._frame: str | None = None
        self._held: Collection[str] = ()
        self._heard_at = -math.inf
        self._cuts = 0
        self._lateness = ""  # why the last message was too old, if it was

    def report(self, frame: str | None, held: Collection[str]) -> Report:
        if self._frame and frame != self._frame:
            self.tracks = Tracks()
            self._heard_at = -math.inf
        settings = self._node.settings
        now = self._clock.now()
        self._frame = frame
        self._held = held
        if now - self._heard_at > self._timeout:
            silence = (
                f"no detections on {self.topic} within pose_timeout and hidden_timeout, {self._timeout:g} s."
            )
            raise Refusal(Status.STALE, self._lateness or f"{silence} {self.warning}".strip())
        self.tracks.age(now, settings.forget_timeout, held)
        if self.tracks.is_starting(now):
            raise Refusal(Status.STALE, "the first detections are being confirmed")
        tracks = {name: track for name, track in self.tracks.by_name.items() if track.confirmed}
        if lost := [name for name, track in tracks.items() if track.lost and name not in held]:
            raise Refusal(Status.STALE, f"{lost[0]!r} was released while hidden, and has not been seen since")
        departures = self.tracks.departures
        self.tracks.departures = {}
        return Report(
            objects=tuple(_reported(name, track) for name, track in tracks.items()),
            filters={name: track.filter for name, track in tracks.items()},
            noise={name: track.noise for name, track in tracks.items()},
            hidden=tuple(
                name
                for name, track in tracks.items()
                if track.missed and now - track.seen_at > settings.pose_timeout
            ),
            warning=self.warning,
            seen_at={name: track.seen_at for name, track in tracks.items()},
            departures=departures,
        )

    def edited_tracks(self, removed: Collection[str], released: Mapping[str, Pose | None]) -> Tracks:
        """A copy, after some objects were removed, and some let go, each at a pose or where it was seen."""
        tracks = copy.deepcopy(self.tracks)
        tracks.forget(removed)
        for name, pose in released.items():
            tracks.release(name, self._clock.now(), self._node.settings.pose_timeout, pose)
        return tracks

    def guessed(self) -> dict[str, Symmetry]:
        """By name, the symmetries of the objects whose orientations are guesses."""
        return {name: own for name, track in self.tracks.by_name.items() if (own := track.guessed_symmetry)}

    def saved(self) -> dict[str, Any]:
        """The objects as JSON values, so that a restart does not forget the hidden ones."""
        objects = {name: _saved(track) for name, track in self.tracks.by_name.items() if track.confirmed}
        return {"frame": self._frame, "objects": objects}

    def resume(self, saved: dict[str, Any]) -> None:
        self._frame = saved["frame"]
        for name, values in saved["objects"].items():
            self.tracks.restore(name, _resumed(values), values["lost"], saved["objects"], self._clock.now())

    @property
    def _timeout(self) -> float:
        return self._node.settings.pose_timeout + self._node.settings.hidden_timeout

    def _accept(self, message: Any) -> None:
        frame = self._frame
        if frame is None:
            return
        settings = self._node.settings
        stamp = nanoseconds(message.header.stamp)
        latency = (self._node.get_clock().now().nanoseconds - stamp) / 1e9 if stamp else 0.0
        if abs(latency) > self._timeout:
            self._lateness = too_late(f"the detections on {self.topic}", latency, settings)
            raise SceneError(self._lateness)
        self._lateness = ""
        noise = settings.position_noise, settings.angle_noise
        detections = read_detections(
            message, lambda own: self._frames.pose(frame, own, stamp), self._catalogue(), noise
        )
        now = self._clock.now()
        if self._cuts != self._clock.cuts:
            self._cuts = self._clock.cuts
            self.tracks.note_cut()
        self.tracks.update(detections, now, self._held)
        self._heard_at = now


def _reported(name: str, track: Track) -> Reported:
    last = track.last
    return Reported(name, last.class_id, track.box, has_yaw=last.has_yaw, remark=last.remark)


def _saved(track: Track) -> dict[str, Any]:
    return {
        "id": track.last.id,
        "class_id": track.last.class_id,
        "position": track.filter.pose.position,
        "orientation": track.filter.pose.orientation,
        "size": track.size,
        "noise": track.noise,
        "has_yaw": track.last.has_yaw,
        "lost": track.lost,
    }


def _resumed(values: dict[str, Any]) -> Detection:
    metres, radians = values["noise"]
    return Detection(
        id=values["id"],
        class_id=values["class_id"],
        pose=Pose(values["position"], values["orientation"]),
        size=values["size"] and Box(values["size"]).size,
        noise=(metres, radians),
        has_yaw=values["has_yaw"],
    )
