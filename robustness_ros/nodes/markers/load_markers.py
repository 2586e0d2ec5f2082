"""A load plan for RViz."""

from __future__ import annotations

from collections.abc import Sequence

from robustness_ros.drawing.solids import ACTIVE_COLOR, solid_of
from robustness_ros.nodes.markers import primitives
from robustness_ros.nodes.markers.primitives import INK, LoadBounds, MarkerFrame
from robustness_ros.nodes.markers.scene_markers import edges
from robustness_ros.scene import Scene

_OPACITY = 0.3


def load_plan(marker_frame: MarkerFrame, scene: Scene, order: Sequence[str]) -> bytes:
    """Each item at its place, faint, with its step written in it."""
    drawn = []
    for step, name in enumerate(order, 1):
        solid = solid_of(scene.object(name))
        bounds = LoadBounds.around([solid])
        drawn += [
            primitives.triangles("load_plan", solid.vertices, solid.faces, (*ACTIVE_COLOR[:3], _OPACITY)),
            primitives.lines("load_plan", edges(solid), INK, bounds.line_width),
            primitives.text("load_plan", str(step), solid.vertices.mean(axis=0), INK, 4 * bounds.text_height),
        ]
    return marker_frame.render(drawn)
