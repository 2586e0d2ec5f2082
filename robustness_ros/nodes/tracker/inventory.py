"""Which objects there are: the store's and the sources', less those that are held or do not count."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Mapping
from functools import partial

from robustness_ros.errors import QueryError
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions.geometry import read_pose
from robustness_ros.nodes.runtime.base import BaseNode
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.pose_filter import PoseFilter
from robustness_ros.nodes.tracker.scene_store import SceneStore, edited
from robustness_ros.nodes.tracker.sources.detection_source import DetectionSource
from robustness_ros.nodes.tracker.sources.joining import Joined, join
from robustness_ros.nodes.tracker.sources.moveit_source import MoveItSource
from robustness_ros.nodes.tracker.sources.report import Report
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.catalogue import Catalogue, load_catalogue
from robustness_ros.scene.symmetry import Symmetry
from robustness_ros.srv import UpdateScene

_SAVE_PERIOD = 1.0  # the fewest seconds between two writes of the detected objects to state_file
_NOTHING = Report(())


class Inventory:
    """Each turn, the tracker takes the `described` scene, follows its poses, and asks what of it is `counted`."""

    def __init__(self, node: BaseNode[TrackerSettings], frames: Frames, store: SceneStore) -> None:
        self._node, self._frames, self._store = node, frames, store
        self._catalogue = Catalogue()
        self._moveit: MoveItSource | None = None
        self._detector: DetectionSource | None = None
        self._planned = self._detected = _NOTHING
        self._joined: tuple[tuple, Joined] | None = None  # each of these two with what it was made from
        self._counted: tuple[Scene, Joined, Scene] | None = None
        self._warnings: list[str] = []  # on what is counted
        self._saved: Scene | None = None
        self._save_at, self._resumed = 0.0, False
        for name, apply in (
            ("catalogue_file", self._load_catalogue),
            ("planning_scene_topic", self._follow_moveit),
            ("detections_topic", self._follow_detections),
        ):
            apply(getattr(node.settings, name))
            node.parameters.checks[name] = apply

    @property
    def has_sources(self) -> bool:
        return bool(self._moveit or self._detector)

    @property
    def filters(self) -> Mapping[str, PoseFilter]:
        """For the detected objects of the described scene."""
        present = self._joined[1].reported if self._joined else ()
        return {name: own for name, own in self._detected.filters.items() if name in present}

    @property
    def catalogue(self) -> Catalogue:
        return self._catalogue

    @property
    def guessed(self) -> dict[str, Symmetry]:
        """By name, the symmetries of the detected objects whose orientations are guesses."""
        return self._detector.guessed() if self._detector else {}

    @property
    def held(self) -> tuple[SceneObject, ...]:
        return self._joined[1].held if self._joined else ()

    @property
    def last_known(self) -> Scene | None:
        """The objects to show beside a failure. None of them is a mere marker of a place."""
        if self.has_sources:
            return self._counted[2] if self._counted else None
        return self._joined[1].scene if self._joined else None

    def described(self) -> Scene:
        """All that is not held, or a Refusal. A change of a measured pose does not make it a new value."""
        store = self._store
        own = None if self._moveit and store.is_blank else store.require()
        frame = own.frame if own else None
        self._resume()
        self._planned = self._moveit.report(frame, store.held) if self._moveit else _NOTHING
        frame = frame or self._planning_frame
        self._detected = self._detector.report(frame, store.held) if self._detector else _NOTHING
        reported = self._planned.objects + self._detected.objects
        made_from = own, frame, reported, self._catalogue, store.held
        if self._joined is None or own is not self._joined[0][0] or made_from != self._joined[0]:
            own = own or Scene([], frame=frame or "world")
            # A hold ends with its object, so that a later namesake is not taken to be held.
            if gone := store.held.difference(own.names, (item.name for item in reported)):
                store.replace(own, store.held - gone, store.detections)
            catalogue = self._catalogue if self.has_sources else Catalogue()
            self._joined = made_from, join(own, reported, catalogue, store.held)
        return self._joined[1].scene

    def counted(self, posed: Scene) -> Scene:
        """What counts of the described scene at these poses, or a Refusal."""
        assert self._joined is not None
        joined = self._joined[1]
        if self._counted is None or self._counted[0] != posed or self._counted[1] is not joined:
            self._counted = posed, joined, joined.counted(posed)
            self._warnings = joined.warnings(posed, self._counted[2].names)
        scene = self._counted[2]
        if self._detector:
            # What a held object carries does not count for now, and does again if that is put back.
            if not self._store.held:
                self._detector.tracks.forget(
                    joined.reported.intersection(self._detected.hidden) - set(scene.names)
                )
            if scene != self._saved and time.monotonic() >= self._save_at:
                self._save(self._own_scene(""), self._store.held)
                self._saved, self._save_at = scene, time.monotonic() + _SAVE_PERIOD
        return scene

    def noise(self, scene: Scene) -> tuple[tuple[float, ...], ...]:
        """Metres for each object, and radians for each."""
        usual, stated = (
            (self._node.settings.position_noise, self._node.settings.angle_noise),
            self._detected.noise,
        )
        own = [stated.get(name, usual) for name in scene.names]
        # A fixed object is not settled, so the error of one that is tracked adds to that of its load.
        under = [
            n
            for item, n in zip(scene.objects, own, strict=True)
            if item.fixed and (item.frame or item.name in stated)
        ]
        extra = [max((noise[k] for noise in under), default=0.0) for k in (0, 1)]
        return tuple(tuple(math.hypot(noise[k], extra[k]) for noise in own) for k in (0, 1))

    def remarks(self, hidden: tuple[str, ...]) -> str:
        """What the status should add to an analysis, given the objects that are hidden from TF."""
        if self._counted is None:
            return ""
        scene = self._counted[2]
        names = [*hidden, *(name for name in self._detected.hidden if name in scene.names)]
        texts = [f"Hidden, and taken to be where last seen: {', '.join(map(shown, names))}."] * bool(names)
        texts += [*self._warnings, self._planned.warning, self._detected.warning]
        return " ".join(filter(None, texts))

    def edit(self, request: UpdateScene.Request) -> None:
        """Make all of a request's changes, or raise and make none."""
        scene, marked = self._own_scene(request.header.frame_id), self._store.held
        self._resume()
        request_in_scene = self._frames.of_request(scene.frame, request.header)
        planned = {item.name for item in self._planned.objects} - set(scene.names)
        detected = set(self._detector.tracks.by_name if self._detector else ()) - set(scene.names)
        _check_edit(request, planned, detected, marked)
        own = copy.copy(request)
        own.remove = [name for name in request.remove if name not in detected]
        own.add = [item for item in request.add if item.name not in detected]
        own.release = [name for name in request.release if name not in marked | detected]
        scene = edited(scene, own, request_in_scene)
        detected -= set(request.remove)
        for name in set(request.hold) - planned - detected:
            scene.object(name)
        poses = {
            item.name: request_in_scene @ read_pose(item.pose)
            for item in request.add
            if item.name in detected
        }
        held = marked.difference(request.remove, request.release).union(request.hold)
        if self._detector is None:
            self._store.replace(scene, held)
            return
        before, tracks = self._detector.tracks, copy.deepcopy(self._detector.tracks)
        tracks.forget(request.remove)
        for name in detected.intersection(request.release):
            if name in marked or name in poses:
                tracks.release(
                    name, self._detector.clock.now(), self._node.settings.pose_timeout, poses.get(name)
                )
        self._detector.tracks = tracks
        try:
            self._save(scene, held)
        except Refusal:
            self._detector.tracks = before
            raise

    @property
    def _planning_frame(self) -> str:
        return self._moveit.frame if self._moveit else ""

    def _own_scene(self, frame: str) -> Scene:
        if self._moveit and self._store.is_blank and not (self._planning_frame or frame):
            raise Refusal(Status.NO_SCENE, "the planning frame is not known yet; give header.frame_id")
        return self._store.editable(self._planning_frame or frame)

    def _resume(self) -> None:
        """Once the store has a scene, the detector gets back what it had saved there."""
        if self._detector and self._store.detections and not self._resumed:
            self._detector.resume(self._store.detections)
        self._resumed = True

    def _save(self, scene: Scene, held: frozenset[str]) -> None:
        self._store.replace(scene, held, self._detector.saved() if self._detector else None)

    def _load_catalogue(self, path: str) -> None:
        self._catalogue = self._store.read(load_catalogue, path) if path else Catalogue()

    def _follow_moveit(self, topic: str) -> None:
        start = partial(MoveItSource, self._node, self._frames, topic, lambda: self._catalogue, self._store)
        old = self._moveit
        self._moveit = start() if topic else None
        self._planned = _NOTHING
        if old:
            old.close()

    def _follow_detections(self, topic: str) -> None:
        start = partial(DetectionSource, self._node, self._frames, topic, lambda: self._catalogue)
        old, self._detector = self._detector, start() if topic else None
        if old:
            old.close()


def _check_edit(
    request: UpdateScene.Request, planned: set[str], detected: set[str], marked: frozenset[str]
) -> None:
    """Refuse what only the source or the catalogue can change."""
    added, released = {item.name for item in request.add}, set(request.release)
    faults = {
        "is in both hold and release": released.intersection(request.hold),
        "is in both remove and release": released.intersection(request.remove, marked | detected) - added,
        "is in both remove and hold": planned.union(detected).intersection(request.remove, request.hold),
        "is in both fix and release": released.intersection(request.fix),
        "is in the planning scene; change it there": planned
        & {*request.remove, *added, *(released - marked)},
        "is detected; add gives its pose only together with release": (detected & added) - released,
        "comes from a source; fix it in the catalogue": planned.union(detected).intersection(request.fix),
    }
    for fault, names in faults.items():
        if names:
            raise QueryError(f"object {shown(min(names))} {fault}")
