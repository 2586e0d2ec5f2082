"""Placement and disassembly plans, a panel for each pose or step."""

import math
from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from robustness_ros.drawing.page import literal, page, panel_pixels, wrapped
from robustness_ros.drawing.panel import Stage, View
from robustness_ros.drawing.solids import ACTIVE_COLOR, solid_of
from robustness_ros.scene import Pose, Scene, SceneObject

__all__ = ["draw_disassembly", "draw_placements"]

_MAX_PANELS = 12
_CAPTION_INCHES = 3.0


def draw_placements(
    scene: Scene,
    item: SceneObject,
    poses: Sequence[Pose],
    captions: Sequence[str],
    title: str = "",
    view: View | None = None,
) -> Figure:
    """The item, in orange, at each of the first twelve poses."""
    resting = [solid_of(other) for other in scene.objects if not other.fixed and other.name != item.name]
    placed = [solid_of(item.moved(pose), ACTIVE_COLOR) for pose in poses[:_MAX_PANELS]]
    count = max(len(placed), 1)
    stage = Stage(scene, resting + placed, view, panel_pixels(count))
    figure, panels = page(title or f"Places for {item.name}, best first", count, stage.aspect)
    for index, axes in enumerate(panels):
        stage.show(axes, resting + placed[index : index + 1])
        axes.set_title(literal(captions[index]) if placed else "", fontsize=10)
    stage.compass(panels[0])
    return figure


def draw_disassembly(
    scene: Scene, order: Sequence[str], complete: bool = True, title: str = "", view: View | None = None
) -> Figure:
    """The pile before each step, with what goes next in orange. A long plan has several steps a panel.

    A plan that is not complete ends with a panel of what is left.
    """
    solids = {item.name: solid_of(item) for item in scene.objects if not item.fixed}
    stride = max(math.ceil(len(order) / (_MAX_PANELS - (not complete))), 1)
    starts = [*range(0, len(order), stride), *([] if complete and order else [len(order)])]
    stage = Stage(scene, list(solids.values()), view, panel_pixels(len(starts)))
    figure, panels = page(title or "Order of removal", len(starts), stage.aspect)
    for start, axes in zip(starts, panels, strict=True):
        going = order[start : start + stride]
        shown = {name: solid for name, solid in solids.items() if name not in order[:start]}
        for step, name in enumerate(going, start + 1):
            shown[name] = replace(shown[name], color=ACTIVE_COLOR, label=str(step) if stride > 1 else "")
        stage.show(axes, list(shown.values()))
        axes.set_title(literal(wrapped(_caption(start, going), _CAPTION_INCHES)), fontsize=10)
    return figure


def _caption(start: int, going: Sequence[str]) -> str:
    if len(going) > 1:
        return f"steps {start + 1} to {start + len(going)}"
    return f"{start + 1}. {going[0]}" if going else "what is left"
