"""Scenes to scene files."""

import json
import os
from typing import Any

import yaml

from robustness_ros.errors import SceneError
from robustness_ros.scene.files.disk import write_bytes
from robustness_ros.scene.files.locations import locate
from robustness_ros.scene.files.reading import VERSION
from robustness_ros.scene.formats.obj import obj_text
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.model import Scene
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.pose import Pose
from robustness_ros.scene.shapes import Box, Cylinder, Shape, Sphere, leaves
from robustness_ros.scene.uncertainty import stated


def save_scene(scene: Scene, path: str | os.PathLike[str]) -> None:
    """Write a scene that `load_scene` reads back equal: JSON if the name ends in .json, else YAML.

    Meshes are copied to the folder NAME_meshes beside the file, so the two can be moved together. Each is
    named after its content and the scene file is written last, so a failure leaves an earlier scene whole.

    Args:
        scene: the scene to write.
        path: the file, which is replaced if it exists.
    """
    file = locate(path)
    folder = f"{file.stem}_meshes"
    document = _document(scene, folder)
    if file.suffix.lower() == ".json":
        text = json.dumps(document, indent=2, ensure_ascii=False) + "\n"
    else:
        text = yaml.safe_dump(
            document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
        )
    shapes = {part.shape for item in scene.objects for part in leaves(item.shape)}
    try:
        for mesh in (shape for shape in shapes if isinstance(shape, Mesh)):
            (file.parent / folder).mkdir(exist_ok=True)
            write_bytes(file.parent / _mesh_file(mesh, folder), obj_text(mesh).encode())
        write_bytes(file, text.encode())
    except OSError as error:
        raise SceneError(f"{file}: cannot be written: {error.strerror}") from None


def _document(scene: Scene, folder: str) -> dict[str, Any]:
    pairs = [{"objects": list(pair.objects), "friction": pair.friction} for pair in scene.friction_pairs]
    straps = [
        {"from": list(strap.start), "to": list(strap.end), "tension": strap.tension} for strap in scene.straps
    ]
    return {
        "version": VERSION,
        "frame": scene.frame,
        "gravity": list(scene.gravity),
        "friction": scene.friction,
        **({"friction_pairs": pairs} if pairs else {}),
        "contact_tolerance": scene.contact_tolerance,
        **({"uncertainty": stated(scene.uncertainty)} if scene.uncertainty else {}),
        **({"straps": straps} if straps else {}),
        "objects": [_object(item, folder) for item in scene.objects],
    }


def _object(item: SceneObject, folder: str) -> dict[str, Any]:
    entry = {
        "name": item.name,
        "frame": item.frame,
        "fixed": item.fixed or None,
        "mass": item.mass,
        "density": item.density,
        "center_of_mass": item.center_of_mass and list(item.center_of_mass),
        "friction": item.friction,
        "uncertainty": item.uncertainty and stated(item.uncertainty),
        "max_top_load": item.max_top_load,
        "loose": item.loose or None,
        **_shape(item.shape, folder),
        **_pose(item.pose),
    }
    return {key: value for key, value in entry.items() if value is not None}


def _pose(pose: Pose) -> dict[str, Any]:
    turned = pose.orientation != Pose().orientation
    return {"position": list(pose.position), **({"orientation": list(pose.orientation)} if turned else {})}


def _shape(shape: Shape, folder: str) -> dict[str, Any]:
    if isinstance(shape, Box):
        return {"box": list(shape.size)}
    if isinstance(shape, Cylinder):
        return {"cylinder": {"radius": shape.radius, "height": shape.height}}
    if isinstance(shape, Sphere):
        return {"sphere": {"radius": shape.radius}}
    if isinstance(shape, Mesh):
        return {"mesh": {"file": _mesh_file(shape, folder), "scale": 1}}
    return {"parts": [_shape(part.shape, folder) | _pose(part.pose) for part in shape.parts]}


def _mesh_file(mesh: Mesh, folder: str) -> str:
    return f"{folder}/{mesh.digest[:16]}.obj"
