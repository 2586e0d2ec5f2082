import pytest
from pytest import approx


@pytest.fixture
def hovering(tmp_path):
    (tmp_path / "hovering.yaml").write_text(
        "objects:\n"
        "- {name: floor, fixed: true, box: [2, 2, 0.02], position: [0, 0, -0.01]}\n"
        "- {name: cube, mass: 1, box: [0.1, 0.1, 0.1], position: [0, 0, 0.055]}\n"
    )
    return "hovering.yaml"


def test_settling_makes_a_measured_scene_stand_and_tells_the_moves(robustness, hovering):
    assert robustness("check", hovering).code == 1
    assert "cube     5.00 mm  0.00 degrees" in robustness("check --settle", hovering).out
    answer = robustness("msa --settle --json --direction 1 0 0", hovering).json
    assert answer["magnitudes"] == approx([0.5 * 9.81], rel=0.01)
    assert answer["moves"] == {"cube": approx({"distance": 0.005, "angle": 0}, abs=1e-6)}


def test_a_gap_past_the_stated_noise_is_named_and_not_closed(robustness, hovering):
    outcome = robustness("check --position-noise 0.001", hovering)
    assert outcome.code == 1 and "Settling moved nothing." in outcome.out
    assert "'cube' is further from rest than noise of 1 mm" in outcome.err


def test_negative_noise_is_bad_input(robustness, hovering):
    outcome = robustness("check --angle-noise -0.1", hovering)
    assert (outcome.code, outcome.out) == (2, "") and "angle noise" in outcome.err


@pytest.mark.parametrize(
    ("placed", "code", "offered"),
    [
        ("position: [0, 0, 0.0131], rpy: [0, 0.0157, 0]", 1, True),
        ("position: [0, 0, 0.015]", 1, True),
        ("position: [0, 0, 0.005]", 2, True),
        ("position: [0, 0, 0.05]", 1, False),
        ("position: [0, 0, -0.002]", 2, False),
        ("position: [1.05, 0, 0.015]", 1, False),
    ],
    ids=["tilted", "hovering", "sunk", "far above", "far in", "hovering past the edge"],
)
def test_the_flag_is_offered_if_and_only_if_it_helps(robustness, tmp_path, placed, code, offered):
    (tmp_path / "plate.yaml").write_text(
        "objects:\n"
        "- {name: floor, fixed: true, box: [2, 2, 0.1], position: [0, 0, -0.05]}\n"
        f"- {{name: plate, mass: 1, box: [0.4, 0.3, 0.02], {placed}}}\n"
    )
    outcome = robustness("msa plate.yaml")
    assert outcome.code == code
    assert ("stands with --settle" in outcome.out + outcome.err) == offered
    assert (robustness("check --settle plate.yaml").code == 0) == offered
