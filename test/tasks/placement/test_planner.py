"""Planned poses, against the geometry of each scene and a fresh analysis."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scenes import CASES, body, case, cube, moved, noisy, on_floor, random_pose

from benchmarks.placement_scenes import nine_scenes
from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Cylinder, Scene, Sphere, load_scene
from robustness_ros.tasks import check_placement, plan_placement

ITEM = body("item", (0.06, 0.06, 0.06), mass=0.3)
TRAY = Scene([body("tray", (0.4, 0.3, 0.01), (0, 0, -0.005), fixed=True)])
SHELF = on_floor(body("shelf", (0.4, 0.6, 0.02), (0, 0, 0.15), fixed=True))


def example(name):
    return load_scene(CASES.parents[1] / "config" / "examples" / f"{name}.yaml")


def plan(scene, item=ITEM, seed=0, **options):
    """With no time budget to speak of, so that a busy machine changes nothing. Each pose must stand."""
    found = plan_placement(scene, item, seed, time_budget=600, **options)
    for one in found:
        assert Analysis(getattr(scene, "scene", scene).with_objects(item.moved(one.pose))).stable
    return found


def centers(found):
    assert len(found), found.reason
    return np.array([one.position for one in found])


@pytest.mark.parametrize("name", nine_scenes())
def test_each_of_the_nine_scenes_takes_the_item_on_its_pile(name):
    scene, item = nine_scenes()[name]
    found = plan(scene, item, on=[other.name for other in scene.objects if not other.fixed])
    assert len(found) == 3 and not found.reason
    assert all(one.robustness > 0 and "floor" not in one.touching for one in found)


@pytest.mark.parametrize("name", ["Pyramids", "Slant"])
def test_the_best_pose_barely_depends_on_the_seed_where_no_seat_is_plain(name):
    scene, item = nine_scenes()[name]
    pile = [other.name for other in scene.objects if not other.fixed]
    forces = [plan(scene, item, seed, on=pile)[0].robustness for seed in range(4)]
    assert min(forces) > 0.9 * max(forces)


def test_a_slab_is_centred_on_four_posts():
    """By symmetry, it is furthest from tipping there."""
    posts = [
        body(f"post{x}{y}", (0.01, 0.01, 0.05), (0.3 + 0.03 * x, 0.03 * y, 0.025), fixed=True)
        for x in (-1, 1)
        for y in (-1, 1)
    ]
    found = plan(Scene(posts), body("item", (0.14, 0.14, 0.03)), upright=True)
    assert centers(found)[0] == pytest.approx((0.3, 0, 0.065), abs=0.004)


def test_the_same_input_gives_the_same_output_and_the_check_agrees():
    analysis = Analysis(case("table"))
    first = plan(analysis)
    assert first == plan(analysis) == plan(replace(case("table"), objects=case("table").objects[::-1]))
    # The best few are found on purpose. The others depend on the seed.
    assert plan(analysis, count=8) != plan(analysis, seed=1, count=8)
    assert check_placement(case("table"), ITEM, first) == list(first)


def test_the_ranking_is_the_one_asked_for():
    options = {"item": cube("item"), "count": 20}
    pushes = [one.robustness for one in plan(case("stack"), **options)]
    accelerations = [one.max_acceleration for one in plan(case("stack"), rank_by="acceleration", **options)]
    for values in (pushes, accelerations):
        assert len(values) == 20 and values == sorted(values, reverse=True) and values[0] > 1.05 * values[-1]


def test_a_tall_box_is_laid_down():
    assert centers(plan(TRAY, body("item", (0.05, 0.05, 0.2))))[0, 2] == pytest.approx(0.025)


def test_a_pose_that_can_roll_is_offered_only_if_there_is_no_other():
    assert centers(plan(TRAY, body("item", Cylinder(0.01, 0.1)), count=8))[:, 2] == pytest.approx(0.05)
    assert [one.robustness for one in plan(TRAY, body("item", Sphere(0.03)))] == [0, 0, 0]


def test_a_plank_bridges_a_gap():
    found = plan(example("gap"), example("plank").object("plank"), region=[(-0.03, -1, 0.1), (0.03, 1, 1)])
    assert len(found) == 3 and all(one.touching == ("left", "right") for one in found)
    assert centers(found)[0, 2] == pytest.approx(0.11)


@pytest.mark.parametrize("shape", [(0.06, 0.06, 0.06), Sphere(0.03), Cylinder(0.03, 0.06)])
def test_an_item_rests_in_a_groove(shape):
    found = plan(example("groove"), body("item", shape), count=1)
    assert found[0].touching == ("left_side", "right_side")
    assert centers(found)[0, ::2] == pytest.approx((0, 0.03 * 2**0.5), abs=1e-4)


def test_a_log_lies_between_two_others():
    logs = [
        body(f"log{x}", Cylinder(0.04, 0.3), (x, 0, 0), (np.pi / 2, 0, 0), fixed=True) for x in (-0.04, 0.04)
    ]
    found = plan(Scene(logs), body("item", Cylinder(0.04, 0.2)), count=1)
    assert centers(found)[0, ::2] == pytest.approx((0, 0.04 * 3**0.5), abs=2e-4)


def test_a_ball_goes_to_the_bottom_of_a_bowl():
    bench = example("workbench")
    scene = Scene([bench.object("bench"), bench.object("bowl")])
    found = plan(scene, bench.object("ball"), on="bowl", count=1)
    assert centers(found)[0] == pytest.approx(bench.object("ball").position, abs=2e-3)


def test_a_fine_mesh_settles_on_a_flat_side():
    rng = np.random.default_rng(0)
    mesh = trimesh.creation.box((0.1, 0.08, 0.04))
    for _ in range(4):
        mesh = mesh.subdivide()
    mesh.vertices = mesh.vertices + rng.normal(0, 5e-5, mesh.vertices.shape)
    assert centers(plan(TRAY, body("item", mesh), count=1))[0, 2] == pytest.approx(0.02, abs=3e-4)


def test_a_can_goes_into_a_tote_past_what_is_there():
    bench = example("workbench")
    scene = Scene([bench.object(name) for name in ("bench", "tote", "can", "tin")])
    found = plan(scene, body("item", Cylinder(0.03, 0.05)), region=[(0.1, 0, 0), (0.4, 0.3, 0.05)], on="tote")
    assert centers(found)[0, 2] == pytest.approx(0.033, abs=1e-6)
    assert not any(one.collides for one in check_placement(scene, body("item", Cylinder(0.03, 0.05)), found))


@pytest.mark.parametrize("change", ["noise", "frame", "tilt", "graph"])
def test_the_item_lies_flat_on_a_slab(change):
    rng = np.random.default_rng(0)
    table = case("table")
    scene = {
        "noise": noisy(table, rng),
        "frame": moved(table, random_pose(rng, 1e5)),
        "tilt": replace(table, gravity=(0.5, 2, -9.6)),
        "graph": table,
    }[change]
    found = plan(Analysis(scene, "graph" if change == "graph" else "equilibrium"), on="slab", count=1)
    assert scene.object("slab").pose.inverse().apply(centers(found))[0, 2] == pytest.approx(0.04, abs=1e-6)


@pytest.mark.parametrize("name", ["stack_tiny", "stack_huge"])
def test_size_does_not_matter(name):
    top = case(name).object("cube3")
    found = plan(case(name), replace(top, name="item"), on="cube3", count=1)
    assert centers(found)[0, 2] == pytest.approx(top.position[2] + top.shape.size[2], rel=1e-6)


@pytest.mark.parametrize(
    "region", [[(0.1, 0.05, -1), (0.1, 0.05, 1)], [(0.15, -np.inf, -np.inf), (np.inf,) * 3]]
)
def test_the_centre_of_mass_stays_in_the_region(region):
    places = centers(plan(TRAY, region=region))
    assert places == pytest.approx(np.clip(places, *region), abs=1e-5)


def test_a_clear_approach_keeps_out_from_under_a_shelf():
    assert len(plan(SHELF, region=[(-0.1, -0.1, 0), (0.1, 0.1, 0.1)], count=1)) == 1
    found = plan(SHELF, region=[(0, -0.1, 0), (0.3, 0.1, 0.1)], clear_approach=True)
    assert centers(found)[:, 0].min() >= 0.2 + 0.03 - 0.002


def test_an_object_of_the_scene_is_placed_anew():
    found = plan(case("stack"), case("stack").object("cube3"), rank_by="acceleration")
    assert centers(found)[0, 2] == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("scene", "options", "words"),
    [
        (Scene([]), {}, "no free surface"),
        (TRAY, {"region": [(5, 5, 5), (6, 6, 6)]}, "within its reach of the region"),
        (case("stack"), {"on": "cube2"}, "no free surface"),
        (case("overhang"), {}, "The scene does not stand. 'top' falls"),
        (case("stack"), {"item": case("stack").object("cube1")}, "without it 'cube2' and 'cube3' would fall"),
        (
            SHELF,
            {"region": [(-0.1, -0.1, 0), (0.1, 0.1, 0.1)], "clear_approach": True},
            "had no clear approach",
        ),
        (replace(TRAY, gravity=(0, 7, -7)), {}, "found no rest"),
        (case("cantilever"), {"item": cube("item", mass=5), "on": "tip"}, "made something fall"),
    ],
)
def test_with_no_pose_it_says_why(scene, options, words, monkeypatch):
    monkeypatch.setattr("robustness_ros.tasks.placement.planner._TRIES", 20)
    found = plan(scene, count=1, **options)
    assert not found and words in found.reason and not found.timed_out


def test_a_time_budget_that_runs_out_is_reported():
    found = plan_placement(TRAY, ITEM, time_budget=1e-9)
    assert found.timed_out and "time budget" in found.reason


def test_progress_counts_the_tries():
    calls = []
    found = plan(TRAY, progress=lambda *counts: calls.append(counts))
    assert [done for done, _ in calls] == list(range(1, found.tries + 1))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seed": -1}, "seed"),
        ({"count": 0}, "count"),
        ({"time_budget": np.nan}, "time budget"),
        ({"rank_by": "msa"}, "'robustness' or 'acceleration'"),
        ({"region": (0, 0, 1)}, "two corners"),
        ({"region": [(1, 0, 0), (0, 1, 1)]}, "lower corner"),
        ({"on": "trey"}, "tray"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(QueryError, match=words):
        plan_placement(TRAY, ITEM, **options)
