"""What the nodes that listen to the tracker share: the scene, TF, and services that workers answer."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sized
from dataclasses import dataclass
from typing import Any, TypeVar

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from robustness_ros.analysis import METHODS
from robustness_ros.errors import QueryError
from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.base import SERVICE_QOS, BaseNode
from robustness_ros.nodes.runtime.jobs import Dropped, Job, Snapshot
from robustness_ros.nodes.runtime.scene_subscription import SceneSubscription
from robustness_ros.nodes.runtime.settings import ConsumerSettings
from robustness_ros.nodes.runtime.status import Refusal, make_status, request_status
from robustness_ros.nodes.runtime.worker import Ticket, Worker
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.scene.checks import shown

Settings = TypeVar("Settings", bound=ConsumerSettings)

BACKGROUND = 5  # the niceness of work that must not slow queries or limits
_WATCH_PERIOD = 0.1  # seconds
_MAX_BACKLOG = 1000  # requests that may wait for one worker


@dataclass(eq=False)
class _Request:
    """A request in a worker's hands, and why it was dropped if it was."""

    ticket: Ticket
    replaced_at: float = math.inf
    refusal: Refusal | None = None


class SceneConsumer(BaseNode[Settings]):
    def __init__(self, name: str, settings: type[Settings], **options: Any) -> None:
        super().__init__(name, settings, **options)
        self.frames = Frames(self, lambda: self.settings.pose_timeout)
        self.subscription = SceneSubscription(self, lambda: self.settings.tracker_timeout, self._watch)
        self._requests: set[_Request] = set()
        # For every callback that awaits: in the default group it would shut out the one that wakes it.
        self.concurrent = ReentrantCallbackGroup()
        self.every(_WATCH_PERIOD, self._watch)

    def refresh(self) -> None:
        """Called regularly and on each new graph: bring the node's own work up to date."""
        raise NotImplementedError

    def offer(
        self,
        kind: Any,
        name: str,
        answer: Callable[[Any, Snapshot], Any],
        blank: Callable[[Any, Any], None] | None = None,
    ) -> None:
        """Offer a service that fails safe.

        Args:
            answer: a coroutine function from the request and one snapshot to the response.
            blank: fills a refused request's response with zeros.
        """

        async def serve(request: Any, response: Any) -> Any:
            answered = await self.respond(answer, request, response)
            if answered is response and blank is not None:
                blank(request, response)
            return answered

        self.create_service(kind, name, serve, qos_profile=SERVICE_QOS, callback_group=self.concurrent)

    async def respond(self, answer: Callable[[Any, Snapshot], Any], request: Any, refusal: Any) -> Any:
        """The answer with its status and revision; or, if there is none, the message `refusal` with the cause."""
        try:
            snapshot = self.subscription.require()
            answered = await answer(request, snapshot)
            answered.status = self._verdict(answered.status.message)
            answered.revision = snapshot.revision
            return answered
        except Exception as error:
            refusal.status = request_status(error)
            refusal.revision = self.subscription.revision
            return refusal

    async def run(self, worker: Worker, job: Job, started: Callable[[Ticket], None] | None = None) -> Any:
        """A job's value. It is given up if its scene fails, or has been outdated for longer than max_age."""
        if worker.backlog >= _MAX_BACKLOG:
            raise Refusal(Status.FAILED, f"{_MAX_BACKLOG} requests are waiting already; try again later")
        ended = Future(executor=self.executor)
        request = _Request(
            worker.submit(job, lambda *end: ended.set_result(end), self.settings.solve_timeout)
        )
        self._requests.add(request)
        if started is not None:
            started(request.ticket)
        value, error = await ended
        self._requests.remove(request)
        if isinstance(error, Dropped):
            raise request.refusal or error
        if error is not None:
            raise error
        return value

    def method(self, asked: str = "") -> str:
        """A request's method, or else the parameter."""
        if asked and asked not in METHODS:
            raise QueryError(f"method must be {' or '.join(METHODS)}, not {shown(asked)}")
        return asked or self.settings.method

    def check_batch(self, *batches: Sized) -> None:
        size = max(map(len, batches))
        limit = self.settings.max_batch
        if size > limit:
            raise QueryError(f"a batch of {size} is past the limit of {limit}, the parameter max_batch")

    def _verdict(self, warning: str) -> Status:
        """With the answer's own warning. The scene may have failed while a worker was busy with it."""
        self.subscription.require()
        return make_status(Status.OK, f"{warning} {self.subscription.warnings}".strip())

    def _watch(self) -> None:
        self.frames.listen()
        self.subscription.listen()
        for request in self._requests:
            request.refusal = request.refusal or self._reason_to_drop(request)
            request.ticket.dropped |= request.refusal is not None
        self.refresh()

    def _reason_to_drop(self, request: _Request) -> Refusal | None:
        try:
            latest = self.subscription.require()
        except Refusal as refusal:
            return refusal
        now = time.monotonic()
        max_age = self.settings.max_age
        if latest is not request.ticket.job.snapshot:
            request.replaced_at = min(request.replaced_at, now)
        if now - request.replaced_at > max_age:
            return Refusal(
                Status.STALE, f"the scene changed more than max_age, {max_age:g} s, before the answer"
            )
        return None
