"""Wavefront OBJ. Only positions and faces count, so seams in normals or texture do not split the surface."""

import re

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.formats.polygons import triangulate_polygons
from robustness_ros.scene.mesh import Mesh, check_triangle_count
from robustness_ros.scene.triangulation import Triangles

_COMMENT = re.compile(r"#.*")
_POLYGON = re.compile(r"\nf(?: +\S+){4}")


def read_obj(data: bytes) -> Triangles:
    """Every object and group of the file, together."""
    # Comments go first: one that ends in a Windows folder must not swallow the next line.
    text = _COMMENT.sub("", decode(data).text).replace("\\\n", " ")
    check_triangle_count(faces := text.count("\nf "))
    check_triangle_count(faces + len(_POLYGON.findall(text)))
    points: list[tuple[float, float, float]] = []
    corners: list[int] = []
    counts = []
    for number, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.split() or [""]
        if keyword == "surf":
            raise SceneError(f"line {number}: NURBS surfaces cannot be read; export a polygon mesh")
        try:
            if keyword == "v":
                points.append((float(words[0]), float(words[1]), float(words[2])))
            elif keyword == "f":
                indices = [int(word.partition("/")[0]) for word in words]
                corners += [index + len(points) if index < 0 else index - 1 for index in indices]
                counts.append(len(indices))
        except (ValueError, IndexError):
            hint = "; numbers need a decimal point, not a comma" if "," in line else ""
            raise SceneError(f"line {number}: cannot read {shown(line)}{hint}") from None
    vertices = np.array(points).reshape(-1, 3)
    return vertices, triangulate_polygons(vertices, corners, counts)


def obj_text(mesh: Mesh) -> str:
    """The mesh as an OBJ file, with every digit, so that it reads back equal."""
    lines = [f"v {x!r} {y!r} {z!r}\n" for x, y, z in mesh.vertices.tolist()]
    return "".join(lines + [f"f {a} {b} {c}\n" for a, b, c in (mesh.faces + 1).tolist()])
