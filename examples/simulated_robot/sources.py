"""The ways in which the tracker learns of the load: each writes its files, and passes on the camera's frames."""

from dataclasses import replace
from pathlib import Path

import yaml
from builtin_interfaces.msg import Time
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.object_messages import object_message
from robustness_ros.nodes.demo.broadcast import tf_message
from robustness_ros.nodes.demo.client import Client
from robustness_ros.scene import Scene, SceneObject, save_scene
from robustness_ros.srv import UpdateScene

from .camera import Camera, Frame
from .loads import TRAY
from .missions import STATED_FRICTION, Mission
from .world import World


def stamp_of(seconds: float) -> Time:
    whole, fraction = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=fraction)


def scene_of(objects: list[SceneObject]) -> Scene:
    """The tray and some objects, as the nodes are told of them."""
    return Scene([TRAY, *objects], frame=TRAY.name, friction=STATED_FRICTION)


class Source:
    def __init__(self, mission: Mission, world: World, camera: Camera, client: Client) -> None:
        self.mission = mission
        self.world = world
        self.camera = camera
        self.client = client

    @classmethod
    def parameters(cls, mission: Mission, folder: Path) -> dict:
        """For the tracker. The files that they name are written into the folder."""
        save_scene(scene_of([]), folder / "scene.yaml")
        return {
            "scene_file": str(folder / "scene.yaml"),
            "catalogue_file": _catalogue(mission, folder, "class"),
        }

    def show(self, frame: Frame) -> None:
        """A frame of the camera has arrived."""

    def handle(self, stage: str) -> None:
        """The hand has reached a new stage."""


class Detections(Source):
    """`vision_msgs/Detection3DArray` with classes and no ids. Nobody tells the tracker what the hand does."""

    def __init__(self, mission: Mission, world: World, camera: Camera, client: Client) -> None:
        from vision_msgs import msg  # which only this source needs

        super().__init__(mission, world, camera, client)
        self._messages = msg
        self._publisher = client.node.create_publisher(msg.Detection3DArray, "detections", 10)

    @classmethod
    def parameters(cls, mission: Mission, folder: Path) -> dict:
        return {**super().parameters(mission, folder), "detections_topic": "detections"}

    def show(self, frame: Frame) -> None:
        message = self._messages.Detection3DArray(
            header=Header(stamp=stamp_of(frame.time), frame_id="camera")
        )
        for item, pose in frame.sightings:
            result = self._messages.ObjectHypothesisWithPose()
            result.hypothesis.class_id = item.kind
            result.hypothesis.score = 0.9
            result.pose.pose = geometry.pose_message(pose)
            message.detections.append(self._messages.Detection3D(results=[result]))
        self._publisher.publish(message)


class TfFrames(Source):
    """A TF frame for each object of a scene file. What is put on or taken off goes through `update_scene`."""

    def __init__(self, mission: Mission, world: World, camera: Camera, client: Client) -> None:
        super().__init__(mission, world, camera, client)
        self._publisher = client.node.create_publisher(TFMessage, "/tf", 100)
        self._update = client.node.create_client(UpdateScene, "update_scene")

    @classmethod
    def parameters(cls, mission: Mission, folder: Path) -> dict:
        tracked = [replace(item.body, frame=item.name) for item in mission.first_load]
        save_scene(scene_of(tracked), folder / "scene.yaml")
        return {
            "scene_file": str(folder / "scene.yaml"),
            "catalogue_file": _catalogue(mission, folder, "name"),
        }

    def show(self, frame: Frame) -> None:
        links = {item.name: ("camera", pose) for item, pose in frame.sightings}
        self._publisher.publish(tf_message(links, stamp_of(frame.time)))

    def handle(self, stage: str) -> None:
        change = self.mission.change
        if (change.kind, stage) == ("remove", "done"):
            self._update.call_async(UpdateScene.Request(remove=[change.name]))
        if (change.kind, stage) == ("add", "carrying"):
            item = self.mission.handled
            self._update.call_async(
                UpdateScene.Request(add=[object_message(replace(item.body, frame=item.name))])
            )


def _catalogue(mission: Mission, folder: Path, selector: str) -> str:
    """Entries by "name" or by "class". An entry has the keys of an object in a scene file, less its pose."""
    file = folder / "catalogue.yaml"
    save_scene(Scene([item.body for item in mission.items]), file)
    entries = {}
    for item, saved in zip(mission.items, yaml.safe_load(file.read_text())["objects"], strict=True):
        label = item.name if selector == "name" else item.kind
        known = {key: value for key, value in saved.items() if key not in ("name", "position", "orientation")}
        entries[label] = {selector: label, **known, **({"symmetry": item.symmetry} if item.symmetry else {})}
    file.write_text(yaml.safe_dump({"supports": [TRAY.name], "objects": list(entries.values())}))
    return str(file)
