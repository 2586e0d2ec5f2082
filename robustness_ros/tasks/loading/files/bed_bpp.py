"""The JSON of the BED-BPP benchmark: orders, and packing plans for them. Its keys state its units."""

import json
from typing import Any

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene import checks
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.files.fields import within
from robustness_ros.tasks.loading.files.cartons import Carton

_MILLIMETRE = 0.001  # metres
_SIZES = ("length/mm", "width/mm", "height/mm")
_NAMED = 5  # orders that an error lists


def is_bed_bpp(data: bytes) -> bool:
    """As opposed to a scene file, which may be JSON too."""
    return f'"{_SIZES[0]}"' in decode(data).text.replace("\\/", "/")


def read_bed_bpp(data: bytes, order_id: str | None) -> list[Carton]:
    """The cartons of one order, as they are put down. Each is named by its step and its article."""
    try:
        orders = json.loads(decode(data).text)
    except (ValueError, RecursionError) as error:
        raise SceneError(f"not valid JSON: {error}") from None
    steps = _chosen(orders, order_id)
    if isinstance(steps, dict) and isinstance(sequence := steps.get("item_sequence"), dict):
        steps = [{"item": item} for item in sequence.values()]
    if not isinstance(steps, list) or not steps:
        raise SceneError(
            "expected a list of steps, each with an item, its flb_coordinates and its orientation"
        )
    return [_carton(step, number) for number, step in enumerate(steps, 1)]


def _chosen(orders: Any, order_id: str | None) -> Any:
    if not isinstance(orders, dict):
        return orders
    if order_id in orders or (order_id is None and len(orders) == 1):
        return orders[next(iter(orders)) if order_id is None else order_id]
    known = ", ".join(map(shown, list(orders)[:_NAMED])) + (" and more" if len(orders) > _NAMED else "")
    fault = f"it holds {len(orders)} orders" if order_id is None else f"it has no order {shown(order_id)}"
    raise SceneError(f"{fault}; choose one with --order-id: {known}")


def _carton(step: Any, number: int) -> Carton:
    row = f"item {number}"
    with within(row):
        item = _field(step, "item")
        size = [checks.positive(_field(item, key), key) for key in _SIZES]
        mass = checks.positive(_field(item, "weight/kg"), "weight/kg")
        corner = None
        if step.keys() != {"item"}:
            corner = _MILLIMETRE * np.array(checks.vector(_field(step, "flb_coordinates"), "flb_coordinates"))
            orientation = _field(step, "orientation")
            if orientation not in (0, 1):
                raise SceneError(f"orientation must be 0 or 1, not {shown(orientation)}")
            if orientation:
                size[:2] = size[1], size[0]
    name = f"{number}_{item.get('article') or item.get('id') or 'carton'}"
    return Carton(row, name, _MILLIMETRE * np.array(size), mass, corner)


def _field(mapping: Any, key: str) -> Any:
    if not isinstance(mapping, dict) or mapping.get(key) is None:
        raise SceneError(f"{key} is missing")
    return mapping[key]
