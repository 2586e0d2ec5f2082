"""The search for an order, in one group of objects that has no bearing on any other.

Taking the highest free object first nearly always works. It can end in a dead end, as when a counterweight goes
that is needed later. Then each object is held back in turn, and after that every order is tried, within a budget.
"""

from collections.abc import Callable, Iterable, Iterator

from robustness_ros.tasks.disassembly.removal import Removals, State

# Objects analysed, about a millisecond each, once the first order has been tried. A count keeps plans repeatable.
_BUDGET = 8000
_STATE_COST = 0.02  # the same unit, for each object of a state that is visited

Order = tuple[str, ...]


class OrderSearch:
    """`order` is the best found: a short one that frees the target, or else the longest."""

    def __init__(
        self, removals: Removals, group: State, target: str | None, progress: Callable[[int], None]
    ) -> None:
        self._removals = removals
        self._group = group
        self._progress = progress
        self._ranked = sorted(group, key=lambda name: (-removals.height(name), name))
        self._reachable = self._ever_uncovered()
        self._needed = self._reachable if target is None else self._with_covers([target])
        self._visits = 0.0
        self._budget = float("inf")
        self.gave_up = False
        self.order = self._greedy()
        self._budget = removals.work + _BUDGET
        if self._needed <= self._reachable:
            self._improve()

    def _done(self, order: Order) -> bool:
        return self._needed <= set(order)

    def _improve(self) -> None:
        for order in self._alternatives() if not self._done(self.order) else ():
            if self._done(order) or len(order) > len(self.order):
                self.order = order
            if self._done(order):
                break
        if self._done(self.order) and len(self.order) > len(self._needed):
            self._drop_spare_steps()
            for order in self._every_order():
                if self._done(order) and len(order) < len(self.order):
                    self.order = order

    def _alternatives(self) -> Iterator[Order]:
        left = self._group - set(self.order)
        for name in sorted(self.order, key=lambda name: left.isdisjoint(self._removals.linked(name))):
            if self._spent():
                return
            yield self._greedy(held_back=name)
        yield from self._every_order()

    def _greedy(self, held_back: str | None = None) -> Order:
        """Take whatever is free among the objects that the goal is known to call for, and widen those when stuck."""
        order: list[str] = []
        state = self._group
        wanted = self._needed
        while not self._needed.isdisjoint(state) and not self._spent():
            names = sorted(
                (name for name in self._ranked if name in wanted and name in state), key=self._urgency
            )
            name = self._first_free(state, (name for name in names if name != held_back))
            if name is None:
                obstacles = filter(None, (self._removals.obstacle(state, name) for name in names))
                more = self._with_covers(other for obstacle in obstacles for other in obstacle.names)
                more = (more & state) - wanted or state - wanted
                if more:
                    wanted |= more
                    continue
                name = self._first_free(state, names)
            if name is None:
                break
            order.append(name)
            state -= {name}
            self._progress(len(order))
        return tuple(order)

    def _urgency(self, name: str) -> bool:
        return name not in self._needed

    def _first_free(self, state: State, names: Iterable[str]) -> str | None:
        return next((name for name in names if self._removals.obstacle(state, name) is None), None)

    def _every_order(self) -> Iterator[Order]:
        """Depth first, each set of objects once. With a plan in hand, only orders that could be shorter."""
        seen: set[State] = set()
        pending: list[Order] = [()]
        while pending and not self._spent():
            order = pending.pop()
            state = self._group - set(order)
            self._visits += _STATE_COST * len(self._group)
            too_long = self._done(self.order) and len(order) + len(self._needed & state) >= len(self.order)
            if state in seen or too_long:
                continue
            if order and self._removals.obstacle(state | {order[-1]}, order[-1]):
                continue
            seen.add(state)
            self._progress(len(order))
            yield order
            names = (
                name for name in self._ranked if name in state and not self._removals.covering(state, name)
            )
            pending += [(*order, name) for name in sorted(names, key=self._urgency)[::-1]]

    def _drop_spare_steps(self) -> None:
        for name in reversed(self.order):
            shorter = tuple(other for other in self.order if other != name)
            if name not in self._needed and not self._spent() and self._works(shorter):
                self.order = shorter

    def _works(self, order: Order) -> bool:
        return not any(
            self._removals.obstacle(self._group - set(order[:k]), name) for k, name in enumerate(order)
        )

    def _spent(self) -> bool:
        self.gave_up = self._removals.work + self._visits > self._budget
        return self.gave_up

    def _with_covers(self, names: Iterable[str]) -> State:
        """Some objects, and all the movable ones that have to go before their way up is clear."""
        found: set[str] = set()
        pending = set(names) & self._group
        while pending:
            found |= pending
            pending = (
                {other for name in pending for other in self._removals.above(name)} & self._group
            ) - found
        return frozenset(found)

    def _ever_uncovered(self) -> State:
        """The objects whose way up can be cleared: not under a strap or something fixed, nor hooked into each other."""
        state = self._group
        unstrapped = {name for name in state if not self._removals.straps_above(name)}
        while clear := {name for name in state & unstrapped if not self._removals.covering(state, name)}:
            state -= clear
        return self._group - state
