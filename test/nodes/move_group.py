"""Planning scene messages, and a node that sends them as MoveIt's PlanningSceneMonitor does."""

import pytest
from shape_msgs.msg import SolidPrimitive

from robustness_ros.nodes.conversions import geometry
from robustness_ros.scene import Pose

pytest.importorskip("moveit_msgs")

from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, PlanningScene
from moveit_msgs.srv import GetPlanningScene

ADD, REMOVE, APPEND, MOVE = (getattr(CollisionObject, name) for name in ("ADD", "REMOVE", "APPEND", "MOVE"))


def pose_at(*position):
    return geometry.pose_message(Pose(position or (0, 0, 0)))


def collision_object(name, size=None, position=(0, 0, 0), operation=ADD, frame="base", kind="", **fields):
    item = CollisionObject(id=name, pose=pose_at(*position), operation=operation, **fields)
    item.header.frame_id, item.type.key = frame, kind
    if size:
        item.primitives = [SolidPrimitive(type=SolidPrimitive.BOX, dimensions=geometry.floats(size))]
        item.primitive_poses = item.primitive_poses or [pose_at()]
    return item


def attachment(name, size=None, position=(0, 0, 0), operation=ADD, link="hand"):
    return AttachedCollisionObject(
        link_name=link, object=collision_object(name, size, position, operation, link)
    )


def planning_scene(*objects, attached=(), diff=True, joints=True):
    message = PlanningScene(is_diff=diff)
    message.world.collision_objects = list(objects)
    message.robot_state.attached_collision_objects, message.robot_state.is_diff = list(attached), diff
    message.robot_state.joint_state.name = ["shoulder"] * joints
    return message


class MoveGroup:
    """Sends one whole scene at its start, unlatched, and diffs from then on."""

    def __init__(self, node, *objects):
        self._node, self.world, self._attached = node, {item.id: item for item in objects}, {}
        self._carried = []
        self.publisher = node.create_publisher(PlanningScene, "monitored_planning_scene", 100)
        self._service = node.create_service(GetPlanningScene, "get_planning_scene", self._answer)
        self.publisher.publish(self._whole())

    def add(self, item):
        self.world = {**self.world, item.id: item}
        self.publisher.publish(planning_scene(item, joints=False))

    def remove(self, name):
        self.world = {key: item for key, item in self.world.items() if key != name}
        self.publisher.publish(planning_scene(collision_object(name, operation=REMOVE), joints=False))

    def attach(self, name):
        """The world gets no REMOVE, and the attached object comes without its type."""
        item = self.world[name]
        self.world = {key: other for key, other in self.world.items() if key != name}
        self._attached = {**self._attached, name: item}
        self.publisher.publish(planning_scene(attached=self._attachments(typed=False)))

    def carry(self, *attachments):
        """Attach objects that were never in the world."""
        self._carried = list(attachments)
        self.publisher.publish(planning_scene(attached=self._attachments(typed=False)))

    def move_arm(self):
        self.publisher.publish(planning_scene())

    def detach(self, name, position):
        item = self._attached[name]
        item.pose = pose_at(*position)
        self._attached = {key: other for key, other in self._attached.items() if key != name}
        self.world = {**self.world, name: item}
        let_go = attachment(name, operation=REMOVE, link="")
        self.publisher.publish(planning_scene(item, attached=[*self._attachments(typed=False), let_go]))

    def _attachments(self, typed):
        found = [
            attachment(name, item.primitives[0].dimensions, (0, 0, 0.1))
            for name, item in self._attached.items()
        ]
        for attached in found if typed else ():
            attached.object.type = self._attached[attached.object.id].type
        return found + self._carried

    def _whole(self):
        return planning_scene(*self.world.values(), attached=self._attachments(typed=True), diff=False)

    def _answer(self, request, response):
        parts, whole = request.components, self._whole()
        if parts.components & parts.WORLD_OBJECT_GEOMETRY:
            response.scene.world = whole.world
        if parts.components & parts.ROBOT_STATE_ATTACHED_OBJECTS:
            response.scene.robot_state = whole.robot_state
        return response
