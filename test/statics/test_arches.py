"""Semicircular arches, against the classical least thickness of 0.1075 of the mean radius (Milankovitch)."""

import numpy as np
import pytest
from scenes import G, arch

from robustness_ros.analysis import Analysis, Mode


@pytest.mark.parametrize(("thickness", "stands"), [(0.104, False), (0.111, True)])
def test_an_arch_stands_from_its_least_thickness(thickness, stands):
    assert Analysis(arch(36, thickness)).stable == stands


def test_an_arch_of_36_blocks_falls_by_four_hinges_at_a_tilt_of_8_degrees():
    (collapse,) = Analysis(arch(36, 0.15)).explain_acceleration([1, 0, 0])
    assert np.degrees(np.arctan(collapse.limit / G)) == pytest.approx(8.2, abs=0.15)
    assert collapse.mode is Mode.TOPPLE
    assert len({round(motion.angular[1], 2) for motion in collapse.motions}) == 3
