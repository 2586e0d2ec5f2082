"""A load as it is built, a panel for every few steps."""

import math
from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from robustness_ros.drawing.page import literal, page, panel_pixels, wrapped
from robustness_ros.drawing.panel import Stage, View
from robustness_ros.drawing.solids import ACTIVE_COLOR, solid_of
from robustness_ros.scene import Scene

_MAX_PANELS = 9
_CAPTION_INCHES = 3.0


def draw_loading(scene: Scene, order: Sequence[str], title: str = "", view: View | None = None) -> Figure:
    """The load after each step, with what is new in orange."""
    solids = {item.name: solid_of(item) for item in scene.objects if not item.fixed}
    stride = max(math.ceil(len(order) / _MAX_PANELS), 1)
    starts = range(0, max(len(order), 1), stride)
    stage = Stage(scene, list(solids.values()), view, panel_pixels(len(starts)))
    figure, panels = page(title or "Order of loading", len(starts), stage.aspect)
    for start, axes in zip(starts, panels, strict=True):
        new = order[start : start + stride]
        shown = {name: solid for name, solid in solids.items() if name not in order[start + stride :]}
        for step, name in enumerate(new, start + 1):
            shown[name] = replace(shown[name], color=ACTIVE_COLOR, label=str(step) if stride > 1 else "")
        stage.show(axes, list(shown.values()))
        axes.set_title(literal(wrapped(_caption(start, new), _CAPTION_INCHES)), fontsize=10)
    stage.compass(panels[0])
    return figure


def _caption(start: int, new: Sequence[str]) -> str:
    if len(new) > 1:
        return f"steps {start + 1} to {start + len(new)}"
    return f"{start + 1}. {new[0]}" if new else "nothing was placed"
