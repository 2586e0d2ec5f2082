"""The scene being edited, and the answers about it, which a thread of its own works out."""

import threading
import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.queries import unit_directions
from robustness_ros.contact import OverlapError
from robustness_ros.errors import RobustnessError, SceneError
from robustness_ros.scene import Pose, SceneObject
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.tasks import check_loading, heat_map, horizontal_directions
from robustness_ros.viewer.carrying import carried, landed, riders_of, settled
from robustness_ros.viewer.friction import with_coefficient
from robustness_ros.viewer.picking import Push
from robustness_ros.viewer.playback import MotionFile, Playback
from robustness_ros.viewer.state import Envelope, Move, State, Verdict

_DIRECTIONS = 180  # of the acceleration envelope
_CLOSING_SECONDS = 1.0  # to wait for the analysis to reach a point where it can stop


class _Superseded(Exception):
    """The state changed while an answer about it was being worked out."""


class Session:
    """Takes edits from any thread, and never keeps them waiting. `on_change` is called after each new `state`.

    An edit that is refused raises a RobustnessError, and changes nothing.
    """

    def __init__(self, analysis: Analysis, resolution: int, on_change: Callable[[], None]) -> None:
        self.state = State(analysis.scene, analysis.method)
        self._analysis = analysis
        self._resolution = resolution
        self._on_change = on_change
        self._history: list[State] = []  # before each edit
        self._sliding: str | None = None  # whose friction the last edit changed
        self._changed = threading.Condition()
        self._closed = False
        self._thread = threading.Thread(target=self._work, name="analysis", daemon=True)
        self._thread.start()

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def ask(self, push: Push) -> None:
        with self._changed:
            self._publish(replace(self.state, push=push, collapse=None))

    def aim(self, direction: Vector | None) -> None:
        """Push along a direction of the scene frame from now on. With None, push straight into the surface."""
        aim = None if direction is None else tuple(unit_directions([direction])[0].tolist())
        with self._changed:
            self._publish(replace(self.state, aim=aim, collapse=None))

    def set_motion(self, file: MotionFile | None) -> None:
        with self._changed:
            self._publish(replace(self.state, motion_file=file, playback=None))

    def check_loading(self, wanted: bool) -> None:
        with self._changed:
            self._publish(replace(self.state, checks_loading=wanted, loading=None))

    def set_method(self, method: str) -> None:
        with self._changed:
            self._publish(self.state.edited(method=method))

    def set_friction(self, label: str, value: float) -> None:
        """All the values that a slider passes through are one step to undo."""
        with self._changed:
            scene = with_coefficient(self.state.scene, label, value)
            if label == self._sliding:
                self._publish(self.state.edited(scene=scene))
            else:
                self._edit(scene=scene)
            self._sliding = label

    def add(self, item: SceneObject) -> None:
        """A new object, which lands on what is under it or in its way."""
        with self._changed:
            if item.name in self.state.scene.names:
                raise SceneError(f"there is an object {shown(item.name)} already; choose another name")
            move = Move(item.name, released=True, climbs=True)
            self._edit(scene=self.state.scene.with_objects(item), move=move)

    def change(self, item: SceneObject) -> None:
        """Replace an object's namesake. If it is at another pose, it takes its load along, and lands unless fixed."""
        with self._changed:
            scene = self.state.scene
            if item.pose == scene.object(item.name).pose:
                self._edit(scene=scene.with_objects(item))
                return
            move = Move(item.name, self._riders_of(item.name), released=True, climbs=True)
            scene = carried(scene, item.name, move.riders, item.pose)
            self._edit(scene=scene.with_objects(item), move=None if item.fixed else move, unsettled=True)

    def remove(self, name: str) -> None:
        """What stood on it drops."""
        with self._changed:
            self._edit(scene=self.state.scene.without(name), move=None, unsettled=True)

    def hold(self, name: str, pose: Pose) -> None:
        """Carry an object and its load to a pose. There are no answers until it is released."""
        with self._changed:
            move = self.state.move
            if move is not None and move.name == name and not move.released:
                self._publish(self.state.edited(scene=carried(self.state.scene, name, move.riders, pose)))
            elif name in self.state.scene.names:  # Another page may have removed it.
                move = Move(name, self._riders_of(name))
                self._edit(scene=carried(self.state.scene, name, move.riders, pose), move=move)

    def release(self, climbs: bool) -> None:
        """Let the held object drop. With `climbs`, it goes on top of what it overlaps."""
        with self._changed:
            if move := self.state.move:
                self._publish(replace(self.state, move=replace(move, released=True, climbs=climbs)))

    def undo(self) -> None:
        """Take back the last change of the scene."""
        with self._changed:
            if self._history:
                before = self._history.pop()
                move = before.move and replace(before.move, released=True)
                self._sliding = None
                self._publish(self.state.edited(scene=before.scene, move=move, unsettled=before.unsettled))

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(_CLOSING_SECONDS)

    def _edit(self, **changes: Any) -> None:
        """One step to undo. The history keeps no answers, which may be large."""
        self._history.append(self.state.edited())
        self._sliding = None
        self._publish(self.state.edited(**changes))

    def _riders_of(self, name: str) -> tuple[str, ...]:
        state = self.state
        if state.move is not None and state.move.name == name:
            return state.move.riders
        try:
            contacts = state.verdict.contacts if state.verdict else Analysis(state.scene).interfaces
        except SceneError:  # Objects overlap. What is left behind drops in the end.
            contacts = ()
        return riders_of(state.scene, contacts, name)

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
                answered = _failed(state, f"{error.finding} Move them apart, or press Undo.")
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

        if move := state.move:
            scene = landed(state.scene, move.name, move.riders, move.climbs)
            return replace(state, scene=scene, move=None, unsettled=True)
        analysis = self._analysis_of(state)
        if state.unsettled:
            self._analysis = settled(analysis)
            return replace(state, scene=self._analysis.scene, unsettled=False)
        if state.missing == "verdict":
            return replace(state, verdict=_verdict_of(analysis))
        if state.missing == "loading":
            return replace(state, loading=check_loading(analysis, progress=stop_if_superseded))
        if state.push and state.missing == "collapse":
            point, direction = state.pushed()
            return replace(state, collapse=analysis.explain(state.push.name, [point], [direction], 0)[0])
        if state.motion_file and state.missing == "playback":
            return replace(state, playback=Playback.of(analysis, state.motion_file, stop_if_superseded))
        if state.missing == "maps":
            return replace(state, maps=heat_map(analysis, self._resolution, progress=stop_if_superseded))
        directions = horizontal_directions(_DIRECTIONS, -np.array(state.scene.gravity))
        collapses = analysis.explain_acceleration(directions)
        limits = np.array([collapse.limit for collapse in collapses])
        return replace(state, envelope=Envelope(directions, limits, collapses[limits.argmin()]))

    def _analysis_of(self, state: State) -> Analysis:
        if state.method != self._analysis.method:
            self._analysis = Analysis(state.scene, state.method, self._analysis.margins)
        elif state.scene is not self._analysis.scene:
            self._analysis = self._analysis.updated(state.scene)
        return self._analysis


def _verdict_of(analysis: Analysis) -> Verdict:
    shares = analysis.crush_shares if analysis.stable else {}
    return Verdict(
        stable=analysis.stable,
        text=analysis.verdict,
        falling=analysis.falling,
        contacts=analysis.interfaces,
        warnings=analysis.warnings,
        top_loads={name: analysis.top_loads[name] for name in shares},
        crush_shares=shares,
    )


def _failed(state: State, reason: str) -> State:
    if not state.is_at_rest:
        # The objects stay where they are, and the verdict says what is wrong there.
        return replace(state, move=None, unsettled=False)
    changes: dict[str, Any] = {
        str(state.missing): Verdict(False, reason) if state.verdict is None else reason
    }
    return replace(state, **changes)
