"""Follows MoveIt's monitored planning scene.

It calls `get_planning_scene`, in the topic's namespace, when a publisher appears, after a bad message, and every 5 s
if the scene has at most 20,000 triangles. After a diff that cannot be followed, the status is STALE until MoveIt has
sent its whole scene, and FAILED if that cannot be read. A collision object's missing size is taken to be 2 m, to
judge whether that object may matter.

Full scenes and diffs are followed as MoveIt does, and planes are fixed. DDS may take some 20 s to notice a publisher
that was killed. A collision object that cannot be read, such as a box of no thickness, is left out and named in the
status message. If it could be a load or a support, or could bear a load, the status is FAILED. A planning scene may
have 64 MiB, 10,000 objects and 500,000 triangles.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from rclpy.qos import QoSProfile
from rclpy.task import Future

from robustness_ros.errors import RobustnessError
from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.base import BaseNode
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tf.jitter import has_moved
from robustness_ros.nodes.tracker.scene_store import SceneStore
from robustness_ros.nodes.tracker.sources.boarding import Setting
from robustness_ros.nodes.tracker.sources.known_classes import KnownClass
from robustness_ros.nodes.tracker.sources.planning_world import PlanningWorld
from robustness_ros.nodes.tracker.sources.report import Report, Reported
from robustness_ros.nodes.tracker.sources.riding import Riding
from robustness_ros.nodes.tracker.sources.topic_source import TopicSource, optional_module
from robustness_ros.scene import Pose, Scene
from robustness_ros.scene.checks import Vector, shown
from robustness_ros.scene.files.catalogue import Catalogue

_QOS = QoSProfile(depth=100)  # as MoveIt's publisher
_MOST_BYTES = 64 * 2**20
# These pace discovery and requests, which go on while a simulation is paused. So they are on the wall clock.
_DISCOVERY_TIME = 2.0  # seconds in which a static transform or the service may be yet to appear
_WATCH_PERIOD = 0.2  # seconds between looks at who publishes
_RETRY_DELAY = 3.0  # seconds after which a request that has no answer is sent again
_LEAST_DELAY = 1.0  # seconds between requests, however many messages are bad
_UNREADABLE_DELAY = 30.0  # seconds before a scene that was refused is asked for again, unless it changes
# The whole scene is fetched every so many seconds, in case a diff was lost. One with more triangles is not:
# unpacking it would hold up the limits.
_REFRESH_PERIOD = 5.0
_MOST_REFRESHED_TRIANGLES = 20_000
# A tray is taken to be square to the axis of the scene frame that gravity is this near.
_MOST_TILT = math.radians(25)


class _Reported(NamedTuple):
    """The objects at a revision of `Riding`, and the poses in the scene frame of the frames that they go with."""

    revision: int
    poses: dict[str, Pose]
    objects: tuple[Reported, ...]


class MoveItSource(TopicSource):
    """The topic is not latched and carries diffs, so the whole scene comes from `get_planning_scene` beside it.

    That is asked whenever a new publisher appears, which covers a late start and a restart on either side.
    """

    def __init__(
        self,
        node: BaseNode[TrackerSettings],
        frames: Frames,
        topic: str,
        catalogue: Callable[[], Catalogue],
        store: SceneStore,
    ) -> None:
        messages, services = (
            optional_module(f"moveit_msgs.{k}", "planning_scene_topic") for k in ("msg", "srv")
        )
        super().__init__(node, frames, messages.PlanningScene, topic, _QOS, _MOST_BYTES)
        self._service = self.topic.rpartition("/")[0] + "/get_planning_scene"
        self._client = node.create_client(services.GetPlanningScene, self._service)
        self._catalogue = catalogue
        self._store = store
        self._world = PlanningWorld()
        self._riding = Riding(frames)
        self._unasked: set[str] = set()  # attached with no class, which only the service would give
        self._whole = False  # whether the world is all there
        self._unreadable = ""  # why the whole scene is not
        self._publishers: set[bytes] = set()
        self._named: set[str] = set()  # the objects of the last report, if that was of these publishers
        self._pending: Future | None = None
        self._since_asking: list[Any] = []
        self._watched_at = self._asked_at = self._ask_at = -math.inf
        self._discovered_at = time.monotonic() + _DISCOVERY_TIME  # at the latest
        self._reported: _Reported | None = None
        self._saved: dict[str, Any] | None = None
        self._saved_revision = self._riding.revision
        if store.planned:
            self._resume(store.planned)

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
            text = f"waiting for a whole planning scene from {self._service}. {self.warning}"
            raise Refusal(Status.STALE, text.removesuffix(". "))
        own = self._store.scene or Scene([], frame=frame or self.frame or "world")
        try:
            grace = self._node.settings.hidden_timeout
            self._riding.update(Setting(own, self._catalogue(), self._down(own), grace))
        finally:
            self._save()
        objects = self._objects(own.frame)
        self._check_all_known(objects, held)
        self._discovered_at = -math.inf
        warning = " ".join(filter(None, [self._link_warning, self.warning]))
        return Report(objects, warning=warning, departures=self._departures(objects))

    def close(self) -> None:
        super().close()
        self._node.destroy_client(self._client)

    @property
    def _link_warning(self) -> str:
        links = ", ".join(map(shown, self._riding.unknown_links))
        return f"TF does not have the link {links}, so what is attached to it is held." if links else ""

    def _departures(self, objects: tuple[Reported, ...]) -> dict[str, str]:
        """A `move_group` that starts again has an empty scene, though nobody removed anything."""
        names = {item.name for item in objects}
        removed = self._named - names
        self._named = names
        return dict.fromkeys(removed, "removed in MoveIt")

    def _down(self, own: Scene) -> Vector:
        """The axis of the scene frame that gravity is near, so that pitching changes nothing; else gravity's own."""
        down = np.array(own.gravity) / np.linalg.norm(own.gravity)
        if gravity_frame := self._node.settings.gravity_frame:
            down = -self._frames.pose(own.frame, gravity_frame).rotation[:, 2]
        is_near = abs(down) > math.cos(_MOST_TILT)
        return tuple((np.sign(down) * is_near if is_near.any() else down.round(2)).tolist())

    def _objects(self, frame: str) -> tuple[Reported, ...]:
        """They stay the same value until a frame has moved by more than the thresholds."""
        settings = self._node.settings
        planning_frame = self.frame or frame
        poses = {
            **self._riding.carriers(settings.hidden_timeout),
            "": self._frames.pose(frame, planning_frame),
        }
        last = self._reported
        if last is not None and last.revision == self._riding.revision:
            thresholds = settings.position_threshold, settings.angle_threshold
            moved = {
                key: pose for key, pose in poses.items() if has_moved(last.poses[key], pose, *thresholds)
            }
            if not moved:
                return last.objects
            poses = {**last.poses, **moved}
        carried = self._riding.carried(poses)
        for name, body in self._world.attached.items():
            if body.pose is None and self._frames.is_welded(frame, body.link):
                carried[name] = Pose()  # it may be load, so that its unknown pose is a fault
        objects = self._world.reported(frame, poses[""], carried)
        self._reported = _Reported(self._riding.revision, poses, objects)
        return objects

    def _check_all_known(self, objects: tuple[Reported, ...], held: Collection[str]) -> None:
        """Refuse while a load may be missing, or may be of a class that is yet to be told."""
        if stranded := [name for name in self._riding.stranded if name not in held]:
            raise Refusal(
                Status.STALE,
                f"{shown(stranded[0])} rests on nothing in the planning scene, and may have been put on the carrier "
                "before the base moved; give its pose there again, remove it, or add what it stands on",
            )
        is_discovering = time.monotonic() < self._discovered_at
        if self._riding.unknown_links and is_discovering:
            raise Refusal(Status.STALE, f"waiting for the link {shown(self._riding.unknown_links[0])} on TF")
        catalogue = self._catalogue()
        if not (self._unasked and catalogue.classes and (is_discovering or self._client.service_is_ready())):
            return
        for item in objects:
            is_untold = item.name in self._unasked and not item.held
            if is_untold and catalogue.entry(item.name) is catalogue.default:
                text = f"waiting for the type of {shown(item.name)} from {self._service}"
                raise Refusal(Status.STALE, text)

    def _save(self) -> None:
        if self._saved_revision != self._riding.revision:
            classes = {name: asdict(known) for name, known in self._world.classes.items()}
            self._saved = {"classes": classes, "riding": self._riding.saved()}
            self._saved_revision = self._riding.revision
        if self._saved is not None:
            self._store.keep_planned(self._saved)

    def _resume(self, saved: dict[str, Any]) -> None:
        classes = {
            name: KnownClass(known["class_id"], tuple(map(tuple, known["sizes"])), erased=True)
            for name, known in saved["classes"].items()
        }
        self._world = PlanningWorld(classes=classes)
        self._riding.resume(saved["riding"])

    def _watch(self) -> None:
        self._watched_at = time.monotonic()
        publishers = {
            bytes(info.endpoint_gid) for info in self._node.get_publishers_info_by_topic(self.topic)
        }
        if publishers - self._publishers or not publishers:
            self._whole = False
            self._unreadable = ""
            self._ask_at = -math.inf
            self._named = set()
        self._publishers = publishers

    def _ask(self) -> None:
        now = time.monotonic()
        if now >= self._ask_at and self._publishers and self._client.service_is_ready():
            if self._pending is not None:
                self._client.remove_pending_request(self._pending)
            self._asked_at = now
            self._ask_at = now + _RETRY_DELAY
            self._since_asking = []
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
        later = self._since_asking
        self._pending = None
        self._since_asking = []
        remembered = PlanningWorld(self.frame, classes=self._world.classes)
        try:
            world = remembered.after(answer.scene, self._frames.pose)
        except RobustnessError as error:
            self._unreadable = str(error)
            changed = any(_names(message) for message in later)
            self._ask_at = time.monotonic() + (_LEAST_DELAY if changed else _UNREADABLE_DELAY)
            return
        is_small = world.triangles <= _MOST_REFRESHED_TRIANGLES
        self._ask_at = time.monotonic() + _REFRESH_PERIOD if is_small else math.inf
        # These may be newer than the answer. Any that is older is put right by a diff that is yet to come.
        for message in later:
            try:
                world = world.after(message, self._frames.pose)
            except RobustnessError as error:
                self._refused(error)
                return
        self._whole = True
        self._unreadable = ""
        self._unasked = set()
        self._adopt(world, {name for message in later for name in _names(message)})

    def _accept(self, message: Any) -> None:
        if not message.is_diff:
            self._watch()  # now, or a new publisher would be noticed after its first scene, and void it
        if self._pending is not None:
            self._since_asking = [*self._since_asking[-_QOS.depth :], message]
        if self._unreadable and _names(message):
            self._ask_soon()
        if message.is_diff and not _names(message) and message.robot_state.is_diff:
            return
        world = self._world.after(message, self._frames.pose)
        # What the first whole scene has may have been put there at any time.
        heard = _names(message) if self._whole or message.is_diff else set()
        if not message.is_diff:
            self._whole = True
            self._unreadable = ""
        if new := set(world.attached).difference(self._world.everything, world.classes):
            self._unasked |= new
            self._ask_anew(-math.inf)
        self._adopt(world, heard)

    def _adopt(self, world: PlanningWorld, heard: Collection[str]) -> None:
        if world != self._world:
            self._world = world
        if self._whole:
            self._riding.note(self._world, self._node.get_clock().now().nanoseconds, heard)

    def _refused(self, error: Exception) -> None:
        """MoveIt may have taken a load that was refused here, so nothing is known until it says what it has now."""
        super()._refused(error)
        self._whole = False
        self._ask_anew(self._asked_at + _LEAST_DELAY)

    def _ask_anew(self, when: float) -> None:
        """An answer that is on its way may be from before the latest message."""
        if self._pending is not None:
            self._client.remove_pending_request(self._pending)
            self._pending = None
        self._ask_at = min(self._ask_at, when)

    def _ask_soon(self) -> None:
        self._ask_at = min(self._ask_at, self._asked_at + _LEAST_DELAY)


def _names(message: Any) -> set[str]:
    """The objects that a planning scene message tells of."""
    attached = (item.object for item in message.robot_state.attached_collision_objects)
    return {item.id for item in (*message.world.collision_objects, *attached)}
