"""A plan as a ROS action: the service's answer, with feedback and cancel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle

from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.consumer import SceneConsumer
from robustness_ros.nodes.runtime.jobs import Progress, Snapshot
from robustness_ros.nodes.runtime.status import make_status
from robustness_ros.nodes.server.progress import ProgressBoard

_RESULT_LIFE = 300  # seconds for which a client can fetch a result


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
        self._running: dict[bytes, tuple[ServerGoalHandle, Progress | None]] = {}  # with the last feedback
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
        for key, (goal, told) in self._running.items():
            if ticket := self._board.ticket_of(goal.request):
                ticket.dropped |= goal.is_cancel_requested
                if (progress := ticket.progress) != told:
                    self._running[key] = goal, progress
                    goal.publish_feedback(self._kind.Feedback(done=progress.done, total=progress.total))

    async def _execute(self, goal: ServerGoalHandle) -> Any:
        key = bytes(goal.goal_id.uuid)
        self._running[key] = goal, None
        response = await self._node.respond(self._answer, goal.request, self._kind.Result())
        del self._running[key]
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
