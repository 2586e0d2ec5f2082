"""Read scene files."""

from pathlib import Path

import trimesh
import yaml

from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.model import FrictionPair, Scene
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Box, Cylinder, Part, Parts, Shape, Sphere


def load_scene(path: str | Path) -> Scene:
    """Read a scene file."""
    data = yaml.load(Path(path).read_text(), yaml.CSafeLoader)
    del data["version"]
    objects = []
    for entry in data.pop("objects"):
        shape, pose = _shape(entry, Path(path).parent), _pose(entry)
        objects.append(
            SceneObject(shape=shape, position=pose.position, orientation=pose.orientation, **entry)
        )
    pairs = [FrictionPair(**pair) for pair in data.pop("friction_pairs", [])]
    return Scene(
        objects,
        friction_pairs=pairs,
        **{k: float(v) if k == "contact_tolerance" else v for k, v in data.items()},
    )


def _pose(entry: dict) -> Pose:
    position = [float(x) for x in entry.pop("position", (0, 0, 0))]
    if "rpy" in entry:
        return Pose.from_rpy(position, entry.pop("rpy"))
    return Pose(position, [float(x) for x in entry.pop("orientation", (0, 0, 0, 1))])


def _shape(entry: dict, folder: Path) -> Shape:
    if "box" in entry:
        return Box(entry.pop("box"))
    if "cylinder" in entry:
        return Cylinder(**entry.pop("cylinder"))
    if "sphere" in entry:
        return Sphere(**entry.pop("sphere"))
    if "parts" in entry:
        return Parts(Part(_shape(part, folder), _pose(part)) for part in entry.pop("parts"))
    mesh = trimesh.load(folder / entry.pop("mesh"), force="mesh", process=False)
    return Mesh(mesh.vertices, mesh.faces)
