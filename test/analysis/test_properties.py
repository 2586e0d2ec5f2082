"""What must hold for any pile. Seeded, so that a failure repeats."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import G, body, case, cube, moved, on_floor, random_pose, random_pushes, random_stack

from robustness_ros.analysis import METHODS, Analysis, Margins
from robustness_ros.scene import Box, Pose

NAMED = ["table", "row", "cantilever", "slot", "v_groove", "ladder_70"]
each_method = pytest.mark.parametrize("method", METHODS)
each_pile = pytest.mark.parametrize("seed", range(len(NAMED) + 3))


def pile(seed):
    rng = np.random.default_rng(seed)
    scene = case(NAMED[seed]) if seed < len(NAMED) else random_stack(rng)
    return scene, random_pushes(scene, rng, 12), rng


def same(got, wanted, method):
    # OSQP's forces are less exact than Clarabel's, and a cone root near the cone's edge magnifies that.
    return got == pytest.approx(
        wanted, **({"rel": 1e-4} if method != "graph" else {"rel": 5e-3, "abs": 5e-3})
    )


@each_method
@each_pile
def test_a_rigid_motion_of_scene_and_gravity_changes_nothing(seed, method):
    scene, (names, points, directions), rng = pile(seed)
    pose = random_pose(rng, 1000)
    here = Analysis(scene, method)
    there = Analysis(moved(scene, pose), method)
    turned = directions @ pose.rotation.T
    assert same(
        there.robustness(names, pose.apply(points), turned),
        here.robustness(names, points, directions),
        method,
    )
    assert same(there.max_acceleration(turned, 0), here.max_acceleration(directions, 0), method)


@each_method
@each_pile
def test_forces_follow_mass_and_accelerations_ignore_mass_and_size(seed, method):
    scene, (names, points, directions), rng = pile(seed)
    heavier = 10 ** rng.uniform(-6, 6)
    larger = 10 ** rng.uniform(-2, 2)
    objects = [
        replace(
            item,
            shape=Box(larger * np.array(item.shape.size)),
            mass=item.mass and heavier * item.mass,
            position=larger * np.array(item.position),
        )
        for item in scene.objects
    ]
    here = Analysis(scene, method)
    there = Analysis(
        replace(scene, objects=objects, contact_tolerance=larger * scene.contact_tolerance), method
    )
    assert same(
        there.robustness(names, larger * points, directions) / heavier,
        here.robustness(names, points, directions),
        method,
    )
    assert same(there.max_acceleration(directions, 0), here.max_acceleration(directions, 0), method)


@each_method
@each_pile
def test_the_order_and_names_of_objects_change_nothing(seed, method):
    scene, (names, points, directions), rng = pile(seed)
    wanted = Analysis(scene, method).robustness(names, points, directions)
    shuffled = [scene.objects[k] for k in rng.permutation(len(scene.objects))]
    assert (
        Analysis(replace(scene, objects=shuffled), method).robustness(names, points, directions) == wanted
    ).all()
    new = {item.name: f"{k}" for k, item in enumerate(shuffled)}
    renamed = Analysis(
        replace(scene, objects=[replace(item, name=new[item.name]) for item in shuffled]), method
    )
    assert same(renamed.robustness([new[name] for name in names], points, directions), wanted, method)


@pytest.mark.parametrize("tolerance", [0.005, 0.05])
@each_pile
def test_a_batch_is_within_its_tolerance_and_never_above_single_queries(seed, tolerance):
    scene, (names, _, directions), rng = pile(seed)
    analysis = Analysis(scene, "equilibrium")
    item = scene.object(names[0])
    points = item.pose.apply(rng.uniform(-0.5, 0.5, (600, 3)) * item.shape.size)
    directions = np.repeat([directions[0], [0, 0, -1], [1, 0, 0]], 200, axis=0)
    batch = analysis.robustness(item.name, points, directions, tolerance)[::12]
    exact = np.array(
        [analysis.robustness(item.name, p, d)[0] for p, d in zip(points[::12], directions[::12], strict=True)]
    )
    assert (batch <= exact * (1 + 1e-6)).all()
    assert (batch >= exact * (1 - tolerance - 1e-6)).all()

    directions = rng.normal(size=(300, 3))
    batch = analysis.max_acceleration(directions, tolerance)[::10]
    exact = analysis.max_acceleration(directions[::10], 0)
    assert (batch <= exact * (1 + 1e-6)).all()
    assert (batch >= exact * (1 - tolerance - 1e-6)).all()


@each_pile
def test_the_graph_method_gives_a_batch_what_it_gives_single_queries(seed):
    scene, pushes, _ = pile(seed)
    analysis = Analysis(scene, "graph")
    singles = [analysis.robustness(*push)[0] for push in zip(*pushes, strict=True)]
    assert analysis.robustness(*pushes) == pytest.approx(singles, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_methods_agree_where_one_rigid_group_moves(seed):
    rng = np.random.default_rng(seed)
    scene = random_stack(rng, 1 + seed % 4)
    angles = rng.uniform(0, 2 * np.pi, 10)
    directions = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(10)])
    graph, equilibrium = (
        Analysis(scene, method).max_acceleration(directions, 0) for method in ("graph", "equilibrium")
    )
    # Sliding and tipping at once, which only the equilibrium method sees, is a little weaker than either.
    assert (equilibrium <= 1.001 * graph).all()
    assert np.median(graph / equilibrium) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_one_box_has_a_closed_form(seed):
    rng = np.random.default_rng(seed)
    size = rng.uniform(0.05, 0.3, 3)
    mu = rng.uniform(0.1, 1)
    yaw = rng.uniform(0, 6)
    mass = rng.uniform(0.1, 9)
    scene = on_floor(body("box", tuple(size), (0, 0, size[2] / 2), (0, 0, yaw), mass=mass), friction=mu)
    along = [np.cos(yaw), np.sin(yaw), 0]
    height = rng.uniform(0, size[2])
    for method in METHODS:
        analysis = Analysis(scene, method)
        assert analysis.max_acceleration(along) == pytest.approx(G * min(mu, size[0] / size[2]), rel=1e-4)
        wanted = mass * G * min(mu, size[0] / 2 / height)
        assert analysis.robustness("box", [0, 0, height], along) == pytest.approx(wanted, rel=1e-4)


@each_method
@pytest.mark.parametrize("ratio", [1e-6, 1e-3, 1e3, 1e6])
def test_very_unequal_masses(ratio, method):
    analysis = Analysis(on_floor(cube("low"), cube("top", (0, 0, 0.15), mass=ratio), friction=0.3), method)
    forces = analysis.robustness(
        ["top", "low", "top"], [[0, 0, 0.1], [0, 0, 0], [0, 0, 0.2]], [[1, 0, 0], [0, 1, 0], [0, 0, -1]]
    )
    assert forces == pytest.approx([0.3 * G * ratio, 0.3 * G * (1 + ratio), np.inf], rel=1e-3)
    assert Analysis(on_floor(cube("low"), cube("top", (0.051, 0, 0.15), mass=ratio)), method).falling == (
        "top",
    )


@each_pile
def test_margins_only_lower_the_answers(seed):
    scene, pushes, _ = pile(seed)
    plain = Analysis(scene, "equilibrium").robustness(*pushes)
    for margins in (Margins(friction_scale=0.8), Margins(patch_inset=0.004)):
        assert (Analysis(scene, "equilibrium", margins).robustness(*pushes) <= plain * (1 + 1e-6)).all()


@each_method
def test_answers_do_not_depend_on_earlier_questions(method):
    scene, pushes, rng = pile(0)
    used = Analysis(scene, method)
    used.max_acceleration(rng.normal(size=(40, 3)))
    used.robustness(*random_pushes(scene, rng, 9))
    assert (used.robustness(*pushes) == Analysis(scene, method).robustness(*pushes)).all()


@each_method
def test_an_updated_analysis_equals_a_fresh_one(method):
    scene = on_floor(cube("a"), cube("b", (0, 0, 0.15)), cube("far", (1, 0, 0.05)))
    analysis = Analysis(scene, method)
    rng = np.random.default_rng(0)
    changes = [
        lambda s: s.with_objects(s.object("b").moved(Pose((0.03, 0, 0.15)))),
        lambda s: replace(s, friction=0.2),
        lambda s: replace(s, gravity=(0.5, 0, -9)),
        lambda s: s.with_objects(replace(s.object("a"), fixed=True)),
        lambda s: s.with_objects(replace(s.object("b"), mass=4.0, position=(1, 0, 0.1515))),
        lambda s: replace(s, contact_tolerance=0.002),
        lambda s: s.without("b"),
    ]
    for change in changes:
        assert analysis.max_acceleration([1, 0, 0]) >= 0
        analysis = analysis.updated(change(analysis.scene))
        pushes = random_pushes(analysis.scene, rng, 6)
        assert (analysis.robustness(*pushes) == Analysis(analysis.scene, method).robustness(*pushes)).all()
