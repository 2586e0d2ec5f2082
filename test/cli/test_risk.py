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


def test_risk_can_skip_what_to_measure_and_keeps_its_limits(robustness):
    line = f"risk example:cube --samples 100 {ONLY_FRICTION} --direction 1 0 0"
    whole = robustness(f"{line} --json").json
    assert whole["costs"] and robustness(f"{line} --no-costs --json").json == whole | {"costs": []}
    assert "What to measure" not in robustness(f"{line} --no-costs").out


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


def test_risk_names_what_falls_and_what_rolls_and_how_often(robustness):
    """The tile's slope needs a friction of 0.45, and it has 0.5 exp(N(0, 0.2))."""
    Path("scene.yaml").write_text(
        "objects:\n"
        "- {name: floor, fixed: true, box: [2, 2, 0.1], position: [0, 0, -0.05]}\n"
        "- {name: apple, mass: 0.1, sphere: {radius: 0.04}, position: [0.5, 0, 0.04]}\n"
        "- {name: ramp, fixed: true, box: [0.3, 0.3, 0.02], position: [0, 0, 0.3], rpy: [0, 0.42285, 0]}\n"
        "- {name: tile, mass: 1, box: [0.1, 0.1, 0.02], position: [0.008207, 0, 0.318238], rpy: [0, 0.42285, 0]}\n"
    )
    line = f"risk scene.yaml --samples 100 --direction 1 0 0 {ONLY_FRICTION}"
    falling = norm.cdf(np.log(0.45 / 0.5) / 0.2)
    rolls, falls = robustness(f"{line} --json").json["failures"][:2]
    assert falls == {"name": "tile", "how": "fall", "probability": pytest.approx(falling, abs=0.015)}
    assert rolls == {"name": "apple", "how": "roll", "probability": pytest.approx(1 - falling, abs=0.015)}
    run = robustness(line)
    assert f"'tile' falls in {falls['probability']:.1%} of the worlds" in run.out
    assert "'apple' rolls at the slightest load in" in run.out and "'apple' rolls" in run.err
