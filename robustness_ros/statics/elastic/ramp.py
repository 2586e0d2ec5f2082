"""Raising the load itself in small steps: the slow and sure way from rest to collapse.

A heap that can jam may have several balances under one load, and a long stage lands in any of them. Small steps keep
to the one that a rising load really reaches. Where even the least step finds no balance nearby, the pile has slipped.
It is then left to creep, as if in honey: in each stage every body is tethered to where it just was, so that there is
always a balance close by. Either the pile catches again and the load goes on rising, or it runs away, which is the
collapse. A pile that only shudders, slipping back and forth, has its load raised until it does one or the other.
"""

import numpy as np

from robustness_ros.compiling.lanes import filled, inlined, read, total
from robustness_ros.statics.elastic.block_lu import factorise, solve
from robustness_ros.statics.elastic.newton import converge
from robustness_ros.statics.elastic.stages import Outcome, Task, aim_at, leave_rest
from robustness_ros.statics.elastic.state import FACTOR, REACH, Beds, Work, copy_into, inner, restore
from robustness_ros.statics.tolerances import (
    CAUGHT_MOVE,
    CAUGHT_TETHER,
    COLLAPSED,
    HELD_ACCURACY,
    LIMIT_ACCURACY,
    LONGEST_MOVE,
    RAMP_ACCURACY,
    RAMP_RISES,
    SOFTENING,
    STAGE_NOISE,
    UNEVEN_DROP,
    YIELD_RANGE,
)

_STEPS = 400  # of the load, with those that fail
_CREEP_STAGES = 300  # after one slip
_SHUDDERING = 20  # stages of creep, after which one that goes back raises the load
_ROUNDS_SHARE = 3  # a step is short, so it gets a third of a stage's rounds
_WANTED_MOVE = LONGEST_MOVE / 2
_FIRST_DRAG = 0.1  # of a typical load: the tethers' pull if the pile went as far again
_RETREAT = 4.0  # the factor by which a step that failed is shortened, or its tethers stiffened


@inlined
def ramp_from_rest(beds: Beds, work: Work, rest: np.ndarray, task: Task) -> Outcome:
    """If it does not finish, the limit is a little under the most that the pile held."""
    yielding = leave_rest(beds, work, rest, task)
    noise = STAGE_NOISE * task.typical
    least_rise, most_rise = RAMP_RISES
    held = max(work.scalars[FACTOR], 0.0)
    rise = most_rise
    has_slipped = False
    for _ in range(_STEPS):
        factor = min(held + rise * (held + noise), task.cap)
        if _step(beds, work, task, factor, 0.0) <= LONGEST_MOVE:
            foreseen = _wanted_change(beds, work, task) / (factor + noise)
            rise = max(min(2 * rise, most_rise, foreseen), least_rise)
        elif rise > least_rise:
            rise = max(rise / _RETREAT, least_rise)
            continue
        elif _catches(beds, work, task, factor, yielding):
            rise = _RETREAT**2 * least_rise
            has_slipped = True
        elif _has_run_away(work, yielding):
            level = _level(beds, work, task)
            return Outcome(max(level, held / SOFTENING), True, has_slipped or held > UNEVEN_DROP * level)
        else:
            break
        held = work.scalars[FACTOR]
        if held == task.cap:
            return Outcome(held, True, has_slipped)
    return Outcome(held / SOFTENING, False, True)


@inlined
def _step(beds: Beds, work: Work, task: Task, factor: float, tether: float) -> float:
    """Find the balance at a factor, and return how far the pile moved, as a share of its displacement.

    If there is none within `LONGEST_MOVE`, the state is left as it was.
    """
    copy_into(work.last_stage, work.state)
    copy_into(work.anchors, work.u)
    extent = _extent(work)
    # The furthest reach so far: friction that sharpened again as the pile drew back would make it swing.
    aim_at(work, max(_reach(work), work.scalars[REACH]), 0)
    work.scalars[FACTOR] = factor
    work.linearised[0] = 0
    rounds = max(task.rounds // _ROUNDS_SHARE, 1)
    _, error = converge(beds, work, task.load, tether, 0.0, RAMP_ACCURACY, rounds)
    move = _from_anchors(work) / extent if error <= HELD_ACCURACY else np.inf
    if move > LONGEST_MOVE:
        restore(work, work.last_stage)
    work.linearised[0] = 0
    return move


@inlined
def _wanted_change(beds: Beds, work: Work, task: Task) -> float:
    """After a step, the change of the factor that would move the pile by `_WANTED_MOVE`, if it stayed as stiff."""
    factorise(beds.pattern, work.matrix)
    copy_into(work.rate, task.load)
    solve(beds.pattern, work.matrix, work.rate)
    return _WANTED_MOVE * _extent(work) / np.sqrt(inner(work.rate, work.rate))


@inlined
def _catches(beds: Beds, work: Work, task: Task, factor: float, yielding: float) -> bool:
    """Let the pile creep under a factor, with tethers as weak as its moves allow. Says whether it came to rest."""
    tether = _FIRST_DRAG * task.typical / _extent(work)
    for stage in range(_CREEP_STAGES):
        if _has_run_away(work, yielding):
            break
        reached = _reach(work)
        move = _step(beds, work, task, factor, tether)
        if move > LONGEST_MOVE:
            tether *= _RETREAT
            continue
        if move < CAUGHT_MOVE and tether * reached < CAUGHT_TETHER * task.typical:
            return True
        tether /= min(max(_WANTED_MOVE / move, 1.2), 10.0)
        if stage > _SHUDDERING and _reach(work) < reached:
            factor = min(factor * (1 + RAMP_RISES[0]), task.cap)
    return False


@inlined
def _level(beds: Beds, work: Work, task: Task) -> float:
    """The factor that keeps a pile going that has run away, up to the one that it ran under; 0 if none is found."""
    factor = work.scalars[FACTOR]
    copy_into(work.last_stage, work.state)
    aim_at(work, _reach(work), 0)
    _, error = converge(beds, work, task.load, 0.0, task.cap, LIMIT_ACCURACY, task.rounds)
    if error <= HELD_ACCURACY and 0 < work.scalars[FACTOR] <= factor:
        return work.scalars[FACTOR]
    restore(work, work.last_stage)
    return 0.0


@inlined
def _has_run_away(work: Work, yielding: float) -> bool:
    return _reach(work) > COLLAPSED * yielding * (1 + work.scalars[FACTOR])


@inlined
def _reach(work: Work) -> float:
    return np.sqrt(inner(work.u, work.u))


@inlined
def _extent(work: Work) -> float:
    """The length against which a move is measured. Near rest it is the reach at which a stiff pile yields."""
    return _reach(work) + YIELD_RANGE[0]


@inlined
def _from_anchors(work: Work) -> float:
    squares = filled(0.0)
    for body in range(len(work.u)):
        move = read(work.u, body) - read(work.anchors, body)
        squares = squares + move * move
    return np.sqrt(total(squares))
