"""What gives way, and how."""

import numpy as np
import pytest
from scenes import case

from robustness_ros.analysis import METHODS, Analysis, Mode

ALL = ("cube1", "cube2", "cube3")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "point", "direction", "mode", "moving", "velocity"),
    [
        ("cube3", [-0.05, 0, 0.25], [1, 0, 0], Mode.SLIDE, ("cube3",), [1, 0, 0]),
        ("cube1", [0, -0.05, 0.05], [0, 1, 0], Mode.SLIDE, ALL, [0, 1, 0]),
        ("cube2", [0, 0, 0.15], [0, 0, 1], Mode.LIFT, ALL[1:], [0, 0, 1]),
        ("cube3", [0, 0, 0.3], [0, 0, -1], Mode.NONE, (), None),
    ],
)
def test_sliding_and_lifting(name, point, direction, mode, moving, velocity, method):
    (collapse,) = Analysis(case("stack"), method).explain(name, point, direction)
    assert (collapse.mode, collapse.moving) == (mode, moving)
    for motion in collapse.motions:
        assert (motion.mode, motion.axis_point) == (mode, None)
        assert np.array(motion.linear) / np.linalg.norm(motion.linear) == pytest.approx(velocity, abs=1e-2)


@pytest.mark.parametrize("method", METHODS)
def test_a_stack_topples_about_its_far_edge(method):
    (collapse,) = Analysis(case("stack"), method).explain("cube2", [-0.05, 0, 0.18], [1, 0, 0])
    assert (collapse.mode, collapse.moving) == (Mode.TOPPLE, ALL)
    for motion in collapse.motions:
        assert motion.axis_direction == pytest.approx([0, 1, 0], abs=1e-3)
        assert motion.axis_point == pytest.approx([0.05, 0, 0], abs=1e-4)
    assert (
        collapse.describe()
        == "'cube1', 'cube2' and 'cube3' topple about the axis (0, 1, 0) through (0.05, 0, 0) m"
    )


def test_both_legs_rock_under_a_level_slab():
    (collapse,) = Analysis(case("table")).explain_acceleration([-1, 0, 0])
    left, right, slab = collapse.motions
    assert collapse.mode is left.mode is right.mode is Mode.TOPPLE
    assert np.array([left.axis_point, right.axis_point]) == pytest.approx(
        np.array([[-0.13, 0, 0], [0.17, 0, 0]]), abs=1e-4
    )
    assert slab.axis_point is None
    assert slab.linear[2] / slab.linear[0] == pytest.approx(0.04 / 0.2, rel=1e-3)


def test_an_off_centre_push_slides_and_turns_without_rising():
    (motion,) = Analysis(case("cube")).explain("cube1", [-0.05, 0.04, 0.01], [1, 0, 0])[0].motions
    assert motion.mode is Mode.SLIDE
    assert motion.axis_direction == pytest.approx([0, 0, -1], abs=0.02)
    assert motion.linear[2] == pytest.approx(0, abs=0.01)


def test_a_batch_explains_each_point():
    heights = np.linspace(0.01, 0.29, 40)
    collapses = Analysis(case("tall_box")).explain("box", np.outer(heights, [0, 0, 1]), [[1, 0, 0]] * 40)
    assert [collapse.mode for collapse in collapses] == [
        Mode.SLIDE if h < 0.05 / 0.8 else Mode.TOPPLE for h in heights
    ]
