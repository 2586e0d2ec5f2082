"""What a solve is given, and what it works on. `newton.py` has the notation.

Vectors and blocks are laid out as `blocks.py` says. The springs come eight to a row, and each patch has whole rows.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.compiling.lanes import filled, new_table, read, total, write
from robustness_ros.statics.elastic.pattern import Pattern, spare_block


class Beds(NamedTuple):
    """A pile of n bodies, on R rows of springs in q patches."""

    sides: np.ndarray  # (q, 2) the first and the second body; negative for the ground
    maps: np.ndarray  # 2 q blocks: B of each side
    transposed_maps: np.ndarray  # B' of each
    frictions: np.ndarray  # (q,) mu
    clearances: np.ndarray  # (q,) the gap before anything moves
    sags: np.ndarray  # (q,) the depth at which a patch carries the load of its lighter body
    starts: np.ndarray  # (q + 1,) each patch's range of rows
    x: np.ndarray  # (R, 8)
    y: np.ndarray  # (R, 8)
    stiffness: np.ndarray  # (R, 8)
    weights: np.ndarray  # (n,) the size of each body's weight
    carried: np.ndarray  # (n,) roughly what rests on each, with that weight
    base: np.ndarray  # (n, 8) w: the weights, and any standing load
    pattern: Pattern
    can_wedge: bool  # whether it has a loop of contacts, and those that grip face different ways
    can_jam: bool  # whether it can, and is a heap of a few bodies


class Trends(NamedTuple):
    """(R, 8) each spring's equations (1) and (2), linearised. By (1), f changes by `excess - stiffness dg`."""

    excess: np.ndarray
    stiffness: np.ndarray
    aim_x: np.ndarray  # the z that (2) asks for
    aim_y: np.ndarray
    per_slip: np.ndarray  # 1 / sqrt(h^2 + e^2)


class PatchSums(NamedTuple):
    """Each patch's springs, added up."""

    present: np.ndarray  # (q, 8) the wrench W
    expected: np.ndarray  # (q, 8) W, once (1) and (2) hold
    stiffness: np.ndarray  # q blocks: -dW / dxi
    errors: np.ndarray  # (q,) in (1) and (2)


class Work(NamedTuple):
    """The state of one solve, and room for its rounds. The next eight arrays are views of `state`."""

    state: np.ndarray
    scalars: np.ndarray  # at FACTOR, REACH, BARRIER, SMOOTHING (which is e) and FACTOR_LENGTH
    u: np.ndarray  # (n, 8); under a load, from where the pile rested
    twists: np.ndarray  # (n, 6) the same
    # (q, 8) xi. Kept by increments: a light body's gaps would drown in the rounding of B u.
    motions: np.ndarray
    f: np.ndarray
    s: np.ndarray
    z_x: np.ndarray
    z_y: np.ndarray
    linearised: np.ndarray  # (1,) whether K and r are those of the state, as the last stage left them
    last_stage: np.ndarray  # room for a state
    peak_stage: np.ndarray  # and for another
    anchors: np.ndarray  # (n, 8) a: the u at which each body's tether is slack
    trends: Trends
    sums: PatchSums
    matrix: np.ndarray  # K, then its factors
    step: np.ndarray  # (n, 8) r, then du
    rate: np.ndarray  # (n, 8) K^-1 p, which at a limit is the collapse motion
    imbalance: np.ndarray  # (n, 8) the left side of (3)
    errors: np.ndarray  # (n,) in (1) and (2), of each body's patches
    forces: np.ndarray  # (n,) the sum of the sizes of the forces on each body
    unit_load: np.ndarray  # (n, 8) room for p
    weightless_load: np.ndarray  # (n, 8) and for a p that takes the weight off
    changes: np.ndarray  # (q, 8) B du


FACTOR, REACH, BARRIER, SMOOTHING, FACTOR_LENGTH = range(5)


@compiled
def new_work(beds: Beds) -> Work:
    bodies = len(beds.weights)
    patches = len(beds.sides)
    rows = len(beds.x)
    first_spring = 1 + bodies + patches
    state = new_table(first_spring + 4 * rows)
    of_springs = state[first_spring:]
    return Work(
        state,
        state[0],
        state[1 : 1 + bodies],
        state[1 : 1 + bodies, :6],
        state[1 + bodies : first_spring],
        of_springs[:rows],
        of_springs[rows : 2 * rows],
        of_springs[2 * rows : 3 * rows],
        of_springs[3 * rows :],
        np.zeros(1, np.int64),
        new_table(len(state)),
        new_table(len(state)),
        new_table(bodies),
        Trends(new_table(rows), new_table(rows), new_table(rows), new_table(rows), new_table(rows)),
        PatchSums(new_table(patches), new_table(patches), new_table(6 * patches), np.zeros(patches)),
        new_table(6 * (spare_block(beds.pattern) + 1)),
        new_table(bodies),
        new_table(bodies),
        new_table(bodies),
        np.zeros(bodies),
        np.zeros(bodies),
        new_table(bodies),
        new_table(bodies),
        new_table(patches),
    )


@compiled_step
def restore(work: Work, state: np.ndarray) -> None:
    """Go back to an earlier state. Each new load starts this way."""
    copy_into(work.state, state)
    work.linearised[0] = 0


@compiled_step
def inner(a: np.ndarray, b: np.ndarray) -> float:
    """The work of an (n, 8) load on (n, 8) twists."""
    sums = filled(0.0)
    for body in range(len(a)):
        sums = sums + read(a, body) * read(b, body)
    return total(sums)


@compiled_step
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """For tables. An assignment to a slice takes numba seconds to compile."""
    for row in range(len(source)):
        write(target, row, read(source, row))


@compiled_step
def clear(table: np.ndarray) -> None:
    for row in range(len(table)):
        write(table, row, filled(0.0))
