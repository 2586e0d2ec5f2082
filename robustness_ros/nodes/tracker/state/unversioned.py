"""Reads the state files from before they had a version.

Such a file is a serialised `ContactGraph`, as that message was then, so its fields are spelt out here in their order.
Version 0.1 left the status message empty, and ended after the margins. Later ones have more fields, and JSON in the
status message: `held` and `detections`, and in the end `planned` and `unchanged` too.
"""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from robustness_ros.nodes.tracker.state.cdr import Reader
from robustness_ros.nodes.tracker.state.saved import Saved
from robustness_ros.scene import (
    Box,
    Cylinder,
    FrictionPair,
    Mesh,
    Part,
    Parts,
    Pose,
    Scene,
    SceneObject,
    Shape,
    Sphere,
    Uncertainty,
    checks,
)

# The types of a shape_msgs/SolidPrimitive.
_BOX = 1
_SPHERE = 2
_CYLINDER = 3
_SCENE_FRICTION = -1.0
_SPREADS = ("friction", "mass", "center_of_mass", "position", "angle")
_NOTES = {"held", "detections", "planned", "unchanged"}


def read_unversioned(data: bytes) -> Saved:
    """Raises ValueError, SceneError or the like if the file is damaged."""
    reader = Reader(data)
    reader.array("u4", 2)  # the stamp
    frame = reader.text()
    reader.whole("u1")  # the status code
    status_message = reader.text()
    reader.whole("u8")  # the revision
    scene = _scene(reader, frame)
    if not status_message:
        return Saved(scene)
    _expect_none(reader, "held objects")
    scene = _with_uncertainties(scene, dict(reader.items(_uncertainty)))
    return _with_notes(scene, json.loads(status_message))


def _scene(reader: Reader, frame: str) -> Scene:
    objects = reader.items(_object)
    _expect_none(reader, "contacts")
    _expect_none(reader, "falling objects")
    gravity = reader.array("f8", 3)
    friction = reader.real()
    friction_pairs = reader.items(_friction_pair)
    contact_tolerance = reader.real()
    reader.array("f8", 3)  # the margins
    return Scene(
        objects,
        frame=frame,
        gravity=gravity,
        friction=friction,
        friction_pairs=friction_pairs,
        contact_tolerance=contact_tolerance,
    )


def _expect_none(reader: Reader, what: str) -> None:
    """Pass over a list that every tracker left empty."""
    if reader.whole("u4"):
        raise ValueError(f"it lists {what}, which no tracker saved")


def _object(reader: Reader) -> SceneObject:
    name = reader.text()
    frame = reader.text()
    pose = _pose(reader)
    shape = _shape(reader)
    fixed = reader.flag()
    mass = reader.real()
    density = reader.real()
    centers = reader.items(lambda own: own.array("f8", 3))
    friction = reader.real()
    return SceneObject(
        name,
        shape,
        mass=mass or None,
        density=density or None,
        fixed=fixed,
        center_of_mass=centers[0] if centers else None,
        friction=None if friction == _SCENE_FRICTION else friction,
        frame=frame or None,
    ).moved(pose)


def _pose(reader: Reader) -> Pose:
    return Pose(reader.array("f8", 3), reader.array("f8", 4))


def _shape(reader: Reader) -> Shape:
    primitives = reader.items(_primitive)
    poses = reader.items(_pose)
    _expect_none(reader, "meshes that are not packed")
    _expect_none(reader, "poses of such meshes")
    parts = [Part(shape, pose) for shape, pose in zip(primitives, poses, strict=True)]
    parts += reader.items(_packed_mesh)
    return parts[0].shape if len(parts) == 1 and parts[0].pose == Pose() else Parts(parts)


def _primitive(reader: Reader) -> Shape:
    kind = reader.whole("u1")
    sizes = reader.sequence("f8").tolist()
    _expect_none(reader, "a prism's corners")
    if kind == _BOX:
        return Box(sizes)
    if kind == _SPHERE:
        return Sphere(*sizes)
    if kind == _CYLINDER:
        height, radius = sizes
        return Cylinder(radius, height)
    raise ValueError(f"a primitive has the type {kind}")


def _packed_mesh(reader: Reader) -> Part:
    vertices = reader.sequence("f8").reshape(-1, 3)
    faces = reader.sequence("u4").reshape(-1, 3)
    return Part(Mesh(vertices, faces), _pose(reader))


def _friction_pair(reader: Reader) -> FrictionPair:
    return FrictionPair((reader.text(), reader.text()), reader.real())


def _uncertainty(reader: Reader) -> tuple[str, Uncertainty]:
    """With its object's name, which is empty for the scene's own. A negative spread is not stated."""
    name = reader.text()
    spreads = zip(_SPREADS, reader.array("f8", len(_SPREADS)).tolist(), strict=True)
    return name, Uncertainty(**{key: spread for key, spread in spreads if not spread < 0})


def _with_uncertainties(scene: Scene, by_name: dict[str, Uncertainty]) -> Scene:
    if unknown := by_name.keys() - {"", *scene.names}:
        raise ValueError(f"it has the uncertainty of an unknown object, {checks.shown(min(unknown))}")
    objects = tuple(replace(item, uncertainty=by_name.get(item.name)) for item in scene.objects)
    return replace(scene, objects=objects, uncertainty=by_name.get(""))


def _with_notes(scene: Scene, notes: dict[str, Any]) -> Saved:
    """These files have no checksum, so every value is looked at here, before a source relies on it."""
    if unknown := notes.keys() - _NOTES:
        raise ValueError(f"it has the unknown key {checks.shown(min(unknown))}")
    planned = notes.get("planned") and _planned(notes["planned"])
    if notes.get("unchanged"):
        return Saved(planned=planned)
    held = frozenset(checks.label(name, "a held object's name") for name in notes["held"])
    return Saved(scene, held, notes["detections"] and _detections(notes["detections"]), planned)


def _detections(notes: dict[str, Any]) -> dict[str, Any]:
    objects = {}
    for name, (given_id, class_id, position, orientation, size, noise, lost) in notes["objects"].items():
        pose = Pose(position, orientation)
        objects[name] = {
            "id": given_id,
            "class_id": class_id,
            "position": pose.position,
            "orientation": pose.orientation,
            "size": size and Box(size).size,
            "noise": checks.vector(noise, "noise", 2),
            "has_yaw": name not in notes.get("without_yaw", ()),
            "lost": lost,
        }
    return {"frame": notes["frame"], "objects": objects}


def _planned(notes: dict[str, Any]) -> dict[str, Any]:
    classes = {
        name: {
            "class_id": known["class_id"],
            "sizes": [checks.vector(size, "a shape's size") for size in known["sizes"]],
        }
        for name, known in notes["classes"].items()
    }
    riding = notes["riding"]
    return {
        "classes": classes,
        "riding": {
            "scene_frame": riding["scene_frame"],
            "planning_frame": riding["planning_frame"],
            "placings": {name: _placing(placing) for name, placing in riding["placings"].items()},
        },
    }


def _placing(notes: dict[str, Any]) -> dict[str, Any]:
    poses = {key: Pose(*values) for key, values in notes["poses"].items()}
    if not {"landmark"} <= poses.keys() <= {"landmark", "parent", "in_carrier"}:
        raise ValueError(f"an object of MoveIt's has the poses {checks.shown(list(poses))}")
    return {
        "link": notes["link"],
        "witnessed": notes["witnessed"],
        "carrier": notes["carrier"],
        "poses": {key: [pose.position, pose.orientation] for key, pose in poses.items()},
    }
