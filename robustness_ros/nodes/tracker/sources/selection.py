"""Which of a source's objects count: those in a region or on a support, and all that they touch."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache
from itertools import product

import numpy as np
import shapely

from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.scene import Pose, Scene, Shape, leaves, triangulate
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.files.catalogue import Catalogue

# Metres across which two objects may be touching. Objects in planning scenes float by up to 25 mm.
_VERTICAL_REACH, _SIDEWAYS_REACH = 0.05, 0.005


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
    owners, outlines, bottoms, tops = _all_prisms(scene)
    counted = set(scene.names) - set(optional) | set(catalogue.supports)
    if catalogue.region is not None:
        outline, (bottom, top) = _prism(
            np.array([*product(*zip(*catalogue.region, strict=True))]), scene.gravity
        )
        counted.update(owners[shapely.intersects(outlines, outline) & (bottoms <= top) & (tops >= bottom)])
    for k in (k for k, name in enumerate(owners) if name in catalogue.supports):
        rests = (bottoms < tops[k] + _VERTICAL_REACH) & (bottoms + tops > 2 * bottoms[k])
        counted.update(owners[rests & shapely.intersects(outlines, outlines[k])])
    pending = list(counted)
    while pending:
        name = pending.pop()
        for k in (
            () if name in unknown or scene.object(name).fixed else np.flatnonzero(owners == name).tolist()
        ):
            level = np.flatnonzero(
                (bottoms < tops[k] + _VERTICAL_REACH) & (tops > bottoms[k] - _VERTICAL_REACH)
            )
            touching = set(owners[level[shapely.distance(outlines[level], outlines[k]) < _SIDEWAYS_REACH]])
            pending += touching - counted
            counted |= touching
    return counted


def hovering_names(scene: Scene, supports: Collection[str], left_out: Collection[str]) -> list[str]:
    """Those left out that are movable, over a support, and on nothing. They may stand on something unseen."""
    movable = [name for name in left_out if not scene.object(name).fixed] if supports else []
    if not movable:
        return []
    owners, outlines, bottoms, tops = _all_prisms(scene)
    is_support, found = np.array([name in supports for name in owners]), []
    for name in sorted(movable):
        own = owners == name
        bottom = bottoms[own].min()
        under = (bottoms < bottom) & shapely.intersects(outlines, shapely.union_all(outlines[own]))
        found += [name] * bool((under & is_support).any() and tops[under].max() < bottom - _VERTICAL_REACH)
    return found


def _all_prisms(scene: Scene) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For each part of each object: its object's name, its outline, and its lowest and highest level."""
    parts = [
        (item.name, part) for item in scene.objects for part in _prisms(item.shape, item.pose, scene.gravity)
    ]
    owners = np.array([name for name, _ in parts], dtype=object)
    outlines = np.array([prism[0] for _, prism in parts], dtype=object)
    bottoms, tops = np.array([prism[1] for _, prism in parts]).T
    return owners, outlines, bottoms, tops


@lru_cache(maxsize=4096)
def _prisms(shape: Shape, pose: Pose, gravity: Vector) -> list[tuple[shapely.Geometry, tuple[float, float]]]:
    return [_prism((pose @ part.pose).apply(triangulate(part.shape)[0]), gravity) for part in leaves(shape)]


def _prism(points: np.ndarray, gravity: Vector) -> tuple[shapely.Geometry, tuple[float, float]]:
    """The convex outline of (N, 3) points from above, and their lowest and highest level."""
    up = -unit(np.array(gravity))
    heights = points @ up
    return shapely.multipoints(points @ tangents(up).T).convex_hull, (heights.min(), heights.max())
