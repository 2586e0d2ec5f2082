"""The elastic method on a pile with self-locking contacts.

Springs in a wedge tighten under a load that would loosen a real one with any play. The equilibrium method lets such a
contact grip only as it does at rest, so the lower of the two answers counts.
"""

import numpy as np

from robustness_ros.statics.elastic.method import ElasticMethod
from robustness_ros.statics.method import FullMethod, Limits, Progress, Tangents, region_along_rays
from robustness_ros.statics.polytope import Polytope


class BoundedMethod:
    """See `FullMethod`."""

    def __init__(self, elastic: ElasticMethod, bound: FullMethod) -> None:
        self._elastic = elastic
        self._bound = bound

    def under(self, standing: np.ndarray) -> "BoundedMethod":
        return BoundedMethod(self._elastic.under(standing), self._bound.under(standing))

    def pushes(
        self,
        bodies: np.ndarray,
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        query = bodies, points, directions, tolerance
        return _lower(self._elastic.pushes(*query, None), self._bound.pushes(*query, progress))

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        return _lower(
            *(method.accelerations(directions, tolerance) for method in (self._elastic, self._bound))
        )

    def loads(self, loads: np.ndarray) -> Limits:
        return _lower(self._elastic.loads(loads), self._bound.loads(loads))

    def tangents(self, loads: np.ndarray) -> Tangents:
        own = self._elastic.tangents(loads)
        bound = self._bound.tangents(loads)
        bounded = (bound.inverses > own.inverses)[:, None, None]
        return Tangents(
            np.maximum(own.inverses, bound.inverses), np.where(bounded, bound.gradients, own.gradients)
        )

    def acceleration_region(
        self, axes: np.ndarray, accuracy: float, seeds: np.ndarray | None = None
    ) -> Polytope:
        return region_along_rays(self, axes, accuracy)


def _lower(first: Limits, second: Limits) -> Limits:
    """Even keys are the first's, and odd ones the second's."""
    keys = np.where(second.values < first.values, 2 * second.keys + 1, 2 * first.keys)
    return Limits(
        np.minimum(first.values, second.values), keys, lambda key: (first, second)[key % 2].explain(key // 2)
    )
