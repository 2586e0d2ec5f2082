"""Judging given poses, against closed forms and against a fresh analysis."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import G, body, case, cube, on_floor

from robustness_ros.analysis import METHODS, Analysis, Margins
from robustness_ros.errors import QueryError
from robustness_ros.scene import Box, Cylinder, FrictionPair, Part, Parts, Pose, Sphere
from robustness_ros.tasks import check_placement, weakest_points

ITEM = cube("item")
TALL = body("item", (0.1, 0.1, 0.3))


@pytest.mark.parametrize("method", METHODS)
def test_limits_of_a_tall_box_alone(method):
    (found,) = check_placement(Analysis(on_floor(), method), TALL, (1, 1, 0.15))
    assert (found.collides, found.stable, found.reason, found.touching) == (False, True, "", ("floor",))
    assert 0.98 <= found.robustness / (G * 0.05 / 0.3) <= 1 + 1e-6
    assert 0.98 <= found.max_acceleration / (G * 0.05 / 0.15) <= 1


def test_the_limits_are_those_of_the_whole_scene():
    alone, beside = (check_placement(s, ITEM, (1, 1, 0.05))[0] for s in (on_floor(), case("tall_box")))
    assert alone.max_acceleration == pytest.approx(0.5 * G, rel=0.02)
    assert (beside.robustness, beside.max_acceleration) == pytest.approx((G / 6, G / 3), rel=0.02)


@pytest.mark.parametrize(
    ("place", "collides", "stable", "words"),
    [
        ((0.04, 0, 0.15), False, True, ""),
        ((0, 0, 0.1492), False, True, ""),
        ((0, 0, 0.1508), False, True, ""),
        ((0, 0, 0.1485), True, False, "overlaps 'cube1' by at least 1.5 mm"),
        ((0, 0, 0.05), True, False, "overlaps 'cube1'"),
        ((0.06, 0, 0.15), False, False, "'item' falls"),
        ((0, 0, 0.16), False, False, "gap to 'cube1' is 10 mm"),
    ],
)
def test_verdicts_on_a_cube(place, collides, stable, words):
    (found,) = check_placement(case("cube"), ITEM, place)
    assert (found.collides, found.stable) == (collides, stable) and words in found.reason
    assert (found.robustness > 0, found.max_acceleration > 0, not found.reason) == (stable,) * 3


@pytest.mark.parametrize(
    "shape", [Box((0.02,) * 3), Sphere(0.01), Cylinder(0.01, 0.02), Box((0.3, 0.3, 0.1))]
)
def test_an_item_inside_or_around_an_object_collides(shape):
    assert check_placement(case("cube"), body("item", shape), (0, 0, 0.05))[0].collides


def test_a_concave_item_may_stand_over_an_object():
    legs = [Part(Box((0.02, 0.1, 0.2)), Pose((x, 0, 0.1))) for x in (-0.09, 0.09)]
    gate = body("gate", Parts([*legs, Part(Box((0.2, 0.1, 0.02)), Pose((0, 0, 0.21)))]))
    over, through = check_placement(case("cube"), gate, [(0, 0, 0), (0.05, 0, 0)])
    assert over.stable and over.touching == ("floor",) and through.collides


def test_an_item_that_stands_can_still_bring_the_pile_down():
    # About the pillar's edge, the counterweight has 0.148 kg m to spare; the item's lever is 0.15 m.
    light, heavy = (
        check_placement(case("cantilever"), body("item", (0.04,) * 3, mass=mass), (0.2, 0, 0.14))[0]
        for mass in (0.96, 1.01)
    )
    assert light.stable and not heavy.stable and "'plank'" in heavy.reason


def test_an_item_can_save_a_scene_that_falls():
    scene = case("cantilever").without("counterweight")
    assert check_placement(scene, body("item", (0.06,) * 3, mass=2.0), (-0.04, 0, 0.15))[0].stable
    assert not check_placement(scene, ITEM, (1, 1, 0.05))[0].stable


def test_a_batch_agrees_with_a_fresh_analysis_of_each_pose():
    rng = np.random.default_rng(0)
    scene = case("table").with_objects(body("post", (0.05, 0.05, 0.2), (1, 0, 0.1)))
    item = body("item", (0.06, 0.04, 0.08), mass=0.3)
    turns = np.linspace(0, 2 * np.pi, 90)
    poses = [
        Pose.from_rpy((*rng.uniform(-1, 1, 2) * (0.25, 0.12), height), (0, 0, rng.uniform(0, 3)))
        for height in (0.26, 0.26, 0.04) * 4
    ]
    found = check_placement(scene, item, poses)
    assert found[::-1] == check_placement(scene, item, poses[::-1])
    assert len({(one.collides, one.stable) for one in found}) == 3
    for one in (one for one in found if not one.collides):
        fresh = Analysis(scene.with_objects(item.moved(one.pose)))
        assert one.stable == fresh.stable
        assert one.robustness == pytest.approx(
            min(w.force for w in weakest_points(fresh).values()), rel=0.011
        )
        exact = fresh.max_acceleration(np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]), 0).min()
        assert 0.98 * exact <= one.max_acceleration <= exact


def test_margins_apply_and_never_fix_the_item():
    analysis = Analysis(on_floor(), margins=Margins(friction_scale=0.5, fixed_above_mass=0.1))
    resting, floating = check_placement(analysis, ITEM, [(0, 0, 0.05), (0, 0, 1)])
    assert resting.max_acceleration == pytest.approx(0.25 * G, rel=0.02) and not floating.stable


def test_an_object_of_the_scene_is_moved_and_keeps_its_friction_pairs():
    scene = on_floor(cube(), friction_pairs=[FrictionPair(("cube", "floor"), 0.1)])
    for item in (scene.object("cube"), cube(position=(5, 5, 5))):
        (found,) = check_placement(scene, item, (0.02, 0, 0.05))
        assert found.max_acceleration == pytest.approx(0.1 * G, rel=0.02)


def test_every_form_of_a_pose_is_read():
    pose = Pose.from_rpy((0, 0, 0.15), (0, 0, 0.3))
    (first,) = check_placement(case("cube"), ITEM, pose)
    forms = [first, (pose.position, pose.orientation), [*pose.position, *pose.orientation], pose.matrix]
    for form in forms:
        for found in (
            *check_placement(case("cube"), ITEM, form),
            *check_placement(case("cube"), ITEM, [form] * 4),
        ):
            assert found.pose.matrix == pytest.approx(pose.matrix) and found.stable
    assert len(check_placement(case("cube"), ITEM, np.ones((3, 3)))) == 3
    assert check_placement(case("cube"), ITEM, []) == []


@pytest.mark.parametrize(
    ("item", "poses", "words"),
    [
        (replace(TALL, name="cube1"), (0, 0, 1), "already has another object named 'cube1'"),
        (cube("item", fixed=True), (0, 0, 1), "is fixed"),
        (case("cube"), (0, 0, 1), "must be a SceneObject"),
        (ITEM, "0 0 1", "Expected a pose"),
        (ITEM, [(0, 0, 1), (0, 0)], "Pose 1 must be"),
        (ITEM, [(0, 0, 1), (0, 0, np.nan)], "Pose 1: position"),
        (ITEM, (0, 0, 1, 0, 0, 0, 0), "zero quaternion"),
    ],
)
def test_bad_input_is_refused(item, poses, words):
    with pytest.raises(QueryError, match=words):
        check_placement(case("cube"), item, poses)
