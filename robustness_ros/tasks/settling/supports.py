"""Which gaps must close. A trial drop under gravity tells which carry load; a fit then closes those and no others.

The drop alone would also slide an object down a steep ramp and tip an overhang over. The fit has no gravity in it,
so it moves nothing further than the closing takes.

`owners` (Q, 2) are the bodies of each pair of pieces, and `slots` (N,) number the pile's bodies; -1 for all others.
"""

import math

import numpy as np

from robustness_ros.compiled_vectors import across, cross, dot, minus, norm, plus, read, times, unit, write
from robustness_ros.compiling import compiled
from robustness_ros.tasks.settling import columns as c
from robustness_ros.tasks.settling import tolerances as t
from robustness_ros.tasks.settling.gaps import moved_point
from robustness_ros.tasks.settling.triangles import note

Program = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]

_EDGES = 4  # of a friction pyramid
_FIT_UNIT = 0.1  # reaches, which is about one standard deviation


@compiled
def is_flush(
    gaps: np.ndarray, owners: np.ndarray, slots: np.ndarray, fewest: np.ndarray, slack: float
) -> bool:
    """Whether each body touches others exactly at enough points to lie on them."""
    missing = fewest.copy()
    for row in range(len(gaps)):
        for side in range(2):
            body = owners[int(gaps[row, c.PAIR]), side]
            missing[body] -= (
                abs(gaps[row, c.WIDTH]) <= slack and gaps[row, c.NORMAL + 2] * (1 - 2 * side) > -t.SIDE
            )
    lacking = 0
    for body in range(len(slots)):
        lacking += slots[body] >= 0 and missing[body] > 0
    return not lacking


@compiled
def leave_ledges(
    gaps: np.ndarray,
    count: int,
    ledges: np.ndarray,
    owners: np.ndarray,
    bodies: np.ndarray,
    motions: np.ndarray,
    flush: bool,
) -> int:
    """Replace the gaps on each false ledge by two that keep the two bodies apart sideways. Returns the new count.

    A ledge is false if noise explains its width, and the upper body's other seats reach under its centre of mass.
    """
    narrow, kept = np.zeros(len(owners), np.int64), 0
    for pair in range(len(owners)):
        a, b = owners[pair, 0], owners[pair, 1]
        noise = math.hypot(bodies[a, c.POSITION_NOISE], bodies[b, c.POSITION_NOISE])
        turning = max(
            bodies[a, c.ANGLE_NOISE] * bodies[a, c.RADIUS], bodies[b, c.ANGLE_NOISE] * bodies[b, c.RADIUS]
        )
        widest = (t.FLUSH_LEDGE if flush else 1.0) * (t.LEDGE_DEVIATIONS * noise + min(turning, noise))
        widest = min(widest, t.WIDEST_LEDGE * ledges[pair, c.NARROWEST])
        # A turn about the vertical widens one end of a long ledge by more than any shift does.
        start, end = ledges[pair, c.END_CLEARANCES], ledges[pair, c.END_CLEARANCES + 1]
        length = norm(minus(read(ledges, pair, c.END_POINTS), read(ledges, pair, c.END_POINTS + 3)))
        turn = t.LEDGE_DEVIATIONS * math.hypot(bodies[a, c.ANGLE_NOISE], bodies[b, c.ANGLE_NOISE])
        skew = 0.0 if flush else min(abs(start - end), turn * length) / 2
        narrow[pair] = ledges[pair, c.ABOVE] != 0 and ledges[pair, c.CLEARANCE] + skew >= -widest
    for pair in range(len(owners)):
        above = ledges[pair, c.ABOVE]
        upper, away = owners[pair, int(above < 0)], times(read(ledges, pair, c.AWAY), above)
        center = moved_point(read(bodies, upper, c.CENTER), bodies, motions, upper)
        for row in range(count if narrow[pair] else 0):
            seat, rise = int(gaps[row, c.PAIR]), gaps[row, c.NORMAL + 2]
            beneath = owners[seat, int(rise < 0)] == upper and abs(rise) > t.SIDE and not narrow[seat]
            if beneath and dot(minus(read(gaps, row, c.POINT), center), away) < 0:
                narrow[pair] = 2
                break
    for row in range(count):
        if narrow[int(gaps[row, c.PAIR])] < 2:
            for column in range(c.GAP_COLUMNS):
                gaps[kept, column] = gaps[row, column]
            kept += 1
    for pair in range(len(owners)):
        for k in range(2 if narrow[pair] == 2 else 0):
            point, away = read(ledges, pair, c.END_POINTS + 3 * k), read(ledges, pair, c.AWAY)
            gaps[kept, c.PAIR], gaps[kept, c.OFF_LEDGE] = pair, 1.0
            kept = note(gaps, kept, point, away, ledges[pair, c.END_CLEARANCES + k], 0.0)
    return kept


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
) -> Program:
    """The program in which the bodies fall from where they are. `weights` are by slot, and at most 1.

    Each gap has a row for each edge of a pyramid in its friction cone. Unless all the gaps are `touching` already,
    noise may have made those at the sides. Then they do not grip or squeeze, and bodies on flat seats do not lean on
    each other.
    """
    count = _EDGES * len(gaps)
    rows, sides, widths = np.zeros((count, 12)), np.empty((count, 2), np.int64), np.empty(count)
    target, seated = np.zeros(6 * len(weights)), np.zeros(len(slots), np.int64)
    for gap in range(len(gaps)):
        pair, rise = int(gaps[gap, c.PAIR]), gaps[gap, c.NORMAL + 2]
        holds = abs(rise) >= min(t.PARALLEL, 1 / math.hypot(1.0, frictions[pair]))
        seated[owners[pair, int(rise < 0)]] += gaps[gap, c.FLAT] > 0 and holds
    for slot in range(len(weights)):
        target[6 * slot + 2] = -math.sqrt(t.DROP * weights[slot])
    for row in range(count):
        gap, edge = row // _EDGES, row % _EDGES
        pair, normal, leans = int(gaps[gap, c.PAIR]), read(gaps, gap, c.NORMAL), False
        uphill = unit(across((1e-3, 0.0, 1.0), normal))
        doubtful = abs(normal[2]) < t.SIDE and not touching
        friction = 0.0 if doubtful else min(max(frictions[pair], t.FRICTIONS[0]), t.FRICTIONS[1])
        force = plus(normal, friction * (1 - 2 * (edge % 2)), cross(normal, uphill) if edge // 2 else uphill)
        widths[row] = 0.0 if touching else max(gaps[gap, c.WIDTH] / reach, 0.0 if doubtful else -np.inf)
        for side in range(2):
            body = owners[pair, side]
            sides[row, side] = slots[body]
            if slots[body] >= 0:
                leans |= seated[body] < 3
                center = moved_point(read(bodies, body, c.CENTER), bodies, motions, body)
                push = times(force, (1 - 2 * side) / math.sqrt(weights[slots[body]]))
                turn = cross(minus(read(gaps, gap, c.POINT), center), push)
                write(rows, row, 6 * side, times(push, math.sqrt(t.DROP)))
                write(rows, row, 6 * side + 3, times(turn, math.sqrt(t.TILT) / bodies[body, c.RADIUS]))
        if gaps[gap, c.OFF_LEDGE] or (doubtful and not leans):
            sides[row, 0], sides[row, 1], widths[row] = -1, -1, 1.0
    return rows, sides, widths, target


@compiled
def closing_pulls(
    gaps: np.ndarray,
    owners: np.ndarray,
    slots: np.ndarray,
    forces: np.ndarray,
    slacks: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """From the outcome of the trial drop: the pull on each gap, and by slot the number of pieces that hold it up."""
    pulls, holders = np.zeros(len(gaps)), np.zeros(len(weights), np.int64)
    loaded = np.zeros((len(owners), 2), np.int64)
    for row in range(len(forces)):
        gap = row // _EDGES
        pair, rise, lighter = int(gaps[gap, c.PAIR]), gaps[gap, c.NORMAL + 2], 1.0
        for side in range(2):
            if slots[owners[pair, side]] >= 0:
                lighter = min(lighter, weights[slots[owners[pair, side]]])
        if forces[row] > lighter * slacks[row]:
            pulls[gap], upper = t.CLOSING_PULL, slots[owners[pair, int(rise < 0)]]
            if abs(rise) > t.HOLDS_UP and upper >= 0 and not loaded[pair, int(rise < 0)]:
                loaded[pair, int(rise < 0)] = 1
                holders[upper] += 1
    for gap in range(len(gaps)):
        pair, rise = int(gaps[gap, c.PAIR]), gaps[gap, c.NORMAL + 2]
        if gaps[gap, c.FLAT] and not pulls[gap] and loaded[pair, int(rise < 0)]:
            alone = holders[slots[owners[pair, int(rise < 0)]]] == 1 and abs(rise) > t.SIDE
            pulls[gap] = t.CLOSING_PULL if alone else t.FLATTENING_PULL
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
    rows, sides, widths = np.zeros((len(gaps), 12)), np.empty((len(gaps), 2), np.int64), np.empty(len(gaps))
    target, scale = np.zeros(noise.size), 1 / (_FIT_UNIT * reach)
    for row in range(len(gaps)):
        firmness = t.SIDE_FIRMNESS if abs(gaps[row, c.NORMAL + 2]) < t.SIDE else 1.0
        widths[row] = firmness * scale * gaps[row, c.WIDTH]
        for side in range(2):
            body = owners[int(gaps[row, c.PAIR]), side]
            slot = sides[row, side] = slots[body]
            if slot < 0:
                continue
            push = times(read(gaps, row, c.NORMAL), scale * (1 - 2 * side))
            pivot = plus(read(bodies, body, c.PIVOT), 1.0, read(motions, body, c.SHIFT))
            turn = cross(minus(read(gaps, row, c.POINT), pivot), push)
            if gaps[row, c.OFF_LEDGE]:  # A body slides or turns off a ledge, and does not tilt off it.
                turn = 0.0, 0.0, turn[2]
            for k in range(6):
                rate = push[k] if k < 3 else turn[k - 3]
                widths[row] -= firmness * rate * motions[body, k]
                rows[row, 6 * side + k] = firmness * rate * noise[slot, k]
                target[6 * slot + k] -= pulls[row] * rate * noise[slot, k]
    return rows, sides, widths, target
