"""Smoothing, on drives whose accelerations are known."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import savgol_filter

from benchmarks.smoothing import LIMIT, Drive, margin_found
from robustness_ros.tasks import Trajectory
from robustness_ros.tasks.recordings.noise import noise_of
from robustness_ros.tasks.recordings.smoothing import smooth


@pytest.mark.parametrize("rate", [20, 50, 200])
@pytest.mark.parametrize("noise, jitter", [(0.0, 0.0), (0.001, 0.0), (0.0, 0.001)])
def test_gentle_drives_pass_and_hard_stops_fail(rate, noise, jitter):
    rng = np.random.default_rng([rate, 7])
    for _ in range(3):
        gentle = Drive.drawn(rng, is_hard=False)
        assert 1 < margin_found(gentle.recorded(rng, rate, noise, jitter)) < 1.05 * gentle.margin
        assert margin_found(Drive.drawn(rng, is_hard=True).recorded(rng, rate, noise, jitter)) < 1


def test_a_jolt_that_the_usual_window_would_flatten_keeps_its_height():
    """As at a door sill, 0.4 m/s is lost and won back within 0.1 s. The usual window is a quarter of a second."""
    times = np.arange(0, 4, 0.01)
    along = 0.5 * times - 0.008 * np.tanh((times - 2) / 0.02)
    noisy = np.outer(along, (1, 0, 0)) + np.random.default_rng(0).normal(0, 0.001, (len(times), 3))
    assert np.abs(savgol_filter(along, 27, 2, deriv=2, delta=0.01)).max() < LIMIT
    assert margin_found(Trajectory(times, noisy)) < 1


@pytest.mark.parametrize("hertz, rate", [(2, 10), (5, 50), (8, 100)])
def test_a_vibration_is_not_taken_for_noise(hertz, rate):
    times = np.arange(0, 6, 1 / rate)
    along = 2 * LIMIT / (2 * np.pi * hertz) ** 2 * np.sin(2 * np.pi * hertz * times)
    assert margin_found(Trajectory(times, np.outer(along, (1, 0, 0)))) < 0.7


def test_a_stop_in_a_table_that_was_typed_is_not_taken_for_rounding():
    along = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.8, 0.8, 0.8, 0.8, 0.8, 0.8]
    assert margin_found(Trajectory(np.arange(15) / 10, np.outer(along, (1, 0, 0)))) == approx(LIMIT / 10)


def test_poses_rounded_to_millimetres_pass_though_the_cruise_shows_no_noise():
    drive = Drive(speed=0.5, speeding_up=0.7, braking=0.7, cruise=20, heading=0)
    times = np.arange(0, drive.duration, 0.01)
    assert margin_found(Trajectory(times, drive.positions(times).round(3))) > 0.7 * drive.margin


def test_noise_is_measured_at_uneven_times_and_while_moving():
    rng = np.random.default_rng(1)
    times = np.cumsum(rng.uniform(0.002, 0.04, 2000))
    signal = np.sin(times) + rng.normal(0, 0.002, len(times))
    signal[:1400] = signal[1400]
    assert noise_of(times, signal[:, None]) == approx([0.002], rel=0.25)


def test_a_parabola_comes_back_exactly_at_uneven_times():
    times = np.cumsum(np.random.default_rng(2).uniform(0.001, 0.03, 200))
    fit = smooth(times, (1 + 2 * times - 1.5 * times**2)[:, None], np.array([0.001]), np.array([0.1]))
    assert fit.windows.min() > 0.1
    assert fit.velocities[:, 0] == approx(2 - 3 * times) and fit.accelerations == approx(-3)
