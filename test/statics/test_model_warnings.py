from dataclasses import replace

import pytest
from scenes import G, body, on_floor

from robustness_ros.analysis import Analysis


def plank_on(*frictions):
    supports = [
        body(f"support{k}", (0.04, 0.1, 0.04), (0.1 * (k - 1), 0, 0.02), fixed=True, friction=friction)
        for k, friction in enumerate(frictions)
    ]
    return on_floor(*supports, body("plank", (0.3, 0.1, 0.02), (0, 0, 0.05), friction=1.0))


def test_unequal_supports_are_flagged_because_the_best_one_is_given_the_load():
    analysis = Analysis(plank_on(0.3, 0.9, 0.3), "equilibrium")
    assert analysis.max_acceleration([0, 1, 0]) == pytest.approx(0.9 * G, rel=0.01)
    (warning,) = analysis.warnings
    assert "unequal friction under 'plank'" in warning


def test_equal_supports_are_not_flagged():
    assert Analysis(plank_on(0.3, 0.3, 0.3), "equilibrium").warnings == ()


@pytest.mark.parametrize(("sideways", "stands"), [(4.5, True), (5.3, False), (5.6, False), (6.0, False)])
def test_the_verdict_shares_the_load_equally(sideways, stands):
    """The mean coefficient is 0.5."""
    assert Analysis(replace(plank_on(0.3, 0.9, 0.3), gravity=(sideways, 0, -G))).stable == stands
