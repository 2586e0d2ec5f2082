"""What a robot meets on a normal day must not stop it, and must not raise its limits."""

import math
import re
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from builtin_interfaces.msg import Time
from nodes.detector import Detection3DArray, detection, detections
from nodes.rig import LIMITS, NAMESPACE, OK, SCENE, TRACKER, TRAY
from pytest import approx
from rclpy.duration import Duration
from rosgraph_msgs.msg import Clock
from scenes import G
from scipy.stats import norm
from tf2_msgs.msg import TFMessage

from robustness_ros.msg import Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.scene import Cylinder, Pose, Scene, SceneObject, Sphere, Uncertainty

JAR = SceneObject("jar", Cylinder(0.02, 0.22), mass=0.5, position=(0, 0, 0.11), frame="jar")
JAR_MSA = G * 0.02 / 0.11
CAMERA = Pose.from_rpy((0.2, -0.6, 0.8), (-2.2, 0, 0.1))
CATALOGUE = """
supports: [tray]
objects:
- {class: jar, mass: 0.5, cylinder: {radius: 0.02, height: 0.22}}
- {class: upright jar, mass: 0.5, cylinder: {radius: 0.02, height: 0.22}, upright: true}
- {class: cereal, mass: 0.5, box: [0.2, 0.05, 0.22], upright: true}
- {class: tin, mass: 0.5}
"""


@contextmanager
def repeating(action, period=1 / 30):
    """Calls `action(node, count)`, and yields a function that waits for so many more calls."""
    calls = []

    def wait(count):
        enough = len(calls) + count
        wait_for(lambda: len(calls) >= enough, "frames")

    with Client("robot", NAMESPACE) as host:
        host.node.create_timer(period, lambda: calls.append(action(host.node, len(calls))))
        yield wait


@contextmanager
def detecting(rig, seen, stamp=lambda node: Time()):
    """A detector that repeats the list `seen`, unless that holds None."""
    (rig.folder / "catalogue.yaml").write_text(CATALOGUE)
    rig.load(Scene([TRAY], frame="tray"))
    static = rig.client.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    static.publish(tf_message({"mast": ("tray", CAMERA)}, Time()))
    publisher = rig.client.node.create_publisher(Detection3DArray, "detections", 10)
    rig.set(TRACKER, catalogue_file=str(rig.folder / "catalogue.yaml"), detections_topic="detections")

    def publish(node, _):
        if None not in seen:
            message = detections(*seen, frame="mast")
            message.header.stamp = stamp(node)
            publisher.publish(message)

    try:
        with repeating(publish) as wait:
            yield wait
    finally:
        rig.set(TRACKER, detections_topic="")
        rig.client.node.destroy_publisher(publisher)


def from_depthai(kind):
    """A position, and a box in pixels."""
    item = detection(kind, Pose(CAMERA.inverse().apply(JAR.position)), (44, 90, 0))
    item.bbox.center = geometry.pose_message(Pose((320, 240, 0)))
    return item


def expect_limit(rig, limit):
    return rig.limits(
        lambda found: found.status.code == OK and found.horizontal_limit == approx(limit, rel=0.03)
    )


def test_limits_at_a_confidence_stay_ok_while_the_base_pitches_and_a_can_turns(rig):
    """Only its friction is unsure, and it slides before it tips."""
    puck = replace(
        JAR, shape=Cylinder(0.1, 0.02), position=(0, 0, 0.01), uncertainty=Uncertainty(0.3, 0, 0, 0, 0)
    )
    pitch = [0.0]

    def drive(_, count):
        sway = Pose.from_rpy((0, 0, 0), (0, 0.009 * math.sin(count / 3), 0))
        rig.tf.links = {
            "base": ("odom", Pose.from_rpy((count / 100, 0, 0), (0, pitch[0], 0))),
            "tray": ("base", sway @ Pose((0, 0, 0.5))),
            "jar": ("tray", Pose.from_rpy(puck.position, (0, 0, count / 20))),
        }

    rig.load(Scene([TRAY, puck], frame="tray"))
    with repeating(drive) as wait:
        wait(3)
        rig.set(TRACKER, gravity_frame="odom")
        rig.set(LIMITS, confidence=0.95, output_frame="base")
        rig.limits(
            lambda found: (
                found.confidence == 0.95 and found.header.frame_id == "base" and found.status.code == OK
            )
        )
        rig.stream.clear()
        wait(45)
        level = list(rig.stream)
        pitch[0] = 0.1
        on_ramp = rig.limits(lambda found: found.magnitudes[50] < found.magnitudes[0] - 1.5)
        wait(30)
    assert {found.status.code for found in rig.stream} == {OK}
    for braking, slope in [*((found.magnitudes[50], 0.0) for found in level), (on_ramp.magnitudes[50], 0.1)]:
        needed = (braking / G + math.sin(slope)) / math.cos(
            slope
        )  # the friction, as the tray sways about its mean
        assert 0.95 <= norm.sf(np.log(needed / 0.5) / 0.3) <= 0.998


def test_a_jar_whose_yaw_is_random_gets_a_steady_limit(rig):
    rng = np.random.default_rng(0)
    publisher = rig.client.node.create_publisher(TFMessage, "/tf", 100)

    def publish(node, _):
        error = Pose.from_rpy(rng.normal(0, 0.002, 3), rng.normal(0, 0.0175, 3))
        seen = JAR.pose @ error @ Pose.from_rpy((0, 0, 0), (0, 0, rng.uniform(0, 7)))
        links = dict.fromkeys(["even", "lopsided"], ("tray", seen))
        publisher.publish(tf_message(links, node.get_clock().now().to_msg()))

    for frame, center, limit in (("even", None, JAR_MSA), ("lopsided", (0.008, 0, 0), G * 0.012 / 0.11)):
        with repeating(publish) as wait:
            jar = replace(JAR, center_of_mass=center, frame=frame)
            rig.load(Scene([TRAY, jar], frame="tray"), broadcast=False, exact=False)
            rig.graph(lambda graph: graph.averaging)
            rig.settle(rig.graph(lambda graph: not graph.averaging).revision - 1)
            rig.stream.clear()
            wait(30)
        # The half-spaces of a round foot are up to 2.5% short, of a radius of which the offset leaves three fifths.
        assert rig.stream and all(0.95 * limit < found.horizontal_limit <= limit for found in rig.stream)
        assert max(rig.stream[-1].magnitudes) < 1.03 * limit
        assert ("orientation is a guess" in rig.stream[-1].status.message) == bool(center)


def test_a_detector_of_positions_with_boxes_in_pixels(rig):
    seen = [from_depthai("upright jar")]
    with detecting(rig, seen):
        expect_limit(rig, JAR_MSA)
        seen[:] = [from_depthai("cereal")]
        limits = expect_limit(rig, G * 0.025 / 0.11)
        assert max(limits.magnitudes) < 1.03 * G * 0.025 / 0.11  # whichever way it faces
        assert "was removed, as 'cereal_2' is seen in its place" in limits.status.message
        seen[:] = [from_depthai("jar")]
        rig.limits(lambda found: found.status.code != OK and "set upright" in found.status.message)
        seen[:] = [from_depthai("tin")]
        rig.expect_failure(Status.FAILED, "'tin' has no shape", "pixels")


def test_a_late_camera_is_named_with_its_latency(rig):
    def late(node):
        return (node.get_clock().now() - Duration(seconds=1.6)).to_msg()

    def names_the_latency(found):
        return found.status.code == Status.STALE and re.search(
            r"latency of 1\.\d s.*raise pose_timeout", found.status.message
        )

    with detecting(rig, [from_depthai("upright jar")], late):
        rig.set(TRACKER, pose_timeout=0.5)
        rig.limits(names_the_latency)
        rig.set(TRACKER, pose_timeout=5.0)
        expect_limit(rig, JAR_MSA)

    links = {"slow": ("tray", JAR.pose)}
    publisher = rig.client.node.create_publisher(TFMessage, "/tf", 100)
    with repeating(lambda node, _: publisher.publish(tf_message(links, late(node)))):
        rig.load(Scene([TRAY, replace(JAR, frame="slow")], frame="tray"), broadcast=False)
        rig.set(TRACKER, pose_timeout=0.5)
        rig.limits(names_the_latency)


def test_detections_age_by_ros_time_through_a_pause_and_a_loop(rig):
    now = [500.0]
    seen = [from_depthai("upright jar")]
    clock = rig.client.node.create_publisher(Clock, "/clock", 10)

    def tick(*_):
        now[0] += 0.02 * (None not in seen)
        clock.publish(Clock(clock=Time(sec=int(now[0]), nanosec=int(now[0] % 1 * 1e9))))

    with detecting(rig, seen), repeating(tick) as wait:
        rig.set(TRACKER, use_sim_time=True)
        wait(15)
        rig.set(TRACKER, pose_timeout=0.2, hidden_timeout=0.1)
        expect_limit(rig, JAR_MSA)
        rig.stream.clear()
        seen.append(None)
        wait(30)
        now[0] = 100.0
        seen.pop()
        wait(15)
        assert {(found.status.code, round(found.horizontal_limit, 1)) for found in rig.stream} == {(OK, 1.8)}
        seen.append(None)
        wait(3)
        now[0] += 1
        rig.expect_failure(Status.STALE, "no detections")


def test_a_limit_of_zero_in_a_scene_that_stands_names_its_cause(rig):
    rig.load(SCENE.with_objects(SceneObject("apple", Sphere(0.04), mass=0.15, position=(-0.3, 0, 0.04))))
    limits = rig.settle()
    assert limits.horizontal_limit == 0 and "'apple' rolls" in limits.status.message
