"""Declares a frozen dataclass's fields as ROS parameters, and checks every change to them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import Field, field, fields
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from robustness_ros.errors import RobustnessError

DAY = 86_400.0  # seconds: the upper bound of a timeout

Settings = TypeVar("Settings")

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class ParameterError(RobustnessError):
    """A node was started with a parameter that it cannot use."""


def parameter(
    default: Any,
    description: str,
    limits: tuple[float, float] | None = None,
    choices: Sequence[str] = (),
    read_only: bool = False,
) -> Any:
    """A dataclass field that is a parameter. Its type is the default's; `limits` are inclusive."""
    facts = {"description": description, "limits": limits, "choices": choices, "read_only": read_only}
    return field(default=default, metadata=facts)


class Parameters(Generic[Settings]):
    """A node's parameters as one value.

    Attributes:
        checks: by parameter name, a further check of a change, which raises a RobustnessError to refuse it.
    """

    def __init__(self, node: Node, kind: type[Settings]) -> None:
        self.checks: dict[str, Callable[[Any], None]] = {}
        self._node = node
        self._kind = kind
        self._fields = {item.name: item for item in fields(kind)}  # type: ignore[arg-type]
        self._current: Settings | None = None
        for item in self._fields.values():
            self._declare(item)
        node.add_on_set_parameters_callback(self._check_change)

    @property
    def current(self) -> Settings:
        """The values in force."""
        if self._current is None:
            values = {name: self._node.get_parameter(name).value for name in self._fields}
            self._current = self._kind(**{name: _typed(self._fields[name], v) for name, v in values.items()})
        return self._current

    def _declare(self, item: Field) -> None:
        # Declared without its range first, so that a bad start-up value gets our message and not rclpy's.
        loose = ParameterDescriptor(dynamic_typing=True)
        value = self._node.declare_parameter(item.name, item.default, loose).value
        if fault := _fault(item, value):
            raise ParameterError(f"{self._node.get_name()}: {fault}")
        self._node.undeclare_parameter(item.name)
        self._node.declare_parameter(item.name, _typed(item, value), _descriptor(item), ignore_override=True)

    def _check_change(self, changes: list[Parameter]) -> SetParametersResult:
        ours = [change for change in changes if change.name in self._fields]
        for change in ours:
            if fault := _fault(self._fields[change.name], change.value):
                return SetParametersResult(successful=False, reason=fault)
        try:
            for change in ours:
                if change.name in self.checks:
                    self.checks[change.name](change.value)
        except RobustnessError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._current = None
        return SetParametersResult(successful=True)


def _typed(item: Field, value: Any) -> Any:
    return float(value) if isinstance(item.default, float) else value


def _fault(item: Field, value: Any) -> str:
    """What is wrong with a value, or nothing."""
    kind = type(item.default)
    limits = item.metadata["limits"]
    choices = item.metadata["choices"]
    if type(value) is not kind and (kind, type(value)) != (float, int):
        return f"parameter {item.name} must be {_KINDS[kind]}, not {value!r}"
    if limits and not limits[0] <= value <= limits[1]:
        return f"parameter {item.name} must be from {limits[0]:g} to {limits[1]:g}, not {value}"
    if choices and value not in choices:
        return f"parameter {item.name} must be {' or '.join(choices)}, not {value!r}"
    return ""


def _descriptor(item: Field) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=item.metadata["description"],
        additional_constraints=" or ".join(item.metadata["choices"]),
        read_only=item.metadata["read_only"],
        dynamic_typing=isinstance(item.default, float),  # so that 1 does for 1.0
    )
    if item.metadata["limits"]:
        low, high = item.metadata["limits"]
        if isinstance(item.default, float):
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(low), to_value=float(high))
            ]
        else:
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    return descriptor
