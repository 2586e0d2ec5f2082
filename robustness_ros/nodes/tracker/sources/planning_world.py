"""The objects of a MoveIt planning scene, and how each message changes them, as in MoveIt's `PlanningScene`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from shape_msgs.msg import SolidPrimitive

from robustness_ros.errors import SceneError
from robustness_ros.nodes.conversions.geometry import read_pose
from robustness_ros.nodes.conversions.object_messages import read_mesh, read_primitive
from robustness_ros.nodes.tracker.sources.report import Reported
from robustness_ros.scene import Mesh, Part, Parts, Pose, Shape
from robustness_ros.scene.checks import label, shown, vector
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.files.moveit import cone_mesh, posed_plane, slab
from robustness_ros.scene.model import check_object_count
from robustness_ros.scene.shapes import check_part_count

MAX_TRIANGLES = 500_000  # in one message
_PLANE_SIZE = 5.0  # metres: the size of scene that a plane's slab is made for

# A target and a source frame -> the pose of the second in the first.
Lookup = Callable[[str, str], Pose]


@dataclass(frozen=True)
class Body:
    """A collision object.

    Attributes:
        pose: in the planning frame, or in `link` if it is attached. None: attached at a pose that is not known.
        planes: the coefficients of each, and its pose in the object.
    """

    pose: Pose | None
    parts: tuple[Part, ...]
    planes: tuple[tuple[tuple[float, ...], Pose], ...] = ()
    class_id: str = ""
    link: str = ""


@dataclass(frozen=True)
class PlanningWorld:
    """`frame` is the planning frame, or empty while no message has named one."""

    frame: str = ""
    bodies: dict[str, Body] = field(default_factory=dict)
    attached: dict[str, Body] = field(default_factory=dict)

    @property
    def triangles(self) -> int:
        shapes = (
            part.shape for body in (*self.bodies.values(), *self.attached.values()) for part in body.parts
        )
        return sum(len(shape.faces) for shape in shapes if isinstance(shape, Mesh))

    def after(self, message: Any, lookup: Lookup) -> PlanningWorld:
        """The world after a `moveit_msgs/PlanningScene`, or a RobustnessError if any of it is bad."""
        state, objects = message.robot_state, message.world.collision_objects
        _check_size([*objects, *(item.object for item in state.attached_collision_objects)])
        frames = [self.frame] if message.is_diff else []
        frames += [transform.child_frame_id for transform in message.fixed_frame_transforms[:1]]
        frames += [item.header.frame_id for item in objects]
        frame = next(filter(None, frames), self.frame).lstrip("/")
        # A diff of the joints alone lists nothing as attached, which does not mean that all was let go.
        has_state = state.joint_state.name or state.multi_dof_joint_state.joint_names or not message.is_diff
        attached = {} if has_state and not state.is_diff else dict(self.attached)
        edit = _Edit(PlanningWorld(frame, dict(self.bodies) if message.is_diff else {}, attached), lookup)
        restated = {item.id for item in objects if item.operation in (item.ADD, item.REMOVE)}
        for item in state.attached_collision_objects:
            with within(f"attached object {shown(item.object.id)}"):
                edit.change_attached(item, restated)
        for item in objects:
            with within(f"object {shown(item.id)}"):
                edit.change(item)
        check_object_count(len(edit.world.bodies) + len(attached))
        return edit.world

    def reported(self, scene_frame: str, frame_in_scene: Pose) -> tuple[Reported, ...]:
        """Every object, given the pose of the planning frame.

        What is attached to the scene frame's own link rides on the carrier. It is load, and is not held.
        """
        places = [body.pose.position for body in self.bodies.values() if body.pose and body.parts]
        middle = frame_in_scene.apply(np.median(places, axis=0) if places else (0, 0, 1))
        found = []
        for name, body in sorted({**self.attached, **self.bodies}.items()):
            held = body.link not in ("", scene_frame)
            pose = Pose() if held else body.pose
            if pose is None:
                raise SceneError(
                    f"object {shown(name)} is attached to the carrier at a pose that is not known"
                )
            pose = pose if body.link else frame_in_scene @ pose
            slabs = (
                slab(*posed_plane(*plane), pose.inverse().apply(middle), _PLANE_SIZE) for plane in body.planes
            )
            parts = [*body.parts, *slabs]
            shape = parts[0].shape if len(parts) == 1 and parts[0].pose == Pose() else Parts(parts)
            found.append(Reported(name, body.class_id, shape, pose, held, bool(body.planes)))
        return tuple(found)


class _Edit:
    """Changes a world that nobody else has yet."""

    def __init__(self, world: PlanningWorld, lookup: Lookup) -> None:
        self.world, self._lookup = world, lookup

    def change(self, item: Any) -> None:
        bodies, old = self.world.bodies, self.world.bodies.get(item.id)
        if item.operation == item.REMOVE:
            for name in [item.id] if item.id else list(bodies):
                bodies.pop(name, None)
        elif item.operation == item.MOVE:
            if old is None:
                raise SceneError("cannot be moved, as it is not in the scene")
            bodies[item.id] = replace(
                _reposed(old, item), pose=self._frame(item.header.frame_id) @ read_pose(item.pose)
            )
        else:
            pose, new = _read_body(item, old or self.world.attached.get(item.id))
            new = replace(new, pose=self._frame(item.header.frame_id) @ pose)
            bodies[item.id] = _joined(old, new) if old and item.operation == item.APPEND else new
            self.world.attached.pop(item.id, None)

    def change_attached(self, attachment: Any, restated: set[str]) -> None:
        """`restated` are the objects whose place in the world the same message goes on to give."""
        item, link, world = attachment.object, attachment.link_name, self.world
        if item.operation == item.REMOVE:
            for name, body in list(world.attached.items()):
                if item.id in ("", name) and link in ("", body.link):
                    del world.attached[name]
                    if name not in restated and "" not in restated:
                        if body.pose is None:
                            raise SceneError("it is not known where it was let go")
                        world.bodies[name] = replace(body, pose=self._frame(body.link) @ body.pose, link="")
            return
        if not link:
            raise SceneError("link_name is empty")
        loose, old = world.bodies.pop(item.id, None), world.attached.get(item.id)
        if loose and item.operation == item.ADD and not (item.primitives or item.meshes or item.planes):
            world.attached[item.id] = replace(loose, pose=None, link=link)
            return
        pose, new = _read_body(item, loose or old)
        new = replace(new, pose=pose if item.header.frame_id == link else None, link=link)
        world.attached[item.id] = _joined(old, new) if old and item.operation == item.APPEND else new

    def _frame(self, name: str) -> Pose:
        """The pose of a frame in the planning frame. Each object is a frame too."""
        if name.lstrip("/") in ("", self.world.frame):
            return Pose()
        body = self.world.bodies.get(name)
        return body.pose if body and body.pose else self._lookup(self.world.frame, name)


def _check_size(objects: Sequence[Any]) -> None:
    check_object_count(len(objects))
    check_part_count(max((len(o.primitives) + len(o.meshes) + len(o.planes) for o in objects), default=0))
    triangles = sum(len(mesh.triangles) for item in objects for mesh in item.meshes)
    if triangles > MAX_TRIANGLES:
        raise SceneError(f"{triangles:,} triangles are more than the limit of {MAX_TRIANGLES:,}")


def _read_body(item: Any, earlier: Body | None) -> tuple[Pose, Body]:
    """The pose in the header's frame, and the rest. An object keeps its class until it is given another."""
    if item.operation not in (item.ADD, item.APPEND):
        raise SceneError(f"operation {item.operation[0]} is not valid here")
    label(item.id, "id")
    solids = _paired([_primitive(shape) for shape in item.primitives], item.primitive_poses, "primitive")
    solids += _paired([read_mesh(mesh) for mesh in item.meshes], item.mesh_poses, "mesh")
    planes = _paired([vector(plane.coef, "plane", 4) for plane in item.planes], item.plane_poses, "plane")
    for plane in planes:
        posed_plane(*plane)  # which checks it
    if not solids and not planes:
        raise SceneError("has no shape")
    pose = read_pose(item.pose)
    if len(solids) + len(planes) == 1 and pose == Pose():
        # MoveIt then takes the shape's pose for the object's.
        only = solids or planes
        pose, only[0] = only[0][1], (only[0][0], Pose())
    class_id = item.type.key or (earlier.class_id if earlier else "")
    return pose, Body(None, tuple(Part(*solid) for solid in solids), tuple(planes), class_id)


def _paired(shapes: list[Any], poses: Sequence[Any], kind: str) -> list[tuple[Any, Pose]]:
    if len(poses) > len(shapes):
        raise SceneError(f"{kind}_poses has {len(poses)} poses for {len(shapes)} shapes")
    return [(shape, read_pose(poses[k]) if k < len(poses) else Pose()) for k, shape in enumerate(shapes)]


def _primitive(primitive: SolidPrimitive) -> Shape:
    if primitive.type == SolidPrimitive.CONE:
        return _cone(tuple(primitive.dimensions[:2]))
    # MoveIt passes over dimensions that a shape does not need.
    needed = {SolidPrimitive.SPHERE: 1, SolidPrimitive.CYLINDER: 2}.get(primitive.type, 3)
    return read_primitive(SolidPrimitive(type=primitive.type, dimensions=primitive.dimensions[:needed]))


@lru_cache(maxsize=64)
def _cone(height_and_radius: tuple[float, ...]) -> Mesh:
    return cone_mesh(height_and_radius[::-1])


def _joined(old: Body, new: Body) -> Body:
    """APPEND: the object keeps its pose. A shape that it has already adds nothing, so a repeat does no harm."""
    parts, planes = tuple(dict.fromkeys(old.parts + new.parts)), tuple(dict.fromkeys(old.planes + new.planes))
    check_part_count(len(parts) + len(planes))
    return replace(old, parts=parts, planes=planes, class_id=new.class_id)


def _reposed(body: Body, item: Any) -> Body:
    """MOVE may also give a new pose for every shape."""
    poses = [read_pose(pose) for pose in (*item.primitive_poses, *item.mesh_poses, *item.plane_poses)]
    if not poses:
        return body
    if len(poses) != len(body.parts) + len(body.planes):
        raise SceneError(f"MOVE has {len(poses)} poses for {len(body.parts) + len(body.planes)} shapes")
    parts = tuple(Part(part.shape, pose) for part, pose in zip(body.parts, poses, strict=False))
    planes = tuple((plane[0], pose) for plane, pose in zip(body.planes, poses[len(parts) :], strict=True))
    return replace(body, parts=parts, planes=planes)
