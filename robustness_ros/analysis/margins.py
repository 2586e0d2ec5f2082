"""Allowances for a model that is not quite the real pile."""

import math
from dataclasses import dataclass, replace
from numbers import Real

from robustness_ros.contact import Interface
from robustness_ros.errors import QueryError
from robustness_ros.scene import SceneObject


@dataclass(frozen=True)
class Margins:
    """The defaults change nothing.

    Attributes:
        friction_scale: multiplies every friction coefficient; from 0 to 1.
        patch_inset: metres by which every contact patch shrinks on all sides; use the pose error.
        fixed_above_mass: kilograms. Heavier objects count as fixed. This saves time, and ignores their own risk.
    """

    friction_scale: float = 1.0
    patch_inset: float = 0.0
    fixed_above_mass: float = math.inf

    def __post_init__(self) -> None:
        for name, holds, wanted in (
            ("friction_scale", lambda value: 0 <= value <= 1, "from 0 to 1"),
            ("patch_inset", lambda value: 0 <= value < math.inf, "a length of 0 or more"),
            ("fixed_above_mass", lambda value: value > 0, "a mass above 0"),
        ):
            value = getattr(self, name)
            if not (isinstance(value, Real) and holds(value)):
                raise QueryError(f"{name} must be {wanted}, not {value!r}.")


def is_movable(item: SceneObject, margins: Margins) -> bool:
    return not item.fixed and item.mass_properties.mass <= margins.fixed_above_mass


def with_margins(interface: Interface, margins: Margins) -> Interface:
    if margins.friction_scale != 1:
        interface = replace(interface, friction=interface.friction * margins.friction_scale)
    return interface.inset(margins.patch_inset)
