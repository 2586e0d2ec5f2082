"""Picking, friction, saving and the display frame."""

from pathlib import Path

import numpy as np
import pytest

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene import (
    Box,
    Cylinder,
    FrictionPair,
    Part,
    Parts,
    Pose,
    Scene,
    SceneObject,
    Sphere,
    load_scene,
)
from robustness_ros.viewer import building, saving
from robustness_ros.viewer.carrying import landed, riders_of
from robustness_ros.viewer.friction import coefficients, with_coefficient
from robustness_ros.viewer.meshes import Display
from robustness_ros.viewer.picking import pick

WORKBENCH = Path(__file__).parents[2] / "config" / "examples" / "workbench.yaml"
POSE = Pose.from_rpy((1, 2, 3), (0.3, -0.4, 1.1))


@pytest.mark.parametrize(
    ("shape", "point", "direction"),
    [
        (Box((2, 2, 2)), (-1, 0.6, 0), (1, 0, 0)),
        (Sphere(1), (-0.8, 0.6, 0), (0.8, -0.6, 0)),
        (Cylinder(1, 2), (-0.8, 0.6, 0), (0.8, -0.6, 0)),
        (Parts([Part(Box((2, 2, 2)), Pose((x, 0, 0))) for x in (0, -3, 3)]), (-4, 0.6, 0), (1, 0, 0)),
    ],
)
def test_a_ray_pushes_straight_into_the_nearest_surface(shape, point, direction):
    item = SceneObject("item", shape, mass=1).moved(POSE)
    push = pick(item, POSE.apply((-9, 0.6, 0)), POSE.rotation[:, 0])
    assert push.point == pytest.approx(point, abs=0.003)
    assert push.direction == pytest.approx(direction, abs=0.003)
    assert pick(item, POSE.apply((-9, 0.6, 0)), -POSE.rotation[:, 0]) is None
    assert pick(item, POSE.apply((-9, 1.1, 0)), POSE.rotation[:, 0]) is None


def test_each_stated_coefficient_changes_alone():
    objects = [
        SceneObject(n, Sphere(1), mass=1, friction=f) for n, f in (("scene default", 0.1), ("b", None))
    ]
    scene = Scene(objects, friction_pairs=[FrictionPair(("scene default", "b"), 0.2)])
    assert list(coefficients(scene).values()) == [0.5, 0.1, 0.2]
    for label in coefficients(scene):
        assert coefficients(with_coefficient(scene, label, 0.9)) == coefficients(scene) | {label: 0.9}


def test_saving_keeps_the_whole_scene_and_replaces_nothing(tmp_path):
    scene = load_scene(WORKBENCH)
    file = saving.save_new(scene, tmp_path, saving.free_name(tmp_path, "my bench"))
    with pytest.raises(QueryError, match="exists"):
        saving.save_new(scene.without("mug"), tmp_path, file.name)
    assert load_scene(file) == scene
    assert saving.free_name(tmp_path, file.stem) == "my_bench_edited_2.yaml"


@pytest.mark.parametrize(
    "name", ["", "a.txt", "../a.yaml", "sub/a.yaml", "~a.yaml", "a\0.yaml", "a" * 300 + ".yaml"]
)
def test_a_bad_name_writes_nothing(tmp_path, name):
    (tmp_path / "here" / "sub").mkdir(parents=True)
    with pytest.raises((QueryError, SceneError), match=r"file name|cannot be written"):
        saving.save_new(Scene([]), tmp_path / "here", name)
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_a_far_scene_is_shown_upright_about_the_origin():
    item = SceneObject("item", Box((3, 4, 12)), mass=1, position=(5e5, 4e6, 0))
    display = Display.of(Scene([item], gravity=(0, 9.81, 0)))
    assert display.show((5e5, 4e6 - 13, 0)) == pytest.approx((0, 0, 1))
    assert display.pose_of(*display.placement(POSE)).matrix == pytest.approx(POSE.matrix, abs=1e-8)
    assert np.isfinite(Display.of(Scene([])).show((0, 0, 0))).all()


def test_on_the_workbench_each_object_carries_what_stands_on_it_alone():
    scene = load_scene(WORKBENCH)
    contacts = Analysis(scene).interfaces
    riders = {item.name: riders_of(scene, contacts, item.name) for item in scene.objects if not item.fixed}
    assert {name: load for name, load in riders.items() if load} == {
        "carton": ("book", "tea"),
        "book": ("tea",),
        "tote": ("can", "tin"),
        "bowl": ("ball",),
    }


@pytest.mark.parametrize("gravity", [(0, 0, -9.81), (0, -9.81, 0)])
@pytest.mark.parametrize("width", [0.5, 50])
def test_new_objects_stand_side_by_side_on_any_floor(gravity, width):
    up = np.array(gravity) / -9.81
    floor = SceneObject("floor", Box(width - up * (width - 0.02)), fixed=True, position=-0.01 * up)
    scene = Scene([floor], gravity=gravity)
    for kind, size, height in (
        ("box", "0.1 0.2 0.3", 0.15),
        ("cylinder", "0.04, 0.1", 0.05),
        ("box", ".1 .1 .1", 0.05),
    ):
        item = SceneObject(building.unused_name(scene, kind), building.shape_of(kind, size), mass=1)
        item = building.placed(scene, item, None, np.zeros(3))
        scene = landed(scene.with_objects(item), item.name, (), climb=True)
        assert scene.object(item.name).position @ up == pytest.approx(height, abs=1e-5)
        assert np.linalg.norm(item.position) < 0.3
    assert scene.names == ("floor", "box_1", "cylinder_1", "box_2")
    assert len(Analysis(scene).interfaces) == 3


@pytest.mark.parametrize("text", ["", "1 2", "1 2 3 4", "1 2 x", "1 2 nan", "1,5 2 3", "1 2 -3"])
def test_a_bad_size_is_refused(text):
    with pytest.raises(SceneError, match=r"the size must be|box must be positive"):
        building.shape_of("box", text)
