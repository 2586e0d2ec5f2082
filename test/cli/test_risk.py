from pathlib import Path

import numpy as np
import pytest
from scenes import G
from scipy.stats import norm

ONLY_FRICTION = "--mass-spread 0 --center-of-mass-spread 0 --position-spread 0 --angle-spread 0"


def test_risk_prints_the_limits_and_what_to_measure_and_draws_its_bands(robustness):
    run = robustness(f"risk example:cube --samples 100 {ONLY_FRICTION} -o bands.png")
    assert "It stands in 100.0% of 100 worlds." in run.out and "at 95% confidence" in run.out
    assert "the friction of cube on floor: 1.4 m/s^2" in run.out
    assert Path("bands.png").read_bytes().startswith(b"\x89PNG")


def test_risk_as_json(robustness):
    line = f"risk example:cube {ONLY_FRICTION} --friction-spread 0.1 --direction 1 0 0 --force cube 4.905 0 0 --json"
    found = robustness(line).json
    assert 0.95 <= norm.sf(np.log(found["magnitudes"][0] / (0.5 * G)) / 0.1) <= 0.99
    assert found["moving_probability"] == pytest.approx(0.5, abs=0.08)
    assert [cost["kind"] for cost in found["costs"]] == ["friction"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--confidence 0.999", "2995 samples"),
        ("--confidence 95", "such as 0.95"),
        ("--angle-spread 1", "radians"),
    ],
)
def test_risk_refuses_what_it_cannot_answer(robustness, options, cause):
    run = robustness(f"risk example:cube {options}")
    assert (run.code, run.out) == (2, "") and cause in run.err
