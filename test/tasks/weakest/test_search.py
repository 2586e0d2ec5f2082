"""Weakest points, against closed forms and against many pushes spread over the surface."""

import numpy as np
import pytest
import trimesh
from scenes import G, body, case, cube, on_floor, random_stack

from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.contact import distance_to_surface
from robustness_ros.errors import QueryError
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, Sphere
from robustness_ros.tasks import weakest_points
from robustness_ros.tasks.weakest.search import weakest_acceleration, weakest_push


def assert_just_under(found, exact, share=0.02):
    assert (1 - share) * exact <= found <= exact * (1 + 1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_tall_box_tips_from_its_top(method):
    weakest = weakest_points(Analysis(case("tall_box"), method))["box"]
    assert_just_under(weakest.force, G * 0.05 / 0.3)
    assert (weakest.point[2], weakest.direction[2]) == pytest.approx((0.3, 0))


@pytest.mark.parametrize("turn", [0.0, 0.05, 0.098, 1.0])
def test_a_cylinder_is_weakest_between_any_samples(turn):
    center = (0.01 * np.cos(turn), 0.01 * np.sin(turn), 0)
    can = body("can", Cylinder(0.04, 0.3), (0, 0, 0.15), center_of_mass=center)
    # The foot is a polygon up to 0.5% inside the circle, which shortens a lever of 30 mm by up to 0.7%.
    assert_just_under(weakest_points(Analysis(on_floor(can)))["can"].force, G * 0.03 / 0.3, 0.025)


def test_a_ball_in_a_pocket_and_on_the_floor():
    turns = np.radians([10, 130, 250])
    posts = [
        body(f"post{k}", Sphere(0.05), (0.06 * np.cos(turn), 0.06 * np.sin(turn), 0), fixed=True)
        for k, turn in enumerate(turns)
    ]
    scene = on_floor(*posts, body("ball", Sphere(0.05), (0, 0, 0.08)), friction=0.0)
    # It leaves over the line of two contacts, whose plane with the centre leans by atan(0.03 / 0.08).
    assert_just_under(weakest_points(Analysis(scene))["ball"].force, G * np.sin(np.arctan(0.03 / 0.08)))
    assert weakest_points(Analysis(case("ball")))["ball"].force == 0


def between_rails(*objects):
    """A pillar between two rails, so that a bar on it can only rock."""
    rails = [body(f"rail{y}", (0.6, 0.01, 0.1), (0, y, 0.1), fixed=True) for y in (-0.03, 0.03)]
    return on_floor(
        body("pillar", (0.1, 0.05, 0.1), (0, 0, 0.05), fixed=True), *rails, *objects, friction=2.0
    )


def test_the_weakest_point_can_be_at_the_edge_of_what_a_contact_covers():
    bar = body("bar", (0.28, 0.05, 0.02), (0.09, 0, 0.11), center_of_mass=(-0.06, 0, 0))
    pad = body("pad", (0.074, 0.05, 0.002), (0.193, 0, 0.121), mass=1e-3)
    weakest = weakest_points(Analysis(between_rails(bar, pad)))["bar"]
    assert weakest.point[0] == pytest.approx(0.156, abs=1e-6)
    assert_just_under(weakest.force, G * (0.02 - 1e-3 * 0.143) / 0.106)


def test_surface_inside_another_part_is_left_out():
    halves = [Part(Box((0.1, 0.1, 0.02)), Pose((0, 0, z))) for z in (0.01, 0.03)]
    drums = [Part(Cylinder(0.1, 0.02), Pose((0, 0, z))) for z in (0.01, 0.03)]
    for parts, exact in ((halves, G * 0.05 / 0.04), (drums, G * 0.1 / 0.04)):
        weakest = weakest_points(
            Analysis(on_floor(body("item", Parts(parts)), friction=10.0), "equilibrium")
        )["item"]
        assert_just_under(weakest.force, exact, 0.025)


def side_pushes(item, rng, count):
    """On the upright faces of a box, half of them at corners."""
    places = np.clip(rng.uniform(-1, 1, (count, 3)) * rng.choice([0.5, 50], (count, 1)), -0.5, 0.5)
    normals = np.eye(3)[rng.integers(2, size=count)] * rng.choice([-1, 1], (count, 1))
    places = np.where(normals != 0, normals / 2, places)
    return item.pose.apply(places * item.shape.size), -normals @ item.pose.rotation.T


@pytest.mark.parametrize("seed", range(4))
def test_no_push_is_weaker_and_the_point_given_is_that_weak(seed):
    rng = np.random.default_rng(seed)
    analysis = Analysis(random_stack(rng))
    weakest = weakest_points(analysis)
    for name, weak in weakest.items():
        item = analysis.scene.object(name)
        assert weak.force <= analysis.robustness(name, *side_pushes(item, rng, 60), 0).min() * (1 + 1e-6)
        assert_just_under(weak.force, analysis.robustness(name, weak.point, weak.direction, 0)[0])
        assert distance_to_surface(item, weak.point) < 1e-9
    least = min(weak.force for weak in weakest.values())
    assert weakest_push(analysis, next(iter(analysis.piles))) == pytest.approx(least, rel=0.011)
    turns = np.linspace(0, 2 * np.pi, 180)
    exact = analysis.max_acceleration(np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]), 0).min()
    assert_just_under(weakest_acceleration(analysis, next(iter(analysis.piles))), exact)


def test_a_fine_mesh_is_searched_closely():
    rng = np.random.default_rng(0)
    mesh = trimesh.creation.box((0.08, 0.06, 0.2))
    for _ in range(4):
        mesh = mesh.subdivide()
    upper = mesh.vertices[:, 2:] > -0.099
    mesh.vertices = mesh.vertices + upper * rng.normal(0, 2e-4, mesh.vertices.shape)
    item = body("rough", mesh, (0, 0, 0.1))
    weak = weakest_points(Analysis(on_floor(item, friction=5.0)))["rough"]
    # With this much friction it can only tip about an edge of its foot.
    exposed = mesh.triangles[:, :, 2].max(axis=1) > -0.099
    points = item.pose.apply(mesh.triangles[exposed])
    pushes = -mesh.face_normals[exposed, None]
    center = item.pose.apply(item.mass_properties.center)
    least = np.inf
    for outward in np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]]):
        edge = outward * [0.04, 0.03, 0]
        moment = (np.cross(points - edge, pushes) @ np.cross([0, 0, 1], outward)).max()
        least = min(least, G * ((edge - center) @ outward) / moment)
    assert_just_under(weak.force, least, 0.05)


def test_an_unstable_scene_gives_zero_and_a_scene_is_refused():
    assert {weak.force for weak in weakest_points(Analysis(case("overhang"))).values()} == {0}
    with pytest.raises(QueryError, match="Analysis"):
        weakest_points(on_floor(cube()))
