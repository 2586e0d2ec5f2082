"""Noisy, wild and hidden poses, with the tracker's default noise."""

import time
from dataclasses import replace

import numpy as np
from nodes.rig import CUBE, OK, SCENE, TOWER_MSA, TRACKER, TRAY
from pytest import approx
from scenes import G, body

from robustness_ros.msg import Status
from robustness_ros.nodes.demo.broadcast import links_of
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.scene import Pose


def test_a_noisy_and_biased_camera_gives_steady_and_true_limits(rig):
    stack = [body(f"cube{k}", (0.1, 0.1, 0.1), (0, 0, 0.05 + 0.1 * k), frame=f"cube{k}") for k in range(3)]
    rig.load(replace(SCENE, objects=[TRAY, *stack]))
    signs = np.random.default_rng(0).choice([-1, 1], (3, 6))
    rig.tf.links = {
        item.frame: ("tray", Pose.from_rpy(item.position + 0.003 * sign[:3], np.radians(sign[3:])))
        for item, sign in zip(stack, signs, strict=True)
    }
    rig.tf.noisy = list(rig.tf.links)
    try:
        # The filter counts frames, of which a busy computer sends fewer in a second.
        start = rig.tf.sent
        wait_for(lambda: rig.tf.sent > start + 150, "five seconds of frames")
        before = rig.settle(rig.graph(lambda graph: not graph.averaging).revision - 1).revision
        assert ["cube0", "cube1", "cube2"] in [list(graph.averaging) for graph in rig.graphs]
        rig.stream.clear()
        time.sleep(2)
    finally:
        rig.tf.noisy = ()
    assert rig.revision - before <= 2
    assert {limits.status.code for limits in rig.stream} == {OK}
    assert [limits.horizontal_limit for limits in rig.stream] == approx([G / 3] * len(rig.stream), rel=0.1)


def test_a_false_ledge_does_not_raise_the_limits(rig):
    cartons = [
        body(f"c{side}{k}", (0.3, 0.2, 0.25), (0, 0.2 * side + 0.001 * (-1) ** k, 0.125 + 0.25 * k))
        for side in range(2)
        for k in range(5)
    ]
    rig.load(replace(SCENE, objects=[TRAY, *cartons]), exact=False)
    assert rig.settle().horizontal_limit == approx(G * 0.1 / 0.625, rel=0.03)


def test_a_small_exact_move_is_followed_exactly(rig):
    rig.tf.move("cube", Pose((0.302, 0, 0.05)))
    graph = rig.graph(lambda graph: graph.objects[2].pose.position.x == 0.302)
    assert (graph.status.code, list(graph.averaging)) == (OK, [])


def test_an_object_too_far_from_rest_is_named(rig):
    rig.tf.move("cube", Pose((0.3, 0, 0.061)))
    graph = rig.graph(lambda graph: graph.status.code == Status.UNSTABLE)
    assert "'cube' is further from rest" in graph.status.message


def test_a_hidden_object_keeps_its_pose_for_a_time(rig):
    rig.set(TRACKER, pose_timeout=0.5, hidden_timeout=60.0)
    rig.tf.links = links_of(SCENE.without("cube"))
    said = "Hidden, and taken to be where last seen: 'cube'."
    limits = rig.limits(lambda limits: limits.status.message == said)
    assert limits.status.code == OK and limits.horizontal_limit == approx(TOWER_MSA, rel=0.02)
    assert rig.graph(lambda graph: True).objects[2].pose.position.x == CUBE.position[0]

    rig.tf.links = links_of(SCENE)
    rig.limits(lambda limits: limits.status.code == OK and not limits.status.message)

    rig.set(TRACKER, hidden_timeout=0.5)
    rig.tf.links = links_of(SCENE.without("cube"))
    rig.expect_failure(Status.STALE, "cube", "hidden_timeout")
