"""Upright poses, and room for a gripper."""

import numpy as np
import pytest
import shapely
from scenes import G, body, on_floor

from robustness_ros.errors import QueryError
from robustness_ros.scene import Box, Cylinder, Part, Parts, Pose, Scene, SceneObject, triangulate
from robustness_ros.tasks import check_placement, plan_placement

CUBE = body("item", (0.06, 0.06, 0.06), mass=0.3)
BOTTLE = SceneObject("bottle", Cylinder(0.03, 0.2), mass=0.5)
WALLS = [Part(Box((0.01, 0.2, 0.1)), Pose((x, 0, 0.05))) for x in (-0.075, 0.075)]
BIN = Scene(
    [SceneObject("bin", Parts([Part(Box((0.16, 0.2, 0.01)), Pose((0, 0, -0.005))), *WALLS]), fixed=True)]
)
INSIDE = (-1, -1, 0), (1, 1, 0.05)


def outline(item):
    return shapely.MultiPoint(item.pose.apply(triangulate(item.shape)[0])[:, :2]).convex_hull


def test_an_item_that_would_rather_lie_stays_upright():
    slab = body("slab", (0.1, 0.02, 0.15))
    assert abs(plan_placement(on_floor(), slab, time_budget=600)[0].pose.rotation[2, 2]) < 0.01
    found = plan_placement(on_floor(), slab, upright=True, time_budget=600)
    assert [(one.pose.rotation[2, 2], one.position[2]) for one in found] == [
        pytest.approx((1, 0.075), abs=1e-4)
    ] * 3
    assert found[0].max_acceleration == pytest.approx(G * 0.01 / 0.075, rel=0.02)


def test_nothing_is_upright_on_a_slope():
    slope = Scene([body("ramp", (0.5, 0.5, 0.02), fixed=True).moved(Pose.from_rpy((0, 0, 0), (0.2, 0, 0)))])
    found = plan_placement(slope, CUBE, upright=True, time_budget=600)
    assert not found and "did not stay upright" in found.reason


@pytest.mark.parametrize("item", [CUBE, BOTTLE], ids=lambda item: item.name)
def test_planned_poses_keep_their_distance(item):
    others = [
        body(f"box{k}", (0.08, 0.08, 0.1), (x, y, 0.05)) for k, (x, y) in enumerate([(-0.1, 0), (0.1, 0.08)])
    ]
    scene = Scene([body("tray", (0.4, 0.3, 0.01), (0, 0, -0.005), fixed=True), *others])
    found = plan_placement(scene, item, on="tray", count=8, upright=True, clearance=0.04, time_budget=600)
    gaps = [outline(item.moved(one.pose)).distance(outline(other)) for one in found for other in others]
    assert len(found) == 8 and min(gaps) > 0.04 - scene.contact_tolerance


def test_the_walls_of_the_support_count():
    """They are 0.14 m apart, which leaves 0.04 m on each side of the cube."""
    assert len(plan_placement(BIN, CUBE, region=INSIDE, clearance=0.035, time_budget=600)) == 3
    fits, tight = (check_placement(BIN, CUBE, (0, 0, 0.03), clearance=room)[0] for room in (0.039, 0.043))
    assert fits.stable and tight.collides and not tight.stable
    assert "'bin' is within the clearance" in tight.reason


def test_a_sloping_tray_and_a_lower_neighbour_are_not_in_the_way():
    scene = on_floor(
        body("base", (0.1, 0.1, 0.1), (0, 0, 0.05)), body("beside", (0.1, 0.1, 0.1), (0.1, 0, 0.05))
    )
    tilted = Scene(scene.objects, gravity=G * np.array([np.sin(0.1), 0, -np.cos(0.1)]))
    assert check_placement(tilted, CUBE, (0, 0, 0.13), clearance=0.1)[0].stable


@pytest.mark.parametrize("clearance", [-0.01, float("nan"), 30, "wide"])
def test_a_bad_clearance_is_refused(clearance):
    with pytest.raises(QueryError, match="clearance"):
        plan_placement(BIN, CUBE, clearance=clearance)
