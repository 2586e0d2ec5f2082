"""`robustness_server`: force queries, plans and markers for the tracked scene."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PointStamped
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from robustness_ros import srv
from robustness_ros.action import PlanDisassembly, PlanLoad, PlanPlacement
from robustness_ros.errors import QueryError, RobustnessError
from robustness_ros.msg import Progress, Robustness, Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.markers import answer_markers, scene_markers
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.nodes.runtime.consumer import BACKGROUND, SceneConsumer
from robustness_ros.nodes.runtime.jobs import Job, Snapshot
from robustness_ros.nodes.runtime.settings import ServerSettings
from robustness_ros.nodes.runtime.status import describe, make_status, request_status
from robustness_ros.nodes.runtime.worker import Worker
from robustness_ros.nodes.server import load_plans, plans, queries
from robustness_ros.nodes.server.actions import PlanAction
from robustness_ros.nodes.server.display import SceneDisplay
from robustness_ros.nodes.server.progress import ProgressBoard
from robustness_ros.scene import Pose

_SMALL_BATCH = 32  # points. A larger query goes to another worker, so as not to hold up small ones
_PAINTING = 15  # the niceness of the heat map, which no robot waits for
_SETTLE_TIME = 0.2  # seconds that a revision must last for the query worker to prepare for it


class RobustnessServer(SceneConsumer[ServerSettings]):
    """Four workers keep four kinds of work from waiting for each other. The last two start on first use."""

    def __init__(self, **options: Any) -> None:
        super().__init__("robustness_server", ServerSettings, **options)
        self._quick = self.worker(queries.__name__)
        painter = self.worker(scene_markers.__name__, _PAINTING)
        self._batches = self.worker(plans.__name__, BACKGROUND)
        self._planner = self.worker(plans.__name__, BACKGROUND)
        self._quick.start()
        painter.start()
        self._display = SceneDisplay(
            self.create_publisher(MarkerArray, "robustness_markers", LATCHED), painter
        )
        self._answers = self.create_publisher(MarkerArray, "answer_markers", LATCHED)
        self._progress = ProgressBoard(self.create_publisher(Progress, "plan_progress", 100))
        self._answer_shown = False
        self._seen: tuple[int, int] | None = None
        self._warm_at: float | None = None
        self.offer(srv.QueryRobustness, "query_robustness", self._query_robustness, self._zero_forces)
        self.offer(srv.QueryLoads, "query_loads", self._query_loads)
        self.offer(srv.WeakestPoints, "weakest_points", self._weakest_points)
        self.offer(srv.CheckPlacement, "check_placement", self._check_placement)
        self.offer(srv.PlanPlacement, "plan_placement", self._plan_placement)
        plan_disassembly = partial(self._plan, self._planner, plans.plan_disassembly)
        self.offer(srv.PlanDisassembly, "plan_disassembly", plan_disassembly)
        self._actions = [
            PlanAction(self, PlanPlacement, "plan_placement", self._plan_placement, self._progress),
            PlanAction(self, PlanDisassembly, "plan_disassembly", plan_disassembly, self._progress),
            PlanAction(self, PlanLoad, "plan_load", self._plan_load, self._progress),
        ]
        self.create_subscription(
            PointStamped, "clicked_point", self._click, 1, callback_group=self.concurrent
        )

    def health(self) -> tuple[Status, dict[str, object]]:
        status = self.subscription.status
        if status.code == Status.OK and self._display.problem:
            status = make_status(Status.OK, f"no heat map; {self._display.problem}")
        waiting = self._quick.backlog + self._batches.backlog + self._planner.backlog
        return status, {"revision": self.subscription.revision, "requests under way": waiting}

    def farewell(self) -> None:
        self._display.show_banner("the robustness server has stopped")

    def refresh(self) -> None:
        self._display.refresh(self.subscription, self.settings)
        self._progress.refresh()
        for offered in self._actions:
            offered.refresh()
        code = self.subscription.status.code
        snapshot = self.subscription.snapshot
        if (self.subscription.revision, code) != self._seen:
            self._seen = (self.subscription.revision, code)
            self._warm_at = time.monotonic() + _SETTLE_TIME
            if self._answer_shown:
                self._answer_shown = False
                self._answers.publish(self._display.marker_frame.render([]))
        if self._warm_at is not None and time.monotonic() > self._warm_at and not self._quick.backlog:
            self._warm_at = None
            if snapshot is not None and code == Status.OK:
                job = Job(queries.warm_up, snapshot, self.method())
                self._quick.submit(job, lambda *_: None, self.settings.solve_timeout)

    def _frame(self, request: Any, snapshot: Snapshot) -> Pose:
        """The pose in the scene of the request's frame."""
        header = getattr(request, "header", Header())
        # A point on an object belongs where this revision has the object, though TF may have moved on.
        for item in snapshot.scene.objects:
            if item.frame == header.frame_id.lstrip("/"):
                return item.pose
        return self.frames.of_request(snapshot.scene.frame, header)

    async def _query(
        self, worker: Worker, function: Callable, request: Any, snapshot: Snapshot, method: str
    ) -> Any:
        arguments = request, self._frame(request, snapshot)
        return await self.run(worker, Job(function, snapshot, self.method(method), arguments))

    def _worker_for(self, count: int, request: Any) -> Worker:
        is_quick = count + len(request.standing) <= _SMALL_BATCH and not request.confidence
        return self._quick if is_quick else self._batches

    async def _query_robustness(self, request: srv.QueryRobustness.Request, snapshot: Snapshot) -> Any:
        self.check_batch(request.points, request.directions, request.objects, request.standing)
        worker = self._worker_for(len(request.points), request)
        return await self._query(worker, queries.robustness, request, snapshot, request.method)

    def _zero_forces(
        self, request: srv.QueryRobustness.Request, response: srv.QueryRobustness.Response
    ) -> None:
        zero = Robustness()
        if response.status.code == Status.UNSTABLE:
            zero = Robustness(mode=Robustness.FALL, moving=list(self.subscription.falling))
        response.results = [zero] * len(request.points)

    async def _query_loads(self, request: srv.QueryLoads.Request, snapshot: Snapshot) -> Any:
        self.check_batch(request.loads, request.standing)
        worker = self._worker_for(len(request.loads), request)
        # The graph method takes no standing load.
        method = "elastic" if self.method() == "elastic" else "equilibrium"
        return await self._query(worker, queries.loads, request, snapshot, method)

    async def _weakest_points(self, request: srv.WeakestPoints.Request, snapshot: Snapshot) -> Any:
        return await self._query(self._planner, queries.weakest, request, snapshot, request.method)

    async def _plan(self, worker: Worker, function: Callable, request: Any, snapshot: Snapshot) -> Any:
        arguments = request, self._frame(request, snapshot), self._display.marker_frame
        job = Job(function, snapshot, self.method(), arguments, reports=True)
        try:
            response, picture = await self.run(worker, job, self._progress.follow)
        finally:
            self._progress.finish(job)
        self._show_answer(picture)
        return response

    async def _check_placement(self, request: srv.CheckPlacement.Request, snapshot: Snapshot) -> Any:
        self.check_batch(request.poses)
        return await self._plan(self._batches, plans.check_placement, request, snapshot)

    async def _plan_placement(self, request: srv.PlanPlacement.Request, snapshot: Snapshot) -> Any:
        self._check_budget(request.time_budget)
        return await self._plan(self._planner, plans.plan_placement, request, snapshot)

    async def _plan_load(self, goal: PlanLoad.Goal, snapshot: Snapshot) -> Any:
        self._check_budget(goal.time_budget)
        self.check_batch(goal.items)
        return await self._plan(self._planner, load_plans.plan_load, goal, snapshot)

    def _check_budget(self, seconds: float) -> None:
        if seconds >= self.settings.solve_timeout:
            raise QueryError(f"time_budget must be under solve_timeout, {self.settings.solve_timeout:g} s")

    async def _click(self, click: PointStamped) -> None:
        marker_frame = self._display.marker_frame
        try:
            snapshot = self.subscription.require()
            point = self._frame(click, snapshot).apply(Pose(geometry.xyz(click.point)).position)
            job = Job(answer_markers.click, snapshot, self.method(), (marker_frame, point))
            self._show_answer(await self.run(self._quick, job))
        except RobustnessError as error:
            self._show_answer(scene_markers.banner(marker_frame, describe(request_status(error))))

    def _show_answer(self, picture: bytes) -> None:
        self._answer_shown = True
        self._answers.publish(picture)
