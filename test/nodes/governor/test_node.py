"""The governor's executable, behind the three real nodes, with the rig's tower on the tray."""

import math
from contextlib import contextmanager

import numpy as np
import pytest
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nodes.rig import NAMESPACE, TOWER_MSA
from pytest import approx

from robustness_ros.nodes.conversions.geometry import nanoseconds
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.demo.local import Processes
from robustness_ros.scene import Pose

GOVERNOR = "velocity_governor"


class Base:
    """Repeats `command`, a speed and a yaw rate, and keeps what the governor makes of it."""

    def __init__(self, node, kind):
        self.command = None
        self.received = []
        self._kind = kind
        self._publisher = node.create_publisher(kind, "cmd_vel_in", 1)
        node.create_subscription(kind, "cmd_vel_out", lambda message: self.received.append(message), 1000)
        node.create_timer(0.05, self._repeat)

    def _repeat(self):
        if command := self.command:
            twist = Twist(linear=Vector3(x=command[0]), angular=Vector3(z=command[1]))
            self._publisher.publish(twist if self._kind is Twist else TwistStamped(twist=twist))

    def until(self, speed):
        """(N, 3) the time, the speed and the yaw rate of each command from now on, up to the first of that speed."""
        start = len(self.received)

        def rows():
            found = [
                (nanoseconds(message.header.stamp) / 1e9, message.twist.linear.x, message.twist.angular.z)
                for message in self.received[max(start - 1, 0) :]
            ]
            ends = [index for index, row in enumerate(found) if row[1] == speed]
            return found[: ends[0] + 1] if ends else None

        return np.array(wait_for(rows, f"a speed of {speed}"))


@contextmanager
def governed(rig, folder, kind=TwistStamped, **parameters):
    parameters = {"base_frame": "tray", "limits_timeout": 5.0, "enable_stamped_cmd_vel": True, **parameters}
    with Processes(folder, parameters, [GOVERNOR], NAMESPACE) as nodes, Client("base", NAMESPACE) as client:
        yield Base(client.node, kind), nodes
        assert nodes.stop() == {GOVERNOR: 0}
        assert "Traceback" not in nodes.output()
    rig.diagnostics.clear()


def accelerations(rows):
    return np.abs(np.diff(rows[:, 1]) / np.diff(rows[:, 0]))


def test_it_starts_as_fast_as_the_load_allows_and_stops_for_each_cause(rig, tmp_path):
    with governed(rig, tmp_path, command_timeout=2.0) as (base, nodes):
        base.command = 2.0, 0.0
        start = base.until(2.0)
        found = accelerations(start[start[:, 1] > 0])  # It sends zeros until the first limits reach it.
        assert found.max() <= TOWER_MSA * 1.001 and np.median(found) >= 0.95 * TOWER_MSA

        home = rig.tf.links
        for fail in (
            lambda: setattr(base, "command", None),
            lambda: setattr(base, "command", (math.nan, 0.0)),
            lambda: rig.tf.move("tower", Pose((0, 0, 0.5))),
            lambda: nodes.stop(),
        ):
            rig.tf.links = home
            base.command = 0.5, 0.8
            wait_for(lambda: base.received[-1].twist.angular.z == 0.8, "the turn")
            start = len(base.received)
            fail()
            wait_for(lambda: base.received[-1].twist == Twist(), "a stop")
            twists = [message.twist for message in base.received[start - 1 :]]
            speeds = np.array([twist.linear.x for twist in twists])
            assert [twist.angular.z for twist in twists] == approx(1.6 * speeds)
            assert np.abs(np.diff(speeds)).max() <= TOWER_MSA * 2 / 50


@pytest.mark.parametrize("stamped", [False, True])
def test_plain_twists_pass_or_the_mismatch_is_named(rig, tmp_path, stamped):
    with governed(rig, tmp_path, Twist, enable_stamped_cmd_vel=stamped) as (base, _):
        base.command = 0.3, 0.0
        if stamped:
            rig.diagnosis(GOVERNOR, lambda entry: "set enable_stamped_cmd_vel" in entry.message)
            assert not base.received
        else:
            wait_for(lambda: base.received and base.received[-1].linear.x == 0.3, "the speed")
            rig.diagnosis(GOVERNOR, lambda entry: entry.message == "OK")


def test_limits_in_another_frame_move_nothing(rig, tmp_path):
    with governed(rig, tmp_path, base_frame="base_link") as (base, _):
        base.command = 1.0, 0.0
        rig.diagnosis(GOVERNOR, lambda entry: "set msa_publisher's output_frame" in entry.message)
        wait_for(lambda: len(base.received) > 10, "commands")
        assert all(message.twist == Twist() for message in base.received)
