"""The smoother's limits for a bottle 0.1 m ahead of the base's axis. It topples past 2.58 m/s^2 in any direction."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from robustness_ros.msg import AccelerationLimits, DriveLimits
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.driving.strength import Strength
from robustness_ros.nodes.nav2.fitted_box import fitted_box
from robustness_ros.nodes.nav2.smoother_limits import allowed

AHEAD = 0.1


def robot(speed, sideways, yaw_rate):
    tops = [speed, sideways, yaw_rate]
    accelerations = [2.5, 2.5 * bool(sideways), 3.2]
    return {
        "max_accel": accelerations,
        "max_decel": [-value for value in accelerations],
        "max_velocity": tops,
        "min_velocity": [-value for value in tops],
    }


def smoother_limits(own, limit=2.58, speed=5.0, yaw_rate=5.0):
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    limits = AccelerationLimits(
        normals=geometry.vectors(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])),
        offsets=[limit] * len(angles),
        drive=DriveLimits(speed=speed),
        yaw_acceleration=limit / AHEAD,
        yaw_rate=(limit / AHEAD) ** 0.5,
        max_yaw_rate=yaw_rate,
    )
    return allowed(own, own, fitted_box(own, limits, Strength.of(limits)), 0.01)


@pytest.mark.parametrize("limit", [0.5, 1.3, 2.58])
@pytest.mark.parametrize("own", [robot(0.5, 0, 1.0), robot(1.0, 0, 1.8), robot(1.0, 0.6, 2.0)])
def test_the_load_takes_every_corner_and_the_tightest_turn_keeps_its_radius(own, limit):
    found = smoother_limits(own, limit)
    felt = []
    for signs in product((-1, 1), repeat=6):
        x, y, rate, dx, dy, spin = np.array(found["max_velocity"] + found["max_accel"]) * signs
        felt.append(np.hypot(dx - rate * y - AHEAD * rate**2, dy + rate * x + AHEAD * spin))
    assert 0.75 * limit < max(felt) <= limit * 1.001
    shares = [new / old for new, old in zip(found["max_velocity"], own["max_velocity"], strict=True) if old]
    assert shares == approx([shares[0]] * len(shares))


def test_a_differential_base_gets_most_of_what_the_load_takes():
    assert smoother_limits(robot(0.5, 0, 1.0))["max_accel"][0] > 0.75 * 2.58


def test_a_strong_load_leaves_the_robots_own_limits_up_to_the_stated_top_speeds():
    own = robot(1.0, 0, 2.0)
    assert smoother_limits(own, 30.0) == own
    assert smoother_limits(own, 30.0, speed=0.5, yaw_rate=1.0)["max_velocity"] == [0.5, 0, 1.0]


def test_a_load_that_takes_nothing_stops_the_robot():
    assert smoother_limits(robot(1.0, 0, 2.0), 0.0)["max_velocity"] == [0, 0, 0]
