"""The questions that an analysis takes, and what it does with bad ones."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from scenes import FLOOR, G, body, case, cube, on_floor

from robustness_ros.analysis import METHODS, Analysis, Load, Margins, Mode
from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene import Scene

each_method = pytest.mark.parametrize("method", METHODS)
SIDE = [-0.05, 0, 0.05]
ALONG_X = [1, 0, 0]


def test_the_package_alone_imports_nothing():
    code = "import sys, robustness_ros; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_points_find_their_nearest_object():
    points = [[-0.05, 0, 0.02], [-0.05, 0, 0.22], [-0.05, 0, 0.0], [2, 0, 0]]
    forces = Analysis(case("stack")).robustness(None, points, [ALONG_X] * 4)
    assert forces == pytest.approx([1.5 * G, 0.5 * G, 1.5 * G, np.inf], rel=1e-5)


def test_directions_of_any_length_and_empty_batches():
    analysis = Analysis(case("cube"))
    assert analysis.robustness("cube1", [SIDE] * 2, [[1e-200, 0, 0], [1e90, 0, 0]]) == pytest.approx(
        0.5 * G, rel=1e-5
    )
    assert analysis.robustness("cube1", [], []).shape == analysis.max_acceleration([]).shape == (0,)


@each_method
def test_a_scene_with_nothing_movable_takes_anything(method):
    analysis = Analysis(Scene([FLOOR]), method)
    assert analysis.stable
    assert analysis.max_acceleration(ALONG_X) == analysis.robustness("floor", [0, 0, 0], ALONG_X) == np.inf


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("cub1", [SIDE], [ALONG_X]), "cub1.*cube1"),
        (("cube1", [[np.nan, 0, 0]], [ALONG_X]), "finite.*points"),
        (("cube1", [SIDE], [[np.inf, 0, 0]]), "finite.*directions"),
        (("cube1", [SIDE] * 2, [ALONG_X, [0, 0, 0]]), "Direction 1 is zero"),
        (("cube1", [SIDE] * 2, [ALONG_X]), "2 points and 1 directions"),
        ((["cube1"] * 2, [SIDE] * 3, [ALONG_X] * 3), "2 objects for 3 points"),
        (("cube1", [[0, 0]], [ALONG_X]), "three numbers"),
        (("cube1", "here", [ALONG_X]), "three numbers"),
        (("cube1", [[-50, 0, 50]], [ALONG_X]), "from 'cube1'.*metres"),
        ((7, [SIDE], [ALONG_X]), "name"),
        (("cube1", [SIDE], [ALONG_X], -0.1), "tolerance"),
    ],
)
def test_a_bad_question_names_its_cause(arguments, cause):
    with pytest.raises(QueryError, match=cause):
        Analysis(case("cube")).robustness(*arguments)


def test_bad_settings_name_their_cause():
    with pytest.raises(QueryError, match=r"'fast'.*'elastic', 'equilibrium', 'graph'"):
        Analysis(case("cube"), "fast")
    with pytest.raises(SceneError, match="load_scene"):
        Analysis("cube.yaml")
    for name, value in (("friction_scale", 1.5), ("patch_inset", -1), ("fixed_above_mass", float("nan"))):
        with pytest.raises(QueryError, match=name):
            Margins(**{name: value})


@each_method
def test_an_unstable_scene_answers_zero_and_names_what_falls(method):
    analysis = Analysis(
        on_floor(cube("low"), cube("top", (0.06, 0, 0.15)), cube("aside", (1, 0, 0.05))), method
    )
    assert analysis.falling == ("top",)
    assert "'top' falls" in analysis.verdict
    (collapse,) = analysis.explain("aside", [1, 0, 0.1], [0, 0, -1])
    assert (collapse.limit, collapse.mode, collapse.moving) == (0, Mode.FALL, ("top",))
    assert analysis.max_acceleration([0, 0, 1]) == analysis.load_factor([Load("aside", ALONG_X)]).limit == 0


def test_what_floats_gets_its_gap_and_the_remedy():
    verdict = Analysis(on_floor(cube("low", (0, 0, 0.053)), cube("top", (0, 0, 0.153)))).verdict
    assert "'low' is not supported: the gap to 'floor' is 3 mm" in verdict
    assert "settle" in verdict
    assert "fixed: true" in Analysis(Scene([cube()])).verdict


@each_method
def test_two_forces_at_once_and_a_pure_torque(method):
    analysis = Analysis(case("cube"), method)
    both = [Load("cube1", [1, 0, 0], [0, 0, 0]), Load("cube1", [0, 0, 1])]
    assert analysis.load_factor(both).limit == pytest.approx(0.5 * G / 1.5, rel=1e-5)
    tipping = analysis.load_factor([Load("cube1", torque=[0, 2, 0])])
    assert (tipping.limit, tipping.mode) == (pytest.approx(0.05 * G / 2, rel=1e-5), Mode.TOPPLE)
    assert analysis.load_factor([Load("cube1", torque=[0, 0, 1])]).mode is Mode.SPIN


def test_a_twisted_cube_resists_at_its_corners():
    twist = Analysis(case("cube"), "equilibrium").load_factor([Load("cube1", torque=[0, 0, 1])])
    assert twist.limit == pytest.approx(0.5 * G * 0.05 * np.sqrt(2), rel=1e-5)


def test_loads_on_separate_piles_give_the_weaker():
    analysis = Analysis(on_floor(cube("a"), cube("b", (1, 0, 0.05), mass=0.5)))
    collapse = analysis.load_factor([Load("a", [0, 0, 1]), Load("b", [0, 0, 1]), Load("floor", [0, 0, 99])])
    assert (collapse.limit, collapse.moving) == (pytest.approx(G / 2, rel=1e-5), ("b",))


def test_one_hand_holds_while_the_other_pushes():
    analysis = Analysis(case("stack"))
    hold = [Load("cube3", [0, 0, -20], [0, 0, 0.3])]
    assert analysis.robustness("cube1", [0, 0, 0.01], ALONG_X, standing=hold) == pytest.approx(
        0.5 * (3 * G + 20), rel=1e-5
    )
    assert analysis.robustness("cube1", [0, 0, 0.01], ALONG_X) == pytest.approx(1.5 * G, rel=1e-5)


def test_a_standing_load_that_is_too_much_leaves_nothing():
    (collapse,) = Analysis(case("cube")).explain(
        "cube1", SIDE, [-1, 0, 0], standing=[Load("cube1", [6, 0, 0], SIDE)]
    )
    assert (collapse.limit, collapse.mode) == (0, Mode.SLIDE)


def test_bad_loads():
    analysis = Analysis(case("cube"), "graph")
    with pytest.raises(QueryError, match="equilibrium"):
        analysis.robustness("cube1", SIDE, ALONG_X, standing=[Load("cube1", ALONG_X)])
    with pytest.raises(QueryError, match="no load"):
        analysis.load_factor([Load("cube1")])
    with pytest.raises(QueryError, match="finite"):
        Load("cube1", torque=[0, np.nan, 0])


@each_method
def test_margins(method):
    def limit(scene, **margins):
        return Analysis(scene, method, Margins(**margins)).max_acceleration(ALONG_X)

    assert limit(case("cube"), friction_scale=0.8) == pytest.approx(0.4 * G, rel=1e-4)
    assert limit(case("tall_box"), patch_inset=0.01) == pytest.approx(G * 0.04 / 0.15, rel=1e-4)
    assert limit(case("tall_box"), patch_inset=1.0) < 0.01
    tower = on_floor(body("tower", (0.1, 0.1, 1), (0, 0, 0.5), mass=50), cube(position=(0, 0, 1.05)))
    assert limit(tower) < 1
    assert limit(tower, fixed_above_mass=10) == pytest.approx(0.5 * G, rel=1e-4)
    assert "with these margins" in Analysis(case("slant_26"), method, Margins(friction_scale=0.9)).verdict


@pytest.mark.parametrize("name", ["table", "ladder_70", "v_groove", "row"])
def test_rest_forces_balance_each_object_within_the_cones(name):
    analysis = Analysis(case(name))
    for item in (item for item in analysis.scene.objects if not item.fixed):
        net = np.array([0, 0, -G * item.mass, 0, 0, 0])
        for face, forces in zip(analysis.interfaces, analysis.rest_forces, strict=True):
            sign = (face.first == item.name) - (face.second == item.name)
            net += sign * np.hstack([forces, np.cross(face.points - item.position, forces)]).sum(axis=0)
            assert (
                np.linalg.norm(np.cross(forces, face.normal), axis=1)
                <= face.friction * forces @ face.normal + 1e-6
            ).all()
        assert net == pytest.approx(np.zeros(6), abs=1e-5)


def test_interfaces_found_elsewhere_give_the_same_answers():
    found = Analysis(case("table"))
    scene, interfaces = pickle.loads(pickle.dumps((found.scene, found.interfaces)))
    assert Analysis(scene, interfaces=interfaces).max_acceleration(ALONG_X) == found.max_acceleration(ALONG_X)
    with pytest.raises(SceneError, match="left_leg"):
        Analysis(scene.without("left_leg"), interfaces=interfaces).stable  # noqa: B018


def test_margins_of_the_wrong_type_are_refused():
    with pytest.raises(QueryError, match="Expected Margins"):
        Analysis(case("cube"), margins={"friction_scale": 0.5})


def test_a_falling_speck_gets_a_hint_to_lower_the_tolerance():
    speck = body("speck", (0.001, 0.001, 0.001), (0, 0, 0.01))
    assert "lower that from 1 mm" in Analysis(on_floor(speck)).verdict


def test_when_much_of_a_pile_falls_the_verdict_names_what_goes_first():
    tower = [
        cube(f"c{k}", (0.06 * (k >= 2), 0, 0.05 + 0.1 * k), mass=100.0 if k < 2 else 1.0) for k in range(12)
    ]
    analysis = Analysis(on_floor(*tower))
    assert len(analysis.falling) == 10
    assert analysis.verdict.endswith("'c2' goes first, and the rest follow.")
    assert "first" not in Analysis(case("overhang")).verdict
