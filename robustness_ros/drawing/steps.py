"""A pile as it is built or taken apart, a panel for every few steps."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from matplotlib.figure import Figure

from robustness_ros.drawing.page import literal, page, panel_pixels, wrapped
from robustness_ros.drawing.panel import Stage, View
from robustness_ros.drawing.solids import ACTIVE_COLOR, solid_of
from robustness_ros.scene import Scene

_MOST_LOADING_PANELS = 9
_MOST_REMOVAL_PANELS = 12
_CAPTION_INCHES = 3.0


class _Panel(NamedTuple):
    start: int  # the steps before it
    active: Sequence[str]  # what comes or goes in its steps
    absent: Collection[str]


def draw_loading(scene: Scene, order: Sequence[str], title: str = "", view: View | None = None) -> Figure:
    """The load after each step, with what is new in orange."""
    stride = max(math.ceil(len(order) / _MOST_LOADING_PANELS), 1)
    panels = [
        _Panel(start, order[start : start + stride], order[start + stride :])
        for start in range(0, max(len(order), 1), stride)
    ]
    return _draw(scene, panels, title or "Order of loading", "nothing was placed", view)


def draw_disassembly(
    scene: Scene, order: Sequence[str], complete: bool = True, title: str = "", view: View | None = None
) -> Figure:
    """The pile before each step, with what goes next in orange. A long plan has several steps a panel.

    A plan that is not complete ends with a panel of what is left.
    """
    stride = max(math.ceil(len(order) / (_MOST_REMOVAL_PANELS - (not complete))), 1)
    starts = [*range(0, len(order), stride), *([] if complete and order else [len(order)])]
    panels = [_Panel(start, order[start : start + stride], order[:start]) for start in starts]
    return _draw(scene, panels, title or "Order of removal", "what is left", view)


def _draw(scene: Scene, panels: list[_Panel], title: str, idle_caption: str, view: View | None) -> Figure:
    solids = {item.name: solid_of(item) for item in scene.objects if not item.fixed}
    is_numbered = any(len(panel.active) > 1 for panel in panels)
    stage = Stage(scene, list(solids.values()), view, panel_pixels(len(panels)))
    figure, all_axes = page(title, len(panels), stage.aspect)
    for panel, axes in zip(panels, all_axes, strict=True):
        shown = {name: solid for name, solid in solids.items() if name not in panel.absent}
        for step, name in enumerate(panel.active, panel.start + 1):
            shown[name] = replace(shown[name], color=ACTIVE_COLOR, label=str(step) if is_numbered else "")
        stage.show(axes, list(shown.values()))
        caption = _caption(panel) if panel.active else idle_caption
        axes.set_title(literal(wrapped(caption, _CAPTION_INCHES)), fontsize=10)
    stage.compass(all_axes[0])
    return figure


def _caption(panel: _Panel) -> str:
    if len(panel.active) > 1:
        return f"steps {panel.start + 1} to {panel.start + len(panel.active)}"
    return f"{panel.start + 1}. {panel.active[0]}"
