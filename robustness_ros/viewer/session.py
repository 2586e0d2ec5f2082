"""The scene being edited, and the answers about it, which a thread of its own works out."""

import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.contact import Interface, OverlapError
from robustness_ros.errors import RobustnessError
from robustness_ros.scene import Pose, Scene
from robustness_ros.tasks import SurfaceMap, heat_map, horizontal_directions
from robustness_ros.tasks.placement.dropping import drop
from robustness_ros.viewer.friction import with_coefficient
from robustness_ros.viewer.picking import Push

_DIRECTIONS = 180  # of the acceleration envelope
_CLOSING_SECONDS = 1.0  # to wait for the analysis to reach a point where it can stop


@dataclass(frozen=True)
class Verdict:
    """Whether the scene stands. `text` is the error if it cannot be analysed, as with an overlap."""

    stable: bool
    text: str
    falling: tuple[str, ...] = ()
    contacts: tuple[Interface, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Envelope:
    """The carrier's limits (N,) in m/s^2 along level directions (N, 3), and what gives way at the least."""

    directions: np.ndarray
    limits: np.ndarray
    weakest: Collapse


@dataclass(frozen=True, eq=False)
class State:
    """A scene and what is known of it. An edit makes a new state with no answers, so none can be out of date.

    Attributes:
        moving: the object that the pointer holds, or that has been let go and has not yet landed.
        released, climbs: whether it has been let go, and whether it may then rise out of an overlap.
        verdict, collapse, envelope, maps: None until known. A string is the reason why there is no answer.
    """

    scene: Scene
    method: str
    push: Push | None = None
    moving: str | None = None
    released: bool = False
    climbs: bool = False
    verdict: Verdict | None = None
    collapse: Collapse | str | None = None
    envelope: Envelope | str | None = None
    maps: tuple[SurfaceMap, ...] | str | None = None

    @property
    def missing(self) -> str | None:
        """The field to work out next, if any."""
        if self.moving is not None:
            return "scene" if self.released else None
        if self.verdict is None:
            return "verdict"
        wanted = ["collapse"] * (self.push is not None) + ["envelope", "maps"] if self.verdict.stable else []
        return next((field for field in wanted if getattr(self, field) is None), None)

    def edited(self, **changes: Any) -> "State":
        return replace(self, verdict=None, collapse=None, envelope=None, maps=None, **changes)


class _Superseded(Exception):
    """The state changed while an answer about it was being worked out."""


class Session:
    """Takes edits from any thread, and never keeps them waiting. `on_change` is called after each new `state`."""

    def __init__(self, analysis: Analysis, resolution: int, on_change: Callable[[], None]) -> None:
        self.state = State(analysis.scene, analysis.method)
        self._analysis = analysis
        self._resolution = resolution
        self._on_change = on_change
        self._earlier_poses: list[tuple[str, Pose]] = []
        self._changed = threading.Condition()
        self._closed = False
        self._thread = threading.Thread(target=self._work, name="analysis", daemon=True)
        self._thread.start()

    def ask(self, push: Push) -> None:
        with self._changed:
            self._publish(replace(self.state, push=push, collapse=None))

    def set_method(self, method: str) -> None:
        with self._changed:
            self._publish(self.state.edited(method=method))

    def set_friction(self, label: str, value: float) -> None:
        with self._changed:
            self._publish(self.state.edited(scene=with_coefficient(self.state.scene, label, value)))

    def hold(self, name: str, pose: Pose) -> None:
        """Carry an object to a pose. There are no answers until it is released."""
        with self._changed:
            item = self.state.scene.object(name)
            if self.state.moving != name or self.state.released:
                self._earlier_poses.append((name, item.pose))
            scene = self.state.scene.with_objects(item.moved(pose))
            self._publish(self.state.edited(scene=scene, moving=name, released=False))

    def release(self, climbs: bool) -> None:
        """Let the held object drop. With `climbs`, it goes on top of what it overlaps."""
        with self._changed:
            self._publish(replace(self.state, released=True, climbs=climbs))

    def undo(self) -> None:
        """Put the object that moved last back where it was."""
        with self._changed:
            if self._earlier_poses:
                name, pose = self._earlier_poses.pop()
                scene = self.state.scene.with_objects(self.state.scene.object(name).moved(pose))
                self._publish(self.state.edited(scene=scene, moving=None))

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(_CLOSING_SECONDS)

    def _publish(self, state: State) -> None:
        self.state = state
        self._changed.notify()
        self._on_change()

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._closed or self.state.missing)
                if self._closed:
                    return
                state = self.state
            try:
                answered = self._answered(state)
            except _Superseded:
                continue
            except OverlapError as error:  # The scene was sound when it was opened, so a move made this.
                answered = _failed(state, f"{error.finding} Move them apart, or press Undo move.")
            except RobustnessError as error:
                answered = _failed(state, str(error))
            except Exception as error:  # The page must say so, and not wait for ever.
                traceback.print_exc()
                answered = _failed(state, f"Internal error: {error!r}")
            with self._changed:
                if self.state is state:
                    self._publish(answered)

    def _answered(self, state: State) -> State:
        """The state with its missing field filled in."""

        def stop_if_superseded(done: int, total: int) -> None:
            if self._closed or self.state is not state:
                raise _Superseded

        if state.moving is not None:
            return replace(state, scene=drop(state.scene, state.moving, state.climbs), moving=None)
        analysis = self._analysis_of(state)
        if state.missing == "verdict":
            details = analysis.falling, analysis.interfaces, analysis.warnings
            return replace(state, verdict=Verdict(analysis.stable, analysis.verdict, *details))
        if state.push and state.missing == "collapse":
            point, direction = state.push.in_scene(state.scene)
            return replace(state, collapse=analysis.explain(state.push.name, [point], [direction], 0)[0])
        if state.missing == "envelope":
            directions = horizontal_directions(_DIRECTIONS, -np.array(state.scene.gravity))
            collapses = analysis.explain_acceleration(directions)
            limits = np.array([collapse.limit for collapse in collapses])
            return replace(state, envelope=Envelope(directions, limits, collapses[limits.argmin()]))
        return replace(state, maps=heat_map(analysis, self._resolution, progress=stop_if_superseded))

    def _analysis_of(self, state: State) -> Analysis:
        if state.method != self._analysis.method:
            self._analysis = Analysis(state.scene, state.method, self._analysis.margins)
        elif state.scene is not self._analysis.scene:
            self._analysis = self._analysis.updated(state.scene)
        return self._analysis


def _failed(state: State, reason: str) -> State:
    if state.missing == "scene":
        # The object stays where it was let go, and the verdict says what is wrong there.
        return replace(state, moving=None)
    changes: dict[str, Any] = {
        str(state.missing): Verdict(False, reason) if state.verdict is None else reason
    }
    return replace(state, **changes)
