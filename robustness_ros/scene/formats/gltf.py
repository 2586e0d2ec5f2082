"""glTF, binary (.glb) or text (.gltf)."""

import io
import json
from pathlib import Path

import numpy as np
import trimesh

from robustness_ros.errors import SceneError
from robustness_ros.scene.mesh import check_triangle_count
from robustness_ros.scene.triangulation import Triangles, joined, transformed

_COMPRESSIONS = ("KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression")
_TRIANGLE_FAN = 6


def read_gltf(data: bytes, path: Path) -> Triangles:
    """Every mesh of the default scene, where its nodes put it. The axes stay as they are in the file."""
    binary = data.startswith(b"glTF")
    if not binary and path.suffix.lower() == ".glb":
        raise SceneError("not a GLB file")
    _check_features(json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")] if binary else data))
    scene = trimesh.load(
        io.BytesIO(data),
        file_type="glb" if binary else "gltf",
        resolver=trimesh.resolvers.FilePathResolver(str(path)),
        force="scene",
        process=False,
        skip_materials=True,
    )
    if not isinstance(scene, trimesh.Scene):
        raise SceneError("the file holds no scene")
    nodes = [scene.graph[node] for node in scene.graph.nodes_geometry]
    placed = [(scene.geometry[name], matrix) for matrix, name in nodes]
    meshes = [(mesh, matrix) for mesh, matrix in placed if isinstance(mesh, trimesh.Trimesh)]
    check_triangle_count(sum(len(mesh.faces) for mesh, _ in meshes))
    pieces = [transformed((np.array(m.vertices), np.array(m.faces)), matrix) for m, matrix in meshes]
    # trimesh names some nodes at random, so their order must come from the geometry.
    return joined(sorted(pieces, key=lambda piece: (piece[0].tobytes(), piece[1].tobytes())))


def _check_features(header: dict) -> None:
    """Refuse what trimesh would skip, or read as zeros."""
    if any(name in header.get("extensionsRequired", ()) for name in _COMPRESSIONS):
        raise SceneError("the mesh is compressed; export it without Draco or meshopt compression")
    primitives = [primitive for mesh in header.get("meshes", ()) for primitive in mesh["primitives"]]
    if any(primitive.get("mode") == _TRIANGLE_FAN for primitive in primitives):
        raise SceneError("triangle fans cannot be read; export the mesh as triangles")
