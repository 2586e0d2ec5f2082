"""Clicks and drags in the 3D view. The callbacks are coroutines, which viser runs in the order of their events."""

import numpy as np
import viser

from robustness_ros.scene import Pose, SceneObject
from robustness_ros.viewer.object_panel import ObjectPanel
from robustness_ros.viewer.picking import pick
from robustness_ros.viewer.session import Session
from robustness_ros.viewer.stage import Stage
from robustness_ros.viewer.state import State

# Display units in one drag. Towards the horizon, the pointer's ray meets the level far away.
_FURTHEST = 10.0


class Pointer:
    """Turns a click into a push, and a drag of an object or of its handles into a move. Both select the object."""

    def __init__(
        self, server: viser.ViserServer, stage: Stage, session: Session, objects: ObjectPanel
    ) -> None:
        self._display = stage.display
        self._session = session
        self._objects = objects
        self._grabs: dict[str, tuple[np.ndarray, Pose]] = {}  # where each drag began, and the pose then
        self._handles = server.scene.add_transform_controls("/handles", 0.3, depth_test=False, visible=False)
        self._handles.on_update(self._on_handles)
        stage.on_body = self._bind

    def show(self, state: State, handles: bool) -> None:
        """Put the handles on the selected object."""
        item = self._movable(state, self._objects.selected)
        self._handles.visible = handles and item is not None
        if item is not None and (state.move is None or state.move.released):
            self._handles.position, self._handles.wxyz = self._display.placement(item.pose)

    @staticmethod
    def _movable(state: State, name: str | None) -> SceneObject | None:
        """An event may be about an object that has just been removed."""
        return next((item for item in state.scene.objects if item.name == name and not item.fixed), None)

    def _bind(self, name: str, body: viser.GlbHandle) -> None:
        @body.on_click
        async def _(event: viser.SceneNodePointerEvent) -> None:
            origin = self._display.in_scene(event.ray_origin)
            direction = event.ray_direction @ self._display.axes
            item = self._movable(self._session.state, name)
            if item and (push := pick(item, origin, direction)):
                self._objects.select(name)
                self._session.ask(push)

        @body.on_drag
        async def _(event: viser.SceneNodeDragEvent) -> None:
            item = self._movable(self._session.state, name)
            if item is None:
                return
            if event.phase == "start":
                self._objects.select(name)
                self._grabs[name] = np.array(event.start_position), item.pose
            grab, pose = self._grabs[name]
            shift = _level_shift(grab, event.client.camera.position, np.array(event.end_position))
            if shift is not None:
                position = pose.position + self._display.size * shift @ self._display.axes
                self._session.hold(name, Pose(position, pose.orientation))
            if event.phase == "end":
                self._session.release(climbs=True)

    async def _on_handles(self, event: viser.TransformControlsEvent) -> None:
        if item := self._movable(self._session.state, self._objects.selected):
            self._session.hold(item.name, self._display.pose_of(event.target.position, event.target.wxyz))
            if event.phase == "end":
                self._session.release(climbs=False)


def _level_shift(grab: np.ndarray, eye: np.ndarray, pointed: np.ndarray) -> np.ndarray | None:
    """From the grabbed point to where the ray from the eye meets its level, if that is near."""
    ray = pointed - eye
    rise = grab[2] - eye[2]
    if ray[2] * rise <= 0:
        return None
    shift = eye + ray * rise / ray[2] - grab
    return shift if np.linalg.norm(shift) < _FURTHEST else None
