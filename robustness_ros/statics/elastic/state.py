"""What a solve is given, and what it works on. `newton.py` has the notation."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.elastic.block_lu import Pattern, new_strips


class Beds(NamedTuple):
    """A pile of n bodies, on M springs in q patches."""

    sides: np.ndarray  # (q, 2) the first and the second body; negative for the ground
    maps: np.ndarray  # (2 q, 6, 6) B of each side
    frictions: np.ndarray  # (q,) mu
    clearances: np.ndarray  # (q,) the gap before anything moves
    sags: np.ndarray  # (q,) the depth at which a patch carries the load of its lighter body
    starts: np.ndarray  # (q + 1,) each patch's range of springs
    x: np.ndarray  # (M,)
    y: np.ndarray  # (M,)
    stiffness: np.ndarray  # (M,)
    weights: np.ndarray  # (n,) the size of each body's weight
    carried: np.ndarray  # (n,) roughly what rests on each, with that weight
    base: np.ndarray  # (n, 6) w: the weights, and any standing load
    pattern: Pattern


class Work(NamedTuple):
    """The state of one solve, and room for its rounds. The next seven arrays are views of `state`."""

    state: np.ndarray
    scalars: np.ndarray  # at FACTOR, REACH, BARRIER and FACTOR_LENGTH
    twists: np.ndarray  # (n, 6) u; under a load, from where the pile rested
    # (q, 6) xi. Kept by increments: a light body's gaps would drown in the rounding of B u.
    motions: np.ndarray
    f: np.ndarray
    s: np.ndarray
    z_x: np.ndarray
    z_y: np.ndarray
    linearised: np.ndarray  # (1,) whether K and r are those of the state, as the last stage left them
    saved: np.ndarray  # (2, S) room for the state of the last stage, and of an earlier attempt
    matrix: np.ndarray  # K, then its factors
    strips: np.ndarray  # room for factorising it
    step: np.ndarray  # (n, 6) r, then du
    rate: np.ndarray  # (n, 6) K^-1 p, which at a limit is the collapse motion
    # (n, 8) the left side of (3); the error in (1) and (2); the sum of the body's forces.
    imbalance: np.ndarray
    unit_load: np.ndarray  # (n, 6) room for p
    changes: np.ndarray  # (q, 6) B du
    patch: np.ndarray  # (6, 6) the stiffness of one patch


FACTOR, REACH, BARRIER, FACTOR_LENGTH = range(4)


@compiled
def new_work(beds: Beds) -> Work:
    bodies = len(beds.weights)
    patches = len(beds.sides)
    springs = len(beds.x)
    twists_end = 4 + 6 * bodies
    motions_end = twists_end + 6 * patches
    state = np.zeros(motions_end + 4 * springs)
    of_springs = state[motions_end:]
    return Work(
        state,
        state[:4],
        state[4:twists_end].reshape(bodies, 6),
        state[twists_end:motions_end].reshape(patches, 6),
        of_springs[:springs],
        of_springs[springs : 2 * springs],
        of_springs[2 * springs : 3 * springs],
        of_springs[3 * springs :],
        np.zeros(1, np.int64),
        np.zeros((2, len(state))),
        np.zeros((bodies + 2 * len(beds.pattern.later), 6, 6)),
        new_strips(beds.pattern),
        np.zeros((bodies, 6)),
        np.zeros((bodies, 6)),
        np.zeros((bodies, 8)),
        np.zeros((bodies, 6)),
        np.zeros((patches, 6)),
        np.zeros((6, 6)),
    )


@compiled_step
def restore(work: Work, state: np.ndarray) -> None:
    """Go back to an earlier state. Each new load starts this way."""
    copy_into(work.state, state)
    work.linearised[0] = 0


@compiled_step
def inner(a: np.ndarray, b: np.ndarray) -> float:
    """The work of an (n, 6) load on (n, 6) twists."""
    total = 0.0
    for body in range(len(a)):
        for j in range(6):
            total += a[body, j] * b[body, j]
    return total


@compiled_step
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """For flat arrays. An assignment to a slice takes numba seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]


@compiled_step
def copy_rows(target: np.ndarray, source: np.ndarray) -> None:
    """For (n, 6) arrays."""
    for body in range(len(source)):
        for j in range(6):
            target[body, j] = source[body, j]
