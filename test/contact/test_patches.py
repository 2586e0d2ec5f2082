"""Flat contacts, against areas and positions worked out by hand."""

import numpy as np
import pytest
import shapely
import trimesh
from scenes import FLOOR, G, body, case, cube, on_floor

from robustness_ros.analysis import Analysis
from robustness_ros.contact import FIXED, distance_to_surface
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, Scene, SceneError, Sphere

HALF_DIAGONAL = 0.05 * np.sqrt(2)


def between(scene, *names):
    return [face for face in Analysis(scene).interfaces if {face.first, face.second} == set(names)]


def area(face):
    return shapely.MultiPoint(face.points[:, :2]).convex_hull.area


def one_mesh(*boxes):
    """Boxes, each a size and a position, as the bodies of one mesh."""
    return trimesh.util.concatenate([trimesh.creation.box(size).apply_translation(at) for size, at in boxes])


def channel():
    """One concave mesh: a U, 0.3 wide and 0.1 high, with a slot 0.1 wide and 0.05 deep."""
    profile = np.array([(-3, 0), (3, 0), (3, 2), (1, 2), (1, 1), (-1, 1), (-1, 2), (-3, 2)]) * 0.05
    triangles = [(0, 1, 4), (0, 4, 5), (1, 2, 4), (2, 3, 4), (0, 5, 7), (5, 6, 7)]
    mesh = trimesh.creation.extrude_triangulation(profile, triangles, 0.4).apply_translation((0, 0, -0.2))
    return mesh.apply_transform(trimesh.transformations.rotation_matrix(np.pi / 2, (1, 0, 0)))


def test_a_turned_cube_on_a_cube_touches_in_an_octagon():
    (face,) = between(on_floor(cube("a"), cube("b", (0, 0, 0.15), rpy=(0, 0, np.pi / 4))), "a", "b")
    assert len(face.points) == 8
    assert area(face) == pytest.approx(2 * (np.sqrt(2) - 1) * 0.01)
    assert face.points[:, 2] == pytest.approx(0.1)
    assert face.normal == pytest.approx([0, 0, -1])


def test_an_edge_on_a_face_is_a_line_and_a_corner_is_a_point():
    (line,) = between(on_floor(cube(position=(0, 0, HALF_DIAGONAL), rpy=(np.pi / 4, 0, 0))), "cube", "floor")
    assert np.sort(line.points, axis=0) == pytest.approx(np.array([[-0.05, 0, 0], [0.05, 0, 0]]))
    rpy = (np.pi / 4, np.arctan(np.sqrt(0.5)), 0)
    (point,) = between(on_floor(cube(position=(0, 0, 0.05 * np.sqrt(3)), rpy=rpy)), "cube", "floor")
    assert point.points == pytest.approx(np.zeros((1, 3)))


@pytest.mark.parametrize("gap", [-5e-4, 0, 5e-4])
def test_crossed_edges_touch_in_one_point(gap):
    lower = body("lower", (1, 0.1, 0.1), rpy=(np.pi / 4, 0, 0), fixed=True)
    upper = body("upper", (0.1, 1, 0.1), (0.1, 0.2, 2 * HALF_DIAGONAL + gap), (0, np.pi / 4, 0))
    (face,) = between(Scene([lower, upper]), "lower", "upper")
    assert face.points == pytest.approx(np.array([[0.1, 0, HALF_DIAGONAL + gap / 2]]))
    assert face.normal == pytest.approx([0, 0, -1])


def test_a_plank_over_an_edge_is_pushed_along_its_own_normal():
    angle = 0.4
    normal = np.array([np.sin(angle), 0, np.cos(angle)])
    plank = body("plank", (0.4, 0.1, 0.02), np.array([0.05, 0, 0.1]) + 0.01 * normal, (0, angle, 0))
    (face,) = between(Scene([cube("block", fixed=True), plank]), "block", "plank")
    assert face.normal == pytest.approx(-normal)
    assert face.points[:, [0, 2]] == pytest.approx(np.array([[0.05, 0.1]] * 2))


def test_a_concave_mesh_has_a_patch_for_each_side_that_it_touches():
    scene = Scene([body("channel", channel(), fixed=True), cube(position=(0, 0, 0.1))])
    normals = sorted(tuple(face.normal.round(9)) for face in between(scene, "channel", "cube"))
    assert normals == [(-1, 0, 0), (0, 0, -1), (1, 0, 0)]


def test_a_concave_mesh_is_not_its_hull():
    analysis = Analysis(
        Scene([body("channel", channel(), fixed=True), body("small", (0.04,) * 3, (0, 0, 0.12))])
    )
    assert analysis.falling == ("small",)
    assert analysis.interfaces == ()


@pytest.mark.parametrize("shift", [0, 4e-4])
def test_rims_of_one_mesh_give_no_support(shift):
    scene = Scene(
        [body("channel", channel(), fixed=True), body("lid", (0.1 + 2 * shift, 0.1, 0.1), (0, 0, 0.15))]
    )
    assert Analysis(scene).falling == ("lid",)


def test_feet_of_one_mesh_stay_separate_patches():
    feet = one_mesh(((0.02, 0.1, 0.1), (-0.1, 0, 0.05)), ((0.02, 0.1, 0.1), (0.1, 0, 0.05)))
    assert [area(face) for face in between(on_floor(body("feet", feet)), "feet", "floor")] == pytest.approx(
        [0.002] * 2
    )


def test_a_seam_between_parts_neither_splits_nor_blocks():
    halves = Parts([Part(Box((0.5, 1, 0.1)), Pose((x, 0, -0.05))) for x in (-0.25, 0.25)])
    scene = Scene([body("floor", halves, fixed=True), cube(position=(0.01, 0, 0.0495))])
    (face,) = between(scene, "cube", "floor")
    assert area(face) == pytest.approx(0.01)
    assert Analysis(scene).max_acceleration([[1, 0, 0], [-1, 0, 0]]) == pytest.approx(0.5 * G, rel=1e-5)


def test_sheets_thinner_than_the_tolerance_do_not_stick_together():
    tray = one_mesh(((0.4, 0.4, 0.001), (0, 0, -0.0005)), ((0.01, 0.4, 0.1), (0.3, 0, 0)))
    sheet = one_mesh(((0.1, 0.1, 0.001), (0, 0, 0.0005)), ((0.01, 0.01, 0.01), (0, 0, 0.05)))
    for shapes in (
        (tray, sheet),
        (tray, trimesh.creation.box((0.1, 0.1, 0.001)).apply_translation((0, 0, 0.0005))),
    ):
        scene = Scene(
            [body("tray", shapes[0], fixed=True), body("sheet", shapes[1])], contact_tolerance=0.003
        )
        assert Analysis(scene).max_acceleration([0, 0, -1]) == pytest.approx(G, rel=1e-5)


def test_a_plank_on_a_shim_is_not_flat_on_the_floor():
    angle = np.arctan2(0.02, 0.8)
    center = np.array(
        [0.5 * np.cos(angle) - 0.01 * np.sin(angle), 0, 0.5 * np.sin(angle) + 0.01 * np.cos(angle)]
    )
    shim = body("shim", (0.02, 0.3, 0.02), (0.81, 0, 0.01), fixed=True)
    (face,) = between(on_floor(shim, body("plank", (1, 0.1, 0.02), center, (0, -angle, 0))), "floor", "plank")
    assert face.points[:, 0] == pytest.approx(0, abs=1e-9)


def test_fixed_objects_are_one_node():
    graph = Analysis(case("slot")).graph
    assert set(graph) == {FIXED, "book"}
    assert len(graph.edges[FIXED, "book"]["interfaces"]) == 3


@pytest.mark.parametrize(
    "shape", [Box((0.1, 0.1, 0.1)), Cylinder(0.03, 0.1), Sphere(0.05), trimesh.creation.icosphere(3, 0.05)]
)
def test_a_deep_overlap_names_both_objects_and_the_depth(shape):
    with pytest.raises(
        SceneError, match=r"'floor' and 'sunk' overlap by (at least )?20 mm.*Correct their poses"
    ):
        Analysis(on_floor(body("sunk", shape, (0, 0, 0.03)))).stable  # noqa: B018


@pytest.mark.parametrize(
    "intruder",
    [
        body("b", channel()),  # an exact copy
        body("b", (0.02, 0.02, 0.02), (0.1, 0, 0.05)),  # wholly inside
        body("b", (1, 0.2, 0.002), (0, 0, 0.075)),  # a blade through both arms
        body("b", Sphere(0.01), (0.1, 0, 0.05)),
    ],
)
def test_overlaps_that_no_vertex_shows_are_errors_too(intruder):
    with pytest.raises(SceneError, match="'a' and 'b' overlap"):
        Analysis(Scene([body("a", channel(), fixed=True), intruder])).stable  # noqa: B018


def test_fixed_objects_may_overlap():
    assert Analysis(Scene([FLOOR, cube("post", (1, 0, 0), fixed=True), cube()])).stable


@pytest.mark.parametrize(
    "shape", [Box((0.2, 0.2, 0.4)), Cylinder(0.1, 0.4), trimesh.creation.box((0.2, 0.2, 0.4))]
)
def test_distance_to_a_surface(shape):
    points = [[1.15, 0, 0], [1, 0, 0.19], [1.13, 0, 0.24], [1, 0, 0]]
    assert distance_to_surface(body("a", shape, (1, 0, 0)), points) == pytest.approx([0.05, 0.01, 0.05, 0.1])
