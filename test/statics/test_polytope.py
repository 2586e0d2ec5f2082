"""Polytopes inside sets whose reach along each ray is known in closed form."""

import numpy as np
import pytest

from robustness_ros.statics.polytope import from_rays


def test_a_dent_at_the_foot_of_a_spike_leaves_the_circle_that_fits():
    """A disc of radius 0.1, with a spike along x and a narrow dent beside it. Rays there graze the hull."""

    def reach(rays):
        degrees = np.degrees(np.arctan2(rays[:, 1], rays[:, 0]))
        return np.select([np.abs(degrees) < 1, np.abs(degrees - 4) < 1], [1.0, 0.08], 0.1)

    polytope = from_rays(reach, 2, 0.01, nearly_convex=True)
    assert polytope.offsets.min() == pytest.approx(0.08, rel=0.01)

    turns = np.radians(np.arange(0, 360, 0.5))
    rays = np.column_stack([np.cos(turns), np.sin(turns)])
    ends = rays * reach(rays)[:, None]
    assert (ends @ polytope.normals.T >= polytope.offsets).any(axis=1).all()
