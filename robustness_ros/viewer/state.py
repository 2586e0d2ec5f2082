"""A scene in the viewer, and what is known of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from robustness_ros.analysis import Collapse
from robustness_ros.contact import Interface
from robustness_ros.scene import Scene
from robustness_ros.scene.checks import Vector
from robustness_ros.tasks import LoadingCheck, SurfaceMap
from robustness_ros.viewer.picking import Push
from robustness_ros.viewer.playback import MotionFile, Playback


@dataclass(frozen=True)
class Verdict:
    """Whether the scene stands. `text` is the error if it cannot be analysed, as with an overlap.

    Attributes:
        top_loads, crush_shares: for each object that has a crush limit, the newtons on it and their share of that.
    """

    stable: bool
    text: str
    falling: tuple[str, ...] = ()
    contacts: tuple[Interface, ...] = ()
    warnings: tuple[str, ...] = ()
    top_loads: Mapping[str, float] = field(default_factory=dict)
    crush_shares: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Envelope:
    """The carrier's limits (N,) in m/s^2 along level directions (N, 3), and what gives way at the least."""

    directions: np.ndarray
    limits: np.ndarray
    weakest: Collapse


@dataclass(frozen=True)
class Move:
    """An object that the pointer holds, or that has been let go and has not yet landed.

    Attributes:
        riders: the objects that go with it.
        climbs: whether it may rise out of an overlap once it is released.
    """

    name: str
    riders: tuple[str, ...] = ()
    released: bool = False
    climbs: bool = False


@dataclass(frozen=True, eq=False)
class State:
    """An edit makes a new state with no answers, so none can be out of date.

    Attributes:
        aim: the push's unit direction in the scene frame. None means straight into the surface.
        unsettled: whether something may have lost its support, and is yet to drop.
        verdict, loading, collapse, playback, maps, envelope: None until known. A string says why there is no answer.
    """

    scene: Scene
    method: str
    push: Push | None = None
    aim: Vector | None = None
    motion_file: MotionFile | None = None
    checks_loading: bool = False
    move: Move | None = None
    unsettled: bool = False
    verdict: Verdict | None = None
    loading: LoadingCheck | str | None = None
    collapse: Collapse | str | None = None
    playback: Playback | str | None = None
    maps: tuple[SurfaceMap, ...] | str | None = None
    envelope: Envelope | str | None = None

    @property
    def missing(self) -> str | None:
        """The field to work out next, if any."""
        if self.move is not None:
            return "move" if self.move.released else None
        if self.unsettled:
            return "unsettled"
        if self.verdict is None:
            return "verdict"
        if self.checks_loading and self.loading is None:
            return "loading"
        if not self.verdict.stable:
            return None
        wanted = {"collapse": self.push, "playback": self.motion_file, "maps": True, "envelope": True}
        return next((name for name, asked in wanted.items() if asked and getattr(self, name) is None), None)

    @property
    def is_at_rest(self) -> bool:
        """Whether every object is where it will stay."""
        return self.move is None and not self.unsettled

    def pushed(self) -> tuple[np.ndarray, np.ndarray]:
        """The point and the direction of the push, in the scene frame."""
        assert self.push is not None
        point, inward = self.push.in_scene(self.scene)
        return point, inward if self.aim is None else np.array(self.aim)

    def edited(self, **changes: Any) -> "State":
        state = replace(
            self,
            verdict=None,
            loading=None,
            collapse=None,
            playback=None,
            maps=None,
            envelope=None,
            **changes,
        )
        if state.push is not None and state.push.name not in state.scene.names:
            return replace(state, push=None)
        return state
