"""Builds the carrier up from its tray: whatever rests on it joins it, and may bear the next."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.sources.placing import Placing
from robustness_ros.nodes.tracker.sources.planning_world import PlanningWorld
from robustness_ros.nodes.tracker.sources.resting import Carrier, Solid, Surroundings
from robustness_ros.scene import Pose, Scene
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.files.catalogue import Catalogue


@dataclass(frozen=True)
class Setting:
    """What an object's lot depends on, beside the planning scene.

    Attributes:
        own: the tracker's own objects, and the scene frame.
        down: the direction in the scene frame in which things rest on the carrier.
        grace: seconds past `pose_timeout` for which the frame of one of the tracker's own objects is believed.
    """

    own: Scene
    catalogue: Catalogue
    down: Vector
    grace: float = 0.0


class Boarding:
    """One round of decisions, which it writes into the placings.

    Args:
        carried: for each object that rides already, the pose of the frame that MoveIt has it in.
    """

    def __init__(
        self,
        frames: Frames,
        world: PlanningWorld,
        placings: Mapping[str, Placing],
        setting: Setting,
        carried: Mapping[str, Pose],
    ) -> None:
        self._frames = frames
        self._placings = placings
        self._setting = setting
        self._scene_frame = setting.own.frame
        hiding = {item.name for item in setting.own.objects if item.fixed}
        self._solids = {
            name: Solid.of(world.as_stated[name], setting.catalogue)
            for name in placings
            if name not in hiding
        }
        self._rides_with: dict[str, str] = {}  # by holder, where that is not the scene frame
        self._parents = {name: Pose() for name in self._solids if placings[name].link == self._scene_frame}
        self._parents |= {name: parent for name, parent in carried.items() if name in self._solids}
        riders = [self._solids[name].within(parent) for name, parent in self._parents.items()]
        self._carrier = Carrier([*self._own_solids(), *riders], setting.down)
        self._in_world = [name for name in self._solids if not placings[name].link]
        self._world = Surroundings([self._solids[name] for name in self._in_world], self._parents)
        for name in self._parents:
            if not placings[name].link:
                self._rides_with[name] = placings[name].carrier

    def take_the_world(self, frame_pose: Pose) -> None:
        """Where the planning frame cannot move against the scene frame, all that is in it may bear a load."""
        world = [self._solids[name].within(frame_pose) for name in self._in_world]
        self._carrier = Carrier([*self._carrier.solids.values(), *world], self._setting.down)

    def board(self, loose: Sequence[str], attached: Sequence[str], moments: Mapping[str, list[Pose]]) -> None:
        """Decide for objects of the planning frame, and for those that are attached to welded links.

        Args:
            moments: by name, other poses that the planning frame may have had when MoveIt placed it.
        """
        parents = {name: self._placings[name].parent or Pose() for name in loose}
        for name in attached:
            parents[name] = self._frames.pose(self._scene_frame, self._placings[name].link)
        waiting = {name: parent for name, parent in parents.items() if name in self._solids}
        self._board_trays(waiting)
        while True:
            count = len(self._parents)
            for name, parent in waiting.items():
                if name not in self._parents:
                    self._try(name, parent, moments.get(name))
            if len(self._parents) == count:
                return

    def stranded(self) -> list[str]:
        """The objects that were placed unseen, and hang where the carrier may once have been."""
        found = []
        lacks_tray = not self._has_tray()
        for name in self._in_world:
            placing = self._placings[name]
            if name in self._parents or placing.witnessed or placing.parent is None:
                continue
            solid = self._solids[name]
            may_be_tray = lacks_tray and name in self._setting.catalogue.supports
            is_left = self._carrier.may_have_left_tray if may_be_tray else self._carrier.may_have_left
            if is_left(solid, placing.parent, self._world):
                found.append(name)
        return found

    def _is_support(self, solid: Solid) -> bool:
        supports = self._setting.catalogue.supports
        return solid.name in supports if supports else solid.fixed

    def _has_tray(self) -> bool:
        return any(map(self._is_support, self._carrier.solids.values()))

    def _own_solids(self) -> list[Solid]:
        """What stands on a fixed object that TF tracks goes with that frame, be it a tray or a table."""
        solids = []
        for item in self._setting.own.objects:
            pose = item.pose
            if item.frame:
                try:
                    pose = self._frames.latest(self._scene_frame, item.frame, self._setting.grace)[0]
                except Refusal:
                    if item.fixed:
                        raise
                    continue  # it may be held
                if item.fixed:
                    self._rides_with[item.name] = item.frame
            solids.append(Solid(item.name, item.shape, pose, item.fixed))
        return solids

    def _board_trays(self, waiting: Mapping[str, Pose]) -> None:
        """A tray rests on the robot's links, which are not objects."""
        trays = [name for name in waiting if self._is_support(self._solids[name])]
        for name in trays:
            if self._placings[name].link:
                self._take(name, waiting[name], self._scene_frame)
        if self._has_tray():
            return
        posed = {name: self._solids[name].within(waiting[name]) for name in trays}
        found = [name for name, solid in posed.items() if self._carrier.is_tray(solid)]
        if found:
            lowest = max(found, key=lambda name: posed[name].middle @ self._setting.down)
            self._take(lowest, waiting[lowest], self._scene_frame)

    def _try(self, name: str, parent: Pose, others: Sequence[Pose] | None) -> None:
        """`others` is None unless the placing is new."""
        solid = self._solids[name]
        world = None if self._placings[name].link else self._world
        holder = self._carrier.holder(solid, parent, world)
        if holder is None and world and others is not None and not solid.fixed and not world.holds_up(solid):
            holder, parent = self._holder_earlier(solid, others) or (None, parent)
        if holder is not None:
            self._take(name, parent, self._rides_with.get(holder, self._scene_frame))

    def _holder_earlier(self, solid: Solid, others: Sequence[Pose]) -> tuple[str, Pose] | None:
        """For an object in the air: it was put on a rider where MoveIt has that, or on the carrier a moment ago."""
        for name, parent in self._parents.items():
            if not self._placings[name].link and Surroundings([self._solids[name]], ()).bears(solid):
                return name, parent
        found = [(self._carrier.holder(solid, parent, self._world), parent) for parent in others]
        aboard = [(holder, parent) for holder, parent in found if holder is not None]
        # The first and the last of these have it on an edge.
        return aboard[len(aboard) // 2] if aboard else None

    def _take(self, name: str, parent: Pose, frame: str) -> None:
        placing = self._placings[name]
        placing.carrier = placing.link or frame
        carrier = self._frames.latest(self._scene_frame, placing.carrier, self._setting.grace)[0]
        placing.in_carrier = Pose() if placing.link else carrier.inverse() @ parent
        placing.parent = parent
        self._parents[name] = parent
        self._rides_with[name] = frame
        self._carrier.add(self._solids[name].within(parent))
