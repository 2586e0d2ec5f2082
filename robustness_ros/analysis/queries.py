"""The inputs of a question, checked once, at the edge of the library."""

from collections.abc import Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.contact.proximity import distance_to_bounds, distance_to_surface
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene, SceneObject

# A point further outside an object's box than half its diagonal, and ten tolerances, is in the wrong frame or unit.
_FAR_SHARE = 0.5
_FAR_TOLERANCES = 10.0
_LARGEST = 1e100  # squares of larger numbers overflow


@dataclass(frozen=True)
class Load:
    """A force and a torque on one object, in the scene frame.

    Attributes:
        object: the object's name.
        force: (3,) newtons.
        point: (3,) metres, where the force acts. None means the centre of mass.
        torque: (3,) newton metres.
    """

    object: str
    force: ArrayLike = (0.0, 0.0, 0.0)
    point: ArrayLike | None = None
    torque: ArrayLike = (0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        for name in ("force", "torque") if self.point is None else ("force", "torque", "point"):
            rows = vectors(getattr(self, name), f"a load's {name}")
            if len(rows) != 1:
                raise QueryError(f"A load's {name} must be three numbers.")
            object.__setattr__(self, name, tuple(rows[0].tolist()))


def vectors(values: ArrayLike, what: str) -> np.ndarray:
    """Finite (N, 3) floats. One vector alone is a batch of one."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise QueryError(f"Expected rows of three numbers for {what}.") from None
    if array.shape in ((0,), (3,)):
        array = array.reshape(-1, 3)
    if array.ndim != 2 or array.shape[1] != 3:
        raise QueryError(f"Expected rows of three numbers for {what}, not an array of shape {array.shape}.")
    if not np.abs(array).max(initial=0) < _LARGEST:
        row = int(np.argmin((np.abs(array) < _LARGEST).all(axis=1)))
        raise QueryError(f"Expected finite numbers for {what}, but row {row} is {array[row].tolist()}.")
    return array


def unit_directions(values: ArrayLike) -> np.ndarray:
    """(N, 3) unit vectors, from directions of any length but zero."""
    array = vectors(values, "the directions")
    largest = np.maximum(np.maximum(np.abs(array[:, 0]), np.abs(array[:, 1])), np.abs(array[:, 2]))
    if not largest.all():
        raise QueryError(f"Direction {int(largest.argmin())} is zero, and points nowhere.")
    array /= largest[:, None]
    return array / np.sqrt(np.einsum("ij,ij->i", array, array))[:, None]


def checked_tolerance(tolerance: float) -> float:
    if not (isinstance(tolerance, Real) and 0 <= tolerance < 1):
        raise QueryError(f"The tolerance must be a fraction from 0 to below 1, not {tolerance!r}.")
    return float(tolerance)


def checked_pushes(
    scene: Scene, objects: str | Sequence[str] | None, points: ArrayLike, directions: ArrayLike
) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """(N, 3) points and unit directions, and which rows are on each object."""
    at = vectors(points, "the points")
    along = unit_directions(directions)
    if len(at) != len(along):
        raise QueryError(f"There are {len(at)} points and {len(along)} directions; give one for each.")
    return at, along, rows_by_object(scene, objects, at)


def rows_by_object(
    scene: Scene, objects: str | Sequence[str] | None, points: np.ndarray
) -> dict[str, np.ndarray]:
    """Which of (N, 3) points are on each object: the one named, the one named for each, or the nearest."""
    if isinstance(objects, str):
        found = {objects: np.arange(len(points))}
    elif objects is None:
        nearest = _nearest(scene, points)
        found = {scene.objects[k].name: np.flatnonzero(nearest == k) for k in np.unique(nearest)}
    elif len(names := _distinct(objects)) == 1 and len(objects) in (1, len(points)):
        found = {names[0]: np.arange(len(points))}
    elif len(objects) != len(points):
        raise QueryError(
            f"There are {len(objects)} objects for {len(points)} points; give one, or one for each point."
        )
    else:
        owners = np.fromiter(map({name: k for k, name in enumerate(names)}.get, objects), int, len(points))
        found = {name: np.flatnonzero(owners == k) for k, name in enumerate(names)}
    for name, rows in found.items():
        require_near(scene.object(name), points.take(rows, axis=0), scene.contact_tolerance)
    return found


def _distinct(objects: Sequence[str]) -> list[str]:
    with suppress(TypeError):
        names = list(dict.fromkeys(objects))
        if isinstance(objects, Sized) and all(isinstance(name, str) for name in names):
            return list(map(str, names))
    raise QueryError(
        f"Expected an object's name, a name for each point, or None, not {type(objects).__name__}."
    )


def require_near(item: SceneObject, points: np.ndarray, tolerance: float) -> None:
    distances, size = distance_to_bounds(item, points)
    if distances.max(initial=0) > max(_FAR_SHARE * size, _FAR_TOLERANCES * tolerance):
        raise QueryError(
            f"The point {points[distances.argmax()].tolist()} is {distances.max():.3g} m from {item.name!r}. "
            "Check its frame, and that it is in metres."
        )


def _nearest(scene: Scene, points: np.ndarray) -> np.ndarray:
    """(N,) indices of objects. Where a movable and a fixed surface coincide, the movable one is meant."""
    if not scene.objects and len(points):
        raise QueryError("The scene has no objects to push on.")
    least = np.full(len(points), np.inf)
    nearest = np.zeros(len(points), dtype=int)
    for k in sorted(range(len(scene.objects)), key=lambda k: (scene.objects[k].fixed, scene.objects[k].name)):
        item = scene.objects[k]
        handicap = scene.contact_tolerance * item.fixed
        rows = np.flatnonzero(distance_to_bounds(item, points)[0] + handicap < least)
        if len(rows):
            distances = distance_to_surface(item, points[rows]) + handicap
            closer = distances < least[rows]
            least[rows[closer]] = distances[closer]
            nearest[rows[closer]] = k
    return nearest
