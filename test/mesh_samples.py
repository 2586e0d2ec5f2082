"""Small solids with known answers, and writers that put them in each mesh format."""

import struct

import numpy as np

from robustness_ros.scene import SceneObject

# An L of three unit squares. A fan from its first corner would cover the notch.
L_OUTLINE = [(2, 1), (1, 1), (1, 2), (0, 2), (0, 0), (2, 0)]
L_VOLUME = 3.0
L_AREA = 14.0
L_CENTER = (5 / 6, 5 / 6, 0.5)


def prism(outline, height=1.0):
    """Vertices and outward polygons of an anticlockwise outline raised along z."""
    count = len(outline)
    vertices = np.array([(x, y, z) for z in (0, height) for x, y in outline], dtype=float)
    sides = [[i, (i + 1) % count, (i + 1) % count + count, i + count] for i in range(count)]
    return vertices, [list(range(count))[::-1], list(range(count, 2 * count)), *sides]


def block(lower=(0, 0, 0), upper=(1, 1, 1)):
    """A box. Faces 0 and 1 are its bottom, 2 and 3 its top."""
    vertices, quads = prism([(0, 0), (1, 0), (1, 1), (0, 1)])
    faces = [[q[0], q[k], q[k + 1]] for q in quads for k in (1, 2)]
    return vertices * np.subtract(upper, lower) + lower, np.array(faces)


def inverted(surface):
    return surface[0], surface[1][:, ::-1]


def together(*surfaces):
    starts = np.cumsum([0] + [len(vertices) for vertices, _ in surfaces])
    faces = [faces + start for (_, faces), start in zip(surfaces, starts, strict=False)]
    return np.vstack([vertices for vertices, _ in surfaces]), np.vstack(faces)


def area(mesh):
    a, b, c = mesh.vertices[mesh.faces].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def signed_volume(vertices, faces):
    return np.linalg.det(vertices[faces]).sum() / 6


def at_unit_density(shape):
    return SceneObject("sample", shape, density=1).mass_properties


def obj(vertices, polygons):
    lines = [f"v {x} {y} {z}" for x, y, z in vertices.tolist()]
    return "\n".join(lines + ["f " + " ".join(str(i + 1) for i in polygon) for polygon in polygons]) + "\n"


def text_stl(vertices, faces):
    corners = (
        "".join(f" vertex {x:e} {y:e} {z:e}\n" for x, y, z in triangle) for triangle in vertices[faces]
    )
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{three}endloop\nendfacet\n" for three in corners)
    return f"solid sample\n{facets}endsolid sample\n"


def binary_stl(vertices, faces, header=b""):
    records = (struct.pack("<12fH", 0, 0, 0, *triangle.ravel(), 0) for triangle in vertices[faces])
    return header.ljust(80) + struct.pack("<I", len(faces)) + b"".join(records)


def ply(vertices, polygons, encoding):
    header = (
        f"ply\nformat {encoding} 1.0\ncomment sample\nelement vertex {len(vertices)}\n"
        "property float x\nproperty float y\nproperty double z\nproperty uchar red\n"
        f"element face {len(polygons)}\nproperty list uchar int32 vertex_indices\n"
        "property short tag\nend_header\n"
    )
    rows = [("ffdB", [*vertex, 7]) for vertex in vertices.tolist()]
    rows += [(f"B{len(polygon)}ih", [len(polygon), *polygon, 9]) for polygon in polygons]
    if encoding == "ascii":
        return (header + "".join(" ".join(map(str, row)) + "\n" for _, row in rows)).encode()
    order = "<" if "little" in encoding else ">"
    return header.encode() + b"".join(struct.pack(order + layout, *row) for layout, row in rows)


def collada(vertices, polygons, nodes='<node><instance_geometry url="#g"/></node>', unit=1):
    def words(values):
        return " ".join(map(str, values))

    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><created>last week</created><unit name="unit" meter="{unit}"/><up_axis>Y_UP</up_axis></asset>
<library_materials><material id="m"><instance_effect url="#missing"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="{vertices.size}">{words(vertices.ravel())}</float_array>
<technique_common><accessor source="#a" count="{len(vertices)}" stride="3">
<param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
</accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist count="{len(polygons)}"><input semantic="VERTEX" source="#v" offset="0"/>
<vcount>{words(map(len, polygons))}</vcount>
<p>{words(i for polygon in polygons for i in polygon)}</p></polylist>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene>
</COLLADA>"""
