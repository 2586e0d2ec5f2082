"""Let the item sink from a first pose until it rests on the scene with no gap. In upright axes.

Each step is the small motion that lowers the centre of mass most without closing any gap past zero. The item tips
until it has enough supports. It may also slide, as if without friction, which takes it to the bottom of a groove.
"""

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.transform import Rotation

from robustness_ros.contact.vectors import cross, tangents
from robustness_ros.tasks.geometry.upright_scene import TOUCH
from robustness_ros.tasks.placement.mating import Posture
from robustness_ros.tasks.placement.touches import GapFinder, Touches
from robustness_ros.tasks.settling.program import nearest_motion

_MAX_STEPS = 25  # on the rough surfaces, and again on the fine ones
_STEP = 0.15  # radians, and item radii: the longest step
# The first and the longest on fine surfaces: a short step looks at fewer triangles.
_FINE_STEPS = (0.015, 0.06)
_AT_REST = 0.05  # tolerances. A step this short is the last: what it leaves is of second order
_ROUGHLY_AT_REST = 0.01  # item radii, likewise
_PULL = 10.0  # item radii that the item would fall in one step, were nothing in the way
_WEDGED = 300.0  # times the item's weight: a touch that must push harder cannot be cleared
_UNIT = 0.01  # item radii: the unit of length of a step's program
_COMPLIANCE = 1e-10  # the overlap for each unit of force in it
_TIPPED = np.radians(50)  # an item that turns further than this is falling off
_STRAYED = 2.5  # item radii, likewise
_WORKING_SET = 48  # gaps added at a time to those that a step is solved for
_FREEDOMS = {False: [2, 3, 4], True: [2, 3, 4, 0, 1, 5]}  # of a twist, without and with sliding
_PYRAMID = np.array([[np.cos(turn), np.sin(turn)] for turn in np.arange(8) * np.pi / 4]) / np.cos(np.pi / 8)


def sunk(gap_finder: GapFinder, start: Posture, slides: bool, friction: float) -> Posture | None:
    """None if the item does not come to rest nearby. It also slides where `friction` cannot hold it."""
    found = _descend(gap_finder, start, slides, rough=True)
    if found and not slides and not _can_hold(found[1], friction, gap_finder.tolerance):
        slides = True
        found = _descend(gap_finder, found[0], slides, rough=True)
    if found and found[1].is_rough:
        found = _descend(gap_finder, found[0], slides, rough=False)
    return found[0] if found and _can_hold(found[1], friction, gap_finder.tolerance) else None


def _descend(
    gap_finder: GapFinder, start: Posture, slides: bool, rough: bool
) -> tuple[Posture, Touches] | None:
    radius = gap_finder.radius
    posture = start
    last = np.zeros(6)
    bound, longest = (_STEP, _STEP) if rough else _FINE_STEPS
    for _ in range(_MAX_STEPS):
        touches = gap_finder.touches(posture, 2 * bound * radius, rough)
        rows = np.hstack([touches.normals, cross(touches.points - posture.center, touches.normals) / radius])
        slack = TOUCH**2 * gap_finder.tolerance / radius
        twist = _sinking(rows, touches.gaps / radius, bound, _FREEDOMS[slides], slack)
        if twist is None:
            return None
        size = np.abs(twist).max()
        turn = Rotation.from_rotvec(twist[3:]).as_matrix()
        posture = Posture(turn @ posture.rotation, posture.center + radius * twist[:3])
        if size <= (
            _ROUGHLY_AT_REST if touches.is_rough else min(_AT_REST * gap_finder.tolerance / radius, bound / 2)
        ):
            return posture, touches
        tipped = (posture.rotation @ start.rotation.T)[2, 2] < np.cos(_TIPPED)
        if tipped or np.linalg.norm(posture.center - start.center) > _STRAYED * radius:
            return None
        # Among bumps, the item can go on turning for a long time, and get no lower to speak of.
        if not rough and abs(twist[2]) * radius < TOUCH * gap_finder.tolerance and size < _FINE_STEPS[0] / 2:
            return posture, touches
        if twist @ last - twist[2] * last[2] < -0.25 * np.abs(np.delete(twist, 2)).max() * bound:
            bound /= 3
        elif size > 0.99 * bound:
            bound = min(2 * bound, longest)
        last = twist
    return None


def _can_hold(touches: Touches, friction: float, tolerance: float) -> bool:
    """Whether forces in pyramids around the friction cones can add up to the weight. Torques are left out."""
    normals = touches.normals[touches.gaps <= touches.gaps.min(initial=np.inf) + 2 * tolerance]
    if not len(normals) or normals[:, 2].max() >= np.cos(np.arctan(friction)):
        return bool(len(normals))
    normals = normals[:: len(normals) // _WORKING_SET + 1]
    edges = (normals[:, None] + friction * _PYRAMID @ tangents(normals)).reshape(-1, 3)
    residual = _residual(edges.T, np.array([0.0, 0.0, 1.0]))
    return residual is None or bool(np.linalg.norm(residual) < 0.02)


def _sinking(
    rows: np.ndarray, gaps: np.ndarray, bound: float, freedoms: list[int], slack: float
) -> np.ndarray | None:
    """The twist (6,) nearest to free fall with rows @ twist + gaps >= -slack, or None. Lengths are in item radii."""
    working = np.zeros(len(gaps), dtype=bool)
    twist = np.array([0, 0, -bound, 0, 0, 0])
    while True:
        left = np.where(working, np.inf, rows @ twist + gaps)
        if len(gaps) <= 2 * _WORKING_SET:
            working[:] = True
        else:
            closed = np.flatnonzero(left < -slack)
            working[closed[:: len(closed) // _WORKING_SET + 1]] = working[left.argmin()] = True
        found = _bounded_sinking(rows[working], gaps[working], bound, freedoms)
        if found is None or (rows @ found + gaps)[~working].min(initial=0) >= -slack:
            return found
        twist = found


def _bounded_sinking(
    rows: np.ndarray, gaps: np.ndarray, bound: float, freedoms: list[int]
) -> np.ndarray | None:
    """The item may rise by any amount; all else is within the bound. None if it is wedged."""
    free = np.eye(6)[freedoms]
    padded = np.zeros((len(rows) + 2 * len(free) - 1, 12))
    padded[:, :6] = np.vstack([rows * free.sum(axis=0), free, -free[1:]])
    widths = np.concatenate([gaps, np.full(2 * len(free) - 1, bound)])
    bodies = np.tile([0, -1], (len(padded), 1))
    fall = -_PULL * free[0]
    twist, forces, _ = nearest_motion(padded, bodies, widths / _UNIT, fall / _UNIT, _COMPLIANCE)
    return twist * _UNIT if forces.max() * _UNIT < _WEDGED * _PULL else None


def _residual(system: np.ndarray, goal: np.ndarray) -> np.ndarray | None:
    """What the closest non-negative combination of the columns misses the goal by; None if that was not found."""
    try:
        return system @ nnls(system, goal)[0] - goal
    except (RuntimeError, ValueError, np.linalg.LinAlgError):
        return None
