"""Each message against what MoveIt's PlanningScene does with it."""

import numpy as np
import pytest

pytest.importorskip("moveit_msgs")

from moveit_msgs.msg import PlanningSceneComponents
from nodes.move_group import (
    APPEND,
    MOVE,
    REMOVE,
    MonitoredScene,
    attachment,
    collision_object,
    planning_scene,
    pose_at,
)
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive

from robustness_ros.errors import SceneError
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.tracker.sources import planning_world
from robustness_ros.nodes.tracker.sources.planning_world import PlanningWorld
from robustness_ros.scene import Box, Cylinder, Pose, SceneObject, triangulate

SIZE = (0.1, 0.2, 0.3)
START = planning_scene(
    collision_object("a", SIZE, (1, 0, 0), kind="box"), collision_object("b", SIZE, (2, 0, 0)), diff=False
)


def lookup(target, source):
    assert (target, source) == ("base", "hand")
    return Pose((0, 0, 5))


def after(*messages, scene_frame="base", base=(0, 0, 0)):
    world = PlanningWorld()
    for message in (START, *messages):
        world = world.after(message, lookup)
    return {item.name: item for item in world.reported(scene_frame, Pose(base))}


def held(found):
    return [name for name, item in found.items() if item.held]


def bounds(item):
    points = item.pose.apply(triangulate(item.shape)[0])
    return np.array([points.min(axis=0), points.max(axis=0)])


def test_a_full_scene_replaces_and_a_diff_adds():
    new = collision_object("c", SIZE)
    assert list(after(planning_scene(new))) == ["a", "b", "c"]
    assert list(after(planning_scene(attached=[attachment("a")]), planning_scene(new, diff=False))) == ["c"]


def test_add_replaces_and_keeps_the_class():
    item = after(planning_scene(collision_object("a", (1, 1, 1), (0, 3, 0))))["a"]
    assert (item.shape, item.pose.position, item.class_id) == (Box((1, 1, 1)), (0, 3, 0), "box")


@pytest.mark.parametrize("name, left", [("a", ["b"]), ("", []), ("unknown", ["a", "b"])])
def test_remove(name, left):
    assert list(after(planning_scene(collision_object(name, operation=REMOVE)))) == left


def test_append_keeps_the_pose_and_a_repeat_adds_nothing():
    more = planning_scene(
        collision_object("a", SIZE, (9, 9, 9), APPEND, primitive_poses=[pose_at(0, 0, 0.3)])
    )
    item = after(more, more)["a"]
    assert len(item.shape.parts) == 2
    assert bounds(item) == pytest.approx(np.array([[0.95, -0.1, -0.15], [1.05, 0.1, 0.45]]))
    assert "c" in after(planning_scene(collision_object("c", SIZE, operation=APPEND)))


@pytest.mark.parametrize("frame, expected", [("base", (0, 1, 0)), ("hand", (0, 1, 5)), ("b", (2, 1, 0))])
def test_move_in_any_frame(frame, expected):
    item = after(planning_scene(collision_object("a", None, (0, 1, 0), MOVE, frame)))["a"]
    assert (item.shape, item.pose.position) == (Box(SIZE), expected)


def test_move_can_give_the_shapes_new_poses():
    move = collision_object("a", None, (0, 1, 0), MOVE, primitive_poses=[pose_at(0, 0, 1)])
    assert bounds(after(planning_scene(move))["a"]).mean(axis=0) == pytest.approx((0, 1, 1))


def test_a_lone_shape_gives_its_pose_to_an_object_that_has_none():
    item = after(planning_scene(collision_object("c", SIZE, primitive_poses=[pose_at(0, 0, 1)])))["c"]
    assert (item.shape, item.pose.position) == (Box(SIZE), (0, 0, 1))


def test_every_kind_of_shape():
    corners = geometry.points([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])
    faces = [MeshTriangle(vertex_indices=face) for face in ([0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3])]
    found = after(
        planning_scene(
            collision_object(
                "can", primitives=[SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[2.0, 0.5, 0.0])]
            ),
            collision_object(
                "cone", primitives=[SolidPrimitive(type=SolidPrimitive.CONE, dimensions=[2.0, 0.5])]
            ),
            collision_object("mesh", meshes=[Mesh(vertices=corners, triangles=faces)]),
            collision_object("floor", planes=[Plane(coef=[0.0, 0.0, 1.0, 3.0])]),
        )
    )
    assert found["can"].shape == Cylinder(0.5, 2.0)
    volumes = [
        SceneObject(name, found[name].shape, density=1).mass_properties.mass for name in ("cone", "mesh")
    ]
    assert volumes == pytest.approx([np.pi * 0.25 * 2 / 3, 1 / 6], rel=0.01)
    assert found["floor"].fixed and bounds(found["floor"])[1, 2] == pytest.approx(-3)


def test_an_attached_object_stays_held_through_diffs_of_the_joints():
    found = after(planning_scene(attached=[attachment("a", SIZE)]), planning_scene())
    assert held(found) == ["a"] and found["a"].class_id == "box"


def test_what_is_attached_to_the_scene_frame_is_load():
    attached = [attachment("a", SIZE, (0, 0, 1), link="tray"), attachment("c", SIZE)]
    found = after(planning_scene(attached=attached), scene_frame="tray", base=(0, 7, 0))
    assert held(found) == ["c"]
    assert (found["a"].pose.position, found["b"].pose.position) == ((0, 0, 1), (2, 7, 0))


def test_a_whole_robot_state_lists_all_that_is_attached():
    whole = planning_scene()
    unset = planning_scene(joints=False)
    whole.robot_state.is_diff = unset.robot_state.is_diff = False
    attach = planning_scene(attached=[attachment("a")])
    assert held(after(attach, unset)) == ["a"] and list(after(attach, whole)) == ["b"]


def test_detaching():
    attach = planning_scene(attached=[attachment("a", SIZE, (0, 0, 1))])
    let_go = attachment("a", operation=REMOVE, link="")
    placed = collision_object("a", SIZE, (3, 0, 0))
    for message, position in (
        (planning_scene(placed, attached=[let_go]), (3, 0, 0)),
        (planning_scene(placed), (3, 0, 0)),
        (planning_scene(attached=[let_go]), (0, 0, 6)),
        (planning_scene(attached=[attachment("", operation=REMOVE)]), (0, 0, 6)),
    ):
        found = after(attach, message)
        assert not held(found) and found["a"].pose.position == position
    assert list(
        after(attach, planning_scene(collision_object("a", operation=REMOVE), attached=[let_go]))
    ) == ["b"]
    assert held(after(attach, planning_scene(attached=[attachment("", operation=REMOVE, link="foot")]))) == [
        "a"
    ]


class Follower:
    """A world that is told of each of MoveIt's changes."""

    def __init__(self):
        self.moveit = MonitoredScene()
        self.world = PlanningWorld()

    def tell(self, *requests):
        for request in requests:
            is_attachment = hasattr(request, "link_name")
            (self.moveit.process_attached if is_attachment else self.moveit.process)(request)
        return self.take(self.moveit.diff())

    def take(self, message):
        """Returns the classes by name."""
        self.world = self.world.after(message, lookup)
        return {item.name: item.class_id for item in self.world.reported("base", Pose())}


@pytest.fixture
def picked():
    """It has a box attached, whose type MoveIt has erased."""
    follower = Follower()
    follower.tell(collision_object("a", SIZE, kind="box"))
    follower.tell(attachment("a"))
    return follower


LET_GO = attachment("a", operation=REMOVE, link="")


def test_a_class_outlives_moveits_memory_of_it(picked):
    answer = picked.moveit.answer(PlanningSceneComponents())
    assert not answer.robot_state.attached_collision_objects[0].object.type.key
    assert picked.take(answer) == picked.take(picked.moveit.whole()) == {"a": "box"}
    assert picked.tell(LET_GO) == picked.take(picked.moveit.whole()) == {"a": "box"}
    assert picked.tell(collision_object("a", np.multiply(SIZE, 1.1).tolist())) == {"a": "box"}
    assert picked.tell(collision_object("a", (1, 1, 1), operation=APPEND)) == {"a": "box"}
    assert picked.tell(attachment("a", (0.5, 0.5, 0.5))) == {"a": "box"}


@pytest.mark.parametrize(
    "diffs, wanted",
    [
        ([[LET_GO, collision_object("a", operation=REMOVE)], [collision_object("a", SIZE)]], ""),
        ([[LET_GO], [collision_object("", operation=REMOVE)], [attachment("a", SIZE)]], ""),
        ([[LET_GO, collision_object("a", operation=REMOVE), collision_object("a", (1, 1, 1))]], ""),
        ([[attachment("a", (1, 1, 1))]], ""),
        ([[LET_GO], [collision_object("a", SIZE, kind="tin")]], "tin"),
    ],
)
def test_a_class_does_not_pass_to_another_object_of_the_same_name(picked, diffs, wanted):
    for requests in diffs:
        classes = picked.tell(*requests)
    assert classes == {"a": wanted}


def test_a_class_goes_when_a_full_scene_lacks_its_object(picked):
    picked.take(planning_scene(diff=False))
    assert picked.take(planning_scene(collision_object("a", SIZE))) == {"a": ""}


@pytest.mark.parametrize(
    "item, cause, size",
    [
        (collision_object("c"), "has no shape", (2, 2, 2)),
        (collision_object("c", (1, 0, 3)), "box", (1, 0.001, 3)),
        (collision_object("c", (1, float("nan"), 1)), "box", (1, 2, 1)),
        (collision_object("c", meshes=[Mesh(vertices=geometry.points([(0, 0, 0), SIZE]))]), "", SIZE),
        (collision_object("", SIZE), "id must be text", SIZE),
    ],
)
def test_a_bad_object_is_kept_with_its_fault_and_its_bounds(item, cause, size):
    found = after(planning_scene(item, collision_object("d", SIZE)))
    (bad,) = [item for item in found.values() if item.fault]
    assert cause in bad.fault and len(found) == 4
    assert np.ptp(bounds(bad), axis=0) == pytest.approx(size)


@pytest.mark.parametrize(
    "item, cause",
    [
        (collision_object("c", SIZE, primitive_poses=[pose_at()] * 2), "'c': primitive_poses has 2 poses"),
        (collision_object("c", (1, float("inf"), 1)), "'c'"),
        (collision_object("c", planes=[Plane()]), "normal"),
    ],
)
def test_a_bad_object_that_could_reach_anywhere_fails_the_scene_until_it_goes(item, cause):
    with pytest.raises(SceneError, match=cause):
        after(planning_scene(item))
    assert list(after(planning_scene(item), planning_scene(collision_object("c", operation=REMOVE)))) == [
        "a",
        "b",
    ]


@pytest.mark.parametrize(
    "item, cause",
    [
        (collision_object("c", SIZE, operation=b"\x09"), "operation 9"),
        (collision_object("c", operation=MOVE), "not in the scene"),
        (collision_object("c", meshes=[Mesh(triangles=[MeshTriangle()] * 11)]), "limit of 10"),
    ],
)
def test_a_bad_message_changes_nothing(item, cause, monkeypatch):
    monkeypatch.setattr(planning_world, "MAX_TRIANGLES", 10)
    world = PlanningWorld().after(START, lookup)
    with pytest.raises(SceneError, match=cause):
        world.after(
            planning_scene(collision_object("a", operation=REMOVE), item, attached=[attachment("b")]), lookup
        )
    assert world == PlanningWorld().after(START, lookup)
