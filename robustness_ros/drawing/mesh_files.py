"""Vertices (V, 3), faces (F, 3) and sRGB colours (V, 4) in 0..1, as a file that a viewer opens.

trimesh writes float32, whose steps are 0.25 m at the coordinates of a map projection. Both writers avoid that.
"""

import numpy as np
import trimesh

# A mesh this many times its size from the origin would lose 1e-5 of that size in float32.
_FAR = 100
_UNLIT = "KHR_materials_unlit"

_PLY_VERTEX = np.dtype([("position", "<f8", 3), ("color", "u1", 4)])
_PLY_FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])


def glb_bytes(vertices: np.ndarray, faces: np.ndarray, colors: np.ndarray, unlit: bool = False) -> bytes:
    """A mesh that is far away is stored about its middle, and its node carries it back.

    An `unlit` mesh shows its colours and their opacity as they are, whatever the light.
    """
    linear = np.column_stack([linear_rgb(colors[:, :3]), colors[:, 3]])
    placement = np.eye(4)
    if len(vertices) and np.abs(vertices).max() > _FAR * np.ptp(vertices, axis=0).max():
        placement[:3, 3] = vertices.mean(axis=0)
    mesh = trimesh.Trimesh(vertices - placement[:3, 3], faces, vertex_colors=_levels(linear), process=False)
    scene = trimesh.Scene()
    scene.add_geometry(mesh, transform=placement)

    def without_light(tree: dict) -> None:
        mode = "BLEND" if (colors[:, 3] < 1).any() else "OPAQUE"
        tree["materials"] = [{"extensions": {_UNLIT: {}}, "alphaMode": mode, "doubleSided": True}]
        tree["extensionsUsed"] = [_UNLIT]
        tree["meshes"][0]["primitives"][0]["material"] = 0

    return trimesh.exchange.gltf.export_glb(scene, tree_postprocessor=without_light if unlit else None)


def linear_rgb(colors: np.ndarray) -> np.ndarray:
    """sRGB values in proportion to their light, as glTF has them."""
    return np.where(colors > 0.04045, ((colors + 0.055) / 1.055) ** 2.4, colors / 12.92)


def ply_bytes(vertices: np.ndarray, faces: np.ndarray, colors: np.ndarray) -> bytes:
    """Binary, in double precision."""
    points = np.empty(len(vertices), _PLY_VERTEX)
    triangles = np.empty(len(faces), _PLY_FACE)
    points["position"] = vertices
    points["color"] = _levels(colors)
    triangles["count"] = 3
    triangles["corners"] = faces
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(vertices)}",
        *(f"property double {axis}" for axis in "xyz"),
        *(f"property uchar {channel}" for channel in ("red", "green", "blue", "alpha")),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    return "\n".join(header).encode() + points.tobytes() + triangles.tobytes()


def _levels(colors: np.ndarray) -> np.ndarray:
    return np.round(colors * 255).astype(np.uint8)
