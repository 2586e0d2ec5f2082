"""What a restarted tracker knows."""

import shutil
import subprocess
import sys
from functools import partial

import pytest
from scenes import CASES

from robustness_ros.msg import ContactGraph, Status
from robustness_ros.nodes.demo.broadcast import Broadcaster
from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.demo.local import Processes, example
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tracker.scene_store import SceneStore
from robustness_ros.nodes.tracker.state.file import read_state
from robustness_ros.scene import Pose, load_scene
from robustness_ros.srv import UpdateScene

RELEASED = CASES / "released"
UNREADABLE = [b"", b"\0\1\0\0 cut short", b'{"format": "robustness_ros tracker state", "version": 2}']


def test_a_state_file_of_the_first_release_opens_whole(tmp_path):
    file = str(shutil.copy(RELEASED / "tray.cdr", tmp_path))
    store = SceneStore("", file, print)
    assert store.require() == load_scene(example("tray")) and not store.held
    store.replace(store.scene, frozenset(["can"]))
    again = SceneStore("", file, print)
    assert again.require() == store.scene and again.held == {"can"}


@pytest.mark.parametrize("data", UNREADABLE)
def test_a_file_that_cannot_be_read_gives_no_scene_and_is_never_written_over(tmp_path, data):
    file = tmp_path / "state"
    for _ in range(2):
        file.write_bytes(data)
        store = SceneStore(str(example("tray")), str(file), print)
        store.keep_planned({"classes": 1})
        for use in (store.require, partial(store.editable, "base")):
            with pytest.raises(Refusal, match="cannot resume from state_file") as caught:
                use()
            assert caught.value.code == Status.NO_SCENE
        assert file.read_bytes() == data
        store.load(str(example("tray")))
    assert [path.read_bytes() for path in tmp_path.glob("state.unread.*")] == [data, data]
    assert SceneStore("", str(file), print).require() == load_scene(example("tray"))


def test_a_mended_file_that_has_no_scene_does_not_empty_the_carrier(tmp_path):
    (tmp_path / "state").write_bytes(b"")
    store = SceneStore(str(example("tray")), str(tmp_path / "state"), print)
    shutil.copy(RELEASED / "state_unchanged.cdr", tmp_path / "state")
    assert store.require() == load_scene(example("tray"))
    assert list(store.planned["classes"]) == ["box"]


def test_the_tracker_resumes_from_the_last_releases_file_and_saves_it_anew(tmp_path):
    from nodes.detector import Detector  # which skips the test without vision_msgs

    (tmp_path / "catalogue.yaml").write_text("default: {mass: 1}")
    parameters = {
        "state_file": str(shutil.copy(RELEASED / "state_0.2.cdr", tmp_path)),
        "catalogue_file": str(tmp_path / "catalogue.yaml"),
        "detections_topic": "detections",
        "max_age": 60.0,
    }
    with (
        Processes(tmp_path, parameters, ["scene_tracker"], "/upgraded"),
        Client("camera", "/upgraded") as client,
    ):
        client.watch(ContactGraph, "contact_graph")
        Broadcaster(client.node, {"camera": ("deck", Pose())})
        Detector(client.node, Pose(), [])
        graph = client.expect("contact_graph", lambda graph: graph.status.code == Status.OK)
    assert [item.name for item in graph.objects] == ["tray", "boîte", "wedge", "trophy", "carton_1", "jam"]
    assert [item.name for item in graph.held] == ["can", "carton_2"]
    assert (tmp_path / "state_0.2.cdr").read_bytes().startswith(b'{"format"')
    assert read_state(tmp_path / "state_0.2.cdr").scene == read_state(RELEASED / "state_0.2.cdr").scene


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
