"""How much of its crush limit each object bears."""

from collections.abc import Mapping

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from robustness_ros.drawing.colors import OVERLOADED_COLOR, UNRATED_COLOR, share_colors
from robustness_ros.drawing.page import page, panel_pixels
from robustness_ros.drawing.panel import MAX_NAMED, Stage, View
from robustness_ros.drawing.solids import solid_of
from robustness_ros.scene import Scene

__all__ = ["draw_crush_shares"]

_BAR_INCHES = 1.2


def draw_crush_shares(scene: Scene, shares: Mapping[str, float], view: View | None = None) -> Figure:
    """The movable objects, coloured by their shares. Of many objects, only the overloaded are named."""
    items = [item for item in scene.objects if not item.fixed]
    overloaded = [name for name in sorted(shares, key=shares.__getitem__, reverse=True) if shares[name] > 1]
    named = [item.name for item in items] if len(items) <= MAX_NAMED else overloaded[:MAX_NAMED]
    solids = [
        solid_of(
            item,
            tuple(share_colors(shares[item.name])) if item.name in shares else UNRATED_COLOR,
            item.name if item.name in named else "",
        )
        for item in items
    ]
    stage = Stage(scene, solids, view, panel_pixels(1))
    figure, (axes,) = page(
        "The share of its crush limit that each object bears", 1, stage.aspect, _BAR_INCHES
    )
    stage.show(axes, solids)
    stage.compass(axes)
    scale = ScalarMappable(Normalize(0, 100), ListedColormap(share_colors(np.linspace(0, 1, 256))))
    figure.colorbar(scale, ax=axes, shrink=0.7, aspect=22, label="top load (% of max_top_load)")
    keys = [(OVERLOADED_COLOR, "overloaded"), (UNRATED_COLOR, "no limit given")]
    patches = [Patch(facecolor=color, edgecolor="0.2", label=label) for color, label in keys]
    figure.legend(handles=patches, loc="lower right", frameon=False, fontsize=9)
    return figure
