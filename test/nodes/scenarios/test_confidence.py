"""Limits and answers at a confidence, for a flat plate whose friction alone is uncertain."""

from dataclasses import replace

import numpy as np
from nodes.rig import LIMITS, OK, TRAY, X, allows_nothing
from scenes import G
from scipy.stats import norm

from robustness_ros import msg, srv
from robustness_ros.nodes.conversions import geometry
from robustness_ros.scene import Box, Scene, SceneObject, Uncertainty

PLATE = SceneObject(
    "plate", Box((0.2, 0.2, 0.02)), mass=1.0, position=(0, 0, 0.01), uncertainty=Uncertainty(0.3, 0, 0, 0, 0)
)
SCENE = Scene([TRAY, PLATE], frame="tray")


def has_the_confidence(limit, plain=0.5 * G):
    return 0.95 <= norm.sf(np.log(limit / plain) / 0.3) <= 0.995


def test_limits_at_a_confidence_are_never_preceded_by_higher_ones(rig):
    rig.load(SCENE)
    rig.set(LIMITS, confidence=0.95)
    limits = rig.limits(lambda found: found.confidence == 0.95 and found.status.code == OK)
    assert all(map(has_the_confidence, [*limits.magnitudes, limits.horizontal_limit]))
    assert 0 < np.hypot(limits.drive.x, limits.drive.y) < limits.horizontal_limit

    rig.load(replace(SCENE, friction=0.2))
    slippery = rig.limits(lambda found: found.status.code == OK and found.revision > limits.revision)
    assert has_the_confidence(slippery.horizontal_limit, 0.2 * G)
    stream = rig.stream[[found.confidence for found in rig.stream].index(0.95) :]
    assert allows_nothing(stream[0])
    for found in stream:
        assert found.confidence == 0.95 and found.horizontal_limit <= limits.horizontal_limit
        # Loading can make two revisions of one scene. The limits of the first may stand in for the second alone.
        assert found.age == 0 or found.horizontal_limit <= slippery.horizontal_limit


def test_queries_take_a_confidence(rig):
    rig.load(SCENE)
    (result,) = rig.query([(-0.1, 0, 0.01)], confidence=0.95).results
    assert has_the_confidence(result.force) and (result.mode, result.moving) == (result.SLIDE, ["plate"])
    request = srv.QueryLoads.Request(
        loads=[msg.Load(object="plate", force=geometry.vector(X))], confidence=0.95
    )
    assert has_the_confidence(rig.call(srv.QueryLoads, "query_loads", request).factor)
    plain, sure = (
        rig.call(srv.WeakestPoints, "weakest_points", srv.WeakestPoints.Request(confidence=confidence))
        .points[0]
        .force
        for confidence in (0.0, 0.95)
    )
    assert has_the_confidence(sure, plain)
    refused = rig.query([(-0.1, 0, 0.01)], confidence=95.0)
    assert (
        refused.status.code != OK and "confidence" in refused.status.message and refused.results[0].force == 0
    )
