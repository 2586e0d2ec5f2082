"""Following a pile in stages: from free fall to rest, and from rest to collapse.

Rest. Each body hangs from a tether, as in one implicit time step of its dynamics, and the tether is weakened stage by
stage. A pile that stands soon stops moving. One that falls moves in inverse proportion to the tether.

Collapse. The length of the pile's displacement, its reach, is prescribed and multiplied stage by stage. The factor on
the load rises, and levels off at the limit. The load's own displacement would not do: a box that is eased off a slope
slides against the load. A stage that does not converge is tried again, shorter. Where even the shortest fails, the path
has folded back: a contact lets go, and the pile jumps to its next state. That is no collapse, so a longer stage leaps
the fold. Friction can make the factor peak and then drop. The level after the peak is the safer limit, and counts down
to a little below the peak.
"""

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.compiling.lanes import filled, new_table, read, write
from robustness_ros.statics.elastic.block_lu import factorise, solve, solve_transposed
from robustness_ros.statics.elastic.newton import converge, linearise
from robustness_ros.statics.elastic.state import (
    BARRIER,
    FACTOR,
    FACTOR_LENGTH,
    REACH,
    Beds,
    Work,
    clear,
    copy_into,
    inner,
    new_work,
    restore,
)
from robustness_ros.statics.tolerances import (
    COLLAPSED,
    FALLEN,
    FIRST_BARRIER,
    FIRST_TETHER,
    HELD_ACCURACY,
    LAST_TETHER,
    LEVELLED,
    LIMIT_ACCURACY,
    NO_LOAD,
    REST_ACCURACY,
    SOFTENING,
    STAGE_ACCURACY,
    STAGE_NOISE,
    WARM_ACCURACY,
    YIELD_RANGE,
)

ROUNDS = 30  # of Newton's method in one stage
_WARM_ROUNDS = 16  # from a neighbour's collapse, before starting again from rest
_STAGES = 60
_FIRST_REACH = 0.25  # sags: within the linear range of any pile
_EASY = 2  # rounds. After a stage that took no more, the next is longer
_SHORTEST = 1.03  # the least factor between two stages
_LEAPS = 4  # tries to get past a fold, each twice as long as the last
_STEEPEST = 1.3  # the greatest such factor over which the load may drop far


@compiled
def find_rest(beds: Beds, rounds: int) -> tuple[bool, Work]:
    """Whether the pile stands. If so, the state is that at rest; if not, its twists are those of the fall."""
    work = new_work(beds)
    nothing = new_table(len(beds.weights))
    work.scalars[BARRIER] = FIRST_BARRIER
    for p in range(len(beds.sides)):
        work.motions[p, 0] = beds.clearances[p]
        for row in range(beds.starts[p], beds.starts[p + 1]):
            write(work.f, row, read(beds.stiffness, row) * beds.sags[p])
            write(work.s, row, filled(beds.sags[p] + beds.clearances[p]))
    saved = work.last_stage
    stride = 10.0
    copy_into(saved, work.state)
    reached = FIRST_TETHER * stride
    for _ in range(2 * _STAGES):
        tether = max(reached / stride, LAST_TETHER)
        last = tether == LAST_TETHER
        work.scalars[REACH] = 1 / tether
        wanted = REST_ACCURACY if last else STAGE_ACCURACY / 3
        enough = HELD_ACCURACY if last else wanted
        used, error = converge(beds, work, nothing, tether, 0.0, wanted, rounds)
        if error <= enough:
            farthest = 0.0
            for body in range(len(nothing)):
                for j in range(6):
                    farthest = max(farthest, abs(work.u[body, j]))
            if last or farthest > FALLEN:
                return farthest <= FALLEN, work
            copy_into(saved, work.state)
            reached = tether
            stride = stride**2 if used <= _EASY else max(stride, min(stride**1.5, 10.0))
        else:
            restore(work, saved)
            stride = (reached / tether) ** 0.4
            if stride < _SHORTEST:
                break
    return False, work


@compiled_step
def limit_from_rest(
    beds: Beds, work: Work, rest: np.ndarray, load: np.ndarray, cap: float, rounds: int
) -> float:
    """The factor on a load of unit size at which the pile gives way, or `cap` if it takes that much.

    If no solve gets there, this is the last factor that the pile held. The state is left at the answer.
    """
    typical = _typical_factor(beds, load)
    _start(work, rest, typical)
    _, error = converge(beds, work, load, 0.0, cap, STAGE_ACCURACY, rounds)
    # Where, as stiff as it is at first, the pile would take a typical load.
    yielding = _FIRST_REACH * typical / abs(work.scalars[FACTOR]) if error < np.inf else 0.0
    yielding = min(max(yielding, YIELD_RANGE[0]), YIELD_RANGE[1])
    if error > STAGE_ACCURACY:
        _start(work, rest, typical)
    finished, stumbled, peak = _follow(beds, work, load, yielding, cap, 6.0, STAGE_ACCURACY, rounds)
    factor = work.scalars[FACTOR]
    snapped = SOFTENING * max(factor, 0.0) < peak
    if stumbled or snapped:
        # Mechanisms compete, and long stages may have passed one by. Short ones, each solved closely, get a say.
        first = work.first_attempt
        copy_into(first, work.state)
        _start(work, rest, typical)
        careful, _, peak = _follow(beds, work, load, yielding, cap, 2.0, HELD_ACCURACY, 2 * rounds)
        if finished and not snapped and (not careful or factor < work.scalars[FACTOR]):
            restore(work, first)
        else:
            factor = max(work.scalars[FACTOR], peak / SOFTENING)
        linearise(beds, work, load, 0.0)
    return factor if factor > NO_LOAD * typical else 0.0


@compiled_step
def _start(work: Work, rest: np.ndarray, typical: float) -> None:
    restore(work, rest)
    clear(work.u)
    work.scalars[REACH] = _FIRST_REACH
    work.scalars[FACTOR_LENGTH] = YIELD_RANGE[0] / 2 / typical


@compiled_step
def _follow(
    beds: Beds,
    work: Work,
    load: np.ndarray,
    yielding: float,
    cap: float,
    growth: float,
    accuracy: float,
    rounds: int,
) -> tuple[bool, bool, float]:
    """Whether the collapse or the cap was reached, whether any stage failed, and the highest factor on the way."""
    scalars = work.scalars
    saved = work.last_stage
    stumbled = False
    copy_into(saved, work.state)
    reached = _FIRST_REACH
    peak = 0.0
    stride = growth if accuracy < STAGE_ACCURACY else 0.4 * yielding / reached
    noise = STAGE_NOISE * _typical_factor(beds, load)
    leaps = 0
    for _ in range(2 * _STAGES):
        before = abs(scalars[FACTOR])
        end = COLLAPSED * yielding * (1 + before)
        reach = reached * stride if reached >= end else min(reached * stride, max(end, 2 * reached))
        last = reach >= end
        scalars[REACH] = reach
        used, error = converge(beds, work, load, 0.0, cap, LIMIT_ACCURACY if last else accuracy, rounds)
        capped = error <= accuracy and scalars[FACTOR] == cap
        if capped:
            # Beside so large a load, a loose solve would miss the weight altogether.
            _, error = converge(beds, work, load, 0.0, cap, LIMIT_ACCURACY, rounds)
        factor = scalars[FACTOR]
        solved = error <= (
            LIMIT_ACCURACY if capped and factor == cap else HELD_ACCURACY if last else accuracy
        )
        # A long stage can land where the pile weighs nothing, or on some other path than its own.
        dropped = SOFTENING * factor < before - noise and reach > _STEEPEST * reached
        if not solved or factor < -noise or (dropped and leaps == 0):
            restore(work, saved)
            stride = (reach / reached) ** 0.4
            stumbled = True
            if stride < _SHORTEST or leaps > 0:
                if leaps == _LEAPS:
                    break
                leaps += 1
                stride = 2.0**leaps
        elif factor == cap or (last and _has_levelled(work, noise)):
            return True, stumbled, peak
        else:
            copy_into(saved, work.state)
            if factor > max(peak, noise) and accuracy < STAGE_ACCURACY:
                # This peak may become the answer, and a stage's own error could raise a small limit by a tenth.
                _, error = converge(beds, work, load, 0.0, cap, LIMIT_ACCURACY, rounds)
                factor = scalars[FACTOR] if error <= LIMIT_ACCURACY else 0.0
                restore(work, saved)
            peak = max(peak, factor) if factor > noise else peak
            reached = reach
            if leaps > 0:
                stride = 2.0
                leaps = 0
            stride = min(2 * stride, growth**2) if used <= _EASY else min(stride**1.5, growth)
    return False, True, peak


@compiled_step
def _has_levelled(work: Work, noise: float) -> bool:
    """Whether the factor would hardly change if the pile went as far again."""
    moved = np.sqrt(inner(work.u, work.u))
    compliance = np.sqrt(inner(work.rate, work.rate))
    return moved <= LEVELLED * compliance * (abs(work.scalars[FACTOR]) + noise)


@compiled_step
def _typical_factor(beds: Beds, load: np.ndarray) -> float:
    """The factor at which a load is about what the bodies under it carry."""
    total = 0.0
    for body in range(len(load)):
        for j in range(6):
            total += (load[body, j] * beds.carried[body]) ** 2
    return np.sqrt(total)


@compiled_step
def limit_from_neighbour(beds: Beds, work: Work, load: np.ndarray, cap: float, rounds: int) -> float:
    """As `limit_from_rest`, from the state at the limit of a similar load. NaN if that does not lead there."""
    unlimited = work.scalars[FACTOR] == cap
    typical = _typical_factor(beds, load)
    if unlimited:
        work.scalars[REACH] = 10 * (np.sqrt(inner(work.u, work.u)) + cap * work.scalars[FACTOR_LENGTH])
    accuracy = LIMIT_ACCURACY if unlimited else WARM_ACCURACY
    _, error = converge(beds, work, load, 0.0, cap, accuracy, min(rounds, _WARM_ROUNDS))
    factor = work.scalars[FACTOR]
    arrived = factor == cap if unlimited else factor < cap and _has_levelled(work, 0.0)
    if error > accuracy or not arrived or factor <= NO_LOAD * typical:
        return np.nan
    return factor if unlimited else factor * (1 - 2 * WARM_ACCURACY)


@compiled_step
def read_collapse(
    beds: Beds, work: Work, load: np.ndarray, size: float, motion: np.ndarray, gradient: np.ndarray
) -> None:
    """At a limit, fill in the (n, 6) collapse motion, and the gradient of the inverse limit over that inverse.

    K is all but singular there. The motion is its right null vector, and the gradient its left, scaled so that `size`
    times the load does unit work on it. They differ because sliding does not open a contact.
    """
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
