import json
import re

import mesh_samples as samples
import numpy as np
import pytest
import trimesh
from mesh_samples import L_AREA, L_CENTER, L_OUTLINE, L_VOLUME, area, at_unit_density, block, prism
from numpy.testing import assert_allclose
from shapely import Polygon

from robustness_ros.scene import SceneError, SceneWarning, load_scene

pytestmark = pytest.mark.filterwarnings("error::robustness_ros.errors.SceneWarning")

ELL = prism(L_OUTLINE)
CUBE_STL = samples.text_stl(*block())
GLTF_POSITIONS = '{"meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}], "accessors": [{%s}]}'


@pytest.fixture
def read(tmp_path):
    def read(name, content, scale=1):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        mesh = name if scale is None else f"{{file: {name}, scale: {scale}}}"
        (tmp_path / "scene.yaml").write_text(f"objects: [{{name: part, mass: 1, mesh: {mesh}}}]")
        return load_scene(tmp_path / "scene.yaml").objects[0].shape

    return read


def assert_solid(mesh, volume, center):
    found = at_unit_density(mesh)
    assert mesh.closed
    assert found.mass == pytest.approx(volume, rel=1e-5)
    assert_allclose(found.center, center, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.obj", samples.obj(*ELL)),
        ("A.OBJ", ("# Gehäuse\n" + samples.obj(*ELL)).replace("\n", "\r\n").encode("cp1252")),
        ("a.obj", samples.obj(*ELL).encode("utf-8-sig")),
        ("a.obj", samples.obj(*ELL).encode("utf-16")),
        ("a.obj", samples.obj(*ELL).replace("v ", "# C:\\parts\\\nv ", 1)),
        ("a.ply", samples.ply(*ELL, "ascii")),
        ("a.ply", samples.ply(*ELL, "ascii").replace(b"\n", b"\r\n")),
        ("a.ply", samples.ply(*ELL, "binary_little_endian")),
        ("a.ply", samples.ply(ELL[0], ELL[1][::-1], "binary_big_endian")),
        ("a.dae", samples.collada(*ELL)),
        ("a.dae", samples.collada(*ELL).encode("utf-16")),
    ],
    ids=lambda value: value if len(value) < 9 else "",
)
def test_a_polygon_that_is_not_convex_keeps_its_notch(read, name, content):
    mesh = read(name, content)
    assert_solid(mesh, L_VOLUME, L_CENTER)
    assert area(mesh) == pytest.approx(L_AREA)


@pytest.mark.parametrize("seed", range(5))
def test_random_star_shaped_faces_are_covered_exactly(read, seed):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    outline = rng.uniform(0.2, 1, (30, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    face = Polygon(outline)
    assert area(read("star.obj", samples.obj(*prism(outline)))) == pytest.approx(2 * face.area + face.length)


def test_a_face_that_runs_in_to_a_hole_and_back_leaves_the_hole(read):
    outline = [(0, 0), (1.5, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)]
    vertices, polygons = prism(outline)
    del polygons[-1], polygons[2 + 5]  # The way in and out has no walls.
    mesh = read("frame.obj", samples.obj(vertices, polygons))
    assert_solid(mesh, 8, (1.5, 1.5, 0.5))
    assert area(mesh) == pytest.approx(32)


def test_an_obj_split_by_normals_textures_and_groups_is_one_surface(read):
    vertices, faces = block()
    lines = ["mtllib missing.mtl"]
    for number, triangle in enumerate(vertices[faces]):
        lines += [f"o face{number}", "usemtl paint", f"vt 0 {number}", f"vn 0 0 {number}"]
        lines += [f"v\t{x} {y} {z} 0.5 0.5 0.5" for x, y, z in triangle]
        lines += ["f -3/-1/-1 -2//-1 \\", "  -1/-1  # a face"]
    mesh = read("split.obj", "\n".join(lines))
    assert len(mesh.vertices) == 8
    assert_solid(mesh, 1, [0.5] * 3)


@pytest.mark.parametrize(
    "content",
    [
        CUBE_STL,
        CUBE_STL.upper().replace("\n", "\r\n").encode("utf-8-sig"),
        CUBE_STL.replace("sample", "vertex côté").encode("cp1252"),
        samples.binary_stl(*block()),
        samples.binary_stl(*block(), header=b"solid, though binary"),
        samples.binary_stl(*samples.inverted(block())),
        samples.binary_stl(*block()) + bytes(340),
        bytes(84) + samples.binary_stl(*block())[84:],
        CUBE_STL.replace("endsolid", "end solid").replace("solid", "solid vertex 2 of 8 ", 1),
    ],
    ids=["text", "windows", "legacy", "binary", "solid header", "inverted", "padded", "no count", "odd name"],
)
def test_stl(read, content):
    assert_solid(read("cube.stl", content), 1, [0.5] * 3)


def test_every_solid_of_an_stl_counts(read):
    assert_solid(
        read("two.stl", CUBE_STL + samples.text_stl(*block((2, 0, 0), (3, 1, 1)))), 2, (1.5, 0.5, 0.5)
    )


@pytest.mark.parametrize("kind", ["stl", "obj", "ply", "glb", "dae"])
def test_what_trimesh_exports_is_read(read, kind):
    ring = trimesh.creation.annulus(1, 2, 1).apply_translation((1, 2, 3))
    assert_solid(read(f"ring.{kind}", ring.export(file_type=kind)), ring.volume, (1, 2, 3))


def test_a_mirroring_scale_keeps_the_faces_outward(read):
    mesh = read("a.obj", samples.obj(*ELL), scale="[-2, 1, 1]")
    assert_solid(mesh, 6, (-5 / 3, 5 / 6, 0.5))
    assert samples.signed_volume(mesh.vertices, mesh.faces) == pytest.approx(6)


def test_collada_applies_its_unit_and_nested_node_transforms(read):
    nodes = """<node><translate>10 0 0</translate><rotate>0 0 1 90</rotate>
        <node><scale>2 1 1</scale><instance_geometry url="#g"/></node></node>
        <node><matrix>-1 0 0 0  0 1 0 0  0 0 1 4  0 0 0 1</matrix><instance_geometry url="#g"/>
        <instance_light url="#missing"/></node>"""
    vertices, faces = block()
    mesh = read("two.dae", samples.collada(vertices, faces.tolist(), nodes, unit=0.01), scale=None)
    assert_solid(mesh, 3e-6, (2 * np.array([9.5, 1, 0.5]) + [-0.5, 0.5, 4.5]) / 300)


def test_glb_applies_the_transform_of_each_instance(read):
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.Trimesh(*block()), geom_name="cube", transform=np.diag([-2.0, 1, 1, 1]))
    scene.graph.update("copy", matrix=trimesh.transformations.translation_matrix((0, 0, 4)), geometry="cube")
    assert_solid(read("two.glb", scene.export(file_type="glb")), 3, (-0.5, 0.5, 5.5 / 3))


def test_collada_from_a_locale_with_decimal_commas(read):
    vertices, faces = block(upper=(1.5, 1, 1))
    nodes = '<node><translate>0.25 0 0</translate><instance_geometry url="#g"/></node>'
    text = re.sub(r"(?<![\d\"])(\d)\.(\d)", r"\1,\2", samples.collada(vertices, faces.tolist(), nodes))
    assert "1,5" in text and "0,25" in text
    assert_solid(read("a.dae", text), 1.5, (1, 0.5, 0.5))


def test_gltf_with_a_space_in_its_data_file_and_a_mesh_under_a_camera(read, tmp_path):
    files = trimesh.exchange.gltf.export_gltf(trimesh.Scene(trimesh.Trimesh(*block())), merge_buffers=True)
    header = json.loads(files["model.gltf"])
    (tmp_path / "my part.bin").write_bytes(files[header["buffers"][0]["uri"]])
    header["buffers"][0]["uri"] = "my%20part.bin"
    header["cameras"] = [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1, "aspectRatio": 1}}]
    header["nodes"] = [{"camera": 0, "children": [1], "translation": [5, 0, 0]}, {"mesh": 0}]
    header["scenes"] = [{"nodes": [0]}]
    assert_solid(read("a.gltf", json.dumps(header)), 1, (5.5, 0.5, 0.5))


def test_a_mesh_in_millimetres_gets_a_hint(read):
    content = samples.binary_stl(*block(upper=(80, 80, 95)))
    with pytest.warns(SceneWarning, match=r"'part'.* 95 m across.*millimetres.*scale: 0\.001"):
        read("mug.stl", content, scale=None)
    assert_solid(read("mug.stl", content, scale="1e-3"), 0.08 * 0.08 * 0.095, (0.04, 0.04, 0.0475))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.stl", samples.binary_stl(*block())[:-60], "cut short"),
        ("a.stl", CUBE_STL[:900], "cut short"),
        ("a.stl", CUBE_STL.replace(".", ","), "decimal point"),
        ("a.stl", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.obj", "", "is empty"),
        ("a.obj", "v 0 0 0", "no faces"),
        ("a.obj", samples.obj(*ELL) + "\nsurf 0 1 0 1 1 2 3 4", "NURBS"),
        ("a.obj", "\nf 1 1 1 1" * 1_000_001, "limit of 2,000,000"),
        ("a.ply", samples.ply(*ELL, "ascii") + b"0,5", "decimal point"),
        ("a.glb", trimesh.Trimesh(*block()).export(file_type="glb")[:-9], "cut short"),
        ("a.gltf", '{"meshes": {}}', "glTF 1"),
        ("a.gltf", '{"buffers": [{"uri": "a.bin"}]}', "'a.bin' is missing"),
        ("a.gltf", GLTF_POSITIONS % '"sparse": {"count": 1}', "sparse"),
        ("a.gltf", GLTF_POSITIONS % '"normalized": true', "quantized"),
        ("a.obj", "v 0,5 0 0\n", "line 1.*decimal point"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 0 1 2\n", "names a vertex"),
        ("a.obj", "v 0 0 nan\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "NaN"),
        ("a.ply", samples.ply(*ELL, "binary_little_endian")[:-9], "ends before"),
        ("a.ply", samples.ply(ELL[0], [], "ascii"), "point cloud"),
        ("a.ply", "ply\nformat ascii 1.0\nelement face 900000000\nend_header\n", "limit of 2,000,000"),
        ("a.glb", "<html>", "not a GLB"),
        ("a.gltf", '{"extensionsRequired": ["KHR_draco_mesh_compression"]}', "compressed"),
        ("a.dae", samples.collada(*ELL)[:-30], "not a valid .dae"),
        ("a.dae", samples.collada(*ELL, unit=0), "unit"),
        ("a.dae", samples.collada(*ELL).replace('"#g"', '"#gone"'), "gone"),
        ("a.step", "ISO-10303-21;", "export it as"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_a_bad_mesh_names_the_scene_the_object_the_file_and_the_cause(read, name, content, cause):
    with pytest.raises(SceneError, match=f"scene.yaml: object 'part': mesh: .*{name}: .*{cause}"):
        read(name, content)


def collada_cube(nodes='<node><instance_geometry url="#g"/></node>', **options):
    vertices, faces = block()
    return samples.collada(vertices, faces.tolist(), nodes, **options)


@pytest.mark.parametrize("turn", ["0 0 5 90", "0 0 -0.1 -90", "0 0 1 90</rotate><rotate>0 0 0 0"])
def test_collada_turns_about_an_axis_of_any_length(read, turn):
    nodes = f'<node><rotate>{turn}</rotate><instance_geometry url="#g"/></node>'
    assert_solid(read("a.dae", collada_cube(nodes)), 1, (-0.5, 0.5, 0.5))


@pytest.mark.parametrize(
    ("holder", "volume", "center"),
    [
        ('<geometry id="g">', 0.125, (2.25, 0.25, 0.25)),
        ("<library_geometries>", 0.125, (2.25, 0.25, 0.25)),
        ("<node>", 8, (1.5, 1, 1)),
        ('<visual_scene id="s">', 8, (1.5, 1, 1)),
    ],
)
def test_collada_takes_each_elements_own_unit(read, holder, volume, center):
    text = collada_cube('<node><translate>1 0 0</translate><instance_geometry url="#g"/></node>', unit=2)
    text = text.replace(holder, f'{holder}<asset><unit meter="0.5"/></asset>')
    assert_solid(read("a.dae", text), volume, center)


@pytest.mark.parametrize(("offset", "before", "after"), [(3, 0, 0), (2, 0, 0), (0, 0, 2), (1, 1, 1)])
def test_collada_reads_what_an_accessor_picks(read, offset, before, after):
    values = [9] * offset + np.pad(block()[0], ((0, 0), (before, after)), constant_values=7).ravel().tolist()
    text = re.sub(r"(<float_array[^>]*>)[^<]*", rf"\g<1>{' '.join(map(str, values))}", collada_cube())
    accessor = f'offset="{offset}" stride="{3 + before + after}">' + '<param type="float"/>' * before
    assert_solid(read("a.dae", text.replace('stride="3">', accessor)), 1, [0.5] * 3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<node>", "<node><rotate>0 0 0 30</rotate>", "no axis"),
        ("<node>", "<node><lookat>1 0 0 0 0 0 0 0 1</lookat>", "lookat"),
        ('count="24">0.0', 'count="24">NaN', "NaN"),
    ],
)
def test_collada_that_would_be_misread_is_refused(read, old, new, cause):
    with pytest.raises(SceneError, match=cause):
        read("a.dae", collada_cube().replace(old, new))


def gltf_cube(top=(), node=(), mesh=()):
    """A cube with one morph target, and further keys in the file, its node and its mesh."""
    files = trimesh.exchange.gltf.export_gltf(trimesh.Scene(trimesh.Trimesh(*block())), embed_buffers=True)
    header = json.loads(files["model.gltf"])
    (primitive,) = header["meshes"][0]["primitives"]
    primitive["targets"] = [{"POSITION": primitive["attributes"]["POSITION"]}]
    header["meshes"][0].update(mesh)
    header.update(top, nodes=[{"mesh": 0, **dict(node)}], scenes=[{"nodes": [0]}])
    return json.dumps(header)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"node": {"skin": 0, "scale": [2, 2, 2]}}, "skinned"),
        ({"node": {"weights": [0.5]}}, "morph weights"),
        ({"mesh": {"weights": [1]}}, "morph weights"),
        ({"node": {"extensions": {"EXT_mesh_gpu_instancing": {}}}}, "EXT_mesh_gpu_instancing"),
        ({"top": {"extensionsRequired": ["ACME_bent_space"]}}, "'ACME_bent_space'"),
    ],
)
def test_gltf_that_would_be_misread_is_refused_by_name(read, changes, cause):
    with pytest.raises(SceneError, match=cause):
        read("a.gltf", gltf_cube(**changes))


def test_gltf_with_idle_morphs_and_a_required_material_is_read(read):
    text = gltf_cube({"extensionsRequired": ["KHR_materials_unlit"]}, {"weights": [0]}, {"weights": [1]})
    assert_solid(read("a.gltf", text), 1, [0.5] * 3)
