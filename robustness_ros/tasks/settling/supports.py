"""Which gaps must close. A trial drop under gravity tells which carry load; a fit then closes those and no others.

The drop alone would also slide an object down a steep ramp and tip an overhang over. The fit has no gravity in it,
so it moves nothing further than the closing takes.

`owners` (Q, 2) are the bodies of each pair of pieces, and `slots` (N,) number the pile's bodies; -1 for all others.
"""

import math

import numpy as np

from robustness_ros.compiled_vectors import across, cross, minus, plus, times, unit, write
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.gaps.records import Record, vector
from robustness_ros.contact.gaps.tolerances import PARALLEL, SIDE
from robustness_ros.tasks.settling import tolerances
from robustness_ros.tasks.settling.bodies import moved_point

Program = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # the first arguments of `nearest_motion`

_EDGES = 4  # of a friction pyramid
_FIT_UNIT = 0.1  # reaches, which is about one standard deviation


@compiled_step
def upper_side(gap: Record) -> int:
    """0 if the first piece of a gap's pair is the upper one there, or else 1."""
    return int(gap["normal"][2] < 0)


@compiled
def is_flush(
    gaps: np.ndarray, owners: np.ndarray, slots: np.ndarray, fewest: np.ndarray, slack: float
) -> bool:
    """Whether each body touches others exactly at enough points to lie on them."""
    missing = fewest.copy()
    for index in range(len(gaps)):
        gap = gaps[index]
        for side in range(2):
            is_overhead = gap["normal"][2] * (1 - 2 * side) <= -SIDE
            missing[owners[gap["pair"], side]] -= abs(gap["width"]) <= slack and not is_overhead
    lacking = 0
    for body in range(len(slots)):
        lacking += slots[body] >= 0 and missing[body] > 0
    return not lacking


@compiled
def trial_drop(
    gaps: np.ndarray,
    owners: np.ndarray,
    frictions: np.ndarray,
    slots: np.ndarray,
    bodies: np.ndarray,
    motions: np.ndarray,
    weights: np.ndarray,
    reach: float,
    touching: bool,
    is_strapped: bool,
) -> Program:
    """The program in which the bodies fall from where they are. `weights` are by slot, and at most 1.

    Each gap has a row for each edge of a pyramid in its friction cone. Unless all the gaps are `touching` already,
    noise may have made those at the sides. Then they do not grip or squeeze, and bodies on flat seats do not lean on
    each other unless a strap draws them together.
    """
    count = _EDGES * len(gaps)
    rows = np.zeros((count, 12))
    sides = np.empty((count, 2), np.int64)
    widths = np.empty(count)
    target = np.zeros(6 * len(weights))
    seated = np.zeros(len(slots), np.int64)
    for index in range(len(gaps)):
        gap = gaps[index]
        holds = abs(gap["normal"][2]) >= min(PARALLEL, 1 / math.hypot(1.0, frictions[gap["pair"]]))
        seated[owners[gap["pair"], upper_side(gap)]] += gap["flat"] and holds
    for owner in range(len(slots)):
        if slots[owner] >= 0:
            _aim(bodies[owner], weights[slots[owner]], target[6 * slots[owner] :])
    for row in range(count):
        index, edge = divmod(row, _EDGES)
        gap = gaps[index]
        normal = vector(gap["normal"])
        uphill = unit(across((1e-3, 0.0, 1.0), normal))
        doubtful = abs(normal[2]) < SIDE and not touching
        friction = (
            0.0
            if doubtful
            else min(max(frictions[gap["pair"]], tolerances.FRICTIONS[0]), tolerances.FRICTIONS[1])
        )
        force = plus(normal, friction * (1 - 2 * (edge % 2)), cross(normal, uphill) if edge // 2 else uphill)
        widths[row] = 0.0 if touching else max(gap["width"] / reach, 0.0 if doubtful else -np.inf)
        leans = is_strapped
        for side in range(2):
            owner = owners[gap["pair"], side]
            slot = sides[row, side] = slots[owner]
            if slot < 0:
                continue
            body = bodies[owner]
            leans |= seated[owner] < 3
            center = moved_point(vector(body["center"]), body, motions[owner])
            push = times(force, (1 - 2 * side) / math.sqrt(weights[slot]))
            turn = cross(minus(vector(gap["point"]), center), push)
            write(rows, row, 6 * side, times(push, math.sqrt(tolerances.DROP)))
            write(rows, row, 6 * side + 3, times(turn, math.sqrt(tolerances.TILT) / body["radius"]))
        if gap["off_ledge"] or (doubtful and not leans):
            sides[row, 0] = sides[row, 1] = -1
            widths[row] = 1.0
    return rows, sides, widths, target


@compiled_step
def _aim(body: Record, weight: float, target: np.ndarray) -> None:
    """Write how a body would fall under its weight and the straps, were nothing in the way."""
    for k in range(3):
        force = body["strap_force"][k] / body["mass"] - (k == 2)
        torque = body["strap_torque"][k] / (body["mass"] * body["radius"])
        target[k] = math.sqrt(tolerances.DROP * weight) * force
        target[3 + k] = math.sqrt(tolerances.TILT * weight) * torque


@compiled
def closing_pulls(
    gaps: np.ndarray,
    owners: np.ndarray,
    slots: np.ndarray,
    forces: np.ndarray,
    slacks: np.ndarray,
    weights: np.ndarray,
    is_strapped: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """From the outcome of the trial drop: the pull on each gap, and by slot the number of pieces that hold it up."""
    pulls = np.zeros(len(gaps))
    holders = np.zeros(len(weights), np.int64)
    loaded = np.zeros((len(owners), 2), np.int64)
    squeezed = np.zeros(len(owners), np.bool_)  # side to side, by a strap
    for row in range(len(forces)):
        gap = gaps[row // _EDGES]
        pair = gap["pair"]
        lighter = 1.0
        for side in range(2):
            if slots[owners[pair, side]] >= 0:
                lighter = min(lighter, weights[slots[owners[pair, side]]])
        if forces[row] > lighter * slacks[row]:
            pulls[row // _EDGES] = tolerances.CLOSING_PULL
            squeezed[pair] |= is_strapped and abs(gap["normal"][2]) < SIDE
            upper = slots[owners[pair, upper_side(gap)]]
            if (
                abs(gap["normal"][2]) > tolerances.HOLDS_UP
                and upper >= 0
                and not loaded[pair, upper_side(gap)]
            ):
                loaded[pair, upper_side(gap)] = 1
                holders[upper] += 1
    for index in range(len(gaps)):
        gap = gaps[index]
        if gap["flat"] and not pulls[index] and loaded[gap["pair"], upper_side(gap)]:
            upper = slots[owners[gap["pair"], upper_side(gap)]]
            alone = holders[upper] == 1 and abs(gap["normal"][2]) > SIDE
            pulls[index] = tolerances.CLOSING_PULL if alone else tolerances.FLATTENING_PULL
        elif gap["flat"] and not pulls[index] and squeezed[gap["pair"]]:
            pulls[index] = tolerances.FLATTENING_PULL
    return pulls, holders


@compiled
def fit(
    gaps: np.ndarray,
    owners: np.ndarray,
    pulls: np.ndarray,
    slots: np.ndarray,
    bodies: np.ndarray,
    motions: np.ndarray,
    noise: np.ndarray,
    reach: float,
) -> Program:
    """The program for the likeliest motions from the measured poses, in units of `noise` (S, 6), under the pulls."""
    rows = np.zeros((len(gaps), 12))
    sides = np.empty((len(gaps), 2), np.int64)
    widths = np.empty(len(gaps))
    target = np.zeros(noise.size)
    scale = 1 / (_FIT_UNIT * reach)
    for row in range(len(gaps)):
        gap = gaps[row]
        firmness = tolerances.SIDE_FIRMNESS if abs(gap["normal"][2]) < SIDE else 1.0
        widths[row] = firmness * scale * gap["width"]
        for side in range(2):
            owner = owners[gap["pair"], side]
            slot = sides[row, side] = slots[owner]
            if slot < 0:
                continue
            motion = motions[owner]
            push = times(vector(gap["normal"]), scale * (1 - 2 * side))
            pivot = plus(vector(bodies[owner]["pivot"]), 1.0, vector(motion["shift"]))
            turn = cross(minus(vector(gap["point"]), pivot), push)
            if gap["off_ledge"]:  # A body slides or turns off a ledge, and does not tilt off it.
                turn = 0.0, 0.0, turn[2]
            for k in range(6):
                rate = push[k] if k < 3 else turn[k - 3]
                so_far = motion["shift"][k] if k < 3 else motion["turn"][k - 3]
                widths[row] -= firmness * rate * so_far
                rows[row, 6 * side + k] = firmness * rate * noise[slot, k]
                target[6 * slot + k] -= pulls[row] * rate * noise[slot, k]
    return rows, sides, widths, target
