"""The answers to a batch, gathered from the piles that it touches."""

from collections.abc import Callable
from functools import cache

import numpy as np

from robustness_ros.statics.collapse import Collapse
from robustness_ros.statics.method import Limits


class Answers:
    """Keeps the least limit offered for each query. With a `failure`, every answer is that failure."""

    def __init__(self, count: int, failure: Collapse | None) -> None:
        self.values = np.full(count, np.inf if failure is None else 0.0)
        self._failure = failure
        self._explainers: list[Callable[[int], Collapse]] = []
        self._sources = np.zeros(count, dtype=int)
        self._keys = np.zeros(count, dtype=int)

    def offer(self, limits: Limits, rows: np.ndarray | None = None) -> None:
        rows = np.arange(len(self.values)) if rows is None else rows
        weaker = limits.values < self.values[rows]
        rows = rows[weaker]
        self.values[rows] = limits.values[weaker]
        self._keys[rows] = limits.keys[weaker]
        self._sources[rows] = len(self._explainers)
        self._explainers.append(cache(limits.explain))

    def collapse(self, row: int) -> Collapse:
        """What gives way in one query. Queries that share a motion share the work of reading it."""
        if self._failure is not None:
            return self._failure
        if np.isinf(self.values[row]):
            return Collapse(np.inf)
        found = self._explainers[self._sources[row]](int(self._keys[row]))
        return Collapse(float(self.values[row]), found.mode, found.motions)

    def collapses(self) -> list[Collapse]:
        return [self.collapse(row) for row in range(len(self.values))]
