"""Objects as seen from above: each part's convex outline, between its lowest and its highest level."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
import shapely

from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.scene import Pose, Shape, leaves, triangulate
from robustness_ros.scene.checks import Vector

# Metres of height across which two objects may be touching. Objects in planning scenes float by up to 25 mm.
VERTICAL_REACH = 0.05


class Posed(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def shape(self) -> Shape: ...

    @property
    def pose(self) -> Pose: ...


class Prisms(NamedTuple):
    """Arrays (N,), with an entry for each part. Levels are metres against gravity."""

    owners: np.ndarray
    outlines: np.ndarray
    bottoms: np.ndarray
    tops: np.ndarray


def prisms_of(objects: Iterable[Posed], gravity: Vector) -> Prisms:
    parts = [(item.name, part) for item in objects for part in _prisms(item.shape, item.pose, gravity)]
    owners = np.array([name for name, _ in parts], dtype=object)
    outlines = np.array([outline for _, (outline, _) in parts], dtype=object)
    bottoms, tops = np.reshape([levels for _, (_, levels) in parts], (-1, 2)).T
    return Prisms(owners, outlines, bottoms, tops)


def prism(points: np.ndarray, gravity: Vector) -> tuple[shapely.Geometry, tuple[float, float]]:
    """The convex outline of (N, 3) points from above, and their lowest and highest level."""
    up = -unit(np.array(gravity))
    heights = points @ up
    # As one closed line, since making a geometry of each of a scan's points takes far longer than their hull does.
    line = shapely.linestrings(np.vstack([points, points[0]]) @ tangents(up).T)
    return line.convex_hull, (heights.min(), heights.max())


@lru_cache(maxsize=4096)
def _prisms(shape: Shape, pose: Pose, gravity: Vector) -> list[tuple[shapely.Geometry, tuple[float, float]]]:
    return [prism((pose @ part.pose).apply(triangulate(part.shape)[0]), gravity) for part in leaves(shape)]
