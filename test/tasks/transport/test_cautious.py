"""Limits from nine solves, against a closed form and against solves of the motions that they allow."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scenes import G, body, case, on_floor

from benchmarks.random_piles import pile
from benchmarks.workloads import pallet
from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose
from robustness_ros.tasks import motion_margins
from robustness_ros.tasks.transport.cautious import Base, cautious_envelope

SPEED = 0.8
TURNED = Pose.from_rpy((0.2, 0, 0.5), (0, 0, math.pi / 2))


def test_a_tower_gets_four_fifths_of_its_tipping_limits_along_the_bases_axes():
    tower = Analysis(on_floor(body("tower", (0.1, 0.16, 0.4), (0, 0, 0.2))))
    envelope = cautious_envelope(tower, Base(TURNED, 0.0, 0.0, differential=True), 0.5)
    tipping = G * np.array([0.05, 0.08]) / 0.2
    assert envelope.linear.along([(1, 0, 0), (0, -1, 0)]) == approx(0.4 * tipping, rel=0.01)
    assert (envelope.box.x, envelope.box.y) == approx((0.4 * tipping[1] / 2, 0), rel=0.01)


def test_a_ball_allows_nothing():
    envelope = cautious_envelope(Analysis(case("ball")), Base(TURNED, 1.0, SPEED, differential=False), 1.0)
    assert not envelope.linear.b.any() and not any(envelope.yaw) and not any(vars(envelope.box).values())


@pytest.mark.parametrize("seed", range(7))
def test_every_motion_within_the_limits_is_safe(seed):
    rng = np.random.default_rng(seed)
    analysis = Analysis(pile(seed)[1] if seed else pallet(1, 1, 3))
    mount = Pose.from_rpy(rng.normal(0, 0.2, 3), (0.03, -0.02, rng.uniform(0, 6)))
    differential = bool(seed % 2)
    envelope = cautious_envelope(analysis, Base(mount, 1.0, SPEED, differential), 1.0)
    box = envelope.box
    motions = []
    for x, y, spin, turn in itertools.product((-1, 1), repeat=4):
        swerve = math.pi / 2 if differential else rng.uniform(0, math.pi)
        centripetal = turn * box.yaw_rate * SPEED * np.array([math.cos(swerve), math.sin(swerve), 0])
        linear = centripetal + np.array([x * box.x, y * box.y, 0])
        motions.append((linear, (0, 0, spin * box.yaw), (0, 0, turn * box.yaw_rate)))
    for heading in rng.normal(size=(20, 3)) * (1, 1, 0.3):
        reach = envelope.linear.along([heading @ mount.rotation])[0] / np.linalg.norm(heading)
        motions.append((reach * heading, (0, 0, 0), (0, 0, 0)))
    assert 1 <= motion_margins(analysis, *zip(*motions, strict=True), mount).min() <= 2
