"""The loop that shapes a timing."""

import math
from dataclasses import dataclass

import numpy as np

from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Carrier, Passage
from robustness_ros.tasks.transport.fastest import Fastest
from robustness_ros.tasks.transport.rounding import excess_of, rounded_passage
from robustness_ros.tasks.transport.shaping.bounds import SPARE, Bounds
from robustness_ros.tasks.transport.shaping.family import Family, Motion, Shape
from robustness_ros.tasks.transport.shaping.linearised import Linearised, Rows
from robustness_ros.tasks.transport.shaping.step import next_shape
from robustness_ros.tasks.transport.timing import Timing
from robustness_ros.tasks.transport.trial import Trial, try_out

_SPAN = 0.04  # seconds of the reference between two knots, within the two counts below
_LEAST_SPANS = 80
_LEAST_LEVEL_SPANS = 120  # these cost far less
_MOST_SPANS = 300
_LEAN_RAMP = 0.35  # seconds over which the reference of a lean spreads its jumps
_LONGEST_RAMP = 0.4  # share of the duration
_NOTHING_TO_GAIN = 1.02  # times TOPP-RA's duration, within which a level timing is kept as it is
_MOST_STEPS = 30
_FIRST_REACH = 0.5
_SHRINK = 0.7  # of the reach, with each step that gains nothing or goes astray
_ON_COURSE = 1.1  # share of its allowances up to which a step has not gone astray
_RECOVERY = 0.9  # share of the worst overrun that a step leaves while it slows down with success
_LEAST_REACH = 0.005
_SLIGHT_STRETCH = 1.007  # factor on the duration that is not worth another step
_MOST_STRETCHES = 4
_SETTLED = 1e-3  # share of the duration that a step still gains
_CALM_STEPS = 2  # settled ones in a row before a trial, since one may only undo an overshoot
_NEARLY = 1.06  # share of its allowances up to which a settled motion gets a trial
_WITHIN_TILT = 0.999  # share of the tilt that is used, since joints make a lean only nearly
_PAST_LIMIT = 1e-6  # radians or metres of rounding


def shaped_passage(
    carrier: Carrier, cargo: Cargo, fastest: Fastest, max_jerk: float, max_tilt: float
) -> Passage:
    """The quickest passage that was found to keep every limit. A lean is used only if it saves time."""
    timing = Timing(fastest.grid, fastest.squares)
    rise = _peak_acceleration(carrier, timing) / max_jerk if max_jerk < math.inf else 0.0
    longest = _LONGEST_RAMP * timing.duration
    # A jump from speeding up to braking is twice the peak.
    best = rounded_passage(carrier, cargo, fastest, min(2 * rise, longest), max_jerk)
    if max_tilt:
        ramp = min(max(rise, _LEAN_RAMP), longest)
        best = _quicker(best, _Search(carrier, cargo, fastest, ramp, max_jerk, max_tilt).run())
    if rise and best.duration > _NOTHING_TO_GAIN * timing.duration:
        best = _quicker(best, _Search(carrier, cargo, fastest, min(rise, longest), max_jerk, 0.0).run())
    return best


def _quicker(known: Passage, found: Passage | None) -> Passage:
    return found if found is not None and found.duration < known.duration else known


def _peak_acceleration(carrier: Carrier, timing: Timing) -> float:
    states = carrier.planned(timing.rounded(_MOST_SPANS)[1])
    return float(np.linalg.norm(carrier.course(states).linear_accelerations, axis=1).max())


@dataclass(frozen=True)
class _Point:
    motion: Motion
    duration: float
    linearised: Linearised


def _worst(limits: list[Rows]) -> float:
    return max(rows.values.max(initial=0) for rows in limits)


class _Search:
    """Every step is taken, within a reach that shrinks. So the shapes settle, and a trial then judges them."""

    def __init__(
        self, carrier: Carrier, cargo: Cargo, fastest: Fastest, ramp: float, max_jerk: float, max_tilt: float
    ) -> None:
        self._carrier = carrier
        self._cargo = cargo
        self._fastest = fastest
        self._max_jerk = max_jerk
        self._max_tilt = max_tilt
        reference = Timing(fastest.grid, fastest.squares, ramp)
        least_spans = _LEAST_SPANS if max_tilt else _LEAST_LEVEL_SPANS
        spans = int(np.clip(reference.duration / _SPAN, least_spans, _MOST_SPANS))
        self._family = Family(carrier, reference, spans, cargo.gravity, max_tilt > 0)
        self._bounds = Bounds(carrier, cargo, self._family, max_jerk)

    def run(self) -> Passage | None:
        most_lean = math.tan(_WITHIN_TILT * self._max_tilt / 2)
        point = self._point(self._family.even(1.0))
        if point is None:
            return None
        reach = _FIRST_REACH
        calm_steps = 0
        limits = self._bounds.rows(point.linearised, self._max_tilt > 0)
        for step in range(_MOST_STEPS):
            proposed = next_shape(self._family, point.motion, limits, most_lean, reach)
            if proposed is None:
                break
            following = self._point(proposed)
            if following is None:
                reach /= 2
                continue
            earlier_worst = _worst(limits)
            settled = following.duration > (1 - _SETTLED) * point.duration or reach <= _LEAST_REACH
            point = following
            limits = self._bounds.rows(point.linearised, self._max_tilt > 0)
            worst = _worst(limits)
            calm_steps = calm_steps + 1 if settled else 0
            if calm_steps >= _CALM_STEPS and worst <= _NEARLY:
                trial = self._trial(self._family.passage(point.motion))
                if (passage := self._mended(trial, _SLIGHT_STRETCH)) is not None:
                    return passage
                self._bounds.tighten(trial)
                limits = self._bounds.rows(point.linearised, self._max_tilt > 0)
                reach = min(max(reach, (_worst(limits) - 1) / 2), _FIRST_REACH)  # enough to give way
                continue
            recovering = settled and _ON_COURSE < worst < _RECOVERY * earlier_worst
            astray = worst > _ON_COURSE and not recovering
            stalled = settled and not recovering
            if astray or stalled or step > _MOST_STEPS // 2:
                reach = max(reach * _SHRINK, _LEAST_REACH)
        return self._mended(self._trial(self._family.passage(point.motion)), math.inf)

    def _point(self, shape: Shape) -> _Point | None:
        """None if the carrier cannot lean so."""
        family = self._family
        motion = family.motion(shape)
        responses = None if motion is None else family.responses(motion)
        if motion is None or responses is None:
            return None
        linearised = Linearised(self._carrier, self._cargo, family, motion, responses, self._max_jerk)
        return _Point(motion, family.times(shape)[-1], linearised)

    def _trial(self, passage: Passage) -> Trial:
        return try_out(self._carrier, self._cargo, passage, self._max_jerk)

    def _mended(self, trial: Trial, most_stretch: float) -> Passage | None:
        """The trial's passage, or the same a little slower, if that keeps every limit.

        A slower lean is not always safer, so this can fail.
        """
        if not self._stays_within_reach(trial.passage):
            return None
        longest = most_stretch * trial.passage.duration
        for _ in range(_MOST_STRETCHES):
            if trial.holds(self._cargo.budget):
                return trial.passage
            stretch = math.sqrt(excess_of(self._fastest, trial) * (1 + SPARE))
            if not stretch * trial.passage.duration < longest:
                break
            trial = self._trial(trial.passage.stretched(stretch))
        return None

    def _stays_within_reach(self, passage: Passage) -> bool:
        """Whether the coordinates keep their limits, and the lean its own."""
        carrier = self._carrier
        middles = (passage.times[:-1] + passage.times[1:]) / 2
        reached = np.vstack([passage.states[0], passage.spline.at(middles)[0]])
        if (reached < carrier.lower - _PAST_LIMIT).any() or (reached > carrier.upper + _PAST_LIMIT).any():
            return False
        leans = carrier.course(passage.states).turns * carrier.course(self._family.planned).turns.inv()
        return bool(leans.magnitude().max() <= self._max_tilt + _PAST_LIMIT)
