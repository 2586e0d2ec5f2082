"""A whole scene as JSON values, and back, to the last digit.

The keys are the arguments of `Scene` and its parts, so that no field of theirs is left behind. Each mesh is stored
once, as the base64 of its little-endian arrays.
"""

from __future__ import annotations

from base64 import b64decode, b64encode
from dataclasses import fields
from typing import Any

import numpy as np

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
    Strap,
    Uncertainty,
    leaves,
)

_Values = dict[str, Any]

_PRIMITIVES = {"box": Box, "cylinder": Cylinder, "sphere": Sphere}
_PRIMITIVE_NAMES = {kind: name for name, kind in _PRIMITIVES.items()}
_COORDINATE = "<f8"
_INDEX = "<u4"


def values_of(scene: Scene) -> _Values:
    shapes = (part.shape for item in scene.objects for part in leaves(item.shape))
    meshes = {shape.digest: shape for shape in shapes if isinstance(shape, Mesh)}
    return _arguments(scene) | {
        "objects": [_object_values(item) for item in scene.objects],
        "friction_pairs": [_arguments(pair) for pair in scene.friction_pairs],
        "uncertainty": scene.uncertainty and _arguments(scene.uncertainty),
        "straps": [_arguments(strap) for strap in scene.straps],
        "meshes": {digest: _mesh_values(mesh) for digest, mesh in meshes.items()},
    }


def scene_of(values: _Values) -> Scene:
    meshes = {digest: _mesh_of(mesh) for digest, mesh in values["meshes"].items()}
    arguments = values | {
        "objects": [_object_of(item, meshes) for item in values["objects"]],
        "friction_pairs": [FrictionPair(**pair) for pair in values["friction_pairs"]],
        "uncertainty": values["uncertainty"] and Uncertainty(**values["uncertainty"]),
        "straps": [Strap(**strap) for strap in values["straps"]],
    }
    del arguments["meshes"]
    return Scene(**arguments)


def _arguments(value: Any) -> _Values:
    return {field.name: getattr(value, field.name) for field in fields(value) if field.init}


def _object_values(item: SceneObject) -> _Values:
    return _arguments(item) | {
        "shape": _shape_values(item.shape),
        "uncertainty": item.uncertainty and _arguments(item.uncertainty),
    }


def _object_of(values: _Values, meshes: dict[str, Mesh]) -> SceneObject:
    arguments = values | {
        "shape": _shape_of(values["shape"], meshes),
        "uncertainty": values["uncertainty"] and Uncertainty(**values["uncertainty"]),
    }
    return SceneObject(**arguments)


def _shape_values(shape: Shape) -> _Values:
    if isinstance(shape, Mesh):
        return {"mesh": shape.digest}
    if isinstance(shape, Parts):
        parts = [{"shape": _shape_values(part.shape), "pose": _arguments(part.pose)} for part in shape.parts]
        return {"parts": parts}
    return {_PRIMITIVE_NAMES[type(shape)]: _arguments(shape)}


def _shape_of(values: _Values, meshes: dict[str, Mesh]) -> Shape:
    ((kind, content),) = values.items()
    if kind == "mesh":
        return meshes[content]
    if kind == "parts":
        return Parts(Part(_shape_of(part["shape"], meshes), Pose(**part["pose"])) for part in content)
    return _PRIMITIVES[kind](**content)


def _mesh_values(mesh: Mesh) -> _Values:
    return {
        "vertices": b64encode(mesh.vertices.astype(_COORDINATE).tobytes()).decode(),
        "faces": b64encode(mesh.faces.astype(_INDEX).tobytes()).decode(),
    }


def _mesh_of(values: _Values) -> Mesh:
    vertices = np.frombuffer(b64decode(values["vertices"]), _COORDINATE)
    faces = np.frombuffer(b64decode(values["faces"]), _INDEX)
    return Mesh(vertices.reshape(-1, 3), faces.reshape(-1, 3))
