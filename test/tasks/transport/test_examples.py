"""The slant examples against closed forms, and the manual's page as printed."""

import re
from pathlib import Path

import numpy as np
import pytest
from scenes import G

from robustness_ros.analysis import Analysis
from robustness_ros.scene import load_scene

ROOT = Path(__file__).parents[3]
# The y and z of the centres; 1 kg each.
WEDGE = (0.05, 0.05)
CUBE = (-0.02236, 0.11972)
SECOND = (0.06708, 0.16444)


def limits(name, method="elastic"):
    analysis = Analysis(load_scene(ROOT / "config" / "examples" / f"{name}.yaml"), method)
    return analysis.max_acceleration([[0, 1, 0], [0, -1, 0], [1, 0, 0]], 0)


def test_one_cube_topples_downhill_and_slides_with_the_slant_the_other_way():
    height = np.mean([WEDGE, CUBE], axis=0)[1]
    assert limits("slant") == pytest.approx([G / 3, 1.2 * G, G * 0.07 / height], rel=1e-4)


def test_a_second_cube_raises_the_centre_of_mass():
    y, height = np.mean([WEDGE, CUBE, SECOND], axis=0)
    expected = [G / 3, G * (0.15 - y) / height, G * 0.07 / height]
    assert limits("slant_two_cubes", "equilibrium") == pytest.approx(expected, rel=1e-4)
    assert limits("slant_two_cubes") == pytest.approx(expected, rel=1e-3)


def test_the_page_runs_and_says_what_happens(monkeypatch):
    pytest.importorskip("toppra")
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs" / "transport.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["times"][names["check"].first_failure] == pytest.approx(2)
    assert abs(names["best"].angle) == pytest.approx(np.arccos(0.2 / 0.5), abs=0.01)
    assert names["best"].acceleration == pytest.approx(0.5 * G, rel=3e-3)
    assert np.linalg.norm(names["trajectory"].velocities, axis=1).max() == pytest.approx(1.5, rel=0.01)
