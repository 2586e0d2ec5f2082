"""What a picture shows: triangles with a colour, or with forces to colour them by."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from robustness_ros.contact.strap_paths import strap_paths
from robustness_ros.contact.vectors import unit
from robustness_ros.drawing.colors import FIXED_COLOR, STRAP_COLOR
from robustness_ros.scene import Box, Part, Pose, Scene, SceneObject, leaves, triangulate
from robustness_ros.scene.straps import carrier_up
from robustness_ros.scene.topology import Triangles
from robustness_ros.scene.triangulation import joined

RESTING_COLOR = (0.66, 0.74, 0.84, 1.0)
ACTIVE_COLOR = (0.98, 0.62, 0.22, 1.0)

# How far the fixed surroundings are shown beyond the objects, as a fraction of the objects' size.
_SURROUNDINGS = 0.2
# A strap's width and thickness, as fractions of its length.
_STRAP_WIDTH = 0.02
_STRAP_THICKNESS = 0.003


@dataclass(frozen=True, eq=False)
class Solid:
    """Vertices (V, 3) in the scene frame, faces (F, 3), and newtons (V,) if it is part of a heat map.

    `label` is written on it. `framed` says whether the picture must hold all of it.
    """

    vertices: np.ndarray
    faces: np.ndarray
    color: tuple[float, ...] = RESTING_COLOR
    forces: np.ndarray | None = None
    label: str = ""
    framed: bool = True


def solid_of(item: SceneObject, color: tuple[float, ...] = RESTING_COLOR, label: str = "") -> Solid:
    vertices, faces = triangulate(item.shape)
    return Solid(item.pose.apply(vertices), faces, color, label=label)


def strap_solids(scene: Scene) -> list[Solid]:
    """A band along the path of each strap."""
    up = carrier_up(scene.objects, scene.gravity)
    return [Solid(*_band(path.points, up), STRAP_COLOR) for path in strap_paths(scene)]


def _band(points: np.ndarray, up: np.ndarray) -> Triangles:
    """A flat box on the outside of each stretch of a path (K, 3)."""
    across = unit(np.cross(up, points[-1] - points[0]))
    stretches = np.diff(points, axis=0)
    length = np.linalg.norm(stretches, axis=1).sum()
    vertices, faces = triangulate(Box((1, _STRAP_WIDTH * length, _STRAP_THICKNESS * length)))
    vertices = vertices + np.array([0.5, 0, _STRAP_THICKNESS * length / 2])
    return joined(
        (start + vertices @ [stretch, across, np.cross(unit(stretch), across)], faces)
        for start, stretch in zip(points[:-1], stretches, strict=True)
    )


def corners(solids: Iterable[Solid]) -> np.ndarray:
    """The vertices (N, 3) that a picture of the solids must hold."""
    clouds = [solid.vertices for solid in solids if solid.framed]
    return np.concatenate(clouds) if clouds else np.eye(3)


def surroundings(scene: Scene, subjects: Sequence[Solid]) -> list[Solid]:
    """The fixed objects near the subjects. Boxes are cut to size, so that a floor does not dwarf its load."""
    fixed = [item for item in scene.objects if item.fixed]
    if not subjects:
        return [solid_of(item, FIXED_COLOR) for item in fixed]
    points = corners(subjects)
    margin = _SURROUNDINGS * np.ptp(points, axis=0).max()
    bounds = np.array([points.min(axis=0), points.max(axis=0)])
    region = np.array(list(product(*bounds.T)))
    parts = [Part(leaf.shape, item.pose @ leaf.pose) for item in fixed for leaf in leaves(item.shape)]
    return [solid for part in parts if (solid := _near(part, region, margin))]


def _near(part: Part, region: np.ndarray, margin: float) -> Solid | None:
    """What to show of a fixed part, given the corners (8, 3) of the subjects' bounding box."""
    local = part.pose.inverse().apply(region)
    vertices, faces = triangulate(part.shape)
    lower = vertices.min(axis=0)
    upper = vertices.max(axis=0)
    near_lower = local.min(axis=0) - margin
    near_upper = local.max(axis=0) + margin
    if (lower >= near_upper).any() or (upper <= near_lower).any():
        return None
    if isinstance(part.shape, Box):
        lower = np.maximum(lower, near_lower)
        upper = np.minimum(upper, near_upper)
        vertices = Pose((lower + upper) / 2).apply(triangulate(Box(upper - lower))[0])
    fits = (lower >= near_lower - margin).all() and (upper <= near_upper + margin).all()
    return Solid(part.pose.apply(vertices), faces, FIXED_COLOR, framed=bool(fits))
