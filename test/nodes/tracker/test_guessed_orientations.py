"""A source that gives any of the orientations that look alike: the poses average out, and the limits stay safe."""

import math

import numpy as np
import pytest
from pytest import approx
from scenes import G, body, on_floor
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.nodes.tracker.sources.track import Detection
from robustness_ros.nodes.tracker.sources.tracks import Tracks
from robustness_ros.nodes.tracker.turn_watch import TurnWatch
from robustness_ros.nodes.tracker.unsure_centers import allowing_for, unsure_centers
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, SceneObject, Sphere, Uncertainty
from robustness_ros.scene.symmetry import declared_symmetry, symmetry_of
from robustness_ros.tasks import assess_risk, horizontal_directions

NOISE = 0.002, 0.0175
HOME = Pose.from_rpy((0.1, 0, 0.1), (0, 0, 0.3))
JAR = Cylinder(0.04, 0.2)
CUBE_TURNS = Rotation.create_group("O")


def followed(draw, symmetry, frames=200):
    """`draw` gives a random turn, and the size of the box after it."""
    rng = np.random.default_rng(0)
    tracks = Tracks()
    for frame in range(frames):
        turn, size = draw(rng)
        error = Pose.from_rpy(rng.normal(0, NOISE[0], 3), rng.normal(0, NOISE[1], 3))
        pose = HOME @ error @ Pose(orientation=turn.as_quat())
        tracks.update([Detection("", "thing", pose, tuple(size), NOISE, symmetry)], frame / 30)
    (track,) = tracks.by_name.values()
    return track


@pytest.mark.parametrize(
    "shape, turn",
    [
        (JAR, lambda rng: Rotation.from_euler("xz", (np.pi * rng.integers(2), rng.uniform(0, 7)))),
        (Sphere(0.04), lambda rng: Rotation.from_quat(rng.normal(size=4))),
        (
            Box((0.1, 0.1, 0.2)),
            lambda rng: Rotation.from_euler("xz", np.pi / 2 * rng.integers(4, size=2) * (2, 1)),
        ),
    ],
)
def test_flipping_frames_are_averaged(shape, turn):
    track = followed(lambda rng: (turn(rng), (0.08, 0.08, 0.2)), symmetry_of(shape))
    assert track.filter.converged and track.guessed_symmetry is symmetry_of(shape)
    assert math.dist(track.position, HOME.position) < 0.001
    assert isinstance(shape, Sphere) or abs(track.filter.pose.rotation[2, 2]) > math.cos(0.006)


def test_a_source_that_only_guesses_the_yaw_knows_which_end_is_heavy():
    track = followed(
        lambda rng: (Rotation.from_euler("z", rng.uniform(0, 7)), (0.08, 0.08, 0.2)), symmetry_of(JAR)
    )
    places = track.guessed_symmetry.images(np.array([0.01, 0, -0.03]))
    assert places[:, 2] == approx(-0.03) and np.ptp(places[:, :2], axis=0) == approx(0.02)


def test_a_detectors_own_box_may_list_its_sides_in_any_order():
    def draw(rng):
        turn = CUBE_TURNS[int(rng.integers(24))]
        return turn, np.abs(turn.inv().apply([0.06, 0.12, 0.2])) + rng.normal(0, 0.001, 3)

    track = followed(draw, None)
    extents = np.abs(HOME.rotation.T @ track.filter.pose.rotation) @ track.size
    assert track.filter.converged and extents == approx([0.06, 0.12, 0.2], abs=0.003)


def test_one_real_turn_is_believed_and_so_is_an_object_that_is_carried_about():
    def last(poses):
        watch = TurnWatch(poses[0])
        return [watch.steadied(pose, poses[0], symmetry_of(JAR), NOISE) for pose in poses][-1]

    turned = HOME @ Pose.from_rpy((0, 0, 0), (0, 0, 2))
    assert last([HOME] * 5 + [turned] * 5) == turned
    carried = [Pose.from_rpy((0.05 * k, 0, 0), (0, 0, 0.3 * k)) for k in range(10)]
    assert last(carried) == carried[-1]
    assert last([HOME, turned] * 3).matrix == approx(HOME.matrix)


def safe_limits(scene, symmetry):
    centers = unsure_centers(scene, {"jar": symmetry})
    return allowing_for(Analysis(scene), centers).max_acceleration(horizontal_directions(24))


def test_an_offset_centre_of_mass_is_taken_at_its_worst():
    jar = SceneObject("jar", JAR, mass=1.0, position=(0, 0, 0.1), center_of_mass=(0.015, 0, -0.03))
    assert safe_limits(on_floor(jar), symmetry_of(JAR)) == approx(G * 0.025 / 0.13, rel=0.02)
    assert safe_limits(on_floor(jar), declared_symmetry(JAR, {2: 0})) == approx(G * 0.025 / 0.07, rel=0.02)
    centred = on_floor(SceneObject("jar", JAR, mass=1.0, position=(0, 0, 0.1)))
    assert unsure_centers(centred, {"jar": symmetry_of(JAR)}) == {}


def test_a_limit_at_a_confidence_allows_for_the_offset_too():
    sure = Uncertainty(friction=0, mass=0, center_of_mass=0, position=0.001, angle=0)
    jar = SceneObject(
        "jar", JAR, mass=1.0, position=(0, 0, 0.1), center_of_mass=(0.015, 0, 0), uncertainty=sure
    )
    analysis = allowing_for(Analysis(on_floor(jar)), unsure_centers(on_floor(jar), {"jar": symmetry_of(JAR)}))
    (limit,) = assess_risk(analysis, samples=100).max_acceleration([1, 0, 0], 0.95)
    three_deviations = 3 * 0.015 / math.sqrt(2)
    assert G * (0.04 - three_deviations) / 0.1 < limit <= G * (0.04 - 0.015) / 0.1


@pytest.mark.parametrize("seed", range(6))
def test_the_limits_hold_for_every_true_orientation_on_feet_and_on_a_stack(seed):
    rng = np.random.default_rng(seed)
    feet = [
        Part(Box((0.01, 0.01, 0.02)), Pose((x, y, -0.09))) for x in (-0.035, 0.035) for y in (-0.035, 0.035)
    ]
    shape = Parts([Part(Box((0.08, 0.08, 0.16))), *feet]) if seed % 2 else JAR
    symmetry = declared_symmetry(shape, {2: 4}) if seed % 2 else symmetry_of(JAR)
    center = rng.uniform(-0.012, 0.012, 3)
    stand = body("stand", (0.1, 0.1, 0.15), (0, 0, 0.075), mass=0.3)
    jar = SceneObject("jar", shape, mass=1.0, position=(0.003, 0, 0.25), center_of_mass=center)
    found = safe_limits(on_floor(stand, jar), symmetry)
    truths = [
        Analysis(on_floor(stand, jar.moved(jar.pose @ Pose.from_rpy((0, 0, 0), (0, 0, yaw)))))
        for yaw in np.pi / 2 * np.arange(4)
    ]
    least = np.min([truth.max_acceleration(horizontal_directions(24)) for truth in truths], axis=0)
    assert (found <= 1.01 * least).all() and found.min() > 0.8 * least.min()
