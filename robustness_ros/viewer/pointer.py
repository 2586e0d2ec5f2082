"""Clicks and drags in the 3D view. The callbacks are coroutines, which viser runs in the order of their events."""

import numpy as np
import viser

from robustness_ros.scene import Pose
from robustness_ros.viewer.picking import pick
from robustness_ros.viewer.session import Session, State
from robustness_ros.viewer.stage import Stage

# Display units in one drag. Towards the horizon, the pointer's ray meets the level far away.
_FURTHEST = 10.0


class Pointer:
    """Turns a click into a push, and a drag of an object or of its handles into a move."""

    def __init__(self, server: viser.ViserServer, stage: Stage, session: Session) -> None:
        self._display = stage.display
        self._session = session
        self._selected = next(iter(stage.bodies), None)
        self._grabs: dict[str, tuple[np.ndarray, Pose]] = {}  # where each drag began, and the pose then
        self._handles = server.scene.add_transform_controls("/handles", 0.3, depth_test=False, visible=False)
        self._handles.on_update(self._on_handles)
        for name, body in stage.bodies.items():
            self._bind(name, body)

    def show(self, state: State, handles: bool) -> None:
        """Put the handles on the object that was last clicked or dragged."""
        self._handles.visible = handles and self._selected is not None
        if self._selected is not None and (state.moving is None or state.released):
            pose = state.scene.object(self._selected).pose
            self._handles.position, self._handles.wxyz = self._display.placement(pose)

    def _bind(self, name: str, body: viser.GlbHandle) -> None:
        @body.on_click
        async def _(event: viser.SceneNodePointerEvent) -> None:
            origin = self._display.in_scene(event.ray_origin)
            direction = event.ray_direction @ self._display.axes
            if push := pick(self._session.state.scene.object(name), origin, direction):
                self._selected = name
                self._session.ask(push)

        @body.on_drag
        async def _(event: viser.SceneNodeDragEvent) -> None:
            if event.phase == "start":
                self._selected = name
                self._grabs[name] = (
                    np.array(event.start_position),
                    self._session.state.scene.object(name).pose,
                )
            grab, pose = self._grabs[name]
            shift = _level_shift(grab, event.client.camera.position, np.array(event.end_position))
            if shift is not None:
                position = pose.position + self._display.size * shift @ self._display.axes
                self._session.hold(name, Pose(position, pose.orientation))
            if event.phase == "end":
                self._session.release(climbs=True)

    async def _on_handles(self, event: viser.TransformControlsEvent) -> None:
        if self._selected is not None:
            self._session.hold(
                self._selected, self._display.pose_of(event.target.position, event.target.wxyz)
            )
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
