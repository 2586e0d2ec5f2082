"""Puts items down in a given order, each at the lowest and snuggest place at which the whole load holds."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.gaps.records import Record
from robustness_ros.tasks.loading.records import BLOCK, MOST_SUPPORTS, Rules
from robustness_ros.tasks.loading.thrust import BURDEN, holds

# A place costs the height of its seat, and these shares of other lengths.
_OWN_HEIGHT = 0.5
_HOLLOW = 1.0  # the mean depth of the room that it roofs over
_DISTANCE = 0.05  # from its anchor
_FAVOUR = 0.5  # of its longest side, taken off for the favourite form
_LEAST_FREE = 0.1  # share of a foot. A seat with less free area is not looked at


class Tables(NamedTuple):
    forms: np.ndarray  # FORM
    grips: np.ndarray  # (items, owners) whether their friction holds at the acceleration
    first_item: int  # the row of the first block that is not of what was there before


class _Scratch(NamedTuple):
    near: np.ndarray  # rows of blocks
    stops: np.ndarray  # (2, S) where an item's lower corner may be along x and along y
    burdens: np.ndarray
    best: np.ndarray  # (1,) BLOCK
    cost: np.ndarray  # (1,) of the best place
    effort: np.ndarray  # (1,) blocks looked at


@compiled
def pack(
    genes: np.ndarray, start: int, blocks: np.ndarray, count: int, tables: Tables, rules: Rules
) -> tuple[int, int]:
    """Add the items of the genes from `start` on to `count` blocks. Returns the new count, and the effort."""
    scratch = _Scratch(
        np.empty(len(blocks), np.int64),
        np.empty((2, 2 * len(blocks) + 3)),
        np.empty(len(blocks), BURDEN),
        np.empty(1, BLOCK),
        np.empty(1),
        np.zeros(1, np.int64),
    )
    for step in range(start, len(genes)):
        gene = genes[step]
        scratch.cost[0] = np.inf
        for seat in range(count):
            for form in range(gene["first_form"], gene["first_form"] + gene["form_count"]):
                _try_seat(gene, form, seat, blocks, count, tables, rules, scratch)
        if scratch.cost[0] < np.inf:
            blocks[count] = scratch.best[0]
            blocks[count]["step"] = step
            count += 1
    return count, scratch.effort[0]


@compiled_step
def _try_seat(
    gene: Record,
    row: int,
    seat: int,
    blocks: np.ndarray,
    count: int,
    tables: Tables,
    rules: Rules,
    scratch: _Scratch,
) -> None:
    """Keep the best place that has a form on one block's seat, if it beats the best so far."""
    form = tables.forms[row]
    under = blocks[seat]
    size = form["size"]
    height = under["upper"][2]
    least = height + _OWN_HEIGHT * size[2]
    if row - gene["first_form"] == gene["favourite"]:
        least -= _FAVOUR * max(size[0], size[1], size[2])
    if (
        least >= scratch.cost[0]
        or not rules.lower[2] - rules.slack <= height <= rules.upper[2] - size[2] + rules.slack
    ):
        return
    if (
        under["seat"]["lower"][0] > under["seat"]["upper"][0]
        or not tables.grips[form["item"], under["owner"]]
    ):
        return
    near = _gather(form, under, blocks, count, rules, scratch)
    along_x = _stops(form, under, blocks, near, rules, scratch, 0)
    along_y = _stops(form, under, blocks, near, rules, scratch, 1)
    block = blocks[count]
    for i in range(along_x if near else 0):
        for j in range(along_y):
            corner = scratch.stops[0, i], scratch.stops[1, j], height
            cost = least + _DISTANCE * _distance(gene["anchor"], form, corner, under, rules)
            if cost >= scratch.cost[0]:
                continue
            _put(block, form, row, corner)
            scratch.effort[0] += near
            cost += _HOLLOW * _rest(block, form, blocks, near, tables, rules, scratch)
            if cost >= scratch.cost[0]:
                continue
            scratch.effort[0] += 4 * count
            if holds(blocks, tables.first_item, count + 1, tables.forms, rules, scratch.burdens):
                scratch.cost[0] = cost
                scratch.best[0] = block


@compiled_step
def _gather(
    form: Record, under: Record, blocks: np.ndarray, count: int, rules: Rules, scratch: _Scratch
) -> int:
    """List the blocks that an item on a seat could meet, seen from above. Returns their count; 0 on a full seat."""
    seat = under["seat"]
    size = form["size"]
    free = _shared_area(seat, seat)
    near = 0
    scratch.effort[0] += count
    for index in range(count):
        other = blocks[index]
        is_near_in_x = _shared(seat, other, 0) > -size[0] - rules.clearance
        if is_near_in_x and _shared(seat, other, 1) > -size[1] - rules.clearance:
            scratch.near[near] = index
            near += 1
            if other["form"] >= 0 and abs(other["lower"][2] - under["upper"][2]) <= rules.slack:
                free -= _shared_area(seat, other)
    return near if free > _LEAST_FREE * _shared_area(form["foot"], form["foot"]) else 0


@compiled_step
def _stops(
    form: Record, under: Record, blocks: np.ndarray, near: int, rules: Rules, scratch: _Scratch, axis: int
) -> int:
    """List the places along one axis: flush with the seat's edges, in its middle, and beside each higher block."""
    size = form["size"][axis]
    low = under["seat"]["lower"][axis]
    high = under["seat"]["upper"][axis]
    stops = scratch.stops[axis]
    count = _with_stop(stops, 0, low - form["sole"]["lower"][axis], size, under, rules, axis)
    count = _with_stop(stops, count, high - form["sole"]["upper"][axis], size, under, rules, axis)
    count = _with_stop(stops, count, (low + high) / 2 - form["center"][axis], size, under, rules, axis)
    for k in range(near):
        other = blocks[scratch.near[k]]
        if other["upper"][2] > under["upper"][2] + rules.slack:
            beyond = other["upper"][axis] + rules.clearance
            short = other["lower"][axis] - rules.clearance - size
            count = _with_stop(stops, count, beyond, size, under, rules, axis)
            count = _with_stop(stops, count, short, size, under, rules, axis)
    return count


@compiled_step
def _with_stop(
    stops: np.ndarray, count: int, stop: float, size: float, under: Record, rules: Rules, axis: int
) -> int:
    """The count of stops once another has been moved into the region. It is left out if it is known or off the seat."""
    stop = max(min(stop, rules.upper[axis] - size), rules.lower[axis])
    if stop + size > rules.upper[axis] + rules.slack:
        return count
    if stop >= under["seat"]["upper"][axis] or stop + size <= under["seat"]["lower"][axis]:
        return count
    for k in range(count):
        if abs(stops[k] - stop) <= rules.slack:
            return count
    stops[count] = stop
    return count + 1


@compiled_step
def _distance(
    anchor: int, form: Record, corner: tuple[float, float, float], under: Record, rules: Rules
) -> float:
    distance = 0.0
    for axis in range(2):
        if anchor >= 4:
            middle = (under["seat"]["lower"][axis] + under["seat"]["upper"][axis]) / 2
            distance += abs(corner[axis] + form["center"][axis] - middle)
        elif (anchor >> axis) & 1:
            distance += rules.upper[axis] - corner[axis] - form["size"][axis]
        else:
            distance += corner[axis] - rules.lower[axis]
    return distance


@compiled_step
def _put(block: Record, form: Record, row: int, corner: tuple[float, float, float]) -> None:
    block["form"] = row
    block["owner"] = form["item"]
    for axis in range(3):
        block["lower"][axis] = corner[axis]
        block["upper"][axis] = corner[axis] + form["size"][axis]
    for axis in range(2):
        block["seat"]["lower"][axis] = corner[axis] + form["seat"]["lower"][axis]
        block["seat"]["upper"][axis] = corner[axis] + form["seat"]["upper"][axis]


@compiled_step
def _rest(
    block: Record,
    form: Record,
    blocks: np.ndarray,
    near: int,
    tables: Tables,
    rules: Rules,
    scratch: _Scratch,
) -> float:
    """Note a block's supports. Returns the mean depth of the room under it; inf if it cannot come down there."""
    base = block["lower"][2]
    for k in range(near):
        other = blocks[scratch.near[k]]
        is_higher = other["upper"][2] > base + rules.slack
        if (
            is_higher
            and min(_shared(block, other, 0), _shared(block, other, 1)) > rules.slack - rules.clearance
        ):
            return np.inf
    block["support_count"] = 0
    area = form["size"][0] * form["size"][1]
    hollow = (base - rules.lower[2]) * area
    for k in range(near):
        other = blocks[scratch.near[k]]
        thickness = other["upper"][2] - max(other["lower"][2], rules.lower[2])
        hollow -= max(thickness, 0.0) * _shared_area(block, other)
        if abs(other["upper"][2] - base) <= rules.slack and tables.grips[form["item"], other["owner"]]:
            _add_support(block, form, other["seat"], scratch.near[k], rules)
    return max(hollow, 0.0) / area if block["support_count"] else np.inf


@compiled_step
def _add_support(block: Record, form: Record, seat: Record, index: int, rules: Rules) -> None:
    if block["support_count"] == MOST_SUPPORTS:
        return
    support = block["supports"][block["support_count"]]
    patch = support["patch"]
    overhang = 0.0
    for axis in range(2):
        short = seat["lower"][axis] - block["lower"][axis] - form["sole"]["lower"][axis]
        beyond = block["lower"][axis] + form["sole"]["upper"][axis] - seat["upper"][axis]
        overhang = max(overhang, short, beyond)
    foot = form["foot"] if overhang <= rules.slack else form["core"]
    for axis in range(2):
        origin = block["lower"][axis]
        patch["lower"][axis] = max(origin + foot["lower"][axis], seat["lower"][axis]) + rules.inset
        patch["upper"][axis] = min(origin + foot["upper"][axis], seat["upper"][axis]) - rules.inset
        if patch["lower"][axis] > patch["upper"][axis]:
            return
    support["block"] = index
    block["support_count"] += 1


@compiled_step
def _shared(first: Record, second: Record, axis: int) -> float:
    """The length that two rectangles or blocks share along an axis; negative for a gap."""
    return min(first["upper"][axis], second["upper"][axis]) - max(first["lower"][axis], second["lower"][axis])


@compiled_step
def _shared_area(first: Record, second: Record) -> float:
    return max(_shared(first, second, 0), 0.0) * max(_shared(first, second, 1), 0.0)
