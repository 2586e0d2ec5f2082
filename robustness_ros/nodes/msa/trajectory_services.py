"""The services of `msa_publisher` that take a trajectory."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from std_msgs.msg import Header

from robustness_ros.errors import QueryError
from robustness_ros.nodes.msa import joint_transport, transport
from robustness_ros.nodes.msa.robot_state import RobotState
from robustness_ros.nodes.runtime.consumer import BACKGROUND, SceneConsumer
from robustness_ros.nodes.runtime.jobs import Job, Snapshot
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.srv import CheckJointTrajectory, CheckTrajectory, RetimeJointTrajectory

_LISTENING_PERIOD = 0.1  # seconds


class TrajectoryServices:
    def __init__(self, node: SceneConsumer[LimitsSettings]) -> None:
        self._node = node
        self._worker = node.worker(transport.__name__, BACKGROUND)
        node.offer(CheckTrajectory, "check_trajectory", self._check_trajectory, _zero_margins)
        self._robot = RobotState(node, node.frames)
        node.every(_LISTENING_PERIOD, self._robot.listen)
        check = partial(self._ask_of_the_arm, joint_transport.check_joint_trajectory)
        retime = partial(self._ask_of_the_arm, joint_transport.retime_joint_trajectory)
        node.offer(CheckJointTrajectory, "check_joint_trajectory", check, _zero_margins)
        node.offer(RetimeJointTrajectory, "retime_joint_trajectory", retime)

    async def _check_trajectory(self, request: CheckTrajectory.Request, snapshot: Snapshot) -> Any:
        node = self._node
        node.check_batch(request.trajectory.points)
        carrier = Header(frame_id=request.carrier_frame or node.settings.output_frame)
        mount = node.frames.of_request(snapshot.scene.frame, carrier).inverse()
        arguments = request.trajectory, mount, node.settings
        job = Job(transport.check_trajectory, snapshot, node.method(), arguments)
        return await node.run(self._worker, job)

    async def _ask_of_the_arm(self, function: Callable[..., Any], request: Any, snapshot: Snapshot) -> Any:
        node = self._node
        trajectory = request.trajectory
        node.check_batch(trajectory.points)
        if not (trajectory.joint_names and trajectory.points):
            raise QueryError("the trajectory needs joint_names and points")
        carrier = self._robot.carrier(snapshot, trajectory.joint_names, node.settings.pose_timeout)
        return await node.run(
            self._worker, Job(function, snapshot, node.method(), (request, carrier, node.settings))
        )


def _zero_margins(request: Any, response: Any) -> None:
    response.margins = [0.0] * len(request.trajectory.points)
