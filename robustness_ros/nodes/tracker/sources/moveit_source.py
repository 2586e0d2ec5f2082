"""Follows MoveIt's monitored planning scene."""

from __future__ import annotations

import math
import time
from collections.abc import Collection
from typing import Any

from rclpy.qos import QoSProfile
from rclpy.task import Future

from robustness_ros.errors import RobustnessError
from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.base import BaseNode
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tf.jitter import has_moved
from robustness_ros.nodes.tracker.sources.planning_world import PlanningWorld
from robustness_ros.nodes.tracker.sources.report import Report, Reported
from robustness_ros.nodes.tracker.sources.topic_source import TopicSource, optional_module
from robustness_ros.scene import Pose

_QOS = QoSProfile(depth=100)  # as MoveIt's publisher
_MOST_BYTES = 64 * 2**20
_WATCH_PERIOD = 0.2  # seconds between looks at who publishes
_RETRY_DELAY = 3.0  # seconds after which a request that has no answer is sent again
_LEAST_DELAY = 1.0  # seconds between requests, however many messages are bad
_UNREADABLE_DELAY = 30.0  # seconds before a scene that was refused is asked for again, unless it changes
# The whole scene is fetched every so many seconds, in case a diff was lost. One with more triangles is not:
# unpacking it would hold up the limits.
_REFRESH_PERIOD, _MOST_REFRESHED_TRIANGLES = 5.0, 20_000


class MoveItSource(TopicSource):
    """The topic is not latched and carries diffs, so the whole scene comes from `get_planning_scene` beside it.

    That is asked whenever a new publisher appears, which covers a late start and a restart on either side.
    """

    def __init__(self, node: BaseNode[TrackerSettings], frames: Frames, topic: str) -> None:
        messages, services = (
            optional_module(f"moveit_msgs.{k}", "planning_scene_topic") for k in ("msg", "srv")
        )
        super().__init__(node, frames, messages.PlanningScene, topic, _QOS, _MOST_BYTES)
        self._service = self.topic.rpartition("/")[0] + "/get_planning_scene"
        self._client = node.create_client(services.GetPlanningScene, self._service)
        self._world = PlanningWorld()
        self._whole = False  # whether the world is all there
        self._unreadable = ""  # why the whole scene is not
        self._publishers: set[bytes] = set()
        self._pending: Future | None = None
        self._since_asking: list[Any] = []
        self._watched_at = self._asked_at = self._ask_at = -math.inf
        self._reported: tuple[tuple[PlanningWorld, str], Pose, tuple[Reported, ...]] | None = None

    @property
    def frame(self) -> str:
        """The planning frame, or nothing if it is not known yet."""
        return self._world.frame

    def report(self, frame: str | None, held: Collection[str]) -> Report:
        if time.monotonic() - self._watched_at > _WATCH_PERIOD:
            self._watch()
        self._ask()
        if not self._publishers:
            raise Refusal(Status.STALE if self.frame else Status.NO_SCENE, f"nothing publishes {self.topic}")
        if self._unreadable:
            raise Refusal(Status.FAILED, f"the planning scene cannot be read: {self._unreadable}")
        if not self._whole:
            raise Refusal(Status.STALE, f"waiting for a whole planning scene from {self._service}")
        pose = self._frames.pose(frame, self.frame) if frame and self.frame else Pose()
        thresholds = self._node.settings.position_threshold, self._node.settings.angle_threshold
        last, made_from = self._reported, (self._world, frame or self.frame)
        if last is None or last[0] != made_from or has_moved(last[1], pose, *thresholds):
            last = self._reported = made_from, pose, self._world.reported(made_from[1], pose)
        return Report(last[2], warning=self.warning)

    def close(self) -> None:
        super().close()
        self._node.destroy_client(self._client)

    def _watch(self) -> None:
        self._watched_at = time.monotonic()
        publishers = {
            bytes(info.endpoint_gid) for info in self._node.get_publishers_info_by_topic(self.topic)
        }
        if publishers - self._publishers or not publishers:
            self._whole, self._unreadable, self._ask_at = False, "", -math.inf
        self._publishers = publishers

    def _ask(self) -> None:
        now = time.monotonic()
        if now >= self._ask_at and self._publishers and self._client.service_is_ready():
            if self._pending is not None:
                self._client.remove_pending_request(self._pending)
            self._asked_at, self._ask_at, self._since_asking = now, now + _RETRY_DELAY, []
            request = self._client.srv_type.Request()
            parts = request.components
            parts.components = parts.WORLD_OBJECT_GEOMETRY | parts.ROBOT_STATE_ATTACHED_OBJECTS
            if not self.frame:  # these name the planning frame, but make MoveIt look up every TF frame
                parts.components |= parts.TRANSFORMS
            self._pending = self._client.call_async(request)
            self._pending.add_done_callback(self._answered)

    def _answered(self, future: Future) -> None:
        answer = future.result()
        if answer is None or future is not self._pending:
            return
        later, self._pending, self._since_asking = self._since_asking, None, []
        try:
            world = PlanningWorld(self.frame).after(answer.scene, self._frames.pose)
        except RobustnessError as error:
            self._unreadable = str(error)
            changed = any(_has_objects(message) for message in later)
            self._ask_at = time.monotonic() + (_LEAST_DELAY if changed else _UNREADABLE_DELAY)
            return
        is_small = world.triangles <= _MOST_REFRESHED_TRIANGLES
        self._ask_at = time.monotonic() + _REFRESH_PERIOD if is_small else math.inf
        # These may be newer than the answer. Any that is older is put right by a diff that is yet to come.
        for message in later:
            try:
                world = world.after(message, self._frames.pose)
            except RobustnessError:
                self._ask_soon()
        self._adopt(world, whole=True)

    def _accept(self, message: Any) -> None:
        if not message.is_diff:
            self._watch()  # now, or a new publisher would be noticed after its first scene, and void it
        if self._pending is not None:
            self._since_asking = [*self._since_asking[-_QOS.depth :], message]
        if self._unreadable and _has_objects(message):
            self._ask_soon()
        if self._whole or not message.is_diff:
            self._adopt(self._world.after(message, self._frames.pose), whole=not message.is_diff)

    def _adopt(self, world: PlanningWorld, whole: bool) -> None:
        if world != self._world:
            self._world = world
        if whole:
            self._whole, self._unreadable = True, ""

    def _refused(self, error: Exception) -> None:
        """MoveIt may have taken what was refused here, so ask what it has now."""
        super()._refused(error)
        self._ask_soon()

    def _ask_soon(self) -> None:
        self._ask_at = min(self._ask_at, self._asked_at + _LEAST_DELAY)


def _has_objects(message: Any) -> bool:
    return bool(message.world.collision_objects or message.robot_state.attached_collision_objects)
