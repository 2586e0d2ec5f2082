"""Strapped loads and crush limits, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import G, body, case, moved, on_floor, random_pose

from robustness_ros import tasks
from robustness_ros.analysis import METHODS, Analysis, Load, Margins
from robustness_ros.scene import Pose, SceneError, Strap

X = (1, 0, 0)
Y = (0, 1, 0)
ON_CRATE = 2 * 200 * math.sqrt(0.5)
CRATE_SLIDES = 0.4 * (G + ON_CRATE / 20)
ON_CABINET = 2 * 100 * 1.2 / math.hypot(1.2, 0.3)
ON_STACK = 2 * 100 * 0.8


def across(tension, x=0.0, reach=0.5):
    return Strap((x, -reach, 0), (x, reach, 0), tension)


def stack(tension=100, **limits):
    """The strap's legs rise 0.4 m over 0.3 m, clear of the lower box."""
    lower = body("lower", (0.6, 0.4, 0.2), (0, 0, 0.1), mass=30, max_top_load=limits.get("lower"))
    upper = body("upper", (0.6, 0.4, 0.2), (0, 0, 0.3), mass=5, max_top_load=limits.get("upper"))
    return on_floor(lower, upper, friction=0.4, straps=[across(tension)])


@pytest.mark.parametrize("method", METHODS)
def test_a_crate_a_cabinet_and_a_stack(method):
    def limits(scene):
        return Analysis(scene, method).max_acceleration([X, Y])

    assert limits(case("strapped_crate")) == pytest.approx(CRATE_SLIDES, rel=0.01)
    tipping = (10 * G + ON_CABINET) / (0.6 * 10) * np.array([0.15, 0.2])
    assert limits(case("strapped_cabinet")) == pytest.approx(tipping, rel=0.01)
    assert limits(stack()) == pytest.approx(0.4 * (G + ON_STACK / 35), rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_pushes_and_lifts(method):
    analysis = Analysis(case("strapped_crate"), method)
    forces = analysis.robustness("crate", [(-0.3, 0, 0.01), (0, 0, 0.3)], [X, (0, 0, 1)])
    assert forces == pytest.approx([20 * CRATE_SLIDES, 20 * G + ON_CRATE], rel=0.01)
    assert analysis.load_factor([Load("crate", X)]).limit == pytest.approx(20 * CRATE_SLIDES, rel=0.01)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mass", [0.01, 1e4])
def test_a_tension_far_from_the_weight(method, mass):
    scene = case("strapped_crate")
    analysis = Analysis(scene.with_objects(replace(scene.object("crate"), mass=mass)), method)
    assert analysis.max_acceleration([X])[0] == pytest.approx(0.4 * (G + ON_CRATE / mass), rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_a_strap_has_no_inertia(method):
    rising = Analysis(case("strapped_crate"), method).max_acceleration([(1, 0, 1), (0, 0, -1)])
    assert rising == pytest.approx([math.sqrt(2) * CRATE_SLIDES / (1 - 0.4), G + ON_CRATE / 20], rel=0.01)


@pytest.mark.parametrize("method", ["elastic", "equilibrium"])
def test_the_half_spaces_do_not_grow_the_tension_with_gravity(method):
    limits = tasks.acceleration_limits(Analysis(case("strapped_crate"), method))
    exact = np.array(
        [CRATE_SLIDES, math.sqrt(2) * CRATE_SLIDES / (1 - 0.4), math.sqrt(2) * CRATE_SLIDES / 1.4]
    )
    shares = limits.along([X, (1, 0, 1), (1, 0, -1)]) / exact
    assert (shares > 0.94).all() and (shares < 1.001).all()


def test_crossed_straps_add_up():
    scene = case("strapped_crate")
    crossed = replace(scene, straps=[*scene.straps, Strap((-0.6, 0, 0), (0.6, 0, 0), 200)])
    assert Analysis(crossed).max_acceleration([X])[0] == pytest.approx(
        0.4 * (G + 2 * ON_CRATE / 20), rel=0.01
    )


def test_straps_decide_the_verdict():
    table = body("table", (0.4, 0.4, 0.3), (0, 0, 0.15), fixed=True)
    plank = body("plank", (1, 0.4, 0.02), (0.3, 0, 0.31))
    assert not Analysis(on_floor(table, plank)).stable
    assert Analysis(on_floor(table, plank, straps=[across(50, x=-0.1)])).stable
    lopsided = Strap((0, -0.21, 0), (0, 3, 0), 2000)
    assert Analysis(replace(case("strapped_crate"), straps=[lopsided])).falling == ("crate",)


@pytest.mark.parametrize("method", METHODS)
def test_margins(method):
    analysis = Analysis(case("strapped_cabinet"), method, Margins(friction_scale=0.9, patch_inset=0.01))
    assert analysis.max_acceleration([X])[0] == pytest.approx((10 * G + ON_CABINET) * 0.14 / 6, rel=0.01)
    assert analysis.top_loads["cabinet"] == pytest.approx(ON_CABINET)
    heavy_is_fixed = Analysis(stack(), method, Margins(fixed_above_mass=10))
    assert heavy_is_fixed.max_acceleration([X])[0] == pytest.approx(0.4 * (G + ON_STACK / 5), rel=0.01)


def test_a_strap_stays_where_it_is_on_a_ramp():
    def on_ramp(degrees):
        gravity = -G * np.array([math.sin(math.radians(degrees)), 0, math.cos(math.radians(degrees))])
        return Analysis(replace(case("strapped_crate"), gravity=gravity)), -gravity

    analysis, (along, _, into) = on_ramp(20)
    grip = 0.4 * (into + ON_CRATE / 20)
    assert analysis.max_acceleration([X, (-1, 0, 0)]) == pytest.approx([grip - along, grip + along], rel=0.01)
    assert on_ramp(53)[0].stable and not on_ramp(55)[0].stable


def test_the_answer_does_not_depend_on_the_frame():
    scene = case("strapped_crate")
    pose = random_pose(np.random.default_rng(0))
    straps = [Strap(pose.apply(s.start), pose.apply(s.end), s.tension) for s in scene.straps]
    turned = replace(moved(scene, pose), straps=straps)
    assert Analysis(turned).max_acceleration([pose.rotation @ X])[0] == pytest.approx(CRATE_SLIDES, rel=0.01)


def test_an_update_sees_a_strap_taken_off_by_another_pile():
    scene = case("strapped_crate")
    before = Analysis(scene)
    assert tasks.drive_limits(before).x > 0
    assert list(before.updated(scene.with_objects(body("far", (0.1, 0.1, 0.1), (1, 0, 0.05)))).piles)[
        :1
    ] == list(before.piles)
    for changed in (
        replace(scene, straps=[]),
        scene.with_objects(body("post", (0.1, 0.05, 1.5), (0, 0.3, 0.75), fixed=True)),
    ):
        assert before.updated(changed).max_acceleration([X])[0] == pytest.approx(0.4 * G, rel=0.01)


def test_maps_trajectories_and_risk_see_the_strap():
    analysis = Analysis(case("strapped_crate"))
    (surface,) = tasks.heat_map(analysis, resolution=4)
    # No vertex is in the middle of that face, so each push also turns the crate a little.
    assert 0.9 < surface.forces[surface.normals[:, 0] < -0.9].max() / (20 * CRATE_SLIDES) < 1
    assert tasks.motion_margins(analysis, (CRATE_SLIDES / 2, 0, 0))[0] == pytest.approx(2, rel=0.01)
    times = np.linspace(0, 1, 11)
    trip = tasks.Trajectory(times, np.outer(8 * times**2 / 2, X))
    assert tasks.check_trajectory(analysis, trip).margins.min() == pytest.approx(CRATE_SLIDES / 8, rel=0.01)
    assert 0.4 * G < tasks.assess_risk(analysis, samples=60).max_acceleration([X], 0.9)[0] < CRATE_SLIDES


def test_a_strap_that_touches_nothing_gets_a_warning():
    scene = case("strapped_crate")
    assert Analysis(scene).warnings == ()
    (text,) = Analysis(replace(scene, straps=[*scene.straps, across(10, x=1)])).warnings
    assert text.startswith("Strap 2 touches nothing")


def test_an_object_that_is_moved_over_an_anchor_is_an_error():
    scene = case("strapped_crate")
    covering = replace(scene, straps=[Strap((0, -0.5, 0), (0, 0.5, 0.1), 9)]).with_objects(
        scene.object("crate").moved(Pose((0, 0.4, 0.15)))
    )
    with pytest.raises(SceneError, match="straps, entry 1: to is inside the movable object 'crate'"):
        Analysis(covering).max_acceleration([X])


@pytest.mark.parametrize("method", METHODS)
def test_top_loads_of_a_stack(method):
    analysis = Analysis(stack(lower=200, upper=ON_STACK), method)
    expected = {"upper": ON_STACK, "lower": ON_STACK + 5 * G, "floor": ON_STACK + 35 * G}
    assert analysis.top_loads == pytest.approx(expected)
    assert analysis.overloaded == ("lower",)
    assert analysis.stable
    assert "'lower' bears 209" in analysis.warnings[0]
    assert Analysis(stack(tension=0, lower=200, upper=0), method).overloaded == ()


def test_top_loads_follow_the_lever_rule():
    piers = [body(name, (0.01, 0.3, 0.1), (x, 0, 0.05)) for name, x in (("left", -0.4), ("right", 0.4))]
    plank = body("plank", (1, 0.3, 0.02), (0, 0, 0.11), mass=2)
    weight = body("weight", (0.1, 0.1, 0.1), (0.2, 0, 0.17), mass=8)
    loads = Analysis(on_floor(*piers, plank, weight)).top_loads
    assert [loads[name] / G for name in ("left", "right", "plank", "weight")] == pytest.approx(
        [3, 7, 8, 0], abs=0.02
    )


def test_a_neighbour_that_only_touches_adds_no_top_load():
    pair = [
        body(name, (0.2, 0.2, 0.2), (x, 0, 0.1), mass=m, max_top_load=0)
        for name, x, m in (("a", 0, 1), ("b", 0.2, 50))
    ]
    assert Analysis(on_floor(*pair)).overloaded == ()


def test_the_half_spaces_of_a_large_pile_do_not_grow_the_tension_either():
    layers = [body(f"sheet{k}", (0.6, 0.4, 0.03), (0, 0, 0.015 + 0.03 * k), mass=2) for k in range(10)]
    limits = tasks.acceleration_limits(
        Analysis(case("strapped_crate").without("crate").with_objects(*layers))
    )
    exact = CRATE_SLIDES * math.sqrt(2) / np.array([math.sqrt(2), 1 - 0.4, 1 + 0.4])
    shares = limits.along([X, (1, 0, 1), (1, 0, -1)]) / exact
    assert shares == pytest.approx([1, 1 - 0.4, 1], abs=0.02)  # a rise gains nothing
    assert shares.max() <= 1
