"""The item as the planner sees it: its triangles about its centre of mass, and the sides that it can stand on."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from scipy.spatial import ConvexHull

from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.tolerances import ROUNDING
from robustness_ros.contact.vectors import cross, dot, tangents, unit
from robustness_ros.scene import SceneObject, Shape, Sphere
from robustness_ros.tasks.geometry.upright_scene import fine_surface, rough_surface

_DISTINCT = np.cos(np.radians(20))  # two sides closer than this are one
SOLE = 0.5  # tolerances. Surface this close to the ground is part of the foot
MOST_TILT = np.radians(5)  # of an item that is to stay upright
_NARROWEST = 0.02  # share of the item's radius: the least foot that a side is credited with


@dataclass(frozen=True, eq=False)
class ItemGeometry:
    """In the item's axes, with the centre of mass as the origin.

    Attributes:
        triangles: (F, 3, 3), of all parts but the spheres.
        rough_triangles: the same with fewer, if there are many.
        balls: (S, 4) the centre and radius of each sphere.
        hull: (H, 3) the vertices of the convex hull.
        stances: (K, 3, 3) rotations that put a side down along -z, and the longer side of the outline along x.
        odds: (K,) the share of tries for each stance, which favours the steadiest.
        cradled_odds: (K,) the same among slopes, where a foot counts for little: it favours the lowest.
    """

    triangles: np.ndarray
    rough_triangles: np.ndarray
    balls: np.ndarray
    hull: np.ndarray
    stances: np.ndarray
    odds: np.ndarray
    cradled_odds: np.ndarray
    radius: float

    @property
    def is_round(self) -> bool:
        """Whether it has a curved surface, on which it would roll down a slope."""
        return bool(len(self.balls)) or len(self.rough_triangles) < len(self.triangles)

    @property
    def steadiest_stance(self) -> np.ndarray:
        return self.stances[self.odds.argmax()]

    def reach(self, direction: np.ndarray) -> float:
        """Metres that the item extends along a unit direction."""
        of_balls = self.balls[:, :3] @ direction + self.balls[:, 3]
        return float(max((self.hull @ direction).max(), of_balls.max(initial=-np.inf)))


def item_geometry(item: SceneObject, tolerance: float, upright: bool = False) -> ItemGeometry:
    """If `upright`, the only stance is the one with the item's own z axis up."""
    return _figure_of(item.shape, tuple(item.mass_properties.center.tolist()), tolerance, upright)


@lru_cache(maxsize=32)
def _figure_of(shape: Shape, center: tuple[float, ...], tolerance: float, upright: bool) -> ItemGeometry:
    triangles = [np.zeros((0, 3, 3))]
    rough = [np.zeros((0, 3, 3))]
    balls = [np.zeros((0, 4))]
    points = []
    for piece in pieces_of(SceneObject("item", shape, fixed=True, position=-np.array(center)), tolerance):
        surface = fine_surface(piece, tolerance)
        points.append(piece.to_scene(surface.vertices))
        if isinstance(piece.shape, Sphere):
            balls.append(np.append(piece.position, piece.shape.radius)[None])
        else:
            triangles.append(points[-1][surface.faces])
            rough.append(piece.to_scene(rough_surface(surface, piece).triangles))
    cloud = np.concatenate(points)
    radius = float(np.linalg.norm(cloud, axis=1).max())
    # A flat item has no hull of its own, so each point is doubled, a hair's breadth off its flattest plane.
    spreads, axes = np.linalg.eigh(np.cov(cloud.T))
    if spreads[0] < (ROUNDING * radius) ** 2:
        cloud = np.concatenate([cloud, cloud + ROUNDING * radius * axes[:, 0]])
    hull = ConvexHull(cloud)
    if upright:
        downs = np.array([[0.0, 0.0, -1.0]])
    elif isinstance(shape, Sphere):
        downs = unit(np.array([center if any(center) else (0.0, 0.0, -1.0)]))
    else:
        downs = _resting_sides(hull)
    vertices = cloud[hull.vertices]
    stances, feet = zip(*(_stance(vertices, down, tolerance) for down in downs), strict=True)
    heights = np.maximum((vertices @ downs.T).max(axis=0), tolerance)
    odds = np.maximum(feet, _NARROWEST * radius) ** 2 / heights
    odds[odds.argmax()] += odds.sum() / 2
    return ItemGeometry(
        np.concatenate(triangles),
        np.concatenate(rough),
        np.concatenate(balls),
        vertices,
        np.array(stances),
        odds / odds.sum(),
        (odds / odds.sum() + 2 * heights**-2 / (heights**-2).sum()) / 3,
        radius,
    )


def _resting_sides(hull: ConvexHull) -> np.ndarray:
    """(K, 3) outward normals of the hull's faces that have the centre of mass over them, lowest first."""
    normals = hull.equations[:, :3]
    heights = -hull.equations[:, 3]
    corners = hull.points[hull.simplices]
    turns = dot(cross(corners, np.roll(corners, -1, axis=1)), normals[:, None])
    slack = ROUNDING * np.abs(turns).max(axis=1)
    rests = (turns.min(axis=1) >= -slack) | (turns.max(axis=1) <= slack)
    rests[heights.argmin()] = True
    pending = normals[rests][np.argsort(heights[rests], kind="stable")]
    sides = []
    while len(pending):
        sides.append(pending[0])
        pending = pending[pending @ pending[0] < _DISTINCT]
    return np.array(sides)


def _stance(vertices: np.ndarray, down: np.ndarray, tolerance: float) -> tuple[np.ndarray, float]:
    """The rotation that puts a side down, and the metres from under the centre of mass to the edge of that foot."""
    plane = tangents(-down)
    depths = vertices @ down
    places = vertices @ plane.T
    foot = hull_of(places[depths >= depths.max() - SOLE * tolerance])
    margin = foot.boundary.distance(shapely.Point(0, 0)) if foot.area > 0 else 0.0
    along = longest_direction(hull_of(places)) @ plane
    return np.array([along, cross(along, down), -down]), margin


def longest_direction(area: shapely.Geometry) -> np.ndarray:
    """(2,) a unit vector along the longer side of the least rectangle around an area."""
    sides = np.diff(corners_of(shapely.oriented_envelope(area))[:3], axis=0)
    return unit(sides[np.linalg.norm(sides, axis=1).argmax()])


def headed(stance: np.ndarray, cosine: float, sine: float) -> np.ndarray:
    """The rotation of a stance that is turned about the vertical."""
    return np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]) @ stance
