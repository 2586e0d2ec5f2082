"""Values that are legal, but were likely written in millimetres, grams or g/cm^3."""

from __future__ import annotations

import numpy as np

from robustness_ros.scene.mass import distribution
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.objects import SceneObject
from robustness_ros.scene.shapes import leaves
from robustness_ros.scene.triangulation import own_bounds

# Metres across, past which a shape is likely in millimetres. A fixed one can be a whole hall.
LIKELY_SIZE = 5.0
LIKELY_FIXED_SIZE = 50.0

_LIGHTEST = 0.5  # kg/m^3 over a whole shape: less than half of air
_LIGHTEST_MATERIAL = 10.0  # kg/m^3: under any foam, and over most densities in g/cm^3
_DENSEST = 25_000.0  # kg/m^3: more than any metal


def doubts_about_entry(item: SceneObject, has_shape: bool) -> list[str]:
    """Phrases for warnings on a catalogue's entry. It has no pose and no neighbours, which would show such a fault.

    Without `has_shape`, the shape is only a stand-in.
    """
    doubts = doubts_about_center(item, has_shape)
    if item.density and not _LIGHTEST_MATERIAL <= item.density <= _DENSEST:
        doubts.append(f"density is {item.density:g}; it is in kg/m^3, in which water has 1000")
    if has_shape and (doubt := _doubt_about_size(item)):
        doubts.append(doubt)
    return doubts


def doubts_about_center(item: SceneObject, has_shape: bool = True) -> list[str]:
    if item.center_of_mass is None or _may_be_center(item, has_shape):
        return []
    return ["center_of_mass lies outside the object; it is in metres, in the object's own frame"]


def _doubt_about_size(item: SceneObject) -> str:
    """A mesh has a scale, by which its reader judges it."""
    if any(isinstance(part.shape, Mesh) for part in leaves(item.shape)):
        return ""
    size = np.ptp(own_bounds(item.shape), axis=0).max()
    units = "lengths are in metres, and masses in kilograms"
    if item.mass and not item.fixed:
        density = item.mass / distribution(item.shape).volume
        text = f"it is {size:.4g} m across and weighs {item.mass:g} kg, which makes {density:.2g} kg/m^3; {units}"
        return "" if _LIGHTEST <= density <= _DENSEST else text
    return (
        f"it is {size:.4g} m across; {units}"
        if size > (LIKELY_FIXED_SIZE if item.fixed else LIKELY_SIZE)
        else ""
    )


def _may_be_center(item: SceneObject, has_shape: bool) -> bool:
    center = np.array(item.center_of_mass)
    if not has_shape:
        return bool(np.abs(center).max() < LIKELY_SIZE / 2)
    lower, upper = own_bounds(item.shape)
    return bool(((lower <= center) & (center <= upper)).all())
