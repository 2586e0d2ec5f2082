"""glTF, binary (.glb) or text (.gltf)."""

import io
import json
import struct
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.mesh import check_triangle_count
from robustness_ros.scene.triangulation import Triangles, joined, transformed

_COMPRESSIONS = ("KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression")
# The starts of the names of extensions that leave the shape as it is. Quantized positions are checked one by one.
_HARMLESS = (
    *("KHR_materials_", "KHR_texture_", "KHR_techniques_", "KHR_lights_", "KHR_mesh_quantization"),
    *("EXT_texture_", "EXT_lights_", "MSFT_texture_"),
)
_INSTANCING = "EXT_mesh_gpu_instancing"
_TRIANGLE_FAN = 6
_JSON_START = 20  # bytes into a GLB file


def read_gltf(data: bytes, path: Path) -> Triangles:
    """Every mesh of the default scene, where its nodes put it. The axes stay as they are in the file."""
    binary = data.startswith(b"glTF")
    if not binary and path.suffix.lower() == ".glb":
        raise SceneError("not a GLB file")
    if binary and len(data) < int.from_bytes(data[8:12], "little"):
        raise SceneError("the file is cut short")
    end = _JSON_START + int.from_bytes(data[12:16], "little")
    header = json.loads(data[_JSON_START:end] if binary else data)
    _check_features(header)
    _check_buffers(header, path)
    for node in header.get("nodes", ()):
        node.pop("camera", None)  # trimesh drops a camera's node, and strands what hangs from it.
    text = json.dumps(header).encode()
    import trimesh  # slow to load, and seldom needed

    scene = trimesh.load(
        io.BytesIO(_packed(text, data[end:]) if binary else text),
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
    if not isinstance(header.get("meshes", []), list):
        raise SceneError("glTF 1 cannot be read; export it as glTF 2")
    if any(name in header.get("extensionsRequired", ()) for name in _COMPRESSIONS):
        raise SceneError("the mesh is compressed; export it without Draco or meshopt compression")
    for name in header.get("extensionsRequired", ()):
        if not name.startswith(_HARMLESS):
            raise SceneError(
                f"the file needs the extension {shown(name)}, which cannot be read; export it without"
            )
    for node in header.get("nodes", ()):
        if "mesh" in node:
            _check_placing(node, header["meshes"][node["mesh"]])
    primitives = [primitive for mesh in header.get("meshes", ()) for primitive in mesh["primitives"]]
    if any(primitive.get("mode") == _TRIANGLE_FAN for primitive in primitives):
        raise SceneError("triangle fans cannot be read; export the mesh as triangles")
    for primitive in primitives:
        index = primitive["attributes"].get("POSITION")
        if index is not None and any(map(header["accessors"][index].get, ("sparse", "normalized"))):
            raise SceneError("positions are sparse or quantized; export the mesh without optimisation")


def _check_placing(node: dict, mesh: dict) -> None:
    """Refuse a mesh whose vertices are not simply where its node puts them."""
    if "skin" in node:
        raise SceneError("skinned meshes cannot be read; apply the armature, and export it without skinning")
    if _INSTANCING in node.get("extensions", ()):
        raise SceneError(f"copies by {_INSTANCING} cannot be read; export it without GPU instances")
    weights = node.get("weights", mesh.get("weights", ()))
    for primitive in mesh["primitives"]:
        morphs = zip(weights, primitive.get("targets", ()), strict=False)
        if any(weight and "POSITION" in target for weight, target in morphs):
            raise SceneError("morph weights cannot be read; apply the shape keys, and export it without them")


def _check_buffers(header: dict, path: Path) -> None:
    """Each buffer in a file of its own must be there. Its address is percent-encoded, and is decoded here."""
    for buffer in header.get("buffers", ()):
        if not buffer.get("uri", "data:").startswith("data:"):
            buffer["uri"] = unquote(buffer["uri"])
            if not (path.parent / buffer["uri"]).is_file():
                raise SceneError(f"its data file {shown(buffer['uri'])} is missing; keep the two together")


def _packed(text: bytes, chunks: bytes) -> bytes:
    """A GLB file of this JSON, and the chunks that follow it."""
    text += b" " * (-len(text) % 4)
    sizes = struct.pack("<III", 2, _JSON_START + len(text) + len(chunks), len(text))
    return b"glTF" + sizes + b"JSON" + text + chunks
