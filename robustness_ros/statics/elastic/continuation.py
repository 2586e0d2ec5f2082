"""Following a pile in stages from free fall to rest.

Each body hangs from a tether, as in one implicit time step of its dynamics, and the tether is weakened stage by stage.
A pile that stands soon stops moving. One that falls moves in inverse proportion to the tether.
"""

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.compiling.lanes import filled, new_table, read, write
from robustness_ros.statics.elastic.newton import converge
from robustness_ros.statics.elastic.state import (
    BARRIER,
    FACTOR,
    REACH,
    SMOOTHING,
    Beds,
    Work,
    clear,
    copy_into,
    new_work,
    restore,
)
from robustness_ros.statics.tolerances import (
    FALLEN,
    FIRST_BARRIER,
    FIRST_TETHER,
    FRICTION_SLIP,
    HELD_ACCURACY,
    LAST_TETHER,
    REST_ACCURACY,
    TETHERED_ACCURACY,
)

ROUNDS = 30  # of Newton's method in one stage
STAGES = 120  # with those that fail
EASY = 2  # rounds. After a stage that took no more, the next is longer
SHORTEST = 1.03  # the least factor between two stages


@compiled
def find_rest(beds: Beds, rounds: int) -> tuple[bool, Work]:
    """Whether the pile stands. If so, the state is that at rest; if not, its twists are those of the fall."""
    work = new_work(beds)
    return comes_to_rest(beds, work, new_table(len(beds.weights)), rounds), work


@compiled_step
def comes_to_rest(beds: Beds, work: Work, load: np.ndarray, rounds: int) -> bool:
    """As `find_rest`, with an (n, 8) load beside the weights."""
    _begin(beds, work)
    copy_into(work.last_stage, work.state)
    stride = 10.0
    reached = FIRST_TETHER * stride
    for _ in range(STAGES):
        tether = max(reached / stride, LAST_TETHER)
        last = tether == LAST_TETHER
        work.scalars[REACH] = 1 / tether
        wanted = REST_ACCURACY if last else TETHERED_ACCURACY
        enough = HELD_ACCURACY if last else wanted
        used, error = converge(beds, work, load, tether, 0.0, wanted, rounds)
        if error <= enough:
            has_fallen = _farthest(work.u) > FALLEN
            if last or has_fallen:
                return not has_fallen
            copy_into(work.last_stage, work.state)
            reached = tether
            stride = stride**2 if used <= EASY else max(stride, min(stride**1.5, 10.0))
        else:
            restore(work, work.last_stage)
            stride = (reached / tether) ** 0.4
            if stride < SHORTEST:
                break
    return False


@compiled_step
def _begin(beds: Beds, work: Work) -> None:
    """A first guess: each patch carries its lighter body."""
    clear(work.state)
    clear(work.anchors)
    work.scalars[FACTOR] = 1.0
    work.scalars[BARRIER] = FIRST_BARRIER
    work.scalars[SMOOTHING] = FRICTION_SLIP
    for p in range(len(beds.sides)):
        work.motions[p, 0] = beds.clearances[p]
        for row in range(beds.starts[p], beds.starts[p + 1]):
            write(work.f, row, read(beds.stiffness, row) * beds.sags[p])
            write(work.s, row, filled(beds.sags[p] + beds.clearances[p]))


@compiled_step
def _farthest(twists: np.ndarray) -> float:
    farthest = 0.0
    for body in range(len(twists)):
        for j in range(6):
            farthest = max(farthest, abs(twists[body, j]))
    return farthest
