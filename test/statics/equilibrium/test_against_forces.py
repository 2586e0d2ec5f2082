"""The library solves for motions and interpolates. The baseline solves for forces, once a point."""

import numpy as np
import pytest
from scenes import case, random_stack

from benchmarks.baselines.programs import cone_robustness
from benchmarks.workloads import surface_pushes, wall
from robustness_ros.analysis import Analysis


@pytest.mark.parametrize("tolerance", [0.005, 0.05])
@pytest.mark.parametrize("scene", [case("table"), wall(3), random_stack(np.random.default_rng(3))])
def test_a_batch_is_within_its_tolerance_and_never_above(scene, tolerance):
    analysis = Analysis(scene, "equilibrium")
    pushes = surface_pushes(scene, 3000)
    sample, rows = pushes.sample(100)
    exact, _ = cone_robustness(analysis, sample)
    found = analysis.robustness(pushes.names, pushes.points, pushes.directions, tolerance)[rows]
    assert (found <= exact * (1 + 1e-6)).all()
    assert (found >= exact * (1 - tolerance - 1e-6)).all()
