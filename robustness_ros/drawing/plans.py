"""Placement and disassembly plans, a panel for each pose or step."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from robustness_ros.drawing.page import literal, page, panel_pixels
from robustness_ros.drawing.panel import Stage, View
from robustness_ros.drawing.solids import ACTIVE_COLOR, solid_of
from robustness_ros.drawing.steps import draw_disassembly
from robustness_ros.scene import Pose, Scene, SceneObject

__all__ = ["draw_disassembly", "draw_placements"]

_MAX_PANELS = 12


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
