"""`scene_tracker`: a scene file, TF, a planning scene or detections in, the contact graph out."""

from __future__ import annotations

import copy
import math
import time
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from robustness_ros.msg import ContactGraph, Heartbeat, Status
from robustness_ros.nodes.conversions import graph_messages
from robustness_ros.nodes.conversions.object_messages import object_message
from robustness_ros.nodes.runtime.base import LATCHED, SERVICE_QOS, BaseNode, set_rate
from robustness_ros.nodes.runtime.jobs import Job, Snapshot
from robustness_ros.nodes.runtime.latest_result import Attempt, LatestResult
from robustness_ros.nodes.runtime.scene_subscription import heartbeat_topic
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import failure_status, make_status, request_status
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tf.jump_watch import JumpWatch
from robustness_ros.nodes.tracker import analysis_job
from robustness_ros.nodes.tracker.inventory import Inventory
from robustness_ros.nodes.tracker.pose_follower import PoseFollower
from robustness_ros.nodes.tracker.scene_store import SceneStore
from robustness_ros.nodes.tracker.unsure_centers import unsure_centers
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.srv import UpdateScene

_HEARTBEAT_PERIOD = 0.1  # seconds
# Seconds. A scene that falls is tried again at its exact poses this often: it may have settled by less than
# the thresholds.
_RECHECK_PERIOD = 1.0
_WATCHING_RATE = 100.0  # Hz, at which TF is skimmed for a jump
_CONFIRMING_RATE = 200.0  # Hz, at which the frame that confirms a move is looked for


class SceneTracker(BaseNode[TrackerSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("scene_tracker", TrackerSettings, **options)
        worker = self.worker(analysis_job.__name__)
        worker.start()
        self._analyses = LatestResult(worker, self._analysed)
        self._store = SceneStore(self.settings.scene_file, self.settings.state_file, self._warn)
        self._frames = Frames(self, lambda: self.settings.pose_timeout)
        self._follower = PoseFollower(self, self._frames)
        self._inventory = Inventory(self, self._frames, self._store)
        self._asked: tuple | None = None
        self._status: Status | None = None
        # The analysis that is in force, and the remarks and held objects that it was last published with.
        self._graph: ContactGraph | None = None
        self._additions: tuple[str, tuple[SceneObject, ...]] = "", ()
        # Milliseconds of the wall clock: a restarted tracker never reuses a revision.
        self._revision = time.time_ns() // 10**6
        self._recheck_at = 0.0
        self._edits: list[Future] = []
        self._graphs = self.create_publisher(ContactGraph, "contact_graph", LATCHED)
        self._beats = self.create_publisher(Heartbeat, heartbeat_topic(self._graphs.topic_name), 1)
        self.create_service(
            UpdateScene,
            "update_scene",
            self._update,
            qos_profile=SERVICE_QOS,
            callback_group=ReentrantCallbackGroup(),
        )
        self._timer = self.every(1 / self.settings.tracking_rate, self._track)
        self._jumps = JumpWatch(self._frames)
        self._looked_early_at = -math.inf
        self.every(1 / _WATCHING_RATE, self._watch)
        self.every(_HEARTBEAT_PERIOD, self._beat)

    def health(self) -> tuple[Status, dict[str, object]]:
        status = self._status or make_status(Status.STALE, "the scene is being analysed")
        scene = self._last_known()
        objects = len(scene.objects) if scene else 0
        return status, {"revision": self._revision, "objects": objects, "tf": self._frames.reader}

    def farewell(self) -> None:
        self._refuse(make_status(Status.STALE, "the scene tracker has stopped"))

    def _warn(self, text: str) -> None:
        self.get_logger().warning(make_status(Status.OK, text).message)

    def _beat(self) -> None:
        self._beats.publish(Heartbeat(revision=self._revision))
        self._frames.listen()  # however low tracking_rate is

    def _watch(self) -> None:
        """Track at once when an object jumps. A frame that never rests at most doubles the work."""
        least = self._follower.least_jumps(self.settings.position_threshold)
        is_due = time.monotonic() - self._looked_early_at > 1 / self.settings.tracking_rate
        if least and self._jumps.has_jumped(least) and is_due:
            self._looked_early_at = time.monotonic()
            self._track()

    def _track(self) -> None:
        settings = self.settings
        self._analyses.max_age = settings.max_age
        self._analyses.timeout = settings.solve_timeout
        try:
            self._frames.listen()
            self._ask(settings)
        except Exception as error:
            self._analyses.clear()
            self._asked = None
            self._refuse(failure_status(error))
            set_rate(self._timer, settings.tracking_rate)
            return
        set_rate(self._timer, _CONFIRMING_RATE if self._follower.in_doubt else settings.tracking_rate)
        self._analyses.poll()
        if self._analyses.overdue:
            text = (
                f"the scene has changed, and its analysis takes longer than max_age, {settings.max_age:g} s"
            )
            self._refuse(make_status(Status.STALE, text))
        elif self._status is None:
            self._refuse(make_status(Status.STALE, "the scene is being analysed"))
        elif self._graph is not None and self._analyses.idle and self._present_additions() != self._additions:
            self._announce(self._graph)

    def _ask(self, settings: TrackerSettings) -> None:
        """Start an analysis if the scene or the way to analyse it has changed."""
        falls = self._status is not None and self._status.code in (Status.UNSTABLE, Status.FAILED)
        exactly = falls and self._analyses.idle and time.monotonic() >= self._recheck_at
        if exactly:
            self._recheck_at = time.monotonic() + _RECHECK_PERIOD
        described = self._inventory.described()
        scene = self._inventory.counted(
            self._follower.follow(
                described, self._inventory.filters, self._inventory.catalogue, settings, exactly
            )
        )
        margins = graph_messages.read_margins(settings)
        averaging = sorted(self._follower.averaging.intersection(scene.names))
        centers = unsure_centers(scene, {**self._follower.guessed, **self._inventory.guessed})
        position, angle = self._inventory.noise(scene)
        arguments = analysis_job.Doubts(position, angle, averaging, centers), settings.gravity_frame
        if (scene, margins, settings.method, arguments) != self._asked:
            job = Job(analysis_job.settled_graph, Snapshot(scene, margins), settings.method, arguments)
            self._analyses.ask(job, drop_running=self._asked is None)
            self._asked = scene, margins, settings.method, arguments

    def _analysed(self, attempt: Attempt) -> None:
        if attempt.error is not None:
            status = failure_status(attempt.error)
            remarks = self._inventory.remarks(self._follower.hidden)
            self._refuse(make_status(status.code, f"{status.message} {remarks}".strip()))
            return
        pairs = [(interface.first, interface.second) for interface in attempt.value.interfaces]
        self._follower.note_contacts(attempt.job.snapshot.scene, pairs)
        self._announce(attempt.value)

    def _announce(self, analysed: ContactGraph) -> None:
        """Publish an analysis, with remarks such as which objects are hidden."""
        self._graph = analysed
        self._additions = self._present_additions()
        graph = copy.copy(analysed)
        graph.status = make_status(graph.status.code, f"{self._additions[0]} {graph.status.message}".strip())
        self._publish(graph)

    def _present_additions(self) -> tuple[str, tuple[SceneObject, ...]]:
        return self._inventory.remarks(self._follower.hidden), self._inventory.held

    def _last_known(self) -> Scene | None:
        described = self._inventory.last_known
        return described and self._follower.last_known(described)

    def _refuse(self, status: Status) -> None:
        """Publish a failure, once, with the objects where they were last known to be."""
        self._graph = None
        if status == self._status and not self._edits:
            return
        graph = ContactGraph()
        if scene := self._last_known():
            graph = graph_messages.scene_message(scene, graph_messages.read_margins(self.settings))
        graph.status = status
        self._publish(graph)

    def _publish(self, graph: ContactGraph) -> None:
        self._revision += 1
        self._status = graph.status
        graph.revision = self._revision
        graph.header.stamp = self.get_clock().now().to_msg()
        listed = {item.name for item in graph.objects}  # an analysis may be from just before a grasp
        graph.held = [object_message(item) for item in self._inventory.held if item.name not in listed]
        self._graphs.publish(graph)
        while self._edits:
            self._edits.pop().set_result(graph)

    async def _update(
        self, request: UpdateScene.Request, response: UpdateScene.Response
    ) -> UpdateScene.Response:
        try:
            self._inventory.edit(request)
        except Exception as error:
            response.status = request_status(error)
            response.revision = self._revision
            response.scene_status = self.health()[0]
            return response
        published = Future(executor=self.executor)
        self._edits.append(published)
        self._asked = None  # which drops the analysis under way, so the next graph holds the change
        self._track()
        graph = await published
        response.revision = graph.revision
        response.scene_status = graph.status
        return response
