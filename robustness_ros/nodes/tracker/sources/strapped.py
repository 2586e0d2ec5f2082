"""Which objects a strap may run over. As with all that is selected, a doubt counts for the object."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import shapely

from robustness_ros.nodes.tracker.sources.prisms import prism, prisms_of
from robustness_ros.scene import Scene
from robustness_ros.scene.straps import carrier_up


def strapped_names(scene: Scene, load: Collection[str]) -> set[str]:
    """The objects between a strap's anchors that reach into the heights at which it runs over the `load`.

    So the floor is not among them, and nor is a table that the base drives under.
    """
    if not scene.straps or not scene.objects:
        return set()
    down = tuple((-carrier_up(scene.objects, scene.gravity)).tolist())
    owners, outlines, bottoms, tops = prisms_of(scene.objects, down)
    is_load = np.array([name in load for name in owners])
    found: set[str] = set()
    for strap in scene.straps:
        span, (lower_anchor, upper_anchor) = prism(np.array([strap.start, strap.end]), down)
        is_between = shapely.intersects(outlines, span)
        highest = tops[is_between & is_load].max(initial=upper_anchor)
        reaches = (tops > lower_anchor + scene.contact_tolerance) & (bottoms < highest)
        found.update(owners[is_between & reaches])
    return found
