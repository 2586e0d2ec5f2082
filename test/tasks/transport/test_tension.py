"""The least tension, against the top-over lashing formula."""

import math
from dataclasses import replace

import pytest
from scenes import G, body, case

from robustness_ros.analysis import METHODS, Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Strap
from robustness_ros.tasks.transport.tension import ROAD_ACCELERATIONS, least_tension

ROAD = list(ROAD_ACCELERATIONS.values())
CRATE = case("strapped_crate")
NEEDED = 20 * G * (0.8 - 0.4) / (2 * 0.4 * math.sqrt(0.5))  # m g (c - mu) / (2 mu sin(angle))


def with_tension(tension):
    return replace(CRATE, straps=[replace(CRATE.straps[0], tension=tension)])


@pytest.mark.parametrize(
    ("method", "tension"), [*((method, 200) for method in METHODS), ("elastic", 0.01), ("elastic", 1e7)]
)
def test_a_crate(method, tension):
    found = least_tension(Analysis(with_tension(tension), method), ROAD)
    assert NEEDED <= found.factor * tension <= 1.01 * NEEDED


def test_a_cabinet_that_tips():
    found = least_tension(Analysis(case("strapped_cabinet")), [(6, 0, 0)])
    assert found.factor == pytest.approx((6 * 10 * 0.6 / 0.15 - 10 * G) / 194.03, rel=0.01)


def test_a_load_that_needs_no_strap():
    assert least_tension(Analysis(CRATE), [(3, 0, 0), (0, 0, 0)]).factor == 0


def test_what_no_strap_holds_is_named():
    found = least_tension(Analysis(CRATE.with_objects(body("stray", (0.2, 0.2, 0.1), (1, 0, 0.05)))), ROAD)
    assert (found.factor, found.unheld, found.crushed) == (math.inf, ("stray",), None)
    assert least_tension(Analysis(replace(CRATE, straps=[])), ROAD).unheld == ("crate",)


def test_what_is_crushed_first_is_named():
    base = body("base", (0.6, 0.4, 0.15), (0, 0, 0.075), mass=10, max_top_load=180)
    top = body("top", (0.6, 0.4, 0.15), (0, 0, 0.225), mass=10, max_top_load=90)
    # At the tension that is needed the top is further past its limit, but the base gets to its own first.
    found = least_tension(Analysis(CRATE.without("crate").with_objects(base, top)), ROAD)
    assert (found.factor, found.unheld, found.crushed) == (math.inf, (), "base")


def test_a_lopsided_strap_holds_only_within_a_narrow_range():
    """Its legs are at 90 and 45 degrees, so it presses with 1.707 T, and drags sideways with 0.707 T."""
    analysis = Analysis(replace(CRATE, friction=0.38, straps=[Strap((0, -0.2, 0), (0, 0.5, 0), 1)]))
    # Thrown away from the drag, the load needs 77.8 N. Thrown with it, 3.45 m/s^2 allows 95 N, and 3.55 allows 61 N.
    least = (20 * 9 - 0.38 * 20 * G) / (0.38 * 1.7071 + 0.7071)
    assert least_tension(analysis, [(0, 9, 0), (0, -3.45, 0)]).factor == pytest.approx(least, rel=0.01)
    assert least_tension(analysis, [(0, 9, 0), (0, -3.55, 0)]).unheld == ("crate",)


def test_bad_accelerations_are_refused():
    with pytest.raises(QueryError, match="finite"):
        least_tension(Analysis(CRATE), [(math.nan, 0, 0)])
