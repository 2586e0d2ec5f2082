"""Each fault gives its status, its cause and zero limits, and passes by itself."""

import os
import signal
from dataclasses import replace

from diagnostic_msgs.msg import DiagnosticStatus
from nodes.rig import (
    CUBE,
    LIMITS,
    OK,
    SCENE,
    SERVER,
    TOWER,
    TOWER_MSA,
    TOWER_TOP_FORCE,
    TRACKER,
    alive,
    allows_nothing,
    box_message,
    children,
    in_namespace,
)
from pytest import approx
from scenes import G

from robustness_ros.msg import Robustness, Status
from robustness_ros.nodes.demo.broadcast import links_of
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.scene import Pose


def assert_recovered(rig):
    assert rig.settle().magnitudes[0] == approx(TOWER_MSA, rel=0.01)
    assert rig.force() == approx(TOWER_TOP_FORCE, rel=0.01)
    rig.markers(lambda markers: in_namespace(markers, "heat_map") and not in_namespace(markers, "status"))


def test_a_frame_that_never_appears(rig):
    rig.load(SCENE.with_objects(replace(CUBE, frame="latecomer")), settle=False, broadcast=False)
    rig.expect_failure(Status.STALE, "latecomer")
    for node in (TRACKER, SERVER, LIMITS):
        assert rig.diagnosis(node, lambda entry: "latecomer" in entry.message).level == DiagnosticStatus.ERROR
    rig.tf.links = {**links_of(SCENE), "latecomer": ("tray", CUBE.pose)}
    assert_recovered(rig)
    for node in (TRACKER, SERVER, LIMITS):
        rig.diagnosis(node, lambda entry: entry.level == DiagnosticStatus.OK)


def test_a_frame_that_goes_stale(rig):
    rig.set(TRACKER, pose_timeout=0.5)
    rig.tf.links = links_of(SCENE.without("cube"))
    rig.expect_failure(Status.STALE, "cube", "pose_timeout")
    rig.set(TRACKER, pose_timeout=5.0)
    rig.tf.links = links_of(SCENE)
    assert_recovered(rig)


def test_an_object_in_the_air(rig):
    rig.tf.move("cube", Pose((0.3, 0, 0.07)))
    (result,) = rig.expect_failure(Status.UNSTABLE, "cube").results
    assert (result.mode, result.moving) == (Robustness.FALL, ["cube"])
    markers = rig.markers(lambda markers: in_namespace(markers, "objects"))
    assert [marker.color.r > 0.8 > marker.color.b for marker in in_namespace(markers, "objects")] == [
        False,
        True,
    ]
    rig.tf.move("cube", CUBE.pose)
    assert_recovered(rig)


def test_an_object_that_settles_by_less_than_the_threshold(rig):
    rig.set(TRACKER, position_threshold=0.01, position_noise=0.0, angle_noise=0.0)
    rig.tf.move("cube", Pose((0.35, 0, 0.055)))
    rig.expect_failure(Status.UNSTABLE, "cube")
    rig.tf.move("cube", Pose((0.35, 0, 0.05)))
    assert_recovered(rig)


def test_a_deep_overlap(rig):
    rig.tf.move("tower", Pose((0.23, 0, 0.2)))
    rig.expect_failure(Status.FAILED, "tower", "cube")
    rig.tf.move("tower", TOWER.pose)
    assert_recovered(rig)


def test_a_solver_that_hangs_or_dies(rig):
    rig.set(TRACKER, solve_timeout=0.5)
    (worker,) = children(rig.pid(TRACKER))
    os.kill(worker, signal.SIGSTOP)
    rig.tf.move("cube", Pose((0.35, 0, 0.05)))
    assert allows_nothing(rig.limits(lambda limits: "solve_timeout" in limits.status.message))
    rig.set(TRACKER, solve_timeout=120.0)
    assert_recovered(rig)
    assert not alive(worker)

    before = rig.revision
    for worker in children(rig.pid(SERVER)) + children(rig.pid(LIMITS)):
        os.kill(worker, signal.SIGKILL)
        wait_for(lambda worker=worker: not alive(worker), "the worker to die")
    rig.tf.move("cube", CUBE.pose)
    rig.settle(after=before)
    assert_recovered(rig)


def test_a_killed_tracker_zeroes_the_limits_and_comes_back_with_its_changes(rig):
    pole = box_message("pole", (0.04, 0.04, 0.4), (-0.3, 0, 0.2), mass=1.0)
    before = rig.settle(after=rig.update(add=[pole]).revision - 1).revision
    workers = children(rig.pid(TRACKER))
    for node in (SERVER, LIMITS):
        rig.set(node, tracker_timeout=0.5)
    revive = rig.kill(TRACKER)
    rig.expect_failure(Status.STALE, "tracker_timeout")
    wait_for(lambda: not any(map(alive, workers)), "the workers to follow their node")
    for node in (SERVER, LIMITS):
        rig.set(node, tracker_timeout=5.0)
    revive()
    assert rig.settle(after=before).magnitudes[0] == approx(G * 0.02 / 0.2, rel=0.01)


def test_a_killed_server_and_publisher_come_back_by_the_latched_graph(rig):
    workers = children(rig.pid(SERVER)) + children(rig.pid(LIMITS))
    before = rig.revision
    os.kill(workers[0], signal.SIGSTOP)  # as deaf as one inside a native solver
    revivals = [rig.kill(SERVER), rig.kill(LIMITS)]
    wait_for(lambda: not any(map(alive, workers)), "the workers to follow their nodes")
    for topic in ("acceleration_limits", "robustness_markers"):
        del rig.client.latest[topic]
    for revive in revivals:
        revive()
    assert_recovered(rig)
    assert rig.limits(lambda limits: limits.status.code == OK).revision == before
