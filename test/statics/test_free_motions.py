"""A scene that stands with a limit of zero says which object gives way, and how."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scenes import G, body, case, cube, moved, on_floor, random_pose, random_stack

from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, Sphere
from robustness_ros.statics.free_motions import is_firm
from robustness_ros.tasks import horizontal_directions

HALF_DIAGONAL = 0.05 * np.sqrt(2)
ON_EDGE = (np.pi / 4, 0, 0)
BALL = body("ball", Sphere(0.05), (0, 0, 0.05))
TOTE = Parts(
    [
        Part(Box((0.4, 0.3, 0.01)), Pose((0, 0, 0.005))),
        *(Part(Box((0.01, 0.3, 0.2)), Pose((x, 0, 0.1))) for x in (-0.195, 0.195)),
    ]
)
WALLS = [
    cube(f"wall{k}", (x, y, 0.05), fixed=True)
    for k, (x, y) in enumerate([(0.1, 0), (-0.1, 0), (0, 0.1), (0, -0.1)])
]


def can(name="can", x=0.0):
    return body(name, Cylinder(0.02, 0.2), (x, 0, 0.02), (np.pi / 2, 0, 0))


FREE = {
    "box on ball": ([BALL, cube("box", (0, 0, 0.15))], "'ball' rolls; 'box' topples"),
    "edge": ([cube(position=(0, 0, HALF_DIAGONAL), rpy=ON_EDGE)], "'cube' topples"),
    "tip": ([body("cone", trimesh.creation.cone(0.05, 0.1), (0, 0, 0.1), (np.pi, 0, 0))], "'cone' topples"),
    "seesaw": (
        [
            cube(position=(0, 0, HALF_DIAGONAL), rpy=ON_EDGE, fixed=True),
            body("plank", (0.1, 0.5, 0.02), (0, 0, 2 * HALF_DIAGONAL + 0.01)),
        ],
        "'plank' topples",
    ),
    "brink": ([cube("table"), body("tin", Cylinder(0.03, 0.1), (0.05, 0, 0.15))], "'tin' topples"),
    "ice": ([cube(friction=0.0)], "'cube' slides"),
    "tote": (
        [
            body("tote", TOTE),
            cube(position=(-0.1, 0, 0.06)),
            body("apple", Sphere(0.04), (0.15, 0, 0.05), mass=0.15),
        ],
        "'apple' rolls",
    ),
    "pea": ([cube(mass=1000), body("pea", Sphere(0.004), (0, 0, 0.104), mass=0.0002)], "'pea' rolls"),
    "one chock": ([can(), cube(position=(0.07, 0, 0.05))], "'can' rolls"),
    "rollers": (
        [can("a", -0.1), can("b", 0.1), body("plank", (0.4, 0.1, 0.02), (0, 0, 0.05))],
        "'a' and 'b' roll; 'plank' shifts",
    ),
    "two piles": ([BALL, can(x=0.5)], "'ball' and 'can' roll"),
    "turntable": ([body("top", Parts([Part(Sphere(0.05))]), (0, 0, 0.05)), *WALLS], "'top' spins"),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FREE)
def test_what_the_slightest_load_moves_is_named(name, method):
    objects, said = FREE[name]
    analysis = Analysis(on_floor(*objects), method)
    assert analysis.stable
    assert f"Some limits are zero, because at the slightest load {said}." in analysis.warnings[-1]


@pytest.mark.parametrize(("spare", "warned"), [(0.0005, True), (0.05, False)])
def test_a_slope_at_the_friction_limit_is_named(spare, warned):
    analysis = Analysis(replace(on_floor(cube()), gravity=(0.5 * G - spare, 0, -G)))
    assert any("'cube' slides" in text for text in analysis.warnings) == warned


@pytest.mark.parametrize(
    "objects", [[can(), cube("a", (0.07, 0, 0.05)), cube("b", (-0.07, 0, 0.05))], [BALL, *WALLS]]
)
def test_a_round_body_that_is_chocked_gets_no_warning(objects):
    assert Analysis(on_floor(*objects)).warnings == ()


def test_the_graph_method_owns_up_to_its_own_zero():
    analysis = Analysis(case("v_groove"), "graph")
    assert analysis.max_acceleration(horizontal_directions(12)).min() < 0.01
    assert "The graph method gives limits of zero for" in analysis.warnings[0]


@pytest.mark.parametrize("name", ["table", "row", "wall_55", "tripod", "cantilever", "stack_noisy"])
def test_an_ordinary_pile_is_cleared_without_a_solve(name):
    assert all(is_firm(solved.friction) for solved in Analysis(case(name)).piles)


@pytest.mark.parametrize("seed", range(10))
def test_a_stack_is_named_when_its_tilt_leaves_it_nothing(seed):
    rng = np.random.default_rng(seed)
    pose = random_pose(rng, 1)
    scene = moved(random_stack(rng), pose)
    direction = pose.rotation @ horizontal_directions(7)[seed % 7]
    (limit,) = Analysis(scene).max_acceleration(direction, 0)
    for spare, warned in ((0.002, True), (0.2, False)):
        analysis = Analysis(replace(scene, gravity=scene.gravity - (limit - spare) * direction))
        assert analysis.stable
        assert any("zero" in text or "no margin" in text for text in analysis.warnings) == warned
