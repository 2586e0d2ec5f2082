"""Shapes for an upright object whose yaw is not known."""

from robustness_ros.scene import Box, Cylinder, Shape
from robustness_ros.scene.symmetry import Symmetry

_Z = 2


def shape_at_any_yaw(shape: Shape, symmetry: Symmetry) -> Shape | None:
    """One that tips as soon as the object would at its worst yaw, and that it holds at every yaw; or else None."""
    if _Z in symmetry.round_axes:
        return shape
    return Cylinder(min(shape.size[:2]) / 2, shape.size[2]) if isinstance(shape, Box) else None
