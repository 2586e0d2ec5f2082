"""Timings with a bound on jerk, and with a lean, against closed forms and against their own poses."""

import numpy as np
import pytest
from scenes import G, case
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.tasks import Trajectory, check_trajectory, retime

pytest.importorskip("toppra")

CUBE = Analysis(case("cube"))
LINE = [[0, 0, 0], [0.8, 0, 0]]


def largest_jerk(trajectory):
    changes = np.linalg.norm(np.diff(trajectory.accelerations, axis=0), axis=1)
    return (changes / np.diff(trajectory.times)).max()


def poses_alone(trajectory):
    return Trajectory(trajectory.times, trajectory.positions, trajectory.orientations)


@pytest.mark.parametrize("jerk", [1, 40, 2000])
def test_a_bound_on_jerk_gives_the_s_curve(jerk):
    rise = 0.5 * G / jerk
    at_the_limit = rise + np.sqrt(rise**2 + 4 * 0.8 / (0.5 * G))
    least = at_the_limit if at_the_limit > 4 * rise else (32 * 0.8 / jerk) ** (1 / 3)
    found = retime(CUBE, LINE, max_jerk=jerk)
    assert least <= found.duration <= 1.03 * least
    assert largest_jerk(found) <= jerk
    assert found.accelerations[[0, -1]] == pytest.approx(0, abs=1e-9)
    assert np.diff(found.times).max() <= 0.01


def test_the_jerk_of_turning_counts():
    angles = np.linspace(0, 4 * np.pi, 97)
    found = retime(CUBE, 0.2 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), max_jerk=5)
    halfway = np.searchsorted(found.times, found.duration / 2)
    assert np.linalg.norm(found.velocities[halfway]) == pytest.approx((5 * 0.2**2) ** (1 / 3), rel=0.05)
    assert largest_jerk(found) <= 5


def test_leaning_carries_a_bottle_a_fifth_quicker():
    bottle = Analysis(case("bottle"))
    found = retime(bottle, LINE, max_tilt=0.7)
    check = check_trajectory(bottle, found)
    tilts = Rotation.from_quat(found.orientations.copy()).magnitude()
    assert found.duration <= 0.8 * 2 * np.sqrt(0.8 / (G * 0.035 / 0.1275))
    assert check.safe
    assert check_trajectory(bottle, poses_alone(found)).margins.min() >= 0.99
    assert tilts[[0, -1]] == pytest.approx(0, abs=1e-9)
    assert not found.positions[:, 1:].any()
    # At rest it tips once its centre of mass is past its rim.
    tipping = np.arctan(0.035 / 0.1275)
    clear = np.abs(tilts - tipping) > 0.005
    assert ((check.stop_margins < 1) == (tilts > tipping))[clear].all()
    assert not check.safe_to_stop


def test_a_lean_on_a_turning_path_keeps_its_bounds_and_its_ends():
    table = Analysis(case("table"))
    given = Rotation.from_euler("z", [[0.3], [0.6], [1.2]])
    found = retime(table, [[0, 0, 0], [0.5, 0.2, 0], [1, 0, 0.1]], given.as_quat(), max_tilt=0.1, max_jerk=50)
    turns = Rotation.from_quat(found.orientations.copy())
    assert 0.09 <= np.arccos(turns.as_matrix()[:, 2, 2].min()) <= 0.1
    assert (turns[[0, -1]] * given[[0, -1]].inv()).magnitude().max() < 1e-9
    assert largest_jerk(found) <= 50
    assert check_trajectory(table, found).safe_to_stop
    assert check_trajectory(table, poses_alone(found)).margins.min() >= 0.99
