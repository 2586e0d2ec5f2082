"""What a restarted tracker knows."""

import shutil
import subprocess
import sys

import pytest
from scenes import CASES

from robustness_ros.msg import ContactGraph, Status
from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.demo.local import Processes, example
from robustness_ros.nodes.tracker.scene_store import SceneStore
from robustness_ros.scene import Pose, load_scene
from robustness_ros.srv import UpdateScene


def test_a_state_file_of_the_first_release_opens_whole(tmp_path):
    file = str(shutil.copy(CASES / "released" / "tray.cdr", tmp_path))
    store = SceneStore("", file, print)
    assert store.require() == load_scene(example("tray")) and not store.held
    store.replace(store.scene, frozenset(["can"]))
    again = SceneStore("", file, print)
    assert again.require() == store.scene and again.held == {"can"}


@pytest.mark.parametrize("scene_file", ["", str(example("tray"))])
def test_saving_what_moveit_forgets_does_not_put_the_state_file_in_place_of_the_scene(tmp_path, scene_file):
    file = str(tmp_path / "state.cdr")
    SceneStore(scene_file, file, print).keep_planned({"classes": 1})
    store = SceneStore(scene_file, file, print)
    assert store.planned == {"classes": 1} and store.is_blank == (not scene_file)
    scene = store.editable("base")
    assert bool(scene.objects) == bool(scene_file)
    store.replace(scene, frozenset(["can"]))
    store.keep_planned({"classes": 2})
    again = SceneStore("", file, print)
    assert (again.require(), again.held, again.planned) == (scene, {"can"}, {"classes": 2})


def test_hidden_and_held_detections_outlive_the_tracker(tmp_path):
    from nodes.detector import Detector  # which skips the test without vision_msgs

    (tmp_path / "scene.yaml").write_text(
        "frame: camera\nobjects: [{name: table, fixed: true, box: [1, 1, 0.1]}]"
    )
    (tmp_path / "catalogue.yaml").write_text("default: {mass: 1}")
    files = {"scene_file": "scene.yaml", "catalogue_file": "catalogue.yaml", "state_file": "state.cdr"}
    parameters = {name: str(tmp_path / file) for name, file in files.items()} | {
        "detections_topic": "detections"
    }
    with (
        Processes(tmp_path, parameters, ["scene_tracker"], "/again") as nodes,
        Client("camera", "/again") as client,
    ):
        client.watch(ContactGraph, "contact_graph")
        detector = Detector(client.node, Pose(), [("cube", (x, 0, 0.1), (0.1, 0.1, 0.1)) for x in (0, 0.3)])
        _, left, right = client.expect("contact_graph", lambda graph: graph.status.code == Status.OK).objects
        detector.seen = []
        before = client.call(UpdateScene, "update_scene", UpdateScene.Request(hold=[left.name])).revision
        nodes.running["scene_tracker"].kill()
        nodes.running["scene_tracker"].wait()
        nodes.start("scene_tracker")
        graph = client.expect(
            "contact_graph", lambda m: m.revision > before + 100 and m.status.code == Status.OK
        )
    assert [item.name for item in (*graph.objects, *graph.held)] == ["table", right.name, left.name]
    assert graph.objects[1].pose.position.x == pytest.approx(right.pose.position.x, abs=0.005)


def test_without_the_message_packages_only_their_sources_are_refused():
    code = """
import sys
sys.modules.update(moveit_msgs=None, vision_msgs=None)
import rclpy
from rclpy.parameter import Parameter
from robustness_ros.nodes.runtime.loop import Loop
from robustness_ros.nodes.tracker.node import SceneTracker
rclpy.init()
node = SceneTracker(loop=Loop())
for name in ("planning_scene_topic", "detections_topic"):
    print(node.set_parameters([Parameter(name, value="topic")])[0].reason)
node.destroy_node()
"""
    first, second = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=120).splitlines()
    assert "needs the ROS package moveit_msgs" in first and "needs the ROS package vision_msgs" in second
