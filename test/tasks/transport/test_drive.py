"""The box of x, y and yaw limits holds all at once, and is not needlessly small."""

import itertools
from dataclasses import astuple

import numpy as np
import pytest
from scenes import FLOOR, G, body, case, cube, on_floor, random_stack

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose, Scene
from robustness_ros.tasks import ACCELERATION_CAP, drive_limits, motion_margins


def least_margin(analysis, box, mount, speed, headings=7):
    """Over the box's corners, at no and at full yaw rate, at full speed in several headings."""
    linear = []
    angular = []
    spin = []
    for x, y, yaw, rate, heading in itertools.product(
        *[(-1, 1)] * 3, (0, box.yaw_rate), 2 * np.pi * np.arange(headings) / headings
    ):
        swerve = np.cross([0, 0, rate], speed * np.array([np.cos(heading), np.sin(heading), 0]))
        linear.append(swerve + np.array([x * box.x, y * box.y, 0]))
        angular.append([0, 0, yaw * box.yaw])
        spin.append([0, 0, rate])
    return motion_margins(analysis, linear, angular, spin, mount).min()


@pytest.mark.parametrize("method", ["equilibrium", "graph"])
@pytest.mark.parametrize("seed", range(4))
def test_every_corner_holds_and_one_nearly_fails(seed, method):
    rng = np.random.default_rng(seed)
    analysis = Analysis(random_stack(rng), method)
    mount = Pose.from_rpy(rng.uniform(-0.4, 0.4, 3), (0, 0, rng.uniform(-3, 3)))
    assert least_margin(analysis, drive_limits(analysis, mount), mount, 0) == pytest.approx(1, abs=1e-4)
    box = drive_limits(analysis, mount, max_yaw_rate=1.5, max_speed=1.0, safety_factor=0.8)
    assert min(astuple(box)) > 0
    assert 1 - 1e-6 <= 0.8 * least_margin(analysis, box, mount, 1.0) <= 1.3


def test_a_tall_box_shares_its_footprint_out():
    """It topples over each side at that side's own limit, and with this much friction yaw costs it little."""
    analysis = Analysis(on_floor(body("box", (0.1, 0.2, 1), (0, 0, 0.5)), friction=5))
    box = drive_limits(analysis)
    assert box.y == pytest.approx(2 * box.x, rel=1e-4)
    assert 0.9 * 0.1 * G <= box.x <= 0.1 * G
    turned = drive_limits(analysis, Pose.from_rpy((0, 0, 0), (0, 0, np.pi / 2)))
    assert (turned.x, turned.y) == pytest.approx((box.y, box.x), rel=1e-4)


def test_the_yaw_rate_is_cut_to_half_of_what_the_load_takes():
    analysis = Analysis(case("cube"))
    mount = Pose((2, 0, 0))
    assert drive_limits(analysis, mount, max_yaw_rate=0.3).yaw_rate == 0.3
    assert drive_limits(analysis, mount, max_yaw_rate=9).yaw_rate == pytest.approx(np.sqrt(G / 8), rel=1e-4)


def test_separate_piles_all_hold():
    analysis = Analysis(on_floor(cube(position=(1, 0, 0.05)), body("tall", (0.05, 0.3, 0.4), (0, 0.5, 0.2))))
    box = drive_limits(analysis, max_yaw_rate=2, max_speed=0.5)
    assert min(astuple(box)) > 0
    assert least_margin(analysis, box, Pose(), 0.5) >= 1 - 1e-6


def test_what_falls_or_rolls_allows_nothing_and_no_load_the_cap():
    assert astuple(drive_limits(Analysis(case("overhang")), max_yaw_rate=1)) == (0, 0, 0, 0)
    ball = drive_limits(Analysis(case("ball")), Pose((0.2, 0, 0)), max_yaw_rate=1, max_speed=1)
    assert astuple(ball) == (0, 0, 0, 0)
    empty = drive_limits(Analysis(Scene([FLOOR])), max_yaw_rate=1)
    assert astuple(empty) == (*[ACCELERATION_CAP] * 3, 1)


@pytest.mark.parametrize(
    "options", [{"max_yaw_rate": -1}, {"max_speed": np.nan}, {"max_speed": "1"}, {"safety_factor": 1.5}]
)
def test_bad_input(options):
    with pytest.raises(QueryError, match=next(iter(options)).replace("_", ".")):
        drive_limits(Analysis(case("cube")), **options)


def test_a_differential_base_keeps_no_room_for_sideways_motion():
    analysis = Analysis(on_floor(body("box", (0.1, 0.1, 0.4), (0, 0, 0.2))))
    box = drive_limits(analysis, max_yaw_rate=1.0, max_speed=0.5, differential=True)
    assert box.y == 0
    assert box.x > 1.25 * drive_limits(analysis, max_yaw_rate=1.0, max_speed=0.5).x
    assert 0.85 * G / 4 <= box.x <= G / 4
    assert least_margin(analysis, box, Pose(), 0.5, headings=2) >= 1 - 1e-6
