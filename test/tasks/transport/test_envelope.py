"""Limits that were found for a level carrier, and then leaned, against closed forms and solves of the leaning scene."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scenes import FLOOR, G, body, on_floor, random_stack

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose, Scene
from robustness_ros.tasks import acceleration_limits, drive_limits, motion_margins
from robustness_ros.tasks.transport.drive import yaw_limits
from robustness_ros.tasks.transport.envelope import Envelope, reach_of

MOUNT = Pose((0.2, 0, 0.5))
SPEED = 0.8
TOWER = on_floor(body("tower", (0.1, 0.1, 0.4), (0, 0, 0.2)))


def envelope_of(scene, factor=1.0):
    analysis = Analysis(scene)
    return Envelope(
        acceleration_limits(analysis, factor),
        yaw_limits(analysis, MOUNT, factor),
        drive_limits(analysis, MOUNT, 1.0, SPEED, factor, differential=True),
        scene.gravity,
        MOUNT,
        SPEED,
        reach_of(analysis, MOUNT),
        factor,
    )


def nose_down(angle):
    return G * math.sin(angle), 0.0, -G * math.cos(angle)


@pytest.mark.parametrize("angle", [0.009, 0.05, -0.15])
def test_a_tower_on_a_ramp(angle):
    limits = envelope_of(TOWER, 0.8).leaning(nose_down(angle), MOUNT).linear
    tipping = G * math.cos(angle) * 0.05 / 0.2
    exact = 0.8 * (tipping + G * math.sin(angle) * np.array([1, -1]))
    found = limits.along([(1, 0, 0), (-1, 0, 0)])
    assert (found <= exact).all() and found == approx(exact, abs=0.03)


def test_a_slope_that_the_load_does_not_take_has_no_limits_and_an_empty_carrier_takes_any():
    assert envelope_of(TOWER).leaning(nose_down(math.atan(0.26)), MOUNT) is None
    assert envelope_of(Scene([FLOOR])).leaning(nose_down(0.5), MOUNT).linear.along([(1, 0, 0)]) == approx(30)


def test_what_turning_takes_alone():
    """The tower stands 2 m from the axis, where turning is all but a linear acceleration."""
    found = yaw_limits(Analysis(TOWER), Pose((2, 0, 0)), 0.5)
    assert found == approx((0.5 * G / 4 / 2, math.sqrt(0.5 * G / 4 / 2)), rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_every_limit_holds_on_a_carrier_that_pitches_and_rolls(seed):
    rng = np.random.default_rng(seed)
    scene = random_stack(rng)
    mount = Pose.from_rpy(rng.normal(0, 0.005, 3), rng.normal(0, 0.01, 3)) @ MOUNT
    gravity = tuple(Pose.from_rpy((0, 0, 0), rng.normal(0, 0.02, 3)).apply(scene.gravity))
    level = envelope_of(scene)
    leaned = level.leaning(gravity, mount)
    box = leaned.box
    yaw = leaned.yaw
    motions = [
        ((x * box.x, turn * box.yaw_rate * SPEED, 0), (0, 0, spin * box.yaw), (0, 0, turn * box.yaw_rate))
        for x, spin, turn in itertools.product((-1, 1), (-1, 1), (-1, 0, 1))
    ]
    for shares in rng.dirichlet([0.5] * 3, 20):
        heading = np.array([*rng.normal(size=2), 0])
        reach = leaned.linear.along([heading @ mount.rotation])[0] / np.linalg.norm(heading)
        spin = rng.choice([-1, 1]) * shares[1] * yaw.acceleration
        motions.append((shares[0] * reach * heading, (0, 0, spin), (0, 0, math.sqrt(shares[2]) * yaw.rate)))
    margins = motion_margins(Analysis(replace(scene, gravity=gravity)), *zip(*motions, strict=True), mount)
    assert margins.min() >= 0.99
    assert margins.min() <= 1.3  # a lean is bounded, and not solved, which costs a tall stack up to a quarter
    assert box.x > 0.5 * level.box.x
