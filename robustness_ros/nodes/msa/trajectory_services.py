"""The services of `msa_publisher` that take a trajectory."""

from __future__ import annotations

from typing import Any

from std_msgs.msg import Header

from robustness_ros.nodes.msa import transport
from robustness_ros.nodes.runtime.consumer import BACKGROUND, SceneConsumer
from robustness_ros.nodes.runtime.jobs import Job, Snapshot
from robustness_ros.nodes.runtime.settings import LimitsSettings
from robustness_ros.srv import CheckTrajectory


class TrajectoryServices:
    def __init__(self, node: SceneConsumer[LimitsSettings]) -> None:
        self._node = node
        self._worker = node.worker(transport.__name__, BACKGROUND)
        node.offer(CheckTrajectory, "check_trajectory", self._check_trajectory, _zero_margins)

    async def _check_trajectory(self, request: CheckTrajectory.Request, snapshot: Snapshot) -> Any:
        node = self._node
        node.check_batch(request.trajectory.points)
        carrier = Header(frame_id=request.carrier_frame or node.settings.output_frame)
        mount = node.frames.of_request(snapshot.scene.frame, carrier).inverse()
        arguments = request.trajectory, mount, node.settings
        job = Job(transport.check_trajectory, snapshot, node.method(), arguments)
        return await node.run(self._worker, job)


def _zero_margins(request: CheckTrajectory.Request, response: CheckTrajectory.Response) -> None:
    response.margins = [0.0] * len(request.trajectory.points)
