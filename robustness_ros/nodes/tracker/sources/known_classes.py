"""The class of a collision object, which MoveIt erases when the object is attached.

It is remembered, also in the state file, until the object is removed, gets another type, or is replaced by one whose
size differs by more than a quarter.

A class that was erased before the tracker's start, or within one diff, is never heard of. Catalogue entries by `name`
do not depend on it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from robustness_ros.nodes.tracker.sources.collision_objects import Body
from robustness_ros.scene import Shape, triangulate

# The fraction by which two measurements of one object may differ in size, as when a detector feeds MoveIt.
_SIZE_TOLERANCE = 0.25


@dataclass(frozen=True)
class KnownClass:
    """A class, and enough of its object to tell that from a later one of the same name.

    Attributes:
        sizes: metres. For each of the object's shapes, its three extents, shortest first.
        erased: whether MoveIt has lost it.
    """

    class_id: str
    sizes: tuple[tuple[float, ...], ...]
    erased: bool = False

    def fits(self, body: Body) -> bool:
        """Whether a body could be the same object. It may have gained shapes, and a bad one tells nothing."""
        sizes = np.reshape(sizes_of(body), (-1, 3))
        alike = (np.isclose(sizes, own, rtol=_SIZE_TOLERANCE).all(axis=1).any() for own in self.sizes)
        return bool(body.fault) or all(alike)


def sizes_of(body: Body) -> tuple[tuple[float, ...], ...]:
    """As in `KnownClass`. A bad body has none."""
    return () if body.fault else tuple(_extents(part.shape) for part in body.parts)


@lru_cache(maxsize=4096)
def _extents(shape: Shape) -> tuple[float, ...]:
    return tuple(sorted(np.ptp(triangulate(shape)[0], axis=0).tolist()))
