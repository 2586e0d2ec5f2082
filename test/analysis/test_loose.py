"""Loose contents, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import G, body, moved, on_floor, random_pose

from robustness_ros import tasks
from robustness_ros.analysis import METHODS, Analysis, Load, Margins, Mode
from robustness_ros.scene import Box, Cylinder, Mesh, Part, Parts, Pose, Sphere, Strap

R = 0.04
WALL = 0.01
X = (1, 0, 0)
Y = (0, 1, 0)


def tote(length=0.4, width=0.3, height=0.2, legs=0.0, sides=4, lean=0.0, **options):
    """Those are its inner sizes. Its floor is at z = legs + WALL, on a foot of its own size, with the mass of 1 kg."""
    parts = [Part(Box((length, width, WALL + legs)), Pose((0, 0, (WALL + legs) / 2)))]
    for turn, (span, reach) in enumerate([(width, length), (length, width)] * 2):
        foot = Pose.from_rpy((0, 0, 0), (0, 0, turn * math.pi / 2)) @ Pose((reach / 2, 0, legs + WALL))
        wall = foot @ Pose.from_rpy((0, 0, 0), (0, lean, 0)) @ Pose((WALL / 2, 0, height / 2))
        parts.append(Part(Box((WALL, span + 2 * WALL + 2 * height * math.sin(lean), height)), wall))
    return body("tote", Parts(parts[: 1 + sides]), **{"center_of_mass": (0, 0, legs + 0.05), **options})


def ball(name="apple", x=0.0, y=0.0, z=WALL, radius=R, **options):
    return body(name, Sphere(radius), (x, y, z + radius), **{"loose": True, **options})


def limit(scene, direction=X, method="equilibrium"):
    return Analysis(scene, method).max_acceleration([direction], 0)[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_tote_with_an_apple_slides_as_one(method):
    analysis = Analysis(on_floor(tote(), ball(x=0.05, mass=0.15)), method)
    assert analysis.warnings == ()
    # The apple at one side turns the tote as it slides, which the graph method does not see.
    assert analysis.max_acceleration([X, Y]) == pytest.approx(0.5 * G, rel=0.025)
    if method != "graph":
        assert tasks.acceleration_limits(analysis).horizontal_limit() == pytest.approx(0.5 * G, rel=0.04)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", [-0.1, 0.0, 0.15])
def test_a_tall_tote_tips_with_the_ball_at_its_far_wall(method, start):
    scene = on_floor(tote(legs=0.5), ball(x=start, z=0.51, mass=3), friction=2)
    tipping = G * (1 * 0.2 + 3 * R) / (1 * 0.55 + 3 * 0.55)
    assert limit(scene, method=method) == pytest.approx(tipping, rel=0.025)


def test_the_answer_does_not_depend_on_the_frame():
    scene = on_floor(tote(legs=0.5), ball(z=0.51, mass=3), friction=2)
    pose = random_pose(np.random.default_rng(1))
    assert limit(moved(scene, pose), pose.rotation @ X) == pytest.approx(limit(scene), rel=0.005)


def test_a_tote_that_the_ball_could_tip_at_rest_does_not_stand():
    table = body("table", (1, 1, 0.5), (-0.45, 0, 0.25), fixed=True)
    analysis = Analysis(on_floor(table, tote(position=(0, 0, 0.5)), ball(x=-0.1, z=0.51, mass=3)))
    assert analysis.falling == ("tote",)
    assert "once the loose contents shift" in analysis.verdict


@pytest.mark.parametrize("method", METHODS)
def test_a_fixed_tote_holds_its_apple_until_it_floats(method):
    analysis = Analysis(on_floor(tote(fixed=True), ball()), method)
    assert analysis.max_acceleration([X, (0, 0, -1), (0, 0, 1)]) == pytest.approx([np.inf, G, np.inf])
    assert tasks.acceleration_limits(analysis).horizontal_limit() > 29
    lifted = analysis.explain("apple", [(0, 0, WALL)], [(0, 0, 1)])[0]
    assert (lifted.limit, lifted.mode, lifted.moving) == (pytest.approx(G), Mode.LIFT, ("apple",))


def test_separate_fixed_walls_contain_too():
    parts = tote().shape.parts
    walls = [body(f"wall{k}", part.shape, fixed=True).moved(part.pose) for k, part in enumerate(parts)]
    assert limit(on_floor(*walls, ball())) == np.inf


@pytest.mark.parametrize("rim", [0.015, 0.02, 0.03])
def test_a_ball_rolls_over_a_low_rim(rim):
    """It goes first at a corner, where it climbs two rims at once."""
    over = G * math.sqrt(2 * R * rim - rim**2) / (R - rim) / math.sqrt(2)
    assert 0.93 * over <= limit(on_floor(tote(height=rim, fixed=True), ball()), (1, 1, 0)) <= 1.001 * over


def test_a_ball_is_pushed_over_a_low_rim_by_those_behind_it():
    over = G * math.sqrt(2 * R * 0.02 - 0.02**2) / (R - 0.02)
    row = [ball(f"ball{k}", x=0.09 * k) for k in (-1, 0, 1)]
    assert 0.2 * over <= limit(on_floor(tote(height=0.02, fixed=True), *row)) <= 1.001 * over / 3


def test_a_heavy_marble_wedges_a_light_ball_out_of_a_shallow_tote():
    pair = [ball("marble", x=-0.1, radius=0.02, mass=1), ball(mass=0.05)]
    lifting = G * 0.05 / math.tan(math.asin(0.02 / 0.06))
    assert 0.5 * lifting <= limit(on_floor(tote(height=0.05, fixed=True), *pair)) <= lifting
    assert limit(on_floor(tote(height=0.3, fixed=True), *pair)) > 30


def test_a_ball_climbs_the_valley_between_two_sloping_walls():
    scene = on_floor(tote(lean=math.radians(50), fixed=True), ball())
    assert limit(scene, (1, 1, 0)) == pytest.approx(G * math.tan(math.radians(40)) / math.sqrt(2), rel=0.01)


def bowl(radius, rim, foot):
    """A spherical hollow, up to `rim` radians from its bottom, in a block on a square foot."""
    leans = np.linspace(0, rim, 13)[1:]
    turns = 2 * np.pi * np.arange(32) / 32
    rings = [(radius * math.sin(lean), 0.02 + radius * (1 - math.cos(lean))) for lean in leans]
    rings += [(rings[-1][0] + 0.01, rings[-1][1]), (rings[-1][0] + 0.01, 0.01), (foot, 0.01), (foot, 0)]
    points = [(r * math.cos(turn), r * math.sin(turn), z) for r, z in rings for turn in turns]
    faces = []
    for k in range(32):
        ahead = (k + 1) % 32
        faces += [(len(points), k, ahead), (len(points) + 1, len(points) - 32 + k, len(points) - 32 + ahead)]
        for low in range(0, len(points) - 32, 32):
            faces += [(low + k, low + ahead, low + 32 + k), (low + ahead, low + 32 + k, low + 32 + ahead)]
    return Mesh([*points, (0, 0, 0.02), (0, 0, 0)], faces)


def test_a_ball_in_a_bowl_acts_from_the_centre_of_the_bowl():
    dish = body("bowl", bowl(0.15, math.radians(60), 0.05), center_of_mass=(0, 0, 0.04))
    tipping = G * 3 * 0.05 / (1 * 0.04 + 2 * 0.17)
    assert 0.8 * tipping <= limit(on_floor(dish, ball(z=0.0201, mass=2), friction=2)) <= tipping


@pytest.mark.parametrize(
    "others",
    [
        [body("tote", (0.4, 0.3, WALL), (0, 0, WALL / 2))],
        [tote(sides=3)],
        [tote(), body("book", (0.05, 0.05, 0.01), (0, 0, WALL + 2 * R + 0.005))],
    ],
    ids=["flat tray", "open side", "under a book"],
)
def test_what_is_not_contained_still_rolls(others):
    analysis = Analysis(on_floor(*others, ball()))
    assert analysis.max_acceleration([X, Y]) == pytest.approx(0, abs=1e-3)
    assert any("`loose` has no effect on 'apple'" in text for text in analysis.warnings)
    assert not any("add `loose" in text for text in analysis.warnings)


@pytest.mark.parametrize(("gap", "is_held"), [(0.05, True), (0.082, False)])
@pytest.mark.parametrize("part", [0, 1], ids=["floor", "wall"])
def test_a_ball_leaves_through_a_gap_that_it_fits(gap, is_held, part):
    parts = list(tote(legs=0.2).shape.parts)
    whole = parts.pop(part)
    x, y, z = whole.shape.size
    for low, high in ((-y / 2, 0.052), (0.052 + gap, y / 2)):
        parts.append(Part(Box((x, high - low, z)), whole.pose @ Pose((0, (low + high) / 2, 0))))
    scene = on_floor(body("tote", Parts(parts), fixed=True), ball(z=0.21))
    assert (limit(scene) > 1) == is_held


def test_a_strap_makes_a_loose_object_ordinary():
    scene = on_floor(tote(height=0.05, fixed=True), ball(), straps=[Strap((0, -0.5, 0), (0, 0.5, 0), 10)])
    assert not Analysis(scene).piles.heaps


def test_a_zero_limit_suggests_the_key_only_where_it_helps():
    analysis = Analysis(on_floor(tote(), ball(loose=False), ball("outside", x=1, z=0, loose=False)))
    (text,) = analysis.warnings
    assert "'apple' and 'outside' roll" in text
    assert text.endswith("If 'apple' may shift in its container, add `loose: true`.")


def test_a_lying_can_is_contained():
    can = body("can", Cylinder(0.03, 0.1), (0, 0, WALL + 0.03), (math.pi / 2, 0, 0.4), loose=True, mass=0.1)
    assert limit(on_floor(tote(), can)) == pytest.approx(0.5 * G, rel=0.02)


def test_a_bottle_that_could_tip_over_the_rim_is_ordinary():
    bottle = body("bottle", Cylinder(0.03, 0.3), (0, 0, WALL + 0.15), loose=True)
    assert limit(on_floor(tote(height=0.06, fixed=True), bottle)) == pytest.approx(G * 0.03 / 0.15, rel=0.01)


@pytest.mark.parametrize("method", ["elastic", "equilibrium"])
def test_a_ball_knocks_over_what_stands_beside_it(method):
    carton = body("carton", (0.06, 0.06, 0.2), (0.05, 0, WALL + 0.1))
    scene = on_floor(tote(fixed=True), carton, ball(x=-0.1, mass=2), friction=5)
    tipping = G * 0.03 / (0.1 + 2 * R)
    assert limit(scene, method=method) == pytest.approx(tipping, rel=0.025)
    # The ball's weight never steadies the carton, however the carrier rises.
    assert limit(scene, (2, 0, 1), method) == pytest.approx(
        math.sqrt(5) * tipping / (2 - tipping / G), rel=0.025
    )


def test_a_full_layer_cannot_gather_at_one_wall():
    spots = [(x, y) for x in np.arange(-2, 3) * 0.08 for y in np.arange(-1, 2) * 0.08]
    layer = [ball(f"apple{k}", x, y, 0.51, mass=0.2) for k, (x, y) in enumerate(spots)]
    tipping = G * 0.2 / 0.55  # as they lie: they fill the tote from wall to wall
    assert 0.7 * tipping <= limit(on_floor(tote(width=0.24, legs=0.5), *layer, friction=2)) <= tipping


def test_a_ball_on_top_of_others_leaves_a_tote_that_is_lower_than_it():
    spots = [(x, y) for x in (-R, R) for y in (-R, R)]
    heap = [ball(f"apple{k}", x, y) for k, (x, y) in enumerate(spots)] + [ball(z=WALL + math.sqrt(2) * R)]
    # It rolls over two of those under it at this load.
    assert limit(on_floor(tote(0.16, 0.16, 0.05, fixed=True), *heap)) <= G / math.sqrt(2)
    deep = Analysis(on_floor(tote(0.16, 0.16, 0.4, fixed=True), *heap))
    assert deep.max_acceleration([X])[0] > G
    assert deep.top_loads["tote"] == pytest.approx(5 * G)
    assert deep.top_loads["apple0"] == pytest.approx(G / 4, rel=0.01)


def test_a_turn_flings_the_ball_to_the_outer_wall():
    analysis = Analysis(on_floor(tote(), ball(), friction=0.5), "equilibrium")
    # The tote's friction can be no more than this, and the ball is at least this far from the axis in a corner.
    most = math.sqrt(0.5 * 2 * G / math.hypot(0.2 - R, 0.15 - R))
    assert 0.9 * most <= tasks.rotation_limits(analysis).rate.limit <= 1.01 * most


def test_a_turn_flings_the_ball_out_of_a_shallow_tote():
    analysis = Analysis(on_floor(tote(lean=math.radians(50), fixed=True), ball()))
    valley = G * math.tan(math.radians(40)) / math.sqrt(2)
    corner = np.array([0.2, 0.15]) - R * math.tan(math.radians(20))
    assert tasks.rotation_limits(analysis).rate.limit == pytest.approx(
        math.sqrt(valley / math.hypot(*corner)), rel=0.02
    )


def test_a_ball_tips_the_plank_that_it_lies_on():
    pier = body("pier", (0.04, 0.1, 0.03), (0, 0, WALL + 0.015))
    plank = body("plank", (0.3, 0.1, 0.01), (0, 0, WALL + 0.035), mass=0.1)
    assert not Analysis(on_floor(tote(), pier, plank, ball(x=0.1, z=WALL + 0.04))).stable


def test_a_mat_under_the_ball_is_not_in_its_way():
    mat = body("mat", (0.39, 0.29, 0.004), (0, 0, WALL + 0.002), mass=0.1)
    assert limit(on_floor(tote(), mat, ball(z=WALL + 0.004, mass=0.15))) == pytest.approx(0.5 * G, rel=0.02)


def test_pushes_and_standing_loads_meet_the_worst_place():
    analysis = Analysis(on_floor(tote(legs=0.5), ball(z=0.51, mass=3), friction=2), "equilibrium")
    tipping = G * (0.2 + 3 * R) / 0.55
    on_tote = analysis.robustness("tote", [(-0.21, 0, 0.55)], [X])[0]
    on_ball = analysis.robustness("apple", [(-R, 0, 0.55)], [X])[0]
    assert [on_tote, on_ball] == pytest.approx([tipping] * 2, rel=0.01)
    assert analysis.load_factor([Load("apple", X)]).limit == pytest.approx(tipping, rel=0.01)
    rest = analysis.robustness("tote", [(-0.21, 0, 0.55)], [X], standing=[Load("apple", (2, 0, 0))])[0]
    assert rest == pytest.approx(tipping - 2, rel=0.02)


def test_margins_and_a_ramp():
    scene = on_floor(tote(), ball(x=-0.16, mass=0.01))
    scaled = Analysis(scene, "equilibrium", Margins(friction_scale=0.5, patch_inset=0.002))
    assert scaled.max_acceleration([X])[0] == pytest.approx(0.25 * G, rel=0.01)
    assert limit(replace(scene, gravity=(-1, 0, -9))) == pytest.approx(0.5 * 9 - 1, rel=0.01)
    assert Analysis(scene, margins=Margins(fixed_above_mass=0.5)).max_acceleration([X])[0] == np.inf


def test_an_update_sees_the_contents_change():
    scene = on_floor(tote(legs=0.5), ball(z=0.51, mass=3), friction=2)
    before = Analysis(scene, "equilibrium")
    before.max_acceleration([X])
    assert list(before.updated(scene).piles) == list(before.piles)
    heavier = scene.with_objects(ball(z=0.51, mass=9))
    assert before.updated(heavier).max_acceleration([X], 0)[0] == pytest.approx(limit(heavier))


def test_the_forces_at_rest_are_those_of_the_scene_as_it_lies():
    analysis = Analysis(on_floor(tote(), ball(x=0.1, mass=2)))
    faces = zip(analysis.interfaces, analysis.rest_forces, strict=True)
    loads = {frozenset((face.first, face.second)): abs(forces[:, 2].sum()) for face, forces in faces}
    assert loads == pytest.approx({frozenset(("apple", "tote")): 2 * G, frozenset(("floor", "tote")): 3 * G})
    assert analysis.top_loads == pytest.approx({"floor": 3 * G, "tote": 2 * G, "apple": 0})
