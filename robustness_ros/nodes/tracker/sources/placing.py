"""One statement by MoveIt of where an object is, and where the base was when MoveIt made it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.jitter import has_moved
from robustness_ros.scene import Pose

# Nanoseconds by which a diff may follow its change: MoveIt sends as few as two a second.
LONGEST_LAG = 600_000_000
_STEP = 10_000_000  # nanoseconds between the moments that are tried: a centimetre at 1 m/s
_SAME_PLACE = 0.02  # metres within which two accounts of an object's pose agree
_STANDING = 0.002  # metres, and radians, within which a base has not moved
_ROUNDING = 1e-6  # metres, and radians, by which a pose may change on its way through MoveIt
_PROBES = 0.1 * np.eye(3)  # metres: points of an object by which two poses of it are compared

# A frame and a stamp -> the frame's pose in the scene frame then.
Locate = Callable[[str, int], Pose]


@dataclass
class Placing:
    """It lasts until MoveIt moves, attaches, detaches or removes the object.

    Attributes:
        link: what the object is attached to, or nothing.
        landmark: the pose of the object's first shape, in that link or else in the planning frame.
        stamp: when it was heard of, in nanoseconds of the node's clock.
        witnessed: whether it came as a change. If not, it may be from any time before.
        before: the one that it replaced. It is kept until TF has reached `stamp`.
        parent: where the link or the planning frame was in the scene frame. None until that is looked up.
        carrier: the TF frame that the object rides with, or nothing.
        in_carrier: `parent` in that frame.
        is_final: whether TF had reached `stamp` when `parent` was looked up.
    """

    link: str
    landmark: Pose
    stamp: int = 0
    witnessed: bool = False
    before: Placing | None = None
    parent: Pose | None = None
    carrier: str = ""
    in_carrier: Pose | None = None
    is_final: bool = False

    def says(self, link: str, landmark: Pose) -> bool:
        """Whether another statement only repeats this one."""
        return link == self.link and not has_moved(self.landmark, landmark, _ROUNDING, _ROUNDING)

    def saved(self) -> dict[str, Any]:
        """As JSON values."""
        poses = {key: getattr(self, key) for key in ("landmark", "parent", "in_carrier")}
        return {
            "link": self.link,
            "witnessed": self.witnessed and self.parent is not None,
            "carrier": self.carrier,
            "poses": {key: [pose.position, pose.orientation] for key, pose in poses.items() if pose},
        }

    @classmethod
    def resumed(cls, saved: dict[str, Any]) -> Placing:
        poses: dict[str, Any] = {key: Pose(*values) for key, values in saved["poses"].items()}
        return cls(
            saved["link"],
            witnessed=saved["witnessed"],
            carrier=saved["carrier"],
            is_final="parent" in poses,
            **poses,
        )


class Moments:
    """The moments at which MoveIt may have made a change that was heard of at `stamp`, newest first."""

    def __init__(self, locate: Locate, frame: str, stamp: int) -> None:
        self._locate = locate
        self._frame = frame
        self._stamp = stamp

    @cached_property
    def frame_poses(self) -> dict[int, Pose]:
        """By stamp, the planning frame in the scene frame. One is enough if the base stood. None if TF has none."""
        poses: dict[int, Pose] = {}
        for stamp in range(self._stamp, max(self._stamp - LONGEST_LAG, 0), -_STEP):
            try:
                poses[stamp] = self._locate(self._frame, stamp)
            except QueryError:
                break
        if all(is_standing(poses[self._stamp], pose) for pose in poses.values()):
            return dict(list(poses.items())[:1])
        return poses

    def agreeing(self, placing: Placing, expected: Callable[[int], Pose]) -> int | None:
        """The moment at which a placing puts its object where it was expected in the scene frame, if any does."""
        try:
            misses = {
                stamp: _distance(self.place(placing, stamp), expected(stamp)) for stamp in self.frame_poses
            }
        except (Refusal, QueryError):  # TF does not have the link
            return None
        best = min(misses, key=misses.__getitem__, default=None)
        return best if best is not None and misses[best] < _SAME_PLACE else None

    def place(self, placing: Placing, stamp: int) -> Pose:
        """Where MoveIt had a placing's object in the scene frame, at one of the moments."""
        parent = self._locate(placing.link, stamp) if placing.link else self.frame_poses[stamp]
        return parent @ placing.landmark


def is_standing(old: Pose, new: Pose) -> bool:
    return not has_moved(old, new, _STANDING, _STANDING)


def _distance(first: Pose, second: Pose) -> float:
    """Metres between two poses of an object, turning included."""
    return float(np.linalg.norm(first.apply(_PROBES) - second.apply(_PROBES), axis=1).max())
