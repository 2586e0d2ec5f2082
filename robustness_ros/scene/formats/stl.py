"""STL, binary or text."""

import re

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.mesh import check_triangle_count
from robustness_ros.scene.triangulation import Triangles

_HEADER_BYTES = 84
_PADDING = b"\0\x1a \r\n"
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_VERTEX = re.compile(r"\bvertex\s+([-+.\d]\S*|nan|inf)\s+(\S+)\s+(\S+)")
_SOLID_NAME = re.compile(r"solid\b(?:(?!facet\s+normal).)*")


def read_stl(data: bytes) -> Triangles:
    """Every solid of the file, together. A binary file may start with "solid" too, so its length decides."""
    count = int.from_bytes(data[_HEADER_BYTES - 4 : _HEADER_BYTES], "little")
    if not count and (len(data) - _HEADER_BYTES) % _RECORD.itemsize == 0:  # A streaming writer leaves it 0.
        count = max(len(data) - _HEADER_BYTES, 0) // _RECORD.itemsize
    end = _HEADER_BYTES + count * _RECORD.itemsize
    if end <= len(data) and len(data[end:].strip(_PADDING)) < _RECORD.itemsize:
        check_triangle_count(count)
        corners = np.frombuffer(data, _RECORD, count, _HEADER_BYTES)["corners"].astype(float)
    else:
        corners = _text_corners(data)
    return corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3)


def _text_corners(data: bytes) -> np.ndarray:
    damaged = SceneError("not a whole STL file: it is cut short, or in another format")
    try:
        text = decode(data).text.lower()
    except SceneError:
        raise damaged from None
    text = _SOLID_NAME.sub("solid", text).replace("end solid", "endsolid")
    facets = text.count("endloop")
    check_triangle_count(facets)
    if text.rfind("endsolid") <= text.rfind("endloop"):
        raise damaged
    corners = _VERTEX.findall(text)
    if len(corners) != 3 * facets:
        raise SceneError("a facet does not have three vertices")
    if corners and "," in "".join(corners[0]):
        raise SceneError("numbers need a decimal point, not a comma")
    return np.array(corners, dtype=float)
