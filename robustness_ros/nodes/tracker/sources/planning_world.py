"""The objects of a MoveIt planning scene, and how each message changes them, as in MoveIt's `PlanningScene`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.nodes.conversions.geometry import read_pose
from robustness_ros.nodes.tracker.sources.collision_objects import Body, appended, read_body, reposed
from robustness_ros.nodes.tracker.sources.known_classes import KnownClass, sizes_of
from robustness_ros.nodes.tracker.sources.report import Reported
from robustness_ros.scene import Mesh, Parts, Pose
from robustness_ros.scene.checks import label, shown
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.files.moveit import posed_plane, slab
from robustness_ros.scene.model import check_object_count

MAX_TRIANGLES = 500_000  # in one message
_PLANE_SIZE = 5.0  # metres: the size of scene that a plane's slab is made for

# A target and a source frame -> the pose of the second in the first.
Lookup = Callable[[str, str], Pose]


@dataclass(frozen=True)
class PlanningWorld:
    """What MoveIt has, by name.

    Attributes:
        frame: the planning frame, or empty while no message has named one.
        classes: these outlast MoveIt's own, until their objects are removed or replaced.
    """

    frame: str = ""
    bodies: dict[str, Body] = field(default_factory=dict)
    attached: dict[str, Body] = field(default_factory=dict)
    classes: dict[str, KnownClass] = field(default_factory=dict)

    @cached_property
    def everything(self) -> dict[str, Body]:
        """Attached or not, in the order of their names."""
        return dict(sorted({**self.attached, **self.bodies}.items()))

    @property
    def triangles(self) -> int:
        shapes = (part.shape for body in self.everything.values() for part in body.parts)
        return sum(len(shape.faces) for shape in shapes if isinstance(shape, Mesh))

    @cached_property
    def as_stated(self) -> dict[str, Reported]:
        """Each object at the pose that MoveIt gives it: in the planning frame, or in its link."""
        places = [body.pose.position for body in self.bodies.values() if body.pose and body.parts]
        middle = np.median(places, axis=0) if places else np.array([0.0, 0.0, 1.0])
        return {name: self._as_stated(name, body, middle) for name, body in self.everything.items()}

    def after(self, message: Any, lookup: Lookup) -> PlanningWorld:
        """The world after a `moveit_msgs/PlanningScene`, or a RobustnessError if it cannot be followed.

        An object that cannot be read is no such error. It is kept with its fault.
        """
        state = message.robot_state
        objects = message.world.collision_objects
        _check_size([*objects, *(item.object for item in state.attached_collision_objects)])
        frames = [self.frame] if message.is_diff else []
        frames += [transform.child_frame_id for transform in message.fixed_frame_transforms[:1]]
        frames += [item.header.frame_id for item in objects]
        frame = next(filter(None, frames), self.frame).lstrip("/")
        # A diff of the joints alone lists nothing as attached, which does not mean that all was let go.
        has_state = state.joint_state.name or state.multi_dof_joint_state.joint_names or not message.is_diff
        attached = {} if has_state and not state.is_diff else dict(self.attached)
        bodies = dict(self.bodies) if message.is_diff else {}
        world = PlanningWorld(frame, bodies, attached, dict(self.classes))
        edit = _Edit(world, lookup, message.is_diff)
        restated = {item.id for item in objects if item.operation in (item.ADD, item.REMOVE)}
        for item in state.attached_collision_objects:
            if state.is_diff or item.object.operation == item.object.ADD:
                with within(f"attached object {shown(item.object.id)}"):
                    edit.change_attached(item, restated)
        for item in objects:
            with within(f"object {shown(item.id)}"):
                edit.change(item)
        check_object_count(len(bodies) + len(attached))
        # Before the first whole scene, a diff leaves alone the classes that a restart brought along.
        for name in list(self.everything if message.is_diff else world.classes):
            if name not in bodies and name not in attached:
                world.classes.pop(name, None)
        return world

    def reported(
        self, scene_frame: str, frame_in_scene: Pose, carried: Mapping[str, Pose] | None = None
    ) -> tuple[Reported, ...]:
        """Every object, given the pose of the planning frame, or a SceneError if one could be anywhere.

        Args:
            carried: by name, for what rides on the carrier: the pose to take for the frame that MoveIt has it in.
                What is attached to the scene frame's own link always rides. What else is attached is held.
        """
        found = []
        for name, body in self.everything.items():
            stated = self.as_stated[name]
            parent = (carried or {}).get(name, {scene_frame: Pose(), "": frame_in_scene}.get(body.link))
            if parent is None:
                found.append(replace(stated, pose=Pose(), held=True))
            elif body.pose is None:
                cause = body.fault or "it is attached to the carrier at a pose that is not known"
                raise SceneError(f"the planning scene cannot be read: object {shown(name)}: {cause}")
            else:
                found.append(replace(stated, pose=parent @ body.pose))
        return tuple(found)

    def _as_stated(self, name: str, body: Body, middle: np.ndarray) -> Reported:
        pose = body.pose or Pose()
        slabs = (
            slab(*posed_plane(*plane), pose.inverse().apply(middle), _PLANE_SIZE) for plane in body.planes
        )
        parts = [*body.parts, *slabs]
        shape = parts[0].shape if len(parts) == 1 and parts[0].pose == Pose() else Parts(parts)
        class_id = self.classes[name].class_id if name in self.classes else ""
        return Reported(_usable(name), class_id, shape, pose, fixed=bool(body.planes), fault=body.fault)


class _Edit:
    """Changes a world that nobody else has yet."""

    def __init__(self, world: PlanningWorld, lookup: Lookup, is_diff: bool) -> None:
        self._world = world
        self._lookup = lookup
        self._is_diff = is_diff

    def change(self, item: Any) -> None:
        bodies = self._world.bodies
        old = bodies.get(item.id)
        if item.operation == item.REMOVE:
            for name in [item.id] if item.id else list(bodies):
                bodies.pop(name, None)
                if name not in self._world.attached:
                    self._world.classes.pop(name, None)
        elif item.operation == item.MOVE:
            if old is None:
                raise SceneError("cannot be moved, as it is not in the scene")
            pose = self._frame(item.header.frame_id) @ read_pose(item.pose)
            bodies[item.id] = replace(reposed(old, item), pose=pose)
        else:
            new = _added(item)
            new = replace(new, pose=new.pose and self._frame(item.header.frame_id) @ new.pose)
            bodies[item.id] = appended(old, new) if old and item.operation == item.APPEND else new
            self._world.attached.pop(item.id, None)
            known = self._world.classes.get(item.id)
            is_kept = bool(self._is_diff and old and known and not known.erased)
            self._classify(item, bodies[item.id], is_same=is_kept)

    def change_attached(self, attachment: Any, restated: set[str]) -> None:
        """`restated` are the objects whose place in the world the same message goes on to give."""
        item = attachment.object
        link = attachment.link_name
        world = self._world
        if item.operation == item.REMOVE:
            self._detach(item.id, link, restated)
            return
        if not link:
            raise SceneError("link_name is empty")
        loose = world.bodies.pop(item.id, None)
        old = world.attached.get(item.id)
        if loose and item.operation == item.ADD and not (item.primitives or item.meshes or item.planes):
            new = replace(loose, pose=None, link=link)
        else:
            new = _added(item)
            new = replace(new, pose=new.pose if item.header.frame_id == link else None, link=link)
        world.attached[item.id] = appended(old, new) if old and item.operation == item.APPEND else new
        # An object is often attached with a simpler or a padded shape.
        self._classify(item, world.attached[item.id], is_same=loose is not None)

    def _detach(self, wanted: str, link: str, restated: set[str]) -> None:
        for name, body in list(self._world.attached.items()):
            if wanted in ("", name) and link in ("", body.link):
                del self._world.attached[name]
                if name not in restated and "" not in restated:
                    if body.pose is None:
                        raise SceneError("it is not known where it was let go")
                    self._world.bodies[name] = replace(body, pose=self._frame(body.link) @ body.pose, link="")

    def _classify(self, item: Any, body: Body, is_same: bool) -> None:
        """Without a type, a body keeps the class of its name if it `is_same` object, or is of the same size."""
        classes = self._world.classes
        known = classes.pop(item.id, None)
        if item.type.key:
            classes[item.id] = KnownClass(item.type.key, sizes_of(body), erased=bool(body.link))
        elif known and (is_same or known.fits(body)):
            erased = bool(body.link) or not is_same
            classes[item.id] = KnownClass(known.class_id, sizes_of(body) or known.sizes, erased)

    def _frame(self, name: str) -> Pose:
        """The pose of a frame in the planning frame. Each object is a frame too."""
        name = name.lstrip("/")
        if name in ("", self._world.frame):
            return Pose()
        body = self._world.attached.get(name) or self._world.bodies.get(name)
        if body is None or body.pose is None:
            return self._lookup(self._world.frame, name)
        return (self._lookup(self._world.frame, body.link) if body.link else Pose()) @ body.pose


def _added(item: Any) -> Body:
    if item.operation not in (item.ADD, item.APPEND):
        raise SceneError(f"operation {item.operation[0]} is not valid here")
    return read_body(item)


def _usable(name: str) -> str:
    """MoveIt takes names that a scene does not."""
    try:
        return label(name, "id")
    except SceneError:
        return shown(name)


def _check_size(objects: Sequence[Any]) -> None:
    check_object_count(len(objects))
    triangles = sum(len(mesh.triangles) for item in objects for mesh in item.meshes)
    if triangles > MAX_TRIANGLES:
        raise SceneError(f"{triangles:,} triangles are more than the limit of {MAX_TRIANGLES:,}")
