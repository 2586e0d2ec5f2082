"""Poses, gravity and time."""

import math
import time
from dataclasses import replace

import numpy as np
from builtin_interfaces.msg import Time
from nodes.rig import (
    CUBE,
    LIMITS,
    NAMESPACE,
    OK,
    PARAMETERS,
    SCENE,
    SERVER,
    TOWER,
    TOWER_MSA,
    TOWER_TOP_FORCE,
    TRACKER,
    query_request,
)
from pytest import approx
from rosgraph_msgs.msg import Clock
from scenes import G
from tf2_msgs.msg import TFMessage

from robustness_ros.msg import AccelerationLimits, Status
from robustness_ros.nodes.demo.broadcast import Broadcaster, links_of, tf_message
from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.demo.local import Processes
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.scene import Pose
from robustness_ros.srv import QueryRobustness

ON_CUBE_EDGE = Pose((0.33, 0, 0.3))  # the tower's centre is 2 cm inside the cube's edge


def tower_x(graph):
    return graph.objects[1].pose.position.x


def test_a_moved_object_changes_the_answers(rig):
    before = rig.revision
    rig.tf.move("tower", ON_CUBE_EDGE)
    limits = rig.settle(after=before)
    assert limits.magnitudes[50] == approx(G * 0.02 / 0.2, rel=0.01)  # speeding up along -x tips it to +x
    assert rig.force([(0.28, 0, 0.5)]) == approx(G * 0.02 / 0.4, rel=0.01)


def test_jitter_causes_no_analysis_but_slow_drift_does(rig):
    before = rig.revision
    noise = np.random.default_rng(0)
    for _ in range(20):
        rig.tf.move(
            "tower",
            Pose.from_rpy(TOWER.position + noise.uniform(-3e-4, 3e-4, 3), noise.uniform(-2e-3, 2e-3, 3)),
        )
        time.sleep(0.04)
    assert rig.revision == before
    for step in range(1, 11):
        rig.tf.move("tower", Pose((step * 4e-4, 0, 0.2)))
        time.sleep(0.05)
    assert tower_x(rig.graph(lambda graph: tower_x(graph) > 0.0029)) == approx(0.004, abs=0.0011)


def test_driving_on_the_level_causes_no_analysis_but_a_ramp_changes_the_answers(rig):
    def drive(base):
        # Perception reports the tower in the world, not on the tray.
        rig.tf.links = {**links_of(SCENE), "tray": ("odom", base), "tower": ("odom", base @ TOWER.pose)}

    drive(Pose())
    rig.query_until(OK, frame="odom")
    rig.set(TRACKER, gravity_frame="odom")
    before = rig.settle(after=rig.update().revision - 1).revision
    for step in range(20):
        drive(Pose.from_rpy((0.1 * step, 0.05 * step, 0), (0, 0, 0.2 * step)))
        time.sleep(0.04)
    assert rig.revision == before

    slope = 0.1
    drive(Pose.from_rpy((3, 1, 0), (0, slope, 0)))  # nose down
    rig.settle(after=before)
    assert rig.force() == approx(G * (0.05 * math.cos(slope) - 0.2 * math.sin(slope)) / 0.4, rel=0.01)
    drive(Pose.from_rpy((3, 1, 0), (0, 0.3, 0)))
    rig.expect_failure(Status.UNSTABLE, "tower")


def test_a_static_frame_never_grows_old(rig):
    publisher = rig.client.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    publisher.publish(tf_message({"shelf": ("tray", CUBE.pose)}, Time(sec=1)))
    rig.load(SCENE.without("tower").with_objects(replace(CUBE, frame="shelf")), broadcast=False)
    rig.set(TRACKER, pose_timeout=0.05)
    before = rig.revision
    time.sleep(0.4)
    assert (rig.revision, rig.graph(lambda graph: True).status.code) == (before, OK)


def test_simulated_time_and_a_bag_that_loops(rig):
    node = rig.client.node
    now = [0.0]
    links = [{}]
    clock = node.create_publisher(Clock, "/clock", 10)
    tf = node.create_publisher(TFMessage, "/tf", 100)

    def play():
        stamp = Time(sec=int(now[0]), nanosec=int(now[0] % 1 * 1e9))
        clock.publish(Clock(clock=stamp))
        tf.publish(tf_message(links[0], stamp))
        now[0] += 0.001  # far slower than the wall clock

    rig.tf.links = {}
    now[0] = 500.0
    links[0] = links_of(SCENE)
    timer = node.create_timer(0.02, play)
    try:
        for name in (TRACKER, SERVER, LIMITS):
            rig.set(name, use_sim_time=True)
        rig.limits(lambda limits: limits.header.stamp.sec == 500 and limits.status.code == OK)

        now[0] = 100.0
        links[0] = {**links_of(SCENE), "tower": ("tray", ON_CUBE_EDGE)}
        limits = rig.limits(lambda limits: limits.status.code == OK and limits.horizontal_limit < 1.5)
        assert limits.header.stamp.sec == 100
        assert tower_x(rig.graph(lambda graph: graph.revision >= limits.revision)) == approx(0.33)

        links[0] = {}
        time.sleep(0.1)
        now[0] += 60
        rig.expect_failure(Status.STALE, "pose_timeout")
    finally:
        timer.cancel()


def test_two_robots_side_by_side_with_the_second_in_one_process(rig):
    folder = rig.folder / "other"
    folder.mkdir()
    parameters = {**PARAMETERS, "scene_file": str(rig.folder / "scene.yaml")}
    own_tf = ["/tf:=tf", "/tf_static:=tf_static"]
    with (
        Processes(folder, parameters, ["robustness_suite"], "/other", own_tf) as nodes,
        Client("client", "/other") as other,
    ):
        Broadcaster(other.node, {**links_of(SCENE), "tower": ("tray", ON_CUBE_EDGE)}, topic="tf")
        other.watch(AccelerationLimits, "acceleration_limits")
        limits = other.expect("acceleration_limits", lambda limits: limits.status.code == OK)
        assert limits.horizontal_limit == approx(G * 0.02 / 0.2, rel=0.02)
        answer = other.call(QueryRobustness, "query_robustness", query_request([(0.28, 0, 0.5)]))
        assert answer.results[0].force == approx(G * 0.02 / 0.4, rel=0.01)

        assert rig.settle().horizontal_limit == approx(TOWER_MSA, rel=0.02)
        assert rig.force() == approx(TOWER_TOP_FORCE, rel=0.01)
        assert f"{NAMESPACE}/{SERVER}" in rig.diagnostics
        assert nodes.stop() == {"robustness_suite": 0}
        assert "Traceback" not in nodes.output()
        other.expect("acceleration_limits", lambda limits: limits.status.code == Status.STALE)
