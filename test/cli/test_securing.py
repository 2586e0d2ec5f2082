"""The example has 37 kg under two straps of 100 N, whose legs rise 0.45 m over 0.25 m, with friction 0.5."""

import math

import matplotlib.image
import numpy as np
import pytest
from scenes import CASES

from robustness_ros.drawing.colors import OVERLOADED_COLOR, STRAP_COLOR

PRESS = 4 * 100 * 0.45 / math.hypot(0.45, 0.25)


def has_color(file, color):
    """Light and shade change a colour's brightness, and leave its hue."""
    pixels = matplotlib.image.imread(file)[..., :3].reshape(-1, 3) + 1e-6
    cosines = pixels @ color[:3] / np.linalg.norm(pixels, axis=1) / np.linalg.norm(color[:3])
    return (cosines > 0.99).sum() > 30


def test_the_road_preset_passes_a_strapped_load_and_gives_its_tension(robustness):
    outcome = robustness("msa example:strapped --preset en12195-1 --json")
    assert outcome.code == 0
    assert [result["case"] for result in outcome.json["screening"]] == [
        "forward",
        "backward",
        "left",
        "right",
    ]
    assert outcome.json["tension"]["factor"] == pytest.approx(37 * 9.81 * 0.3 / 0.5 / PRESS, rel=0.01)


def test_the_road_preset_fails_each_direction_on_its_own(robustness):
    outcome = robustness("msa example:cube --preset en12195-1")
    verdicts = [(line.split()[0], "pass" in line) for line in outcome.out.splitlines()[1:5]]
    assert verdicts == [("forward", False), ("backward", True), ("left", True), ("right", True)]
    assert outcome.code == 1
    assert "certifies nothing" in outcome.out


def test_a_safety_factor_raises_the_tension(robustness):
    found = robustness("msa example:strapped --withstand 4 0 0 --safety-factor 0.5 --json").json["tension"]
    assert found["factor"] == pytest.approx(37 * (8 / 0.5 - 9.81) / PRESS, rel=0.01)


def test_check_names_and_draws_what_is_overloaded(robustness, tmp_path):
    text = (CASES / "scenes" / "strapped_crate.yaml").read_text()
    (tmp_path / "eggs.yaml").write_text(text.replace("mass: 20", "mass: 20, max_top_load: 200"))
    outcome = robustness("check eggs.yaml --json -o eggs.png")
    assert (outcome.code, outcome.json["stable"], outcome.json["overloaded"]) == (1, True, ["crate"])
    assert outcome.json["top_loads"]["crate"] == pytest.approx(200 * math.sqrt(2))
    assert has_color("eggs.png", OVERLOADED_COLOR) and has_color("eggs.png", STRAP_COLOR)
    assert robustness("msa eggs.yaml --withstand 1 0 0").code == 1


def test_a_heat_map_shows_the_straps(robustness):
    assert robustness("map example:strapped --resolution 2 -o map.png").code == 0
    assert has_color("map.png", STRAP_COLOR)
