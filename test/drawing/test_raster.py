import numpy as np
import pytest
from numpy.testing import assert_allclose

from robustness_ros.drawing.camera import Camera, level_axes
from robustness_ros.drawing.raster import interpolate, rasterize


@pytest.mark.parametrize("seed", range(4))
def test_triangles_that_pierce_each_other_agree_with_casting_a_ray_a_pixel(seed):
    triangles = np.random.default_rng(seed).uniform(-10, 50, (12, 3, 3))
    rows, columns = np.mgrid[:30, :40] + 0.5
    depths = []
    for triangle in triangles:
        system = np.vstack([triangle[:, :2].T, np.ones(3)])
        weights = np.linalg.solve(system, [columns.ravel(), rows.ravel(), np.ones(rows.size)])
        depths.append(np.where((weights >= 0).all(axis=0), triangle[:, 2] @ weights, np.inf).reshape(30, 40))
    nearest, depth = rasterize(triangles, 40, 30)
    assert_allclose(depth, np.min(depths, axis=0), atol=1e-9)
    assert (nearest == np.where(np.isinf(depth), -1, np.argmin(depths, axis=0))).all()
    assert_allclose(interpolate(triangles, triangles[:, :, 2], nearest), depth[nearest >= 0], atol=1e-9)


@pytest.mark.parametrize("gravity", [(0, 0, -9.81), (0, 9.81, 0), (-1, 0, 0), (1, 2, -3)])
def test_the_camera_is_upright_unmirrored_and_holds_its_points(gravity):
    points = np.random.default_rng(0).normal(1000, 1, (20, 3))
    camera = Camera.framing(points, level_axes(gravity), (-60, 25), 500)
    pixels = camera.project(points)
    assert (pixels[:, :2] > 0).all() and (pixels[:, :2] < [camera.width, camera.height]).all()
    sideways, down, away = camera.project(points[0] + gravity) - pixels[0]
    assert sideways == pytest.approx(0, abs=1e-6) and down > 0 and away > 0
    assert np.linalg.det(camera.axes) == pytest.approx(1)
    assert_allclose(camera.unproject(pixels), points)
