"""The weakest point of each object's exposed surface.

The inverse of the robustness is convex over a flat face, so the weakest point is a corner of what is exposed.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from robustness_ros.analysis import Analysis
from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.contact.tolerances import DEEP, SHARP
from robustness_ros.contact.vectors import tangents
from robustness_ros.scene import SceneObject
from robustness_ros.statics.equilibrium_method import equal_rows
from robustness_ros.tasks.skin import skin_of

_RESOLUTION = 9  # samples along a side; a face's own corners are always among them


@dataclass(frozen=True)
class WeakPoint:
    """A push of `force` newtons at `point` along `direction`, straight into the surface, moves something."""

    point: tuple[float, float, float]
    direction: tuple[float, float, float]
    force: float


def weakest_points(analysis: Analysis) -> dict[str, WeakPoint]:
    """For each movable object, in the scene's order. Surface that a contact covers cannot be pushed, and is left out."""
    weakest = {}
    for item in analysis.scene.objects:
        if item.name in analysis._bodies:
            points, directions = exposed_corners(analysis, item)
            forces = analysis.robustness(item.name, points, directions)
            best = int(forces.argmin())
            weakest[item.name] = WeakPoint(
                tuple(points[best].tolist()), tuple(directions[best].tolist()), float(forces[best])
            )
    return weakest


def exposed_corners(analysis: Analysis, item: SceneObject) -> tuple[np.ndarray, np.ndarray]:
    """(N, 3) points and inward directions, among which is the object's weakest."""
    skin, tolerance = skin_of(item, _RESOLUTION), analysis.scene.contact_tolerance
    exposed = np.ones(len(skin.vertices), dtype=bool)
    for *_, indices in analysis.graph.edges(item.name, data="interfaces"):
        for interface in (analysis.interfaces[index] for index in indices):
            outward = interface.normal * (-1 if interface.first == item.name else 1)
            offsets, plane = skin.vertices - interface.points[0], tangents(outward).T
            near = np.flatnonzero(
                (skin.normals @ outward > np.cos(SHARP)) & (np.abs(offsets @ outward) <= DEEP * tolerance)
            )
            patch = hull_of((interface.points - interface.points[0]) @ plane).buffer(tolerance, quad_segs=1)
            exposed[near[shapely.intersects_xy(patch, *(offsets[near] @ plane).T)]] = False
    if not exposed.any():
        exposed[:] = True
    vertices, normals = skin.vertices[exposed], skin.normals[exposed]
    kept = []
    for rows in equal_rows(normals.round(9)):
        if len(rows) > 2:
            places = (vertices[rows] - vertices[rows[0]]) @ tangents(normals[rows[0]]).T
            corners = corners_of(hull_of(places).simplify(1e-6 * tolerance))
            rows = rows[np.abs(places - corners[:, None]).sum(axis=2).argmin(axis=1)]
        kept.append(rows)
    return vertices[np.concatenate(kept)], -normals[np.concatenate(kept)]
