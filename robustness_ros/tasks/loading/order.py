"""The order in which items are put down."""

from collections.abc import Iterable

from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene
from robustness_ros.scene.checks import shown, suggestion
from robustness_ros.statics.collapse import listed


class Order(tuple[str, ...]):
    """The names of a plan's items. It also knows which movable objects were `already_there`."""

    already_there: tuple[str, ...]

    def __new__(cls, names: Iterable[str] = (), already_there: Iterable[str] = ()) -> "Order":
        order = super().__new__(cls, names)
        order.already_there = tuple(already_there)
        return order


def checked_order(scene: Scene, order: Iterable[str] | None, already_there: Iterable[str] | None) -> Order:
    """Every movable object is in one of the two, once."""
    if already_there is None:
        already_there = order.already_there if isinstance(order, Order) else ()
    present = [scene.object(name).name for name in _names(already_there, "already_there")]
    movable = [item.name for item in scene.objects if not item.fixed and item.name not in present]
    steps: dict[str, int] = {}
    for step, name in enumerate(movable if order is None else _names(order, "The order"), 1):
        place = f"Step {step} of the order names {shown(name)}"
        if name not in scene.names:
            raise QueryError(f"{place}, which is not in the scene; {suggestion(name, movable)}.")
        if name in steps:
            raise QueryError(f"{place} again, after step {steps[name]}.")
        if name not in movable:
            raise QueryError(f"{place}, which is {'already there' if name in present else 'fixed'}.")
        steps[name] = step
    if missing := [name for name in movable if name not in steps]:
        raise QueryError(
            f"The order misses {listed(missing)}. Give each item a step, or say that it is already there."
        )
    return Order(steps, present)


def _names(values: Iterable[str], label: str) -> list[str]:
    names = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else None
    if names is None or not all(isinstance(name, str) for name in names):
        raise QueryError(f"{label} must be a list of names, not {shown(values)}.")
    return names
