"""Reads TF, odometry and joint states from a bag, through `rosbags` and without ROS."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from robustness_ros.errors import QueryError

SUFFIXES = (".db3", ".mcap", ".bag", ".zstd")

_TF = "tf2_msgs/msg/TFMessage"
_ODOMETRY = "nav_msgs/msg/Odometry"
_JOINT_STATE = "sensor_msgs/msg/JointState"
# Nanoseconds by which a message may be overtaken. A longer step back is a clock that started again.
_LATEST = 10**9


@dataclass
class Series:
    """Rows of numbers with their stamps in nanoseconds, as they arrived."""

    stamps: list[int] = field(default_factory=list)
    rows: list[tuple[float, ...]] = field(default_factory=list)

    def add(self, header: Any, *row: float) -> None:
        self.stamps.append(header.stamp.sec * 10**9 + header.stamp.nanosec)
        self.rows.append(row)

    def in_order(self, name: str, origin: int) -> tuple[np.ndarray, np.ndarray]:
        """(N,) rising seconds from a stamp, and their rows. Of two with one stamp the first counts, as in tf2."""
        stamps = np.array(self.stamps) - origin
        rows = np.array(self.rows)
        if len(back := np.flatnonzero(np.diff(stamps) < -_LATEST)):
            before, after = stamps[back[0] : back[0] + 2] / 1e9
            raise QueryError(
                f"times must rise, but the stamps of {name} go from {before:.3f} s back to {after:.3f} s"
            )
        if len(bad := np.flatnonzero(~np.isfinite(rows).all(axis=1))):
            raise QueryError(f"{name} is not a finite number at {stamps[bad[0]] / 1e9:.3f} s")
        stamps, firsts = np.unique(stamps, return_index=True)
        if len(stamps) == 1 and np.ptp(rows, axis=0).any():
            raise QueryError(f"{name} moves, but all its messages have the same stamp")
        return stamps / 1e9, rows[firsts]


class Link(NamedTuple):
    """What a topic says of one frame in another."""

    topic: str
    parent: str
    child: str

    @property
    def is_static(self) -> bool:
        return self.topic.endswith("tf_static")

    def __str__(self) -> str:
        return f"{self.child} in {self.parent} on {self.topic}"


@dataclass
class Bag:
    """A pose is x y z and a quaternion x y z w. `joints` are by topic and by name."""

    topics: list[str]
    transforms: dict[Link, Series] = field(default_factory=lambda: defaultdict(Series))
    odometry: dict[Link, Series] = field(default_factory=lambda: defaultdict(Series))
    joints: dict[str, dict[str, Series]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(Series))
    )

    def first_stamp(self) -> int:
        """Nanoseconds, of all that moves."""
        poses = [series for link, series in (self.transforms | self.odometry).items() if not link.is_static]
        joints = [series for by_name in self.joints.values() for series in by_name.values()]
        return min((series.stamps[0] for series in poses + joints), default=0)

    def take(self, topic: str, kind: str, message: Any) -> None:
        if kind == _TF:
            for stamped in message.transforms:
                pose = _pose(stamped.transform.translation, stamped.transform.rotation)
                self.transforms[_link(topic, stamped)].add(stamped.header, *pose)
        elif kind == _ODOMETRY:
            pose = _pose(message.pose.pose.position, message.pose.pose.orientation)
            self.odometry[_link(topic, message)].add(message.header, *pose)
        elif len(message.position) == len(message.name):  # a wheel's driver may send velocities alone
            for name, position in zip(message.name, message.position.tolist(), strict=True):
                self.joints[topic][name].add(message.header, position)


def is_bag(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in SUFFIXES or path.name == "metadata.yaml"


def read_bag(path: Path) -> Bag:
    """From a rosbag2's folder, one of its files, or a ROS 1 bag."""
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise QueryError(
            "Reading a bag needs rosbags: run `pip install rosbags`, or install this package with the extra `bags`."
        ) from None
    path = path.parent if path.name == "metadata.yaml" or path.suffix == ".zstd" else path
    if not path.exists():
        raise QueryError(f"{path}: no such file")
    if path.is_dir() and not (path / "metadata.yaml").exists():
        raise QueryError(f"{path} has no metadata.yaml; give a bag's folder, or its .mcap or .db3 file")
    try:
        # Humble's bags do not define their types. These three are the same in every distribution.
        with AnyReader([path], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
            return _read_messages(reader)
    except Exception as error:  # each storage and each decompressor has errors of its own
        raise QueryError(f"{path} cannot be read as a bag: {error or type(error).__name__}") from None


def _read_messages(reader: Any) -> Bag:
    bag = Bag(sorted({connection.topic for connection in reader.connections}))
    wanted = [
        connection
        for connection in reader.connections
        if connection.msgtype in (_TF, _ODOMETRY, _JOINT_STATE)
    ]
    for connection, _, data in reader.messages(wanted) if wanted else ():
        bag.take(connection.topic, connection.msgtype, reader.deserialize(data, connection.msgtype))
    return bag


def _link(topic: str, message: Any) -> Link:
    return Link(topic, message.header.frame_id.lstrip("/"), message.child_frame_id.lstrip("/"))


def _pose(position: Any, turn: Any) -> tuple[float, ...]:
    return position.x, position.y, position.z, turn.x, turn.y, turn.z, turn.w
