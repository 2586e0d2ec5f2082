"""The simulated arm, with the real service between planning and executing. MuJoCo decides what becomes of the load."""

import pytest
from recorded import RAIL, TOWER
from std_msgs.msg import String

from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.nodes.demo.local import Processes
from robustness_ros.nodes.msa.joint_transport import trajectory_message
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.srv import RetimeJointTrajectory
from robustness_ros.tasks import JointTrajectory


def test_a_load_that_falls_at_the_arms_own_limits_stays_once_it_is_retimed():
    pytest.importorskip("mujoco")
    pytest.importorskip("pinocchio")
    from examples.simulated_robot.arm import motions, service
    from examples.simulated_robot.arm.execution import execute

    errand = motions.make_errand(2)
    plan = motions.at_own_limits(errand)
    with service.running_nodes(errand) as client:
        level = service.retimed(client, plan)
        leaning = service.retimed(client, plan, motions.MAX_TILT)
    assert execute(errand, plan).fell
    assert execute(errand, level).kept and execute(errand, leaning).kept
    assert leaning.duration < level.duration


def test_without_pinocchio_the_node_runs_and_the_service_says_what_to_install(tmp_path, client, monkeypatch):
    (tmp_path / "pinocchio.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    (tmp_path / "tower.yaml").write_text(TOWER)
    parameters = {"scene_file": str(tmp_path / "tower.yaml"), "tracker_timeout": 10.0}
    plan = trajectory_message(JointTrajectory(["rail", "turn"], [0, 1], [[0, 0], [1, 0]]))

    def ask_until(words):
        def ask():
            answer = client.call(RetimeJointTrajectory, "retime_joint_trajectory", request)
            return answer if words in answer.status.message else None

        request = RetimeJointTrajectory.Request(trajectory=plan)
        return wait_for(ask, words)

    with Processes(tmp_path, parameters, ["scene_tracker", "msa_publisher"]):
        client.watch(AccelerationLimits, "acceleration_limits")
        client.expect("acceleration_limits", lambda limits: limits.status.code == Status.OK)
        assert ask_until("nothing has come on robot_description").status.code == Status.STALE
        client.node.create_publisher(String, "robot_description", LATCHED).publish(String(data=RAIL))
        answer = ask_until("pip install")
    assert answer.status.code == Status.FAILED and not answer.trajectory.points
