"""`msa_publisher`: a steady stream of acceleration limits, and trajectory checks.

A load feels only gravity less the acceleration. So as the carrier pitches, the half-spaces are shifted and nothing is
solved. The other limits shrink by as much as the shift could cost, and all are solved again in the background once the
lean passes 0.02 rad.

A large pile first gets cautious limits, from nine solves. `solve_timeout` does not apply to the full ones that follow.
With a `confidence` there are no such first limits, and the last ones are kept only until an object moves by
more than its spread. A carrier that pitches, or a turn that leaves an object looking the same, is no such move.
"""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from robustness_ros.contact.graph import contact_graph, independent_groups
from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.msa import limit_messages
from robustness_ros.nodes.msa.limit_messages import Attitude
from robustness_ros.nodes.msa.trajectory_services import TrajectoryServices
from robustness_ros.nodes.runtime.base import LATCHED, set_rate
from robustness_ros.nodes.runtime.consumer import SceneConsumer
from robustness_ros.nodes.runtime.jobs import Job, Snapshot
from robustness_ros.nodes.runtime.latest_result import Attempt, LatestResult
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.nodes.runtime.status import Refusal, failure_status, make_status
from robustness_ros.nodes.tf.gravity import gravity_in
from robustness_ros.nodes.tf.jitter import has_moved
from robustness_ros.scene import Scene
from robustness_ros.tasks.risk.worlds import is_within_spread

# Limits follow a carrier that leans with no new solve, and lose a few per cent by it. They are solved again once the
# scene has shifted in the output frame by so many metres, or it or gravity has turned by so many radians.
_REFRESH_SHIFT = 0.005
_REFRESH_ANGLE = 0.02
_LARGE_PILE = 40  # objects. From here, the limits take longer than a robot should have to wait


class MsaPublisher(SceneConsumer[LimitsSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("msa_publisher", LimitsSettings, **options)
        worker = self.worker(limit_messages.__name__)
        worker.start()
        self._limits = LatestResult(worker, self._take)
        self._asked: Job | None = None
        self._latest: Job | None = None  # what would be asked now
        self._confirmed_revision = 0  # the last one that had the very load of the result
        self._attitude: Attitude | None = None
        self._failure: Status | None = self.subscription.status
        self._built: tuple[Attempt, Attitude, AccelerationLimits] | None = None
        self._published = AccelerationLimits(status=self.subscription.status)
        self._publisher = self.create_publisher(AccelerationLimits, "acceleration_limits", LATCHED)
        self._timer = self.every(1 / self.settings.publish_rate, self._repeat)
        self._trajectories = TrajectoryServices(self)

    def health(self) -> tuple[Status, dict[str, object]]:
        limits = self._published
        facts = {"revision": limits.revision, "age": limits.age, "horizontal limit": limits.horizontal_limit}
        return limits.status, facts

    def farewell(self) -> None:
        self._failure = make_status(Status.STALE, "the limits publisher has stopped")
        self._publish()

    def refresh(self) -> None:
        self._follow()
        # A failure goes out at once, however low the rate is.
        limits = self._present_limits()
        if limits.status != self._published.status:
            self._send(limits)

    def _repeat(self) -> None:
        self.frames.listen()
        self._follow()
        self._publish()

    def _follow(self) -> None:
        settings = self.settings
        set_rate(self._timer, settings.publish_rate)
        # At a confidence, limits stand in only for scenes that their worlds hold, and then for as long as it takes.
        self._limits.max_age = math.inf if settings.confidence else settings.max_age
        try:
            self._ask(self.subscription.require(), settings)
            self._failure = None
        except Exception as error:
            self._limits.clear()
            self._asked = self._latest = None
            self._failure = failure_status(error)
        self._limits.poll()

    def _ask(self, snapshot: Snapshot, settings: LimitsSettings) -> None:
        scene = snapshot.scene
        mount = self.frames.pose(settings.output_frame or scene.frame, scene.frame)
        self._attitude = Attitude(gravity_in(scene, snapshot.gravity_frame, self.frames), mount)
        job = self._latest = Job(limit_messages.find_limits, snapshot, settings.method, (mount, settings))
        is_large = not settings.confidence and _has_large_pile(snapshot)
        # Once a large pile has limits, better ones may take as long as they take.
        is_refining = is_large and self._has_limits_for(job)
        self._limits.timeout = math.inf if is_refining else settings.solve_timeout
        if self._asked and _is_same_load(self._asked, job):
            if not (self._limits.idle and self._needs_another(self._asked, job)):
                return
        # Drawing worlds takes seconds. Meanwhile, limits that may be higher must not stand in.
        elif settings.confidence and not all(_covers(earlier, job) for earlier in self._limits.jobs):
            self._limits.clear()
        if is_large and not is_refining:
            job = replace(job, function=limit_messages.find_cautious_limits)
        was_refining = self._asked is not None and not _is_cautious(self._asked)
        self._asked = job
        self._limits.ask(job, drop_running=is_large and was_refining)

    def _has_limits_for(self, job: Job) -> bool:
        result = self._limits.result
        return result is not None and result.error is None and _is_same_load(result.job, job)

    def _needs_another(self, asked: Job, job: Job) -> bool:
        """Whether a load whose job has ended should be solved again."""
        result = self._limits.result
        if result is not None and result.error is not None:
            return job.snapshot is not result.job.snapshot or _has_leaned(asked, job)
        return _is_cautious(asked) or _has_leaned(asked, job)

    def _present_limits(self) -> AccelerationLimits:
        status = self._failure
        if status is None:
            try:
                return self._found_limits()
            except Refusal as refusal:
                status = failure_status(refusal)
        limits = limit_messages.zero_limits(self.settings, self.subscription.snapshot)
        limits.status = status
        # While a revision's limits are awaited, nothing goes out under its number.
        awaited = self._failure is None and status.code == Status.STALE
        limits.revision = 0 if awaited else self.subscription.revision
        return limits

    def _found_limits(self) -> AccelerationLimits:
        """The last result, as the carrier leans now, or a Refusal."""
        result = self._limits.result
        if result is None or self._latest is None or self._attitude is None:
            raise Refusal(Status.STALE, "the limits are being computed")
        is_current = _is_same_load(result.job, self._latest)
        if self._limits.overdue and not is_current:
            seconds = self.settings.max_age
            raise Refusal(
                Status.STALE, f"the scene has changed, and its limits take longer than max_age, {seconds:g} s"
            )
        if result.error:
            status = failure_status(result.error)
            raise Refusal(status.code, status.message)
        if self._built is None or self._built[:2] != (result, self._attitude):
            self._built = result, self._attitude, limit_messages.limits_message(result.value, self._attitude)
        limits = copy.copy(self._built[2])
        limits.status = make_status(Status.OK, f"{result.value.warning} {self.subscription.warnings}".strip())
        if is_current:
            self._confirmed_revision = self._latest.snapshot.revision
        limits.revision = max(result.job.snapshot.revision, self._confirmed_revision)
        limits.age = 0.0 if is_current else result.age
        return limits

    def _take(self, _: Attempt) -> None:
        self._confirmed_revision = 0
        self._publish()

    def _publish(self) -> None:
        self._send(self._present_limits())

    def _send(self, limits: AccelerationLimits) -> None:
        limits.header.stamp = self.get_clock().now().to_msg()
        self._published = limits
        self._publisher.publish(limits)


def _is_cautious(job: Job) -> bool:
    return job.function is limit_messages.find_cautious_limits


@lru_cache(maxsize=1)
def _has_large_pile(snapshot: Snapshot) -> bool:
    movable = {item.name for item in snapshot.scene.objects if not item.fixed}
    if len(movable) < _LARGE_PILE:
        return False
    piles = independent_groups(contact_graph(movable, snapshot.interfaces or ()))
    return any(len(names) >= _LARGE_PILE for names, _ in piles)


def _is_same_load(earlier: Job, later: Job) -> bool:
    """Whether two jobs differ at most in how the carrier leans."""
    if not _is_same_question(earlier, later):
        return False
    old = earlier.snapshot
    new = later.snapshot
    return old is new or (old.interfaces == new.interfaces and _under_gravity_of(old, new) == new.scene)


def _covers(earlier: Job, later: Job) -> bool:
    """Whether the worlds that were drawn for one job hold the scene of another."""
    scene = _under_gravity_of(earlier.snapshot, later.snapshot)
    return _is_same_question(earlier, later) and is_within_spread(scene, later.snapshot.scene)


def _is_same_question(earlier: Job, later: Job) -> bool:
    same_settings = earlier.arguments[1] == later.arguments[1]
    return same_settings and earlier.snapshot.margins == later.snapshot.margins


def _under_gravity_of(snapshot: Snapshot, other: Snapshot) -> Scene:
    """A gravity of another strength is another scene, and not a lean."""
    scene = snapshot.scene
    is_lean = math.isclose(math.hypot(*scene.gravity), math.hypot(*other.scene.gravity))
    return replace(scene, gravity=other.scene.gravity) if is_lean else scene


def _has_leaned(earlier: Job, later: Job) -> bool:
    gravity = earlier.snapshot.scene.gravity
    turn = math.dist(gravity, later.snapshot.scene.gravity) / math.hypot(*gravity)
    mounts = earlier.arguments[0], later.arguments[0]
    return turn > _REFRESH_ANGLE or has_moved(*mounts, _REFRESH_SHIFT, _REFRESH_ANGLE)
