"""The accelerations that a load sustains, as a convex polytope that a planner can obey."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.queries import unit_directions
from robustness_ros.contact.vectors import cross, unit
from robustness_ros.errors import QueryError
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.polytope import Polytope, from_rays
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.tasks.transport.spindle import spindle_over

ACCELERATION_CAP = 30.0
"""The limit in m/s^2 along each axis of the scene frame, where nothing else sets one."""

_HORIZONTAL_ACCURACY = 0.01  # leaves room within 2% for a tilted frame, and within 5% at 1 g upward
_ACCURACY = 0.04  # elsewhere
_STRAPPED_ACCURACY = 0.02  # of a hull along rays, which must then keep the horizontal plane within 2% too
# A level section this many caps wide gives the cone out to the cap at a twentieth of g.
_NEAR_FREE_FALL = 20.0
_ALONG_FACET = 1e-6  # a direction that crosses a facet at less than this angle runs along it
_VERTICAL = (0.0, 0.0, 1.0)
_MAGNITUDE_TOLERANCE = 0.005  # the fraction by which a magnitude may fall short
LARGE_PILE = 100  # objects. From here a solve takes tens of milliseconds
_LARGE_TOLERANCE = 0.01  # the fraction by which the level limits of such a pile may fall short
_MANY_STRAPPED = 10  # objects. From here a strapped pile is solved only level, up and down
_STRAPPED_TOLERANCE = 0.05  # the same under straps, which squeeze the top layer and so slow each solve
_SLOPE_ERROR = 1e-4  # taken off a limit that lies between solves, whose tangents are true only to about 1e-5
_CUBE = np.column_stack([np.vstack([np.eye(3), -np.eye(3)]), np.full(6, ACCELERATION_CAP)])

_TURNS = np.linspace(0, 2 * np.pi, 720, endpoint=False)
_NEXT_TO_NOTHING = 1e-12  # m/s^2. Stands in for a limit of zero, whose inverse could not be interpolated

_LEVEL = PileCache[np.ndarray]()
_HALF_SPACES = PileCache[np.ndarray]()
_MAGNITUDES = PileCache[np.ndarray]()


@dataclass(frozen=True, eq=False)
class AccelerationLimits:
    """A polytope of accelerations: the load stays put at every acceleration `a` of the carrier with `A @ a <= b`.

    Attributes:
        A: (M, 3) the unit normals of the polytope's faces.
        b: (M,) their distances from zero, in m/s^2.
        up: the unit vector against gravity, in the same frame.
    """

    A: np.ndarray
    b: np.ndarray
    up: tuple[float, ...] = _VERTICAL

    def along(self, directions: ArrayLike) -> np.ndarray:
        """Find the largest acceleration within the limits along each direction.

        Args:
            directions: (N, 3) vectors in the frame of the limits. They need not have unit length.

        Returns:
            (N,) m/s^2.
        """
        slopes = unit_directions(directions) @ self.A.T
        return np.divide(self.b, slopes, np.full_like(slopes, np.inf), where=slopes > _ALONG_FACET).min(
            axis=1
        )

    def horizontal_limit(self, up: ArrayLike | None = None) -> float:
        """Find the acceleration that is safe in every horizontal direction.

        Args:
            up: (3,) the normal of the horizontal plane. By default it points against gravity.

        Returns:
            The limit, in m/s^2.
        """
        slopes = np.linalg.norm(cross(self.A, unit_directions(self.up if up is None else up)[0]), axis=1)
        return float(
            np.divide(self.b, slopes, np.full_like(slopes, np.inf), where=slopes > _ALONG_FACET).min()
        )

    def rotated(self, rotation: ArrayLike) -> "AccelerationLimits":
        """Express the limits in another frame.

        Args:
            rotation: (3, 3) the matrix that takes vectors from this frame to the other.

        Returns:
            The same limits in that frame.
        """
        matrix = np.asarray(rotation, dtype=float)
        if matrix.shape != (3, 3) or not np.allclose(matrix @ matrix.T, np.eye(3), atol=1e-6):
            raise QueryError("Expected a 3 by 3 rotation matrix.")
        return AccelerationLimits(self.A @ matrix.T, self.b, tuple((matrix @ self.up).tolist()))


def acceleration_limits(analysis: Analysis, safety_factor: float = 1.0) -> AccelerationLimits:
    """The limits of a carrier that does not turn, in the scene frame, times a safety factor from 0 to 1.

    With the equilibrium method they are inside the true set: within 2% of it in the horizontal plane, and within 5%
    elsewhere, up to `ACCELERATION_CAP`. The other methods' sets are known only along rays, and need not be convex.
    The limits are then cut back to the deepest dent that a ray finds. For an unstable scene they allow only zero.

    Args:
        analysis: the load, with its method and margins.
        safety_factor: from 0 to 1. It multiplies the loads that are allowed.

    Returns:
        Half-spaces on the carrier's acceleration, in m/s^2.
    """
    checked_safety_factor(safety_factor)
    up = tuple((-unit(np.array(analysis.scene.gravity))).tolist())
    if not analysis.stable:
        return AccelerationLimits(_CUBE[:, :3].copy(), np.zeros(len(_CUBE)), up)
    planes = [
        _HALF_SPACES.compute(solved, lambda solved: _half_spaces(solved, analysis.method))
        for solved in analysis.piles
    ]
    return capped_limits(planes, up, safety_factor)


def capped_limits(
    planes: list[np.ndarray], up: tuple[float, ...], safety_factor: float
) -> AccelerationLimits:
    """The limits within some sets of (H, 4) normals and offsets, and within the cap."""
    rows = _without_redundant(np.vstack([_CUBE, *planes]))
    return AccelerationLimits(rows[:, :3], safety_factor * rows[:, 3], up)


def cone_over(section: Polytope, reach: float, level: np.ndarray, up: np.ndarray, g: float) -> np.ndarray:
    """(H, 4) from the level accelerations `reach * x @ level`, for each x of a section.

    What stands under some gravity stands under any multiple of it, so the whole set is a cone from free fall.
    """
    offsets = reach * section.offsets
    rows = np.column_stack([section.normals @ level - np.outer(offsets / g, up), offsets])
    rows = np.vstack([rows, np.append(-up, g)])
    return rows / np.linalg.norm(rows[:, :3], axis=1, keepdims=True)


def capped_accelerations(analysis: Analysis, directions: np.ndarray) -> np.ndarray:
    """(N,) `max_acceleration` along (N, 3) unit directions, up to the cap. A move costs only the pile that moved."""

    def find(solved: SolvedPile) -> np.ndarray:
        if analysis.method != "elastic" or np.abs(directions @ solved.pile.up).max(initial=0) > _ALONG_FACET:
            return solved.method.accelerations(directions, _MAGNITUDE_TOLERANCE).values
        return _level_limits(solved, directions @ horizontal_directions(4, solved.pile.up)[:2].T)

    least = np.full(len(directions), ACCELERATION_CAP * analysis.stable)
    for solved in analysis.piles if analysis.stable else ():
        least = np.minimum(least, _MAGNITUDES.compute(solved, find, directions.tobytes()))
    return least


def checked_safety_factor(safety_factor: float) -> float:
    if not (isinstance(safety_factor, Real) and 0 < safety_factor <= 1):
        raise QueryError(
            f"The safety factor multiplies the limits: it must be above 0 and at most 1, not {safety_factor!r}."
        )
    return float(safety_factor)


def horizontal_directions(count: int = 100, up: ArrayLike = _VERTICAL) -> np.ndarray:
    """Make evenly spaced horizontal directions.

    Args:
        count: how many.
        up: (3,) the normal of the horizontal plane.

    Returns:
        (count, 3) unit vectors, anticlockwise from the one that is closest to +x.
    """
    if not (isinstance(count, Integral) and count > 0):
        raise QueryError(f"The number of directions must be a whole number above 0, not {count!r}.")
    normal = unit_directions(up)[0]
    axis = np.eye(3)[int(abs(normal[0]) > 0.99)]
    first = unit(axis - (axis @ normal) * normal)
    angles = 2 * np.pi * np.arange(count)[:, None] / count
    return np.cos(angles) * first + np.sin(angles) * cross(normal, first)


def _level_limits(solved: SolvedPile, rays: np.ndarray) -> np.ndarray:
    """(N,) m/s^2 along (N, 2) level directions, from one batch all round that every such question shares."""

    def find(solved: SolvedPile) -> np.ndarray:
        directions = horizontal_directions(len(_TURNS), solved.pile.up)
        coarse = _STRAPPED_TOLERANCE if solved.pile.presses else _LARGE_TOLERANCE
        tolerance = _MAGNITUDE_TOLERANCE if len(solved.pile.names) < LARGE_PILE else coarse
        limits = solved.method.accelerations(directions, tolerance).values
        return (1 + _SLOPE_ERROR) / np.maximum(limits, _NEXT_TO_NOTHING)

    inverses = np.interp(
        np.arctan2(rays[:, 1], rays[:, 0]), _TURNS, _LEVEL.compute(solved, find), period=2 * np.pi
    )
    limits = np.divide(1.0, inverses, np.full(len(rays), np.inf), where=inverses > 0)
    return np.where(limits > _NEXT_TO_NOTHING**0.5, limits, 0.0)


def _half_spaces(solved: SolvedPile, method: str) -> np.ndarray:
    """(H, 4) the normals and offsets of one pile's limits."""
    pile = solved.pile
    level = horizontal_directions(4, pile.up)[:2]
    is_convex = method != "graph" and not solved.friction.locked.any()
    is_cone = is_convex and not pile.presses  # a strap does not pull harder as the carrier rises
    if is_convex and method == "elastic" and (is_cone or len(pile.names) >= _MANY_STRAPPED):
        is_open = (
            _level_limits(solved, np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])).max() > ACCELERATION_CAP
        )
        reach = ACCELERATION_CAP * (_NEAR_FREE_FALL if is_open else 1)
        section = from_rays(
            lambda rays: _level_limits(solved, rays) / reach, 2, _HORIZONTAL_ACCURACY, nearly_convex=True
        )
        if is_cone:
            return cone_over(section, reach, level, pile.up, pile.g)
        rise, drop = solved.method.accelerations(np.array([pile.up, -pile.up]), 0).values
        return spindle_over(section, reach, level, pile.up, rise, drop)
    section = solved.method.acceleration_region(ACCELERATION_CAP * level, _HORIZONTAL_ACCURACY)
    if is_cone and np.abs(section.vertices).max() < 0.99:
        return cone_over(section, ACCELERATION_CAP, level, pile.up, pile.g)
    accuracy = _STRAPPED_ACCURACY if pile.presses and method == "elastic" else _ACCURACY
    whole = solved.method.acceleration_region(
        ACCELERATION_CAP * np.eye(3), accuracy, section.vertices @ level
    )
    return np.column_stack([whole.normals, ACCELERATION_CAP * whole.offsets])


def _without_redundant(rows: np.ndarray) -> np.ndarray:
    """A half-space binds if its polar point, normal / offset, is a vertex of the hull of them all."""
    through_origin = rows[:, 3] == 0
    others = rows[~through_origin]
    try:
        binding = np.sort(ConvexHull(others[:, :3] / others[:, 3:]).vertices)
    except (QhullError, ValueError):  # too few to form a hull
        return rows
    return np.vstack([rows[through_origin], others[binding]])
