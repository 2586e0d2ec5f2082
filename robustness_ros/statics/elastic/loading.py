"""Following a pile in stages from rest to collapse.

The length of the pile's displacement, its reach, is prescribed and multiplied stage by stage. The factor on the load
rises, and levels off at the limit. The load's own displacement would not do: a box that is eased off a slope slides
against the load.

A stage that does not converge is tried again, shorter. Where even the shortest fails, the path has folded back: a
contact lets go, and the pile jumps to its next state. That is no collapse, so a longer stage leaps the fold. A pile
that can wedge takes short stages throughout, as a long one can pass a weak mechanism by and land in the wedge.

Friction can make the factor peak and then drop. The lower level is the safer limit, and counts down to a little below
the peak.

Under a load that dwarfs the weight, the bodies that do not carry it are shoved about, and no stage may converge. A pile
that holds that load without any weight has no limit.
"""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.compiling.lanes import inlined, read, total, write
from robustness_ros.statics.elastic.continuation import EASY, SHORTEST, STAGES, comes_to_rest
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
    inner,
    restore,
)
from robustness_ros.statics.tolerances import (
    COLLAPSED,
    DWARFS,
    FIRST_REACH,
    FRICTION_SLIP,
    GIVING,
    HELD_ACCURACY,
    LEAP_SMOOTHING,
    LEVELLED,
    LIMIT_ACCURACY,
    LONG_STAGE,
    NO_LOAD,
    OUTWEIGHS,
    SHORT_STAGE,
    SMOOTHED_SHARE,
    SOFTENING,
    STAGE_ACCURACY,
    STAGE_NOISE,
    STEEPEST_STAGE,
    UNEVEN_DROP,
    YIELD_RANGE,
)

_LEAPS = 4  # tries to get past a fold, each twice as long as the last
_FAILURES = 30  # of stages, on one path
_FIRST_STAGE = 0.4  # of the reach at which the pile yields
_NEAR_END = 0.7  # of the reach of a collapse. A stage that gets this far may be the last


class _Task(NamedTuple):
    load: np.ndarray  # (n, 8) of unit size
    typical: float  # the factor at which it is about what the bodies under it carry
    cap: float
    rounds: int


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
    task = _Task(load, _typical_factor(beds, load), cap, rounds)
    limit = 0.0
    is_uneven = False
    for attempt in range(2):
        path = _follow(beds, work, rest, task, attempt > 0)
        level = work.scalars[FACTOR]
        is_uneven = attempt > 0 or path.failures > 0 or path.peak > UNEVEN_DROP * level
        if path.finished:
            limit = level
            if path.peak > SOFTENING * max(level, 0.0):
                limit = max(level, _peak_held(beds, work, task) / SOFTENING)
            if DWARFS * task.typical < limit < cap and _needs_no_weight(beds, work, task):
                return cap, False
            break
        if path.peak > 0:
            limit = max(limit, _peak_held(beds, work, task) / min(path.peak / max(level, 0.0), SOFTENING))
        if attempt == 0 and level > OUTWEIGHS * task.typical and _needs_no_weight(beds, work, task):
            return cap, False
    return limit if limit > NO_LOAD * task.typical else 0.0, is_uneven and limit < cap


@inlined
def _typical_factor(beds: Beds, load: np.ndarray) -> float:
    squared = 0.0
    for body in range(len(load)):
        squared += total(read(load, body) * read(load, body)) * beds.carried[body] ** 2
    return np.sqrt(squared)


@inlined
def _follow(beds: Beds, work: Work, rest: np.ndarray, task: _Task, careful: bool) -> _Path:
    """A careful path has short stages, each solved closely. Any other gives up if it fails under a large load."""
    yielding = _start(beds, work, rest, task)
    noise = STAGE_NOISE * task.typical
    accuracy = HELD_ACCURACY if careful else STAGE_ACCURACY
    stride = SHORT_STAGE if careful else _FIRST_STAGE * yielding / FIRST_REACH
    peak = 0.0
    failures = 0
    leaps = 0
    for _ in range(STAGES):
        reached = work.scalars[REACH]
        before = abs(work.scalars[FACTOR])
        end = COLLAPSED * yielding * (1 + before)
        reach = reached * stride if leaps > 0 else _next_reach(reached, stride, end, failures)
        is_last = reach >= _NEAR_END * end and leaps == 0
        _aim_at(work, reach, leaps)
        used, solved = _solve_stage(beds, work, task, accuracy, is_last)
        factor = work.scalars[FACTOR]
        # A long stage can land where the pile weighs nothing, or on some other path than its own.
        dropped = SOFTENING * factor < before - noise and reach > STEEPEST_STAGE * reached and leaps == 0
        if not solved or dropped or factor < -noise:
            restore(work, work.last_stage)
            failures += 1
            stride, leaps = _stride_after_failure(reach / reached, leaps)
            if leaps > _LEAPS or failures > _FAILURES or (before > OUTWEIGHS * task.typical and not careful):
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
        is_wary = (careful or failures > 0 or beds.can_wedge) and rise > GIVING
        stride = SHORT_STAGE if is_wary or leaps > 0 else _longer(stride, used)
        leaps = 0
    return _Path(False, peak, failures)


@inlined
def _start(beds: Beds, work: Work, rest: np.ndarray, task: _Task) -> float:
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
def _next_reach(reached: float, stride: float, end: float, failures: int) -> float:
    """A stage that nears the end goes just there, so that the answer does not depend on the strides before it."""
    if reached >= _NEAR_END * end:
        return reached * min(stride, 2.0)
    if reached * stride >= _NEAR_END * end and failures == 0:
        return end
    return min(reached * stride, end)


@inlined
def _aim_at(work: Work, reach: float, leaps: int) -> None:
    """Set a stage's reach, and the slip over which friction builds up. A leap smooths over the fold."""
    work.scalars[REACH] = reach
    smoothing = max(FRICTION_SLIP, SMOOTHED_SHARE * LEAP_SMOOTHING**leaps * reach / np.sqrt(len(work.u)))
    if smoothing != work.scalars[SMOOTHING]:
        work.scalars[SMOOTHING] = smoothing
        work.linearised[0] = 0


@inlined
def _solve_stage(beds: Beds, work: Work, task: _Task, accuracy: float, is_last: bool) -> tuple[int, bool]:
    """The rounds that it took, and whether they found a balance."""
    wanted = LIMIT_ACCURACY if is_last else accuracy
    used, error = converge(beds, work, task.load, 0.0, task.cap, wanted, task.rounds)
    if work.scalars[FACTOR] == task.cap and LIMIT_ACCURACY < error <= accuracy:
        # Beside so large a load, a loose solve would miss the weight altogether.
        _, error = converge(beds, work, task.load, 0.0, task.cap, LIMIT_ACCURACY, task.rounds)
    if work.scalars[FACTOR] == task.cap:
        return used, error <= LIMIT_ACCURACY
    return used, error <= (HELD_ACCURACY if is_last else accuracy)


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
def _peak_held(beds: Beds, work: Work, task: _Task) -> float:
    """The factor at the peak, solved closely, or else less all that its stage may have been out by."""
    copy_into(work.last_stage, work.state)
    restore(work, work.peak_stage)
    at_least = work.scalars[FACTOR] - 3 * STAGE_ACCURACY * (work.scalars[FACTOR] + task.typical)
    _, error = converge(beds, work, task.load, 0.0, task.cap, LIMIT_ACCURACY, task.rounds)
    factor = work.scalars[FACTOR] if error <= HELD_ACCURACY else at_least
    restore(work, work.last_stage)
    return factor


@inlined
def _needs_no_weight(beds: Beds, work: Work, task: _Task) -> bool:
    """Whether the pile holds the load with its weight taken off, and so holds any multiple of it."""
    for body in range(len(task.load)):
        write(work.weightless_load, body, task.typical * read(task.load, body) - read(beds.base, body))
    copy_into(work.peak_stage, work.state)
    holds = comes_to_rest(beds, work, work.weightless_load, task.rounds)
    restore(work, work.peak_stage)
    return holds
