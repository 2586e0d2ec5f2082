"""`robustness trajectory` on tables. The tower tips at a known acceleration."""

import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from recorded import RADIUS, RAIL, TIPS_AT, TOWER, table

from benchmarks.smoothing import Drive

TIMES = np.arange(41) / 20
GENTLE = Drive(speed=0.8, speeding_up=0.6, braking=0.6, cruise=0.5, heading=0)
HARD = Drive(speed=0.8, speeding_up=0.6, braking=5.0, cruise=0.5, heading=0)


@pytest.fixture
def check(robustness):
    Path("tower.yaml").write_text(TOWER)
    Path("rail.urdf").write_text(RAIL)

    def run(text, options=""):
        Path("motion.csv").write_text(text)
        return robustness(f"trajectory tower.yaml motion.csv {options}")

    return run


def noisy(drive):
    rng = np.random.default_rng(0)
    poses = drive.recorded(rng, 50, 0.001)
    x, y, z = poses.positions.T
    return table(time=poses.times, x=x, y=y, z=z, yaw=rng.normal(0, 0.002, len(x)))


def test_the_least_margin_its_time_and_what_gives_way(check):
    """The acceleration is 3 sin(pi t / 2)."""
    text = table(time=100 + TIMES, x=-3 * (2 / np.pi) ** 2 * np.sin(np.pi * TIMES / 2))
    outcome = check(text, "-o margins.png")
    assert outcome.code == 1 and outcome.err == "" and Path("margins.png").stat().st_size
    assert (
        "at 1.000 s, which is 101.000 s in the file" in outcome.out
        and "gives way: 'tower' topples" in outcome.out
    )
    data = check(text, "--json").json
    assert (data["least_margin"], data["time"]) == approx((TIPS_AT / 3, 1.0), rel=0.01)
    assert data["first_failure"] == approx(2 / np.pi * np.arcsin(TIPS_AT / 3), abs=0.05)
    assert (data["safe"], data["moving"], data["smoothing"]) == (False, ["tower"], [])


def test_the_mount_and_the_safety_factor_count(check):
    outcome = check(table(time=TIMES, yaw=TIMES), "--mount 0.5 0 0 --safety-factor 0.5 --json")
    assert outcome.code == 0 and outcome.json["least_margin"] == approx(0.5 * TIPS_AT / 0.5, rel=0.01)


def test_with_a_millimetre_of_noise_a_gentle_drive_passes_and_a_hard_stop_does_not(check):
    gentle = check(noisy(GENTLE), "--json")
    assert gentle.code == 0 and 0.6 < gentle.json["least_margin"] / (TIPS_AT / 0.6) < 1.05
    assert gentle.json["smoothing"][0]["position_noise"] == approx(0.001, rel=0.4)
    hard = check(noisy(HARD), "--json")
    assert hard.code == 1 and hard.json["time"] == approx(HARD.brakes_at + 0.08, abs=0.1)
    assert check(noisy(GENTLE), "--noise 0 0").code == 1


def test_a_plan_whose_acceleration_jumps_at_every_row_is_not_smoothed(check):
    accelerations = np.random.default_rng(0).choice([-2.5, 2.5], len(TIMES))
    velocities = np.append(0, np.cumsum(accelerations[:-1] + accelerations[1:]) / 40)
    steps = velocities[:-1] / 20 + (2 * accelerations[:-1] + accelerations[1:]) / 6 / 20**2
    plan = table(time=TIMES, x=np.append(0, np.cumsum(steps)), vx=velocities, ax=accelerations)
    assert check(plan, "--json").json["least_margin"] == approx(TIPS_AT / 2.5, rel=0.01)
    assert "not from their columns" in check(plan, "--noise 0.001 0").err


def test_a_close_call_and_a_gap_are_named(check):
    lines = noisy(Drive(0.8, 1.3, 1.3, cruise=2, heading=0)).splitlines()
    outcome = check("\n".join(lines[:101] + lines[150:]))
    assert "close call" in outcome.err and "no samples from 1.98 s to 2.98 s" in outcome.err
    assert "may not show" in outcome.out


@pytest.mark.parametrize("is_noisy", [False, True])
def test_a_retimed_drive_is_as_fast_as_the_load_allows_and_passes(check, is_noisy):
    pytest.importorskip("toppra")
    length = HARD.positions(np.array([HARD.duration]))[0, 0]
    text = noisy(HARD) if is_noisy else table(time=TIMES, x=length * np.minimum(TIMES, 1))
    outcome = check(text, "--retime fast.csv --json")
    assert outcome.code == 0 and not outcome.json["safe"]
    assert outcome.json["retimed_duration"] == approx(
        2 * np.sqrt(length / TIPS_AT), rel=0.15 if is_noisy else 0.01
    )
    fast = Path("fast.csv").read_text()
    assert float(fast.splitlines()[-1].split(",")[1]) == approx(length, abs=0.005)
    again = check(fast, "--json")
    assert again.code == 0 and again.json["least_margin"] < 1.05 and again.json["warnings"] == []


def test_a_retimed_drive_keeps_its_reversal(check):
    pytest.importorskip("toppra")
    times = np.arange(0, 4, 0.02)
    there_and_back = (
        0.5 - 0.5 * np.cos(np.pi * times / 2) + np.random.default_rng(0).normal(0, 0.001, len(times))
    )
    assert check(table(time=times, x=there_and_back), "--retime fast.csv").code == 0
    assert np.loadtxt("fast.csv", delimiter=",", skiprows=1)[:, 1].max() == approx(1, abs=0.01)


def test_joints_are_checked_with_noise_and_along_their_splines(check):
    pytest.importorskip("pinocchio")
    times = np.arange(0, 3, 0.02)
    wrapped = (1.5 * times + np.random.default_rng(0).normal(0, 3e-4, len(times)) + np.pi) % (
        2 * np.pi
    ) - np.pi
    turning = check(table(time=times, turn=wrapped, rail=0.0), "--urdf rail.urdf --json").json
    assert turning["least_margin"] == approx(TIPS_AT / (1.5**2 * RADIUS), rel=0.1)
    # From rest to rest, a cubic starts at 6 d / T^2.
    cubic = table(time=[0, 0.8], rail=[0, 0.5], turn=0, **{"rail.velocity": 0, "turn.velocity": 0})
    assert check(cubic, "--urdf rail.urdf --json").json["least_margin"] == approx(
        TIPS_AT * 0.64 / 3, rel=0.01
    )


def test_retimed_joints_obey_their_limits_and_pass(check):
    pytest.importorskip("pinocchio")
    text = table(time=TIMES, rail=np.minimum(TIMES, 1), turn=0.0)
    outcome = check(text, "--urdf rail.urdf --retime fast.csv --max-acceleration 9 --json")
    assert outcome.json["retimed_duration"] == approx(2 / np.sqrt(TIPS_AT), rel=0.03)
    again = check(Path("fast.csv").read_text(), "--urdf rail.urdf --json")
    assert again.code == 0 and again.json["least_margin"] < 1.05
    Path("limits.yaml").write_text(
        "joint_limits: {rail: {has_acceleration_limits: true, max_acceleration: 1}}"
    )
    slow = check(text, "--urdf rail.urdf --retime fast.csv --joint-limits limits.yaml --json")
    assert "no acceleration limit is known for turn" in slow.err and outcome.err == ""
    assert slow.json["retimed_duration"] == approx(2, rel=0.03)


@pytest.mark.parametrize(
    "columns, options, cause",
    [
        ({"rail": TIMES, "tunr": 0}, "", "joints are: rail, turn, finger"),
        ({"rail": TIMES, "turn": 0}, "--link hand", "links are: base_link, cart"),
        ({"rail": TIMES, "turn": 0}, "--link base_link", "no joint moves"),
        ({"rail": 10 * TIMES, "turn": 0}, "", "past its limits"),
        ({"rail": TIMES, "turn": 0, "rail.velocity": 1}, "", "no column turn.velocity"),
        ({"rail": TIMES, "turn": 0}, "--retime motion.csv", "would overwrite"),
        ({"rail": TIMES, "turn": 0}, "--max-tilt 0.3", "is for --retime"),
        ({"rail": TIMES, "turn": 0}, "--retime fast.csv --gravity 5 0 -9", "No timing keeps"),
    ],
)
def test_bad_joints_get_one_error(check, columns, options, cause):
    pytest.importorskip("pinocchio")
    outcome = check(table(time=TIMES, **columns), f"--urdf rail.urdf {options}")
    assert (outcome.code, outcome.out) == (2, "") and cause in outcome.err.splitlines()[-1]
    assert not Path("fast.csv").exists()


def test_a_missing_extra_says_what_to_install(check, robustness, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags.highlevel", None)
    outcome = robustness("trajectory tower.yaml drive.mcap")
    assert outcome.code == 2 and "pip install rosbags" in outcome.err
