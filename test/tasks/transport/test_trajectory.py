"""Trajectory checks against closed forms, with any subset of the derivatives."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import G, case, random_stack
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis, Mode
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.tasks import Trajectory, check_trajectory

X, Y, Z = np.eye(3)
CUBE = Analysis(case("cube"))
TABLE = Analysis(case("table"))
GIVEN = pytest.mark.parametrize(
    "given",
    [
        (),
        ("velocities", "angular_velocities"),
        ("accelerations", "angular_accelerations"),
        ("velocities", "accelerations"),
        ("velocities", "angular_velocities", "accelerations", "angular_accelerations"),
    ],
)


def turns(axis, angles):
    return Rotation.from_rotvec(np.outer(angles, axis)).as_quat()


def trajectory(given, times, positions, orientations=None, **rates):
    none = np.zeros_like(positions)
    return Trajectory(times, positions, orientations, **{key: rates.get(key, none) for key in given})


@GIVEN
def test_a_rising_acceleration_fails_where_the_table_falls(given):
    t = np.linspace(0, 3, 61)
    rates = {"velocities": np.outer(t**2 / 2, X), "accelerations": np.outer(t, X)}
    check = check_trajectory(TABLE, trajectory(given, t, np.outer(t**3 / 6, X), **rates))
    # A margin is that of its sample, or at the least that of the middle of the next span.
    assert (0.2 * G / check.margins[1:-1] >= t[1:-1] - 1e-3).all()
    assert (0.2 * G / check.margins[1:-1] <= t[1:-1] + 0.025 + 1e-3).all()
    assert not check.safe
    assert t[check.first_failure] == pytest.approx(0.2 * G, abs=0.05)
    assert set(check.collapse.moving) == {"left_leg", "right_leg", "slab"}
    assert check.collapse.limit == check.margins[check.first_failure] < 1


@GIVEN
def test_a_circle_loads_an_offset_tray_by_its_own_radius(given):
    t = np.linspace(0, 4, 81)
    rate = 1.2
    out, ahead = (
        np.column_stack([np.cos(rate * t + k), np.sin(rate * t + k), 0 * t]) for k in (0, np.pi / 2)
    )
    rates = {"velocities": 2 * rate * ahead, "accelerations": -2 * rate**2 * out}
    circle = trajectory(
        given, t, 2 * out, turns(Z, rate * t), angular_velocities=np.outer(t * 0 + rate, Z), **rates
    )
    for offset in (0, -1, 2):
        check = check_trajectory(CUBE, circle, Pose((offset, 0, 0.5)))
        assert check.margins == pytest.approx(0.5 * G / ((2 + offset) * rate**2), rel=5e-3)
        assert check.safe == (offset < 2)


@GIVEN
def test_a_sudden_stop_between_samples_is_found(given):
    """The derivatives at the samples show nothing."""
    t = np.linspace(0, 2, 21)
    check = check_trajectory(
        CUBE, trajectory(given, t, np.outer(np.minimum(t, 1), X), velocities=np.outer(t < 1.05, X))
    )
    assert check.first_failure == 10
    assert check.margins[10] == pytest.approx(0.5 * G / 10, rel=1e-3)


def test_a_move_from_rest_to_rest_between_two_samples_takes_at_least_bang_bang():
    still = np.zeros((2, 3))
    check = check_trajectory(CUBE, Trajectory([0, 1], [0 * X, 2 * X], None, still, still, still, still))
    assert check.margins == pytest.approx(0.5 * G / 8, rel=1e-4)


def test_euler_steps_raise_no_false_alarm():
    accelerations = np.outer(np.repeat([4.8, 0, -4.8], 10), X)
    velocities = 0.1 * (np.cumsum(accelerations, axis=0) - accelerations)
    for positions in (np.cumsum(velocities, axis=0), np.cumsum(velocities, axis=0) - velocities):
        for known in (None, accelerations):
            steps = Trajectory(0.1 * np.arange(30), 0.1 * positions, None, velocities, None, known)
            assert check_trajectory(CUBE, steps).margins.min() == pytest.approx(0.5 * G / 4.8, rel=1e-4)


def test_a_slow_tilt_fails_at_the_friction_angle():
    angles = np.radians(np.arange(41))
    check = check_trajectory(CUBE, Trajectory(1000 * angles, np.zeros((41, 3)), turns(Y, angles)))
    assert (check.first_failure, check.collapse.mode) == (27, Mode.SLIDE)


def test_a_tray_that_leans_into_its_acceleration_keeps_the_load():
    t = np.linspace(0, 1, 5)
    positions = np.outer(4 * t**2, X)
    assert not check_trajectory(TABLE, Trajectory(t, positions)).safe
    assert check_trajectory(TABLE, Trajectory(t, positions, turns(Y, [np.arctan(8 / G)])[0])).safe


def test_a_level_plan_on_a_ramp_keeps_the_gravity_of_the_scene():
    analysis = Analysis(replace(case("cube"), gravity=(3, 0, -9)))
    t = np.linspace(0, 1, 5)
    uphill = Trajectory(t, np.outer(-(t**2) / 2, X))
    assert check_trajectory(analysis, uphill).margins == pytest.approx(0.5 * 9 - 3, rel=1e-4)
    assert not check_trajectory(analysis, uphill, gravity=(4, 0, -9)).safe


@pytest.mark.parametrize("seed", range(3))
def test_margins_do_not_depend_on_the_frame_of_the_plan(seed):
    rng = np.random.default_rng(seed)
    analysis = Analysis(random_stack(rng))
    t = np.cumsum(rng.uniform(0.05, 0.1, 12))
    positions = np.sin(np.outer(t, rng.normal(size=3)))
    attitudes = np.sin(np.outer(t, rng.normal(size=3))) / 5
    frame = Rotation.from_quat(rng.normal(size=4))
    attitudes = Rotation.from_rotvec(attitudes)
    plain = check_trajectory(analysis, Trajectory(t, positions, attitudes.as_quat()))
    signs = rng.choice([-1, 1], (12, 1))
    other = Trajectory(t + 100, frame.apply(positions) + 50, signs * (frame * attitudes).as_quat())
    found = check_trajectory(analysis, other, gravity=frame.apply(-G * Z))
    assert found.margins == pytest.approx(plain.margins, rel=1e-4)


def test_standing_still():
    still = Trajectory([0], [[1, 2, 3]])
    assert check_trajectory(Analysis(case("ball")), still).margins.tolist() == [np.inf]
    check = check_trajectory(Analysis(case("overhang")), still)
    assert (check.first_failure, check.margins[0], check.collapse.mode) == (0, 0, Mode.FALL)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "one or more times"),
        (([0, 1, 1], np.eye(3)), "Times must rise"),
        (([0, np.nan, 2], np.eye(3)), "Time 1"),
        (([0, 1], np.eye(3)), "2 times and 3 positions"),
        (([0, 1, 2], np.eye(3), np.zeros((3, 4))), "Orientation 0"),
        (([0, 1, 2], np.eye(3), np.eye(3)), "quaternion"),
        (([0, 1, 2], np.eye(3), None, np.full((3, 3), np.inf)), "velocities"),
        (([0, 1], np.eye(3)[:2]), "Two poses"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(QueryError, match=message):
        check_trajectory(CUBE, Trajectory(*arguments))


def test_the_arrays_of_the_caller_stay_writable():
    times = np.arange(3.0)
    positions = np.eye(3)
    held = Trajectory(times, positions, None, positions)
    times[0] = -1
    positions[0, 0] = 5
    assert (held.times[0], held.positions[0, 0], held.velocities[0, 0]) == (0, 1, 1)
