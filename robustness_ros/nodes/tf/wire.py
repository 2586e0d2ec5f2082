"""Reads a serialised TFMessage with no message objects, which take ten times as long to make."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import NamedTuple

from rclpy.serialization import deserialize_message
from tf2_msgs.msg import TFMessage

from robustness_ros.nodes.conversions.geometry import nanoseconds, xyz, xyzw

_LITTLE_ENDIAN_CDR = b"\x00\x01"
_HEADER = 4  # bytes before the payload, from whose start fields are aligned
_COUNT = struct.Struct("<I")
_START = struct.Struct("<iII")
_POSE = struct.Struct("<7d")


class Transform(NamedTuple):
    """A child frame's pose in its parent. The stamp is in nanoseconds, and the quaternion is x y z w."""

    parent: str
    child: str
    stamp: int
    position: tuple[float, ...]
    rotation: tuple[float, ...]


def transforms(data: bytes) -> list[Transform]:
    """A message's transforms, with no leading slashes in their names. Another encoding is left to ROS."""
    try:
        return [
            Transform(
                name_of(parent), name_of(child), stamp, (pose := _POSE.unpack_from(data, at))[:3], pose[3:]
            )
            for parent, child, stamp, at in _fields(data)
        ]
    except struct.error:
        return [
            Transform(
                item.header.frame_id.lstrip("/"),
                item.child_frame_id.lstrip("/"),
                nanoseconds(item.header.stamp),
                xyz(item.transform.translation),
                xyzw(item.transform.rotation),
            )
            for item in deserialize_message(data, TFMessage).transforms
        ]


def outline(data: bytes) -> tuple[tuple[bytes, ...], int]:
    """The names of a message's child frames, and its one stamp; 0 if it has several, or another encoding."""
    try:
        _, children, stamps, _ = zip(*_fields(data), strict=True)
    except (struct.error, ValueError):
        return (), 0
    return children, stamps[0] if len(set(stamps)) == 1 else 0


def _fields(data: bytes) -> Iterator[tuple[bytes, bytes, int, int]]:
    """Each transform's parent, child and stamp, and where its pose is."""
    if not data.startswith(_LITTLE_ENDIAN_CDR):
        raise struct.error("not little-endian CDR")
    at = _HEADER + _COUNT.size
    for _ in range(_COUNT.unpack_from(data, _HEADER)[0]):
        seconds, fraction, length = _START.unpack_from(data, at)
        at += _START.size + length
        parent = data[at - length : at]
        at += -at % 4
        (length,) = _COUNT.unpack_from(data, at)
        at += _COUNT.size + length
        child = data[at - length : at]
        at += (_HEADER - at) % 8
        yield parent, child, seconds * 10**9 + fraction, at
        at += _POSE.size


def name_of(text: bytes) -> str:
    """A frame's name, as it is on the wire."""
    return text.partition(b"\0")[0].lstrip(b"/").decode(errors="replace")
