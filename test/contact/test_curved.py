"""Round shapes, alone, on each other and nested."""

import numpy as np
import pytest
import trimesh
from scenes import G, body, noisy, on_floor

from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, Scene, Sphere
from robustness_ros.tasks import horizontal_directions

LYING = (np.pi / 2, 0, 0)  # the axis along y
AROUND = horizontal_directions(12)


def bowl(sections=48, steps=16, radius=0.1):
    """A half shell whose inside has its lowest point at the origin."""
    angles = np.linspace(0, np.pi / 2, steps + 1)
    arc = np.column_stack([np.sin(angles), -np.cos(angles)])
    return trimesh.creation.revolve(
        np.vstack([1.1 * radius * arc, radius * arc[::-1]]) + np.array([0, radius]), sections=sections
    )


def spun(angle, position, shape, **options):
    """A lying cylinder, turned about its own axis."""
    return body("can", shape, **options).moved(
        Pose.from_rpy(position, LYING) @ Pose.from_rpy((0, 0, 0), (0, 0, angle))
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("angle", [0, 0.02, np.pi / 64, 1.0])
def test_a_lying_cylinder_stands_and_rolls_however_it_is_turned(angle, method):
    analysis = Analysis(
        on_floor(spun(angle, (0, 0, 0.0295), Cylinder(0.03, 0.2)), contact_tolerance=0.003), method
    )
    assert analysis.stable
    assert analysis.max_acceleration([[1, 0, 0], [-1, 0, 0], [0, 1, 0]]) == pytest.approx(
        [0, 0, 0.5 * G], abs=0.05
    )


@pytest.mark.parametrize("sections", [32, 256])
@pytest.mark.parametrize("angle", [0, 0.01, 0.3])
def test_a_faceted_can_stands_on_one_facet_at_most(sections, angle):
    can = spun(angle, (0, 0, 0.03), trimesh.creation.cylinder(0.03, 0.2, sections))
    tilted = can.moved(Pose.from_rpy((0, 0, 0), (0.005, 0, 0)) @ can.pose)
    for item in (can, tilted):
        analysis = Analysis(on_floor(item, contact_tolerance=0.003))
        assert analysis.stable
        assert analysis.max_acceleration([[1, 0, 0], [-1, 0, 0]]).sum() <= 1.05 * G * 2 * np.pi / sections


def test_a_fine_mesh_of_a_ball_rolls():
    ball = body("ball", trimesh.creation.icosphere(5, 0.05), (0, 0, 0.05), (0.3, 0.2, 0.1))
    analysis = Analysis(on_floor(ball, contact_tolerance=0.003))
    assert analysis.stable
    assert analysis.max_acceleration(AROUND).max() < G * np.radians(2.5)  # the angle of one triangle


def test_a_large_drum_is_still_found_between_its_prism_corners():
    drum = spun(0.05, (0, 0, 2), Cylinder(2, 1))
    (face,) = Analysis(on_floor(drum)).interfaces
    assert face.points[:, [0, 2]] == pytest.approx(np.zeros((2, 2)), abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_can_on_a_can(method):
    cans = [body(f"can{k}", Cylinder(0.03, 0.1), (0, 0, 0.05 + 0.1 * k), (0, 0, k)) for k in range(2)]
    assert Analysis(on_floor(*cans), method).max_acceleration(AROUND) == pytest.approx(G * 0.3, rel=0.011)


@pytest.mark.parametrize("top", [Cylinder(0.03, 0.2), Sphere(0.03)])
def test_a_round_body_between_two_rollers_rolls_out_at_thirty_degrees(top):
    rollers = [body(f"roller{x}", Cylinder(0.03, 0.3), (x, 0, 0), LYING, fixed=True) for x in (-0.03, 0.03)]
    analysis = Analysis(Scene([*rollers, spun(0.04, (0, 0, 0.03 * np.sqrt(3)), top)], friction=0.8))
    assert analysis.max_acceleration([[1, 0, 0], [-1, 0, 0]]) == pytest.approx(
        G * np.tan(np.pi / 6), rel=0.005
    )


@pytest.mark.parametrize("angle", [0, 0.03, np.pi / 64])
def test_a_can_between_two_steps_tips_over_their_edges(angle):
    half_gap = 0.03 * np.sqrt(0.5)
    steps = [
        body(f"step{s}", (0.1, 0.4, 0.1), (s * (0.05 + half_gap), 0, -0.05), fixed=True) for s in (-1, 1)
    ]
    analysis = Analysis(Scene([*steps, spun(angle, (0, 0, half_gap), Cylinder(0.03, 0.2))]))
    assert analysis.max_acceleration([[1, 0, 0], [-1, 0, 0]]) == pytest.approx(G, rel=0.01)


def test_crossed_rods_touch_where_their_axes_cross():
    lower = body("lower", Cylinder(0.02, 0.4), (0, 0, 0), (0, np.pi / 2, 0), fixed=True)
    (face,) = Analysis(Scene([lower, spun(0.03, (0.05, 0.02, 0.05), Cylinder(0.03, 0.4))])).interfaces
    assert face.normal == pytest.approx([0, 0, 1])
    assert face.points == pytest.approx(np.array([[0.05, 0, 0.02]]), abs=1e-6)


def test_a_tilted_cylinder_touches_at_the_lowest_point_of_its_rim():
    tilt = 0.5
    height = 0.05 * np.cos(tilt) + 0.03 * np.sin(tilt)
    pose = Pose.from_rpy((0, 0, height), (0, tilt, 0)) @ Pose.from_rpy((0, 0, 0), (0, 0, 0.04))
    (face,) = Analysis(on_floor(body("can", Cylinder(0.03, 0.1)).moved(pose))).interfaces
    assert face.points == pytest.approx(
        np.array([[0.03 * np.cos(tilt) - 0.05 * np.sin(tilt), 0, 0]]), abs=1e-9
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_can_in_the_corner_of_a_tote(method):
    walls = [
        ((0.4, 0.4, 0.02), (0, 0, -0.01)),
        ((0.02, 0.4, 0.2), (0.21, 0, 0.1)),
        ((0.4, 0.02, 0.2), (0, 0.21, 0.1)),
    ]
    tote = body("tote", Parts([Part(Box(size), Pose(at)) for size, at in walls]), fixed=True)
    analysis = Analysis(
        Scene([tote, body("can", Cylinder(0.03, 0.15), (0.17, 0.17, 0.075), (0, 0, 0.03))]), method
    )
    assert analysis.max_acceleration([[-1, 0, 0], [0, -1, 0]]) == pytest.approx([np.inf] * 2)
    # The graph method also tries axes through the walls' touches, which could not really hold the can.
    assert (0.99 if method == "equilibrium" else 0) < analysis.max_acceleration([1, 1, 0]) / (G * 0.4) < 1.001
    assert analysis.robustness("can", [0.17, 0.17, 0.15], [0, 0, 1]) == pytest.approx(G, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ball", [Sphere(0.03), trimesh.creation.icosphere(4, 0.03)])
@pytest.mark.parametrize("shell", [bowl(), bowl(128, 64)])
def test_a_ball_in_a_bowl_stands_lifts_at_its_weight_and_rolls(shell, ball, method):
    scene = Scene(
        [body("bowl", shell, fixed=True), body("ball", ball, (0, 0, 0.03))], contact_tolerance=0.002
    )
    analysis = Analysis(scene, method)
    assert analysis.stable
    # By the graph method's cone roots, a point with friction at rest slips a little before it lifts.
    assert (
        (0.98 if method == "equilibrium" else 0.9)
        < analysis.robustness("ball", [0, 0, 0.06], [0, 0, 1]) / G
        < 1.001
    )
    # The angle of one facet of the coarse bowl.
    assert analysis.max_acceleration(AROUND).max() < G * np.radians(6)


@pytest.mark.parametrize("shell", [bowl(), bowl(128, 64)])
def test_a_box_in_a_bowl_rests_on_its_corners(shell):
    bottom = 0.1 - np.sqrt(0.1**2 - 2 * 0.04**2)
    scene = Scene(
        [body("bowl", shell, fixed=True), body("box", (0.08, 0.08, 0.02), (0, 0, bottom + 0.01), (0, 0, 0.2))]
    )
    analysis = Analysis(scene)
    assert analysis.stable
    assert len(analysis.interfaces) >= 4
    for face in analysis.interfaces:
        assert -face.normal == pytest.approx((np.array([0, 0, 0.1]) - face.points[0]) / 0.1, abs=0.08)


@pytest.mark.parametrize("shell", [bowl(), bowl(128, 64)])
def test_noise_does_not_roll_a_ball_out_of_a_bowl(shell):
    scene = Scene([body("bowl", shell, fixed=True), body("ball", Sphere(0.03), (0, 0, 0.03))])
    assert all(Analysis(noisy(scene, np.random.default_rng(seed))).stable for seed in range(5))


def test_a_ball_near_a_seam_is_not_blocked_by_it():
    halves = Parts([Part(Box((0.5, 1, 0.1)), Pose((x, 0, -0.05))) for x in (-0.25, 0.25)])
    (face,) = Analysis(
        Scene([body("floor", halves, fixed=True), body("ball", Sphere(0.05), (0.004, 0, 0.05))])
    ).interfaces
    assert face.normal == pytest.approx([0, 0, 1])


def test_a_plate_on_three_mesh_balls_tips_between_their_tops():
    mesh = trimesh.creation.icosphere(4, 0.02)
    places = horizontal_directions(3) * 0.1
    feet = [body(f"foot{k}", mesh, at - [0, 0, 0.02], (k, 1, 2), fixed=True) for k, at in enumerate(places)]
    analysis = Analysis(
        Scene([*feet, body("plate", (0.4, 0.4, 0.02), (0, 0, 0.01))], contact_tolerance=0.003)
    )
    assert analysis.robustness("plate", [-0.15, 0, 0.02], [0, 0, -1]) == pytest.approx(G / 2, rel=0.05)
