"""Which poses of rest settling chooses, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from pytest import approx
from scenes import body, cube, on_floor
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Cylinder, Pose, Scene
from robustness_ros.tasks import settle, settle_with_report
from robustness_ros.tasks.settling import Settler

NOISE = 0.002, 0.017
FAR_FROM_ITS_ORIGIN = trimesh.creation.box(bounds=[(0.45, -0.05, 0.15), (0.55, 0.05, 0.25)])
# A plank on the pivot comes down 3 mm on one side or on the other.
SEESAW = [
    body(name, (0.02, 0.2, top), (x, 0, top / 2), fixed=True)
    for name, x, top in (("left", -0.25, 0.097), ("pivot", 0, 0.1), ("right", 0.25, 0.097))
]
PLANK = body("plank", (0.6, 0.2, 0.02), (0, 0, 0.111))


def touching(scene, name):
    pairs = [{face.first, face.second} for face in Analysis(scene).interfaces]
    return {other for pair in pairs if name in pair for other in pair} - {name}


def box_on_a_ramp(friction):
    """At 30 degrees, 3 mm above a stop."""
    slope = Pose.from_rpy((0, 0, 0), (0, math.radians(30), 0))
    objects = [
        body("ramp", (1, 1, 0.1), (0, 0, -0.05), fixed=True),
        body("stop", (0.1, 1, 0.1), (0.153, 0, 0.05), fixed=True),
        body("box", (0.2, 0.2, 0.04), (0, 0, 0.022)),
    ]
    return Scene([item.moved(slope @ item.pose) for item in objects], friction=friction)


@pytest.mark.parametrize(
    ("shape", "pivot", "height"),
    [
        ((0.1, 0.2, 0.1), (0, 0, 0), 0.05),
        (Cylinder(0.04, 0.1), (0, 0, 0), 0.05),
        (FAR_FROM_ITS_ORIGIN, (0.35, 0, 0.05), -0.1),
    ],
    ids=["box", "can", "mesh"],
)
def test_a_lone_object_keeps_its_place_and_its_heading(shape, pivot, height):
    """Noise turns an object about its origin, or about the nearest point to that within its own size of it."""
    heading = Rotation.from_rotvec([0, 0, 0.7])
    measured = Rotation.from_rotvec([0.02, -0.01, 0]) * heading
    pose = Pose(np.array([0.3, 0.2, height + 0.003]) - measured.apply(pivot), measured.as_quat())
    found = settle(on_floor(body("item", shape).moved(pose))).object("item")
    assert found.pose.apply(pivot) == approx([0.3, 0.2, height], abs=1e-5)
    assert found.pose.rotation == approx(heading.as_matrix(), abs=2e-4)


def test_an_overlap_is_shared_between_a_shift_and_a_turn_as_their_variances_are():
    """A post reaches 3 mm into the side of a bar, 0.1 m from its middle."""
    post = body("post", (0.002, 0.1, 0.1), (0.1, 0.067, 0.05), fixed=True)
    found = settle(on_floor(post, body("bar", (0.3, 0.04, 0.04), (0, 0, 0.02)))).object("bar")
    share = 0.002**2 / (0.002**2 + (0.1 * 0.017) ** 2)
    assert found.position[1] == approx(-0.003 * share, rel=0.03)
    assert found.pose.rotation[1, 0] == approx(-0.003 * (1 - share) / 0.1, rel=0.03)


@pytest.mark.parametrize(("side", "seat"), [(-1, "left"), (1, "right")])
def test_a_seesaw_comes_down_on_its_heavier_side(side, seat):
    lopsided = replace(PLANK, center_of_mass=(0.05 * side, 0, 0))
    assert touching(settle(on_floor(*SEESAW, lopsided)), "plank") == {"pivot", seat}
    riders = [cube("heavy", (0.1 * side, 0, 0.172), mass=5), cube("light", (-0.2 * side, 0, 0.172))]
    assert touching(settle(on_floor(*SEESAW, PLANK, *riders)), "plank") == {"pivot", seat, "heavy", "light"}


def test_a_box_comes_to_lie_against_a_stop_only_if_it_would_slide():
    settler = Settler()  # which must not take the second scene for the first
    for friction, supports in ((0.8, {"ramp"}), (0.3, {"ramp", "stop"})):
        assert touching(settler.settle(box_on_a_ramp(friction), *NOISE).scene, "box") == supports


def test_an_object_moves_up_to_four_and_a_half_deviations():
    settler = Settler()  # which must heed a change in the noise alone
    scene = on_floor(cube(position=(0, 0, 0.059)))
    assert settler.settle(scene, 0.009 / 4.4, 0.017).moves["cube"].distance == approx(0.009, abs=1e-6)
    assert settler.settle(scene, 0.009 / 4.6, 0.017).unexplained == ("cube",)


def test_only_the_object_to_blame_is_set_aside():
    """Parting them takes 30 mm, of which a wall leaves 10 to the sound one. That too is more than noise explains."""
    wall = body("wall", (0.1, 1, 1), (-0.11, 0, 0.5), fixed=True)
    sound = body("sound", (0.1, 0.4, 0.4), (0, 0, 0.202))
    settling = settle_with_report(on_floor(wall, sound, body("stray", (0.4, 0.4, 0.4), (0.22, 0, 0.202))))
    assert settling.unexplained == ("stray",)
    assert settling.scene.object("sound").position == approx((0, 0, 0.2), abs=1e-5)


@pytest.mark.parametrize(("width", "stays"), [(0.008, False), (0.02, True)])
def test_a_ledge_stays_if_it_is_wider_than_the_noise_explains(width, stays):
    lower = [body(name, (0.2, 0.2, 0.1), (x, 0, 0.051)) for name, x in (("own", 0), ("next", 0.2))]
    settling = settle_with_report(on_floor(*lower, body("upper", (0.2, 0.2, 0.1), (width, 0, 0.153))))
    assert not settling.unexplained
    settled = settling.scene
    ledge = settled.object("upper").position[0] + 0.2 - settled.object("next").position[0]
    assert ledge == approx(width * stays, abs=1e-4)


def test_a_lintel_that_would_tip_off_two_piers_is_still_laid_flat_on_them():
    piers = [cube(f"pier{side}", (0, 0.1 * side, 0.05), fixed=True) for side in (-1, 1)]
    lintel = body("lintel", (0.2, 0.3, 0.02), (0.06, 0, 0.112), (0, 0.02, 0))
    found = settle(on_floor(*piers, lintel)).object("lintel")
    assert found.pose.matrix == approx(Pose((0.06, 0, 0.11)).matrix, abs=1e-4)


def test_a_book_in_a_slot_that_is_a_little_too_tight_is_not_wedged_up():
    """The walls lean apart by a thousandth, so it would be free higher up."""
    walls = [
        body(f"wall{side}", (0.1, 0.3, 0.3), (0.0649 * side, 0, 0.15), (0, 0.001 * side, 0), fixed=True)
        for side in (-1, 1)
    ]
    settling = settle_with_report(
        on_floor(*walls, body("book", (0.03, 0.2, 0.2), (0, 0, 0.102), (0, 0.01, 0)))
    )
    assert not settling.unexplained
    assert settling.scene.object("book").position == approx((0, 0, 0.1), abs=1e-5)


def test_a_start_near_rest_leads_to_the_same_poses():
    stack = on_floor(*(body(f"box{k}", (0.3 - 0.05 * k, 0.2, 0.1), (0, 0, 0.05 + 0.1 * k)) for k in range(3)))
    rng = np.random.default_rng(0)
    noisy = [
        item.moved(Pose.from_rpy(item.position + rng.normal(0, 0.002, 3), rng.normal(0, 0.017, 3)))
        for item in stack.objects[1:]
    ]
    measured = stack.with_objects(*noisy)
    started = Settler().settle(measured, *NOISE, resting=stack).scene
    for found, usual in zip(started.objects, settle_with_report(measured).scene.objects, strict=True):
        assert found.pose.matrix == approx(usual.pose.matrix, abs=2e-4)
