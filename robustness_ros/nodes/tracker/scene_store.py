"""The scene as described, before tracking: its file, and the changes made to it since."""

from __future__ import annotations

import json
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from rclpy.serialization import deserialize_message, serialize_message

from robustness_ros.analysis import Margins
from robustness_ros.errors import RobustnessError, SceneError
from robustness_ros.msg import ContactGraph, Status
from robustness_ros.nodes.conversions.graph_messages import read_graph, read_pairs, scene_message
from robustness_ros.nodes.conversions.object_messages import read_object
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.scene import Pose, Scene, load_scene
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.disk import write_bytes
from robustness_ros.srv import UpdateScene

Value = TypeVar("Value")

# Empty lists, serialised: four zeros each. They complete a state file from before `ContactGraph` had its last fields.
_LATER_FIELDS = bytes(4 * len(ContactGraph.get_fields_and_field_types()))
_RETRY_DELAY = 1.0  # seconds before a file that failed is read again
_RETRY_SHARE = 0.1  # the most of the node's time that those tries may take


class SceneStore:
    """Holds the scene, and keeps each change in `state_file` so that a restart does not forget a load.

    The file is a serialised `ContactGraph`. Its status message has `held`, `detections` and `planned` as JSON.
    `unchanged` there says that the file was written for `planned` alone, so that the scene is still `scene_file`'s.

    Attributes:
        held: the names that `update_scene` holds, of the scene's objects or a source's.
        detections: what the source of detections last saved.
        planned: what MoveIt's source last saved.
    """

    def __init__(self, scene_file: str, state_file: str, warn: Callable[[str], object]) -> None:
        self.scene: Scene | None = None
        self.held: frozenset[str] = frozenset()
        self.detections: dict[str, Any] | None = None
        self._state_file = state_file
        self._warn = warn
        self._source: Callable[[], Scene] | None = (
            partial(self.read, load_scene, scene_file) if scene_file else None
        )
        notes = self._saved_notes()
        self.planned: dict[str, Any] | None = notes.get("planned")
        self._is_changed = bool(state_file) and Path(state_file).exists() and not notes.get("unchanged")
        if self._is_changed:
            self._source = self._resume
            warn(f"resuming from state_file {shown(state_file)}; set scene_file to start afresh")
        self._problem = "no scene: set the parameter scene_file, or call update_scene"
        self._next_try = 0.0

    @property
    def is_blank(self) -> bool:
        """Whether there is no scene, and no file to get one from."""
        return self.scene is None and not self._source

    def require(self) -> Scene:
        """The scene, or a Refusal. A file that could not be read is tried again, as it may be mended."""
        start = time.monotonic()
        if self.scene is None and self._source and start >= self._next_try:
            try:
                self.scene = self._source()
            except RobustnessError as error:
                self._problem = str(error)
                self._next_try = start + max(_RETRY_DELAY, (time.monotonic() - start) / _RETRY_SHARE)
        if self.scene is None:
            raise Refusal(Status.NO_SCENE, self._problem)
        return self.scene

    def editable(self, frame: str) -> Scene:
        """The scene to change. Where no file was asked for, the first change starts an empty one in `frame`."""
        if self.is_blank:
            return Scene([], frame=frame or "world")
        return self.require()

    def load(self, path: str) -> None:
        """Replace the scene by a file's, or raise and keep it."""
        self.replace(self.read(load_scene, path))
        self.keep_planned(None)

    def replace(
        self, scene: Scene, held: frozenset[str] = frozenset(), detections: dict[str, Any] | None = None
    ) -> None:
        self._write(scene, held=sorted(held), detections=detections, planned=self.planned)
        self.scene = scene
        self.held = held
        self.detections = detections
        self._is_changed = True

    def keep_planned(self, planned: dict[str, Any] | None) -> None:
        """Save what MoveIt's source remembers, or raise a Refusal. A file that is yet to be resumed is left alone."""
        if planned == self.planned or (self.scene is None and self._is_changed):
            return
        if self.scene is not None and self._is_changed:
            self._write(self.scene, held=sorted(self.held), detections=self.detections, planned=planned)
        else:
            self._write(Scene([]), planned=planned, unchanged=True)
        self.planned = planned

    def _write(self, scene: Scene, **notes: object) -> None:
        if not self._state_file:
            return
        state = scene_message(scene, Margins())
        state.status.message = json.dumps(notes)
        try:
            write_bytes(Path(self._state_file), serialize_message(state))
        except OSError as error:
            raise Refusal(Status.FAILED, f"cannot write state_file: {error}") from None

    def _saved(self) -> tuple[ContactGraph, dict[str, Any]]:
        try:
            state = deserialize_message(Path(self._state_file).read_bytes() + _LATER_FIELDS, ContactGraph)
            return state, json.loads(state.status.message or "{}")
        except (OSError, RuntimeError, ValueError) as error:
            raise SceneError(f"cannot resume from state_file {shown(self._state_file)}: {error}") from None

    def _saved_notes(self) -> dict[str, Any]:
        """Nothing if the file cannot be read, which `require` goes on to tell."""
        try:
            return self._saved()[1]
        except SceneError:
            return {}

    def _resume(self) -> Scene:
        state, notes = self._saved()
        scene = read_graph(state).scene
        self.held = frozenset(notes.get("held", ()))
        self.detections = notes.get("detections")
        return scene

    def read(self, reader: Callable[[str], Value], path: str) -> Value:
        """Read a file, and log its warnings."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            value = reader(path)
        for warning in caught:
            self._warn(str(warning.message))
        return value


def edited(scene: Scene, request: UpdateScene.Request, request_in_scene: Pose) -> Scene:
    """The scene with all of a request's changes, or an error."""
    scene = scene.without(*request.remove)
    added = [read_object(item) for item in request.add]
    scene = scene.with_objects(*(item.moved(request_in_scene @ item.pose) for item in added))
    for names, fixed in ((request.fix, True), (request.release, False)):
        scene = scene.with_objects(*(replace(scene.object(name), fixed=fixed) for name in set(names)))
    pairs = {frozenset(p.objects): p for p in (*scene.friction_pairs, *read_pairs(request.friction_pairs))}
    return replace(scene, friction_pairs=tuple(pairs.values()))
