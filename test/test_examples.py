"""The programs in examples/ against closed forms. The ROS client runs in nodes/scenarios/test_documents.py."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scenes import G
from scipy.special import beta

EXAMPLES = Path(__file__).parent.parent / "examples"
NUMBER = r"\d+(?:\.\d+)?"
BOTTLE_LIMIT = G * 0.04 / 0.15  # m/s^2: its half width over the height of its centre


@pytest.fixture
def run(capsys):
    """Runs an example, holds its output to what its docstring shows, and returns its variables."""

    def run_example(name):
        names = runpy.run_path(str(EXAMPLES / f"{name}.py"))
        printed = capsys.readouterr().out
        shown = names["__doc__"].partition(f"$ python examples/{name}.py\n")[2]
        assert re.sub(NUMBER, "", printed) == re.sub(NUMBER, "", shown)
        assert numbers(printed) == approx(numbers(shown), rel=0.05)
        return names

    return run_example


def numbers(text):
    return [float(word) for word in re.findall(NUMBER, text)]


def test_a_push_rocks_the_legs(run):
    names = run("push")
    # The legs rock when F h = (m_slab + m_leg) g w, and a hand adds to that weight.
    assert names["collapse"].limit == approx(1.5 * G * 0.04 / 0.2, rel=1e-3)
    assert names["held"] == approx((1.5 * G + 20) * 0.04 / 0.2, rel=1e-3)


def test_a_base_speeds_up_cruises_and_brakes(run):
    pytest.importorskip("toppra")
    names = run("base_trip")
    assert names["limit"] == approx(BOTTLE_LIMIT, rel=0.02)
    assert names["check"].margins.min() == approx(BOTTLE_LIMIT / 4, rel=0.01)
    assert names["trip"].duration == approx(2 / 1.5 + 1.5 / (0.8 * BOTTLE_LIMIT) + 0.1, rel=0.02)


def test_a_waiter_swings_the_tray_on_a_circle(run):
    pytest.importorskip("pinocchio")
    pytest.importorskip("toppra")
    names = run("waiter")
    reach = 0.425 * np.cos(np.radians(70)) + 0.39225 * np.cos(np.radians(10)) + 0.09465
    radius = np.hypot(reach, 0.10915)
    # A cubic through an angle in one second starts with an acceleration of six times that angle.
    assert not names["check"].safe
    assert names["check"].margins.min() == approx(BOTTLE_LIMIT / (6 * np.pi / 2 * radius), rel=0.02)
    # With alpha^2 + omega^4 = c^2, omega^2 is c sin(2 theta). The limit on jerk adds a little time.
    fastest = beta(1 / 4, 1 / 2) / 2 / np.sqrt(0.8 * BOTTLE_LIMIT / radius)
    assert fastest <= names["level"].duration <= 1.1 * fastest
    assert names["leaned"].duration < names["level"].duration


def test_a_strap_adds_to_the_friction(run):
    names = run("strapped_pallet")
    pressing = 2 * 0.4 / np.hypot(0.4, 0.1)  # newtons on the crate for each newton of tension
    assert names["analysis"].top_loads["crate"] == approx(100 * pressing, rel=1e-3)
    assert names["limit"] == approx(0.5 * (G + 100 * pressing / 40), rel=0.01)
    assert names["needed"] == approx(40 * G * (0.8 / 0.5 - 1) / pressing, rel=0.02)


def test_only_one_order_crushes_nothing(run):
    plan = run("load_plan")["plan"]
    assert list(plan.order) == ["water", "cereal", "eggs"]
    assert plan.acceleration == approx(0.5 * G, rel=0.02)
