"""Convex pieces, against the path for meshes of any shape and against closed forms."""

import numpy as np
import pytest
import shapely
from scenes import CASES, G, body, cube, moved, on_floor, random_pose
from scipy.optimize import minimize

from robustness_ros.analysis import Analysis
from robustness_ros.contact.narrow_phase.curved import on_true_cylinders, sphere_patches
from robustness_ros.contact.pair import mesh_patches, patches_between
from robustness_ros.contact.patch import tidied
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, Scene, Sphere, load_scene

TOLERANCE = 0.001
LYING = Pose.from_rpy((0, 0, 0), (np.pi / 2, 0, 0))


def resting_pair(kind, rng):
    """Two pieces, one on the other with some overhang, gap and tilt, anywhere in space."""
    size = rng.uniform(0.05, 0.2, 3)
    radius = rng.uniform(0.02, 0.05)
    height = rng.uniform(0.05, 0.2)
    shape, rise = {
        "box": (Box(size), size[2] / 2),
        "upright": (Cylinder(radius, height), height / 2),
        "lying": (Cylinder(radius, height), radius),
        "ball": (Sphere(radius), radius),
    }[kind]
    place = (*rng.uniform(-0.04, 0.04, 2), rise + rng.uniform(-5e-4, 5e-4))
    pose = Pose.from_rpy(place, (*rng.uniform(-0.002, 0.002, 2) * rng.integers(2), rng.uniform(0, 6)))
    top = body("top", shape).moved(pose @ LYING if kind == "lying" else pose)
    base = body("base", (*rng.uniform(0.1, 0.3, 2), 0.1), (0, 0, -0.05), fixed=rng.random() < 0.5)
    objects = moved(Scene([top, base]), random_pose(rng, 3)).objects
    return [pieces_of(item, TOLERANCE)[0] for item in objects[:: rng.choice((-1, 1))]]


def by_general_path(a, b):
    if isinstance(a.shape, Sphere):
        return tidied(sphere_patches(a, [b], TOLERANCE), TOLERANCE)
    if isinstance(b.shape, Sphere):
        return [patch.flipped() for patch in by_general_path(b, a)]
    return tidied([on_true_cylinders(patch, a, b) for patch in mesh_patches(a, b, TOLERANCE)], TOLERANCE)


@pytest.mark.parametrize(
    ("kind", "within"), [("box", 1e-5), ("upright", 3e-4), ("lying", 5e-3), ("ball", 1e-9)]
)
def test_resting_primitives_get_the_patch_of_the_general_path(kind, within):
    """A cap's corners are chosen anew, and the general path cuts a prism, with sides up to 5 mm wide, at the rim."""
    rng = np.random.default_rng(0)
    for _ in range(100):
        a, b = resting_pair(kind, rng)
        (ours,) = patches_between([(a, b)], TOLERANCE)
        (general,) = by_general_path(a, b)
        assert ours.normal == pytest.approx(general.normal, abs=1e-9)
        hulls = [shapely.MultiPoint(p.points @ tangents(ours.normal).T).convex_hull for p in (ours, general)]
        assert hulls[0].hausdorff_distance(hulls[1]) <= within
        assert abs((ours.points[0] - general.points[0]) @ ours.normal) <= TOLERANCE / 2


def reach(item, directions):
    """The support function of a box or a cylinder about its centre."""
    local = directions @ item.pose.rotation
    if isinstance(item.shape, Box):
        return np.abs(local) @ item.shape.size / 2
    return (
        item.shape.radius * np.hypot(local[..., 0], local[..., 1])
        + np.abs(local[..., 2]) * item.shape.height / 2
    )


def random_part(name, rng):
    shape = Box(rng.uniform(0.03, 0.08, 3)) if rng.random() < 0.4 else Cylinder(*rng.uniform(0.015, 0.08, 2))
    return body(name, shape).moved(random_pose(rng, 0))


@pytest.mark.parametrize("seed", range(25))
def test_parts_at_any_angle_touch_on_a_plane_that_parts_them(seed):
    rng = np.random.default_rng(seed)
    a = random_part("a", rng)
    b = random_part("b", rng)
    way = unit(rng.normal(size=3))

    def parting_distance(slopes):  # convex in the slopes, so the search finds the least
        normal = way + slopes @ tangents(way)
        return reach(a, normal) + reach(b, normal)

    slopes = np.zeros(2)
    for _ in range(3):
        simplex = slopes + rng.normal(size=(3, 2)) * 0.3
        options = {"xatol": 1e-8, "fatol": 1e-12, "initial_simplex": np.vstack([slopes, simplex[1:]])}
        slopes = minimize(parting_distance, slopes, method="Nelder-Mead", options=options).x
    a = a.moved(Pose(way * (parting_distance(slopes) - 1e-4), a.orientation))
    faces = Analysis(Scene([a, b])).interfaces
    true_normal = unit(way + slopes @ tangents(way))
    face = max(faces, key=lambda face: face.normal @ true_normal)
    assert np.degrees(np.arccos(min(face.normal @ true_normal, 1))) < 1.5
    for piece in (*pieces_of(a, TOLERANCE), *pieces_of(b, TOLERANCE)):
        assert np.abs(piece.closest(face.points)[1]).min() < 2e-4


@pytest.mark.parametrize("degrees", [8, 15, 40])
def test_cylinders_that_cross_at_a_shallow_angle_touch_once(degrees):
    lower = body("lower", Cylinder(0.02, 0.1), fixed=True).moved(LYING)
    upper = body("upper", Cylinder(0.015, 0.1)).moved(
        Pose.from_rpy((0, 0, 0.0348), (0, 0, np.radians(degrees))) @ LYING
    )
    (face,) = Analysis(Scene([lower, upper])).interfaces
    assert face.normal == pytest.approx([0, 0, -1], abs=1e-5)
    assert face.points == pytest.approx(np.array([[0, 0, 0.0199]]), abs=1e-5)


@pytest.mark.parametrize(
    ("shape", "top"),
    [
        (Cylinder(0.03, 0.1), shapely.Point(0, 0).buffer(0.03, 64)),
        (Box((0.06, 0.06, 0.1)), shapely.box(-0.03, -0.03, 0.03, 0.03)),
    ],
    ids=["can", "box"],
)
def test_a_long_edge_across_a_face_touches_from_rim_to_rim(shape, top):
    """It is level to 0.7 degrees, and does not run along a straight rim, where it would truly touch at one point."""
    rng = np.random.default_rng(0)
    for _ in range(100):
        tilt, offset, roll, yaw = rng.uniform((-0.012, -0.025, 0.15, 0.5), (0.012, 0.025, 1.4, 1.05))
        edge = Pose.from_rpy((0, 0, 0), (0, 0, yaw)) @ Pose.from_rpy((0, offset, -1e-4), (roll, tilt, 0))
        bar = body("bar", (0.2, 0.04, 0.04)).moved(edge @ Pose((0, 0.02, 0.02)))
        faces = Analysis(Scene([bar, body("base", shape, (0, 0, -0.05))])).interfaces
        found = shapely.MultiPoint(np.concatenate([face.points[:, :2] for face in faces])).convex_hull
        chord = shapely.LineString(edge.apply([(-0.1, 0, 0), (0.1, 0, 0)])[:, :2]) & top
        assert found.hausdorff_distance(chord) < 1.5 * TOLERANCE


@pytest.mark.parametrize("fixed", [True, False])
@pytest.mark.parametrize("degrees", [3.5, 4, 5, 5.9, 7])
def test_a_thin_board_that_leans_a_little_stands_on_its_edge(degrees, fixed):
    sin = np.sin(np.radians(degrees))
    cos = np.cos(np.radians(degrees))
    height = 0.2 * cos + 0.01 * sin
    board = body("board", (0.02, 0.2, 0.4), (0, 0, height), (0, np.radians(degrees), 0))
    wall = body("wall", (0.1, 1, 0.8), (0.2 * sin + 0.01 * cos + 0.05, 0, 0.41), fixed=True)
    base = body("base", (0.1, 0.4, 0.02), (-0.015, 0, -0.01), fixed=fixed, **({} if fixed else {"mass": 9}))
    floor = body("floor", (1, 1, 0.02), (0, 0, -0.03), fixed=True)
    (limit,) = Analysis(Scene([floor, base, wall, board], friction=0.8)).max_acceleration([1, 0, 0])
    assert limit == pytest.approx(G * (0.2 * sin - 0.01 * cos) / height, rel=0.01)


def test_cans_side_by_side_touch_along_their_common_height():
    cans = [body("a", Cylinder(0.03, 0.1), (0, 0, 0.05)), body("b", Cylinder(0.02, 0.2), (0.03, 0.04, 0.1))]
    face = Analysis(on_floor(*cans)).interfaces[0]
    assert face.normal == pytest.approx([-0.6, -0.8, 0])
    assert np.sort(face.points, axis=0) == pytest.approx(np.array([[0.018, 0.024, 0], [0.018, 0.024, 0.1]]))


@pytest.mark.parametrize("seed", range(10))
def test_boxes_that_share_only_an_edge_or_a_corner_do_not_touch(seed):
    rng = np.random.default_rng(seed)
    place = np.array([0.1, rng.choice((0, 0.03, 0.1)), 0.1]) + rng.uniform(-5e-4, 5e-4, 3)
    scene = Scene([cube("a", (0, 0, 0)), cube("b", place, rpy=rng.uniform(-0.004, 0.004, 3))])
    assert Analysis(moved(scene, random_pose(rng))).interfaces == ()


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("name", ["can", "tin"])
def test_a_can_beside_a_seam_is_not_blocked_by_it(name, side):
    halves = Parts([Part(Box((0.5, 1, 0.1)), Pose((x, 0, -0.05))) for x in (-0.25, 0.25)])
    can = body(name, Cylinder(0.03, 0.1)).moved(Pose((0.004 * side, 0, 0.03)) @ LYING)
    (face,) = Analysis(Scene([body("floor", halves, fixed=True), can])).interfaces
    assert abs(face.normal[2]) == pytest.approx(1)


@pytest.mark.parametrize("name", ["crossed_cylinders", "bin_2", "bin_3", "bin_13", "bin_70"])
def test_parts_at_rest_in_a_simulator_stand(name):
    assert Analysis(load_scene(CASES / "bins" / f"{name}.yaml")).stable
