"""`msa_publisher`: a steady stream of acceleration limits, and trajectory checks."""

from __future__ import annotations

from typing import Any

from std_msgs.msg import Header

from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.msa import transport
from robustness_ros.nodes.runtime.base import LATCHED, set_rate
from robustness_ros.nodes.runtime.consumer import BACKGROUND, SceneConsumer
from robustness_ros.nodes.runtime.jobs import Job, Snapshot
from robustness_ros.nodes.runtime.latest_result import LatestResult
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.nodes.runtime.status import failure_status, make_status
from robustness_ros.nodes.tf.jitter import has_moved
from robustness_ros.scene import Pose
from robustness_ros.srv import CheckTrajectory
from robustness_ros.tasks.risk.worlds import is_within_spread

# Metres and radians by which the scene may shift in the output frame before the limits are computed again.
# Either changes a limit by a few parts in a thousand.
_MOUNT_THRESHOLDS = 0.002, 0.002


class MsaPublisher(SceneConsumer[LimitsSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("msa_publisher", LimitsSettings, **options)
        worker = self.worker(transport.__name__)
        worker.start()
        self._limits = LatestResult(worker, lambda _: self._publish())
        self._checker = self.worker(transport.__name__, BACKGROUND)
        self._asked: Job | None = None
        self._mount = Pose()
        self._failure: Status | None = self.subscription.status
        self._published = AccelerationLimits(status=self.subscription.status)
        self._publisher = self.create_publisher(AccelerationLimits, "acceleration_limits", LATCHED)
        self._timer = self.every(1 / self.settings.publish_rate, self._publish)
        self.offer(CheckTrajectory, "check_trajectory", self._check_trajectory, _zero_margins)

    def health(self) -> tuple[Status, dict[str, object]]:
        limits = self._published
        facts = {"revision": limits.revision, "age": limits.age, "horizontal limit": limits.horizontal_limit}
        return limits.status, facts

    def farewell(self) -> None:
        self._failure = make_status(Status.STALE, "the limits publisher has stopped")
        self._publish()

    def refresh(self) -> None:
        settings = self.settings
        set_rate(self._timer, settings.publish_rate)
        self._limits.max_age, self._limits.timeout = settings.max_age, settings.solve_timeout
        try:
            self._ask(self.subscription.require(), settings)
            self._failure = None
        except Exception as error:
            self._limits.clear()
            self._asked, self._failure = None, failure_status(error)
        self._limits.poll()
        # A failure goes out at once, however low the rate is.
        if self._status() != self._published.status:
            self._publish()

    def _ask(self, snapshot: Snapshot, settings: LimitsSettings) -> None:
        frame = snapshot.scene.frame
        mount = self.frames.pose(settings.output_frame or frame, frame)
        if has_moved(self._mount, mount, *_MOUNT_THRESHOLDS) or self._asked is None:
            self._mount = mount
        job = Job(transport.limits, snapshot, settings.method, (self._mount, settings))
        if job != self._asked:
            # Drawing worlds takes seconds. Meanwhile, limits that may be higher must not stand in.
            earlier = self._limits.result.job if self._limits.result else self._asked
            if settings.confidence and earlier and not _covers(earlier, job):
                self._limits.clear()
            self._asked = job
            self._limits.ask(job)

    def _status(self) -> Status:
        result = self._limits.result
        if self._failure is not None:
            return self._failure
        if result is None:
            return make_status(Status.STALE, "the limits are being computed")
        if self._limits.overdue:
            text = (
                f"the scene has changed, and its limits take longer than max_age, {self.settings.max_age:g} s"
            )
            return make_status(Status.STALE, text)
        return (
            failure_status(result.error)
            if result.error
            else make_status(Status.OK, self.subscription.warnings)
        )

    def _publish(self) -> None:
        status, result = self._status(), self._limits.result
        snapshot: Snapshot | None
        if status.code == Status.OK and result is not None:
            limits, settings, snapshot = result.value, result.job.arguments[1], result.job.snapshot
            limits.revision, limits.age = snapshot.revision, result.age
        else:
            settings, snapshot = self.settings, self.subscription.snapshot
            limits = transport.zero_limits(settings)
            # While a revision's limits are awaited, nothing goes out under its number.
            awaited = self._failure is None and (result is None or self._limits.overdue)
            limits.revision = 0 if awaited else self.subscription.revision
        limits.status, limits.header.stamp = status, self.get_clock().now().to_msg()
        limits.header.frame_id = settings.output_frame.lstrip("/") or (
            snapshot.scene.frame if snapshot else ""
        )
        self._published = limits
        self._publisher.publish(limits)

    async def _check_trajectory(self, request: CheckTrajectory.Request, snapshot: Snapshot) -> Any:
        self.check_batch(request.trajectory.points)
        carrier = Header(frame_id=request.carrier_frame or self.settings.output_frame)
        mount = self.frames.of_request(snapshot.scene.frame, carrier).inverse()
        arguments = request.trajectory, mount, self.settings
        job = Job(transport.check_trajectory, snapshot, self.method(), arguments)
        return await self.run(self._checker, job)


def _covers(earlier: Job, later: Job) -> bool:
    """Whether the worlds that were drawn for one job hold the scene of another."""
    if earlier.arguments != later.arguments or not (earlier.snapshot and later.snapshot):
        return False
    same_margins = earlier.snapshot.margins == later.snapshot.margins
    return same_margins and is_within_spread(earlier.snapshot.scene, later.snapshot.scene)


def _zero_margins(request: CheckTrajectory.Request, response: CheckTrajectory.Response) -> None:
    response.margins = [0.0] * len(request.trajectory.points)
