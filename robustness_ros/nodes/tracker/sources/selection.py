"""Which of a source's objects count: those in a region or on a support, and all that they or the straps touch."""

from __future__ import annotations

from collections.abc import Collection
from itertools import product

import numpy as np
import shapely

from robustness_ros.nodes.tracker.sources.prisms import VERTICAL_REACH, Prisms, prism, prisms_of
from robustness_ros.nodes.tracker.sources.strapped import strapped_names
from robustness_ros.scene import Scene
from robustness_ros.scene.files.catalogue import Catalogue

_SIDEWAYS_REACH = 0.005  # metres across which two objects may be touching


def counted_names(
    scene: Scene, catalogue: Catalogue, optional: Collection[str], unknown: Collection[str]
) -> set[str]:
    """The objects that count. Where it is unclear, one does: leaving out a load would raise the limits.

    Args:
        optional: the objects that may be left out.
        unknown: those of which it is not known whether they are fixed. What touches them does not count for that.
    """
    if not optional or (catalogue.region is None and not catalogue.supports):
        return set(scene.names)
    prisms = prisms_of(scene.objects, scene.gravity)
    owners, outlines, bottoms, tops = prisms
    counted = set(scene.names) - set(optional) | set(catalogue.supports)
    if catalogue.region is not None:
        outline, (bottom, top) = prism(
            np.array([*product(*zip(*catalogue.region, strict=True))]), scene.gravity
        )
        counted.update(owners[shapely.intersects(outlines, outline) & (bottoms <= top) & (tops >= bottom)])
    for support in np.flatnonzero([name in catalogue.supports for name in owners]):
        rests = (bottoms < tops[support] + VERTICAL_REACH) & (bottoms + tops > 2 * bottoms[support])
        counted.update(owners[rests & shapely.intersects(outlines, outlines[support])])
    pending = list(counted)
    while pending:
        name = pending.pop()
        if name not in unknown and not scene.object(name).fixed:
            touching = _touching(prisms, name)
            pending += touching - counted
            counted |= touching
        if not pending:  # What lifts a strap takes its pressure off the rest.
            pending = list(strapped_names(scene, counted) - counted)
            counted.update(pending)
    return counted


def touching_names(scene: Scene, name: str) -> set[str]:
    """The other objects that one may be touching."""
    return _touching(prisms_of(scene.objects, scene.gravity), name) - {name}


def hovering_names(scene: Scene, supports: Collection[str], left_out: Collection[str]) -> list[str]:
    """Those left out that are movable, over a support, and on nothing. They may stand on something unseen."""
    movable = [name for name in left_out if not scene.object(name).fixed] if supports else []
    if not movable:
        return []
    owners, outlines, bottoms, tops = prisms_of(scene.objects, scene.gravity)
    is_support = np.array([name in supports for name in owners])
    found = []
    for name in sorted(movable):
        own = owners == name
        bottom = bottoms[own].min()
        under = (bottoms < bottom) & shapely.intersects(outlines, shapely.union_all(outlines[own]))
        found += [name] * bool((under & is_support).any() and tops[under].max() < bottom - VERTICAL_REACH)
    return found


def _touching(prisms: Prisms, name: str) -> set[str]:
    owners, outlines, bottoms, tops = prisms
    found: set[str] = set()
    for part in np.flatnonzero(owners == name):
        is_level = (bottoms < tops[part] + VERTICAL_REACH) & (tops > bottoms[part] - VERTICAL_REACH)
        is_near = shapely.distance(outlines[is_level], outlines[part]) < _SIDEWAYS_REACH
        found.update(owners[is_level][is_near])
    return found
