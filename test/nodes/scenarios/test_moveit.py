"""A mobile robot whose load is known only through MoveIt, which forgets types and leaves objects behind."""

from contextlib import contextmanager
from dataclasses import replace

import pytest

pytest.importorskip("moveit_msgs")

from nodes.move_group import MOVE, MoveGroup, attachment, collision_object, planning_scene
from nodes.rig import NAMESPACE, OK, TRACKER, TRAY
from pytest import approx
from scenes import G
from tf2_msgs.msg import TFMessage

from robustness_ros.msg import Status
from robustness_ros.nodes.conversions.geometry import xyz
from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.nodes.runtime.base import LATCHED
from robustness_ros.scene import Pose, Scene

CATALOGUE = """
supports: [tray]
default: {mass: 1, friction: 0.5}
objects:
- {name: table, fixed: true}
- {class: soap, mass: 1, friction: 0.15}
"""
BLOCK = (0.1, 0.1, 0.1)
SLIPPERY = 0.15 * G  # the soap slides
ORDINARY = 0.5 * G  # and so does a block of the default's friction
EMPTY = 30.0
CARRIER = Scene([replace(TRAY, friction=1.0)], frame="deck")
DOCK = Pose.from_rpy((1, 2, 0.4), (0, 0, 0.3))  # of the deck, in odom
AWAY = Pose.from_rpy((4, -1, 0.4), (0, 0.01, 2.0))
ON_TRAY = Pose((0.2, 0.1, 0.05))
BRACKET = Pose.from_rpy((0.5, 0, -0.1), (0, 0, 1.0))  # welded to the deck
TABLE = collision_object("table", (1, 1, 0.7), (-2, 0, 0.35), frame="odom")


def block(name, pose, kind="", size=BLOCK):
    return collision_object(name, size, pose, frame="odom", kind=kind)


def drive(rig, pose):
    rig.tf.links = {"deck": ("odom", pose), "hand": ("deck", Pose((0, 0, 0.5)))}
    start = rig.tf.sent
    wait_for(lambda: rig.tf.sent > start + 5, "frames")


@contextmanager
def robot(rig, *objects):
    """MoveIt, and a tracker that follows it, on a base at its dock."""
    (rig.folder / "catalogue.yaml").write_text(CATALOGUE)
    rig.load(CARRIER)
    drive(rig, DOCK)
    with Client("move_group", NAMESPACE) as host:
        static = host.node.create_publisher(TFMessage, "/tf_static", LATCHED)
        static.publish(tf_message({"bracket": ("deck", BRACKET)}, host.node.get_clock().now().to_msg()))
        moveit = MoveGroup(host.node, TABLE, *objects, frame="odom")
        moveit.links.update(deck=DOCK, bracket=DOCK @ BRACKET, hand=DOCK @ Pose((0, 0, 0.5)))
        files = {"catalogue_file": str(rig.folder / "catalogue.yaml")}
        rig.set(TRACKER, planning_scene_topic="monitored_planning_scene", **files)
        try:
            wait_for(moveit.publisher.get_subscription_count, "the tracker")
            expect(rig, [], EMPTY, after=rig.update().revision - 1)
            yield moveit
        finally:
            rig.set(TRACKER, planning_scene_topic="")


def expect(rig, load, limit, held=(), after=0):
    """Waits for a graph with this load and for its limit. Returns the graph."""

    def is_it(graph):
        listed = [sorted(item.name for item in items) for items in (graph.objects, graph.held)]
        wanted = [sorted([*load, "tray"]), sorted(held)]
        return graph.status.code == OK and graph.revision > after and listed == wanted

    graph = rig.graph(is_it)
    limits = rig.limits(lambda limits: limits.revision >= graph.revision and limits.status.code == OK)
    assert limits.horizontal_limit == approx(limit, rel=0.03)
    return graph


def assert_always_aboard(rig, name):
    """Since `rig.graphs` was cleared, no graph has said OK without it."""
    rig.update()
    loads = [[item.name for item in graph.objects] for graph in rig.graphs if graph.status.code == OK]
    assert loads and all(name in load for load in loads)


def place_of(graph, name):
    return next(xyz(item.pose.position) for item in graph.objects if item.name == name)


def test_a_load_keeps_its_class_and_its_place_until_it_is_removed(rig):
    with robot(rig, block("bar", (-2, 0, 0.75), "soap")) as moveit:
        moveit.attach("bar")
        expect(rig, [], EMPTY, held=["bar"])
        moveit.send_whole()
        moveit.detach("bar", DOCK @ ON_TRAY)
        expect(rig, ["bar"], SLIPPERY)
        rig.graphs.clear()
        drive(rig, AWAY)
        moveit.send_whole()
        # Only the next refresh tells of this one.
        with moveit.together(lost=True):
            moveit.add(block("other", AWAY @ Pose((-0.2, 0, 0.05))))
        graph = expect(rig, ["bar", "other"], SLIPPERY)
        assert place_of(graph, "bar") == approx(ON_TRAY.position, abs=1e-6)
        assert {graph.status.code for graph in rig.graphs} == {OK}

        revive = rig.kill(TRACKER)
        revive()
        files = {"catalogue_file": str(rig.folder / "catalogue.yaml")}
        rig.set(TRACKER, planning_scene_topic="monitored_planning_scene", **files)
        graph = expect(rig, ["bar", "other"], SLIPPERY, after=rig.update().revision - 1)
        assert place_of(graph, "bar") == approx(ON_TRAY.position, abs=1e-6)

        moveit.remove("bar")
        expect(rig, ["other"], ORDINARY)
        moveit.add(block("bar", AWAY @ ON_TRAY))
        expect(rig, ["bar", "other"], ORDINARY)


def test_a_load_that_was_left_behind_unseen_is_not_passed_over(rig):
    with robot(rig) as moveit:
        moveit.add(block("bar", DOCK @ ON_TRAY, "soap"))
        expect(rig, ["bar"], SLIPPERY)
        drive(rig, AWAY)
        rig.set(TRACKER, planning_scene_topic="")
        rig.set(TRACKER, scene_file=str(rig.folder / "scene.yaml"))  # which drops all that was saved
        rig.set(TRACKER, planning_scene_topic="monitored_planning_scene")
        rig.expect_failure(Status.STALE, "'bar' rests on nothing")
        moveit.move("bar", AWAY @ ON_TRAY)
        expect(rig, ["bar"], SLIPPERY)


def test_a_load_on_a_welded_link_counts_with_the_type_that_only_the_service_gives(rig):
    with robot(rig) as moveit:
        rig.graphs.clear()
        moveit.carry(
            attachment("bar", BLOCK, BRACKET.inverse() @ ON_TRAY, link="bracket", kind="soap"),
            attachment("lamp", BLOCK, BRACKET.inverse() @ Pose((-0.3, 0, 0.5)), link="bracket"),
            attachment("gripped", BLOCK, (0, -0.3, -0.45)),  # it touches the tray
        )
        graph = expect(rig, ["bar"], SLIPPERY, held=["lamp", "gripped"])
        assert place_of(graph, "bar") == approx(ON_TRAY.position, abs=1e-6)
        bars = [item for graph in rig.graphs if graph.status.code == OK for item in graph.objects]
        assert {item.friction for item in bars if item.name == "bar"} == {0.15}


def test_a_bad_object_stops_the_robot_only_if_it_may_matter(rig):
    with robot(rig, block("poster", (8, 8, 1), size=(1, 0, 1))) as moveit:
        moveit.add(block("bar", DOCK @ ON_TRAY, "soap"), block("rug", (6, 0, 0), size=(1, 1, 0)))
        told = expect(rig, ["bar"], SLIPPERY).status.message
        assert "'poster'" in told and "'rug'" in told
        moveit.add(block("sheet", DOCK @ Pose((-0.2, 0, 0)), size=(0.1, 0.1, 0)))
        rig.expect_failure(Status.FAILED, "cannot be read", "'sheet'")
        moveit.remove("sheet")
        expect(rig, ["bar"], SLIPPERY)


def test_a_refused_diff_does_not_lose_its_load(rig):
    with robot(rig) as moveit:
        load = block("bar", DOCK @ ON_TRAY, "soap")
        with moveit.together(lost=True):  # in which MoveIt answers no request
            moveit.add(load)
            moveit.publisher.publish(planning_scene(load, collision_object("nobody", operation=MOVE)))
            rig.expect_failure(Status.STALE, "whole planning scene")
            rig.graphs.clear()
        expect(rig, ["bar"], SLIPPERY)
        assert_always_aboard(rig, "bar")


def test_a_move_group_that_starts_again_does_not_empty_the_tray(rig):
    (rig.folder / "catalogue.yaml").write_text(CATALOGUE)
    rig.load(CARRIER)
    drive(rig, DOCK)
    load = block("bar", DOCK @ ON_TRAY, "soap"), block("other", DOCK @ Pose((-0.2, 0, 0.05)))
    files = {"catalogue_file": str(rig.folder / "catalogue.yaml")}
    rig.set(TRACKER, planning_scene_topic="monitored_planning_scene", **files)
    try:
        with Client("move_group", NAMESPACE) as host:
            MoveGroup(host.node, TABLE, *load, frame="odom")
            expect(rig, ["bar", "other"], SLIPPERY)
            rig.graphs.clear()
        with Client("move_group", NAMESPACE) as host:
            moveit = MoveGroup(host.node, TABLE, frame="odom")
            rig.expect_failure(Status.STALE, "'bar' is missing from its source")
            assert rig.update(remove=["other"]).status.code == OK
            moveit.add(load[0])
            assert "'other' was removed" in expect(rig, ["bar"], SLIPPERY).status.message
            assert_always_aboard(rig, "bar")
            moveit.remove("bar")
            assert "'bar' was removed in MoveIt" in expect(rig, [], EMPTY).status.message
    finally:
        rig.set(TRACKER, planning_scene_topic="")
