"""A quick and cautious test that stacked blocks take an acceleration, by their lines of thrust.

Let every contact force be parallel to gravity and inertia together. Each block then passes what it weighs and carries,
along that direction, to one or two of its supports. If every line stays within its contact patch, the blocks are in
balance. A load that takes the four corners of a square of accelerations takes all within it.

A line is known by the place at which it meets the plane z = 0.
"""

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.contact.gaps.records import Record
from robustness_ros.tasks.loading.records import Rules

Point = tuple[float, float]

BURDEN = np.dtype(
    [("mass", float), ("moment", float, 2)]
)  # kg that a block carries, and that times their line

_NARROWEST = 1e-12  # metres; stands in for a patch of no width


@compiled_step
def holds(
    blocks: np.ndarray, first: int, count: int, forms: np.ndarray, rules: Rules, burdens: np.ndarray
) -> bool:
    """For the blocks from `first` up to `count`, each of which rests on earlier ones. `burdens` is scratch space."""
    for corner in range(4):
        lean = (
            rules.slope[0] + (rules.lean if corner % 2 else -rules.lean),
            rules.slope[1] + (rules.lean if corner // 2 else -rules.lean),
        )
        for index in range(count):
            burdens[index]["mass"] = 0.0
            burdens[index]["moment"][0] = 0.0
            burdens[index]["moment"][1] = 0.0
        for index in range(count - 1, first - 1, -1):
            block = blocks[index]
            if not _passes_down(block, forms[block["form"]], burdens[index], lean, burdens):
                return False
    return True


@compiled_step
def _passes_down(block: Record, form: Record, carried: Record, lean: Point, burdens: np.ndarray) -> bool:
    if carried["mass"] > form["most_carried"]:
        return False
    mass = form["mass"] + carried["mass"]
    base = block["lower"][2]
    place = _place(block, form, carried, lean, 0), _place(block, form, carried, lean, 1)
    supports = block["supports"]
    first, second, share = _best_split(supports, block["support_count"], place)
    if first < 0:
        return False
    one = supports[first]
    other = supports[second]
    burdens[one["block"]]["mass"] += (1 - share) * mass
    burdens[other["block"]]["mass"] += share * mass
    for axis in range(2):
        offset = _offset(one["patch"], other["patch"], share, place, axis)
        shear = lean[axis] * base
        burdens[one["block"]]["moment"][axis] += (
            (1 - share) * mass * (_at(one["patch"], offset, axis) + shear)
        )
        burdens[other["block"]]["moment"][axis] += share * mass * (_at(other["patch"], offset, axis) + shear)
    return True


@compiled_step
def _place(block: Record, form: Record, carried: Record, lean: Point, axis: int) -> float:
    """Where the line of a block and all that it carries passes through its own underside."""
    base = block["lower"][2]
    own = block["lower"][axis] + form["center"][axis] + lean[axis] * (base + form["center"][2])
    line = (form["mass"] * own + carried["moment"][axis]) / (form["mass"] + carried["mass"])
    return line - lean[axis] * base


@compiled_step
def _best_split(supports: np.ndarray, count: int, place: Point) -> tuple[int, int, float]:
    """Two supports, which may be the same, and the second's share, that keep furthest from their edges; or -1."""
    best = -1, -1, 0.0
    least = 1.0
    for first in range(count):
        for second in range(first, count):
            one = supports[first]["patch"]
            other = supports[second]["patch"]
            share = _share(one, other, place) if second > first else 0.0
            outward = max(
                abs(_offset(one, other, share, place, 0)), abs(_offset(one, other, share, place, 1))
            )
            if outward <= least:
                least = outward
                best = first, second, share
    return best


@compiled_step
def _share(one: Record, other: Record, place: Point) -> float:
    """The second patch's share of a force at a place, by the lever rule between their middles."""
    along = 0.0
    square = _NARROWEST**2
    for axis in range(2):
        span = _at(other, 0.0, axis) - _at(one, 0.0, axis)
        along += span * (place[axis] - _at(one, 0.0, axis))
        square += span * span
    return min(max(along / square, 0.0), 1.0)


@compiled_step
def _offset(one: Record, other: Record, share: float, place: Point, axis: int) -> float:
    """Where in both patches the two parts of a force must act, from -1 at the lower edges to 1 at the upper."""
    middle = (1 - share) * _at(one, 0.0, axis) + share * _at(other, 0.0, axis)
    edge = (1 - share) * one["upper"][axis] + share * other["upper"][axis]
    return (place[axis] - middle) / max(edge - middle, _NARROWEST)


@compiled_step
def _at(patch: Record, offset: float, axis: int) -> float:
    return ((1 - offset) * patch["lower"][axis] + (1 + offset) * patch["upper"][axis]) / 2
