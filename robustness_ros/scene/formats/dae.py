"""COLLADA."""

import io
import math
from xml.etree import ElementTree

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.formats.polygons import triangulate_polygons
from robustness_ros.scene.mesh import check_triangle_count
from robustness_ros.scene.triangulation import Triangles, joined, transformed

# pycollada stops at a missing texture or an odd date, so it is given only what shapes the surface.
_LIBRARIES = {"library_geometries", "library_nodes", "library_visual_scenes", "scene"}
_IGNORED = {"asset", "extra", "bind_material", "instance_light", "instance_camera", "lines", "linestrips"}
# Spaces separate their numbers, so a comma is the decimal mark of the exporter's locale.
_NUMBERS = {"float_array", "matrix", "translate", "rotate", "scale", "lookat"}
_UNREADABLE = {"ph": "polygons with holes", "instance_controller": "skinned meshes", "skew": "skewed nodes"}


def read_dae(data: bytes) -> Triangles:
    """Every mesh of the scene, where its nodes put it, in metres. `up_axis` is ignored, as it is in RViz."""
    import collada  # Slow to import, and needed for this format alone.

    root = ElementTree.fromstring(decode(data).text.lstrip())
    metres = _unit(root)
    _prune(root)
    document = collada.Collada(io.BytesIO(ElementTree.tostring(root)))
    scene = document.scene or next(iter(document.scenes), None)
    if scene is None:
        raise SceneError("the file has no visual_scene")
    pieces, count = [], 0
    for instance in scene.objects("geometry"):
        for primitive in instance.original.primitives:
            if primitive.vertex_index is None:
                continue
            vertices, corners = primitive.vertex.astype(float), primitive.vertex_index.ravel()
            counts = getattr(primitive, "vcounts", np.full(len(corners) // 3, 3))
            faces = triangulate_polygons(vertices, corners, counts)
            check_triangle_count(count := count + len(faces))
            pieces.append(transformed((vertices, faces), np.asarray(instance.matrix, dtype=float)))
    vertices, faces = joined(pieces)
    return vertices * metres, faces


def _unit(root: ElementTree.Element) -> float:
    """Metres in one of the file's units."""
    unit = root.find("{*}asset/{*}unit")
    text = "1" if unit is None else unit.get("meter", "1")
    try:
        metres = float(text.replace(",", "."))  # Some exporters write it in the user's locale.
    except ValueError:
        metres = math.nan
    if not 0 < metres < math.inf:
        raise SceneError(f"the unit must be a positive number of metres, not {shown(text)}")
    return metres


def _prune(root: ElementTree.Element) -> None:
    root[:] = [child for child in root if _name(child) in _LIBRARIES]
    for element in root.iter():
        if _name(element) in _UNREADABLE:
            raise SceneError(f"{_UNREADABLE[_name(element)]} cannot be read; export plain triangles")
        element[:] = [child for child in element if _name(child) not in _IGNORED]
        if _name(element) in _NUMBERS and element.text and "." not in element.text:
            element.text = element.text.replace(",", ".")


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
