"""Slots, corners and poses in line with neighbours, in scenes that leave one right answer."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from pytest import approx
from scenes import CASES, body, moved, on_floor, random_pose

from robustness_ros.scene import Cylinder, Pose, Scene, load_scene
from robustness_ros.tasks import plan_placement

CARTON = body("item", (0.18, 0.14, 0.1))
ITEMS = {
    "box": CARTON,
    "can": body("item", Cylinder(0.07, 0.1)),
    "mesh": body("item", trimesh.creation.box(bounds=[(0.2, 0, 0), (0.38, 0.14, 0.1)])),
}
TURNS = {
    "straight": Pose(),
    "yawed": Pose.from_rpy((1, 2, 0), (0, 0, 0.4)),
    "askew": random_pose(np.random.default_rng(0), 1.0),
}


def full_tray(play):
    """Five cartons fill it, but for the middle of one side, which is as large as a sixth and `play` metres more."""
    size = np.array([0.18, 0.14, 0.1]) + np.array([play, play, 0])
    tray = body("tray", (3 * size[0], 2 * size[1], 0.02), (0, size[1] / 2, -0.01), fixed=True)
    places = [(-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)]
    return Scene([tray, *(body(f"c{k}", tuple(size), size * (x, y, 0.5)) for k, (x, y) in enumerate(places))])


def best_center(scene, item, turn=TURNS["straight"], seed=0, **options):
    """Of the best pose's mass, in the frame of the scene before it is turned."""
    found = plan_placement(moved(scene, turn), item, seed, time_budget=600, **options)[0]
    return turn.inverse().apply(found.pose.apply(item.mass_properties.center)), found


@pytest.mark.parametrize("seed", range(3))
def test_a_carton_goes_on_the_floor_of_a_tote_and_not_on_its_rim(seed):
    folder = CASES / "faults" / "tote_rim"
    (item,) = load_scene(folder / "item.yaml").objects
    plan = plan_placement(load_scene(folder / "scene.yaml"), item, seed, time_budget=600)
    assert [found.position[2] for found in plan] == approx([0.05] * 3, abs=1e-3)


@pytest.mark.parametrize(
    ("item", "turn", "play"),
    [("box", "straight", 0.0), ("box", "askew", 0.0005), ("can", "yawed", 0.001), ("mesh", "yawed", 0.004)],
)
def test_a_slot_that_only_just_fits_is_found(item, turn, play):
    center, _ = best_center(full_tray(play), ITEMS[item], TURNS[turn], count=1)
    assert center[1:] == approx([0, 0.05], abs=play + 1e-4)
    assert abs(center[0]) <= (0.021 if item == "can" else play + 1e-4)


def test_a_slot_is_found_on_a_carrier_that_pitches():
    pitched = replace(full_tray(0.001), gravity=(0.8, 0.3, -9.77))
    assert best_center(pitched, CARTON, TURNS["yawed"], count=1)[0] == approx([0, 0, 0.05], abs=0.0011)


def test_a_slot_that_is_too_narrow_for_the_gripper_is_left():
    assert best_center(full_tray(0.02), CARTON, clearance=0.008, upright=True, count=1)[0][2] == approx(0.05)
    assert best_center(full_tray(0.02), CARTON, clearance=0.025, upright=True, count=1)[0][2] > 0.14


def test_every_seed_finds_the_corner_of_a_bin_that_is_one_mesh():
    """A carton in a corner cannot be spun by a push, which is what moves it first elsewhere."""
    outer = trimesh.creation.box(bounds=[(0, 0, 0), (0.6, 0.4, 0.3)])
    skin = trimesh.Trimesh(outer.vertices, outer.faces[outer.face_normals[:, 2] < 0.5])
    scene = Scene([body("bin", skin, fixed=True)])
    forces = []
    for seed in range(3):
        center, found = best_center(scene, CARTON, TURNS["yawed"], seed)
        assert sorted(np.minimum(center, [0.6, 0.4, 0.3] - center)) == approx([0.05, 0.07, 0.09], abs=1e-3)
        forces.append(found.robustness)
    assert forces == approx([forces[0]] * 3, rel=0.02)


def test_a_carton_goes_in_line_with_its_neighbour_and_not_on_top_of_it():
    neighbour = replace(CARTON, name="neighbour").moved(Pose.from_rpy((0, 0, 0.05), (0, 0, 0.3)))
    center, found = best_center(on_floor(neighbour), CARTON)
    assert found.touching == ("floor", "neighbour")
    offset = sorted(np.abs(neighbour.pose.inverse().apply(center)))
    assert offset[0] == approx(0, abs=1e-4) and offset[2] == approx(0.14, abs=0.041)
    assert np.abs(neighbour.pose.rotation.T @ found.pose.rotation).max(axis=1) == approx(1)
