"""The governor's steps, for a small puck on a tray. It slides when its own acceleration passes a limit."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from robustness_ros.nodes.driving.strength import Strength
from robustness_ros.nodes.governor.settings import GovernorSettings
from robustness_ros.nodes.governor.steps import Stepper, next_twist

PERIOD = 0.02
AHEAD = 0.2  # metres from the base's axis to the puck
SETTINGS = GovernorSettings()


def strength_of(limit):
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    rows = np.column_stack([np.cos(angles), np.sin(angles)]) / limit
    return Strength(rows, limit / AHEAD, math.sqrt(limit / AHEAD))


def driven(commands, limit=2.0, start=(0, 0, 0), settings=SETTINGS):
    """(N + 1, 3) twists."""
    twists = [np.array(start, float)]
    strength = strength_of(limit)
    for command in commands:
        twists.append(next_twist(twists[-1], np.array(command, float), strength, PERIOD, settings))
    return np.array(twists)


def felt(twists):
    """The puck's accelerations, from differences of its velocity over the floor."""
    headings = np.append(0, np.cumsum(twists[1:, 2] + twists[:-1, 2]) * PERIOD / 2)
    velocities = (twists[:, 0] + 1j * (twists[:, 1] + AHEAD * twists[:, 2])) * np.exp(1j * headings)
    return np.abs(np.diff(velocities)) / PERIOD


@pytest.mark.parametrize("command", [(1, 0, 0), (-1, 0, 0), (0.6, -0.8, 0)])
def test_a_straight_start_uses_all_that_the_load_takes(command):
    twists = driven([command] * 30)
    assert felt(twists)[:24] == approx(2.0, rel=1e-3)
    assert twists[-1].tolist() == list(command)


def test_a_turn_that_is_too_fast_is_slowed_as_a_whole_and_stops_along_its_arc():
    twists = driven([(2.0, 0, 4.0)] * 100 + [(0, 0, 0)] * 100)
    assert twists[:, 2] == approx(2 * twists[:, 0])
    assert felt(twists)[99] > 0.6 * 2.0 and felt(twists).max() <= 2.0 * 1.001
    assert not twists[-1].any()


def test_a_turn_that_the_load_takes_passes_unchanged():
    assert driven([(0.5, 0, 1.0)] * 40)[-1].tolist() == [0.5, 0, 1.0]


def test_a_new_curvature_does_not_wait_for_the_speed():
    twist = driven([(3.0, 0, 0.45)] * 10, start=(0.5, 0, 0))[-1]
    assert twist[0] < 1 and twist[2] / twist[0] == approx(0.15, rel=0.2)


@pytest.mark.parametrize("seed", range(8))
def test_no_run_of_commands_moves_the_load_and_each_is_reached_in_shape(seed):
    rng = np.random.default_rng(seed)
    commands = rng.uniform(-1, 1, (5, 3)) * (1.5, seed % 2, 4)
    lengths = [*rng.integers(1, 60, 4), 250]
    twists = driven(np.repeat(commands, lengths, axis=0))
    assert felt(twists).max() <= 2.0 * 1.001
    share = twists[-1] @ commands[-1] / (commands[-1] @ commands[-1])
    assert 0.25 < share <= 1 + 1e-9 and twists[-1] == approx(share * commands[-1], abs=1e-6)


def test_a_stop_keeps_min_braking_whatever_the_load():
    assert felt(driven([(0, 0, 0)] * 10, limit=0.1, start=(1, 0, 0))) == approx(0.25 * 2.5)
    own = replace(SETTINGS, max_acceleration=1.0, min_braking=0.5)
    assert felt(driven([(0, 0, 0)] * 10, limit=1e-12, start=(1, 0, 0), settings=own)) == approx(0.5)


def test_a_turn_that_the_load_no_longer_takes_is_slowed_along_its_arc():
    twists = driven([(1, 0, 1.5)] * 200, limit=0.5, start=(1, 0, 1.5))
    assert twists[:, 2] == approx(1.5 * twists[:, 0])
    assert 0.25 < felt(twists)[-1] <= 0.5


def test_the_bases_own_limits_hold_too():
    own = replace(SETTINGS, max_acceleration=1.0, max_yaw_acceleration=0.5)
    assert driven([(1, 0, 0)] * 10, settings=own)[-1] == approx([0.2, 0, 0])
    assert driven([(1, 0, 1)] * 10, settings=own)[-1] == approx([0.1, 0, 0.1])


def test_a_load_that_takes_nothing_is_not_moved():
    assert not driven([(1, 0, 0), (0, 0, 1), (1, 0, 1)], limit=1e-12).any()


def stepped(commands, gaps, settings):
    """(N + 1, 3) twists, with the seconds before each step."""
    stepper = Stepper()
    twists = [stepper.twist]
    for command, gap in zip(commands, gaps, strict=True):
        stepper.step(np.array(command, float), strength_of(2.0), gap, settings)
        twists.append(stepper.twist)
    return np.array(twists)


GRADUAL = replace(SETTINGS, onset_time=10 * PERIOD)
BUILDING_UP = np.minimum(0.2 * np.arange(1, 16), 2.0)  # m/s^2: a tenth of the limit more at each step


def test_an_acceleration_builds_up_over_the_onset_time_and_anew_when_it_reverses():
    twists = stepped([(3, 0, 0)] * 15 + [(-3, 0, 0)] * 15, [PERIOD] * 30, GRADUAL)
    accelerations = np.diff(twists[:, 0]) / PERIOD
    assert accelerations == approx([*BUILDING_UP, *-BUILDING_UP], rel=1e-3)


def test_a_late_step_is_not_made_up_for():
    gaps = [PERIOD] * 12 + [5 * PERIOD]
    sudden = np.diff(stepped([(3, 0, 0)] * 13, gaps, SETTINGS)[:, 0])
    gradual = np.diff(stepped([(3, 0, 0)] * 13, gaps, GRADUAL)[:, 0])
    assert sudden[-1] == approx(1.5 * sudden[-2], rel=1e-3)
    assert 0 < gradual[-1] < gradual[-2]


def test_a_jittery_clock_costs_no_braking():
    gaps = np.random.default_rng(0).choice([0.5, 1, 1.5], 40) * PERIOD
    twists = stepped([(3, 0, 0)] * 80 + [(0, 0, 0)] * 40, [*[PERIOD] * 80, *gaps], GRADUAL)
    assert (np.diff(twists[80:, 0]) / gaps)[-20:] == approx(-2.0, rel=1e-3)


def test_a_coarse_clock_still_gets_the_whole_acceleration():
    twists = stepped([(3, 0, 0)] * 10, [2 * PERIOD] * 10, SETTINGS)
    assert np.diff(twists[-5:, 0]) / (2 * PERIOD) == approx(2.0, rel=1e-3)


def test_the_onset_never_delays_the_least_braking():
    slow = replace(SETTINGS, onset_time=2.0)
    twists = stepped([(3, 0, 0)] * 60 + [(0, 0, 0)], [PERIOD] * 61, slow)
    assert (twists[-2, 0] - twists[-1, 0]) / PERIOD == approx(0.25 * 2.5)
