"""From what is typed on the page to objects, and a place for a new one. Bad input raises SceneError."""

from collections.abc import Sequence
from itertools import count, product

import numpy as np

from robustness_ros.drawing.camera import level_axes
from robustness_ros.drawing.solids import solid_of
from robustness_ros.errors import SceneError
from robustness_ros.scene import Box, Cylinder, Pose, Scene, SceneObject, Shape, Sphere
from robustness_ros.scene.checks import Vector, finite, shown

# By shape, the sizes that it takes in metres, with those of a first object.
SIZES = {
    "box": {"x": 0.1, "y": 0.1, "z": 0.1},
    "cylinder": {"radius": 0.04, "height": 0.12},
    "sphere": {"radius": 0.04},
}

_SPOTS = 21  # along each side of a support, at which a new object is tried
_ROOM = 0.2  # of a new object's width, which is left clear around it


def numbers(text: str, key: str, length: int) -> Vector:
    """So many finite numbers, with spaces between them."""
    words = text.replace(", ", " ").split()
    try:
        values = [float(word) for word in words]
    except ValueError:
        values = []
    if len(values) != length:
        wanted = "a number" if length == 1 else f"{length} numbers with spaces between them"
        raise SceneError(f"{key} must be {wanted}, not {shown(text)}")
    return tuple(finite(value, key) for value in values)


def number(text: str, key: str) -> float:
    return numbers(text, key, 1)[0]


def typed(values: Sequence[float]) -> str:
    """The inverse of `numbers`, to the digits that people read."""
    return " ".join(f"{round(value, 9) + 0.0:.5g}" for value in values)


def shape_of(kind: str, text: str) -> Shape:
    """A shape of `SIZES`."""
    sizes = numbers(text, "the size", len(SIZES[kind]))
    if kind == "box":
        return Box(sizes)
    return Cylinder(*sizes) if kind == "cylinder" else Sphere(*sizes)


def unused_name(scene: Scene, stem: str) -> str:
    names = (f"{stem}_{serial}" for serial in count(1))
    return next(name for name in names if name not in scene.names)


def placed(scene: Scene, item: SceneObject, on: str | None, near: np.ndarray) -> SceneObject:
    """A new object, upright and ready to drop.

    Args:
        on: the object to put it on. With None, it goes to a free spot of a fixed object.
        near: (3,) the point of the scene that the spot should be nearest to.
    """
    axes = level_axes(scene.gravity)
    upright = np.eye(4)
    upright[:3, :3] = axes.T
    item = item.moved(Pose.from_matrix(upright))
    lower, upper = _bounds(item, axes)
    if on is None:
        foot = _free_spot(scene, axes, (upper - lower) / 2, axes @ near)
    else:
        under = _bounds(scene.object(on), axes)
        foot = np.append(under[:, :2].mean(axis=0), under[1, 2])
    return item.moved(Pose((foot - [0, 0, lower[2]]) @ axes, item.orientation))


def _bounds(item: SceneObject, axes: np.ndarray) -> np.ndarray:
    """(2, 3) the lower and the upper corner, along the axes."""
    points = solid_of(item).vertices @ axes.T
    return np.array([points.min(axis=0), points.max(axis=0)])


def _free_spot(scene: Scene, axes: np.ndarray, half_size: np.ndarray, near: np.ndarray) -> np.ndarray:
    """(3,) along the axes: the middle of a clear place on top of a fixed object, or else `near`."""
    boxes = np.reshape([_bounds(item, axes) for item in scene.objects], (-1, 2, 3))
    reach = half_size[:2] * (1 + 2 * _ROOM)
    load = boxes[[not item.fixed for item in scene.objects]]
    span = np.abs(load[..., :2] - near[:2]).max(initial=0) + 2 * reach  # in which a large floor has a place
    spots = []
    for lower, upper in boxes[[item.fixed for item in scene.objects]]:
        first = np.maximum(lower[:2] + half_size[:2], near[:2] - span)
        last = np.minimum(upper[:2] - half_size[:2], near[:2] + span)
        if (first > last).any():
            continue
        in_the_way = boxes[boxes[:, 1, 2] > upper[2] + scene.contact_tolerance, :, :2]
        for spot in np.array(list(product(*np.linspace(first, last, _SPOTS).T))):
            overlaps = (in_the_way[:, 0] < spot + reach) & (in_the_way[:, 1] > spot - reach)
            if not overlaps.all(axis=1).any():
                spots.append(np.append(spot, upper[2]))
    return min(spots, key=lambda spot: np.linalg.norm(spot - near), default=near)
