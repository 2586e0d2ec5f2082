"""Straps over objects from MoveIt or a detector, which get their crush limits and looseness from the catalogue."""

import math
from contextlib import contextmanager
from dataclasses import replace

import pytest

pytest.importorskip("moveit_msgs")

from nodes.detector import Detector
from nodes.move_group import MoveGroup, collision_object
from nodes.rig import NAMESPACE, OK, TRACKER, TRAY
from nodes.scenarios.test_secured_loads import STRAP, STRAPPED_MSA, TOTE, applied, strap_message
from pytest import approx
from scenes import G

from robustness_ros.nodes.demo.client import Client
from robustness_ros.scene import Pose, Scene, Sphere

CATALOGUE = """
supports: [tray]
objects:
- {class: tower, mass: 1, box: [0.1, 0.1, 0.4], max_top_load: 10}
- {name: tote, mass: 1}
- {name: apple, mass: 0.2, loose: true}
- {name: "post*", fixed: true}
"""
TOWER = collision_object("tower", (0.1, 0.1, 0.4), (0, 0, 0.2), frame="tray", kind="tower")


@contextmanager
def following(rig, scene, **source):
    rig.load(scene)
    (rig.folder / "secured.yaml").write_text(CATALOGUE)
    rig.set(TRACKER, catalogue_file=str(rig.folder / "secured.yaml"), **source)
    try:
        with Client("source", NAMESPACE) as host:
            yield host.node
    finally:
        rig.set(TRACKER, **dict.fromkeys(source, ""))


def limit_with(rig, *names):
    def has_them(graph):
        return graph.status.code == OK and {item.name for item in graph.objects} == {"tray", *names}

    return rig.settle(after=rig.graph(has_them).revision - 1).horizontal_limit


def test_moveits_objects_are_strapped_crushed_and_loose(rig):
    with following(rig, Scene([TRAY], frame="tray"), planning_scene_topic="monitored_planning_scene") as node:
        moveit = MoveGroup(node, TOWER, frame="tray")
        limit_with(rig, "tower")
        assert applied(rig, straps=[strap_message()]).horizontal_limit == approx(STRAPPED_MSA, rel=0.02)
        assert rig.graph(lambda graph: graph.straps).overloaded == ["tower"]

        moveit.add(
            collision_object("tote", TOTE.shape, (0.33, 0, 0), frame="tray"),
            collision_object("apple", Sphere(0.03), (0.3, 0, 0.043), frame="tray"),
        )
        assert limit_with(rig, "tower", "tote", "apple") == approx(0.5 * G, rel=0.02)

        # Two posts beside the tray lift a longer strap off the tower. Nothing else would make them count.
        applied(rig, straps=[strap_message((0, -0.9, 0), (0, 0.9, 0))])
        posts = {"post_left": (0, 0.7, 0.3), "post_right": (0, -0.7, 0.3), "post_apart": (1, 0.7, 0.3)}
        moveit.add(*(collision_object(name, (0.1, 0.1, 0.6), at, frame="tray") for name, at in posts.items()))
        limit = limit_with(rig, "tower", "tote", "apple", "post_left", "post_right")
        assert limit == approx(G * 0.05 / 0.2, rel=0.02)


def test_a_detected_object_stays_under_its_strap_while_it_is_hidden(rig):
    strapped = Scene([TRAY], frame="tray", straps=[replace(STRAP, tension=20)])
    with following(rig, strapped, detections_topic="detections") as node:
        rig.tf.links = {"camera": ("tray", Pose())}
        detector = Detector(node, Pose(), [("tower", (0, 0, 0.2), (0.1, 0.1, 0.4))])
        rig.graph(lambda graph: graph.overloaded == ["tower_1"] and not graph.averaging)
        detector.seen = []
        rig.set(TRACKER, pose_timeout=0.5, hidden_timeout=20.0)
        rig.graph(lambda graph: "last seen: 'tower_1'" in graph.status.message)
        assert limit_with(rig, "tower_1") == approx((G + 40 * math.sin(math.pi / 4)) / 4, rel=0.04)
