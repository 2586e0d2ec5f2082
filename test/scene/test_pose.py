import numpy as np
import pytest
from numpy.testing import assert_allclose

from robustness_ros.scene import Pose, SceneError


def random_pose(rng):
    return Pose(rng.normal(size=3), rng.normal(size=4))


@pytest.mark.parametrize("seed", range(5))
def test_poses_compose_and_invert_as_their_matrices_do(seed):
    rng = np.random.default_rng(seed)
    a = random_pose(rng)
    b = random_pose(rng)
    points = rng.normal(size=(4, 3))
    assert_allclose((a @ b).matrix, a.matrix @ b.matrix, atol=1e-12)
    assert_allclose(a.inverse().matrix, np.linalg.inv(a.matrix), atol=1e-12)
    assert_allclose(Pose.from_matrix(a.matrix).apply(points), a.apply(points), atol=1e-12)
    assert Pose(a.position, a.orientation) == a


def test_rpy_rolls_first_and_about_fixed_axes():
    pose = Pose.from_rpy((1, 0, 0), (np.pi / 2, 0, np.pi / 2))
    assert_allclose(pose.apply([[1, 0, 0], [0, 1, 0]]), [[1, 1, 0], [1, 0, 1]], atol=1e-12)


@pytest.mark.parametrize("matrix", [np.diag([2, 1, 1, 1]), np.diag([-1, 1, 1, 1]), np.eye(3)])
def test_a_matrix_that_is_not_rigid_is_refused(matrix):
    with pytest.raises(SceneError, match="pose matrix"):
        Pose.from_matrix(matrix)
