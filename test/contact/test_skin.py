"""Open meshes with no thickness."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from mesh_samples import block, inverted
from scenes import G, body, cube, on_floor

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.scene import Cylinder, Mesh, Scene, SceneError, Sphere

pytestmark = pytest.mark.filterwarnings("ignore::robustness_ros.errors.SceneWarning")


def open_bin(height=0.2, flipped=False):
    vertices, faces = block((-0.2, -0.15, 0), (0.2, 0.15, height))
    surface = vertices, np.delete(faces, [2, 3], axis=0)
    return Mesh(*(inverted(surface) if flipped else surface))


def dish(radius=0.1):
    """The lower half of a ball's surface, with its lowest point at the origin."""
    angles = np.linspace(0, np.pi / 2, 25)
    profile = radius * np.column_stack([np.sin(angles), 1 - np.cos(angles)])
    mesh = trimesh.creation.revolve(profile, sections=64)
    mesh.update_faces(
        np.ptp(mesh.triangles[..., 2], axis=1) < radius / 2
    )  # Older trimesh closes the profile.
    return mesh


@pytest.mark.parametrize("sunk", [-0.0005, 0, 0.002])
@pytest.mark.parametrize("shape", [open_bin(), open_bin(flipped=True), open_bin(1.5)])
def test_a_cube_in_the_corner_of_a_bin_has_its_floor_and_walls(shape, sunk):
    analysis = Analysis(Scene([body("bin", shape, fixed=True), cube(position=(0.15 + sunk, 0, 0.05 - sunk))]))
    limits = analysis.max_acceleration([[0, 0, -1], [1, 0, 0], [-1, 0, 0]])
    assert limits == pytest.approx([G, 0.5 * G, np.inf], rel=0.02)


@pytest.mark.parametrize("shape", [Sphere(0.03), Cylinder(0.03, 0.06)])
def test_round_bodies_stand_in_a_bin(shape):
    (face,) = Analysis(
        Scene([body("bin", open_bin(), fixed=True), body("item", shape, (0, 0, 0.03))])
    ).interfaces
    assert face.normal == pytest.approx([0, 0, -1])


def test_a_bin_blocks_from_outside_too():
    analysis = Analysis(on_floor(body("bin", open_bin(), fixed=True), cube(position=(0.25, 0, 0.05))))
    assert analysis.max_acceleration([[1, 0, 0], [-1, 0, 0]]) == pytest.approx([np.inf, 0.5 * G], rel=0.01)


def test_a_plank_rests_on_the_edges_of_a_bin():
    analysis = Analysis(
        Scene([body("bin", open_bin(), fixed=True), body("plank", (0.6, 0.1, 0.02), (0, 0, 0.21))])
    )
    assert analysis.robustness("plank", [0.3, 0, 0.22], [0, 0, -1]) == pytest.approx(2 * G, rel=0.02)


def test_a_sheet_carries_on_whichever_side_is_up():
    vertices, faces = block((-1, -1, 0), (1, 1, 1))
    assert Analysis(Scene([body("sheet", Mesh(vertices, faces[:2]), fixed=True), cube()])).stable


def test_a_loose_bin_carries_its_load():
    scene = on_floor(body("bin", open_bin(), (0, 0, 0.0002), center_of_mass=(0, 0, 0.06)), cube(friction=0.3))
    assert Analysis(scene).max_acceleration([1, 0, 0]) == pytest.approx(0.3 * G, rel=0.01)


@pytest.mark.parametrize("sunk", [0, 0.0005])
def test_a_box_rests_on_its_corners_in_a_dish(sunk):
    height = 0.1 - np.sqrt(0.1**2 - 2 * 0.04**2) + 0.01 - sunk
    box = body("box", (0.08, 0.08, 0.02), (0, 0, height), (0, 0, 0.2))
    analysis = Analysis(Scene([body("dish", dish(), fixed=True), box]))
    assert analysis.stable
    assert all(face.normal[2] > 0.7 for face in analysis.interfaces)


@pytest.mark.parametrize(
    ("skin", "intruder"),
    [
        (open_bin(), cube("b", (0.2, 0, 0.1))),
        (dish(), body("b", dish(), (0.05, 0, 0), center_of_mass=(0, 0, 0.05))),
    ],
)
def test_what_goes_through_a_skin_overlaps_it(skin, intruder):
    with pytest.raises(SceneError, match="'a' and 'b' overlap"):
        Analysis(Scene([body("a", skin, fixed=True), intruder])).stable  # noqa: B018


def test_a_mesh_with_a_pinhole_is_solid_and_the_error_says_so():
    ball = trimesh.creation.icosphere(3, 0.5)
    with pytest.raises(SceneError, match="'a' has small holes, and was taken as solid"):
        Analysis(Scene([body("a", Mesh(ball.vertices, ball.faces[1:]), fixed=True), cube()])).stable  # noqa: B018


@pytest.mark.parametrize(("slippery", "expected"), [("wall", 0.1), ("floor", 0.5)])
@pytest.mark.parametrize("thickness", [0, 0.0005])
def test_nothing_is_touched_through_a_thin_wall(thickness, slippery, expected):
    shape, place = ((0.4, 0.4, thickness), (0, 0, thickness / 2)) if thickness else (open_bin(), (0, 0, 0))
    wall = body("wall", shape, place, fixed=True)
    scene = on_floor(wall, cube(position=(0, 0, 0.05 + thickness)), friction=0.5)
    analysis = Analysis(scene.with_objects(replace(scene.object(slippery), friction=0.1)))
    assert [(face.first, face.second) for face in analysis.interfaces] == [("cube", "wall")]
    assert analysis.max_acceleration([1, 0, 0]) == pytest.approx(expected * G, rel=0.01)


def test_a_pillar_in_a_bin_is_not_hidden_by_the_rim_around_it():
    pillar = body("pillar", (0.05, 0.05, 0.2), (0, 0, 0.1), fixed=True)
    scene = Scene([body("bin", open_bin(), fixed=True), pillar, body("lid", (0.5, 0.4, 0.02), (0, 0, 0.21))])
    assert ("lid", "pillar") in [(face.first, face.second) for face in Analysis(scene).interfaces]


@pytest.mark.parametrize(
    ("shift", "inset", "stands"),
    [(0, 0.001, True), (0, 0.005, False), (0, 0.03, False), (0.05, 0.005, False)],
)
def test_a_plank_that_barely_spans_a_bin_falls_with_the_margin(shift, inset, stands):
    """It reaches 3 mm past the edge at one end, or at both."""
    plank = body("plank", (0.406 + 2 * shift, 0.1, 0.02), (shift, 0, 0.21))
    scene = Scene([body("bin", open_bin(), fixed=True), plank])
    assert Analysis(scene).stable and Analysis(scene, margins=Margins(patch_inset=inset)).stable == stands


@pytest.mark.parametrize("size", [(0.5, 0.1), (0.406, 0.306)], ids=["long plank", "lid"])
def test_what_cannot_slide_into_a_bin_stays_with_the_margin(size):
    scene = Scene([body("bin", open_bin(), fixed=True), body("top", (*size, 0.02), (0, 0, 0.21))])
    assert Analysis(scene, margins=Margins(patch_inset=0.005)).stable
