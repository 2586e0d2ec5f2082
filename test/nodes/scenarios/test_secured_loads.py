"""Straps, crush limits and loose contents, through all three nodes."""

import math
from dataclasses import replace

import numpy as np
from nodes.rig import CUBE, OK, TOWER, TOWER_MSA, TRACKER, TRAY, box_message, in_namespace, words
from pytest import approx
from scenes import G

from robustness_ros import msg
from robustness_ros.msg import Status
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.graph_messages import read_graph
from robustness_ros.nodes.conversions.object_messages import object_message
from robustness_ros.scene import Box, Part, Parts, Pose, Scene, SceneObject, Sphere, Strap

# It leaves the tower's top at 45 degrees on both sides.
STRAP = Strap((0, -0.45, 0), (0, 0.45, 0), 10.0)
PRESSURE = 2 * STRAP.tension * math.sin(math.pi / 4)
STRAPPED_MSA = (G + PRESSURE) * 0.05 / 0.2  # It tips; it would slide at twice that.
ALONE = Scene([TRAY, TOWER], frame="tray")
WALLS = [
    Part(Box(size), Pose((x, y, 0.05)))
    for size, x, y in [
        *(((0.01, 0.3, 0.08), x, 0) for x in (-0.145, 0.145)),
        *(((0.28, 0.01, 0.08), 0, y) for y in (-0.145, 0.145)),
    ]
]
TOTE = SceneObject("tote", Parts([Part(Box((0.3, 0.3, 0.01)), Pose((0, 0, 0.005))), *WALLS]), mass=1.0)
APPLE = SceneObject("apple", Sphere(0.03), mass=0.2, position=(0, 0, 0.04), loose=True, frame="apple")


def strap_message(start=STRAP.start, end=STRAP.end, tension=STRAP.tension):
    return msg.Strap(start=geometry.point(start), end=geometry.point(end), tension=tension)


def applied(rig, **changes):
    answer = rig.update(**changes)
    assert (answer.status.code, answer.scene_status.code) == (OK, OK), answer
    return rig.settle(after=answer.revision - 1)


def test_a_strap_counts_in_every_answer_until_it_is_taken_off(rig):
    rig.load(replace(ALONE, straps=[STRAP]))
    assert rig.settle().horizontal_limit == approx(STRAPPED_MSA, rel=0.02)
    assert rig.force() == approx((G + PRESSURE) * 0.05 / 0.4, rel=0.01)
    (drawn,) = in_namespace(rig.markers(lambda markers: in_namespace(markers, "straps")), "straps")
    bends = np.unique(geometry.array(drawn.points).round(2), axis=0)
    assert bends.tolist() == [[0, -0.45, 0], [0, -0.05, 0.4], [0, 0.05, 0.4], [0, 0.45, 0]]

    # A client that knows nothing of straps leaves them on.
    assert applied(rig, fix=["tray"]).horizontal_limit == approx(STRAPPED_MSA, rel=0.02)
    assert applied(rig, clear_straps=True).horizontal_limit == approx(TOWER_MSA, rel=0.02)
    rig.markers(lambda markers: in_namespace(markers, "edges") and not in_namespace(markers, "straps"))

    # Sent twice, in the frame of the tower's middle, it is still one strap.
    for _ in range(2):
        limits = applied(rig, frame="tower", straps=[strap_message((0, -0.45, -0.2), (0, 0.45, -0.2))])
        assert limits.horizontal_limit == approx(STRAPPED_MSA, rel=0.02)

    rig.tf.move("tower", Pose((0.2, 0, 0.2)))
    limits = rig.limits(lambda limits: "touches nothing" in limits.status.message and not limits.age)
    assert (limits.status.code, limits.horizontal_limit) == (OK, approx(TOWER_MSA, rel=0.02))


def test_an_overloaded_object_is_named_and_marked(rig):
    on_top = CUBE.moved(Pose((0, 0, 0.45)))
    rig.load(replace(ALONE, objects=[TRAY, replace(TOWER, max_top_load=25), on_top]))
    graph = rig.graph(lambda graph: True)
    assert (graph.overloaded, graph.status.message) == ([], "")
    assert [item.max_top_load for item in graph.objects] == [-1, 25, -1]

    limits = applied(rig, straps=[strap_message((0, -0.55, 0), (0, 0.55, 0))])
    assert rig.graph(lambda graph: graph.straps).overloaded == ["tower"]
    for status in (limits.status, rig.query().status):
        assert "'tower'" in status.message and "max_top_load" in status.message
    markers = rig.markers(lambda markers: in_namespace(markers, "overloaded"))
    assert words(markers, "overloaded") == f"{2 * G + PRESSURE:.3g} N on a limit of 25 N"

    limits = applied(rig, hold=["cube"])
    assert not rig.graph(lambda graph: graph.held).overloaded
    assert "'cube' was held, and a strap that ran over it may be slack" in limits.status.message


def test_a_loose_apple_sets_no_limit_wherever_it_rolls_in_its_tote(rig):
    rig.load(Scene([TRAY, TOTE, APPLE], frame="tray"))
    assert rig.settle().horizontal_limit == approx(0.5 * G, rel=0.02)
    # With the apple in a corner, the push is a little off the weight's centre, so the tote slides a little sooner.
    assert 0.95 < rig.force([(-0.15, 0, 0.005)], objects=["tote"]) / (0.5 * 1.2 * G) < 1.001
    before = rig.revision
    rig.tf.move("apple", Pose.from_rpy((0.11, 0.02, 0.04), (0, 2.0, 0)))
    assert rig.settle(after=before).horizontal_limit == approx(0.5 * G, rel=0.02)

    limits = applied(rig, add=[object_message(replace(APPLE, loose=False))])
    assert limits.horizontal_limit == approx(0, abs=0.01) and "loose" in limits.status.message

    applied(rig, add=[object_message(APPLE)], fix=["apple"])
    apple = rig.graph(lambda graph: True).objects[-1]
    assert (apple.fixed, apple.loose) == (True, False)


def test_all_three_keys_outlive_the_tracker(rig):
    beside = Pose((0.33, 0, 0))
    in_tote = replace(APPLE, frame=None).moved(beside @ APPLE.pose)
    rig.load(ALONE)
    added = [replace(TOWER, max_top_load=0), TOTE.moved(beside), in_tote]
    applied(rig, add=list(map(object_message, added)), straps=[strap_message()])
    before = rig.revision
    rig.kill(TRACKER)()
    assert rig.settle(after=before + 100).horizontal_limit == approx(0.5 * G, rel=0.02)
    graph = rig.graph(lambda graph: True)
    scene = read_graph(graph).scene
    assert (scene.straps, graph.overloaded) == ((STRAP,), ["tower"])
    assert [item.name for item in scene.objects if item.loose] == ["apple"]


def test_a_bad_strap_or_key_is_named_and_changes_nothing(rig):
    before = rig.revision
    size = (0.1, 0.1, 0.1)
    for changes, cause in (
        ({"straps": [strap_message(), strap_message(tension=-1.0)]}, "straps, entry 2: tension"),
        ({"straps": [strap_message(tension=math.inf)]}, "straps, entry 1: tension"),
        ({"straps": [strap_message(end=(0, math.nan, 0))]}, "straps, entry 1: end"),
        ({"straps": [msg.Strap()]}, "one point"),
        ({"straps": [strap_message(end=(0, -0.45, 1))]}, "one above the other"),
        ({"straps": [strap_message(end=(0, 0, 0.1))]}, "inside the movable object 'tower'"),
        ({"add": [box_message("bag", size, STRAP.end, mass=1.0)], "straps": [strap_message()]}, "'bag'"),
        ({"add": [box_message("eggs", size, mass=1.0, max_top_load=-2.0)]}, "'eggs': max_top_load"),
        ({"add": [box_message("eggs", size, mass=1.0, max_top_load=math.nan)]}, "'eggs': max_top_load"),
        ({"add": [box_message("post", size, fixed=True, loose=True)]}, "'post': is both loose and fixed"),
    ):
        answer = rig.update(remove=["cube"], **changes)
        assert (answer.status.code, answer.revision) == (Status.BAD_REQUEST, before), answer
        assert cause in answer.status.message
    graph = rig.graph(lambda graph: True)
    assert (len(graph.objects), graph.straps) == (3, [])
