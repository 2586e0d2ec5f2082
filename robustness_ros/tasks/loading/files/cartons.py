"""The rows of a packer's file, and the scene that they describe."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.pair import millimetres
from robustness_ros.contact.proximity import overlapping
from robustness_ros.errors import SceneError
from robustness_ros.scene import Box, Scene, SceneObject
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.fields import within
from robustness_ros.scene.model import check_object_count

_DECK = 0.1  # metres, the thickness of the pallet
_DECIMALS = 9  # of a metre, so that a scene file reads as the plan did


@dataclass(frozen=True)
class Carton:
    """
    Attributes:
        row: its place in the file, for errors.
        size: (3,) metres along x, y and z.
        mass: kg.
        corner: (3,) metres, its lowest; None in a mere list of cartons.
        max_top_load: newtons.
    """

    row: str
    name: str
    size: np.ndarray
    mass: float
    corner: np.ndarray | None = None
    max_top_load: float | None = None


def items_of(cartons: Sequence[Carton]) -> list[SceneObject]:
    check_object_count(len(cartons) + 1)
    rows: dict[str, str] = {}
    items = []
    for carton in cartons:
        with within(carton.row):
            if carton.name in rows:
                raise SceneError(f"the name {shown(carton.name)} is also that of {rows[carton.name]}")
            rows[carton.name] = carton.row
            middle = np.zeros(3) if carton.corner is None else carton.corner + carton.size / 2
            shape = Box(carton.size.round(_DECIMALS))
            position = middle.round(_DECIMALS) + 0.0
            items.append(
                SceneObject(
                    carton.name, shape, mass=carton.mass, position=position, max_top_load=carton.max_top_load
                )
            )
    return items


def scene_of(cartons: Sequence[Carton], base: Sequence[float] | None) -> Scene:
    """The cartons in their order, on a fixed pallet under the lowest.

    Args:
        base: the pallet's metres along x and y, from the plan's origin. By default it lies under all cartons.
    """
    items = items_of(cartons)
    if any(carton.corner is None for carton in cartons):
        raise SceneError("it gives no positions. To find some, give it to `robustness load` as --items")
    corners = np.array([carton.corner for carton in cartons])
    boxes = np.stack([corners, corners + [carton.size for carton in cartons]], axis=1)
    lower = corners.min(axis=0)
    upper = boxes[:, 1].max(axis=0)
    if base is not None:
        lower[:2] = 0.0
        upper[:2] = base
    name = "pallet"
    while any(item.name == name for item in items):
        name += "_"
    size = np.append(upper[:2] - lower[:2], _DECK).round(_DECIMALS)
    middle = np.append(lower[:2] + size[:2] / 2, lower[2] - _DECK / 2).round(_DECIMALS)
    scene = Scene([SceneObject(name, Box(size), fixed=True, position=middle), *items])
    _require_apart(cartons, boxes, scene.contact_tolerance)
    return scene


def _require_apart(cartons: Sequence[Carton], boxes: np.ndarray, tolerance: float) -> None:
    later, earlier = overlapping(boxes, boxes)
    shared = np.minimum(boxes[later, 1] - boxes[earlier, 0], boxes[earlier, 1] - boxes[later, 0]).min(axis=1)
    faults = np.flatnonzero((earlier < later) & (shared.round(_DECIMALS) > tolerance))
    if len(faults):
        fault = faults[later[faults].argmin()]
        one = cartons[later[fault]]
        other = cartons[earlier[fault]]
        depth = millimetres(shared[fault])
        raise SceneError(
            f"{one.row}: {shown(one.name)} overlaps {shown(other.name)}, of {other.row}, by {depth}"
        )
