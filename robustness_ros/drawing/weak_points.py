"""Where objects are easiest to push."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from robustness_ros.drawing.page import page, panel_pixels
from robustness_ros.drawing.panel import MAX_NAMED, Stage, View
from robustness_ros.drawing.solids import ACTIVE_COLOR, RESTING_COLOR, corners, solid_of
from robustness_ros.scene import Scene

if TYPE_CHECKING:
    from robustness_ros.tasks import WeakPoint

__all__ = ["draw_weak_points"]

_ARROW = 0.15  # of the size of the objects
_MAX_ARROWS = 8  # More would hide each other.


def draw_weak_points(scene: Scene, weakest: Mapping[str, WeakPoint], view: View | None = None) -> Figure:
    """An arrow with its force at the weakest point of each of the weakest objects. The weakest of all is orange."""
    names = sorted(weakest, key=lambda name: weakest[name].force)[:_MAX_ARROWS]
    items = [item for item in scene.objects if not item.fixed]
    solids = [
        solid_of(
            item,
            ACTIVE_COLOR if item.name == names[0] else RESTING_COLOR,
            item.name if len(items) <= MAX_NAMED and item.name not in names else "",
        )
        for item in items
    ]
    length = _ARROW * np.ptp(corners(solids), axis=0).max()
    heads = np.array([weakest[name].point for name in names])
    steps = length * np.array([weakest[name].direction for name in names])
    stage = Stage(scene, solids, view, panel_pixels(1), heads - 2 * steps)
    whose = (
        "each object" if len(names) == len(weakest) else f"the {len(names)} weakest of {len(weakest)} objects"
    )
    figure, (axes,) = page(f"The weakest push on {whose}. Hollow dots are hidden.", aspect=stage.aspect)
    stage.show(axes, solids)
    for name, head, step in zip(names, heads, steps, strict=True):
        force = weakest[name].force
        amount = f"{force:.4g} N" if np.isfinite(force) else "infinite"
        stage.arrow(axes, head - step, head, f"{name}: {amount}")
    stage.points(axes, heads, solids)
    stage.compass(axes)
    return figure
