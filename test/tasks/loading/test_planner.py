"""Plans against closed forms, and against the equilibrium method and plain geometry."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scenes import G, body, convex, moved

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.errors import QueryError
from robustness_ros.scene import (
    Box,
    Cylinder,
    Mesh,
    Part,
    Parts,
    Pose,
    Scene,
    SceneObject,
    Sphere,
    triangulate,
)
from robustness_ros.tasks import check_loading, horizontal_directions, plan_load

TRAY = SceneObject("tray", Box((0.6, 0.4, 0.02)), fixed=True, position=(0.3, 0.2, -0.01))
EMPTY = Scene([TRAY])
REGION = np.array([(0, 0, 0), (0.6, 0.4, 2.0)])


def many(count, shape, name="item", mass=1.0, **options):
    shape = Box(shape) if isinstance(shape, tuple) else shape
    return [SceneObject(f"{name}_{k}", shape, mass=mass, **options) for k in range(count)]


def bounds(item):
    points = item.pose.apply(triangulate(item.shape, 64)[0])
    return np.array([points.min(axis=0), points.max(axis=0)])


def assert_sound(plan, items, acceleration, region=REGION):
    assert sorted([*plan.order, *plan.left_out]) == sorted(item.name for item in items)
    assert check_loading(plan.scene, plan.order).safe
    for name in plan.order:
        lower, upper = bounds(plan.scene.object(name))
        assert (lower >= region[0] - 1e-4).all() and (upper <= region[1] + 1e-4).all()
    bound = Analysis(plan.scene, "equilibrium").max_acceleration(horizontal_directions(8), 0).min()
    assert acceleration <= plan.acceleration <= 1.001 * bound


def test_cartons_that_tile_the_tray_fill_it():
    items = many(9, (0.3, 0.2, 0.2))
    region = np.array([(0, 0, 0), (0.6, 0.4, 0.4)])
    plan = plan_load(EMPTY, items, region, upright=True, min_acceleration=1.5)
    assert_sound(plan, items, 1.5, region)
    assert (len(plan.order), plan.volume_share, plan.timed_out) == (8, approx(8 / 9), False)
    assert "No safe place" in next(iter(plan.left_out.values()))


@pytest.mark.parametrize("acceleration", [2.5, 4.0])
def test_a_column_ends_where_it_would_tip(acceleration):
    """A column of 0.4 m depth and height H tips at 0.4 g / H."""
    items = many(9, (0.6, 0.4, 0.2))
    plan = plan_load(EMPTY, items, REGION, upright=True, min_acceleration=acceleration)
    assert len(plan.order) == math.floor(0.4 * G / acceleration / 0.2)
    assert plan.acceleration == approx(min(0.4 * G / (0.2 * len(plan.order)), 0.5 * G), rel=0.03)


def test_the_heavy_carton_goes_under_the_light_one_if_that_is_stronger():
    items = [*many(1, (0.6, 0.4, 0.6), "light", 1.0), *many(1, (0.59, 0.4, 0.6), "heavy", 3.0)]
    plan = plan_load(EMPTY, items, REGION, upright=True)
    assert plan.order == ("heavy_0", "light_0")
    assert plan.acceleration == approx(G * 0.2 / 0.45, rel=0.03)


def test_nothing_is_crushed():
    items = many(5, (0.6, 0.4, 0.1), max_top_load=2.5 * G)
    assert len(plan_load(EMPTY, items, REGION, upright=True).order) == 3


def test_an_item_lies_down_unless_it_must_stay_upright():
    items = many(1, (0.05, 0.05, 0.5))
    assert "tip" in plan_load(EMPTY, items, REGION, upright=True, min_acceleration=1.5).left_out["item_0"]
    lying = plan_load(EMPTY, items, REGION, min_acceleration=1.5)
    assert np.ptp(bounds(lying.scene.object("item_0"))[:, 2]) == approx(0.05)


def test_margins_count():
    slippery = Analysis(EMPTY, margins=Margins(friction_scale=0.2))
    assert not plan_load(slippery, many(1, (0.2, 0.2, 0.1)), min_acceleration=1.5).order
    inset = Analysis(EMPTY, margins=Margins(patch_inset=0.08))
    plan = plan_load(inset, many(9, (0.6, 0.4, 0.2)), REGION, upright=True, min_acceleration=2.5)
    assert len(plan.order) == math.floor(0.24 * G / 2.5 / 0.2)


def test_a_gripper_has_room_beside_each_item():
    items = many(6, (0.2, 0.18, 0.1))
    plan = plan_load(EMPTY, items, [(0, 0, 0), (0.6, 0.4, 0.1)], upright=True, clearance=0.03)
    boxes = [bounds(plan.scene.object(name))[:, :2] for name in plan.order]
    assert len(boxes) in (4, 5)
    for one, other in itertools.combinations(boxes, 2):
        assert max((one[0] - other[1]).max(), (other[0] - one[1]).max()) >= 0.03 - 1e-4


WALLS = [
    Part(Box((0.6, 0.4, 0.01)), Pose((0.3, 0.2, -0.005))),
    *(Part(Box((0.01, 0.42, 0.26)), Pose((x, 0.2, 0.12))) for x in (-0.005, 0.605)),
    *(Part(Box((0.6, 0.01, 0.26)), Pose((0.3, y, 0.12))) for y in (-0.005, 0.405)),
]


def open_tote():
    vertices, faces = triangulate(Box((0.6, 0.4, 0.25)), 4)
    return Mesh(np.add(vertices, (0.3, 0.2, 0.125)), faces[vertices[faces][..., 2].min(axis=1) < 0])


@pytest.mark.filterwarnings("ignore::robustness_ros.errors.SceneWarning")
@pytest.mark.parametrize("make", [lambda: Parts(WALLS), open_tote])
def test_a_tote_is_filled_from_its_floor(make):
    items = many(8, (0.29, 0.19, 0.1))
    plan = plan_load(
        Scene([SceneObject("tote", make(), fixed=True)]), items, upright=True, min_acceleration=2
    )
    assert_sound(plan, items, 2, np.array([(0, 0, 0), (0.6, 0.4, 0.25)]))
    assert not plan.left_out


def test_cans_stack_meshes_stand_and_a_ball_stays_out():
    wedge = convex([(0, 0, 0), (0.2, 0, 0), (0, 0.15, 0), (0.2, 0.15, 0), (0, 0, 0.1), (0, 0.15, 0.1)])
    items = [*many(5, Cylinder(0.1, 0.15), "can"), *many(2, wedge, "wedge"), *many(1, Sphere(0.05), "ball")]
    plan = plan_load(EMPTY, items, REGION, min_acceleration=1.5)
    assert_sound(plan, items, 1.5)
    assert list(plan.left_out) == ["ball_0"] and "roll" in plan.left_out["ball_0"]
    column = plan_load(EMPTY, many(3, Cylinder(0.2, 0.1)), [(0, 0, 0), (0.4, 0.4, 1)], min_acceleration=1.5)
    assert len(column.order) == 3


def test_what_is_there_stays_and_is_not_crushed():
    eggs = body("eggs", (0.3, 0.4, 0.05), (0.15, 0.2, 0.025), max_top_load=1.0)
    items = many(3, (0.3, 0.4, 0.1))
    plan = plan_load(EMPTY.with_objects(eggs), items, REGION, upright=True, min_acceleration=1.5)
    assert_sound(plan, items, 1.5)
    assert not plan.left_out and plan.scene.object("eggs") == eggs
    assert Analysis(plan.scene).top_loads["eggs"] <= 1.0


@pytest.mark.parametrize("rpy", [(math.pi / 2, 0, 0), (0, math.pi, 0)])
def test_any_axis_of_the_scene_may_be_up(rpy):
    turn = Pose.from_rpy((1, 2, 3), rpy)
    region = np.sort(turn.apply([(0, 0, 0), (0.6, 0.4, 0.2)]), axis=0)
    plan = plan_load(moved(EMPTY, turn), many(5, (0.3, 0.2, 0.2)), region, upright=True, min_acceleration=1.5)
    assert len(plan.order) == 4
    assert plan.scene.object(plan.order[0]).pose.rotation[:, 2] == approx(turn.rotation[:, 2])


def random_items(seed, count):
    rng = np.random.default_rng(seed)
    return [
        SceneObject(f"item_{k}", Box(rng.integers(2, 8, 3) * 0.05), mass=rng.uniform(0.5, 8))
        for k in range(count)
    ]


@pytest.mark.parametrize("seed", range(3))
def test_random_cartons_make_a_sound_plan_that_repeats(seed):
    items = random_items(seed, 8)
    plan, again = (plan_load(EMPTY, items, REGION, seed % 2, 2.0, math.inf, seed) for _ in range(2))
    assert_sound(plan, items, 2.0)
    assert plan == again and plan.volume_share > 0.9


def test_a_budget_that_has_ended_gives_a_safe_plan_that_says_so():
    items = random_items(0, 30)
    plan = plan_load(EMPTY, items, REGION, time_budget=1e-9)
    assert plan.timed_out and check_loading(plan.scene, plan.order).safe
    assert "time budget" in plan.left_out["item_0"]


def test_each_item_that_fits_nowhere_has_its_reason():
    items = [*many(1, (0.7, 0.7, 0.7), "huge"), *many(1, (0.2, 0.2, 0.1), "icy", friction=0.05)]
    reasons = plan_load(EMPTY, items, REGION, min_acceleration=1.5).left_out
    assert "too large" in reasons["huge_0"] and "slide" in reasons["icy_0"]
    assert "no level surface" in plan_load(Scene([]), items).left_out["huge_0"]
    vase = body("vase", (0.02, 0.02, 0.4), (0.1, 0.1, 0.2))
    assert (
        "already there" in plan_load(EMPTY.with_objects(vase), items, min_acceleration=1.5).left_out["icy_0"]
    )
    assert plan_load(EMPTY, []).order == ()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"items": many(1, (0.1, 0.1, 0.1)) * 2}, "Item 2, 'item_0', has the name of item 1"),
        ({"items": [replace(TRAY, name="wall")]}, "fixed"),
        ({"items": [body("tray", (0.1, 0.1, 0.1))]}, "name of an object of the scene"),
        ({"items": ["box"]}, "Item 1 must be a SceneObject"),
        ({"min_acceleration": math.nan}, "min_acceleration"),
        ({"time_budget": 0}, "time budget"),
        ({"region": [(0, 0, 0)]}, "two corners"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(QueryError, match=words):
        plan_load(**{"scene": EMPTY, "items": many(1, (0.1, 0.1, 0.1)), **changes})
