"""Scenes that several tests share."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from robustness_ros.scene import Box, Mesh, Pose, Scene, SceneObject, load_scene

G = 9.81
CASES = Path(__file__).parent / "cases"
FLOOR = SceneObject("floor", Box((8, 8, 0.1)), fixed=True, position=(0, 0, -0.05))


@cache
def case(name):
    return load_scene(CASES / "scenes" / f"{name}.yaml")


def body(name, shape, position=(0, 0, 0), rpy=(0, 0, 0), **options):
    """An object of 1 kg unless told otherwise. A shape may be a box's sizes or a trimesh."""
    if hasattr(shape, "face_normals"):
        shape = Mesh(shape.vertices, shape.faces)
    elif isinstance(shape, tuple):
        shape = Box(shape)
    if not options.get("fixed"):
        options.setdefault("mass", 1.0)
    return SceneObject(name, shape, **options).moved(Pose.from_rpy(position, rpy))


def on_floor(*objects, **options):
    return Scene([FLOOR, *objects], **options)


def cube(name="cube", position=(0, 0, 0.05), **options):
    return body(name, (0.1, 0.1, 0.1), position, **options)


def convex(corners):
    """The mesh of the hull of some points."""
    return Mesh(corners, ConvexHull(corners).simplices)


def arch(count, thickness, friction=0.84):
    """A semicircle of mean radius 1 in the xz plane, on the floor."""
    radii = (1 - thickness / 2, 1 + thickness / 2)
    blocks = []
    for k in range(count):
        angles = np.pi * np.array([k, k + 1]) / count
        corners = [(r * np.cos(a), y, r * np.sin(a)) for r in radii for a in angles for y in (-0.1, 0.1)]
        blocks.append(SceneObject(f"block{k:02}", convex(np.array(corners)), density=2000))
    return on_floor(*blocks, friction=friction)


def moved(scene, pose):
    """The whole scene, with its gravity, after a rigid motion."""
    objects = [item.moved(pose @ item.pose) for item in scene.objects]
    return replace(scene, objects=objects, gravity=pose.rotation @ scene.gravity)


def random_pose(rng, reach=100.0):
    return Pose(rng.uniform(-reach, reach, 3), rng.normal(size=4))


def noisy(scene, rng, tolerance=0.002):
    """Each movable object off by up to 0.5 mm and 0.4 degrees on each axis."""
    objects = []
    for item in scene.objects:
        turn = Rotation.from_rotvec(np.radians(rng.uniform(-0.4, 0.4, 3))) * Rotation.from_quat(
            item.orientation
        )
        pose = Pose(item.position + rng.uniform(-5e-4, 5e-4, 3), turn.as_quat())
        objects.append(item if item.fixed else item.moved(pose))
    return replace(scene, objects=objects, contact_tolerance=tolerance)


def random_stack(rng, count=3):
    """Boxes of mixed size, mass and friction, each offset and turned on the last."""
    objects = []
    height = 0.0
    for level in range(count):
        size = (*rng.uniform(0.08, 0.2, 2), rng.uniform(0.04, 0.15))
        position = (*rng.uniform(-0.01, 0.01, 2), height + size[2] / 2)
        options = {"mass": rng.uniform(0.2, 3), "friction": rng.uniform(0.2, 0.9)}
        objects.append(body(f"box{level}", size, position, (0, 0, rng.uniform(0, 3)), **options))
        height += size[2]
    return on_floor(*objects, friction=1.0)


def random_pushes(scene, rng, count):
    """Names, points inside those objects' bounds, and directions."""
    movable = [item for item in scene.objects if not item.fixed]
    items = [movable[k] for k in rng.integers(len(movable), size=count)]
    points = [item.pose.apply(rng.uniform(-0.5, 0.5, 3) * item.shape.size) for item in items]
    return [item.name for item in items], np.array(points), rng.normal(size=(count, 3))
