"""Plays a trajectory. The view rides with the load, so it is the path and the ground that move."""

import asyncio
import time
from collections.abc import Callable

import numpy as np
import viser

from robustness_ros.analysis import Collapse
from robustness_ros.errors import QueryError, RobustnessError
from robustness_ros.viewer.margin_plot import margin_html
from robustness_ros.viewer.meshes import Display
from robustness_ros.viewer.overlays import add_lines
from robustness_ros.viewer.playback import MOST_BYTES, MotionFile, Playback
from robustness_ros.viewer.readout import block, paragraph
from robustness_ros.viewer.session import Session
from robustness_ros.viewer.state import State

_SPEEDS = {"1": 1.0, "1/4": 0.25, "1/10": 0.1, "4": 4.0}
_STEP = 0.001  # seconds, of the slider
_MOST_POINTS = 2000  # of the drawn path
_PATH_COLOR = (34, 139, 230)
_GROUND_COLOR = (205, 208, 216)
# In display units.
_GROUND_DEPTH = 0.12  # under the load's foot, at the lowest point of the path
_GROUND_BORDER = 1.5
_GROUND_CELL = 0.25
_MOST_CELLS = 400  # along a side


class Player:
    """The controls, the margins and the moving ground.

    Attributes:
        failure: what gives way at the time that was last shown, if anything.
    """

    def __init__(
        self, server: viser.ViserServer, session: Session, display: Display, redraw: Callable[[], None]
    ) -> None:
        self.failure: Collapse | None = None
        self._api = server.scene
        self._session = session
        self._display = display
        self._redraw = redraw
        self._playback: Playback | None = None  # the last that was shown
        self._time = 0.0
        self._played_at: float | None = None  # on the wall clock. None while paused
        self._world = self._api.add_frame("/world", show_axes=False, visible=False)
        self._add_controls(server.gui)

    @property
    def is_playing(self) -> bool:
        return self._played_at is not None

    def show(self, state: State) -> None:
        playback = state.playback if isinstance(state.playback, Playback) else None
        self._world.visible = playback is not None
        for control in self._controls:
            control.visible = playback is not None
        self._close.visible = state.motion_file is not None
        if playback is None:
            self.failure = None
            self._played_at = None
            self._margins.content = _waiting(state)
            return
        if self._playback is None or playback.file is not self._playback.file:
            self._open(playback)
        self._playback = playback
        self._advance(playback.motion.duration)
        self.failure = playback.failure_at(self._time)
        self._play.label = "Pause" if self.is_playing else "Play"
        self._margins.content = margin_html(playback, self._time)
        self._world.position, self._world.wxyz = self._display.placement(
            playback.pose_at(self._time).inverse()
        )

    def _add_controls(self, gui: viser.GuiApi) -> None:
        upload = gui.add_upload_button("Open a trajectory")
        self._fault = gui.add_html("")
        self._slider = gui.add_slider("Time (s)", 0.0, 1.0, _STEP, 0.0, marks=(), visible=False)
        self._speed = gui.add_dropdown("Speed", list(_SPEEDS), visible=False)
        self._play = gui.add_button("Play", visible=False)
        worst = gui.add_button("Go to the worst moment", visible=False)
        self._margins = gui.add_html("")
        self._close = gui.add_button("Close it", visible=False, color="gray")
        self._controls = self._slider, self._speed, self._play, worst

        @upload.on_upload
        async def _(event: viser.GuiEvent) -> None:
            file = upload.value
            try:
                if len(file.content) > MOST_BYTES:
                    raise QueryError(f"{file.name} is larger than the limit of {MOST_BYTES // 2**20} MiB")
                self._session.set_motion(await asyncio.to_thread(MotionFile, file.name, file.content))
                self._fault.content = ""
            except RobustnessError as error:
                self._fault.content = block(paragraph(f"Not opened: {error}", "error", "unopened"))

        @self._slider.on_update
        async def _(event: viser.GuiEvent) -> None:
            if event.client is not None:
                self._go_to(self._slider.value)

        @self._play.on_click
        async def _(event: viser.GuiEvent) -> None:
            if self.is_playing or self._playback is None:
                self._go_to(self._time)
                return
            if self._time in (self._playback.motion.duration, self._playback.worst_time):
                self._time = 0.0
            self._played_at = time.monotonic()
            self._redraw()

        @worst.on_click
        async def _(event: viser.GuiEvent) -> None:
            if self._playback is not None:
                self._go_to(self._playback.worst_time)

        @self._close.on_click
        async def _(event: viser.GuiEvent) -> None:
            self._session.set_motion(None)

    def _go_to(self, seconds: float) -> None:
        self._played_at = None
        self._time = seconds
        self._redraw()

    def _advance(self, duration: float) -> None:
        now = time.monotonic()
        if (played_at := self._played_at) is not None:
            self._time += _SPEEDS[self._speed.value] * (now - played_at)
            self._played_at = now if self._time < duration else None
        self._time = min(max(self._time, 0.0), duration)
        self._slider.value = round(self._time / _STEP) * _STEP

    def _open(self, playback: Playback) -> None:
        """A new file starts at its worst moment."""
        self._time = playback.worst_time
        self._played_at = None
        self._slider.max = max(playback.motion.duration, _STEP)
        positions = playback.motion.positions
        kept = np.unique(np.linspace(0, len(positions) - 1, _MOST_POINTS).round().astype(int))
        path = positions[kept] / self._display.size
        add_lines(self._api, "/world/path", np.stack([path[:-1], path[1:]], axis=1), _PATH_COLOR, 3.0)
        foot = self._display.floor - self._display.show((0, 0, 0))[2]  # over the scene frame's origin
        add_lines(self._api, "/world/ground", _grid(path, foot - _GROUND_DEPTH), _GROUND_COLOR, 1.0)


def _waiting(state: State) -> str:
    if state.motion_file is None:
        return block(
            paragraph("A CSV file with the columns time, x, y, z, and yaw or qx, qy, qz, qw.", "note")
        )
    if isinstance(state.playback, str):
        return block(paragraph(state.playback, "error", "trip"))
    falls = state.verdict is not None and not state.verdict.stable
    return block(paragraph("The scene must stand first." if falls else "Working…", "busy", "trip"))


def _grid(path: np.ndarray, level: float) -> np.ndarray:
    """(N, 2, 3) the lines of a ground under a path (P, 3), at a level over its lowest point."""
    left, near, lowest = path.min(axis=0) - (_GROUND_BORDER, _GROUND_BORDER, 0)
    right, far, _ = path.max(axis=0) + _GROUND_BORDER
    cell = max(_GROUND_CELL, max(right - left, far - near) / _MOST_CELLS)
    height = lowest + level
    across = [[(x, near, height), (x, far, height)] for x in np.arange(left, right, cell)]
    along = [[(left, y, height), (right, y, height)] for y in np.arange(near, far, cell)]
    return np.array(across + along)
