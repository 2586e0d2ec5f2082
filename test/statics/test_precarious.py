"""Piles that stand if their patches bear on the corners, and fall if they spread the load."""

import numpy as np
import pytest
from scenes import CASES, G, body, cube, on_floor

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Sphere, load_scene
from robustness_ros.tasks import acceleration_limits, check_placement, plan_disassembly

FRICTION = 0.5
RADIUS = 0.008
END = 0.495
ROD = body("rod", (1, 0.02, 0.02), (0, 0, 0.01))


def pushed_rod(share, *others):
    """A smooth ball, between a rod's end and a 45 degree ramp, pushes with its weight: a share of the rod's mu W.

    A thin rod spins at a share of sqrt(2) - 1 on even pressure, and of 1/2 on its two ends.
    """
    center = np.array([END, 0.01 + RADIUS, 0.01])
    ball = body("ball", Sphere(RADIUS), center, mass=share * FRICTION, friction=0.0)
    place = center + (RADIUS + 0.001) * np.array([0, 1, -1]) / 2**0.5
    ramp = body("ramp", (0.02, 0.008, 0.002), place, (np.pi / 4, 0, 0), fixed=True)
    return on_floor(ROD, ball, ramp, *others, friction=FRICTION)


@pytest.mark.parametrize(
    ("share", "stands", "warned"), [(0.40, True, False), (0.46, True, True), (0.53, False, False)]
)
def test_a_rod_stands_with_a_warning_between_its_two_closed_forms(share, stands, warned):
    analysis = Analysis(pushed_rod(share))
    assert analysis.stable == stands
    assert any("very corners" in text and "'rod'" in text for text in analysis.warnings) == warned


def test_it_has_no_elastic_margin_and_the_rest_of_the_upper_bound():
    push = "rod", (END, 0.01, 0.01), (0, -1, 0)
    analysis = Analysis(pushed_rod(0.46))
    assert analysis.robustness(*push) == [0]
    assert acceleration_limits(analysis).horizontal_limit() == 0
    (bound,) = Analysis(analysis.scene, "equilibrium").robustness(*push)
    assert bound == pytest.approx((0.5 - 0.46) * FRICTION * G, abs=0.015 * FRICTION * G)


@pytest.mark.parametrize(("share", "allowed"), [(0.40, True), (0.46, False)])
def test_no_placement_makes_a_pile_precarious(share, allowed):
    scene = pushed_rod(share)
    ball = scene.object("ball")
    (placement,) = check_placement(Analysis(scene.without("ball")), ball, [ball.pose])
    assert placement.stable == allowed
    assert ("no margin" in placement.reason) != allowed


def test_no_removal_makes_a_pile_precarious():
    weight = cube("weight", (0, 0, 0.07))
    assert plan_disassembly(Analysis(pushed_rod(0.46, weight)), target="weight").order == ("ball", "weight")


@pytest.mark.parametrize("name", ["bin_15", "bin_112"])
def test_a_part_that_slid_to_rest_on_an_edge_stands(name):
    analysis = Analysis(load_scene(CASES / "bins" / f"{name}.yaml"))
    assert analysis.stable and "very corners" in analysis.warnings[0]
