"""What the two ways from rest to collapse share: those of `loading.py` and `ramp.py`."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling.lanes import inlined, read, total
from robustness_ros.statics.elastic.newton import converge
from robustness_ros.statics.elastic.state import (
    FACTOR,
    FACTOR_LENGTH,
    REACH,
    SMOOTHING,
    Beds,
    Work,
    clear,
    copy_into,
    restore,
)
from robustness_ros.statics.tolerances import (
    FIRST_REACH,
    FRICTION_SLIP,
    LEAP_SMOOTHING,
    SMOOTHED_SHARE,
    STAGE_ACCURACY,
    YIELD_RANGE,
)


class Task(NamedTuple):
    load: np.ndarray  # (n, 8) of unit size
    typical: float  # the factor at which it is about what the bodies under it carry
    cap: float  # the factor past which nothing is asked
    rounds: int  # of Newton's method in one stage


class Outcome(NamedTuple):
    limit: float  # the factor on the load
    finished: bool  # at the collapse or the cap
    is_uneven: bool  # whether the way had a fold or a drop


@inlined
def typical_factor(beds: Beds, load: np.ndarray) -> float:
    squared = 0.0
    for body in range(len(load)):
        squared += total(read(load, body) * read(load, body)) * beds.carried[body] ** 2
    return np.sqrt(squared)


@inlined
def leave_rest(beds: Beds, work: Work, rest: np.ndarray, task: Task) -> float:
    """Take a small step from rest. Returns the reach at which a pile that stayed as stiff would take a typical load."""
    restore(work, rest)
    clear(work.u)
    work.scalars[FACTOR] = 0.0
    work.scalars[REACH] = FIRST_REACH
    work.scalars[FACTOR_LENGTH] = YIELD_RANGE[0] / 2 / task.typical
    copy_into(work.last_stage, work.state)
    _, error = converge(beds, work, task.load, 0.0, task.cap, STAGE_ACCURACY, task.rounds)
    yielding = FIRST_REACH * task.typical / abs(work.scalars[FACTOR]) if error < np.inf else 0.0
    if error > STAGE_ACCURACY:
        restore(work, work.last_stage)
    copy_into(work.last_stage, work.state)
    return min(max(yielding, YIELD_RANGE[0]), YIELD_RANGE[1])


@inlined
def aim_at(work: Work, reach: float, leaps: int) -> None:
    """Set a stage's reach, and the slip over which friction builds up. A leap smooths over the fold."""
    work.scalars[REACH] = reach
    smoothing = max(FRICTION_SLIP, SMOOTHED_SHARE * LEAP_SMOOTHING**leaps * reach / np.sqrt(len(work.u)))
    if smoothing != work.scalars[SMOOTHING]:
        work.scalars[SMOOTHING] = smoothing
        work.linearised[0] = 0
