"""What a MoveIt user does between planning and executing: one call of the real `retime_joint_trajectory`."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from std_msgs.msg import String

from robustness_ros.msg import Status
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.demo.local import Processes, isolate
from robustness_ros.nodes.msa.joint_transport import read_trajectory, trajectory_message
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.nodes.runtime.status import describe
from robustness_ros.scene import save_scene
from robustness_ros.srv import RetimeJointTrajectory
from robustness_ros.tasks import JointTrajectory

from .motions import JOINT_LIMITS, MAX_JERK, SAFETY_FACTOR, URDF, Errand

_STARTING = (Status.STALE, Status.NO_SCENE)


@contextmanager
def running_nodes(errand: Errand) -> Iterator[Client]:
    """The real executables on loopback, and a node that publishes `robot_description`."""
    isolate()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save_scene(errand.scene, folder / "scene.yaml")
        parameters = {
            "scene_file": str(folder / "scene.yaml"),
            "joint_limits_file": str(JOINT_LIMITS),
            "safety_factor": SAFETY_FACTOR,
            "tracker_timeout": 10.0,
        }
        with (
            Processes(folder, parameters, ("scene_tracker", "msa_publisher")),
            Client("simulated_arm") as client,
        ):
            client.node.create_publisher(String, "robot_description", LATCHED).publish(
                String(data=URDF.read_text())
            )
            yield client


def retimed(client: Client, plan: JointTrajectory, max_tilt: float = 0.0) -> JointTrajectory:
    request = RetimeJointTrajectory.Request(
        trajectory=trajectory_message(plan), max_jerk=MAX_JERK, max_tilt=max_tilt
    )

    def ask() -> RetimeJointTrajectory.Response | None:
        answer = client.call(RetimeJointTrajectory, "retime_joint_trajectory", request)
        return None if answer.status.code in _STARTING else answer

    answer = wait_for(ask, "the nodes to start")
    if answer.status.code != Status.OK:
        raise RuntimeError(describe(answer.status))
    return read_trajectory(answer.trajectory)
