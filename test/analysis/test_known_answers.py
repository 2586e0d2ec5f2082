"""Every method against the closed forms of cases/expected.yaml, with and without tracker noise."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from scenes import CASES, case, noisy

from robustness_ros.analysis import METHODS, Analysis

EXPECTED = {
    Path(entry["scene"]).stem: entry for entry in yaml.safe_load((CASES / "expected.yaml").read_text())
}
TOLERANCE = {"elastic": 0.025, "equilibrium": 0.01, "graph": 0.02}
# Not marginal, and small enough for 0.4 degrees to stay within the tolerance at their ends.
SOUND = [
    "cube",
    "tall_box",
    "stack",
    "table",
    "slant_20",
    "row",
    "cantilever",
    "slot",
    "v_groove",
    "bottle",
    "tripod",
    "gate",
    "corner",
]


def answers(analysis, name):
    """Each check of a case that holds for the analysis's method, with our answer."""
    for check in EXPECTED[name].get("checks", []):
        shared = check.get("equilibrium") if analysis.method == "elastic" else None
        if (wanted := check.get(analysis.method, check.get("both", shared))) is None:
            continue
        if "acceleration" in check:
            yield analysis.max_acceleration([check["acceleration"]])[0], wanted, check["why"]
        else:
            yield (
                analysis.robustness(check["object"], [check["point"]], [check["direction"]])[0],
                wanted,
                check["why"],
            )


def require_within(got, wanted, why, tolerance):
    low, high = wanted if isinstance(wanted, list) else (wanted * (1 - tolerance), wanted * (1 + tolerance))
    assert low <= got <= high, why


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, method) for name in EXPECTED for method in METHODS if "wall" not in name or method != "graph"],
)
def test_known_answers(name, method):
    analysis = Analysis(case(name), method)
    assert analysis.stable == EXPECTED[name]["stable"]
    for answer in answers(analysis, name):
        require_within(*answer, TOLERANCE[method])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", SOUND)
def test_noise_moves_answers_by_under_a_tenth(name, method):
    for seed in range(3):
        analysis = Analysis(noisy(case(name), np.random.default_rng(seed)), method)
        assert analysis.stable
        for got, wanted, why in answers(analysis, name):
            if wanted == np.inf and method == "graph":
                assert got > 300, why  # noise leaves a lever of a hair's breadth about the axis of spin
            else:
                require_within(got, wanted, why, 0.1)


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("wall_21", 0.002),
        ("ladder_70", 0.004),
        ("hanging", 0.002),
        ("edge_touch", 0.002),
        ("overhang", 0.002),
    ],
)
def test_noise_keeps_the_verdict(name, tolerance):
    for seed in range(6):
        assert (
            Analysis(noisy(case(name), np.random.default_rng(seed), tolerance)).stable
            == EXPECTED[name]["stable"]
        )
