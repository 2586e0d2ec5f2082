"""A can goes from the top of a carton to the table, as MoveIt tells it, as a detector sees it, and by hand."""

import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

pytest.importorskip("moveit_msgs")

from nodes.detector import Detector, detection, detections
from nodes.move_group import MoveGroup, attachment, collision_object
from nodes.rig import CUBE, NAMESPACE, OK, SCENE, TOWER_MSA, TRACKER, TRAY, box_message
from pytest import approx
from scenes import G

from robustness_ros.msg import Status
from robustness_ros.nodes.demo.broadcast import links_of
from robustness_ros.nodes.demo.client import Client, wait_for
from robustness_ros.scene import Pose, Scene

ROOT = Path(__file__).resolve().parents[3]
CARTON = (0.06, 0.2, 0.2)
CAN = (0.08, 0.08, 0.12)  # the catalogue makes the can a cylinder, 0.11 m high
ON_CARTON = (0, 0, 0.255)
ON_TABLE = (0.3, 0, 0.055)
# The carton tips about its long edge: half its width over the height of the centre of mass.
STACKED = G * 0.03 / ((0.8 * 0.09 + 0.4 * 0.255) / 1.2)
ALONE = G * 0.03 / 0.09
TABLE = collision_object("table", (1, 1, 0.02), (0, 0, -0.01))


@contextmanager
def following(rig, scene, **source):
    rig.load(scene)
    rig.set(TRACKER, catalogue_file=str(ROOT / "config" / "catalogue.yaml"), **source)
    try:
        yield
    finally:
        rig.set(TRACKER, **dict.fromkeys(source, ""))


def expect(rig, names, limit, held=()):
    """Waits for a graph of these objects, and for this limit."""

    def is_it(graph):
        listed = [sorted(item.name for item in items) for items in (graph.objects, graph.held)]
        return graph.status.code == OK and listed == [sorted(names), sorted(held)]

    graph = rig.graph(is_it)
    limits = rig.limits(lambda limits: limits.revision >= graph.revision and limits.status.code == OK)
    assert limits.horizontal_limit == approx(limit, rel=0.06)
    return {item.name: item.pose.position for item in graph.objects}


def assert_always_ok(rig):
    statuses = [message.status for message in (*rig.stream, *rig.graphs)]
    assert statuses and [status for status in statuses if status.code != OK] == []


def run_the_page():
    helper = (ROOT / "examples" / "ros_client.py").read_text().partition("if __name__")[0]
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "manipulation.md").read_text(), re.DOTALL)
    script = "\n".join([helper, *blocks])
    command = [sys.executable, "-c", script, "--ros-args", "-r", f"__ns:={NAMESPACE}"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert run.returncode == 0, run.stderr
    return dict(line.split(": ", 1) for line in run.stdout.splitlines())


def test_a_pick_and_place_in_moveit(rig):
    load = [
        collision_object("carton_1", CARTON, (0, 0, 0.102)),
        collision_object("soup", CAN, ON_CARTON, kind="can"),
    ]
    far = collision_object("cabinet", (0.5, 0.5, 2), (2, 0, 0))
    with following(rig, Scene([], frame="base"), planning_scene_topic="monitored_planning_scene"):
        with Client("move_group", NAMESPACE) as host:
            moveit = MoveGroup(host.node, TABLE, far, *load)
            expect(rig, ["table", "carton_1", "soup"], STACKED)
            rig.stream.clear(), rig.graphs.clear()
            moveit.attach("soup")
            moveit.move_arm()
            expect(rig, ["table", "carton_1"], ALONE, held=["soup"])
            printed = run_the_page()
            assert printed["safe to place"] == "[True, False, False]"
            moveit.detach("soup", (0.3, 0, 0.058))
            places = expect(rig, ["table", "carton_1", "soup"], ALONE)
            assert (places["soup"].x, places["soup"].z) == approx((0.3, 0.055), abs=1e-4)

            moveit.add(collision_object("carton_2", (0.1, 0, 0.1), (3, 0, 0)))
            rig.graph(lambda graph: "cannot be read: object 'carton_2'" in graph.status.message)
            assert "change it there" in rig.update(remove=["soup"]).status.message
            assert_always_ok(rig)

            moveit.add(collision_object("stranger", CAN, (-0.3, 0, 0.06)))
            rig.expect_failure(Status.FAILED, "'stranger' has no entry")
            moveit.remove("stranger")
            moveit.attach("soup")
            expect(rig, ["table", "carton_1"], ALONE, held=["soup"])
            # A tracker that starts late has missed every message.
            rig.set(TRACKER, planning_scene_topic="")
            rig.graph(lambda graph: not graph.objects)
            rig.set(TRACKER, planning_scene_topic="monitored_planning_scene")
            expect(rig, ["table", "carton_1"], ALONE, held=["soup"])
        rig.expect_failure(Status.STALE, "nothing publishes")
        with Client("move_group", NAMESPACE) as host:
            moveit = MoveGroup(host.node, TABLE, load[0], collision_object("carton_2", (0.1, 0, 0.1)))
            rig.expect_failure(Status.FAILED, "cannot be read", "carton_2")
            moveit.remove("carton_2")
            expect(rig, ["table", "carton_1"], ALONE)


def test_a_tray_that_the_arm_carries_keeps_its_load(rig):
    riding = [attachment("table", (1, 1, 0.02), (0, 0, -0.01)), attachment("carton_1", CARTON, (0, 0, 0.1))]
    with (
        following(rig, Scene([], frame="hand"), planning_scene_topic="monitored_planning_scene"),
        Client("move_group", NAMESPACE) as host,
    ):
        rig.tf.links = {"hand": ("base", Pose((0, 0, 1)))}
        moveit = MoveGroup(host.node, collision_object("cabinet", (0.5, 0.5, 2), (2, 0, 0)))
        rig.graph(lambda graph: "support 'table'" in graph.status.message)
        moveit.carry(*riding)
        expect(rig, ["table", "carton_1"], ALONE)


def test_a_pick_and_place_before_a_detector(rig):
    camera = Pose.from_rpy((0.2, -0.6, 0.8), (-2.2, 0, 0.1))
    carton = ("carton", (0, 0, 0.1), CARTON)
    table = Scene([replace(TRAY, name="table")], frame="tray")
    with following(rig, table, detections_topic="detections"), Client("detector", NAMESPACE) as host:
        rig.tf.links = {"camera": ("tray", camera)}
        detector = Detector(
            host.node, camera, [carton, ("can", ON_CARTON, CAN), ("chair", (2, 0, 0), (0.5, 0.5, 1))]
        )

        def show(*seen, frames=3):
            detector.seen = seen
            start = detector.sent
            wait_for(lambda: detector.sent > start + frames, "frames")

        graph = rig.graph(lambda graph: len(graph.objects) == 3 and graph.status.code == OK)
        can, box, _ = names = sorted(item.name for item in graph.objects)
        show(*detector.seen, frames=20)
        expect(rig, names, STACKED)
        rig.stream.clear(), rig.graphs.clear()

        assert rig.update(hold=[can]).scene_status.code == OK
        expect(rig, [box, "table"], ALONE, held=[can])
        for position in ((0, 0, 0.35), (0.15, 0, 0.4)):
            show(carton, ("can", position, CAN))
        show()  # the arm hides both
        show(("can", ON_TABLE, CAN))
        assert rig.update(release=[can]).scene_status.code == OK
        assert expect(rig, names, ALONE)[can].x == approx(0.3, abs=0.005)

        detector.publisher.publish(detections(detection("can", Pose(), (0.1, float("nan"), 0.1))))
        rig.graph(lambda graph: "refused: detection 1: bbox.size" in graph.status.message)
        assert_always_ok(rig)

        assert rig.update(hold=[can]).status.code == OK
        show(frames=15)
        rig.set(TRACKER, pose_timeout=0.5, hidden_timeout=5.0)
        rig.graph(lambda graph: f"last seen: '{box}'" in graph.status.message)
        assert "released while hidden" in rig.update(release=[can]).scene_status.message
        answer = rig.update(release=[can], add=[box_message(can, CAN, ON_CARTON)])
        assert answer.scene_status.code == OK
        expect(rig, names, STACKED)
        assert rig.update(remove=[can]).status.code == OK
        expect(rig, [box, "table"], ALONE)
        detector.seen = None
        rig.set(TRACKER, hidden_timeout=0.0)
        rig.expect_failure(Status.STALE, "no detections")


def test_an_object_of_the_scene_file_is_held_through_update_scene(rig):
    assert rig.update(hold=["tower", "nobody"]).status.code == Status.BAD_REQUEST
    assert rig.update(hold=["tower"], release=["tower"]).status.code == Status.BAD_REQUEST
    assert rig.update(hold=["tower"]).status.code == OK
    rig.tf.move("tower", Pose((0, 0, 0.5)))
    expect(rig, ["tray", "cube"], 0.5 * G, held=["tower"])
    rig.tf.links = links_of(SCENE.with_objects(SCENE.object("tower").moved(Pose((-0.2, 0, 0.2)))))
    start = rig.tf.sent
    wait_for(lambda: rig.tf.sent > start + 3, "frames")
    assert rig.update(release=["tower"]).scene_status.code == OK
    places = expect(rig, ["tray", "cube", "tower"], TOWER_MSA)
    assert (places["tower"].x, places["cube"].x) == (-0.2, CUBE.position[0])
    assert_always_ok(rig)
