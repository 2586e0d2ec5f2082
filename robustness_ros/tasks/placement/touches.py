"""The gaps between the item and what is under it, at a pose that is not yet one of rest. In upright axes."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.contact.gaps.vertical import Roof, gaps_between, stacked
from robustness_ros.contact.narrow_phase.curved import sphere_patches
from robustness_ros.contact.piece import pieces_of
from robustness_ros.scene import Pose, SceneObject, Sphere
from robustness_ros.tasks.geometry.upright_scene import TOUCH, Body, UprightScene
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.stances import ItemGeometry

# Roughly milliseconds: for a look, for each triangle and pair of triangles in it, and for a facet's contacts.
_LOOK_EFFORT = 1.0
_TRIANGLE_EFFORT = 0.001
_PAIR_EFFORT = 0.003
_CONTACT_EFFORT = 2.0

_Gaps = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Touches:
    points: np.ndarray  # (K, 3)
    normals: np.ndarray  # (K, 3) into the item
    gaps: np.ndarray  # (K,) metres; negative inside
    is_rough: bool  # found on a stand-in for some surface


class GapFinder:
    """For one item in one scene. `effort` counts the work done."""

    def __init__(self, upright: UprightScene, item: SceneObject, geometry: ItemGeometry) -> None:
        self._upright = upright
        self._item = item
        self._geometry = geometry
        self.radius = geometry.radius
        self.tolerance = upright.tolerance
        self.effort = 0.0

    def pose_of(self, posture: Posture) -> Pose:
        """The item's pose in the scene frame."""
        axes = self._upright.axes
        rotation = axes.T @ posture.rotation
        position = posture.center @ axes - rotation @ self._item.mass_properties.center
        return Pose(position, Rotation.from_matrix(rotation).as_quat())

    def touches(self, posture: Posture, reach: float, rough: bool) -> Touches:
        """Where the item is within `reach` metres of the scene, or inside it."""
        geometry = self._geometry
        box = self._box(posture, reach)
        bodies = self._upright.near(box)
        flat = [body for body in bodies if not isinstance(body.piece.shape, Sphere)]
        found = [(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0))]
        is_rough = False
        if flat and len(geometry.triangles):
            lower = Roof.joined([body.rough_top if rough else body.top for body in flat])
            triangles = geometry.rough_triangles if rough else geometry.triangles
            is_rough = len(triangles) < len(geometry.triangles)
            is_rough |= rough and any(body.rough_top is not body.top for body in flat)
            corners = (triangles.reshape(-1, 3) @ posture.rotation.T + posture.center).reshape(-1, 3, 3)
            found.append(self._flat_gaps(corners, lower.within(box), box[1, 2], reach))
        if len(flat) < len(bodies) or len(geometry.balls):
            found += self._round_gaps(posture, bodies, reach)
        points, normals, gaps = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        self.effort += _LOOK_EFFORT
        return Touches(points, normals, gaps, is_rough)

    def contact_effort(self, posture: Posture) -> float:
        """Roughly the milliseconds that it takes to find the item's contact patches."""
        bodies = self._upright.near(self._box(posture, self.tolerance))
        concave = sum(len(body.surface.faces) for body in bodies if not body.piece.surface.convex)
        return _CONTACT_EFFORT * (
            len(bodies) + float(np.sqrt(concave) + np.sqrt(len(self._geometry.triangles)) / 4)
        )

    def _box(self, posture: Posture, reach: float) -> np.ndarray:
        hull = self._geometry.hull @ posture.rotation.T + posture.center
        return np.array([hull.min(axis=0) - reach, hull.max(axis=0) + np.array([reach, reach, 0])])

    def _flat_gaps(self, corners: np.ndarray, lower: Roof, top: float, reach: float) -> _Gaps:
        lowest = np.minimum(np.minimum(corners[:, 0, 2], corners[:, 1, 2]), corners[:, 2, 2])
        upper = Roof.of(corners[lowest <= lower.boxes[:, 1, 2].max(initial=-np.inf) + reach], -1)
        lower = lower.part(lower.boxes[:, 1, 2] >= lowest.min() - reach)
        i, j = stacked(upper, lower)
        near = upper.boxes[i, 0, 2] - lower.boxes[j, 1, 2] <= reach
        gaps = gaps_between(upper.part(i[near]), lower.part(j[near]), TOUCH * self.tolerance)
        self.effort += _TRIANGLE_EFFORT * len(corners) + _PAIR_EFFORT * np.count_nonzero(near)
        # Surface above the item's top is a shelf that it is under, and not one that it has sunk through.
        kept = gaps.points[:, 2] - gaps.heights <= top
        return gaps.points[kept], gaps.normals[kept], (gaps.heights * gaps.normals[:, 2])[kept]

    def _round_gaps(self, posture: Posture, bodies: list[Body], reach: float) -> list[_Gaps]:
        axes = self._upright.axes
        found = []
        for own in pieces_of(self._item.moved(self.pose_of(posture)), self.tolerance):
            for other in (body.piece for body in bodies):
                ball, rest, sign = (own, other, 1) if isinstance(own.shape, Sphere) else (other, own, -1)
                if isinstance(ball.shape, Sphere):
                    self.effort += _LOOK_EFFORT + _TRIANGLE_EFFORT * len(rest.surface.faces)
                    for patch in sphere_patches(ball, [rest], reach):
                        normal = sign * axes @ patch.normal
                        found.append((patch.points[:1] @ axes.T, normal[None], np.array([patch.gap])))
        return found
