"""Reads MoveIt's collision objects. One that cannot be read still gets a place and a size, as far as it has them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, repeat
from typing import Any

import numpy as np
from shape_msgs.msg import SolidPrimitive

from robustness_ros.errors import SceneError
from robustness_ros.nodes.conversions import geometry
from robustness_ros.nodes.conversions.geometry import read_pose
from robustness_ros.nodes.conversions.object_messages import read_mesh, read_primitive
from robustness_ros.scene import Box, Mesh, Part, Pose, Shape
from robustness_ros.scene.checks import label, vector
from robustness_ros.scene.files.moveit import cone_mesh, posed_plane
from robustness_ros.scene.shapes import check_part_count

_UNKNOWN_SIZE = 2.0  # metres that a shape is taken to span where it does not say: more than a load does
_THINNEST = 0.001  # metres: the least size of a box that stands in for a bad shape


@dataclass(frozen=True)
class Body:
    """A collision object.

    Attributes:
        pose: in the planning frame, or in `link` if it is attached. None: not known.
        planes: the coefficients of each, and its pose in the object.
        fault: why it cannot be read. Its parts are then boxes around its shapes.
    """

    pose: Pose | None
    parts: tuple[Part, ...]
    planes: tuple[tuple[tuple[float, ...], Pose], ...] = ()
    link: str = ""
    fault: str = ""


def read_body(item: Any) -> Body:
    """A `CollisionObject` with shapes, at its pose in its header's frame."""
    try:
        return _sound_body(item)
    except SceneError as error:
        fault = str(error)
    try:
        return Body(read_pose(item.pose), _bounding_parts(item), fault=fault)
    except SceneError:
        return Body(None, (Part(Box([_UNKNOWN_SIZE] * 3)),), fault=fault)


def appended(old: Body, new: Body) -> Body:
    """APPEND: the object keeps its pose. A shape that it has already adds nothing, so a repeat does no harm."""
    parts = tuple(dict.fromkeys(old.parts + new.parts))
    planes = tuple(dict.fromkeys(old.planes + new.planes))
    check_part_count(len(parts) + len(planes))
    pose = None if new.fault and new.pose is None else old.pose
    return replace(old, pose=pose, parts=parts, planes=planes, fault=old.fault or new.fault)


def reposed(body: Body, item: Any) -> Body:
    """MOVE may also give a new pose for every shape."""
    poses = [read_pose(pose) for pose in (*item.primitive_poses, *item.mesh_poses, *item.plane_poses)]
    if not poses:
        return body
    if len(poses) != len(body.parts) + len(body.planes):
        raise SceneError(f"MOVE has {len(poses)} poses for {len(body.parts) + len(body.planes)} shapes")
    parts = tuple(Part(part.shape, pose) for part, pose in zip(body.parts, poses, strict=False))
    planes = tuple((plane[0], pose) for plane, pose in zip(body.planes, poses[len(parts) :], strict=True))
    return replace(body, parts=parts, planes=planes)


def _sound_body(item: Any) -> Body:
    label(item.id, "id")
    check_part_count(len(item.primitives) + len(item.meshes) + len(item.planes))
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
        shape, pose = only[0]
        only[0] = shape, Pose()
    return Body(pose, tuple(Part(*solid) for solid in solids), tuple(planes))


def _paired(shapes: list[Any], poses: Sequence[Any], kind: str) -> list[tuple[Any, Pose]]:
    if len(poses) > len(shapes):
        raise SceneError(f"{kind}_poses has {len(poses)} poses for {len(shapes)} shapes")
    return list(zip(shapes, chain(map(read_pose, poses), repeat(Pose())), strict=False))


def _primitive(primitive: SolidPrimitive) -> Shape:
    if primitive.type == SolidPrimitive.CONE:
        return _cone(tuple(primitive.dimensions[:2]))
    # MoveIt passes over dimensions that a shape does not need.
    needed = {SolidPrimitive.SPHERE: 1, SolidPrimitive.CYLINDER: 2}.get(primitive.type, 3)
    return read_primitive(SolidPrimitive(type=primitive.type, dimensions=primitive.dimensions[:needed]))


@lru_cache(maxsize=64)
def _cone(height_and_radius: tuple[float, ...]) -> Mesh:
    return cone_mesh(height_and_radius[::-1])


def _bounding_parts(item: Any) -> tuple[Part, ...]:
    """A box around each shape, or a SceneError if there is no telling where the object reaches."""
    if item.planes:
        raise SceneError("a plane has no bounds")
    check_part_count(len(item.primitives) + len(item.meshes))
    boxes = _paired(
        [_around_primitive(shape) for shape in item.primitives], item.primitive_poses, "primitive"
    )
    boxes += _paired([_around_mesh(mesh) for mesh in item.meshes], item.mesh_poses, "mesh")
    parts = tuple(Part(box.shape, pose @ box.pose) for box, pose in boxes)
    return parts or (_box([np.nan] * 3),)


def _around_primitive(primitive: SolidPrimitive) -> Part:
    first, second, third = [*primitive.dimensions, np.nan, np.nan, np.nan][:3]
    sizes = {
        SolidPrimitive.BOX: (first, second, third),
        SolidPrimitive.SPHERE: (2 * first,) * 3,
        SolidPrimitive.CYLINDER: (2 * second, 2 * second, first),
        SolidPrimitive.CONE: (2 * second, 2 * second, first),
    }
    return _box(sizes.get(primitive.type, [np.nan] * 3))


def _around_mesh(mesh: Any) -> Part:
    points = geometry.array(mesh.vertices)
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return _box([np.nan] * 3)
    lower = points.min(axis=0)
    upper = points.max(axis=0)
    return Part(_box(upper - lower).shape, Pose((lower + upper) / 2))


def _box(size: Sequence[float]) -> Part:
    """NaN stands for a size that is not known."""
    known = np.where(np.isnan(size), _UNKNOWN_SIZE, np.abs(size))
    return Part(Box(np.maximum(known, _THINNEST)))
