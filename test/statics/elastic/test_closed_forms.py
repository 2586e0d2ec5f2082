"""Even pressure under a patch, against integrals of Coulomb's law."""

from dataclasses import replace

import manifold3d
import numpy as np
import pytest
from scenes import G, body, case, cube, on_floor
from scipy.optimize import fsolve, minimize_scalar
from scipy.spatial import ConvexHull

from robustness_ros.analysis import Analysis, Load, Mode
from robustness_ros.contact import Interface
from robustness_ros.scene import Box, Cylinder, Mesh, Part, Parts, Pose


def spin_limit(scene, name, interfaces=None):
    return Analysis(scene, interfaces=interfaces).load_factor([Load(name, torque=[0, 0, 1])])


def test_a_disc_spins_at_two_thirds_of_mu_w_r():
    collapse = spin_limit(on_floor(body("disc", Cylinder(0.1, 0.02), (0, 0, 0.01), mass=2.0)), "disc")
    assert collapse.mode is Mode.SPIN
    assert collapse.limit == pytest.approx(2 / 3 * 0.5 * 2 * G * 0.1, rel=0.005)


@pytest.mark.parametrize(
    "bars",
    [
        [(0.1, 0.1, 0), (0.3, 0.005, 0), (0.005, 0.3, 0)],
        [(0.3, 0.06, 0), (0.06, 0.3, 0)],
        [(0.2, 0.05, 0), (0.05, 0.2, 0.075)],
    ],
    ids=["hub and spokes", "cross", "T"],
)
def test_a_concave_foot_spins_at_its_own_mean_radius_and_tips_at_its_outline(bars):
    x, y = np.meshgrid(*[np.linspace(-0.2, 0.2, 1600)] * 2)
    inside = np.any([(abs(x - shift) < a / 2) & (abs(y) < b / 2) for a, b, shift in bars], axis=0)
    center = x[inside].mean()
    shape = Parts([Part(Box((a, b, 0.02)), Pose((shift, 0, 0))) for a, b, shift in bars])
    scene = on_floor(body("foot", shape, (0, 0, 0.01)))
    assert 0.85 < spin_limit(scene, "foot").limit / (0.5 * G * np.hypot(x - center, y)[inside].mean()) < 1.03
    hull = ConvexHull(np.column_stack([x[inside], y[inside]])).equations
    side = hull[(hull[:, 0] * center + hull[:, 2]).argmax()]
    tipping = Analysis(scene).load_factor([Load("foot", torque=[-side[1], side[0], 0])]).limit
    assert tipping == pytest.approx(-G * (side[0] * center + side[2]), rel=0.015)


def test_a_star_spins_at_the_mean_radius_of_its_points():
    turns = np.arange(8) * np.pi / 4
    outline = np.tile([0.15, 0.03], 4)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    star = manifold3d.CrossSection([outline]).extrude(0.02).to_mesh()
    scene = on_floor(body("star", Mesh(star.vert_properties, star.tri_verts)))
    inside = np.random.default_rng(0).dirichlet([1, 1, 1], 100_000)[:, :2] @ outline[:2]
    assert spin_limit(scene, "star").limit == pytest.approx(0.5 * G * np.hypot(*inside.T).mean(), rel=0.025)


@pytest.mark.parametrize("bore", [0.03, 0.06, 0.09, 0.098])
def test_a_ring_spins_at_its_mean_radius_and_tips_at_its_rim(bore):
    circle = manifold3d.CrossSection.circle
    ring = (circle(0.1, 64) - circle(bore, 64)).extrude(0.02).to_mesh()
    scene = on_floor(body("ring", Mesh(ring.vert_properties, ring.tri_verts)))
    mean_radius = 2 / 3 * (0.1**3 - bore**3) / (0.1**2 - bore**2)
    assert 0.97 < spin_limit(scene, "ring").limit / (0.5 * G * mean_radius) < 1.005
    tipping = Analysis(scene).load_factor([Load("ring", torque=[1, 0, 0])]).limit
    assert tipping == pytest.approx(G * 0.1, rel=0.015)


def test_a_square_spins_at_its_mean_radius():
    mean_radius = 0.1 * (np.sqrt(2) + np.arcsinh(1)) / 6
    assert spin_limit(on_floor(cube()), "cube").limit == pytest.approx(0.5 * G * mean_radius, rel=0.01)


def test_the_order_of_a_patchs_points_and_points_inside_it_change_nothing():
    scene = on_floor(cube())
    (face,) = Analysis(scene).interfaces
    points = np.vstack([face.points, face.points.mean(axis=0), face.points[:2].mean(axis=0), face.points[0]])
    for seed in range(5):
        shuffled = np.random.default_rng(seed).permutation(points)
        given = Interface(face.first, face.second, shuffled, face.normal, face.friction)
        assert spin_limit(scene, "cube", [given]).limit == pytest.approx(spin_limit(scene, "cube").limit)


@pytest.mark.parametrize("seed", range(8))
def test_a_flat_plate_pushed_off_centre_turns_about_its_weakest_pivot(seed):
    rng = np.random.default_rng(seed)
    width, length = rng.uniform(0.05, 0.3, 2)
    lever = rng.uniform(0.05, 0.5) * length
    x, y = np.meshgrid(*(side * (np.arange(200) - 99.5) / 200 for side in (width, length)))
    exact = minimize_scalar(
        lambda pivot: 0.5 * G * np.hypot(x, y + pivot).mean() / (lever + pivot),
        bounds=(0, 9),
        method="bounded",
    ).fun
    analysis = Analysis(on_floor(body("plate", (width, length, 0.01), (0, 0, 0.005))))
    assert analysis.robustness("plate", [0, lever, 0], [1, 0, 0]) == pytest.approx(exact, rel=0.025)


@pytest.mark.parametrize("method", ["elastic", "equilibrium"])
def test_a_seat_keeps_its_grip_as_its_load_fades(method):
    scene = case("light_end")
    limits = []
    for x in np.arange(-0.36, -0.395, -0.0008):
        plank = replace(scene.object("plank"), center_of_mass=(x, 0, 0))
        limits += [*Analysis(scene.with_objects(plank), method).robustness("plank", [0.4, 0, 0], [0, 1, 0])]
    assert np.abs(np.diff(limits)).max() < 0.03 * limits[0]
    assert limits[-1] > 0.5 * 10 * G * 0.005 / 0.8


@pytest.mark.parametrize("method", ["elastic", "equilibrium"])
def test_a_walls_grip_fades_in_as_a_plank_leans_harder(method):
    limits = []
    for angle in np.radians(np.arange(87, 72, -0.25)):
        along = np.array([np.cos(angle), 0, np.sin(angle)])
        across = np.array([np.sin(angle), 0, np.cos(angle)])
        plank = body("plank", (1, 0.2, 0.001), 0.5 * along + 5e-4 * across, (0, angle, 0))
        wall = body("wall", (0.1, 2, 2), (-0.05, 0, 1), fixed=True)
        analysis = Analysis(on_floor(wall, plank, contact_tolerance=1e-5), method)
        limits += [*analysis.robustness("plank", [0, 0, np.sin(angle)], [0, 1, 0])]
    assert np.abs(np.diff(limits)).max() < 0.06 * max(limits)


@pytest.mark.parametrize("degrees", [52, 58, 63])
def test_a_plank_that_is_pressed_into_its_wall_gives_where_coulombs_law_lets_it_slide_along(degrees):
    """A plank that is wedged could hold more, but nothing wedges it. It creeps up the wall as it goes."""
    friction = 0.6
    sine = np.sin(np.radians(degrees))
    cosine = np.cos(np.radians(degrees))
    inertia = np.array([-0.5, 0.75**0.5, 0])

    def imbalance(unknowns):
        floor_force, wall_force, rising, acceleration = unknowns
        at_foot = np.array([-rising * sine, 1, 0])
        at_top = np.array([0, 1, rising * cosine])
        foot = floor_force * ([0, 0, 1] - friction * at_foot / np.linalg.norm(at_foot))
        top = wall_force * ([1, 0, 0] - friction * at_top / np.linalg.norm(at_top))
        torque = np.cross([cosine, 0, -sine], foot - top)[1]
        return [*(foot + top + acceleration * inertia - [0, 0, G]), torque]

    expected = fsolve(imbalance, [G, G / 2, 0, G])[3]
    center = 0.05 * np.array([cosine, 0, sine]) + 5e-5 * np.array([sine, 0, cosine])
    plank = body("plank", (0.1, 0.5, 1e-4), center, (0, np.radians(degrees), 0))
    wall = body("wall", (0.1, 2, 2), (-0.05, 0, 1), fixed=True)
    scene = on_floor(wall, plank, friction=friction, contact_tolerance=1e-5)
    assert Analysis(scene).max_acceleration(-inertia) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("degrees", [10, 24, 26, 26.5])
def test_a_flat_box_near_its_friction_limit_has_the_friction_cone_in_every_direction(degrees):
    down = G * np.array([np.sin(np.radians(degrees)), 0, -np.cos(np.radians(degrees))])
    scene = on_floor(body("plate", (0.3, 0.3, 0.02), (0, 0, 0.01)), gravity=down)
    directions = np.random.default_rng(0).normal(size=(200, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    low = np.zeros(200)
    high = np.full(200, 1e3)
    for _ in range(50):
        middle = (low + high) / 2
        felt = down - middle[:, None] * directions
        holds = np.hypot(felt[:, 0], felt[:, 1]) <= -0.5 * felt[:, 2]
        low = np.where(holds, middle, low)
        high = np.where(holds, high, middle)
    assert np.minimum(Analysis(scene).max_acceleration(directions, 0), 1e3) == pytest.approx(low, rel=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_a_wall_whose_bricks_are_a_little_out_of_line_tips_near_the_limit_of_a_true_one(seed):
    """Once it has begun to move, a part of the wall lifts clear of the rest and needs a fifth less to go on."""
    rng = np.random.default_rng(seed)
    places = [(0.21 * (k + row / 2), 0.05 + 0.1 * row) for row in range(4) for k in range(4 - row)]
    bricks = [
        body(f"brick{k}", (0.2, 0.1, 0.1), (x, rng.uniform(-0.001, 0.001), z))
        for k, (x, z) in enumerate(places)
    ]
    limits = Analysis(on_floor(*bricks)).max_acceleration([(0, 1, 0), (0, -1, 0)], 0)
    shares = limits / (G * 0.05 / 0.15)
    assert (shares > 0.9).all() and (shares < 1.02).all()
