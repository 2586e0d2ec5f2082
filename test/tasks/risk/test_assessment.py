"""Limits at a confidence, against the quantiles of the stated distributions."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import G, body, case, cube, on_floor
from scipy.stats import binom, norm

from benchmarks.workloads import pallet
from robustness_ros import tasks
from robustness_ros.analysis import METHODS, Analysis, Load, Margins
from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene import Pose, load_scene, save_scene
from robustness_ros.tasks import Uncertainty, assess_risk
from robustness_ros.tasks.risk import costs, level_limits
from robustness_ros.tasks.risk.quantiles import safe_rank, samples_needed
from robustness_ros.tasks.risk.transport import confident_drive_limits, confident_limits

EXACT = Uncertainty(0, 0, 0, 0, 0)
SLIPPERY = replace(EXACT, friction=0.2)
PLATE = on_floor(body("plate", (0.3, 0.3, 0.02), (0, 0, 0.01)))
X = [1, 0, 0]


def held(limit, nominal, spread=0.2):
    """The probability that a log-normal limit is at least this one."""
    return norm.sf(np.log(limit / nominal) / spread)


def overhang(room):
    return on_floor(cube("base", fixed=True), cube("top", (0.05 - room, 0, 0.15)))


@pytest.fixture(scope="module")
def sliding():
    return assess_risk(Analysis(PLATE), SLIPPERY, 600)


@pytest.mark.parametrize(("confidence", "most"), [(0.5, 0.58), (0.8, 0.87), (0.95, 0.985)])
def test_a_sliding_box_under_uncertain_friction(sliding, confidence, most):
    assert confidence <= held(sliding.max_acceleration(X, confidence)[0], 0.5 * G) <= most
    assert (
        confidence <= held(sliding.robustness("plate", [-0.15, 0, 0.01], X, confidence)[0], 0.5 * G) <= most
    )
    assert sliding.standing_probability == 1


def test_the_probability_that_a_push_or_a_trajectory_moves_something(sliding):
    assert sliding.moving_probability(Load("plate", (4, 0, 0))) == pytest.approx(
        1 - held(4, 0.5 * G), abs=0.04
    )
    times = np.linspace(0, 1, 11)
    speeding_up = tasks.Trajectory(times, np.outer(4.5 * times**2 / 2, X))
    assert sliding.moving_probability(speeding_up) == pytest.approx(1 - held(4.5, 0.5 * G), abs=0.05)


def test_the_half_spaces_and_the_drive_box_have_the_confidence_too():
    analysis = Analysis(PLATE)
    risk = assess_risk(analysis, SLIPPERY, 100)
    wanted = risk.max_acceleration(X)[0]
    limits = confident_limits(analysis, risk, 0.95, 0.5)
    assert 0.97 * wanted / 2 <= limits.horizontal_limit() <= wanted / 2
    box = confident_drive_limits(analysis, risk, 0.95, Pose(), 0.0, 0.0, 1.0)
    corner = [box.x, box.y, 0], [0, 0, box.yaw]
    weak = Analysis(replace(PLATE, friction=wanted / G))
    assert tasks.motion_margins(weak, *corner) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("spread", [{"center_of_mass": 0.005}, {"position": 0.005}])
def test_an_overhang_under_an_uncertain_centre_of_mass_or_position(spread):
    risk = assess_risk(Analysis(overhang(0.005)), replace(EXACT, **spread), 400)
    assert risk.standing_probability == pytest.approx(norm.cdf(1), abs=0.05)
    assert risk.max_acceleration([-1, 0, 0]) == 0
    assert (
        not confident_limits(Analysis(overhang(0.005)), risk, 0.95, 1.0)
        .along(np.vstack([np.eye(3), -np.eye(3)]))
        .any()
    )
    room = 0.05 * risk.max_acceleration([-1, 0, 0], 0.6)[0] / G
    assert 0.6 <= norm.sf(room / 0.005 - 1) <= 0.7


def test_an_uncertain_mass_changes_forces_and_not_accelerations():
    risk = assess_risk(Analysis(PLATE), replace(EXACT, mass=0.1))
    assert 0.95 <= held(risk.robustness("plate", [0, 0, 0.01], [0, 0, 1])[0], G, 0.1) <= 0.99
    assert risk.max_acceleration(X) == pytest.approx(0.5 * G, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_with_everything_exact_the_limits_are_the_plain_ones(method):
    analysis = Analysis(case("table"), method, Margins(friction_scale=0.8, fixed_above_mass=5))
    assert assess_risk(analysis, EXACT, 59).max_acceleration([0, 1, 0]) == pytest.approx(0.4 * G, rel=0.01)


def test_drawn_poses_are_settled_so_that_a_sound_stack_stands():
    risk = assess_risk(Analysis(case("stack")), Uncertainty(0, 0, 0), 100)
    assert risk.standing_probability == 1
    assert 0.8 * G / 3 < risk.max_acceleration(X)[0] < 0.98 * G / 3


def test_thin_plates_stand_although_their_noise_exceeds_their_thickness():
    plates = on_floor(*(body(f"plate{k}", (0.2, 0.2, 0.004), (0, 0, 0.002 + 0.004 * k)) for k in range(4)))
    assert assess_risk(Analysis(plates), Uncertainty(0, 0, 0), 60).standing_probability == 1


def test_a_spread_that_is_left_open_does_not_reset_one_that_is_stated():
    loose = replace(EXACT, friction=0.5)
    light = Uncertainty(mass=0)
    own = PLATE.with_objects(replace(PLATE.object("plate"), uncertainty=light))
    for scene, spread in ((replace(PLATE, uncertainty=loose), light), (own, loose)):
        assert 0.95 <= held(assess_risk(Analysis(scene), spread).max_acceleration(X)[0], 0.5 * G, 0.5) <= 0.99


def test_the_same_seed_gives_the_same_answer_in_any_order_of_objects():
    scene = case("stack")
    first, again, other = (
        assess_risk(Analysis(given), None, 60, seed).max_acceleration([X, [0, 1, 0]])
        for given, seed in ((scene, 1), (scene, 1), (scene, 2))
    )
    backward = assess_risk(Analysis(replace(scene, objects=scene.objects[::-1])), None, 60, 1)
    assert (first == again).all() and (first != other).all()
    assert backward.max_acceleration([X, [0, 1, 0]]) == pytest.approx(first, rel=1e-3)


@pytest.mark.parametrize(
    ("samples", "confidence"), [(59, 0.95), (300, 0.95), (300, 0.99), (1000, 0.5), (5, 0.5)]
)
def test_the_rank_is_the_highest_that_is_safe_19_times_in_20(samples, confidence):
    rank = safe_rank(samples, confidence)
    assert binom.sf(rank, samples, 1 - confidence) >= 0.95 > binom.sf(rank + 1, samples, 1 - confidence)


def test_a_confidence_that_the_samples_cannot_support_is_refused_with_their_number(sliding):
    assert [samples_needed(confidence) for confidence in (0.95, 0.99)] == [59, 299]  # Wilks's numbers
    with pytest.raises(QueryError, match="at least 2995 samples, not 600"):
        sliding.max_acceleration(X, 0.999)
    for confidence in (0, 1, 95, np.nan, "high"):
        with pytest.raises(QueryError, match="confidence must be"):
            sliding.max_acceleration(X, confidence)


def test_bad_input_names_its_cause(sliding):
    with pytest.raises(SceneError, match="friction is a fraction"):
        Uncertainty(friction=20)
    with pytest.raises(SceneError, match="position must not be negative"):
        Uncertainty(position=-0.1)
    for arguments, cause in (((0.2,), "Uncertainty"), ((None, 0), "samples"), ((None, 10, -1), "seed")):
        with pytest.raises(QueryError, match=cause):
            assess_risk(Analysis(PLATE), *arguments)
    with pytest.raises(QueryError, match="unknown object"):
        sliding.robustness("plates", [0, 0, 0], X)


def test_the_unknowns_are_ranked_by_what_they_cost():
    scene = on_floor(
        body("carton", (0.3, 0.3, 0.04), (0, 0, 0.02)), cube("tea", (0, 0, 0.09), friction=0.3), friction=0.9
    )
    first, *others = assess_risk(Analysis(scene)).what_to_measure()
    assert (first.kind, first.objects) == ("friction", ("tea", "carton"))
    assert first.cost == pytest.approx(0.3 * G * (1 - np.exp(-0.2 * norm.ppf(0.95))), rel=0.02)
    assert first.describe() == f"the friction of tea on carton: {first.cost:.2f} m/s^2"
    assert len(others) == 9 and max(other.cost for other in others) < 0.02

    tall = assess_risk(
        Analysis(case("tall_box")), replace(EXACT, center_of_mass=0.005, mass=0.1)
    ).what_to_measure([X])
    assert [(entry.kind, entry.cost) for entry in tall] == [
        ("center_of_mass", pytest.approx(G * 0.005 * norm.ppf(0.95) / 0.15, rel=0.01)),
        ("mass", 0),
    ]


def test_solving_only_the_weakest_worlds_gives_the_quantile_of_them_all(monkeypatch):
    monkeypatch.setattr(level_limits, "_FEWEST_OBJECTS", 1)
    directions = tasks.horizontal_directions(24)
    risk = assess_risk(Analysis(pallet(1, 1, 2)), samples=40)
    for confidence in (0.9, 0.8):
        every = risk.quantile(lambda world: world.max_acceleration(directions, 0), confidence)
        assert risk.max_acceleration(directions, confidence) == pytest.approx(every, rel=0.01)
    assert sum(len(outline._angles) for outline in risk._level._outlines.values()) < 0.6 * 40 * 24


def test_pooling_clears_no_kind_of_unknown_that_costs_something(monkeypatch):
    """The two weights' errors cancel if they go the same way. Alone, each takes from the 10 mm that the plank has."""
    monkeypatch.setattr(costs, "_WORTH_POOLING", 0)
    seesaw = on_floor(
        body("pivot", (0.02, 0.2, 0.02), (0, 0, 0.01), fixed=True),
        body("plank", (0.3, 0.2, 0.1), (0, 0, 0.07), mass=1e-3),
        *(cube(f"weight{side}", (0.06 * side, 0, 0.17)) for side in (-1, 1)),
    )
    spread = replace(EXACT, mass=0.1, friction=0.1)
    first, second, *others = assess_risk(Analysis(seesaw), spread).what_to_measure([X, [-1, 0, 0]])
    heavier = np.exp(0.1 * norm.ppf(0.95))
    cost = G * 0.06 * (heavier - 1) / (heavier + 1) / 0.15
    assert {first.objects, second.objects} == {("weight-1",), ("weight1",)}
    assert (first.cost, second.cost) == pytest.approx((cost, cost), rel=0.03)
    assert max(other.cost for other in others) < 0.01


def test_unknowns_that_cost_nothing_together_are_not_tried_alone(monkeypatch):
    tiles = on_floor(*(body(f"tile{k}", (0.2, 0.2, 0.02), (0.3 * k, 0, 0.01)) for k in range(6)))
    risk = assess_risk(Analysis(tiles), Uncertainty(position=0, angle=0))
    drawn = []
    original = risk.worlds.world
    monkeypatch.setattr(risk.worlds, "world", lambda errors: drawn.append(errors) or original(errors))
    found = risk.what_to_measure([X])
    slipping = 0.5 * G * (1 - np.exp(-0.2 * norm.ppf(0.95)))
    assert [entry.cost for entry in found] == pytest.approx([slipping] * 6 + [0] * 12, rel=0.01)
    assert len(drawn) == 6 + 18  # and not 6 x (1 + 2 + 9)


def test_spreads_come_from_the_object_then_the_caller_then_the_file(tmp_path):
    (tmp_path / "scene.yaml").write_text(
        """
uncertainty: {friction: 0.3, center_of_mass: 0, position: 0, angle: 0}
objects:
- {name: floor, fixed: true, box: [2, 2, 0.1], position: [0, 0, -0.05]}
- {name: known, box: [0.3, 0.3, 0.02], position: [0, 0, 0.01], mass: 1, uncertainty: {friction: 0}}
- {name: other, box: [0.3, 0.3, 0.02], position: [0.5, 0, 0.01], mass: 1}
"""
    )
    scene = load_scene(tmp_path / "scene.yaml")
    save_scene(scene, tmp_path / "again.json")
    assert load_scene(tmp_path / "again.json") == scene

    def forces(spread):
        risk = assess_risk(Analysis(scene), spread)
        return risk.robustness(["known", "other"], [[0, 0, 0.01], [0.5, 0, 0.01]], [X, X])

    known, other = forces(None)
    assert (
        0.95 <= held(known, 0.5 * G, 0.1) <= 0.995
        and 0.95 <= held(other, 0.5 * G, np.hypot(0.3, 0.1)) <= 0.995
    )
    known, other = forces(SLIPPERY)
    assert known == pytest.approx(0.5 * G, rel=1e-3) and 0.95 <= held(other, 0.5 * G) <= 0.995
