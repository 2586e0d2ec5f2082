"""Two stores of transforms behind one narrow interface: tf2's, and a small one for where tf2 is missing."""

from __future__ import annotations

import bisect
from dataclasses import dataclass, field
from functools import reduce
from operator import itemgetter, matmul
from typing import Protocol

import numpy as np
from geometry_msgs.msg import TransformStamped
from rclpy.time import Time

from robustness_ros.nodes.conversions.geometry import nanoseconds, xyz, xyzw
from robustness_ros.nodes.tf.backlog import HISTORY
from robustness_ros.nodes.tf.wire import Transform
from robustness_ros.scene import Pose

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

_stamp = itemgetter(0)


class FrameBuffer(Protocol):
    """Stamps are nanoseconds."""

    def add(self, transform: Transform, static: bool) -> None: ...

    def lookup(self, target: str, source: str, stamp: int) -> tuple[Pose, int]:
        """The pose of `source` in `target`, and its stamp, or LookupError.

        Stamp 0 asks for the latest time that every link has reached. A static chain's stamp is 0.
        """


def new_buffer() -> FrameBuffer:
    """tf2's wherever it is installed."""
    return SmallBuffer() if tf2_ros is None else Tf2Buffer()


class Tf2Buffer:
    def __init__(self) -> None:
        self._buffer = tf2_ros.Buffer()
        self._newest: dict[str, int] = {}
        self._message = TransformStamped()  # filled anew for each transform, which tf2 copies

    def add(self, transform: Transform, static: bool) -> None:
        child = transform.child
        stamp = 0 if static else transform.stamp
        self._newest[child] = 0 if static else max(stamp, self._newest.get(child, 0))
        if stamp < self._newest[child] - HISTORY:
            return  # tf2 would drop it too, but with a TF_OLD_DATA warning each time
        message = self._message
        header = message.header
        place = message.transform.translation
        turn = message.transform.rotation
        header.frame_id = transform.parent
        message.child_frame_id = child
        header.stamp.sec, header.stamp.nanosec = divmod(stamp, 10**9)
        place.x, place.y, place.z = transform.position
        turn.x, turn.y, turn.z, turn.w = transform.rotation
        store = self._buffer.set_transform_static if static else self._buffer.set_transform
        store(message, "tf")

    def lookup(self, target: str, source: str, stamp: int) -> tuple[Pose, int]:
        try:
            found = self._buffer.lookup_transform_core(target, source, Time(nanoseconds=stamp))
        except tf2_ros.TransformException as error:
            raise LookupError(str(error)) from None
        pose = Pose(xyz(found.transform.translation), xyzw(found.transform.rotation))
        return pose, nanoseconds(found.header.stamp)


@dataclass
class _Link:
    """A frame's poses in its parent: (stamp, position, quaternion), oldest first."""

    parent: str
    static: bool
    samples: list[tuple[int, tuple, tuple]] = field(default_factory=list)

    def at(self, stamp: int) -> Pose:
        if self.static or stamp == self.samples[-1][0]:
            return Pose(*self.samples[-1][1:])
        if not self.samples[0][0] <= stamp <= self.samples[-1][0]:
            raise LookupError("no transform at that time")
        index = bisect.bisect_left(self.samples, stamp, key=_stamp)
        end, position, rotation = self.samples[index]
        if end == stamp:
            return Pose(position, rotation)
        start, old_position, old_rotation = self.samples[index - 1]
        return _between(
            Pose(old_position, old_rotation), Pose(position, rotation), (stamp - start) / (end - start)
        )


class SmallBuffer:
    """Looks links up at one common time, as tf2 does. Mixing times would shake a load that only rides along."""

    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}

    def add(self, transform: Transform, static: bool) -> None:
        child = transform.child
        parent = transform.parent
        sample = transform[2:]
        link = self._links.get(child)
        if (
            link
            and not static
            and link.parent != parent
            and not link.static
            and sample[0] < link.samples[-1][0]
        ):
            return  # from before the frame changed its parent
        if link is None or static or (link.parent, link.static) != (parent, static):
            link = self._links[child] = _Link(parent, static)
        index = bisect.bisect_left(link.samples, sample[0], key=_stamp)
        repeated = index < len(link.samples) and link.samples[index][0] == sample[0]
        link.samples[index : index + repeated] = [sample]
        del link.samples[: bisect.bisect_left(link.samples, link.samples[-1][0] - HISTORY, key=_stamp)]

    def lookup(self, target: str, source: str, stamp: int) -> tuple[Pose, int]:
        above_target = self._ancestry(target)
        above_source = self._ancestry(source)
        if above_source[1:] == above_target:
            link = self._links[source]
            stamp = stamp or (0 if link.static else link.samples[-1][0])
            return link.at(stamp), stamp
        if above_target[-1] != above_source[-1]:
            raise LookupError("the frames are not connected")
        down, up = (
            [self._links[frame] for frame in reversed(own) if frame not in other]
            for own, other in ((above_source, above_target), (above_target, above_source))
        )
        stamp = stamp or min((link.samples[-1][0] for link in down + up if not link.static), default=0)
        poses = [link.at(stamp).inverse() for link in reversed(up)] + [link.at(stamp) for link in down]
        return reduce(matmul, poses or [Pose()]), stamp

    def _ancestry(self, frame: str) -> list[str]:
        frames = [frame]
        while link := self._links.get(frames[-1]):
            if link.parent in frames:
                raise LookupError("the frames form a loop")
            frames.append(link.parent)
        return frames


def _between(start: Pose, end: Pose, fraction: float) -> Pose:
    """Linear in position, and at a steady rate along the shorter arc in rotation."""
    cosine = np.dot(start.orientation, end.orientation)
    turns = np.arccos(min(abs(cosine), 1.0)) / np.pi
    first, second = (part * np.sinc(part * turns) for part in (1 - fraction, fraction))
    rotation = first * np.array(start.orientation) + np.copysign(second, cosine) * np.array(end.orientation)
    return Pose((1 - fraction) * np.array(start.position) + fraction * np.array(end.position), rotation)
