"""What `patch_inset` takes away, and what it leaves."""

import numpy as np
import pytest
from scenes import G, body, case, cube, moved, on_floor, random_pose

from robustness_ros.analysis import METHODS, Analysis, Margins
from robustness_ros.contact import Interface
from robustness_ros.contact.ledge import is_ledge
from robustness_ros.scene import Cylinder, Scene, Sphere


def stands(scene, inset):
    return Analysis(scene, margins=Margins(patch_inset=inset)).stable


def ledges(scene, error):
    return [is_ledge(face, scene, error) for face in Analysis(scene).interfaces]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("inset", [0.001, 0.003])
def test_pose_error_does_not_bond_two_columns_of_cartons(inset, method):
    cartons = [
        body(f"{name}{k}", (0.3, 0.2, 0.25), (0, y + 0.001 * (-1) ** k, 0.125 + 0.25 * k), mass=5)
        for name, y in (("a", 0), ("b", 0.2))
        for k in range(5)
    ]
    analysis = Analysis(on_floor(*cartons), method, Margins(patch_inset=inset))
    one_column = G * 0.1 / 0.625
    limits = analysis.max_acceleration([[0, 1, 0], [0, -1, 0]])
    assert (limits <= one_column).all() or method == "graph"  # which cannot rock two columns at once
    assert (limits >= 0.94 * one_column).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("top", [(0.1, 0.1, 0.1), Cylinder(0.05, 0.1)])
def test_a_ledge_goes_once_the_inset_leaves_nothing_of_it(top, seed):
    scene = Scene([cube("low", fixed=True), body("top", top, (0.094, 0, 0.15))])
    scene = moved(scene, random_pose(np.random.default_rng(seed)))
    assert ledges(scene, 0.0029) == [False]
    assert ledges(scene, 0.0031) == [True]


def test_a_lid_that_barely_spans_a_gap_falls_with_the_margin():
    scene = on_floor(cube("a", (-0.098, 0, 0.05)), cube("b", (0.098, 0, 0.05)), cube("lid", (0, 0, 0.15)))
    assert stands(scene, 0.0009)
    assert Analysis(scene, margins=Margins(patch_inset=0.001)).falling == ("lid",)


@pytest.mark.parametrize("name", ["lying_can", "ball", "ladder_70", "tripod", "v_groove"])
def test_lines_and_points_well_inside_a_face_stay(name):
    assert stands(case(name), 0.003)


def test_thin_legs_keep_their_middles():
    legs = [body(f"leg{x}", (0.002, 0.2, 0.1), (x, 0, 0.05), fixed=True) for x in (-0.1, 0.1)]
    scene = on_floor(*legs, body("slab", (0.4, 0.1, 0.02), (0, 0, 0.11)))
    analysis = Analysis(scene, margins=Margins(patch_inset=0.003))
    assert analysis.robustness("slab", [0.2, 0, 0.12], [0, 0, -1]) == pytest.approx(G, rel=0.01)


def test_crossed_wires_and_stacked_balls_are_no_ledges():
    wire = Cylinder(0.002, 0.2)
    lying = np.pi / 2
    wires = [body("a", wire, rpy=(lying, 0, 0), fixed=True), body("b", wire, (0, 0, 0.004), (0, lying, 0))]
    balls = [body("a", Sphere(0.02), fixed=True), body("b", Sphere(0.02), (0, 0, 0.04))]
    assert ledges(Scene(wires), 0.003) == ledges(Scene(balls), 0.003) == [False]


@pytest.mark.parametrize(("from_rim", "expected"), [(0.002, True), (0.02, False)])
def test_an_edge_is_a_ledge_near_a_rim(from_rim, expected):
    edge = cube("top", (0.05 - from_rim, 0, 0.1 + 0.05 * np.sqrt(2)), rpy=(0, np.pi / 4, 0))
    assert ledges(Scene([cube("low", fixed=True), edge]), 0.003) == [expected]


def test_a_given_interface_off_the_shapes_stays():
    scene = on_floor(cube(position=(0, 0, 1)))
    assert not is_ledge(Interface("cube", "floor", [[0, 0, 0.5]], [0, 0, 1], 0.5), scene, 0.003)
