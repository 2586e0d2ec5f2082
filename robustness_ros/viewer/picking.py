"""From the pointer's ray to a point of an object's surface."""

from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Cylinder, Scene, SceneObject, Shape, Sphere, leaves, triangulate

_ON_EDGE = 1e-9  # share of a triangle by which a ray may miss it, so that none passes between two


@dataclass(frozen=True, eq=False)
class Push:
    """A point (3,) and a unit direction (3,) in an object's own frame, so that they move with it."""

    name: str
    point: np.ndarray
    direction: np.ndarray

    def in_scene(self, scene: Scene) -> tuple[np.ndarray, np.ndarray]:
        """The point and the direction in the scene frame."""
        pose = scene.object(self.name).pose
        return pose.apply(self.point), pose.rotation @ self.direction


def pick(item: SceneObject, origin: np.ndarray, direction: np.ndarray) -> Push | None:
    """The push straight into the surface where a ray in the scene frame first meets the object, if it does."""
    nearest = np.inf
    push = None
    for part in leaves(item.shape):
        pose = item.pose @ part.pose
        start = pose.inverse().apply(origin)
        along = direction @ pose.rotation
        distance, normal = _first_hit(part.shape, start, along)
        if distance < nearest:
            point, normal = _on_true_surface(part.shape, start + distance * along, normal)
            nearest = distance
            push = Push(item.name, part.pose.apply(point), part.pose.rotation @ -normal)
    return push


def _first_hit(shape: Shape, start: np.ndarray, along: np.ndarray) -> tuple[float, np.ndarray]:
    """The distance along the ray, or infinity, and the normal that faces the ray."""
    vertices, faces = triangulate(shape)
    corners = vertices[faces] - start
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    slopes = normals @ along
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.cross(corners, np.roll(corners, -1, axis=1)) @ along / slopes[:, None]
        distances = np.sum(normals * corners[:, 0], axis=1) / slopes
    distances = np.where((shares >= -_ON_EDGE).all(axis=1) & (distances > 0), distances, np.inf)
    face = distances.argmin()
    return float(distances[face]), -np.sign(slopes[face]) * unit(normals[face])


def _on_true_surface(shape: Shape, point: np.ndarray, normal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A push along a facet's normal would turn a round shape, where a radial one does not."""
    if isinstance(shape, Sphere):
        return shape.radius * unit(point), unit(point)
    if isinstance(shape, Cylinder) and abs(normal[2]) < 0.5:
        radial = unit(point * [1, 1, 0])
        return shape.radius * radial + point * [0, 0, 1], radial
    return point, normal
