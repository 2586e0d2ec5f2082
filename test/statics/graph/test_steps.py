"""The steps of the paper's method, each against an independent way to the same number."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scenes import G, body, case, noisy, on_floor

from robustness_ros.analysis import Analysis, Margins, Mode
from robustness_ros.contact import FIXED
from robustness_ros.errors import SceneError
from robustness_ros.statics.graph.cuts import cuts_of, leaving_edges
from robustness_ros.statics.graph.least_squares import sampled
from robustness_ros.statics.graph.slipping import cone_roots, cut_capacities, max_flow
from robustness_ros.tasks import horizontal_directions


def small_wall():
    wall = case("wall_21")
    return Analysis(
        wall.without(*(name for name in wall.names[1:] if sum(map(int, name.split("_")[1:])) > 2))
    )


def test_cone_roots_match_bisection():
    rng = np.random.default_rng(0)
    mu = rng.uniform(0, 1.5, 500)
    normal = rng.uniform(0, 5, 500)
    friction = mu * normal * rng.uniform(0, 1, 500) * np.exp(1j * rng.uniform(0, 7, 500))
    forces = np.column_stack([normal, friction.real, friction.imag])
    directions = rng.normal(size=(500, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    low = np.zeros(500)
    high = np.full(500, 1e9)
    for _ in range(90):
        middle = (low + high) / 2
        total = forces + middle[:, None] * directions
        holds = np.hypot(total[:, 1], total[:, 2]) <= mu * total[:, 0]
        low = np.where(holds, middle, low)
        high = np.where(holds, high, middle)
    assert cone_roots(forces, directions, mu) == pytest.approx(np.where(low > 1e8, np.inf, low), rel=1e-7)


@pytest.mark.parametrize(
    ("force", "direction", "mu", "root"),
    [
        ([0, 0, 0], [1, 0.2, 0], 0.5, np.inf),  # unloaded, pushed into its cone
        ([0, 0, 0], [1, 0.6, 0], 0.5, 0),
        ([2, 0, 0], [-1, 1, 0], 1.0, np.sqrt(2)),  # d = 0
        ([2, 0, 0], [1, 1, 0], 1.0, np.inf),
        ([2, 0, 0], [0, 1, 0], 0.0, 0),
        ([2, 0, 0], [-1, 0, 0], 0.0, 2),
        ([2, 1, 0], [0, 1, 0], 0.5, 0),  # on the cone's edge
        ([2, 1, 0], [0, -1, 0], 0.5, 2),
        ([2, 1, 0], [-2, -1, 0], 0.5, np.sqrt(5)),
    ],
)
def test_cone_roots_in_the_corner_cases(force, direction, mu, root):
    direction = np.array(direction) / np.linalg.norm(direction)
    assert cone_roots(np.array(force, float), direction, np.array(mu)) == pytest.approx(root, rel=1e-6)


def test_cuts_are_the_sets_that_are_connected_and_leave_the_rest_connected():
    analysis = small_wall()
    pile = next(iter(analysis.piles)).pile
    graph = analysis.graph
    subsets = (set(names) for size in range(1, 7) for names in combinations(pile.names, size))
    wanted = {
        frozenset(s)
        for s in subsets
        if nx.is_connected(graph.subgraph(s)) and nx.is_connected(graph.subgraph({FIXED, *pile.names} - s))
    }
    assert {frozenset(np.array(pile.names)[cut]) for cut in cuts_of(pile)} == wanted


def test_the_least_cut_is_the_maximum_flow():
    pile = next(iter(small_wall().piles)).pile
    rng = np.random.default_rng(0)
    cuts = cuts_of(pile)
    for source in rng.integers(len(pile.names), size=20).tolist():
        capacity = np.where(
            rng.random(2 * len(pile.interfaces)) < 0.3, np.inf, rng.uniform(0, 9, 2 * len(pile.interfaces))
        )
        flow, slipping = max_flow(pile, capacity, source)
        assert cut_capacities(
            capacity[None], leaving_edges(pile, cuts[cuts[:, source]])
        ).min() == pytest.approx(flow)
        assert np.isinf(flow) or cut_capacities(
            capacity[None], leaving_edges(pile, slipping[None])
        ) == pytest.approx(flow)


def test_sampling_keeps_the_corners_and_the_symmetry():
    (face,) = Analysis(case("cube")).interfaces
    points = sampled(face).points
    assert len(points) >= 20
    assert (points[:4] == face.points).all()
    assert points.mean(axis=0) == pytest.approx([0, 0, 0], abs=1e-12)


def test_a_bar_pushed_at_its_end_spins_about_its_centre_of_friction():
    analysis = Analysis(on_floor(body("bar", (1, 0.02, 0.01), (0, 0, 0.005))), "graph")
    (collapse,) = analysis.explain("bar", [0.5, 0, 0.005], [0, 1, 0])
    assert collapse.mode is Mode.SPIN
    assert collapse.motions[0].axis_point[:2] == pytest.approx([0, 0], abs=1e-6)
    # Even pressure gives mu W L / 4 over the lever L / 2. Twenty points stand in for it.
    assert collapse.limit == pytest.approx(0.5 * G / 2, rel=0.1)


def test_past_the_budget_it_refuses_and_names_the_remedies():
    with pytest.raises(SceneError, match=r"budget.*elastic.*fixed_above_mass"):
        Analysis(case("wall_55"), "graph").max_acceleration([1, 0, 0])
    assert (
        Analysis(case("wall_55"), "graph", Margins(fixed_above_mass=0.5)).max_acceleration([1, 0, 0])
        == np.inf
    )


def test_noise_between_side_by_side_boxes_adds_no_axis():
    for seed in range(3):
        analysis = Analysis(noisy(case("row"), np.random.default_rng(seed)), "graph")
        assert analysis.max_acceleration(horizontal_directions(8)) == pytest.approx(0.5 * G, rel=0.02)
