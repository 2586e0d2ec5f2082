import numpy as np
import pytest
from scenes import G, body, on_floor
from scipy.stats import norm

from robustness_ros.errors import QueryError
from robustness_ros.scene import Uncertainty
from robustness_ros.tasks import check_placement, plan_placement

EXACT = Uncertainty(0, 0, 0, 0, 0)
ITEM = body("item", (0.1, 0.1, 0.02), friction=1.0)


def mat(name, x, friction, spread):
    known = Uncertainty(spread, None, None, None, None)
    return body(name, (0.2, 0.2, 0.02), (x, 0, 0.01), fixed=True, friction=friction, uncertainty=known)


MATS = on_floor(mat("unknown", -0.1, 0.7, 0.4), mat("measured", 0.1, 0.5, 0.02), uncertainty=EXACT)


def test_a_pose_gets_the_limit_that_holds_with_the_confidence():
    unknown, floating = check_placement(MATS, ITEM, [(-0.1, 0, 0.03), (0, 0, 0.5)], confidence=0.95)
    assert 0.95 <= norm.sf(np.log(unknown.max_acceleration / (0.7 * G)) / 0.4) <= 0.995
    assert not floating.stable and floating.max_acceleration == 0
    with pytest.raises(QueryError, match="confidence"):
        check_placement(MATS, ITEM, (0, 0, 0.5), confidence=2)


def test_at_a_confidence_a_measured_mat_beats_a_better_one_that_is_unknown():
    settings = {"on": ["unknown", "measured"], "rank_by": "acceleration", "upright": True, "count": 6}
    assert plan_placement(MATS, ITEM, **settings)[0].touching == ("unknown",)
    best = plan_placement(MATS, ITEM, confidence=0.9, **settings)[0]
    assert "measured" in best.touching and best.max_acceleration > 0.45 * G
