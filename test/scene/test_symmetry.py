"""The nearest orientation that looks the same, against a search, and symmetries that a catalogue declares."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from robustness_ros.errors import SceneError
from robustness_ros.scene import Box, Cylinder, Mesh, Part, Parts, Pose, Sphere, triangulate
from robustness_ros.scene.pose import angle_between
from robustness_ros.scene.symmetry import ANY_ANGLE, declared_symmetry, symmetry_of

CUBE_TURNS = Rotation.create_group("O")
ROUND = Rotation.from_euler("xz", [(over, yaw) for over in (0, 180) for yaw in np.arange(0, 360, 0.25)], True)


def random_poses(seed):
    return [Pose((1, 2, 3), turn) for turn in np.random.default_rng(seed).normal(size=(2, 4))]


def turns_of_a_box(size):
    return CUBE_TURNS[[np.allclose(np.abs(turn.apply(size)), size) for turn in CUBE_TURNS]]


@pytest.mark.parametrize(
    "shape, turns",
    [
        *((Box(size), turns_of_a_box(size)) for size in ([1, 2, 3], [1, 1, 3], [2, 1, 2], [1, 1, 1])),
        (Cylinder(1, 3), ROUND),
    ],
)
def test_the_nearest_is_the_best_of_all_that_look_alike(shape, turns):
    for seed in range(30):
        pose, reference = random_poses(seed)
        alike = Rotation.from_quat(pose.orientation) * turns
        found = symmetry_of(shape).nearest(pose, reference)
        least = (Rotation.from_quat(reference.orientation).inv() * alike).magnitude().min()
        assert angle_between(found, reference) == approx(least, abs=1e-3)
        assert (Rotation.from_quat(found.orientation).inv() * alike).magnitude().min() < 0.003
        assert found.position == approx(pose.position)


def test_a_ball_takes_any_orientation_and_a_mesh_only_its_own():
    pose, reference = random_poses(0)
    assert symmetry_of(Sphere(1)).nearest(pose, reference).matrix == approx(reference.matrix)
    assert symmetry_of(Mesh(*triangulate(Box((1, 1, 1))))).nearest(pose, reference).matrix == approx(
        pose.matrix
    )


@pytest.mark.parametrize("axis", range(3))
def test_a_declared_axis_runs_through_the_shape_and_not_its_origin(axis):
    lying = Rotation.from_euler("xy", [(0, 90), (90, 0), (0, 0)][axis], True)
    middle = np.array([0.3, -0.2, 0.1])
    shape = Parts([Part(Cylinder(0.04, 0.2), Pose(middle, lying.as_quat()))])
    turn = Rotation.from_rotvec(2.0 * np.eye(3)[axis])
    _, pose = random_poses(axis)
    guess = pose @ Pose(middle - turn.apply(middle), turn.as_quat())
    assert declared_symmetry(shape, {axis: ANY_ANGLE}).nearest(guess, pose).matrix == approx(pose.matrix)


def test_a_symmetry_that_the_shape_lacks_is_refused():
    brick = Mesh(*triangulate(Box((0.1, 0.2, 0.3))))
    assert len(declared_symmetry(brick, {0: 2, 2: 2}).turns) == 4
    with pytest.raises(SceneError, match="about z moves its outline by 50 mm"):
        declared_symmetry(brick, {2: 4})
    with pytest.raises(SceneError, match="together"):
        declared_symmetry(Sphere(1), {0: 5, 2: 7})
