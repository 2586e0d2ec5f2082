"""Someone at the stop, who carries one object from the shelf or the tray to its new place."""

import numpy as np

from robustness_ros.scene import Pose

from .missions import Change
from .world import World

_WAIT = 0.3  # seconds for which the object is in view before it is taken
_CARRYING = 1.2  # seconds
_LIFT = 0.12  # metres
_DROP = 0.0005  # metres above its place at which it is let go
_COMING_TO_REST = 0.1  # seconds


class Hand:
    """Call `step` at every tick from when the robot has stopped.

    Attributes:
        stage: "reaching", "carrying", "letting go" or "done".
    """

    def __init__(self, world: World, change: Change) -> None:
        self.stage = "reaching"
        self._world = world
        self._change = change
        self._began = world.time
        self._start = world.pose(change.name)
        if change.kind == "add":
            self._start = world.tray @ change.start
            world.take(change.name, self._start)

    def step(self) -> None:
        name = self._change.name
        elapsed = self._world.time - self._began - _WAIT
        if 0 <= elapsed < _CARRYING:
            self.stage = "carrying"
            self._world.take(name, self._pose(elapsed / _CARRYING))
        elif elapsed >= _CARRYING and self.stage == "carrying":
            self.stage = "letting go"
            self._world.take(name, self._pose(1.0))
            if self._change.kind != "remove":
                self._world.let_go(name)
        elif elapsed >= _CARRYING + _COMING_TO_REST and self.stage == "letting go":
            self.stage = "done"
            if self._change.kind != "remove":
                self._world.watch(name)

    def _pose(self, progress: float) -> Pose:
        """Up, across and down, in the world."""
        end = self._world.tray @ Pose((0, 0, _DROP)) @ self._change.end
        across = np.clip(2 * progress - 0.5, 0, 1)
        lift = _LIFT * min(1.0, 4 * progress, 4 * (1 - progress))
        position = (1 - across) * np.array(self._start.position) + across * np.array(end.position)
        return Pose(position + np.array([0, 0, lift]), end.orientation)
