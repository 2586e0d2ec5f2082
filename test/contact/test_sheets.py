"""Sheets thinner than the contact tolerance. What lies on one slides at the sheet's mu g."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import trimesh
from mesh_samples import block
from scenes import G, body, moved, noisy, on_floor, random_pose

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Cylinder, FrictionPair, Mesh, Part, Parts, Pose, Scene, Sphere

pytestmark = pytest.mark.filterwarnings("ignore::robustness_ros.errors.SceneWarning")

CARTON = (0.4, 0.3, 0.2)
SLIPPERY = 0.15
LEVEL = [[1, 0, 0], [-1, 0, 0], [0, 1, 0]]


def skin(size):
    vertices, faces = block((-size[0] / 2, -size[1] / 2, 0), (size[0] / 2, size[1] / 2, 1))
    return Mesh(vertices, faces[:2])


def halves(size):
    half = Box((size[0] / 2, size[1], size[2]))
    return Parts([Part(half, Pose((side * size[0] / 4, 0, 0))) for side in (-1, 1)])


SHAPES = {
    "box": Box,
    "mesh": lambda size: trimesh.creation.box(size).subdivide(),
    "ring": lambda size: trimesh.creation.annulus(0.04, size[1] / 2, size[2], sections=12),
    "disc": lambda size: Cylinder(size[1] / 2, size[2]),
    "parts": halves,
    "skin": skin,
}


def sandwich(*sheets, shape=Box):
    """Two cartons with sheets between them, each given as its size, its level offset and its yaw."""
    objects = [body("lower", CARTON, (0, 0, 0.1), mass=5)]
    height = 0.2
    for index, (size, offset, yaw) in enumerate(sheets):
        place = (*offset, height + size[2] / 2)
        objects.append(body(f"sheet{index}", shape(size), place, (0, 0, yaw), mass=0.02, friction=SLIPPERY))
        height += size[2]
    return on_floor(*objects, body("upper", CARTON, (0, 0, height + 0.1), mass=5), friction=0.6)


def touching(analysis):
    return {frozenset((face.first, face.second)) for face in analysis.interfaces}


@pytest.mark.parametrize("method", ["elastic", "equilibrium"])
def test_a_sheet_that_is_off_centre_parts_the_cartons(method):
    analysis = Analysis(sandwich(((0.4, 0.3, 0.0005), (0.003, 0), 0)), method)
    assert analysis.max_acceleration(LEVEL) == pytest.approx(SLIPPERY * G, rel=0.01)


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("count", [1, 2, 5])
def test_each_of_any_sheets_touches_only_its_neighbours(kind, count):
    rng = np.random.default_rng(count)
    sheets = [
        (
            (*rng.uniform(0.2, 0.45, 2), rng.uniform(5e-5, 2e-4)),
            rng.uniform(-0.02, 0.02, 2),
            rng.uniform(0, 3),
        )
        for _ in range(count)
    ]
    scene = sandwich(*sheets, shape=SHAPES[kind])
    pose = random_pose(rng, 1)
    analysis = Analysis(moved(scene, pose))
    assert touching(analysis) == set(map(frozenset, pairwise(scene.names)))
    assert analysis.max_acceleration(LEVEL @ pose.rotation.T) == pytest.approx(SLIPPERY * G, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_noise_that_is_thicker_than_the_sheet_does_not_join_the_cartons(seed):
    scene = noisy(sandwich(((0.4, 0.3, 0.0005), (0.003, 0), 0)), np.random.default_rng(seed), 0.003)
    assert Analysis(scene).max_acceleration(LEVEL) == pytest.approx(SLIPPERY * G, rel=0.1)


def test_a_small_mat_gives_its_grip_and_its_edge():
    mat = body("mat", (0.1, 0.28, 0.0005), (0, 0, 0.00025), mass=0.02)
    scene = on_floor(mat, body("carton", CARTON, (0, 0, 0.1005)), friction=0.9)
    analysis = Analysis(replace(scene, friction_pairs=[FrictionPair(("carton", "floor"), 0.1)]))
    assert analysis.max_acceleration([[1, 0, 0], [0, 1, 0]]) == pytest.approx([0.5 * G, 0.9 * G], rel=0.01)


@pytest.mark.parametrize("offset", [0.2, 0.25, 0.38])
def test_a_carton_that_tips_off_a_sheet_comes_down_beside_it(offset):
    analysis = Analysis(sandwich(((0.4, 0.3, 0.0005), (offset, 0), 0)))
    (face,) = (face for face in analysis.interfaces if (face.first, face.second) == ("lower", "upper"))
    assert face.points[:, 0].max() == pytest.approx(offset - 0.2, abs=0.001)
    assert analysis.max_acceleration([0, 1, 0]) == pytest.approx(SLIPPERY * G, rel=0.01)


def test_the_load_on_a_tray_can_tip_it_off_a_mat():
    mat = body("mat", (0.1, 0.1, 0.0005), (0, 0, 0.00025), mass=0.02)
    tray = body("tray", (0.6, 0.3, 0.01), (0, 0, 0.0055))
    for place, comes_down in ((0.0, False), (0.2, True)):
        analysis = Analysis(on_floor(mat, tray, body("tin", (0.1, 0.1, 0.1), (place, 0, 0.0605), mass=5)))
        assert analysis.stable
        assert ({"tray", "floor"} in touching(analysis)) == comes_down


@pytest.mark.parametrize("shape", [Sphere(0.03), Cylinder(0.03, 0.1)])
def test_a_point_or_a_line_is_hidden_too(shape):
    mat = body("mat", (0.2, 0.08, 0.0005), (0, 0, 0.00025), fixed=True)
    analysis = Analysis(on_floor(mat, body("round", shape, (0, 0, 0.0305), (np.pi / 2, 0, 0))))
    assert touching(analysis) == {frozenset(("round", "mat"))}


def test_two_wires_keep_a_carton_off_the_floor():
    wires = [
        body(
            f"wire{x}",
            Cylinder(0.0004, 0.35),
            (x, 0, 0.0004),
            (np.pi / 2, 0, 0),
            fixed=True,
            friction=SLIPPERY,
        )
        for x in (-0.15, 0.15)
    ]
    analysis = Analysis(on_floor(*wires, body("carton", CARTON, (0, 0, 0.1008))))
    assert analysis.max_acceleration(LEVEL) == pytest.approx(SLIPPERY * G, rel=0.01)


def test_a_card_between_two_books_parts_them():
    books = [body(name, (0.04, 0.15, 0.2), (x, 0, 0.1)) for name, x in (("a", -0.0202), ("b", 0.0202))]
    analysis = Analysis(on_floor(*books, body("card", (0.0004, 0.1, 0.15), (0, 0.04, 0.075), mass=0.005)))
    assert {"a", "b"} not in touching(analysis) and {"a", "card"} in touching(analysis)


@pytest.mark.parametrize("height", [-0.0002, 0, 0.0002])
def test_a_skin_is_not_glued_to_a_skin(height):
    floor = body("floor", skin((2, 2, 0)), fixed=True)
    analysis = Analysis(Scene([floor, body("sheet", skin(CARTON), (0, 0, height))]))
    assert analysis.max_acceleration([[0, 0, -1], [1, 0, 0]]) == pytest.approx([G, 0.5 * G], rel=0.01)


def test_skins_that_lie_in_one_plane_form_a_stack():
    sheets = [((0.4 - 0.05 * k, 0.3, 0), (0.01 * k, 0), 0.1 * k) for k in (1, 0, 2)]
    analysis = Analysis(sandwich(*sheets, shape=skin))
    assert analysis.max_acceleration(LEVEL) == pytest.approx(SLIPPERY * G, rel=0.01)
