"""Following a pile in stages from rest to collapse.

The length of the pile's displacement, its reach, is prescribed and multiplied stage by stage. The factor on the load
rises, and levels off at the limit. The load's own displacement would not do: a box that is eased off a slope slides
against the load.

A stage that does not converge is tried again, shorter. Where even the shortest fails, the path has folded back: a
contact lets go, and the pile jumps to its next state. That is no collapse, so a longer stage leaps the fold. A pile
that can wedge takes short stages throughout, as a long one can pass a weak mechanism by and land in the wedge.
Where the stages do not finish, `ramp.py` takes over. A heap whose bodies can jam one another goes there at once.

Friction can make the factor peak and then drop. The lower level is the safer limit, and counts down to a little below
the peak.

Under a load that dwarfs the weight, the bodies that do not carry it are shoved about, and no stage may converge. A pile
that holds that load without any weight has no limit.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.compiling.lanes import inlined, read, write
from robustness_ros.statics.elastic.continuation import EASY, SHORTEST, STAGES, comes_to_rest
from robustness_ros.statics.elastic.newton import converge
from robustness_ros.statics.elastic.ramp import ramp_from_rest
from robustness_ros.statics.elastic.stages import Outcome, Task, aim_at, leave_rest, typical_factor
from robustness_ros.statics.elastic.state import (
    FACTOR,
    REACH,
    Beds,
    Work,
    copy_into,
    inner,
    restore,
)
from robustness_ros.statics.tolerances import (
    COLLAPSED,
    DWARFS,
    FIRST_REACH,
    GIVING,
    HELD_ACCURACY,
    LEVELLED,
    LIMIT_ACCURACY,
    LONG_STAGE,
    NO_LOAD,
    OUTWEIGHS,
    SHORT_STAGE,
    SOFTENING,
    STAGE_ACCURACY,
    STAGE_NOISE,
    STEEPEST_STAGE,
    UNEVEN_DROP,
)

_LEAPS = 4  # tries to get past a fold, each twice as long as the last
_FAILURES = 30  # of stages, on one path
_FIRST_STAGE = 0.4  # of the reach at which the pile yields
_NEAR_END = 0.7  # of the reach of a collapse. A stage that gets this far may be the last


class _Path(NamedTuple):
    finished: bool  # at the collapse or the cap
    peak: float  # the highest factor before its last stage, which is that of `work.peak_stage`
    failures: int


@inlined
def limit_from_rest(
    beds: Beds, work: Work, rest: np.ndarray, load: np.ndarray, cap: float, rounds: int
) -> tuple[float, bool]:
    """The factor on a load of unit size at which the pile gives way, or `cap` if it takes that much.

    If no solve gets there, this is the most that the pile was seen to hold. The state is left at the last stage. Also
    says whether the way was uneven, with a fold or a drop: the limits of similar loads may then have small steps.
    """
    task = Task(load, typical_factor(beds, load), cap, rounds)
    outcome = Outcome(0.0, False, False) if beds.can_jam else _by_reach(beds, work, rest, task)
    if not outcome.finished:
        if outcome.limit > OUTWEIGHS * task.typical and _needs_no_weight(beds, work, task):
            return cap, False
        ramped = ramp_from_rest(beds, work, rest, task)
        outcome = Outcome(ramped.limit, ramped.finished, ramped.is_uneven or outcome.is_uneven)

    limit = outcome.limit
    doubtful = (DWARFS if outcome.finished else OUTWEIGHS) * task.typical
    if doubtful < limit < cap and _needs_no_weight(beds, work, task):
        return cap, False
    return limit if limit > NO_LOAD * task.typical else 0.0, outcome.is_uneven and limit < cap


@inlined
def _by_reach(beds: Beds, work: Work, rest: np.ndarray, task: Task) -> Outcome:
    path = _follow(beds, work, rest, task)
    limit = work.scalars[FACTOR]
    is_uneven = not path.finished or path.failures > 0 or path.peak > UNEVEN_DROP * limit
    if path.finished and path.peak > SOFTENING * max(limit, 0.0):
        limit = max(limit, _peak_held(beds, work, task) / SOFTENING)
    return Outcome(limit, path.finished, is_uneven)


@inlined
def _follow(beds: Beds, work: Work, rest: np.ndarray, task: Task) -> _Path:
    """It gives up at once if a stage fails under a large load."""
    yielding = leave_rest(beds, work, rest, task)
    noise = STAGE_NOISE * task.typical
    stride = _FIRST_STAGE * yielding / FIRST_REACH
    peak = 0.0
    failures = 0
    leaps = 0
    for _ in range(STAGES):
        reached = work.scalars[REACH]
        before = abs(work.scalars[FACTOR])
        end = COLLAPSED * yielding * (1 + before)
        reach = reached * stride if leaps > 0 else _next_reach(reached, stride, end, failures)
        is_last = reach >= _NEAR_END * end and leaps == 0
        aim_at(work, reach, leaps)
        used, solved = _solve_stage(beds, work, task, is_last)
        factor = work.scalars[FACTOR]
        # A long stage can land where the pile weighs nothing, or on some other path than its own.
        dropped = SOFTENING * factor < before - noise and reach > STEEPEST_STAGE * reached and leaps == 0
        if not solved or dropped or factor < -noise:
            restore(work, work.last_stage)
            failures += 1
            stride, leaps = _stride_after_failure(reach / reached, leaps)
            if leaps > _LEAPS or failures > _FAILURES or before > OUTWEIGHS * task.typical:
                break
            continue

        rise = _rise(work, noise)
        gain = (factor - before) / (before + noise)
        was_last = reached >= _NEAR_END * end
        if factor == task.cap or (is_last and _has_levelled(rise, gain, reach / reached, was_last)):
            return _Path(True, peak, failures)
        copy_into(work.last_stage, work.state)
        if factor > max(peak, noise):
            copy_into(work.peak_stage, work.state)
            peak = factor
        is_wary = (failures > 0 or beds.can_wedge) and rise > GIVING
        stride = SHORT_STAGE if is_wary or leaps > 0 else _longer(stride, used)
        leaps = 0
    return _Path(False, peak, failures)


@inlined
def _next_reach(reached: float, stride: float, end: float, failures: int) -> float:
    """A stage that nears the end goes just there, so that the answer does not depend on the strides before it."""
    if reached >= _NEAR_END * end:
        return reached * min(stride, 2.0)
    if reached * stride >= _NEAR_END * end and failures == 0:
        return end
    return min(reached * stride, end)


@inlined
def _solve_stage(beds: Beds, work: Work, task: Task, is_last: bool) -> tuple[int, bool]:
    """The rounds that it took, and whether they found a balance."""
    wanted = LIMIT_ACCURACY if is_last else STAGE_ACCURACY
    used, error = converge(beds, work, task.load, 0.0, task.cap, wanted, task.rounds)
    if work.scalars[FACTOR] == task.cap and LIMIT_ACCURACY < error <= STAGE_ACCURACY:
        # Beside so large a load, a loose solve would miss the weight altogether.
        _, error = converge(beds, work, task.load, 0.0, task.cap, LIMIT_ACCURACY, task.rounds)
    if work.scalars[FACTOR] == task.cap:
        return used, error <= LIMIT_ACCURACY
    return used, error <= (HELD_ACCURACY if is_last else STAGE_ACCURACY)


@inlined
def _longer(stride: float, rounds_used: int) -> float:
    return min(2 * stride, LONG_STAGE**2) if rounds_used <= EASY else min(stride**1.5, LONG_STAGE)


@inlined
def _stride_after_failure(stride: float, leaps: int) -> tuple[float, int]:
    """A shorter one, or at a fold a longer one; and the leaps tried there."""
    shorter = stride**0.4
    if leaps == 0 and shorter >= SHORTEST:
        return shorter, 0
    return 2.0 ** (leaps + 1), leaps + 1


@inlined
def _rise(work: Work, noise: float) -> float:
    """The share by which the factor would rise if the pile went as far again. It is negative past a peak."""
    per_reach = np.sqrt(inner(work.u, work.u) / inner(work.rate, work.rate))
    return np.sign(inner(work.u, work.rate)) * per_reach / (abs(work.scalars[FACTOR]) + noise)


@inlined
def _has_levelled(rise: float, gain: float, stride: float, was_last: bool) -> bool:
    """From the slope, and the share that the factor gained over the stage.

    The slope alone could be that of a light body, which has come loose while the load still rises. The gain alone
    counts only between two stages that were solved closely.
    """
    return (rise <= LEVELLED and gain <= GIVING) or (was_last and gain <= LEVELLED * np.log2(stride))


@compiled_step
def _peak_held(beds: Beds, work: Work, task: Task) -> float:
    """The factor at the peak, solved closely, or else less all that its stage may have been out by."""
    copy_into(work.last_stage, work.state)
    restore(work, work.peak_stage)
    at_least = work.scalars[FACTOR] - 3 * STAGE_ACCURACY * (work.scalars[FACTOR] + task.typical)
    _, error = converge(beds, work, task.load, 0.0, task.cap, LIMIT_ACCURACY, task.rounds)
    factor = work.scalars[FACTOR] if error <= HELD_ACCURACY else at_least
    restore(work, work.last_stage)
    return factor


@inlined
def _needs_no_weight(beds: Beds, work: Work, task: Task) -> bool:
    """Whether the pile holds the load with its weight taken off, and so holds any multiple of it."""
    for body in range(len(task.load)):
        write(work.weightless_load, body, task.typical * read(task.load, body) - read(beds.base, body))
    copy_into(work.peak_stage, work.state)
    holds = comes_to_rest(beds, work, work.weightless_load, task.rounds)
    restore(work, work.peak_stage)
    return holds
