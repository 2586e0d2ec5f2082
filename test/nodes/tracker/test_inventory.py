"""The inventory of a real node that does not spin. Detections go straight to its source."""

import math

import pytest
from nodes.detector import detection, detections
from nodes.rig import TRAY, box_message
from pytest import approx
from rclpy.parameter import Parameter
from rclpy.serialization import serialize_message
from scenes import body

from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.runtime.base import BaseNode
from robustness_ros.nodes.runtime.loop import Loop
from robustness_ros.nodes.runtime.settings import TrackerSettings
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.inventory import Inventory
from robustness_ros.nodes.tracker.scene_store import SceneStore
from robustness_ros.scene import Pose, Scene, save_scene
from robustness_ros.srv import UpdateScene

SIZE = (0.1, 0.1, 0.1)
NOISE = (0.001, 0.005)
ON_TRAY = (0, 0, 0.05)
ON_TOP = (0, 0, 0.15)


class Tracker:
    """The tracker's turn, with no analysis, on a clock that each frame advances."""

    def __init__(self, context, folder):
        (folder / "catalogue.yaml").write_text("default: {mass: 1}\nsupports: [tray]")
        parameters = {
            "catalogue_file": str(folder / "catalogue.yaml"),
            "detections_topic": "detections",
            "pose_timeout": 0.2,
            "hidden_timeout": 100.0,
        }
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        self.node = BaseNode(
            "t", TrackerSettings, loop=Loop(), context=context, parameter_overrides=overrides
        )
        self.state_file = folder / "state"
        self.store = SceneStore("", str(self.state_file), print)
        self.store.replace(Scene([TRAY], frame="camera"))
        self.inventory = Inventory(self.node, Frames(self.node, lambda: 1.0), self.store)
        self._source = self.inventory._detector
        self._time = 0.0
        self._source._clock.now = lambda: self._time
        with pytest.raises(Refusal, match="no detections"):
            self.counted()

    def see(self, frames=8, **places):
        found = [detection("cube", Pose(place), SIZE, NOISE, id=name) for name, place in places.items()]
        for _ in range(frames):
            self._time += 0.05
            self._source._receive(serialize_message(detections(*found)))
        return self.counted()

    def counted(self):
        scene = self.inventory.described()
        posed = [scene.object(name).moved(own.pose) for name, own in self.inventory.filters.items()]
        return self.inventory.counted(scene.with_objects(*posed))

    def edit(self, **fields):
        self.inventory.edit(UpdateScene.Request(**fields))

    def set(self, **values):
        (result,) = self.node.set_parameters([Parameter(name, value=value) for name, value in values.items()])
        assert result.successful, result.reason


@pytest.fixture(scope="module")
def context():
    with Client("inventory") as client:
        yield client.node.context


@pytest.fixture
def tracker(context, tmp_path):
    made = Tracker(context, tmp_path)
    yield made
    made.node.destroy_node()


def test_a_hold_ends_with_its_object(tracker):
    tracker.see(can=ON_TRAY)
    tracker.edit(hold=["can"])
    assert tracker.counted().names == ("tray",)
    tracker.set(detections_topic="")
    tracker.counted()
    tracker.edit(add=[box_message("can", SIZE, ON_TRAY, mass=1.0)])
    assert tracker.counted().names == ("tray", "can")


def test_an_edit_that_cannot_be_saved_changes_nothing(tracker):
    tracker.see(can=ON_TRAY)
    tracker.state_file.unlink()
    tracker.state_file.mkdir()
    with pytest.raises(Refusal, match="cannot write state_file"):
        tracker.edit(remove=["can"], add=[box_message("box", SIZE, (0.3, 0, 0.05), mass=1.0)])
    assert tracker.counted().names == ("tray", "can")


def test_each_object_has_its_own_noise_and_that_of_a_tracked_carrier(tracker):
    scene = tracker.see(can=ON_TRAY).with_objects(body("box", SIZE, (0.3, 0, 0.05)))
    assert tracker.inventory.noise(scene) == (approx((0.002, 0.001, 0.002)), approx((0.0175, 0.005, 0.0175)))
    tracked = scene.with_objects(body("tray", SIZE, (0, 0, -0.05), fixed=True, frame="gimbal"))
    positions, angles = tracker.inventory.noise(tracked)
    assert (positions[1], angles[1]) == approx((math.hypot(0.001, 0.002), math.hypot(0.005, 0.0175)))


def test_a_hidden_object_counts_again_when_what_it_stands_on_is_put_back(tracker):
    tracker.see(can=ON_TRAY, lid=ON_TOP)
    tracker.see(can=ON_TRAY)
    tracker.edit(hold=["can"])
    assert tracker.see(can=ON_TRAY).names == ("tray",)
    tracker.edit(release=["can"])
    assert tracker.see(can=ON_TRAY).names == ("tray", "can", "lid")


def test_a_new_scene_file_starts_the_account_afresh(tracker, tmp_path):
    tracker.edit(add=[box_message("box", SIZE, ON_TRAY, mass=1.0)])
    assert tracker.see().names == ("tray", "box")
    save_scene(Scene([TRAY], frame="camera"), tmp_path / "empty.yaml")
    tracker.set(scene_file=str(tmp_path / "empty.yaml"))
    assert tracker.counted().names == ("tray",)


def test_a_detected_object_is_saved_unasked(tracker):
    tracker.see(can=ON_TRAY)
    saved = SceneStore("", str(tracker.state_file), print).detections
    assert saved["objects"]["can"]["position"] == approx(ON_TRAY)


def test_an_object_that_its_source_forgets_leaves_with_that_event(tracker):
    tracker.set(forget_timeout=1.0)
    tracker.see(can=ON_TRAY)
    assert tracker.see(frames=30).names == ("tray",)
    assert "'can' was forgotten after forget_timeout" in tracker.inventory.remarks(())
