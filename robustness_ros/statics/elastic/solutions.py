"""Solving loads one at a time, and keeping what each solve found."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.elastic.continuation import limit_from_neighbour, limit_from_rest, read_collapse
from robustness_ros.statics.elastic.state import Beds, Work, new_work
from robustness_ros.statics.tolerances import SOFTENING, UNLIMITED


class Solutions(NamedTuple):
    """Room for S solved loads, in scaled units.

    Near a solved load p, the inverse limit of another load p' is about `inverse * gradient . p'`.
    """

    inverses: np.ndarray  # (S,) of the limits: 0 where nothing gives, and inf where nothing is taken
    motions: np.ndarray  # (S, n, 6)
    gradients: np.ndarray  # (S, n, 6), with gradient . p = 1


def room_for(count: int, bodies: int) -> Solutions:
    return Solutions(np.zeros(count), np.empty((count, bodies, 6)), np.empty((count, bodies, 6)))


@compiled_step
def work_of(load: np.ndarray, twists: np.ndarray) -> float:
    """Of an (n, 6) load on (n, 6) twists."""
    total = 0.0
    for body in range(len(load)):
        for j in range(6):
            total += load[body, j] * twists[body, j]
    return total


@compiled_step
def solve_load(
    beds: Beds,
    work: Work,
    rest: np.ndarray,
    load: np.ndarray,
    ceiling: float,
    expected: float,
    rounds: int,
    found: Solutions,
    row: int,
) -> None:
    """Solve an (n, 6) load of any size into one row. A limit that is surely past the ceiling counts as infinite.

    With an `expected` inverse limit that is not NaN, the solve starts from the state in `work`. A neighbour's
    mechanism can outlast its place as the weakest, so that answer counts only if its inverse is at least as high.
    """
    size = np.sqrt(work_of(load, load))
    motion = found.motions[row]
    gradient = found.gradients[row]
    unit = work.unit_load
    cap = min(SOFTENING * ceiling * size, UNLIMITED)
    factor = np.nan
    for body in range(len(load)):
        for j in range(6):
            unit[body, j] = load[body, j] / size
            motion[body, j] = 0.0
            gradient[body, j] = 0.0
    if size > 0 and not np.isnan(expected):
        factor = limit_from_neighbour(beds, work, unit, cap, rounds)
    if size > 0 and not (factor >= 0 and size / factor >= expected):
        factor = limit_from_rest(beds, work, rest, unit, cap, rounds)
    found.inverses[row] = 0.0 if size == 0 or factor == cap else size / factor
    if found.inverses[row] > 0:
        read_collapse(beds, work, unit, size, motion, gradient)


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
    """Each of (S, n, 6) loads, from rest. With `least_only`, each limit is a ceiling for the loads after it."""
    work = new_work(beds)
    for row in range(len(loads)):
        solve_load(beds, work, rest, loads[row], ceiling, np.nan, rounds, found, row)
        if least_only:
            ceiling = min(ceiling, 1 / found.inverses[row])
            if ceiling == 0:
                return
