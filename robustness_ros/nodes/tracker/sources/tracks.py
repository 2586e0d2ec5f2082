"""Objects from detections: which detection is which object, and when one appears and leaves."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from robustness_ros.errors import SceneError
from robustness_ros.nodes.tracker.pose_filter import PATIENCE, PoseFilter
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import Vector, shown

MAX_TRACKS = 1000
_GATE = 6.0  # standard deviations within which a detection may be of an object that has not moved
_JUMP = 0.3  # metres that an object may move between two messages
# An object that was seen only once was a false detection, once so many messages and seconds have passed.
_GHOST_MESSAGES, _GHOST_TIME = 3, 1.0
_SIZE_FRAMES = 30  # whose boxes are averaged
_SIZE_STEP = 0.001  # metres by which that average must change to count
_NOISE_STEP = 0.25  # the share by which the noise must change to count
_NEVER = 1e9  # the cost of a pairing that is ruled out


@dataclass(frozen=True)
class Detection:
    """One detection in the scene frame.

    Attributes:
        id: may be empty.
        size: of its box, metres. None if it has none.
        noise: one standard deviation an axis, metres and radians.
    """

    id: str
    class_id: str
    pose: Pose
    size: Vector | None
    noise: tuple[float, float]


class Track:
    """One object. Times are in seconds.

    Attributes:
        size, noise: they change only when the detections' have changed by more than jitter.
        confirmed: whether it is part of the scene yet.
        missed: how many messages have come since the last that had it.
        since: when it appeared or was last let go.
        lost: it was let go while hidden, and has not been seen twice in one place since.
        companions: the objects that were seen together with it in its very place, as a ball in a bowl is.
    """

    def __init__(self, detection: Detection, now: float, confirmed: bool) -> None:
        self.last, self.size, self.noise = detection, detection.size, detection.noise
        self.filter = PoseFilter(detection.pose, now)
        self.confirmed, self.missed, self.since, self.seen_at, self.lost = confirmed, 0, now, now, False
        self.companions: set[str] = set()
        self._sizes = deque([detection.size] if detection.size else [], maxlen=_SIZE_FRAMES)

    @property
    def gate(self) -> float:
        """Metres within which no second object like it has room."""
        return max(min(self.size or (0.0,)) / 2, _GATE * self.noise[0], _SIZE_STEP)

    def shares_place_with(self, other: Track) -> bool:
        return math.dist(self.filter.pose.position, other.filter.pose.position) < min(self.gate, other.gate)

    def jump(self) -> None:
        """Take the last detection as it is. The axes of its box may have changed places."""
        self.filter.restart(self.last.pose)
        self.size = self.last.size or self.size
        self._sizes.clear()

    def see(self, detection: Detection, now: float) -> None:
        again = self.missed == 1 and math.dist(self.last.pose.position, detection.pose.position) < self.gate
        self.last, self.seen_at, self.missed, self.confirmed = detection, now, 0, True
        if self.lost:
            self.jump()
            self.lost = not again
        self.filter.add(detection.pose, now, *detection.noise)
        if any(
            abs(new - old) > _NOISE_STEP * old for new, old in zip(detection.noise, self.noise, strict=True)
        ):
            self.noise = detection.noise
        if detection.size and not self.filter.doubtful:
            if self.filter.pose is detection.pose:
                self.jump()
            self._sizes.append(detection.size)
            mean = np.mean(self._sizes, axis=0)
            unsure = 3 * np.std(self._sizes, axis=0) / math.sqrt(len(self._sizes))
            if self.size is None or (np.abs(mean - self.size) > np.maximum(unsure, _SIZE_STEP)).any():
                self.size = tuple(mean.tolist())


class Tracks:
    """`by_name` holds every track. An object is named by its id, or else by its class and a number."""

    def __init__(self) -> None:
        self.by_name: dict[str, Track] = {}
        self._number, self._started = 0, False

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
        for track in self.by_name.values():
            track.missed += 1
        for name, detection in matched.items():
            if name in self.by_name:
                self.by_name[name].see(detection, now)
            else:
                self.by_name[name] = Track(detection, now, confirmed=not self._started)
        self._started = True
        self._note_companions(list(matched))
        self._drop(
            lambda name, track: name not in held and (self._is_ghost(track, now) or self._is_replaced(track))
        )

    def _note_companions(self, seen: list[str]) -> None:
        tracks = [self.by_name[name] for name in seen]
        places = np.array([track.last.pose.position for track in tracks]).reshape(-1, 3)
        for i, j in np.argwhere(cdist(places, places) < [track.gate for track in tracks]).tolist():
            tracks[i].companions.add(seen[j])

    def age(self, now: float, forget_after: float, held: Collection[str] = ()) -> None:
        """Let time pass. An object that has been hidden for `forget_after` seconds leaves; 0: none does."""
        for track in self.by_name.values():
            # What waits for the next message to confirm it counts if none comes.
            if not track.missed and now - track.seen_at > PATIENCE:
                track.confirmed, track.lost = True, False
                if track.filter.doubtful:
                    track.jump()
        if forget_after:
            self._drop(
                lambda name, track: (
                    name not in held and track.missed > 0 and now - track.seen_at > forget_after
                )
            )

    def forget(self, names: Collection[str]) -> None:
        self._drop(lambda name, _: name in names)

    def release(self, name: str, now: float, timeout: float, pose: Pose | None = None) -> None:
        """A gripper has let go: at `pose`, or else where the object was seen in the last `timeout` seconds."""
        track = self.by_name[name]
        track.since, track.lost = now, pose is None and track.missed > 0 and now - track.seen_at > timeout
        track.jump()
        if pose is not None:
            track.filter.restart(pose)
            track.seen_at = now

    def _new_name(self, stem: str, taken: Collection[str]) -> str:
        while True:
            self._number += 1
            if (name := f"{stem}_{self._number}") not in self.by_name and name not in taken:
                return name

    def _match(
        self, detections: list[Detection], matched: dict[str, Detection], held: Collection[str]
    ) -> list[Detection]:
        """Add to `matched` the detections that are of known objects of their class, and return the others."""
        gates: list[Callable[[str, Track], float]] = [
            lambda name, track: track.gate,
            lambda name, track: math.inf if name in held or track.lost else 0.0,
            lambda name, track: _JUMP * (not track.missed),
        ]
        for gate in gates:
            free = {
                name: track
                for name, track in self.by_name.items()
                if name not in matched and not track.last.id
            }
            if not free or not detections:
                break
            places = [track.filter.pose.position for track in free.values()]
            distances = cdist(places, [detection.pose.position for detection in detections])
            alike = [[track.last.class_id == d.class_id for d in detections] for track in free.values()]
            allowed = (distances < np.array([[gate(*entry)] for entry in free.items()])) & alike
            pairs = zip(*linear_sum_assignment(np.where(allowed, distances, _NEVER)), strict=True)
            names = list(free)
            taken = {column: names[row] for row, column in pairs if allowed[row, column]}
            matched.update({name: detections[column] for column, name in taken.items()})
            detections = [detection for column, detection in enumerate(detections) if column not in taken]
        return detections

    @staticmethod
    def _is_ghost(track: Track, now: float) -> bool:
        return not track.confirmed and track.missed >= _GHOST_MESSAGES and now - track.seen_at > _GHOST_TIME

    def _is_replaced(self, track: Track) -> bool:
        """Whether another object is seen in its place: a newer one, or one that was there when it was mislabelled."""
        return track.missed > 0 and any(
            other.confirmed
            and not other.missed
            and (
                other.since > track.seen_at
                or (name not in track.companions and track.missed >= _GHOST_MESSAGES)
            )
            and other.shares_place_with(track)
            for name, other in self.by_name.items()
        )

    def _drop(self, leaves: Callable[[str, Track], bool]) -> None:
        self.by_name = {name: track for name, track in self.by_name.items() if not leaves(name, track)}
