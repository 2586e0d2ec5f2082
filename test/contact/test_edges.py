"""An edge on an edge: two planks that lean together, each by an angle t from upright.

For thin planks of weight W, the top carries W tan(t) / 2 across, and under an acceleration a also W a / (2 g tan(t))
up or down. Either edge may be on the other's face, so that force must be within atan(mu) - t of level.
"""

import numpy as np
import pytest
import trimesh
from scenes import G, body, cube, moved, noisy, on_floor, random_pose

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, Scene

ACROSS = [[1, 0, 0], [-1, 0, 0]]


def with_studs(size):
    """A concave mesh, with the centre of mass of its box."""
    studs = [
        trimesh.creation.box((size[0] / 2, 0.001, 0.001)).apply_translation((0, side * size[1], 0))
        for side in (-1, 1)
    ]
    return trimesh.util.concatenate([trimesh.creation.box(size).subdivide(), *studs])


SHAPES = {
    "box": Box,
    "mesh": lambda size: trimesh.creation.box(size).subdivide().subdivide(),
    "concave": with_studs,
    "disc": lambda size: Parts(
        [Part(Cylinder(size[2] / 2, size[0]), Pose.from_rpy((0, 0, 0), (0, np.pi / 2, 0)))]
    ),
}


def plank(name, degrees, size, shape=Box):
    """Its lowest edge is on the floor, and its inner top edge over the y axis. It leans toward +x, or else -x."""
    sin = abs(np.sin(np.radians(degrees)))
    cos = np.cos(np.radians(degrees))
    thickness, _, length = size
    place = (
        -np.sign(degrees) * (length * sin + thickness * cos) / 2,
        0,
        (length * cos + thickness * sin) / 2,
    )
    return body(name, shape(size), place, (0, np.radians(degrees), 0))


def tent(degrees, friction, size=(0.0003, 0.063, 0.088), shape=Box):
    return on_floor(
        plank("left", degrees, size, shape), plank("right", -degrees, size, shape), friction=friction
    )


def slipping_acceleration(degrees, friction):
    lean = np.radians(degrees)
    return G * np.tan(lean) ** 2 * np.tan(np.arctan(friction) - lean)


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize(("degrees", "friction"), [(20, 0.6), (25, 0.6), (35, 0.9)])
def test_two_cards_hold_each_other_until_an_edge_slips(kind, degrees, friction):
    pose = random_pose(np.random.default_rng(degrees), 1)
    analysis = Analysis(moved(tent(degrees, friction, shape=SHAPES[kind]), pose))
    wanted = slipping_acceleration(degrees, friction)
    assert analysis.max_acceleration(ACROSS @ pose.rotation.T) == pytest.approx(
        wanted, rel=0.08 if kind == "disc" else 0.02
    )


@pytest.mark.parametrize(
    ("degrees", "friction", "limit"),
    [
        (20, 0.6, 0.2),
        (25, 0.6, 0.19),
        (35, 0.9, 0.51),
        (50, 0.9, 0.43),
        (25, 0.4, 0),
        (35, 0.6, 0),
        (45, 0.9, 0),
    ],
)
def test_thick_planks_agree_with_a_simulator(degrees, friction, limit):
    """Each limit is MuJoCo's in the weaker direction, to 4%. At 0, the planks fall there."""
    analysis = Analysis(tent(degrees, friction, (0.02, 0.2, 0.3)))
    assert analysis.stable == (limit > 0)
    assert analysis.max_acceleration(ACROSS) == pytest.approx(limit, rel=0.05)


@pytest.mark.parametrize("kind", ["box", "concave"])
@pytest.mark.parametrize("gap", [-0.001, 0.0003, 0.0009])
def test_a_gap_or_an_overlap_within_the_tolerance_changes_nothing(kind, gap):
    scene = tent(20, 0.6, shape=SHAPES[kind])
    right = scene.object("right")
    analysis = Analysis(scene.with_objects(right.moved(Pose((gap, 0, 0)) @ right.pose)))
    assert analysis.max_acceleration(ACROSS) == pytest.approx(slipping_acceleration(20, 0.6), rel=0.03)


@pytest.mark.parametrize("kind", ["box", "concave"])
@pytest.mark.parametrize(("higher", "stands"), [(0.0003, True), (-0.0003, False)])
def test_it_matters_which_of_two_unlike_planks_is_on_top(kind, higher, stands):
    """As in MuJoCo: the one that leans more must lie on the other's edge."""
    planks = [
        plank(name, degrees, (0.02, 0.2, height / np.cos(np.radians(degrees))), SHAPES[kind])
        for name, degrees, height in (("left", 20, 0.28), ("right", -25, 0.28 + higher))
    ]
    assert Analysis(on_floor(*planks, friction=0.6)).stable == stands


@pytest.mark.parametrize("kind", ["box", "mesh", "concave"])
def test_noise_does_not_bring_the_cards_down(kind):
    for seed in range(8):
        analysis = Analysis(noisy(tent(20, 0.6, shape=SHAPES[kind]), np.random.default_rng(seed)))
        assert analysis.max_acceleration(ACROSS).min() == pytest.approx(
            slipping_acceleration(20, 0.6), rel=0.3
        )


@pytest.mark.parametrize("scale", [0.8, 0.55])
def test_a_margin_scales_the_friction_of_the_material(scale):
    analysis = Analysis(tent(20, 0.6), margins=Margins(friction_scale=scale))
    wanted = max(slipping_acceleration(20, 0.6 * scale), 0)
    assert analysis.max_acceleration(ACROSS) == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize("friction", [0.5, 1.0, 3.0])
def test_boxes_that_share_an_edge_hold_nothing_whatever_their_friction(friction):
    banks = [cube(f"bank{x}", (x, 0, 0), fixed=True) for x in (-0.1, 0.1)]
    scene = Scene([*banks, cube(position=(0, 0, 0.1))], friction=friction)
    for seed in range(5):
        assert Analysis(noisy(scene, np.random.default_rng(seed))).interfaces == ()
