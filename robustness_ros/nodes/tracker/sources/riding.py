"""Which of MoveIt's objects ride on the carrier. MoveIt itself leaves them behind in the planning frame.

An object's lot is decided where MoveIt puts it, and is open only until the base moves. So a load stays on the tray,
and a table that the base drives under stays in the world.

The tray may be in the scene file, or attached in MoveIt. If it is neither, a support of MoveIt's world is taken for
it: one that is at most 3 m across, and lies around or above the scene frame's origin when MoveIt places it.

An object with a mass of its own in the catalogue rides if the tray or its load is the first thing beneath it. One
that is `fixed` must be within 10 mm of that. So must one with the default mass or no entry, unless it is over the
tray and at most twice its area, which allows 50 mm. A diff may be 0.6 s late, and the tracker looks that far back in
TF for where the base was.

Without a state file, an object that is found in the air at the tray's height may be a load. For one with a mass of
its own, that height allows for a slope of 10%.

- What is added, moved or detached onto the tray or its load rides until MoveIt gives it another pose, attaches it to a
  gripper or removes it.
- What is attached to the scene frame is load. What is attached to a link that static transforms join to that frame is
  load if it rests on the tray or its load, and else held. Whatever is attached to any other link is held.
- A load that the tracker did not see being placed makes the status STALE. If it was left over something of the tray's
  height, it is taken to stand on that.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from copy import copy
from typing import Any

from robustness_ros.errors import RobustnessError
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.sources.boarding import Boarding, Setting
from robustness_ros.nodes.tracker.sources.placing import LONGEST_LAG, Moments, Placing, is_standing
from robustness_ros.nodes.tracker.sources.planning_world import PlanningWorld
from robustness_ros.scene import Pose


class Riding:
    """Tell it of each new world with `note`, and `update` it before it is read.

    Attributes:
        stranded: objects that may be on the carrier, though MoveIt has them in the air somewhere else.
        unknown_links: the links that something is attached to, and that TF does not have.
        revision: rises when there may be something new to save.
    """

    def __init__(self, frames: Frames) -> None:
        self.stranded: list[str] = []
        self.unknown_links: list[str] = []
        self.revision = 0
        self._frames = frames
        self._world = PlanningWorld()
        self._scene_frame = ""
        self._placings: dict[str, Placing] = {}
        self._decided_for: tuple | None = None

    def note(self, world: PlanningWorld, now: int, heard: Collection[str]) -> None:
        """Take in a whole world. `heard` are the objects that a change has just told of."""
        old = self._placings if self._world.frame in ("", world.frame) else {}
        self._placings = {}
        for name, body in world.everything.items():
            if body.pose is None:
                continue
            landmark = body.pose @ body.parts[0].pose if body.parts else body.pose
            placing = old.get(name)
            if placing is None or not placing.says(body.link, landmark):
                before = placing if placing is None or placing.parent else placing.before
                placing = Placing(body.link, landmark, now, before=before)
            # The service may tell of a change before the topic does.
            if name in heard and placing.stamp and 0 <= now - placing.stamp <= LONGEST_LAG:
                placing.witnessed = True
            self._placings[name] = placing
        self._world = world
        self._decided_for = None
        self.revision += 1

    def update(self, setting: Setting) -> None:
        """Decide what is open, or raise a Refusal and decide nothing if TF does not allow it."""
        frame = setting.own.frame
        if self._scene_frame not in ("", frame):
            self._placings = {name: Placing(p.link, p.landmark) for name, p in self._placings.items()}
        self._scene_frame = frame
        links = {placing.link for placing in self._placings.values()} - {""}
        welded = {link: self._frames.is_welded(frame, link) for link in sorted(links)}
        self.unknown_links = [link for link, answer in welded.items() if answer is None]
        frame_pose, reached, _ = self._frames.latest(frame, self._world.frame or frame)
        due = [
            name
            for name, placing in self._placings.items()
            if not placing.is_final and (placing.parent is None or reached >= placing.stamp)
        ]
        decided_for = setting, welded, not reached
        if not due and decided_for == self._decided_for:
            return
        undecided = {name: copy(placing) for name, placing in self._placings.items()}
        try:
            self._decide(setting, welded, frame_pose, reached, due)
        except RobustnessError:
            self._placings = undecided
            raise
        self._decided_for = decided_for
        self.revision += 1

    def carriers(self, grace: float) -> dict[str, Pose]:
        """The pose in the scene frame of each frame that something rides with."""
        frames = {placing.carrier for placing in self._placings.values()} - {""}
        return {frame: self._frames.latest(self._scene_frame, frame, grace)[0] for frame in frames}

    def carried(self, carriers: dict[str, Pose]) -> dict[str, Pose]:
        """For each object that rides: the pose in the scene frame to take for the frame that MoveIt has it in."""
        riders = self._placings.items()
        return {name: carriers[p.carrier] @ p.in_carrier for name, p in riders if p.carrier and p.in_carrier}

    def saved(self) -> dict[str, Any]:
        """As JSON values."""
        placings = {name: placing.saved() for name, placing in self._placings.items()}
        return {"scene_frame": self._scene_frame, "planning_frame": self._world.frame, "placings": placings}

    def resume(self, saved: dict[str, Any]) -> None:
        self._scene_frame = saved["scene_frame"]
        self._world = PlanningWorld(saved["planning_frame"])
        self._placings = {name: Placing.resumed(placing) for name, placing in saved["placings"].items()}

    def _decide(
        self, setting: Setting, welded: dict[str, bool | None], frame_pose: Pose, reached: int, due: list[str]
    ) -> None:
        """`reached` is the stamp of `frame_pose`, the planning frame's pose. It is 0 if that cannot move."""
        moments = self._look_up(due, setting.grace, frame_pose, reached)
        for placing in self._placings.values():
            if placing.link and welded[placing.link] is False:
                placing.carrier = ""
        attached = [
            name
            for name, placing in self._placings.items()
            if placing.link not in ("", self._scene_frame) and welded[placing.link] and not placing.carrier
        ]
        loose = self._reopen(moments, frame_pose, setting.grace) if reached else []
        self.stranded = []
        if not attached and not reached:
            return
        carried = self.carried(self.carriers(setting.grace))
        boarding = Boarding(self._frames, self._world, self._placings, setting, carried)
        if not reached:
            boarding.take_the_world(frame_pose)
        boarding.board(loose, attached, moments)
        self.stranded = boarding.stranded() if reached else []

    def _reopen(self, new: Collection[str], frame_pose: Pose, grace: float) -> list[str]:
        """The objects of the planning frame that are new, or that neither the base nor their tray has moved under."""
        carried = self.carried(self.carriers(grace))
        names = []
        for name, placing in self._placings.items():
            if placing.link or placing.parent is None:
                continue
            if name in new or is_standing(carried.get(name, placing.parent), frame_pose):
                placing.parent = carried.get(name, placing.parent)
                placing.carrier = ""
                names.append(name)
        return names

    def _look_up(
        self, due: Iterable[str], grace: float, frame_pose: Pose, reached: int
    ) -> dict[str, list[Pose]]:
        """Give new placings their `parent`. Returns those whose lot is open, with other poses that it may have had."""
        by_stamp: dict[int, Moments] = {}
        others: dict[str, list[Pose]] = {}
        for name in due:
            placing = self._placings[name]
            placing.parent = frame_pose
            placing.carrier = ""
            others[name] = []
            if reached and placing.witnessed:
                stamp = min(placing.stamp, reached)
                moments = by_stamp.setdefault(stamp, Moments(self._locate, self._world.frame, stamp))
                others[name] = list(moments.frame_poses.values())
                placing.witnessed = bool(others[name])
                placing.parent = others[name].pop(0) if others[name] else frame_pose
                if self._follow_on(placing, moments, grace):
                    others[name] = []
                if placing.carrier:
                    del others[name]
            if not reached or reached >= placing.stamp:
                placing.is_final = True
                placing.before = None
        return others

    def _follow_on(self, placing: Placing, moments: Moments, grace: float) -> bool:
        """If at some moment MoveIt had the object where it was before, it did not move it, and that is the moment."""
        before = placing.before
        if before is None:
            return False
        place = None
        if before.carrier and before.in_carrier:
            carrier = self._frames.latest(self._scene_frame, before.carrier, grace)[0]
            place = carrier @ before.in_carrier @ before.landmark
        is_handed_over = before.link != placing.link
        if is_handed_over:
            stamp = moments.agreeing(placing, lambda stamp: moments.place(before, stamp))
        else:
            stamp = moments.agreeing(placing, lambda _: place) if place else None
        if stamp is None:
            return False
        placing.parent = moments.frame_poses[stamp]
        # MoveIt attaches and detaches a rider at the pose that it has, which the base may have left behind.
        if is_handed_over and place and not is_standing(place, moments.place(before, stamp)):
            placing.parent = place @ placing.landmark.inverse()
            placing.carrier = before.carrier
            placing.in_carrier = carrier.inverse() @ placing.parent
        return True

    def _locate(self, frame: str, stamp: int) -> Pose:
        return self._frames.pose(self._scene_frame, frame, stamp)
