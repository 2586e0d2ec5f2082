"""Between scene objects and `SceneObject` messages."""

from __future__ import annotations

import array
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from geometry_msgs.msg import Pose as PoseMessage
from shape_msgs.msg import Mesh as MeshMessage
from shape_msgs.msg import SolidPrimitive

from robustness_ros import msg
from robustness_ros.errors import SceneError
from robustness_ros.nodes.conversions import geometry
from robustness_ros.scene import Box, Cylinder, Mesh, Part, Parts, Pose, SceneObject, Shape, Sphere, leaves
from robustness_ros.scene.checks import shown

_DIMENSIONS = {SolidPrimitive.BOX: 3, SolidPrimitive.CYLINDER: 2, SolidPrimitive.SPHERE: 1}


def object_message(item: SceneObject) -> msg.SceneObject:
    message = msg.SceneObject(
        name=item.name,
        frame=item.frame or "",
        pose=geometry.pose_message(item.pose),
        fixed=item.fixed,
        mass=item.mass or 0.0,
        density=item.density or 0.0,
        center_of_mass=[] if item.center_of_mass is None else [geometry.point(item.center_of_mass)],
        friction=msg.SceneObject.SCENE_FRICTION if item.friction is None else item.friction,
        max_top_load=msg.SceneObject.NO_LIMIT if item.max_top_load is None else item.max_top_load,
        loose=item.loose,
    )
    for part in leaves(item.shape):
        if isinstance(part.shape, Mesh):
            message.packed_meshes.append(_packed(part.shape, part.pose))
        else:
            message.primitives.append(_primitive_message(part.shape))
            message.primitive_poses.append(geometry.pose_message(part.pose))
    return message


def read_object(message: msg.SceneObject, pose: Pose | None = None) -> SceneObject:
    """The object, at `pose` if one is given. Raises a SceneError that names it."""
    try:
        shape = _read_shape(message)
        pose = pose or geometry.read_pose(message.pose)
    except SceneError as error:
        raise SceneError(f"object {shown(message.name)}: {error}") from None
    return SceneObject(
        message.name,
        shape,
        mass=message.mass or None,
        density=message.density or None,
        fixed=message.fixed,
        position=pose.position,
        orientation=pose.orientation,
        center_of_mass=geometry.xyz(message.center_of_mass[0]) if message.center_of_mass else None,
        friction=None if message.friction == msg.SceneObject.SCENE_FRICTION else message.friction,
        frame=message.frame or None,
        max_top_load=None if message.max_top_load == msg.SceneObject.NO_LIMIT else message.max_top_load,
        loose=message.loose,
    )


def _packed(mesh: Mesh, pose: Pose) -> msg.PackedMesh:
    return msg.PackedMesh(
        vertices=array.array("d", mesh.vertices.tobytes()),
        triangles=array.array("I", mesh.faces.astype(np.uint32).tobytes()),
        pose=geometry.pose_message(pose),
    )


def _primitive_message(shape: Shape) -> SolidPrimitive:
    if isinstance(shape, Box):
        return SolidPrimitive(type=SolidPrimitive.BOX, dimensions=list(shape.size))
    if isinstance(shape, Cylinder):
        return SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[shape.height, shape.radius])
    if isinstance(shape, Sphere):
        return SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[shape.radius])
    raise TypeError(f"{shape} is not a primitive")


def _read_shape(message: msg.SceneObject) -> Shape:
    primitives = [read_primitive(primitive) for primitive in message.primitives]
    meshes = [read_mesh(mesh) for mesh in message.meshes]
    parts = _posed(primitives, message.primitive_poses, "primitive") + _posed(
        meshes, message.mesh_poses, "mesh"
    )
    for packed in message.packed_meshes:
        mesh = _unpacked(packed.vertices.tobytes(), packed.triangles.tobytes())
        parts.append(Part(mesh, geometry.read_pose(packed.pose)))
    if not parts:
        raise SceneError("has no shape; give primitives or meshes")
    return parts[0].shape if len(parts) == 1 and parts[0].pose == Pose() else Parts(parts)


def _posed(shapes: Sequence[Shape], poses: Sequence[PoseMessage], kind: str) -> list[Part]:
    if not poses:
        return [Part(shape) for shape in shapes]
    if len(poses) != len(shapes):
        raise SceneError(f"{kind}_poses has {len(poses)} poses for {len(shapes)} shapes")
    return [Part(shape, geometry.read_pose(pose)) for shape, pose in zip(shapes, poses, strict=True)]


def read_primitive(primitive: SolidPrimitive) -> Shape:
    sizes = list(primitive.dimensions)
    if primitive.type not in _DIMENSIONS:
        raise SceneError(f"primitive type {primitive.type} is not BOX, CYLINDER or SPHERE; send it as a mesh")
    if len(sizes) != _DIMENSIONS[primitive.type]:
        raise SceneError(f"the primitive needs {_DIMENSIONS[primitive.type]} dimensions, not {len(sizes)}")
    if primitive.type == SolidPrimitive.CYLINDER:
        return Cylinder(sizes[SolidPrimitive.CYLINDER_RADIUS], sizes[SolidPrimitive.CYLINDER_HEIGHT])
    return Box(sizes) if primitive.type == SolidPrimitive.BOX else Sphere(sizes[0])


def read_mesh(mesh: MeshMessage) -> Mesh:
    indices = np.array([triangle.vertex_indices for triangle in mesh.triangles], np.uint32)
    return _unpacked(geometry.array(mesh.vertices).tobytes(), indices.tobytes())


@lru_cache(maxsize=512)
def _unpacked(vertices: bytes, triangles: bytes) -> Mesh:
    """Cached, since each revision repeats the meshes and cleaning one is slow."""
    points = np.frombuffer(vertices, float)
    indices = np.frombuffer(triangles, np.uint32)
    if len(points) % 3 or len(indices) % 3:
        raise SceneError("a packed mesh needs three numbers a vertex and three indices a triangle")
    return Mesh(points.reshape(-1, 3), indices.reshape(-1, 3))
