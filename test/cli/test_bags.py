"""`robustness trajectory` on bags. The tower tips at a known acceleration."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from recorded import EPOCH, RADIUS, RAIL, TIPS_AT, TOWER, BagWriter

from benchmarks.smoothing import Drive

pytest.importorskip("rosbags")

TIMES = np.arange(0, 2, 0.04)
OTHER_TIMES = np.arange(0.013, 2, 0.07)


@pytest.fixture
def check(robustness, tmp_path):
    Path("tower.yaml").write_text(TOWER)
    Path("rail.urdf").write_text(RAIL)

    def run(bag, options="", **writing):
        path = bag.write(tmp_path / f"bag{len(list(tmp_path.iterdir()))}", **writing)
        return robustness(f"trajectory tower.yaml {path} --json {options}")

    return run


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize("braking, code", [(0.6, 0), (5.0, 1)])
def test_noisy_odometry(check, storage, braking, code):
    poses = Drive(0.8, 0.6, braking, cruise=0.5, heading=0).recorded(np.random.default_rng(0), 30, 0.001)
    outcome = check(BagWriter().odometry(poses.times, *poses.positions.T[:2]), storage=storage)
    assert outcome.code == code and outcome.json["start"] == EPOCH
    assert "'tray' is taken to be 'base_link'" in outcome.err


def test_a_static_transform_puts_the_tray_off_the_axis(check):
    static = BagWriter().static("base_link", "deck", yaw=np.pi / 2).static("deck", "tray", x=0.4)
    outcome = check(static.odometry(TIMES, yaw=1.5 * TIMES))
    assert (
        outcome.json["least_margin"] == approx(TIPS_AT / (0.4 * 1.5**2), rel=0.01)
        and outcome.json["warnings"] == []
    )


def test_a_chain_of_transforms_at_two_rates_has_the_coriolis_load_and_no_jumps_of_the_map(check):
    """A slide crosses the axis of a base that turns, as fast as makes the centripetal load small."""
    bag = BagWriter().tf("map", "odom", OTHER_TIMES, x=0.1 * (OTHER_TIMES > 0.5))
    bag.tf("odom", "base_link", TIMES, yaw=0.1 * TIMES).tf(
        "base_link", "tray", OTHER_TIMES, x=2 * (OTHER_TIMES - 1)
    )
    outcome = check(bag)
    assert outcome.json["least_margin"] == approx(TIPS_AT / (2 * 0.1 * 2), rel=0.02)
    assert outcome.json["source"] == "tray in odom, from /tf"
    assert check(bag, "--fixed-frame map").code == 1


def test_joint_states_from_two_drivers_ride_on_the_odometry(check):
    pytest.importorskip("pinocchio")
    bag = BagWriter().joints(TIMES, rail=0.3 * TIMES**2, finger=0.0).joints(OTHER_TIMES, turn=0.0)
    assert check(bag, "--urdf rail.urdf").json["least_margin"] == approx(TIPS_AT / 0.6, rel=0.01)
    bag.odometry(OTHER_TIMES, x=0.2 * OTHER_TIMES**2)
    assert check(bag, "--urdf rail.urdf").json["least_margin"] == approx(TIPS_AT / 1.0, rel=0.01)
    assert "the base moves too" in check(bag, "--urdf rail.urdf --retime fast.csv").err


def test_joint_states_are_retimed_with_the_tray_on_a_static_transform(check, robustness):
    pytest.importorskip("pinocchio")
    Path("rail.urdf").write_text(RAIL.replace('"tray"', '"flange"'))
    bag = BagWriter().joints(TIMES, rail=0.0, turn=TIMES).static("flange", "tray", x=0.25)
    outcome = check(bag, "--urdf rail.urdf --retime fast.csv")
    assert outcome.json["least_margin"] == approx(TIPS_AT / (RADIUS + 0.25), rel=0.01)
    again = robustness(
        "trajectory tower.yaml fast.csv --urdf rail.urdf --link flange --mount 0.25 0 0 --json"
    )
    assert 1 <= again.json["least_margin"] < 1.05


def test_an_arm_on_a_slope_is_checked_and_retimed_for_that_slope(check):
    """The rail runs along y of the world, where gravity pulls sideways at 1 m/s^2."""
    pytest.importorskip("pinocchio")
    bag = (
        BagWriter()
        .joints(TIMES, rail=TIMES / TIMES[-1], turn=0.0)
        .static("world", "base_link", yaw=np.pi / 2)
    )
    data = check(bag, "--urdf rail.urdf --gravity 0 1 -9.81 --retime fast.csv").json
    assert data["least_margin"] == approx(TIPS_AT, rel=0.01)
    assert data["retimed_duration"] == approx(np.sqrt(2 / (TIPS_AT + 1) + 2 / (TIPS_AT - 1)), rel=0.03)


@pytest.mark.parametrize(
    "fill, options, cause",
    [
        (lambda bag: bag.joints(TIMES, rail=TIMES), "", "give --urdf"),
        (lambda bag: bag.odometry(TIMES, TIMES), "--frame hand", "its frames are base_link, odom"),
        (lambda bag: bag.odometry(TIMES, TIMES), "--topic /wheels", "the topics that do are: /odom"),
        (lambda bag: bag.odometry(TIMES, TIMES).odometry(TIMES, TIMES, topic="/ekf"), "", "with --topic"),
        (lambda bag: bag.odometry(TIMES, TIMES).static("deck", "tray"), "", "no transforms join"),
        (lambda bag: bag.odometry(TIMES, TIMES).odometry(TIMES, TIMES), "", "times must rise"),
        (lambda bag: bag.odometry(0 * TIMES, TIMES), "", "the same stamp"),
        (
            lambda bag: bag.odometry(TIMES, np.where(TIMES == 1, np.nan, TIMES)),
            "",
            "not a finite number at 1.000 s",
        ),
        (lambda bag: bag.odometry(TIMES[:2], TIMES[:2]), "", "three or more"),
        (lambda bag: bag.static("base_link", "tray"), "", "does not move"),
        (lambda bag: bag.tf("a", "tray", TIMES, TIMES).tf("b", "tray", TIMES), "", "more than one source"),
        (
            lambda bag: bag.tf("odom", "a", TIMES, TIMES).tf("a", "tray", TIMES + 9, TIMES),
            "",
            "no time in common",
        ),
    ],
)
def test_a_bag_that_does_not_tell_gets_one_error(check, fill, options, cause):
    outcome = check(fill(BagWriter()), options, in_order=False)
    assert (outcome.code, outcome.out) == (2, "") and cause in outcome.err


@pytest.mark.parametrize("storage, suffix", [("SQLITE3", "db3"), ("MCAP", "mcap")])
def test_a_bag_that_is_cut_short_is_bad_input(check, robustness, storage, suffix):
    BagWriter().odometry(TIMES, TIMES).write("drive", storage)
    (file,) = Path("drive").glob(f"*.{suffix}")
    assert robustness(f"trajectory tower.yaml {file}").code == 0
    file.write_bytes(file.read_bytes()[:3000])
    outcome = robustness("trajectory tower.yaml drive")
    assert outcome.code == 2 and "cannot be read as a bag" in outcome.err
