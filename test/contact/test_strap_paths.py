"""The way that a strap takes, and its forces, from plane geometry."""

import math

import numpy as np
import pytest
from scenes import body, on_floor

from robustness_ros.contact.strap_paths import strap_paths
from robustness_ros.scene import Cylinder, Part, Parts, Scene, Sphere, Strap

CRATE = body("crate", (0.6, 0.4, 0.3), (0, 0, 0.15))
OVER_THE_CRATE = [(-0.5, 0), (-0.2, 0.3), (0.2, 0.3), (0.5, 0)]


def across(reach=0.5, x=0.0, z=0.0):
    return Strap((x, -reach, z), (x, reach, z), 100)


def path_of(*objects, strap=None):
    return strap_paths(on_floor(*objects, straps=[strap or across()]))[0]


def force_on(path, name):
    return sum((np.array(press.force) for press in path.presses if press.name == name), np.zeros(3))


def assert_runs(path, places):
    assert path.points[:, 1:] == pytest.approx(np.array(places, dtype=float), abs=1e-6)


def test_it_bends_at_the_corners_of_a_crate():
    path = path_of(CRATE)
    assert_runs(path, OVER_THE_CRATE)
    assert force_on(path, "crate") == pytest.approx([0, 0, -100 * math.sqrt(2)])


def test_it_spans_a_low_object_and_squeezes_those_beside_it():
    row = [
        body(name, (0.3, 0.2, h), (0, y, h / 2))
        for name, y, h in (("a", -0.2, 0.2), ("b", 0, 0.1), ("c", 0.2, 0.2))
    ]
    path = path_of(*row)
    assert path.names == ("a", "c")
    assert force_on(path, "a") == pytest.approx([0, 100 * (1 - math.sqrt(0.5)), -100 * math.sqrt(0.5)])


@pytest.mark.parametrize("shape", [Sphere(0.2), Cylinder(0.2, 1)])
def test_it_leaves_a_round_object_along_the_tangents(shape):
    path = path_of(body("round", shape, (0, 0, 0.2), (0, math.pi / 2, 0)))
    assert force_on(path, "round") == pytest.approx(
        [0, 0, -200 * math.sin(2 * math.atan(0.2 / 0.5))], abs=0.5
    )


def test_it_goes_round_an_overhang_but_not_over_what_is_beyond_its_anchors():
    board = body("board", (0.6, 1.4, 0.1), (0, 0, 0.35))
    path = path_of(CRATE, board, body("next", (0.6, 0.4, 1), (0, 1.2, 0.5)))
    assert_runs(path, [(-0.5, 0), (-0.7, 0.3), (-0.7, 0.4), (0.7, 0.4), (0.7, 0.3), (0.5, 0)])


def test_anchors_flush_with_the_load_pull_straight_down_and_those_under_it_do_not_pull():
    assert force_on(path_of(CRATE, strap=across(0.2)), "crate") == pytest.approx([0, 0, -200])
    assert force_on(path_of(CRATE, strap=across(0.199)), "crate") == pytest.approx([0, 0, -200], abs=0.1)
    assert force_on(path_of(CRATE, strap=across(0.1)), "crate") == pytest.approx([0, 0, 0], abs=1e-3)


def test_along_a_seam_it_presses_on_both_sides():
    pair = [body(name, (0.3, 0.4, 0.3), (x, 0, 0.15)) for name, x in (("a", -0.15), ("b", 0.15))]
    path = path_of(*pair)
    assert [force_on(path, name)[2] for name in "ab"] == pytest.approx([-100 * math.sqrt(0.5)] * 2)


@pytest.mark.parametrize("strap", [across(x=0.4), across(z=0.35)], ids=["beside", "above"])
def test_one_that_misses_is_straight(strap):
    path = path_of(CRATE, strap=strap)
    assert path.points == pytest.approx(np.array([strap.start, strap.end]))
    assert not path.presses


def test_a_fixed_post_takes_it_off_the_load():
    assert path_of(CRATE, body("post", (0.1, 0.05, 1.5), (0, 0.3, 0.75), fixed=True)).names == ("post",)


@pytest.mark.parametrize("reach", [0.5, 0.52], ids=["on the walls", "in the walls"])
@pytest.mark.parametrize("is_one_piece", [False, True])
def test_it_stays_inside_a_van(reach, is_one_piece):
    van = [body(f"wall{y}", (2, 0.1, 2), (0, y, 1), fixed=True) for y in (-0.55, 0.55)]
    van.append(body("roof", (2, 1.2, 0.1), (0, 0, 2.05), fixed=True))
    if is_one_piece:
        van = [body("van", Parts(Part(item.shape, item.pose) for item in van), fixed=True)]
    assert_runs(path_of(CRATE, *van, strap=across(reach)), [(-reach, 0), *OVER_THE_CRATE[1:3], (reach, 0)])


def test_from_under_a_deck_it_goes_round_the_edge():
    deck = body("deck", (1, 1, 0.1), (0, 0, -0.05), fixed=True)
    (path,) = strap_paths(Scene([deck, CRATE], straps=[across(0.3, z=-0.1)]))
    assert force_on(path, "crate") == pytest.approx([0, 0, -100 * math.sqrt(2)])


def test_an_anchor_may_be_sunk_in_the_floor():
    assert_runs(path_of(CRATE, strap=across(z=-0.03)), [(-0.5, -0.03), *OVER_THE_CRATE[1:3], (0.5, -0.03)])


def test_the_presses_balance_the_anchors_whatever_the_load():
    rng = np.random.default_rng(0)
    for _ in range(30):
        objects = [
            body(
                f"box{k}",
                tuple(rng.uniform(0.1, 0.5, 3)),
                rng.uniform((-0.2, -0.5, 0.2), (0.2, 0.5, 0.8)),
                rng.normal(size=3),
            )
            for k in range(4)
        ]
        strap = Strap(*rng.uniform((-0.2, 0.4, 0), (0.2, 0.9, 0.1), (2, 3)) * [[1, -1, 1], [1, 1, 1]], 100)
        path = path_of(*objects, strap=strap)
        legs = path.points[[0, -1]] - path.points[[1, -2]]
        pull = 100 * (legs / np.linalg.norm(legs, axis=1)[:, None]).sum(axis=0)
        assert sum(force_on(path, name) for name in path.names) == pytest.approx(pull, abs=5)
        assert path.points[[0, -1]] == pytest.approx(np.array([strap.start, strap.end]))
