"""The limiter, against a real node that behaves as Nav2's velocity_smoother does."""

import json
import math
import signal
import threading
from contextlib import contextmanager

import pytest
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from nodes.nav2.velocity_smoother import VelocitySmoother
from pytest import approx
from rclpy.executors import SingleThreadedExecutor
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
LOWERED = {"max_accel": [1.0, 0, 1.5], "max_decel": [-1.0, 0, -1.5]}
FULL_AHEAD = (1.0, 0.0, 2.0)
# As version 0.1.0 saved it when it had no valid limits.
RELEASED_STATE = (
    '{"own": {"max_accel": [2.5, 0.0, 3.2], "max_decel": [-2.0, 0.0, -3.2], "max_velocity": [1.0, 0.0, 2.0], '
    '"min_velocity": [-0.3, 0.0, -2.0]}, "written": [{"max_accel": [0.0, 0.0, 0.0], "max_decel": [-1.0, -0.0, -1.5], '
    '"max_velocity": [0.5, 0.0, 0.8], "min_velocity": [-0.3, 0.0, -0.8]}]}'
)


@contextmanager
def running_smoother(own=OWN, active=True):
    context = rclpy.Context()
    running = threading.Event()
    context.init(args=[])
    smoother = VelocitySmoother(own, namespace=NAMESPACE, context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(smoother)

    def spin():
        while running.is_set():
            executor.spin_once(0.1)

    running.set()
    thread = threading.Thread(target=spin, daemon=True)
    thread.start()
    try:
        if active:
            smoother.trigger_configure()
            smoother.trigger_activate()
        yield smoother
    finally:
        running.clear()
        thread.join()
        smoother.destroy_node()
        context.try_shutdown()
    for name, values in smoother.history:
        assert all(0 <= value * own <= own**2 for value, own in zip(values, OWN[name], strict=True))
        assert values[1] == 0
        if name == "max_decel":
            assert values[0] <= -0.5 and values[2] <= -0.8


class Robot:
    """The limiter, and a stream of limits for it."""

    def __init__(self, client, nodes):
        self.nodes = nodes
        self.limits = None
        self.report = ""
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
        smoother.expect(**LOWERED, max_velocity=[0.5, 0, 0.8], min_velocity=[-0.3, 0, -0.8])

        for fail in (
            lambda: robot.carry(DriveLimits(), Status.UNSTABLE),
            lambda: robot.carry(EMPTY, frame="tray"),
            lambda: robot.carry(DriveLimits(x=math.nan)),
            lambda: robot.carry(DriveLimits(x=1.0, y=1.0, yaw=0.0, speed=0.5, yaw_rate=0.8)),
            lambda: setattr(robot, "limits", None),
        ):
            assert smoother.drive(FULL_AHEAD, 1.0) == approx([0.5, 0, 0.8])
            fail()
            smoother.expect(max_accel=[0, 0, 0], max_decel=LOWERED["max_decel"])
            # The planner still asks for full speed. The robot brakes as hard as the load last allowed.
            assert smoother.drive(FULL_AHEAD, 0.25) == approx([0.25, 0, 0.425])
            assert smoother.drive(FULL_AHEAD, 0.3) == [0, 0, 0]
            robot.carry(LOADED)
            smoother.expect(**LOWERED)

        robot.carry(DriveLimits(x=0.1, y=0.1, yaw=0.1, speed=0.5, yaw_rate=0.8))
        smoother.expect(max_accel=[0.1, 0, 0.1], max_decel=[-0.5, 0, -0.8])
        robot.expect_report("min_braking")

        robot.carry(EMPTY)
        smoother.expect(**OWN)


def test_the_robots_own_limits_survive_a_retuning_and_a_restart(robot):
    robot.carry(LOADED)
    with running_smoother() as smoother:
        smoother.expect(max_accel=[1.0, 0, 1.5])
        smoother.set_parameters([Parameter("max_accel", value=[0.7, 0.0, 3.0])])
        smoother.expect(max_accel=[0.7, 0, 1.5])

        robot.nodes.running["nav2_limiter"].send_signal(signal.SIGKILL)
        robot.carry(EMPTY)
        robot.nodes.start("nav2_limiter")
        smoother.expect(**{**OWN, "max_accel": [0.7, 0, 3.0]})
        robot.carry(LOADED)
        smoother.expect(max_decel=[-1.0, 0, -1.5])
    with running_smoother() as restarted:
        restarted.expect(max_accel=[1.0, 0, 1.5], max_decel=[-1.0, 0, -1.5])


def test_limits_come_into_force_at_each_activation_and_are_not_ok_before(robot):
    robot.carry(LOADED)
    with running_smoother(active=False) as smoother:
        robot.expect_report("FAILED: velocity_smoother is unconfigured")
        smoother.trigger_configure()
        robot.expect_report("FAILED: velocity_smoother is inactive")
        # What is stored now reads back as though it were in force.
        smoother.set_parameters([Parameter(n, value=v) for n, v in allowed(OWN, OWN, LOADED, 0.25).items()])
        assert smoother.in_force == OWN
        smoother.trigger_activate()
        robot.expect_report("OK")
        assert smoother.drive(FULL_AHEAD, 0.25) == approx([0.25, 0, 0.375])

        smoother.trigger_deactivate()
        robot.expect_report("inactive")
        robot.carry(DriveLimits(), Status.STALE)
        smoother.trigger_activate()
        smoother.expect(max_velocity=[0, 0, 0])

        for step in ("deactivate", "cleanup", "configure", "activate"):
            getattr(smoother, f"trigger_{step}")()
        robot.carry(LOADED)
        smoother.expect(**LOWERED, max_velocity=[0.5, 0, 0.8])


def test_a_stop_left_by_an_earlier_limiter_is_named_or_lifted_by_its_state_file(robot, tmp_path):
    robot.carry(EMPTY)
    with running_smoother(json.loads(RELEASED_STATE)["written"][0]) as smoother:
        robot.expect_report("allow no motion")
        robot.nodes.stop()
        (tmp_path / "nav2.json").write_text(RELEASED_STATE)
        robot.nodes.start("nav2_limiter")
        smoother.expect(**OWN)


def test_a_smoother_with_no_life_cycle_gets_limits_too(robot):
    robot.carry(LOADED)
    with Client("velocity_smoother", NAMESPACE) as plain:
        plain.node.declare_parameters("", list(OWN.items()))
        robot.expect_report("OK")
        assert list(plain.node.get_parameter("max_accel").value) == LOWERED["max_accel"]


def test_a_limit_falls_at_once_but_rises_only_by_a_step():
    def values(x):
        return allowed(OWN, OWN, DriveLimits(x=x, y=1.0, yaw=1.5, speed=0.5, yaw_rate=0.8), 0.25)

    sent = [worth_sending(values(1.0), values(x), OWN) for x in (0.999, 1.0, 1.02, 1.1)]
    assert sent == [True, False, False, True]


def test_a_holonomic_base_keeps_to_the_speed_on_the_diagonal():
    own = {**OWN, "max_velocity": [1.0, 0.6, 2.0], "min_velocity": [-0.3, -0.6, -2.0]}
    assert math.hypot(*allowed(own, own, LOADED, 0.25)["max_velocity"][:2]) == approx(LOADED.speed)


def test_with_no_state_file_a_new_launch_recovers_the_robots_own_limits(tmp_path):
    """But not for a robot that has since been set up not to reverse."""
    forward_only = {**OWN, "min_velocity": [0.0, 0.0, -2.0]}
    with Processes(tmp_path, {}, ["nav2_limiter"], NAMESPACE) as nodes, Client("load", NAMESPACE) as client:
        robot = Robot(client, nodes)

        def leave_a_stop(smoother):
            robot.carry(DriveLimits(), Status.STALE)
            smoother.expect(max_velocity=[0, 0, 0])
            nodes.stop()
            robot.carry(EMPTY)

        with running_smoother() as smoother:
            leave_a_stop(smoother)
            nodes.start("nav2_limiter")
            smoother.expect(**OWN)
            leave_a_stop(smoother)
        with running_smoother(forward_only) as smoother:
            robot.carry(LOADED)
            nodes.start("nav2_limiter")
            smoother.expect(**LOWERED, min_velocity=[0, 0, -0.8])


def test_the_controller_is_told_the_speed_and_a_speed_zone_stays_in_force(robot):
    speed_limit = pytest.importorskip("nav2_msgs.msg").SpeedLimit
    robot.carry(LOADED)
    with running_smoother() as smoother, Client("controller", NAMESPACE) as controller:
        smoother.expect(**LOWERED)
        controller.watch(speed_limit, "speed_limit", 10)
        zones = controller.node.create_publisher(speed_limit, "speed_limit", 10)

        def expect(limit, percentage=True):
            controller.expect(
                "speed_limit", lambda told: (told.speed_limit, told.percentage) == (limit, percentage)
            )

        expect(50.0)
        robot.carry(EMPTY)
        expect(0.0)  # which means no limit
        wait_for(lambda: zones.get_subscription_count() == 2, "the limiter to hear of zones")
        zones.publish(speed_limit(speed_limit=0.7))
        robot.carry(LOADED)
        expect(50.0)
        robot.carry(DriveLimits(), Status.STALE)
        smoother.expect(max_velocity=[0, 0, 0])
        expect(50.0)
        robot.carry(EMPTY)
        expect(0.7, percentage=False)
        robot.carry(DriveLimits(x=1.0, y=1.0, yaw=1.5, speed=0.8, yaw_rate=0.8))
        smoother.expect(max_velocity=[0.8, 0, 0.8])
        robot.expect_report("OK")
        expect(0.7, percentage=False)
