"""Let the item sink from a first pose until it rests on the scene with no gap. In upright axes.

Each step is the small motion that lowers the centre of mass most without closing any gap past zero. The item tips
until it has enough supports. It may also slide, as if without friction, which takes it to the bottom of a groove.
"""

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.transform import Rotation

from robustness_ros.contact.curved import sphere_patches
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.vectors import cross
from robustness_ros.scene import Pose, SceneObject, Sphere
from robustness_ros.tasks.columns import Roof, gaps_between, stacked
from robustness_ros.tasks.layout import TOUCH, Body, Layout
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.stances import Figure

_MAX_STEPS = 25
_STEP = 0.15  # radians, and item radii: the longest step
_PULL = 10.0  # item radii that the item would fall in one step, were nothing in the way
_TIPPED = np.radians(50)  # an item that turns further than this is falling off
_STRAYED = 2.5  # item radii, likewise
_FINE = 1000  # triangles. With more, a pose first tries short steps, which look at fewer of them
_FINE_STEP = 0.02
_FREEDOMS = {False: [2, 3, 4], True: [2, 3, 4, 0, 1, 5]}  # of a twist, without and with sliding

Touches = tuple[np.ndarray, np.ndarray, np.ndarray]  # (K, 3) points, (K, 3) normals into the item, (K,) gaps


class Settler:
    def __init__(self, layout: Layout, item: SceneObject, figure: Figure) -> None:
        self._layout, self._item, self._figure = layout, item, figure
        self._touch = TOUCH * layout.tolerance

    def pose_of(self, posture: Posture) -> Pose:
        """The item's pose in the scene frame."""
        axes = self._layout.axes
        rotation = axes.T @ posture.rotation
        position = posture.center @ axes - rotation @ self._item.mass_properties.center
        return Pose(position, Rotation.from_matrix(rotation).as_quat())

    def settled(self, start: Posture, slides: bool) -> Posture | None:
        """None if the item does not come to rest nearby."""
        radius, posture, last = self._figure.radius, start, np.zeros(6)
        bound = _FINE_STEP if len(self._figure.triangles) > _FINE else _STEP
        for _ in range(_MAX_STEPS):
            points, normals, gaps = self._touches(posture, 3 * bound * radius)
            rows = np.hstack([normals, cross(points - posture.center, normals) / radius])
            twist = _sinking(rows, gaps / radius, bound, _FREEDOMS[slides])
            if twist is None:
                return None
            size = np.abs(twist).max()
            if size * radius <= self._touch / 100:
                return posture
            turn = Rotation.from_rotvec(twist[3:]).as_matrix()
            posture = Posture(turn @ posture.rotation, posture.center + radius * twist[:3])
            tipped = (posture.rotation @ start.rotation.T)[2, 2] < np.cos(_TIPPED)
            if tipped or np.linalg.norm(posture.center - start.center) > _STRAYED * radius:
                return None
            moved = np.abs(np.delete(twist, 2)).max()
            if twist @ last - twist[2] * last[2] < -0.25 * moved * bound:
                bound /= 3
            elif size > 0.99 * bound:
                bound = min(2 * bound, _STEP)
            last = twist
        return None

    def _touches(self, posture: Posture, reach: float) -> Touches:
        """Where the item is within `reach` metres of the scene, or inside it."""
        hull = self._figure.hull @ posture.rotation.T + posture.center
        box = np.array([hull.min(axis=0) - reach, hull.max(axis=0) + np.array([reach, reach, 0])])
        bodies = self._layout.near(box)
        flat = [body for body in bodies if not isinstance(body.piece.shape, Sphere)]
        found = [(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0))]
        if flat and len(self._figure.triangles):
            found.append(self._flat_touches(posture, flat, box, reach))
        if len(flat) < len(bodies) or len(self._figure.balls):
            found += self._round_touches(posture, bodies, reach)
        points, normals, gaps = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        return points, normals, gaps

    def _flat_touches(self, posture: Posture, bodies: list[Body], box: np.ndarray, reach: float) -> Touches:
        lower = Roof.joined([body.top for body in bodies]).within(box)
        corners = (self._figure.triangles.reshape(-1, 3) @ posture.rotation.T + posture.center).reshape(
            -1, 3, 3
        )
        lowest = np.minimum(np.minimum(corners[:, 0, 2], corners[:, 1, 2]), corners[:, 2, 2])
        upper = Roof.of(corners[lowest <= lower.boxes[:, 1, 2].max(initial=-np.inf) + reach], -1)
        lower = lower.part(lower.boxes[:, 1, 2] >= lowest.min() - reach)
        i, j = stacked(upper, lower)
        near = upper.boxes[i, 0, 2] - lower.boxes[j, 1, 2] <= reach
        gaps = gaps_between(upper.part(i[near]), lower.part(j[near]), self._touch)
        # Surface above the item's top is a shelf that it is under, and not one that it has sunk through.
        kept = gaps.points[:, 2] - gaps.heights <= box[1, 2]
        return gaps.points[kept], gaps.normals[kept], (gaps.heights * gaps.normals[:, 2])[kept]

    def _round_touches(self, posture: Posture, bodies: list[Body], reach: float) -> list[Touches]:
        axes, found = self._layout.axes, []
        for own in pieces_of(self._item.moved(self.pose_of(posture)), self._layout.tolerance):
            for other in (body.piece for body in bodies):
                ball, rest, sign = (own, other, 1) if isinstance(own.shape, Sphere) else (other, own, -1)
                for patch in sphere_patches(ball, [rest], reach) if isinstance(ball.shape, Sphere) else ():
                    normal = sign * axes @ patch.normal
                    found.append((patch.points @ axes.T, normal[None], np.array([patch.gap])))
        return found


def _sinking(rows: np.ndarray, gaps: np.ndarray, bound: float, freedoms: list[int]) -> np.ndarray | None:
    """The twist (6,) nearest to free fall with rows @ twist + gaps >= 0, by least-distance programming.

    Lengths are in item radii. It may rise by any amount; all else is within the bound. None if there is none.
    """
    count = len(freedoms)
    matrix = np.vstack([rows[:, freedoms], np.eye(count), -np.eye(count)[1:]])
    least = np.concatenate([-gaps, np.full(2 * count - 1, -bound)]) + _PULL * matrix[:, 0]
    system, goal = np.vstack([matrix.T, least / _PULL]), np.eye(count + 1)[-1]
    try:
        residual = system @ nnls(system, goal)[0] - goal
    except (RuntimeError, np.linalg.LinAlgError):  # it did not converge
        return None
    if residual[-1] > -1e-3:
        return None
    twist = np.zeros(6)
    twist[freedoms] = -_PULL * residual[:-1] / residual[-1]
    twist[2] -= _PULL
    return twist
