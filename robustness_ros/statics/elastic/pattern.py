"""Where the blocks of a pile's matrix and of its factors are.

Eliminating a body joins its neighbours to each other. The next to go is the one that seems to join the fewest new pairs
(approximate minimum fill), which keeps the factors of a wall or a vault about as sparse as its contacts.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step

_PANEL = 16  # steps that share one update. More would not stay in the processor's cache


class Pattern(NamedTuple):
    """Body k's diagonal block is block k. Each entry of `later` then has two: see `upper_block` and `lower_block`."""

    slots: np.ndarray  # (n, n) the block of each pair of bodies, or -1
    order: np.ndarray  # (n,) of elimination
    starts: np.ndarray  # (n + 1,) for each step, its range in `later`
    later: np.ndarray  # the bodies that are still joined to the one being eliminated, in order of elimination
    # Where each panel begins and ends: a run of steps that are joined to each other, and to the same later ones.
    panels: np.ndarray


@compiled_step
def upper_block(pattern: Pattern, place: int) -> int:
    """In the row of a step's body, and the column of the body at a place in `later`."""
    return len(pattern.order) + place


@compiled_step
def lower_block(pattern: Pattern, place: int) -> int:
    """The mirror image of `upper_block`."""
    return len(pattern.order) + len(pattern.later) + place


@compiled_step
def spare_block(pattern: Pattern) -> int:
    """The last block, which is room to work in."""
    return len(pattern.order) + 2 * len(pattern.later)


@compiled
def pattern_of(sides: np.ndarray, count: int) -> Pattern:
    """For `count` bodies, joined by (q, 2) pairs. A negative body is the ground, which has no unknowns."""
    joined = np.zeros((count, count), np.uint8)
    for p in range(len(sides)):
        if min(sides[p, 0], sides[p, 1]) >= 0:
            joined[sides[p, 0], sides[p, 1]] = joined[sides[p, 1], sides[p, 0]] = 1
    order, starts = _eliminate(joined)
    later = np.zeros(starts[count], np.int64)
    place = 0
    for step in range(count):
        for body in order[step + 1 :]:
            if joined[order[step], body]:
                later[place] = body
                place += 1
    pattern = Pattern(np.empty((count, count), np.int32), order, starts, later, _panels(order, starts, later))
    _number_blocks(pattern)
    return pattern


@compiled
def _eliminate(joined: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order and the starts."""
    count = len(joined)
    order = np.zeros(count, np.int64)
    starts = np.zeros(count + 1, np.int64)
    neighbours = np.zeros(count, np.int64)
    degrees = np.zeros(count, np.int64)
    fills = np.zeros(
        count
    )  # the pairs of a body's neighbours that are not known to be joined; inf once it is gone
    for body in range(count):
        for other in range(count):
            degrees[body] += joined[body, other]
        fills[body] = _pairs(degrees[body])
    for step in range(count):
        pivot = 0
        for body in range(count):
            if fills[body] < fills[pivot]:
                pivot = body
        order[step] = pivot
        fills[pivot] = np.inf
        found = 0
        for body in range(count):
            if joined[pivot, body] and fills[body] < np.inf:
                degrees[body] -= 1
                _join(joined, degrees, body, neighbours[:found])
                neighbours[found] = body
                found += 1
        for body in neighbours[:found]:
            fills[body] = _pairs(degrees[body]) - _pairs(found - 1)
        starts[step + 1] = starts[step] + found
    return order, starts


@compiled_step
def _pairs(count: int) -> float:
    return count * (count - 1) / 2


@compiled_step
def _join(joined: np.ndarray, degrees: np.ndarray, body: int, others: np.ndarray) -> None:
    for other in others:
        if not joined[body, other]:
            joined[body, other] = joined[other, body] = 1
            degrees[body] += 1
            degrees[other] += 1


@compiled
def _panels(order: np.ndarray, starts: np.ndarray, later: np.ndarray) -> np.ndarray:
    panels = np.zeros(len(order) + 1, np.int64)
    count = 0
    for step in range(1, len(order)):
        has_one_less = starts[step + 1] - starts[step] == starts[step] - starts[step - 1] - 1
        if not (has_one_less and later[starts[step - 1]] == order[step] and step - panels[count] < _PANEL):
            count += 1
            panels[count] = step
    panels[count + 1] = len(order)
    return panels[: count + 2]


@compiled_step
def _number_blocks(pattern: Pattern) -> None:
    slots = pattern.slots
    for body in range(len(slots)):
        for other in range(len(slots)):
            slots[body, other] = body if body == other else -1
    for step in range(len(slots)):
        body = pattern.order[step]
        for place in range(pattern.starts[step], pattern.starts[step + 1]):
            slots[body, pattern.later[place]] = upper_block(pattern, place)
            slots[pattern.later[place], body] = lower_block(pattern, place)
