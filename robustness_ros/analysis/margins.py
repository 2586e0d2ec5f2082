"""Allowances for a model that is not quite the real pile.

A ledge is a support that would be lost if both objects slid by `patch_inset`, as where one carton overlaps the next
column by 2 mm. On a scan, a wide patch is judged as a whole, so the ends of a plank across a scanned bin are not found
to be ledges.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real

from robustness_ros.contact import Interface
from robustness_ros.contact.ledge import without_ledges
from robustness_ros.contact.narrow_phase.edges import scaled_friction
from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene, SceneObject


@dataclass(frozen=True)
class Margins:
    """The defaults change nothing.

    Attributes:
        friction_scale: multiplies every friction coefficient; from 0 to 1.
        patch_inset: metres by which every contact patch shrinks on all sides; use the pose error. A ledge that this
            leaves nothing of is taken away. A thin leg, an edge or a point well inside a face keeps its middle.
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


def with_margins(interfaces: Iterable[Interface], scene: Scene, margins: Margins) -> list[Interface]:
    """What is left of a scene's interfaces: less friction, smaller patches, and no ledge within the inset."""
    kept = [left for face in interfaces if (left := without_ledges(face, scene, margins.patch_inset))]
    if margins.friction_scale != 1:
        scaled = [(face, scaled_friction(face, scene, margins.friction_scale)) for face in kept]
        kept = [replace(face, friction=friction) for face, friction in scaled if friction is not None]
    return [face.inset(margins.patch_inset) for face in kept]
