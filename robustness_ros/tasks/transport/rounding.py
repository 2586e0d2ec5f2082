"""TOPP-RA's timing as a passage. Its acceleration jumps, and a quintic across a jump would overshoot it."""

import numpy as np

from robustness_ros.errors import SolverError
from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Carrier, Passage, drive_excess
from robustness_ros.tasks.transport.cutting_planes import SLACK
from robustness_ros.tasks.transport.fastest import MAX_ROUNDS, Fastest
from robustness_ros.tasks.transport.timing import Timing, spans_for
from robustness_ros.tasks.transport.trial import Trial, try_out

_SPARE = 0.003  # share of each limit that is left unused, so that the first passage mostly holds
_PERIOD = 0.01  # seconds between two states of a long passage
_LEAST_SPANS = 200  # rounding the timing costs two of them
_FINE_ENOUGH = 1.02  # excess of a passage, past which it gets twice the states
_MOST_DOUBLINGS = 3


def rounded_passage(
    carrier: Carrier, cargo: Cargo, fastest: Fastest, ramp: float, max_jerk: float
) -> Passage:
    """With each jump spread over `ramp` seconds or one span, and slow enough to keep every limit."""
    timing = Timing(fastest.grid, fastest.squares * (1 - _SPARE), ramp)
    spans = max(spans_for(timing.duration, _PERIOD) + 2, _LEAST_SPANS)
    for doublings in range(_MOST_DOUBLINGS + 1):
        times, progress = timing.rounded(spans * 2**doublings)
        passage = Passage(times, carrier.planned(progress))
        is_last = ramp > 0 or doublings == _MOST_DOUBLINGS
        if not is_last and drive_excess(carrier, passage.states).max() > _FINE_ENOUGH:  # It saves a trial.
            continue
        trial = try_out(carrier, cargo, passage, max_jerk)
        if is_last or excess_of(fastest, trial) <= _FINE_ENOUGH:
            break
    for _ in range(MAX_ROUNDS):
        if trial.holds(cargo.budget):
            return trial.passage
        excess = excess_of(fastest, trial) * (1 + SLACK)
        if np.isinf(excess):
            break
        trial = try_out(carrier, cargo, trial.passage.stretched(np.sqrt(excess)), max_jerk)
    raise SolverError("No timing that TOPP-RA found passed the check between its waypoints.")


def excess_of(fastest: Fastest, trial: Trial) -> float:
    """The factor by which the squared speed is too high for any limit."""
    return max(trial.own_excess, fastest.load_excess(trial.usages.max()))
