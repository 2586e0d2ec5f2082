"""What `robot_description`, `joint_states` and TF say of the arm that carries the scene.

The link is the scene frame, or the one that static transforms join it to. Joints that a trajectory leaves out come from
`joint_states`, no older than `pose_timeout`. Gravity is along -z of `gravity_frame`, or with none, of the URDF's root.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from rclpy.node import Node
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from robustness_ros.errors import QueryError
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions.geometry import nanoseconds
from robustness_ros.nodes.runtime.jobs import Snapshot
from robustness_ros.nodes.runtime.polling import PolledSubscription
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.scene import Pose
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.tasks.arms.sources import unknown
from robustness_ros.tasks.arms.urdf import Robot, read_urdf

_KEPT = 2000  # joint states: two seconds of a fast arm's, among which a slow lift's must be


@dataclass(frozen=True)
class Carrier:
    """The arm, for a worker.

    Attributes:
        mount: the pose of the scene frame in `link`.
        gravity: m/s^2 in the root link, or None for along its -z.
        held: the positions of the joints that move the link and that a request leaves out.
    """

    description: str
    link: str
    mount: Pose
    gravity: Vector | None
    held: dict[str, float]


class _Arrival(NamedTuple):
    stamp: int  # nanoseconds of ROS time
    data: bytes


class RobotState:
    """Joint states come hundreds of times a second, so they are unpacked only for a request."""

    def __init__(self, node: Node, frames: Frames) -> None:
        self._clock = node.get_clock()
        self._frames = frames
        self._descriptions = PolledSubscription(node, String, "robot_description", 1, latched=True)
        self._states = PolledSubscription(node, JointState, "joint_states", _KEPT, best_effort=True)
        self._description: str | None = None
        self._arrivals: deque[_Arrival] = deque(maxlen=_KEPT)

    def listen(self) -> None:
        """Take in what has arrived. Call this regularly."""
        for message in self._descriptions.take():
            self._description = message.data
        if arrived := self._states.take(raw=True):
            now = self._clock.now().nanoseconds
            self._arrivals.extend(_Arrival(now, data) for data in arrived)

    def carrier(self, snapshot: Snapshot, named: Collection[str], timeout: float) -> Carrier:
        """For a request that names some joints. The others' states may be `timeout` seconds old."""
        self.listen()
        self._frames.listen()
        if self._description is None:
            raise Refusal(
                Status.STALE, "nothing has come on robot_description; is robot_state_publisher running?"
            )
        robot = _robot_of(self._description)
        for name in named:
            if name not in robot.moving_joints:
                raise QueryError(unknown("moving joint", name, robot.moving_joints))
        frame = snapshot.scene.frame
        link = self._link_under(frame, robot)
        drives = [robot.drive_of(joint.name).leader for joint in robot.joints_to(link) if joint.moves]
        if not drives:
            raise Refusal(
                Status.FAILED, f"no joint moves the scene frame {shown(frame)}; it must be on the arm"
            )
        held = self._positions({name for name in drives if name not in named}, timeout)
        return Carrier(
            self._description, link, self._frames.pose(link, frame), self._gravity(snapshot, robot), held
        )

    def _link_under(self, frame: str, robot: Robot) -> str:
        if frame in robot.links:
            return frame
        for link in robot.links:
            if self._frames.is_welded(link, frame):
                return link
        raise Refusal(
            Status.FAILED,
            f"the scene frame {shown(frame)} is no link of the robot, and no static transform joins it to one. "
            f"The links are: {', '.join(robot.links)}",
        )

    def _gravity(self, snapshot: Snapshot, robot: Robot) -> Vector | None:
        if not snapshot.gravity_frame:
            return None
        up = self._frames.pose(robot.root, snapshot.gravity_frame).rotation[:, 2]
        return tuple((-math.hypot(*snapshot.scene.gravity) * up).tolist())

    def _positions(self, names: set[str], timeout: float) -> dict[str, float]:
        """Each driver may publish its own joints. A state with no stamp is as old as its arrival."""
        now = self._clock.now().nanoseconds
        found: dict[str, float] = {}
        for arrival in reversed(self._arrivals):
            if len(found) == len(names):
                break
            state = deserialize_message(arrival.data, JointState)
            age = abs(now - (nanoseconds(state.header.stamp) or arrival.stamp)) / 1e9
            if age <= timeout and len(state.name) == len(state.position):
                for name, position in zip(state.name, state.position, strict=True):
                    if name in names:
                        found.setdefault(name, position)
        if missing := sorted(names - set(found)):
            raise Refusal(
                Status.STALE,
                f"the trajectory leaves out {', '.join(missing)}, for which joint_states has no position "
                f"within pose_timeout, {timeout:g} s",
            )
        return found


@lru_cache(maxsize=1)
def _robot_of(description: str) -> Robot:
    # Other text would be taken for the name of a file.
    if not description.lstrip("\ufeff \t\r\n").startswith("<"):
        raise Refusal(Status.FAILED, f"robot_description must be a URDF's text, not {shown(description)}")
    try:
        return read_urdf(description)
    except QueryError as error:
        raise Refusal(Status.FAILED, f"robot_description: {error}") from None
