"""Which objects there are: the store's and the sources', less those that are held or do not count."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from robustness_ros.msg import Status
from robustness_ros.nodes.conversions.geometry import read_pose
from robustness_ros.nodes.runtime.base import BaseNode
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.edit_checks import check_edit, check_new_anchors
from robustness_ros.nodes.tracker.ledger import REMOVED, Ledger, Sightings
from robustness_ros.nodes.tracker.pose_filter import PoseFilter
from robustness_ros.nodes.tracker.scene_store import SceneStore, edited
from robustness_ros.nodes.tracker.sources.detection_source import DetectionSource
from robustness_ros.nodes.tracker.sources.joining import Joined, join
from robustness_ros.nodes.tracker.sources.moveit_source import MoveItSource
from robustness_ros.nodes.tracker.sources.report import Report, Reported
from robustness_ros.nodes.tracker.sources.topic_source import TopicSource
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.catalogue import Catalogue, load_catalogue
from robustness_ros.scene.symmetry import Symmetry
from robustness_ros.srv import UpdateScene

_SAVE_PERIOD = 1.0  # the fewest seconds between two writes of the detected objects to state_file
_NOTHING = Report(())


class _Ingredients(NamedTuple):
    """What the described scene is made from."""

    own: Scene | None
    frame: str
    reported: tuple[Reported, ...]
    catalogue: Catalogue
    held: frozenset[str]


class _Described(NamedTuple):
    ingredients: _Ingredients
    joined: Joined


class _Selection(NamedTuple):
    """The part of a described scene that is on the carrier at some poses."""

    posed: Scene
    joined: Joined
    selected: Scene


class Inventory:
    """Each turn, the tracker takes the `described` scene, follows its poses, and asks what of it is `counted`."""

    def __init__(self, node: BaseNode[TrackerSettings], frames: Frames, store: SceneStore) -> None:
        self._node = node
        self._frames = frames
        self._store = store
        self._ledger = Ledger()
        self._catalogue = Catalogue()
        self._moveit: MoveItSource | None = None
        self._detector: DetectionSource | None = None
        self._planned = self._detected = _NOTHING
        self._described: _Described | None = None
        self._selection: _Selection | None = None
        self._counted: Scene | None = None
        self._warnings: list[str] = []  # on what is counted
        self._saved: Scene | None = None
        self._save_at = 0.0
        self._resumed = False
        self._planned_at_start = store.planned
        node.parameters.checks["scene_file"] = self._load_scene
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
        present = self._described.joined.reported if self._described else ()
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
        return self._described.joined.held if self._described else ()

    @property
    def last_known(self) -> Scene | None:
        """The objects to show beside a failure. None of them is a mere marker of a place."""
        if self.has_sources:
            return self._counted
        return self._described.joined.scene if self._described else None

    def described(self) -> Scene:
        """All that is not held, or a Refusal. A change of a measured pose does not make it a new value."""
        store = self._store
        own = None if self._moveit and store.is_blank else store.require()
        frame = own.frame if own else None
        self._resume()
        self._planned = self._report(self._moveit, frame)
        frame = frame or self._planning_frame
        self._detected = self._report(self._detector, frame)
        reported = self._planned.objects + self._detected.objects
        ingredients = _Ingredients(own, frame, reported, self._catalogue, store.held)
        last = self._described
        if last is None or own is not last.ingredients.own or ingredients != last.ingredients:
            own = own or Scene([], frame=frame or "world")
            # A hold ends with its object, so that a later namesake is not taken to be held.
            if gone := store.held.difference(own.names, (item.name for item in reported)):
                store.replace(own, store.held - gone, store.detections)
            catalogue = self._catalogue if self.has_sources else Catalogue()
            last = self._described = _Described(ingredients, join(own, reported, catalogue, store.held))
        return last.joined.scene

    def counted(self, posed: Scene) -> Scene:
        """What counts of the described scene at these poses, or a Refusal."""
        assert self._described is not None
        joined = self._described.joined
        last = self._selection
        if last is None or last.posed != posed or last.joined is not joined:
            self._selection = _Selection(posed, joined, joined.counted(posed))
        assert self._selection is not None
        selected = self._selection.selected
        scene = self._ledger.account(
            Sightings(posed, selected, joined.held_names, joined.catalogue.supports, self._detected.seen_at)
        )
        if last is not self._selection or scene != self._counted:
            self._warnings = joined.warnings(posed, scene.names)
        self._counted = scene
        if self._detector:
            # What a held object carries does not count for now, and does again if that is put back.
            if not self._store.held:
                self._detector.tracks.forget(
                    joined.reported.intersection(self._detected.hidden) - set(scene.names)
                )
            if scene != self._saved and time.monotonic() >= self._save_at:
                self._save(self._own_scene(""), self._store.held)
                self._saved = scene
                self._save_at = time.monotonic() + _SAVE_PERIOD
        return scene

    def noise(self, scene: Scene) -> tuple[tuple[float, ...], ...]:
        """Metres for each object, and radians for each."""
        usual = (self._node.settings.position_noise, self._node.settings.angle_noise)
        stated = self._detected.noise
        own = [stated.get(name, usual) for name in scene.names]
        # A fixed object is not settled, so the error of one that is tracked adds to that of its load.
        under = [
            noise
            for item, noise in zip(scene.objects, own, strict=True)
            if item.fixed and (item.frame or item.name in stated)
        ]
        extra_metres = max((metres for metres, _ in under), default=0.0)
        extra_radians = max((radians for _, radians in under), default=0.0)
        positions = tuple(math.hypot(metres, extra_metres) for metres, _ in own)
        angles = tuple(math.hypot(radians, extra_radians) for _, radians in own)
        return positions, angles

    def remarks(self, hidden: tuple[str, ...]) -> str:
        """What the status should add to an analysis, given the objects that are hidden from TF."""
        if self._counted is None:
            return ""
        names = [*hidden, *(name for name in self._detected.hidden if name in self._counted.names)]
        texts = [f"Hidden, and taken to be where last seen: {', '.join(map(shown, names))}."] * bool(names)
        texts += [*self._ledger.remarks, *self._warnings, self._planned.warning, self._detected.warning]
        return " ".join(filter(None, texts))

    def edit(self, request: UpdateScene.Request) -> None:
        """Make all of a request's changes, or raise and make none."""
        scene = self._own_scene(request.header.frame_id)
        marked = self._store.held
        self._resume()
        request_in_scene = self._frames.of_request(scene.frame, request.header)
        planned = {item.name for item in self._planned.objects} - set(scene.names)
        detected = set(self._detector.tracks.by_name if self._detector else ()) - set(scene.names)
        check_edit(request, planned, detected, marked)
        own = copy.copy(request)
        own.remove = [name for name in request.remove if name not in detected | self._ledger.lost]
        own.add = [item for item in request.add if item.name not in detected]
        own.release = [name for name in request.release if name not in marked | detected]
        scene = edited(scene, own, request_in_scene)
        check_new_anchors(own, scene, self._counted, self._node.settings.position_noise)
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
        else:
            before = self._detector.tracks
            released = {
                name: poses.get(name) for name in detected.intersection(request.release, marked | set(poses))
            }
            self._detector.tracks = self._detector.edited_tracks(request.remove, released)
            try:
                self._save(scene, held)
            except Refusal:
                self._detector.tracks = before
                raise
        self._ledger.excuse(request.remove, REMOVED)

    def _report(self, source: TopicSource | None, frame: str | None) -> Report:
        report = source.report(frame, self._store.held) if source else _NOTHING
        for name, reason in report.departures.items():
            self._ledger.excuse([name], reason)
        return report

    @property
    def _planning_frame(self) -> str:
        return self._moveit.frame if self._moveit else ""

    def _own_scene(self, frame: str) -> Scene:
        if self._moveit and self._store.is_blank and not (self._planning_frame or frame):
            raise Refusal(Status.NO_SCENE, "the planning frame is not known yet; give header.frame_id")
        return self._store.editable(self._planning_frame or frame)

    def _resume(self) -> None:
        """Once the store has a scene, the sources get back what they had saved there."""
        if self._resumed:
            return
        if self._detector and self._store.detections:
            self._detector.resume(self._store.detections)
        if self._moveit and self._store.planned is not self._planned_at_start:  # The file was read late.
            self._follow_moveit(self._node.settings.planning_scene_topic)
        self._resumed = True

    def _save(self, scene: Scene, held: frozenset[str]) -> None:
        self._store.replace(scene, held, self._detector.saved() if self._detector else None)

    def _load_scene(self, path: str) -> None:
        """Whoever loads a scene starts the account afresh."""
        self._store.load(path)
        self._ledger = Ledger()

    def _drop_source(self, source: TopicSource | None, report: Report) -> None:
        if source:
            source.close()
            self._ledger.excuse(
                [*self._ledger.lost, *(item.name for item in report.objects)], "removed with its source"
            )

    def _load_catalogue(self, path: str) -> None:
        self._catalogue = self._store.read(load_catalogue, path) if path else Catalogue()

    def _follow_moveit(self, topic: str) -> None:
        start = partial(MoveItSource, self._node, self._frames, topic, lambda: self._catalogue, self._store)
        old = self._moveit
        self._moveit = start() if topic else None
        self._drop_source(old, self._planned)
        self._planned = _NOTHING

    def _follow_detections(self, topic: str) -> None:
        start = partial(DetectionSource, self._node, self._frames, topic, lambda: self._catalogue)
        old = self._detector
        self._detector = start() if topic else None
        self._drop_source(old, self._detected)
        self._detected = _NOTHING
