"""Loadings whose first fault is known from levers and weights."""

import pickle

import pytest
from scenes import G, body, on_floor

from robustness_ros.analysis import Analysis, Margins
from robustness_ros.errors import QueryError
from robustness_ros.scene import Strap
from robustness_ros.tasks import check_loading
from robustness_ros.tasks.loading.order import Order

POST = body("post", (0.2, 0.2, 0.2), (0, 0, 0.1))
BEAM = body("beam", (1.0, 0.2, 0.02), (0, 0, 0.21), mass=1.0)


def weight(name, x, mass):
    return body(name, (0.1, 0.1, 0.1), (x, 0, 0.27), mass=mass)


@pytest.mark.parametrize(("mass", "is_safe"), [(0.32, True), (0.35, False)])
def test_a_balanced_load_can_fall_on_the_way(mass, is_safe):
    """With one weight on, the beam tips about the post's edge if 0.3 m times its mass passes 0.1 m times 1 kg."""
    scene = on_floor(POST, BEAM, weight("left", -0.4, mass), weight("right", 0.4, mass))
    check = check_loading(scene, ["post", "beam", "right", "left"])
    assert Analysis(scene).stable and check.safe == is_safe
    if not is_safe:
        assert (check.first_failure, check.step, set(check.moving)) == ("right", 3, {"beam", "right"})
        assert "'right'" in check.reason and "fall" in check.reason


def test_margins_count():
    scene = on_floor(POST, BEAM, weight("left", -0.4, 0.32))
    assert check_loading(Analysis(scene, margins=Margins(patch_inset=0.01))).first_failure == "left"


def test_an_item_needs_its_support_and_its_way_down():
    assert check_loading(on_floor(POST, BEAM), ["beam", "post"]).moving == ("beam",)
    under = body("under", (0.1, 0.1, 0.1), (0.4, 0, 0.05))
    scene = on_floor(POST, BEAM, under)
    assert check_loading(scene, ["under", "post", "beam"]).safe
    check = check_loading(scene)
    assert (check.first_failure, check.blocking, check.moving) == ("under", ("beam",), ())


@pytest.mark.parametrize("bearable", [3, 17, 35])
def test_the_first_sheet_too_many_crushes_the_lowest(bearable):
    eggs = body("eggs", (0.3, 0.3, 0.1), (0, 0, 0.05), max_top_load=(bearable + 0.5) * G)
    sheets = [body(f"sheet_{k + 1}", (0.3, 0.3, 0.02), (0, 0, 0.11 + 0.02 * k), mass=1.0) for k in range(36)]
    check = check_loading(on_floor(eggs, *sheets))
    assert (check.first_failure, check.overloaded) == (f"sheet_{bearable + 1}", ("eggs",))


def test_straps_go_on_last():
    eggs = body("eggs", (0.3, 0.3, 0.3), (0, 0, 0.15), max_top_load=50)
    assert check_loading(on_floor(eggs, straps=[Strap((0, -0.3, 0), (0, 0.3, 0), 20)])).safe
    check = check_loading(on_floor(eggs, straps=[Strap((0, -0.3, 0), (0, 0.3, 0), 100)]))
    assert (check.safe, check.first_failure, check.overloaded) == (False, None, ("eggs",))


def test_what_is_already_there_has_no_step():
    scene = on_floor(POST, BEAM)
    assert check_loading(scene, ["beam"], already_there=["post"]).safe
    assert check_loading(scene, pickle.loads(pickle.dumps(Order(["beam"], ["post"])))).safe
    assert "Before the first item" in check_loading(scene, ["post"], already_there=["beam"]).reason


@pytest.mark.parametrize(
    ("order", "words"),
    [
        (["post"], "misses 'beam'"),
        (["post", "baem"], "Step 2 .* 'baem', which is not in the scene; did you mean 'beam'"),
        (["post", "beam", "post"], "Step 3 .* again, after step 1"),
        (["floor", "post", "beam"], "Step 1 .* fixed"),
        ("post", "list of names"),
    ],
)
def test_a_bad_order_is_named(order, words):
    with pytest.raises(QueryError, match=words):
        check_loading(on_floor(POST, BEAM), order)
