"""Planning scene messages, and a stand-in for `move_group` that follows the source of MoveIt 2."""

import threading
from contextlib import contextmanager
from copy import deepcopy

from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, PlanningScene
from moveit_msgs.srv import GetPlanningScene
from shape_msgs.msg import Mesh, MeshTriangle, SolidPrimitive

from robustness_ros import scene
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.object_messages import object_message
from robustness_ros.scene import Pose

ADD, REMOVE, APPEND, MOVE = (getattr(CollisionObject, name) for name in ("ADD", "REMOVE", "APPEND", "MOVE"))
_SHAPE_FIELDS = {"primitives": "primitive_poses", "meshes": "mesh_poses", "planes": "plane_poses"}


def pose_at(*position):
    return geometry.pose_message(Pose(position or (0, 0, 0)))


def collision_object(name, shape=None, pose=(0, 0, 0), operation=ADD, frame="base", kind="", **fields):
    """`shape` is any Shape, or a box's three sizes, which are not checked. `pose` is a Pose or a position."""
    item = CollisionObject(id=name, pose=geometry.pose_message(_as_pose(pose)), operation=operation, **fields)
    item.header.frame_id = frame
    item.type.key = kind
    if isinstance(shape, scene.Shape):
        _add_shape(item, shape)
    elif shape:
        item.primitives = [SolidPrimitive(type=SolidPrimitive.BOX, dimensions=geometry.floats(shape))]
        item.primitive_poses = item.primitive_poses or [pose_at()]
    return item


def attachment(name, shape=None, pose=(0, 0, 0), operation=ADD, link="hand", kind=""):
    item = collision_object(name, shape, pose, operation, link, kind)
    return AttachedCollisionObject(link_name=link, object=item)


def planning_scene(*objects, attached=(), diff=True, joints=True):
    message = PlanningScene(is_diff=diff)
    message.world.collision_objects = list(objects)
    message.robot_state.attached_collision_objects = list(attached)
    message.robot_state.is_diff = diff
    message.robot_state.joint_state.name = ["shoulder"] * joints
    return message


class MonitoredScene:
    """The `PlanningScene` of a monitor that publishes diffs: the changes since the last one lie over a parent.

    A request that MoveIt would refuse raises KeyError.

    Attributes:
        links: each link's pose in the planning frame, as the robot's state has it. Keep it up to date.
    """

    def __init__(self, frame="base"):
        self.frame = frame
        self.links = {"hand": Pose()}
        self.world = {}
        self.attached = {}
        self._parent_types = {}
        self._clear_diffs()

    def process(self, item):
        """Take a CollisionObject."""
        if item.operation == REMOVE:
            for name in [item.id] if item.id else list(self.world):
                self._take_from_world(name)
                self._types.pop(name, None)
        elif item.operation == MOVE:
            moved = self.world[item.id]
            pose = self._pose_of(item.header.frame_id) @ geometry.read_pose(item.pose)
            self._put_in_world(_placed(moved, self.frame, pose))
        else:
            new = self._expressed(_completed(item), self.frame)
            if item.operation == APPEND and item.id in self.world:
                new = _joined(self.world[item.id], new)
            self._put_in_world(new)
            self._note_type(item)

    def process_attached(self, request):
        """Take an AttachedCollisionObject that attaches or detaches."""
        item = request.object
        self._has_state = True
        if item.operation == REMOVE:
            on_link = [name for name, link in self._links_by_object() if request.link_name in ("", link)]
            for name in [item.id] if item.id else on_link:
                released = self.attached.pop(name).object
                if name not in self.world:
                    self._put_in_world(self._expressed(released, self.frame))
            return
        has_shape = item.primitives or item.meshes or item.planes
        held = self._expressed(_completed(item) if has_shape else self.world[item.id], request.link_name)
        self._note_type(item)
        if item.id in self.world:
            self._take_from_world(item.id)
        self.attached[item.id] = AttachedCollisionObject(link_name=request.link_name, object=held)

    def diff(self):
        """The next diff. An object that became attached gets no REMOVE, and no attached object has a type."""
        attached = list(self.attached.values()) if self._has_state else []
        objects = []
        for name in sorted(self._changed):
            if name in self.world:
                objects.append(self._typed(self.world[name]))
            elif name not in self.attached:
                objects.append(collision_object(name, operation=REMOVE, frame=self.frame))
        released = [item.id for item in objects if item.id in self._parent_attached]
        attached += [attachment(name, operation=REMOVE, link="") for name in released]
        message = planning_scene(*objects, attached=attached, joints=self._has_state)
        self._push_diffs()
        return message

    def whole(self):
        """The next full scene on the topic."""
        self._push_diffs()
        objects = [self._typed(item) for _, item in sorted(self.world.items())]
        message = planning_scene(*objects, attached=self.attached.values(), diff=False)
        message.fixed_frame_transforms = self._transforms()
        return message

    def answer(self, parts):
        """What `get_planning_scene` says. Only here has an attached object a type, if MoveIt still knows one."""
        wanted = parts.components or ~0
        message = planning_scene(diff=False, joints=bool(wanted & parts.ROBOT_STATE_ATTACHED_OBJECTS))
        if wanted & parts.TRANSFORMS:
            message.fixed_frame_transforms = self._transforms()
        if wanted & parts.WORLD_OBJECT_GEOMETRY:
            message.world.collision_objects = [self._typed(item) for _, item in sorted(self.world.items())]
        if wanted & parts.ROBOT_STATE_ATTACHED_OBJECTS:
            message.robot_state.attached_collision_objects = [
                AttachedCollisionObject(link_name=held.link_name, object=self._typed(held.object))
                for held in self.attached.values()
            ]
        return message

    def _push_diffs(self):
        """The type of whatever left the world is erased, even if it only left to be attached."""
        self._parent_types.update(self._types)
        for name in self._changed - set(self.world):
            self._parent_types.pop(name, None)
        self._clear_diffs()

    def _clear_diffs(self):
        self._changed = set()
        self._types = {}
        self._has_state = False
        self._parent_attached = set(self.attached)

    def _put_in_world(self, item):
        self.world[item.id] = item
        self._changed.add(item.id)

    def _take_from_world(self, name):
        del self.world[name]
        self._changed.add(name)

    def _note_type(self, item):
        if item.type.key:
            self._types[item.id] = item.type.key

    def _typed(self, item):
        item = deepcopy(item)
        item.type.key = self._types.get(item.id) or self._parent_types.get(item.id, "")
        return item

    def _links_by_object(self):
        return [(name, held.link_name) for name, held in self.attached.items()]

    def _pose_of(self, frame):
        """Links and objects are frames."""
        if frame == self.frame:
            return Pose()
        if frame in self.links:
            return self.links[frame]
        item = self.attached[frame].object if frame in self.attached else self.world[frame]
        return self._pose_of(item.header.frame_id) @ geometry.read_pose(item.pose)

    def _expressed(self, item, frame):
        pose = geometry.read_pose(item.pose)
        if item.header.frame_id != frame:
            pose = self._pose_of(frame).inverse() @ self._pose_of(item.header.frame_id) @ pose
        return _placed(item, frame, pose)

    def _transforms(self):
        identity = TransformStamped(child_frame_id=self.frame)
        identity.header.frame_id = self.frame
        return [identity]


class MoveGroup:
    """Sends one whole scene at its start, unlatched, and a diff after each change. Poses are as in `collision_object`.

    Attributes:
        links: each link's pose in the planning frame. Attaching and detaching go by it, so keep it up to date.
    """

    def __init__(self, node, *objects, frame="base"):
        self._scene = MonitoredScene(frame)
        self._lock = threading.RLock()
        self._open_changes = 0
        self.links = self._scene.links
        for item in objects:
            self._scene.process(item)
        whole = self._scene.whole()
        self.publisher = node.create_publisher(PlanningScene, "monitored_planning_scene", 100)
        self._service = node.create_service(GetPlanningScene, "get_planning_scene", self._answer)
        self.publisher.publish(whole)

    @contextmanager
    def together(self, lost=False):
        """The changes within make one diff, as do those in one period of MoveIt's. A `lost` one never arrives."""
        with self._lock:
            self._open_changes += 1
            try:
                yield self._scene
            finally:
                self._open_changes -= 1
            if not self._open_changes:
                diff = self._scene.diff()
                if not lost:
                    self.publisher.publish(diff)

    def add(self, *items):
        with self.together() as monitored:
            for item in items:
                monitored.process(item)

    def move(self, name, pose, frame=None):
        self.add(collision_object(name, None, pose, MOVE, frame or self._scene.frame))

    def remove(self, name):
        self.add(collision_object(name, operation=REMOVE))

    def attach(self, name, link="hand"):
        """Attach an object of the world, where it is."""
        self.carry(attachment(name, link=link))

    def carry(self, *attachments):
        """Attach objects with the shapes and poses that the attachments give."""
        with self.together() as monitored:
            for request in attachments:
                monitored.process_attached(request)

    def detach(self, name, pose=None):
        """Let it go where its link has it, or at a pose in the planning frame."""
        with self.together():
            self.carry(attachment(name, operation=REMOVE, link=""))
            if pose is not None:
                self.move(name, pose)

    def move_arm(self):
        """A diff of the joints alone lists nothing as attached."""
        self.publisher.publish(planning_scene())

    def send_whole(self):
        with self._lock:
            self.publisher.publish(self._scene.whole())

    def _answer(self, request, response):
        with self._lock:
            response.scene = self._scene.answer(request.components)
        return response


def _as_pose(pose):
    return pose if isinstance(pose, Pose) else Pose(pose)


def _add_shape(item, shape):
    message = object_message(scene.SceneObject(item.id, shape, fixed=True))
    item.primitives = message.primitives
    item.primitive_poses = message.primitive_poses
    for part in scene.leaves(shape):
        if isinstance(part.shape, scene.Mesh):
            triangles = [MeshTriangle(vertex_indices=face) for face in part.shape.faces.tolist()]
            item.meshes.append(Mesh(vertices=geometry.points(part.shape.vertices), triangles=triangles))
            item.mesh_poses.append(geometry.pose_message(part.pose))


def _completed(item):
    """A copy with a pose for every shape. A lone shape gives its pose to an object that has none."""
    item = deepcopy(item)
    for shapes, poses in _SHAPE_FIELDS.items():
        given = getattr(item, poses)
        given.extend([pose_at() for _ in getattr(item, shapes)[len(given) :]])
    lists = [getattr(item, poses) for poses in _SHAPE_FIELDS.values() if getattr(item, poses)]
    if sum(map(len, lists)) == 1 and item.pose == pose_at():
        item.pose = lists[0][0]
        lists[0][0] = pose_at()
    return item


def _placed(item, frame, pose):
    """A copy with no type, which MoveIt keeps apart."""
    item = deepcopy(item)
    item.header.frame_id = frame
    item.pose = geometry.pose_message(pose)
    item.operation = ADD
    item.type.key = ""
    return item


def _joined(old, new):
    """APPEND: the object keeps its pose."""
    item = deepcopy(old)
    for field in (*_SHAPE_FIELDS, *_SHAPE_FIELDS.values()):
        getattr(item, field).extend(getattr(new, field))
    return item
