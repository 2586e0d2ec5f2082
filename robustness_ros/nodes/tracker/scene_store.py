"""The scene as described, before tracking: its file, and the changes made to it since."""

from __future__ import annotations

import contextlib
import os
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from robustness_ros.errors import RobustnessError, SceneError
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions.graph_messages import read_pairs, read_straps
from robustness_ros.nodes.conversions.object_messages import read_object
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tracker.state.file import read_state, set_aside, write_state
from robustness_ros.nodes.tracker.state.saved import Saved
from robustness_ros.scene import Pose, Scene, load_scene
from robustness_ros.scene.checks import shown
from robustness_ros.srv import UpdateScene

Value = TypeVar("Value")

_NO_SCENE = "no scene: set the parameter scene_file, or call update_scene"
_RETRY_DELAY = 1.0  # seconds before a file that failed is read again
_RETRY_SHARE = 0.1  # the most of the node's time that those tries may take


class SceneStore:
    """Holds the scene, and keeps each change in `state_file` so that a restart does not forget a load.

    A state file that cannot be read leaves the tracker with no scene, and is never written over.
    """

    def __init__(self, scene_file: str, state_file: str, warn: Callable[[str], object]) -> None:
        self.scene: Scene | None = None
        self._saved = Saved()
        self._scene_file = scene_file
        self._state_file = Path(state_file) if state_file else None
        self._warn = warn
        self._is_unread = bool(state_file) and os.path.exists(state_file)
        self._problem = _NO_SCENE
        self._next_try = 0.0
        with contextlib.suppress(SceneError):  # which `require` goes on to tell
            self._resume()

    @property
    def held(self) -> frozenset[str]:
        """The names that `update_scene` holds, of the scene's objects or a source's."""
        return self._saved.held

    @property
    def detections(self) -> dict[str, Any] | None:
        """What the source of detections last saved."""
        return self._saved.detections

    @property
    def planned(self) -> dict[str, Any] | None:
        """What MoveIt's source last saved."""
        return self._saved.planned

    @property
    def is_blank(self) -> bool:
        """Whether there is no scene, and no file to get one from."""
        return self.scene is None and not self._scene_file and not self._is_unread

    def require(self) -> Scene:
        """The scene, or a Refusal. A file that could not be read is tried again, as it may be mended."""
        start = time.monotonic()
        if self.scene is None and start >= self._next_try:
            try:
                self._resume()
                if self.scene is None and self._scene_file:
                    self.scene = self.read(load_scene, self._scene_file)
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
        """Start afresh with a file's scene, or raise and change nothing."""
        scene = self.read(load_scene, path)
        self._keep(Saved(scene))
        self.scene = scene

    def replace(
        self, scene: Scene, held: frozenset[str] = frozenset(), detections: dict[str, Any] | None = None
    ) -> None:
        """Save a change, or raise a Refusal and change nothing."""
        self._keep(Saved(scene, held, detections, self.planned))
        self.scene = scene

    def keep_planned(self, planned: dict[str, Any] | None) -> None:
        """Save what MoveIt's source remembers, or raise a Refusal. A file that is yet to be read is left alone."""
        if planned != self.planned and not self._is_unread:
            self._keep(replace(self._saved, planned=planned))

    def _keep(self, saved: Saved) -> None:
        if self._state_file:
            try:
                if self._is_unread and self._state_file.is_file():
                    kept = set_aside(self._state_file)
                    self._warn(f"the state_file that could not be read is kept as {shown(kept.name)}")
                write_state(self._state_file, saved)
            except OSError as error:
                raise Refusal(Status.FAILED, f"cannot write state_file: {error}") from None
        self._is_unread = False
        self._saved = saved

    def _resume(self) -> None:
        if not (self._state_file and self._is_unread):
            return
        self._saved = read_state(self._state_file)
        self._is_unread = False
        self._problem = _NO_SCENE
        self.scene = self._saved.scene
        if self.scene is not None:
            self._warn(
                f"resuming from state_file {shown(str(self._state_file))}; set scene_file to start afresh"
            )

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
    fixed = [replace(scene.object(name), fixed=True, loose=False) for name in set(request.fix)]
    released = [replace(scene.object(name), fixed=False) for name in set(request.release)]
    scene = scene.with_objects(*fixed, *released)
    pairs = (*scene.friction_pairs, *read_pairs(request.friction_pairs))
    latest_pairs = {frozenset(pair.objects): pair for pair in pairs}
    if request.straps or request.clear_straps:
        scene = replace(scene, straps=tuple(read_straps(request.straps, request_in_scene)))
    return replace(scene, friction_pairs=tuple(latest_pairs.values()))
