"""Keeps `robustness_markers` in step with the scene."""

from __future__ import annotations

from rclpy.publisher import Publisher

from robustness_ros.msg import Status
from robustness_ros.nodes.markers import scene_markers
from robustness_ros.nodes.markers.primitives import MarkerFrame
from robustness_ros.nodes.runtime.jobs import Job
from robustness_ros.nodes.runtime.latest_result import Attempt, LatestResult
from robustness_ros.nodes.runtime.scene_subscription import SceneSubscription
from robustness_ros.nodes.runtime.settings import ServerSettings
from robustness_ros.nodes.runtime.status import describe, failure_status
from robustness_ros.nodes.runtime.worker import Worker

_BEHIND = "the heat map is being computed"
_COARSEST = 2  # cells along a face


class SceneDisplay:
    """Shows the latest heat map while it is young enough, and otherwise says why there is none.

    Attributes:
        problem: why the last picture could not be drawn, if it could not.
    """

    def __init__(self, publisher: Publisher, worker: Worker) -> None:
        self.problem = ""
        self.marker_frame = MarkerFrame("world", False)
        self._publisher = publisher
        self._pictures = LatestResult(worker, self._drawn)
        self._asked: Job | None = None
        self._failure = ""
        self._banner: tuple[MarkerFrame, str] | None = None
        self._coarseness = 0

    def refresh(self, subscription: SceneSubscription, settings: ServerSettings) -> None:
        pictures = self._pictures
        status = subscription.status
        snapshot = subscription.snapshot
        pictures.max_age = settings.heat_map_max_age
        pictures.period = settings.heat_map_period
        pictures.timeout = settings.solve_timeout
        self.marker_frame = MarkerFrame(
            snapshot.scene.frame if snapshot else self.marker_frame.frame, settings.frame_locked
        )
        failure = "" if status.code == Status.OK else describe(status)
        if failure != self._failure:
            self._failure = failure
            self._asked = None
            pictures.clear()
        if pictures.result is None or pictures.overdue:
            self.show_banner(failure or _BEHIND)
        if snapshot is not None:
            if failure:
                function = scene_markers.failure
                arguments = (self.marker_frame, failure, subscription.falling)
                self._ask(Job(function, snapshot, settings.method, arguments))
            else:
                quality = self._resolution(settings.heat_map_resolution), settings.heat_map_tolerance
                ends = settings.heat_map_low, settings.heat_map_high
                self._ask(
                    Job(
                        scene_markers.picture, snapshot, settings.method, (self.marker_frame, *quality, *ends)
                    )
                )
        pictures.poll()

    def _resolution(self, wanted: int) -> int:
        """Halved each time that a map came too late, and restored once the scene rests."""
        self._coarseness = (
            0 if self._pictures.idle else max(self._coarseness, self._pictures.dropped_in_a_row)
        )
        return min(wanted, max(wanted >> self._coarseness, _COARSEST))

    def _ask(self, job: Job) -> None:
        if job != self._asked:
            self._asked = job
            self._pictures.ask(job)

    def _drawn(self, attempt: Attempt) -> None:
        self.problem = "" if attempt.error is None else describe(failure_status(attempt.error))
        if self.problem:
            self.show_banner(self._failure or self.problem)
        else:
            self._banner = None
            self._publisher.publish(attempt.value)

    def show_banner(self, words: str) -> None:
        if (self.marker_frame, words) != self._banner:
            self._banner = self.marker_frame, words
            self._publisher.publish(scene_markers.banner(self.marker_frame, words))
