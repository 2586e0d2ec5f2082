"""Results that a task keeps with a pile, for as long as that pile stays as it is."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from robustness_ros.statics.solved_pile import SolvedPile

Value = TypeVar("Value")


class PileCache(Generic[Value]):
    """One value for each pile, with the key of the request that it answers. A new key replaces the old value."""

    def get(self, solved: SolvedPile, key: Hashable = None) -> Value | None:
        """None if nothing is kept for that key."""
        entry = solved.cache_entries.get(self)
        return entry[1] if entry is not None and entry[0] == key else None

    def put(self, solved: SolvedPile, key: Hashable, value: Value) -> Value:
        solved.cache_entries[self] = key, value
        return value

    def compute(self, solved: SolvedPile, find: Callable[[SolvedPile], Value], key: Hashable = None) -> Value:
        """The kept value, or else that of `find`, which is then kept."""
        kept = self.get(solved, key)
        return self.put(solved, key, find(solved)) if kept is None else kept
