"""The library's objects as elements of a MuJoCo model. Only shapes, poses and masses carry over."""

import itertools
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from robustness_ros.scene import Box, Cylinder, Pose, SceneObject, Shape, Sphere, triangulate

# MuJoCo's contacts are soft, and its friction creeps. Stiffer or less damped ones chatter once a corner slips, and
# a box then walks off well below mu g. More damping would let dashpots, not springs, share out the load.
SOLVER = {"cone": "elliptic", "impratio": 100, "tolerance": 1e-10}
_TIME_CONSTANT = 4  # timesteps
_DAMPING = 3  # times critical
_IMPEDANCE = (0.99, 0.99, 0.001)


def firm_contact(timestep: float) -> dict:
    """The attributes of a contact that is as rigid as a timestep in seconds allows."""
    return {"solref": (_TIME_CONSTANT * timestep, _DAMPING), "solimp": _IMPEDANCE}


def add(parent: Element, tag: str, **values) -> Element:
    attributes = {key: " ".join(map(str, np.ravel(value).tolist())) for key, value in values.items()}
    return SubElement(parent, tag, attributes)


def placed(pose: Pose) -> dict:
    """MuJoCo's quaternions start with w."""
    return {"pos": pose.position, "quat": np.roll(pose.orientation, 1)}


def shaped(shape: Shape, assets: Element) -> dict:
    """The attributes of a geom, for any shape but `Parts`. A mesh collides as its convex hull."""
    if isinstance(shape, Box):
        return {"type": "box", "size": np.array(shape.size) / 2}
    if isinstance(shape, Cylinder):
        return {"type": "cylinder", "size": (shape.radius, shape.height / 2)}
    if isinstance(shape, Sphere):
        return {"type": "sphere", "size": shape.radius}
    name = f"mesh{len(assets)}"
    add(assets, "mesh", name=name, vertex=shape.vertices[ConvexHull(shape.vertices).vertices])
    return {"type": "mesh", "mesh": name}


def add_inertia(body: Element, item: SceneObject) -> None:
    """An object that is not fixed also gets a free joint."""
    if item.fixed:
        add(body, "inertial", pos=(0, 0, 0), mass=0, diaginertia=(0, 0, 0))
        return
    properties = item.mass_properties
    moments, axes = np.linalg.eigh(properties.inertia)
    principal = Pose(properties.center, Rotation.from_matrix(axes * np.linalg.det(axes)).as_quat())
    add(body, "freejoint")
    add(body, "inertial", mass=properties.mass, diaginertia=moments, **placed(principal))


def box_corners(item: SceneObject) -> np.ndarray:
    """(8, 3) of its bounding box, in its own frame."""
    vertices = triangulate(item.shape, 16)[0]
    return np.array(list(itertools.product(*zip(vertices.min(axis=0), vertices.max(axis=0), strict=True))))
