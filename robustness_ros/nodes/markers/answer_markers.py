"""The picture of the latest click or plan, on `answer_markers`. These run in a worker."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from visualization_msgs.msg import Marker

from robustness_ros.analysis import Analysis
from robustness_ros.contact import distance_to_surface
from robustness_ros.contact.surface import Surface
from robustness_ros.drawing.solids import ACTIVE_COLOR, solid_of
from robustness_ros.errors import QueryError
from robustness_ros.nodes.conversions.geometry import up_of
from robustness_ros.nodes.markers import primitives
from robustness_ros.nodes.markers.primitives import ALARM, INK, LoadBounds, MarkerFrame
from robustness_ros.nodes.markers.scene_markers import edges
from robustness_ros.nodes.runtime.jobs import require_stable
from robustness_ros.scene import Scene, SceneObject

if TYPE_CHECKING:
    from robustness_ros.tasks import Placement

_GOOD_COLOR = (0.15, 0.7, 0.3)
_MOST_PLACEMENTS = 10  # drawn at once
# A click may miss a surface by this fraction of the load's size: RViz reads it from a depth buffer.
_CLICK_REACH = 0.05


def click(analysis: Analysis, marker_frame: MarkerFrame, clicked: np.ndarray) -> bytes:
    """The force that the surface takes at a point, pushed straight in, and what would move."""
    require_stable(analysis)
    scene = analysis.scene
    bounds = LoadBounds.of(analysis.scene)
    distances = [distance_to_surface(item, clicked[None])[0] for item in scene.objects]
    if not min(distances, default=np.inf) <= _CLICK_REACH * bounds.size:
        raise QueryError("no object is near that point")
    item = scene.objects[int(np.argmin(distances))]
    solid = solid_of(item)
    surface = Surface(solid.vertices, solid.faces)
    nearest, triangle, _ = surface.closest(clicked[None])
    point = nearest[0]
    normal = surface.normals[triangle[0]]
    (collapse,) = analysis.explain(item.name, [point], [-normal])
    tail = point + 0.25 * bounds.size * normal
    words = f"{primitives.newtons(collapse.limit)} on {item.name}\n{textwrap.fill(collapse.describe(), 40)}"
    drawn = [
        primitives.arrow("click", tail, point, ALARM, 4 * bounds.line_width),
        primitives.text("click", words, tail + 0.1 * bounds.size * normal, INK, bounds.text_height),
    ]
    for name in collapse.moving:
        outline = edges(solid_of(scene.object(name)))
        drawn.append(primitives.lines("click_moving", outline, ACTIVE_COLOR, 3 * bounds.line_width))
    for motion in collapse.motions:
        if motion.axis_point is not None and motion.axis_direction is not None:
            ends = motion.axis_point + np.outer([-0.2, 0.2], motion.axis_direction) * bounds.size
            drawn.append(primitives.lines("click_axis", ends, ALARM, 2 * bounds.line_width))
    return marker_frame.render(drawn)


def placements(marker_frame: MarkerFrame, item: SceneObject, found: Sequence[Placement]) -> bytes:
    """The item at each pose: the first one solid, the others faint, and those that fail in red."""
    drawn: list[Marker] = []
    for rank, placement in enumerate(list(found)[:_MOST_PLACEMENTS], 1):
        solid = solid_of(item.moved(placement.pose))
        bounds = LoadBounds.around([solid])
        good = placement.stable and not placement.collides
        color = (*(_GOOD_COLOR if good else ALARM[:3]), 0.9 if rank == 1 else 0.3)
        words = f"{rank}: {primitives.newtons(placement.robustness) if good else 'fails'}"
        drawn += [
            primitives.triangles("placement", solid.vertices, solid.faces, color),
            primitives.lines("placement", edges(solid), INK, 2 * bounds.line_width),
            primitives.text("placement", words, bounds.above((0, 0, 1), 0.2), INK, 3 * bounds.text_height),
        ]
    return marker_frame.render(drawn)


def removal_order(marker_frame: MarkerFrame, scene: Scene, order: Sequence[str]) -> bytes:
    """Each object's turn, written over it."""
    drawn = []
    for turn, name in enumerate(order, 1):
        bounds = LoadBounds.around([solid_of(scene.object(name))])
        position = bounds.above(up_of(scene), 0.1)
        drawn.append(primitives.text("removal_order", str(turn), position, INK, 4 * bounds.text_height))
    return marker_frame.render(drawn)
