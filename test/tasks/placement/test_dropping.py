from dataclasses import replace
from pathlib import Path

import pytest

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Box, Cylinder, Pose, Scene, SceneObject, Sphere, load_scene
from robustness_ros.tasks.placement.dropping import drop

EXAMPLES = Path(__file__).parents[3] / "config" / "examples"
FLOOR = SceneObject("floor", Box((2, 2, 0.02)), fixed=True, position=(0, 0, -0.01))
SHELF = SceneObject("shelf", Box((0.4, 0.4, 0.004)), fixed=True, position=(0.5, 0, 0.298))
SHAPES = [Box((0.1, 0.1, 0.1)), Cylinder(0.04, 0.1), Sphere(0.05)]


def scene_with(shape, pose):
    return Scene([FLOOR, SHELF, SceneObject("item", shape, mass=1).moved(pose)])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("x", "start", "end"),
    [(0, 0.9, 0.05), (0.5, 0.9, 0.35), (0.5, 0.2, 0.05), (0.5, 0.28, 0.35), (0, 0.02, 0.05)],
)
def test_it_lands_on_the_first_thing_under_it_or_climbs_out(shape, x, start, end):
    landed = drop(scene_with(shape, Pose((x, 0, start))), "item", climb=True)
    assert landed.object("item").position == pytest.approx((x, 0, end), abs=1e-5)


@pytest.mark.parametrize("position", [(0, 0, 0.05), (0, 0, 0.02), (3, 0, 0.5)])
def test_at_rest_or_overlapping_or_over_nothing_it_stays(position):
    scene = scene_with(SHAPES[0], Pose(position))
    assert drop(scene, "item") == scene


@pytest.mark.parametrize(("example", "name"), [("arch", "keystone"), ("slant", "cube")])
def test_lifted_off_a_slope_it_lands_where_it_was(example, name):
    scene = load_scene(EXAMPLES / f"{example}.yaml")
    item = scene.object(name)
    landed = drop(scene.with_objects(item.moved(Pose((0, 0, 0.07)) @ item.pose)), name)
    assert landed.object(name).position == pytest.approx(item.position, abs=1e-5)


def test_what_rests_between_others_stays():
    scene = load_scene(EXAMPLES / "arch.yaml")
    assert drop(scene, "left_3") == scene


def test_a_slab_that_finds_no_rest_stays_where_it_first_touches():
    scene = load_scene(EXAMPLES / "table.yaml")
    scene = replace(scene, friction=0.3).with_objects(scene.object("slab").moved(Pose((0.1, 0, 0.3))))
    landed = drop(scene, "slab")
    assert landed.object("slab").pose.matrix == pytest.approx(Pose((0.1, 0, 0.21)).matrix, abs=1e-5)
    assert "slab" in Analysis(landed).falling


def test_a_tilted_cube_tips_onto_a_face_whichever_way_is_up():
    turn = Pose.from_rpy((0, 0, 0), (1.0, 0.5, 0))
    level = scene_with(SHAPES[0], Pose.from_rpy((0, 0, 0.3), (0.2, -0.1, 0.4)))
    scene = Scene([item.moved(turn @ item.pose) for item in level.objects], gravity=turn.apply(level.gravity))
    landed = drop(scene, "item")
    pose = turn.inverse() @ landed.object("item").pose
    assert (pose.position[2], pose.rotation[2, 2]) == pytest.approx((0.05, 1), abs=1e-4)
    assert Analysis(landed).stable


@pytest.mark.parametrize(
    ("name", "position", "height"),
    [("mug", (0.05, -0.05, 0.2), 0), ("mug", (0.28, -0.17, 0), 0.064), ("ball", (-0.18, -0.14, 0.2), 0.0457)],
)
def test_meshes_land_and_are_landed_in(name, position, height):
    scene = load_scene(EXAMPLES / "workbench.yaml")
    landed = drop(scene.with_objects(scene.object(name).moved(Pose(position))), name, climb=True)
    assert landed.object(name).position[2] == pytest.approx(height, abs=0.001)
    assert Analysis(landed).stable
