"""Solving loads one at a time, and keeping what each solve found."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.compiling.lanes import filled, inlined, read, write
from robustness_ros.statics.elastic.block_lu import factorise, solve, solve_transposed
from robustness_ros.statics.elastic.loading import limit_from_rest
from robustness_ros.statics.elastic.newton import linearise
from robustness_ros.statics.elastic.state import Beds, Work, copy_into, inner, new_work
from robustness_ros.statics.tolerances import HIGHEST_FACTOR, SOFTENING


class Solutions(NamedTuple):
    """Room for S solved loads, in scaled units.

    Near a solved load p, the inverse limit of another load p' is about `inverse * gradient . p'`.
    """

    inverses: np.ndarray  # (S,) of the limits: 0 where nothing gives, and inf where nothing is taken
    motions: np.ndarray  # (S, n, 6)
    gradients: np.ndarray  # (S, n, 6), with gradient . p = 1
    uneven: np.ndarray  # (S,) whether the way to a limit had a fold or a drop


def room_for(count: int, bodies: int) -> Solutions:
    return Solutions(
        np.zeros(count), np.zeros((count, bodies, 6)), np.zeros((count, bodies, 6)), np.zeros(count, bool)
    )


@compiled
def solve_loads(
    beds: Beds,
    rest: np.ndarray,
    loads: np.ndarray,
    ceiling: float,
    least_only: bool,
    rounds: int,
    found: Solutions,
) -> None:
    """Each of (S, n, 6) loads, from rest. A limit that is surely past the ceiling counts as infinite.

    With `least_only`, each limit is a ceiling for the loads after it.
    """
    work = new_work(beds)
    unit = work.unit_load
    for row in range(len(loads)):
        size = _normalise(loads[row], unit)
        cap = min(SOFTENING * ceiling * size, HIGHEST_FACTOR)
        if size == 0:
            continue
        factor, found.uneven[row] = limit_from_rest(beds, work, rest, unit, cap, rounds)
        if factor != cap:
            found.inverses[row] = size / factor
            _read_collapse(beds, work, unit, size, found.motions[row], found.gradients[row])
        if least_only:
            ceiling = min(ceiling, 1 / found.inverses[row])
            if ceiling == 0:
                return


@compiled_step
def _normalise(load: np.ndarray, unit: np.ndarray) -> float:
    """Put an (n, 6) load into an (n, 8) table, at unit size. Returns the size that it had."""
    for body in range(len(load)):
        write(unit, body, filled(0.0))
        for j in range(6):
            unit[body, j] = load[body, j]
    size = np.sqrt(inner(unit, unit))
    if size > 0:
        for body in range(len(load)):
            write(unit, body, read(unit, body) / size)
    return size


@inlined
def _read_collapse(
    beds: Beds, work: Work, load: np.ndarray, size: float, motion: np.ndarray, gradient: np.ndarray
) -> None:
    """At a limit, fill in the (n, 6) collapse motion, and the gradient of the inverse limit over that inverse.

    K is all but singular there. The motion is its right null vector, and the gradient its left, scaled so that `size`
    times the load does unit work on it. They differ because sliding does not open a contact.
    """
    if not work.linearised[0]:
        linearise(beds, work, load, 0.0)
    factorise(beds.pattern, work.matrix)
    right = work.rate
    left = work.step
    copy_into(right, load)
    copy_into(left, work.u)
    solve(beds.pattern, work.matrix, right)
    solve_transposed(beds.pattern, work.matrix, left)
    onward = inner(work.u, right)
    load_work = size * inner(load, left)
    for body in range(len(load)):
        for j in range(6):
            motion[body, j] = right[body, j] / onward
            gradient[body, j] = left[body, j] / load_work
