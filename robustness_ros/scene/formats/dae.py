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
_LENGTHS = {"translate": [0, 1, 2], "matrix": [3, 7, 11]}  # which of a transform's numbers have a unit
_UNREADABLE = {"ph": "polygons with holes", "instance_controller": "skinned meshes", "skew": "skewed nodes"}


def read_dae(data: bytes) -> Triangles:
    """Every mesh of the scene, where its nodes put it, in metres. `up_axis` is ignored, as it is in RViz."""
    import collada  # Slow to import, and needed for this format alone.

    root = ElementTree.fromstring(decode(data).text.lstrip())
    metres = _unit(root, 1.0)
    scales = dict[str | None, float]()
    _to_decimal_points(root)
    _to_one_unit(root, metres, metres, scales)
    _prune(root)
    _to_unit_axes(root)
    _to_plain_arrays(root)
    document = collada.Collada(io.BytesIO(ElementTree.tostring(root)))
    scene = document.scene or next(iter(document.scenes), None)
    if scene is None:
        raise SceneError("the file has no visual_scene")
    pieces = []
    count = 0
    for instance in scene.objects("geometry"):
        scale = scales.get(instance.original.id, 1.0)
        for primitive in instance.original.primitives:
            if primitive.vertex_index is None:
                continue
            vertices = primitive.vertex.astype(float) * scale
            corners = primitive.vertex_index.ravel()
            counts = getattr(primitive, "vcounts", np.full(len(corners) // 3, 3))
            faces = triangulate_polygons(vertices, corners, counts)
            check_triangle_count(count := count + len(faces))
            pieces.append(transformed((vertices, faces), np.asarray(instance.matrix, dtype=float)))
    vertices, faces = joined(pieces)
    return vertices * metres, faces


def _unit(element: ElementTree.Element, inherited: float) -> float:
    """Metres in one unit of an element."""
    unit = element.find("{*}asset/{*}unit")
    if unit is None:
        return inherited
    text = unit.get("meter", "1")
    try:
        metres = float(text.replace(",", "."))  # Some exporters write it in the user's locale.
    except ValueError:
        metres = math.nan
    if not 0 < metres < math.inf:
        raise SceneError(f"the unit must be a positive number of metres, not {shown(text)}")
    return metres


def _to_decimal_points(root: ElementTree.Element) -> None:
    for element in root.iter():
        if _name(element) in _NUMBERS and element.text and "." not in element.text:
            element.text = element.text.replace(",", ".")


def _to_one_unit(
    element: ElementTree.Element, inherited: float, files: float, scales: dict[str | None, float]
) -> None:
    """Any element may state its own unit. Put lengths in the file's, and note in `scales` each geometry's factor."""
    metres = _unit(element, inherited)
    if _name(element) == "geometry":
        scales[element.get("id")] = metres / files
        return
    if _name(element) in _LENGTHS and metres != files:
        values = _numbers(element)
        values[_LENGTHS[_name(element)]] *= metres / files
        _write(element, values)
    for child in element:
        if _name(child) != "extra":
            _to_one_unit(child, metres, files, scales)


def _prune(root: ElementTree.Element) -> None:
    root[:] = [child for child in root if _name(child) in _LIBRARIES]
    for element in root.iter():
        if _name(element) in _UNREADABLE:
            raise SceneError(f"{_UNREADABLE[_name(element)]} cannot be read; export plain triangles")
        element[:] = [child for child in element if _name(child) not in _IGNORED]
        # pycollada gets <lookat> wrong, which does no harm where it only aims a camera.
        is_aimed = element.find("{*}lookat") is not None
        if is_aimed and any(
            _name(below) in ("instance_geometry", "instance_node") for below in element.iter()
        ):
            raise SceneError("a mesh that <lookat> places cannot be read; export it with matrices")


def _to_unit_axes(root: ElementTree.Element) -> None:
    """pycollada takes the axis of a rotation as it comes, and one of another length would distort the mesh."""
    for element in root.iterfind(".//{*}rotate"):
        *axis, degrees = _numbers(element).tolist()
        length = math.hypot(*axis)
        if not length and degrees % 360:
            raise SceneError(f"a <rotate> by {degrees:g} degrees has no axis")
        _write(element, np.array([*np.divide(axis, length or 1), degrees]))


def _to_plain_arrays(root: ElementTree.Element) -> None:
    """Give each source the values that its accessor picks. pycollada reads the whole array, and NaN as zero."""
    arrays = {f"#{array.get('id')}": array.text or "" for array in root.iterfind(".//{*}float_array")}
    positions = {given.get("source") for given in root.iterfind(".//{*}input[@semantic='POSITION']")}
    for source in root.iterfind(".//{*}source"):
        accessor = source.find("{*}technique_common/{*}accessor")
        own = source.find("{*}float_array")
        if accessor is None or (address := accessor.get("source", "")) not in arrays:
            continue
        if f"#{source.get('id')}" in positions and "nan" in arrays[address].lower():
            raise SceneError("mesh has a vertex that is NaN")
        columns = [k for k, param in enumerate(accessor) if param.get("name")]  # one with no name is skipped
        offset = int(accessor.get("offset", 0))
        stride = int(accessor.get("stride", len(accessor)))
        words = arrays[address].split()
        is_own = own is not None and address == f"#{own.get('id')}"
        if not columns or (is_own and not offset and stride == len(columns) and not len(words) % stride):
            continue
        if offset < 0 or stride <= columns[-1]:
            raise SceneError(f"the accessor of {shown(source.get('id'))} has an impossible offset or stride")
        starts = range(offset, len(words) - columns[-1], stride)[: int(accessor.get("count", len(words)))]
        if own is None:
            own = ElementTree.SubElement(source, source.tag.removesuffix("source") + "float_array")
        own.text = " ".join(words[start + column] for start in starts for column in columns)
        accessor[:] = [accessor[column] for column in columns]


def _numbers(element: ElementTree.Element) -> np.ndarray:
    return np.array((element.text or "").split(), dtype=float)


def _write(element: ElementTree.Element, values: np.ndarray) -> None:
    element.text = " ".join(map(repr, values.tolist()))


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
