"""The best turn of a load, against closed forms and against trying turns."""

import numpy as np
import pytest
from scenes import G, body, case, on_floor, random_stack

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks import best_orientation, motion_margins


@pytest.mark.parametrize("method", ["equilibrium", "graph"])
def test_a_tall_box_travels_along_its_diagonal(method):
    analysis = Analysis(on_floor(body("box", (0.1, 0.2, 1), (0, 0, 0.5))), method)
    best = best_orientation(analysis, (1, 0, 0))
    assert abs(best.angle) == pytest.approx(np.arctan(2), abs=2e-3)
    assert best.acceleration == pytest.approx(G * np.hypot(0.1, 0.2), rel=3e-3)


def test_a_slope_faces_forward_unless_it_must_brake_too():
    analysis = Analysis(case("slant_20"))
    slope = np.radians(20)
    cone = np.arctan(0.5)
    best = best_orientation(analysis, (0, 1, 0))
    assert best.angle == pytest.approx(np.pi / 2, abs=0.1)
    assert best.acceleration == pytest.approx(G * np.tan(cone + slope), rel=4e-3)
    both = best_orientation(analysis, (0, 1, 0), braking=True)
    across = G * np.sqrt((0.5 * np.cos(slope)) ** 2 - np.sin(slope) ** 2)
    assert (both.angle, both.acceleration) == (pytest.approx(0, abs=1e-3), pytest.approx(across, rel=3e-3))


def test_a_load_with_no_better_side_is_not_turned():
    assert best_orientation(Analysis(case("cube")), (1, 2, 0)).angle == 0
    assert best_orientation(Analysis(case("cube")), (0, 0, 1)).acceleration == np.inf
    assert best_orientation(Analysis(case("overhang")), (1, 0, 0)).acceleration == 0


@pytest.mark.parametrize("seed", range(3))
def test_no_other_turn_is_better(seed):
    rng = np.random.default_rng(seed)
    analysis = Analysis(random_stack(rng, 4))
    direction = rng.normal(size=3) * [1, 1, 0.2]
    direction /= np.linalg.norm(direction)
    best = best_orientation(analysis, direction, Pose.from_rpy((0.3, 0, 1), (0, 0, rng.uniform(-3, 3))))
    assert best.mount.position == pytest.approx((0.3, 0, 1))
    assert (
        1
        <= motion_margins(analysis, direction, mount=best.mount)[0] / best.acceleration * (1 + 1e-6)
        <= 1.002
    )
    for angle in rng.uniform(-np.pi, np.pi, 30):
        other = Pose.from_rpy((0, 0, 0), (0, 0, angle))
        assert motion_margins(analysis, direction, mount=other)[0] <= 1.004 * best.acceleration


def test_bad_input():
    with pytest.raises(QueryError, match="one direction"):
        best_orientation(Analysis(case("cube")), np.eye(3))
