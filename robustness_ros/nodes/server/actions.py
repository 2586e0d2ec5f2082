"""A plan as a ROS action: the service's answer, with feedback and cancel."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future

from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.consumer import SceneConsumer
from robustness_ros.nodes.runtime.jobs import Progress, Snapshot
from robustness_ros.nodes.runtime.status import make_status
from robustness_ros.nodes.server.progress import ProgressBoard

_RESULT_LIFE = 300  # seconds for which a client can fetch a result


@dataclass(eq=False)
class _Running:
    """A goal, the response that ends it, and the last feedback on it."""

    goal: ServerGoalHandle
    ended: Future
    told: Progress | None = None

    def end(self, response: Any) -> None:
        if not self.ended.done():
            self.ended.set_result(response)


class PlanAction:
    """Accepts every goal, since only a result can say what is wrong with one.

    Args:
        answer: as for the service, whose request and response have the fields of the goal and the result.
    """

    def __init__(
        self,
        node: SceneConsumer,
        kind: Any,
        name: str,
        answer: Callable[[Any, Snapshot], Any],
        board: ProgressBoard,
    ) -> None:
        self._node = node
        self._kind = kind
        self._answer = answer
        self._board = board
        self._running: set[_Running] = set()
        self._server = ActionServer(
            node,
            kind,
            name,
            self._execute,
            callback_group=node.concurrent,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=_RESULT_LIFE,
        )

    def refresh(self) -> None:
        """Pass on progress and cancellations. Call this regularly."""
        for running in self._running:
            goal = running.goal
            ticket = self._board.ticket_of(goal.request)
            if ticket and goal.is_cancel_requested:
                # The worker may be in a long solve, or still busy with other requests. The goal need not wait for it.
                ticket.dropped = True
                running.end(self._kind.Result(revision=ticket.job.snapshot.revision))
            elif ticket and ticket.progress != running.told:
                running.told = progress = ticket.progress
                goal.publish_feedback(self._kind.Feedback(done=progress.done, total=progress.total))

    async def _execute(self, goal: ServerGoalHandle) -> Any:
        executor = self._node.executor
        running = _Running(goal, Future(executor=executor))

        async def work() -> None:
            running.end(await self._node.respond(self._answer, goal.request, self._kind.Result()))

        self._running.add(running)
        executor.create_task(work)
        response = await running.ended
        self._running.remove(running)
        if goal.is_cancel_requested:
            goal.canceled()
            status = make_status(Status.FAILED, "the goal was cancelled")
            return self._kind.Result(status=status, revision=response.revision)
        if response.status.code == Status.OK:
            goal.succeed()
        else:
            goal.abort()
        return self._kind.Result(
            **{name: getattr(response, name) for name in response.get_fields_and_field_types()}
        )
