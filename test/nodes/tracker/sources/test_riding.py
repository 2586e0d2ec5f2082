"""What rides on the carrier as the base drives, and what stays in the planning frame."""

from itertools import product

import numpy as np
import pytest

pytest.importorskip("moveit_msgs")

from nodes.mobile_base import BRACKET, CUBE, DOCK, HAND, NAMES, PLATE, TICK, TRAY, Robot
from nodes.move_group import MOVE, REMOVE, MonitoredScene, collision_object

from robustness_ros.nodes.demo.client import Client
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tf.frames import Frames
from robustness_ros.nodes.tracker.sources.boarding import Setting
from robustness_ros.nodes.tracker.sources.planning_world import PlanningWorld
from robustness_ros.nodes.tracker.sources.riding import Riding
from robustness_ros.scene import Box, Cylinder, Mesh, Part, Parts, Pose, Scene, SceneObject, triangulate
from robustness_ros.scene.files.catalogue import Catalogue

AWAY = Pose.from_rpy((4, -1, 0.4), (0, 0, 2.0))
ON_TRAY = Pose.from_rpy((0.1, 0.05, 0.05), (0, 0, 0.7))
ON_TOP = Pose((0, 0, 0.1))
TABLE_TOP = Part(Box((1.2, 1.2, 0.01)), Pose((0, 0, 0.035)))  # it clears the tray by 30 mm
LEGS = [Part(Box((0.05, 0.05, 0.43)), Pose((x, y, -0.185))) for x in (-0.55, 0.55) for y in (-0.55, 0.55)]
TABLES = [Parts([TABLE_TOP]), Parts([TABLE_TOP, *LEGS]), Mesh(*triangulate(Parts([TABLE_TOP, *LEGS])))]
CHASSIS = Parts(
    [Part(PLATE, TRAY.pose), Part(Box((0.5, 0.4, 0.38)), Pose((0, 0, -0.21)))]
)  # down to the ground
CARRIERS = [
    Scene([item], frame="deck")
    for item in (
        TRAY,
        *(SceneObject("tray", shape, fixed=True) for shape in (CHASSIS, Mesh(*triangulate(CHASSIS)))),
    )
]


@pytest.fixture(scope="module")
def node():
    with Client("riding") as client:
        yield client.node


@pytest.fixture
def robot(node):
    return Robot(node)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0)])
@pytest.mark.parametrize("name", ["box", "unlisted"])
def test_a_stack_rides_in_whichever_order_it_is_told(robot, order, name):
    places = [ON_TRAY @ Pose((0, 0, 0.11 * level)) for level in range(3)]
    for level in order:
        robot.add(f"{name}{level}", DOCK @ places[level])
    robot.stand(AWAY)
    robot.moveit.process(collision_object(f"{name}0", operation=REMOVE))
    robot.tell()
    robot.restart(saved=True)
    for level in (1, 2):
        robot.assert_at(f"{name}{level}", places[level])
    assert not robot.riding.stranded


@pytest.mark.parametrize("seed", range(5))
def test_loads_ride_and_the_world_stays_whatever_the_base_does(robot, seed):
    rng = np.random.default_rng(seed)
    robot.add("floor", (0, 0, -0.05), Box((40, 40, 0.1)))
    aboard = {}
    ashore = {}
    for number in range(4):
        deck = Pose.from_rpy(
            (*rng.uniform(-8, 8, 2), 0.5), (*rng.uniform(-0.15, 0.15, 2), rng.uniform(-3, 3))
        )
        robot.stand(deck)
        aboard[f"box{number}"] = Pose(
            (-0.2 + 0.13 * number, rng.uniform(-0.15, 0.15), rng.uniform(0.03, 0.07))
        )
        robot.add(f"box{number}", deck @ aboard[f"box{number}"], Cylinder(0.03, 0.1))
        ashore[f"box_under{number}"] = Pose((*deck.position[:2], 0.05))
        robot.add(f"box_under{number}", ashore[f"box_under{number}"])
        if rng.random() < 0.5:
            robot.restart(saved=True)
    robot.stand(AWAY)
    for name, pose in aboard.items():
        robot.assert_at(name, pose)
    for name, pose in ashore.items():
        robot.assert_at(name, AWAY.inverse() @ pose)


@pytest.mark.parametrize(
    "name, shape", [*product(["table", "unlisted"], TABLES), *product(["box_cart"], TABLES[1:])]
)
@pytest.mark.parametrize("told_at", [DOCK, AWAY])
@pytest.mark.parametrize("carrier", CARRIERS)
def test_a_table_that_the_base_is_under_stays_with_what_stands_on_it(robot, shape, name, told_at, carrier):
    robot.own = carrier
    robot.stand(told_at)
    robot.add("box", DOCK @ Pose((0, 0, 0.09)))
    robot.add(name, DOCK, shape)
    for pose in (DOCK, AWAY):
        robot.stand(pose)
        robot.objects()
    robot.assert_at(name, AWAY.inverse() @ DOCK)
    robot.assert_at("box", AWAY.inverse() @ DOCK @ Pose((0, 0, 0.09)))


def test_an_object_on_a_table_that_is_level_with_the_tray_goes_with_its_middle(robot):
    robot.add("table", DOCK @ Pose((0.8, 0, -0.2)), Box((1, 1, 0.4)))
    robot.add("box_on_the_table", DOCK @ Pose((0.34, 0.1, 0.05)))
    robot.add("box_on_the_tray", DOCK @ Pose((0.26, -0.1, 0.05)))
    robot.stand(AWAY)
    robot.assert_at("box_on_the_table", AWAY.inverse() @ DOCK @ Pose((0.34, 0.1, 0.05)))
    robot.assert_at("box_on_the_tray", Pose((0.26, -0.1, 0.05)))


def test_a_carrier_of_one_mesh_takes_only_what_is_on_it(robot):
    mast = Part(Box((0.05, 0.05, 1)), Pose((-0.27, 0, 0.5)))
    shape = Mesh(*triangulate(Parts([Part(PLATE, TRAY.pose), mast])))
    robot.own = Scene([SceneObject("tray", shape, fixed=True)], frame="deck")
    robot.add("table", DOCK @ Pose((0.4, 0, 0.29)), Box((0.8, 1, 0.02)))
    robot.add("box_on_the_table", DOCK @ Pose((0.1, 0, 0.35)))
    robot.add("box", DOCK @ ON_TRAY)
    robot.stand(AWAY)
    robot.assert_at("box", ON_TRAY)
    robot.assert_at("box_on_the_table", AWAY.inverse() @ DOCK @ Pose((0.1, 0, 0.35)))


def test_a_fixed_rack_on_the_tray_rides_with_what_is_in_it(robot):
    robot.add("rack", DOCK @ Pose((0, 0, 0.1)), Box((0.3, 0.3, 0.2)))
    robot.add("box", DOCK @ Pose((0, 0, 0.25)))
    robot.stand(AWAY)
    robot.assert_at("box", Pose((0, 0, 0.25)))


def test_a_rider_goes_where_its_source_moves_it_but_not_where_it_is_repeated(robot):
    robot.add("box", DOCK @ ON_TRAY)
    robot.stand(AWAY)
    robot.add("box", DOCK @ ON_TRAY)
    robot.assert_at("box", ON_TRAY)
    nudged = Pose((0.005, 0, 0)) @ ON_TRAY
    robot.add("box", AWAY @ nudged)
    robot.assert_at("box", nudged)
    robot.moveit.process(collision_object("box", None, (9, 9, 0.05), MOVE, "odom"))
    robot.tell()
    robot.stand(DOCK)
    robot.assert_at("box", DOCK.inverse() @ Pose((9, 9, 0.05)))


def test_an_object_that_is_put_on_a_rider_where_moveit_has_that_rides_too(robot):
    robot.add("box0", DOCK @ ON_TRAY)
    robot.stand(AWAY)
    robot.add("box1", DOCK @ ON_TRAY @ ON_TOP)
    robot.assert_at("box1", ON_TRAY @ ON_TOP)


@pytest.mark.parametrize("origin", [0.0, -0.3])
def test_a_tray_that_is_an_object_of_the_world_rides(robot, origin):
    robot.own = Scene([], frame="deck")
    robot.catalogue = Catalogue(NAMES, supports=("table", "tray"))
    raised = Pose((0, 0, -origin))
    robot.add("table", DOCK @ Pose((1.5, 0, 0)), PLATE)
    robot.add("tray", DOCK @ raised @ TRAY.pose, PLATE)
    robot.stand(AWAY)
    robot.add("box", AWAY @ raised @ ON_TRAY)
    robot.stand(DOCK @ Pose((1.5, 0, -0.1)))
    robot.assert_at("box", raised @ ON_TRAY)
    robot.assert_at("table", Pose((0, 0, 0.1)))


def test_a_load_goes_with_a_tray_that_tf_tracks(robot):
    robot.own = Scene([SceneObject("tray", PLATE, fixed=True, frame="gimbal")], frame="deck")
    robot.moving["gimbal"] = TRAY.pose
    robot.stand(DOCK)
    robot.add("box", DOCK @ ON_TRAY)
    robot.moving["gimbal"] = Pose.from_rpy((0, 0, 0.1), (0, 0.2, 0))
    for pose in (DOCK, AWAY):
        robot.stand(pose)
        robot.tell()
        robot.assert_at("box", robot.moving["gimbal"] @ TRAY.pose.inverse() @ ON_TRAY)


def test_a_load_waits_for_its_tray_to_appear_on_tf(robot):
    robot.own = Scene([SceneObject("tray", PLATE, fixed=True, frame="gimbal")], frame="deck")
    with pytest.raises(Refusal, match="'gimbal'"):
        robot.add("box", DOCK @ ON_TRAY)
    robot.moving["gimbal"] = TRAY.pose
    robot.stand(AWAY)
    robot.assert_at("box", ON_TRAY)


def drive_off(robot, ticks=20):
    """At 1.5 m/s, which takes the tray from under its load."""
    start = robot.moveit.links["deck"]
    for tick in range(1, ticks + 1):
        robot.step(start @ Pose((0.03 * tick, 0, 0)))


def test_a_diff_that_comes_after_the_base_has_set_off(robot):
    robot.attach("box", "hand", CUBE, HAND.inverse() @ ON_TRAY)
    robot.detach("box")
    drive_off(robot)
    robot.tell()
    robot.assert_at("box", ON_TRAY)
    # A detector that feeds MoveIt restates it, and finds another, as the base drives.
    robot.add("box", robot.moveit.links["deck"] @ ON_TRAY, tell=False)
    robot.add("box_new", robot.moveit.links["deck"] @ Pose((0, -0.1, 0.05)), tell=False)
    drive_off(robot, 15)
    robot.tell()
    robot.stand(AWAY)
    robot.assert_at("box", ON_TRAY)
    robot.assert_at("box_new", Pose((0, -0.1, 0.05)), metres=0.05)


def test_a_diff_that_comes_before_tf(robot):
    robot.now += TICK
    robot.add("box", AWAY @ ON_TRAY)
    robot.now -= TICK
    robot.step(AWAY)
    robot.objects()
    robot.stand(DOCK)
    robot.assert_at("box", ON_TRAY)


@pytest.mark.parametrize("name", ["box", "unlisted"])
@pytest.mark.parametrize("carrier", CARRIERS)
def test_with_nothing_saved_a_load_is_found_or_named(robot, name, carrier):
    robot.own = carrier
    robot.add("table", (-3, 0, 0.2), Box((1, 1, 0.4)))
    robot.add("box_on_the_table", (-3, 0, 0.45))
    robot.add("box_on_the_ground", (-9, 0, 0.05))
    robot.add("box_on_a_shelf", (3, 0, 1.8))
    robot.add(name, DOCK @ ON_TRAY)
    robot.restart(saved=False)
    robot.objects()
    robot.stand(AWAY)
    robot.assert_at(name, ON_TRAY)
    assert not robot.riding.stranded
    for saved in (False, True):
        robot.restart(saved)
        robot.objects()
        assert robot.riding.stranded == [name]


def test_a_load_that_was_left_at_the_foot_of_a_ramp_is_named(robot):
    robot.add("box", DOCK @ ON_TRAY)
    robot.stand(Pose.from_rpy((5, 2, 0.65), (0, -0.1, 0)))
    robot.restart(saved=False)
    robot.objects()
    assert robot.riding.stranded == ["box"]


def test_a_tray_that_was_left_behind_unseen_is_named(robot):
    robot.own = Scene([], frame="deck")
    robot.add("tray", DOCK @ TRAY.pose, PLATE)
    robot.stand(AWAY)
    robot.restart(saved=False)
    robot.objects()
    assert robot.riding.stranded == ["tray"]


def test_an_object_that_was_seen_to_be_put_in_the_air_elsewhere_stops_nothing(robot):
    robot.add("box", AWAY @ ON_TRAY)
    robot.restart(saved=True)
    robot.objects()
    assert not robot.riding.stranded


def test_what_is_welded_is_load_only_if_it_rests_on_the_carrier(robot):
    robot.own = Scene([], frame="deck")
    places = {"box1": ON_TRAY @ ON_TOP, "box0": ON_TRAY, "box_tool": Pose((-0.2, 0, 0.3))}
    for name, pose in places.items():
        robot.attach(name, "bracket", CUBE, BRACKET.inverse() @ pose)
    robot.attach("tray", "bracket", PLATE, BRACKET.inverse() @ TRAY.pose)
    robot.attach("box_gripped", "hand", CUBE, HAND.inverse() @ Pose((-0.1, -0.1, 0.05)))
    robot.add("box2", DOCK @ ON_TRAY @ ON_TOP @ ON_TOP)
    robot.stand(AWAY)
    assert [name for name, item in robot.objects().items() if item.held] == ["box_gripped", "box_tool"]
    robot.assert_at("box1", places["box1"])
    robot.assert_at("box2", places["box1"] @ ON_TOP)


def test_a_rider_keeps_its_place_when_moveit_attaches_it_where_it_was_left(robot):
    robot.add("box", DOCK @ ON_TRAY)
    robot.stand(AWAY)
    for link in ("bracket", "deck"):
        robot.attach("box", link)
        robot.assert_at("box", ON_TRAY)
        robot.stand(DOCK @ Pose((5, 0, 0)))
        robot.detach("box")
        robot.tell()
        robot.stand(AWAY)
        robot.assert_at("box", ON_TRAY)


def test_a_welded_load_is_not_taken_to_be_held_while_tf_lacks_its_link(robot, node):
    robot.attach("box", "bracket", CUBE, BRACKET.inverse() @ ON_TRAY)
    riding = Riding(Frames(node, lambda: 1.0))
    riding.resume(robot.riding.saved())
    with pytest.raises(Refusal, match="'bracket'"):
        riding.carriers(0.0)


@pytest.mark.parametrize("size", [(0.1, 0.1, 0), (0.1, np.nan, 0.1)])
def test_a_bad_load_is_not_left_behind(robot, size):
    robot.add("unlisted", DOCK @ Pose((0, 0, 0.02)), size)
    robot.stand(AWAY)
    robot.assert_at("unlisted", Pose((0, 0, 0.02)))


def test_a_load_that_was_left_behind_stays_named_when_its_old_pose_is_repeated(robot):
    robot.add("box", DOCK @ ON_TRAY)
    robot.stand(AWAY)
    robot.restart(saved=False)
    robot.objects()
    robot.stand(AWAY)
    robot.add("box", DOCK @ ON_TRAY)
    assert robot.riding.stranded == ["box"]


def test_a_load_is_held_once_its_link_turns_out_to_move(robot):
    robot.attach("box", "bracket", CUBE, BRACKET.inverse() @ ON_TRAY)
    robot.assert_at("box", ON_TRAY)
    robot.moving["bracket"] = BRACKET
    robot.stand(DOCK)
    assert robot.objects()["box"].held


def test_nothing_rides_on_with_the_carrier_of_another_scene_frame(robot):
    robot.add("box", DOCK @ ON_TRAY)
    robot.stand(AWAY)
    robot.riding.update(Setting(Scene([TRAY], frame="hand"), robot.catalogue, (0.0, 0.0, -1.0)))
    assert robot.riding.carriers(0.0) == {}


def test_the_same_pose_in_another_planning_frame_is_another_place(robot):
    robot.add("box", DOCK @ ON_TRAY)
    restarted = MonitoredScene("hand")
    restarted.process(collision_object("box", CUBE, DOCK @ ON_TRAY, frame="hand"))
    robot.riding.note(PlanningWorld().after(restarted.whole(), lambda *_: Pose()), robot.now, ())
    robot.riding.update(Setting(robot.own, robot.catalogue, (0.0, 0.0, -1.0)))
    assert robot.riding.carriers(0.0) == {}
