"""Stanford PLY, binary or text, with faces of any number of corners."""

import re
from dataclasses import dataclass, field

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.formats.polygons import triangulate_polygons
from robustness_ros.scene.mesh import check_triangle_count
from robustness_ros.scene.triangulation import Triangles

_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
}
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_HEADER_END = re.compile(rb"[\r\n]end_header[ \t]*(\r\n|\n|\r)")

# The values of one property in all the rows, end to end, and how many each row has.
_Column = tuple[np.ndarray, np.ndarray]


@dataclass
class _Element:
    """A table. Each property maps to the type of its length, or None for a single value, and its own type."""

    name: str
    rows: int
    properties: dict[str, tuple[np.dtype | None, np.dtype]] = field(default_factory=dict)


def read_ply(data: bytes) -> Triangles:
    """The vertex and face elements."""
    if not data.startswith(b"ply"):
        data = decode(data).text.encode()
    end = _HEADER_END.search(data)
    if end is None:
        raise SceneError("not a PLY file: it has no end_header line")
    is_text, elements = _header(data[: end.start()].decode("latin-1"))
    if not any(element.name == "face" and element.rows for element in elements):
        raise SceneError("mesh has no faces; a point cloud must be meshed first")
    body = data[end.end() :]
    if is_text:
        if b"," in body:
            raise SceneError("numbers need a decimal point, not a comma")
        body = np.array(body.split(), dtype=float).tobytes()
    tables: dict[str, dict[str, _Column]] = {}
    offset = 0
    for element in elements:
        if element.rows and not {"vertex", "face"} <= tables.keys():
            tables[element.name], offset = _table(body, offset, element)
    vertices = np.column_stack([tables["vertex"][axis][0] for axis in "xyz"]).astype(float)
    faces = tables["face"].get("vertex_index") or tables["face"]["vertex_indices"]
    return vertices, triangulate_polygons(vertices, *faces)


def _header(text: str) -> tuple[bool, list[_Element]]:
    """Whether the body is text, and its elements. Text is read as if it were binary, all in doubles."""
    encoding = "ascii"
    elements = []

    def dtype(name: str) -> np.dtype:
        stored = "f8" if encoding == "ascii" else _TYPES.get(name, name)
        return np.dtype(_BYTE_ORDERS[encoding] + np.dtype(stored).str[1:])

    for words in map(str.split, text.splitlines()):
        match words:
            case ["format", name, *_]:
                encoding = name
            case ["element", name, rows]:
                check_triangle_count(int(rows) if name == "face" else 0)
                elements.append(_Element(name, int(rows)))
            case ["property", "list", length, kind, name]:
                elements[-1].properties[name] = (dtype(length), dtype(kind))
            case ["property", kind, name]:
                elements[-1].properties[name] = (None, dtype(kind))
    return encoding == "ascii", elements


def _table(body: bytes, offset: int, element: _Element) -> tuple[dict[str, _Column], int]:
    """An element's columns and where it ends: in one step if every row is laid out as the first."""
    first, end = _row(body, offset, element)
    stride = end - offset
    if offset + stride * element.rows > len(body):
        return _uneven_table(body, offset, element)
    columns = {}
    at = offset
    for name, (length, kind) in element.properties.items():
        size = len(first[name])
        if length is not None:
            if (np.ndarray(element.rows, length, body, at, (stride,)) != size).any():
                return _uneven_table(body, offset, element)
            at += length.itemsize
        values = np.ndarray((element.rows, size), kind, body, at, (stride, kind.itemsize))
        columns[name] = (values.ravel(), np.full(element.rows, size))
        at += size * kind.itemsize
    return columns, offset + stride * element.rows


def _uneven_table(body: bytes, offset: int, element: _Element) -> tuple[dict[str, _Column], int]:
    rows = []
    for _ in range(element.rows):
        row, offset = _row(body, offset, element)
        rows.append(row)
    columns = {name: [row[name] for row in rows] for name in element.properties}
    return {name: (np.concatenate(c), np.array(list(map(len, c)))) for name, c in columns.items()}, offset


def _row(body: bytes, offset: int, element: _Element) -> tuple[dict[str, np.ndarray], int]:
    row = {}
    try:
        for name, (length, kind) in element.properties.items():
            size = 1
            if length is not None:
                size = max(int(np.frombuffer(body, length, 1, offset)[0]), 0)
                offset += length.itemsize
            row[name] = np.frombuffer(body, kind, size, offset)
            offset += size * kind.itemsize
    except ValueError:
        raise SceneError(f"the file ends before its {element.rows:,} {element.name} rows do") from None
    return row, offset
