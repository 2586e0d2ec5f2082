"""The limiter, against a real node that declares the parameters of Nav2's velocity_smoother."""

import math
import signal
from contextlib import contextmanager

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from pytest import approx
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter

from robustness_ros.msg import AccelerationLimits, DriveLimits, Status
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.demo.local import Processes
from robustness_ros.nodes.nav2.smoother_limits import allowed, worth_sending
from robustness_ros.nodes.runtime.base import LATCHED

NAMESPACE = "/rover"
OWN = {
    "max_accel": [2.5, 0.0, 3.2],
    "max_decel": [-2.0, 0.0, -3.2],
    "max_velocity": [1.0, 0.0, 2.0],
    "min_velocity": [-0.3, 0.0, -2.0],
}
LOADED = DriveLimits(x=1.0, y=1.0, yaw=1.5, speed=0.5, yaw_rate=0.8)
EMPTY = DriveLimits(x=30.0, y=30.0, yaw=30.0, speed=5.0, yaw_rate=5.0)


class Smoother:
    """Keeps every value that it was given."""

    def __init__(self, node):
        self.node, self.history = node, []
        for name, value in OWN.items():
            node.declare_parameter(name, value)
        node.add_on_set_parameters_callback(self._note)

    def _note(self, changes):
        self.history += [(change.name, list(change.value)) for change in changes]
        return SetParametersResult(successful=True)

    def __getitem__(self, name):
        return list(self.node.get_parameter(name).value)

    def expect(self, **wanted):
        wait_for(lambda: all(self[name] == approx(value) for name, value in wanted.items()), str(wanted))


@contextmanager
def running_smoother():
    with Client("velocity_smoother", NAMESPACE) as client:
        smoother = Smoother(client.node)
        yield smoother
    for name, values in smoother.history:
        assert all(0 <= value * own <= own**2 for value, own in zip(values, OWN[name], strict=True))
        assert values[1] == 0
        if name == "max_decel":
            assert values[0] <= -0.5 and values[2] <= -0.8


class Robot:
    """The limiter, and a stream of limits for it."""

    def __init__(self, client, nodes):
        self.nodes, self.limits, self.report = nodes, None, ""
        publisher = client.node.create_publisher(AccelerationLimits, "acceleration_limits", LATCHED)
        client.node.create_timer(0.05, lambda: (limits := self.limits) and publisher.publish(limits))
        client.node.create_subscription(DiagnosticArray, "/diagnostics", self._note, 10)

    def _note(self, report):
        if report.status[0].name == f"{NAMESPACE}/nav2_limiter":
            self.report = report.status[0].message

    def carry(self, box, code=Status.OK, frame="base_link"):
        limits = AccelerationLimits(status=Status(code=code), drive=box)
        limits.header.frame_id = frame
        self.limits = limits

    def expect_report(self, words):
        wait_for(lambda: words in self.report, f"diagnostics that say {words}")


@pytest.fixture
def robot(tmp_path):
    parameters = {"state_file": str(tmp_path / "nav2.json")}
    with (
        Processes(tmp_path, parameters, ["nav2_limiter"], NAMESPACE) as nodes,
        Client("load", NAMESPACE) as client,
    ):
        yield Robot(client, nodes)
        assert nodes.stop() == {"nav2_limiter": 0}
        assert "Traceback" not in nodes.output()


def test_the_smoother_follows_the_load_and_can_always_brake(robot):
    robot.carry(LOADED)
    robot.expect_report("velocity_smoother")
    with running_smoother() as smoother:
        lowered = {"max_accel": [1.0, 0, 1.5], "max_decel": [-1.0, 0, -1.5]}
        smoother.expect(**lowered, max_velocity=[0.5, 0, 0.8], min_velocity=[-0.3, 0, -0.8])

        for fail in (
            lambda: robot.carry(DriveLimits(), Status.UNSTABLE),
            lambda: robot.carry(EMPTY, frame="tray"),
            lambda: robot.carry(DriveLimits(x=math.nan)),
            lambda: setattr(robot, "limits", None),
        ):
            fail()
            smoother.expect(max_accel=[0, 0, 0], max_decel=lowered["max_decel"])
            robot.carry(LOADED)
            smoother.expect(**lowered)

        robot.carry(DriveLimits(x=0.1, y=0.1, yaw=0.1, speed=0.5, yaw_rate=0.8))
        smoother.expect(max_accel=[0.1, 0, 0.1], max_decel=[-0.5, 0, -0.8])
        robot.expect_report("min_braking")

        robot.carry(EMPTY)
        smoother.expect(**OWN)


def test_the_robots_own_limits_survive_a_retuning_and_a_restart(robot):
    robot.carry(LOADED)
    with running_smoother() as smoother:
        smoother.expect(max_accel=[1.0, 0, 1.5])
        smoother.node.set_parameters([Parameter("max_accel", value=[0.7, 0.0, 3.0])])
        smoother.expect(max_accel=[0.7, 0, 1.5])

        robot.nodes.running["nav2_limiter"].send_signal(signal.SIGKILL)
        robot.carry(EMPTY)
        robot.nodes.start("nav2_limiter")
        smoother.expect(**{**OWN, "max_accel": [0.7, 0, 3.0]})
        robot.carry(LOADED)
        smoother.expect(max_decel=[-1.0, 0, -1.5])
    with running_smoother() as restarted:
        restarted.expect(max_accel=[1.0, 0, 1.5], max_decel=[-1.0, 0, -1.5])


def test_a_limit_falls_at_once_but_rises_only_by_a_step():
    def values(x):
        return allowed(OWN, OWN, DriveLimits(x=x, y=1.0, yaw=1.5, speed=0.5, yaw_rate=0.8), 0.25)

    sent = [worth_sending(values(1.0), values(x), OWN) for x in (0.999, 1.0, 1.02, 1.1)]
    assert sent == [True, False, False, True]


def test_a_holonomic_base_keeps_to_the_speed_on_the_diagonal():
    own = {**OWN, "max_velocity": [1.0, 0.6, 2.0], "min_velocity": [-0.3, -0.6, -2.0]}
    assert math.hypot(*allowed(own, own, LOADED, 0.25)["max_velocity"][:2]) == approx(LOADED.speed)
