"""Objects from detections: which detection is which object, and when one appears and leaves.

A detection with no id is the nearest object of its class within half its width. Else it is a held object of that
class; else one within 0.3 m that was in the last message, or within 0.6 m that has only dropped out of a few; else a
new object. A few is 3 to 8, by how often the detector drops objects.

An object appears at its second sighting, or after half a second with no further message. After a start, the status is
STALE for up to a second, until the first ones are confirmed. A hidden object leaves when another is seen in its place,
unless the two were ever seen there together. One that was released while hidden must be seen twice in one place.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from robustness_ros.errors import SceneError
from robustness_ros.nodes.tracker.pose_filter import PATIENCE
from robustness_ros.nodes.tracker.sources.track import Detection, Track
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import shown

MAX_TRACKS = 1000

_JUMP = 0.3  # metres that an object may move between two messages, and twice as far if it was left out of one
# An object that was seen only once was a false detection, once so many messages and seconds have passed.
_GHOST_MESSAGES = 3
_GHOST_TIME = 1.0
_WARM_UP = 0.25  # seconds of messages, in which an object that the first one left out shows up
# The messages in a row that may leave out an object which is in view: at least and at most.
_SHORTEST_GAP = 3
_LONGEST_GAP = 8
_RARE = 1e-3  # the chance of a longer gap, at the rate at which the detector has left objects out
_NEVER = 1e9  # the cost of a pairing that is ruled out

Reach = Callable[[str, Track, Detection], float]  # metres within which a detection may be of a named track


class Tracks:
    """An object is named by its id, or else by its class and a number. Times are in seconds.

    Attributes:
        by_name: every track.
        departures: by name, why each confirmed track has left. Whoever reads it empties it.
    """

    def __init__(self) -> None:
        self.by_name: dict[str, Track] = {}
        self.departures: dict[str, str] = {}
        self._number = 0
        self._messages = 0
        self._first_at = math.inf
        self._cut_at = -math.inf  # the number of the last message before time went back
        self._chances = 0  # for the detector to report an object that was in view
        self._dropouts = 0  # how many of those it missed

    def is_starting(self, now: float) -> bool:
        """Whether it is too soon to tell which of the first detections are real."""
        unproven = any(
            not track.confirmed and track.since == self._first_at for track in self.by_name.values()
        )
        return unproven or now - self._first_at < _WARM_UP

    def update(self, detections: Sequence[Detection], now: float, held: Collection[str] = ()) -> None:
        """Take in one message's detections, or raise SceneError and take in none."""
        ids = [detection.id for detection in detections if detection.id]
        if len(set(ids)) < len(ids):
            raise SceneError(f"the id {shown(max(ids, key=ids.count))} is on more than one detection")
        matched = {detection.id: detection for detection in detections if detection.id}
        new = self._match([detection for detection in detections if not detection.id], matched, held)
        if len(self.by_name.keys() | matched.keys()) + len(new) > MAX_TRACKS:
            raise SceneError(f"it would make more objects than the limit of {MAX_TRACKS:,}")
        for detection in new:
            matched[self._new_name(detection.class_id or "object", matched)] = detection
        self._messages += 1
        self._first_at = min(self._first_at, now)
        for track in self.by_name.values():
            track.missed += 1
        for name, detection in matched.items():
            if known := self.by_name.get(name):
                self._note_gap(known.missed - 1)
                known.see(detection, now)
            else:
                self.by_name[name] = Track(detection, now)
        self._note_companions(list(matched))
        for name, track in list(self.by_name.items()):
            if name in held:
                continue
            if self._is_ghost(track, now):
                del self.by_name[name]
            elif successor := self._successor(track):
                self._depart(name, f"removed, as {shown(successor)} is seen in its place")

    def note_cut(self) -> None:
        """Time has gone back, as in a bag that loops, so the next messages may have any object anywhere."""
        self._cut_at = self._messages

    def age(self, now: float, forget_after: float, held: Collection[str] = ()) -> None:
        """Let time pass. An object that has been hidden for `forget_after` seconds leaves; 0: none does."""
        for name, track in list(self.by_name.items()):
            unseen_for = now - track.seen_at
            # What waits for the next message to confirm it counts if none comes.
            if not track.missed and unseen_for > PATIENCE:
                track.confirmed = True
                track.lost = False
                if track.filter.doubtful:
                    track.jump()
            if track.missed and 0 < forget_after < unseen_for and name not in held:
                self._depart(name, "forgotten after forget_timeout")

    def forget(self, names: Collection[str]) -> None:
        self.by_name = {name: track for name, track in self.by_name.items() if name not in names}

    def release(self, name: str, now: float, timeout: float, pose: Pose | None = None) -> None:
        """A gripper has let go: at `pose`, or else where the object was seen in the last `timeout` seconds."""
        track = self.by_name[name]
        track.since = now
        track.lost = pose is None and track.missed > 0 and now - track.seen_at > timeout
        track.jump()
        if pose is not None:
            track.filter.restart(pose)
            track.seen_at = now

    def restore(
        self, name: str, detection: Detection, lost: bool, others: Collection[str], now: float
    ) -> None:
        """An object that was saved together with some others. It is hidden until it is seen."""
        track = self.by_name[name] = Track(detection, now, confirmed=True)
        track.missed = _LONGEST_GAP + 1
        track.lost = lost
        track.companions = set(others)

    @property
    def _usual_gap(self) -> int:
        """The most messages in a row that leave out an object which is in view."""
        rate = self._dropouts / max(self._chances, 1)
        gap = math.floor(math.log(_RARE) / math.log(rate)) if rate else 0
        return min(max(gap, _SHORTEST_GAP), _LONGEST_GAP)

    def _note_gap(self, gap: int) -> None:
        if gap <= _LONGEST_GAP:
            self._dropouts += gap
            self._chances += gap + 1

    def _note_companions(self, seen: list[str]) -> None:
        tracks = [self.by_name[name] for name in seen]
        places = np.array([track.last.pose.position for track in tracks]).reshape(-1, 3)
        # Twice the gate is the most at which two objects can share a place.
        for i, j in np.argwhere(cdist(places, places) < [2 * track.gate for track in tracks]).tolist():
            tracks[i].companions.add(seen[j])

    def _new_name(self, stem: str, taken: Collection[str]) -> str:
        while True:
            self._number += 1
            if (name := f"{stem}_{self._number}") not in self.by_name and name not in taken:
                return name

    def _match(
        self, detections: list[Detection], matched: dict[str, Detection], held: Collection[str]
    ) -> list[Detection]:
        """Add to `matched` the detections that are of known objects of their class, and return the others."""
        usual_gap = self._usual_gap
        after_a_cut = self._messages - self._cut_at <= usual_gap

        def in_place(_: str, track: Track, __: Detection) -> float:
            return track.gate

        def anywhere(name: str, track: Track, _: Detection) -> float:
            return math.inf if name in held or track.lost or after_a_cut else 0.0

        def moved(_: str, track: Track, detection: Detection) -> float:
            if not track.missed:
                return _JUMP
            is_in_view = track.confirmed and track.missed <= usual_gap and not track.may_carry(detection)
            return 2 * _JUMP if is_in_view else 0.0

        for reach in (in_place, anywhere, moved):
            detections = self._assign(detections, matched, reach)
        return detections

    def _assign(
        self, detections: list[Detection], matched: dict[str, Detection], reach: Reach
    ) -> list[Detection]:
        """As `_match`, by one rule. The pairs are those with the least sum of distances."""
        free = {
            name: track for name, track in self.by_name.items() if name not in matched and not track.last.id
        }
        if not free or not detections:
            return detections
        distances = cdist([track.position for track in free.values()], [d.pose.position for d in detections])
        reaches = [
            [reach(name, track, d) if track.last.class_id == d.class_id else 0.0 for d in detections]
            for name, track in free.items()
        ]
        allowed = distances < reaches
        pairs = zip(*linear_sum_assignment(np.where(allowed, distances, _NEVER)), strict=True)
        names = list(free)
        taken = {column: names[row] for row, column in pairs if allowed[row, column]}
        matched.update({name: detections[column] for column, name in taken.items()})
        return [detection for column, detection in enumerate(detections) if column not in taken]

    @staticmethod
    def _is_ghost(track: Track, now: float) -> bool:
        return not track.confirmed and track.missed >= _GHOST_MESSAGES and now - track.seen_at > _GHOST_TIME

    def _successor(self, track: Track) -> str:
        """Another object that is seen in its place: a newer one, or one that was there when it was mislabelled."""
        for name, other in self.by_name.items() if track.missed else ():
            is_stranger = name not in track.companions and track.missed >= _GHOST_MESSAGES
            is_seen = other.confirmed and not other.missed
            if is_seen and (other.since > track.seen_at or is_stranger) and other.shares_place_with(track):
                return name
        return ""

    def _depart(self, name: str, reason: str) -> None:
        if self.by_name.pop(name).confirmed:
            self.departures[name] = reason
