"""One detected object: its filtered pose, its size, and when it was seen."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from robustness_ros.nodes.tracker.pose_filter import PoseFilter
from robustness_ros.nodes.tracker.turn_watch import TurnWatch
from robustness_ros.scene import Box, Pose
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.symmetry import ABOUT_Z, NO_SYMMETRY, Symmetry, turns_between_boxes

_GATE = 6.0  # standard deviations within which a detection may be of an object that has not moved
_SIZE_FRAMES = 30  # whose boxes are averaged
_SIZE_STEP = 0.001  # metres by which that average must change to count
_SIZE_DEVIATIONS = 4.0  # of the position's noise, by which two boxes of one object may differ
_NOISE_STEP = 0.25  # the share by which the noise must change to count
_ON_TOP = 0.2  # the share of its height by which one object may miss the top of another, and stand on it


@dataclass(frozen=True)
class Detection:
    """One detection in the scene frame.

    Attributes:
        id: may be empty.
        size: of its box, metres. None if it has none.
        noise: one standard deviation an axis, metres and radians.
        symmetry: of the catalogue's shape. None if the detection's own box is the shape.
        has_yaw: false for an object that is only known to stand upright.
        remark: what is amiss with the detection, as a phrase.
    """

    id: str
    class_id: str
    pose: Pose
    size: Vector | None
    noise: tuple[float, float]
    symmetry: Symmetry | None = None
    has_yaw: bool = True
    remark: str = ""


class Track:
    """Times are in seconds.

    Attributes:
        size, noise: they change only when the detections' have changed by more than jitter.
        confirmed: whether it is part of the scene yet.
        missed: how many messages have come since the last that had it.
        since: when it appeared or was last let go.
        lost: it was let go while hidden, and has not been seen twice in one place since.
        companions: the objects that were seen together with it in its very place, as a ball in a bowl is.
    """

    def __init__(self, detection: Detection, now: float, confirmed: bool = False) -> None:
        self.last = detection
        self.size = detection.size
        self.noise = detection.noise
        self.filter = PoseFilter(detection.pose, now)
        self.confirmed = confirmed
        self.missed = 0
        self.since = now
        self.seen_at = now
        self.lost = False
        self.companions: set[str] = set()
        self._turns = TurnWatch(detection.pose)
        self._sizes = deque([detection.size] if detection.size else [], maxlen=_SIZE_FRAMES)

    @property
    def position(self) -> Vector:
        return self.filter.pose.position

    @property
    def gate(self) -> float:
        """Metres within which no second object like it has room."""
        return max(min(self.size or (0.0,)) / 2, _GATE * self.noise[0], _SIZE_STEP)

    @property
    def box(self) -> Box | None:
        return Box(self.size) if self.size else None

    @property
    def guessed_symmetry(self) -> Symmetry | None:
        """The turns among which its orientation is a guess, if it is one."""
        if not self.last.has_yaw:
            return ABOUT_Z
        if not self._turns.is_guess:
            return None
        symmetry = self.last.symmetry or (self.size and _own_turns(self.size, self._size_tolerance))
        return self._turns.among(symmetry, self.filter.pose) if symmetry else None

    def shares_place_with(self, other: Track) -> bool:
        """Whether there is no room for both, unless one is in the other."""
        room = min(self.gate, other.gate)
        if self.size and other.size and self.last.class_id == other.last.class_id:
            solid = (min(self.size) + min(other.size)) / 2
            room = max(room, solid - _GATE * max(self.noise[0], other.noise[0]))
        return math.dist(self.position, other.position) < room

    def may_carry(self, detection: Detection) -> bool:
        """Whether a detection of its like is where one that stood on it would be."""
        *across, above = np.subtract(detection.pose.position, self.position)
        height = float(np.abs(self.filter.pose.rotation[2]) @ (self.size or (0.0, 0.0, 0.0)))
        return math.hypot(*across) < 2 * self.gate and abs(above - height) < _ON_TOP * height

    def jump(self) -> None:
        """Take the last detection as it is. The axes of its box may have changed places."""
        self.filter.restart(self.last.pose)
        self.size = self.last.size or self.size
        self._sizes.clear()

    def see(self, detection: Detection, now: float) -> None:
        """Call after `missed` has counted the detection's own message."""
        detection = self._steadied(detection)
        is_where_last_seen = math.dist(self.last.pose.position, detection.pose.position) < self.gate
        in_a_row = self.missed == 1
        self.last = detection
        self.seen_at = now
        self.missed = 0
        self.confirmed = True
        if self.lost:
            self.jump()
            self.lost = not (in_a_row and is_where_last_seen)
        if not (in_a_row or is_where_last_seen):
            self.filter.doubtful = None  # two stray detections, apart in time and place, are no move
        self.filter.add(detection.pose, now, *detection.noise)
        if any(
            abs(new - old) > _NOISE_STEP * old for new, old in zip(detection.noise, self.noise, strict=True)
        ):
            self.noise = detection.noise
        if detection.size and not self.filter.doubtful:
            if self.filter.pose is detection.pose:
                self.jump()
            self._average_size(detection.size)

    @property
    def _size_tolerance(self) -> float:
        return max(_SIZE_DEVIATIONS * self.noise[0], _SIZE_STEP)

    def _steadied(self, detection: Detection) -> Detection:
        """A detector that guesses the orientation of its own box may also list the sides in any order."""
        size = detection.size
        symmetry = detection.symmetry or NO_SYMMETRY
        is_own_box = detection.symmetry is None
        if is_own_box and size and self.size:
            symmetry = turns_between_boxes(size, self.size, self._size_tolerance)
        pose = self._turns.steadied(detection.pose, self.filter.pose, symmetry, detection.noise)
        if pose is detection.pose:
            return detection
        if is_own_box and size:
            swap = np.abs(detection.pose.rotation.T @ pose.rotation).round()
            size = tuple((size @ swap).tolist())
        return replace(detection, pose=pose, size=size)

    def _average_size(self, size: Vector) -> None:
        self._sizes.append(size)
        mean = np.mean(self._sizes, axis=0)
        unsure = 3 * np.std(self._sizes, axis=0) / math.sqrt(len(self._sizes))
        if self.size is None or (np.abs(mean - self.size) > np.maximum(unsure, _SIZE_STEP)).any():
            self.size = tuple(mean.tolist())


@lru_cache(maxsize=1024)
def _own_turns(size: Vector, tolerance: float) -> Symmetry:
    return turns_between_boxes(size, size, tolerance)
