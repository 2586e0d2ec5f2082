"""How hard the straps must pull for a load to take some accelerations.

The factors that hold form one interval, since the balance is linear in the tension. It can end: a strap that pulls more
to one side drags its load away. So the factor is raised until it holds. If it never does, the best is sought between.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.analysis.queries import vectors
from robustness_ros.errors import QueryError
from robustness_ros.statics.collapse import listed

STANDARD_GRAVITY = 9.81
ROAD_ACCELERATIONS = {
    "forward": (-0.8 * STANDARD_GRAVITY, 0.0, 0.0),
    "backward": (0.5 * STANDARD_GRAVITY, 0.0, 0.0),
    "left": (0.0, -0.5 * STANDARD_GRAVITY, 0.0),
    "right": (0.0, 0.5 * STANDARD_GRAVITY, 0.0),
}
"""EN 12195-1, by the way that the load is thrown: m/s^2 of a vehicle that drives along +x, with +y to its left."""

_ACCURACY = 0.005  # share by which the factor may be above the least
_GROWTH = 4.0  # from one factor that is tried to the next
# The tightest strap's tension over the load's weight: at the first and the last factor that is tried.
_TENSIONS = (1 / 64, 256.0)
_LEVELLED = 0.01  # share by which the margin must still rise, or more tension is of no use
_NEXT_TO_NONE = 1e-6  # share of a factor that is enough. No smaller one is tried
_PLENTY = 100.0  # stands in for an infinite margin


@dataclass(frozen=True)
class Tension:
    """The least common factor on the straps' tensions.

    Attributes:
        factor: 0 if the load needs no strap, and inf if no factor will do.
        unheld: if no factor holds the load, the objects that give way at the best one.
        crushed: if the factor that would hold it overloads something, the object that is overloaded first.
        reason: a sentence that says so.
    """

    factor: float
    unheld: tuple[str, ...] = ()
    crushed: str | None = None
    reason: str = ""


def least_tension(analysis: Analysis, accelerations: ArrayLike) -> Tension:
    """Find the least factor on all the straps' tensions at which the load takes each acceleration, and is not crushed.

    Args:
        analysis: the load, with its method and margins.
        accelerations: (N, 3) of the carrier, in m/s^2 in the scene frame. Each acts alone.

    Returns:
        The factor, which is within 0.5% above the least, or else the object that stands in the way.
    """
    if not isinstance(analysis, Analysis):
        raise QueryError(f"Expected an Analysis, not {type(analysis).__name__}; write Analysis(scene).")
    wanted = vectors(accelerations, "the accelerations")
    wanted = wanted[wanted.any(axis=1)]
    sizes = np.linalg.norm(wanted, axis=1)

    @cache
    def at(factor: float) -> Analysis:
        straps = [replace(strap, tension=factor * strap.tension) for strap in analysis.scene.straps]
        return analysis.updated(replace(analysis.scene, straps=tuple(straps)), analysis.interfaces)

    @cache
    def margin(factor: float) -> float:
        if not at(factor).stable:
            return 0.0
        return float((at(factor).max_acceleration(wanted, 0) / sizes).min(initial=_PLENTY))

    best = _holding_factor(margin, _factors_to_try(analysis))
    if margin(best) < 1:
        return _not_held(at(best), wanted, sizes)
    least = _least(lambda factor: margin(factor) >= 1, best)
    if not at(least).overloaded:
        needed = f"from {least:.3g} times the straps' tensions" if least else "with no tension in the straps"
        return Tension(least, reason=f"The load holds {needed}.")
    crushing = _least(lambda factor: bool(at(factor).overloaded), least)
    shares = at(crushing).crush_shares
    name = max(shares, key=shares.__getitem__)
    when = f"is crushed from {crushing:.3g} times" if crushing else "is overloaded with no tension at all"
    reason = f"The load needs {least:.3g} times the straps' tensions, but {name!r} {when}."
    return Tension(math.inf, crushed=name, reason=reason)


def _factors_to_try(analysis: Analysis) -> list[float]:
    """Rising from 0. They have 1 among them if that is a likely size, as the analysis may have solved it already."""
    scene = analysis.scene
    tightest = max((strap.tension for strap in scene.straps), default=0.0)
    weight = math.hypot(*scene.gravity) * sum(
        item.mass_properties.mass for item in scene.objects if not item.fixed
    )
    if not tightest or not weight:
        return [0.0]
    first, last = (math.ceil(math.log(share * weight / tightest, _GROWTH)) for share in _TENSIONS)
    return [0.0, *(_GROWTH**power for power in range(first, last + 1))]


def _holding_factor(margin: Callable[[float], float], factors: list[float]) -> float:
    """One with a margin of 1 or more, or else the one with the highest margin."""
    for index, factor in enumerate(factors):
        if margin(factor) >= 1:
            return factor
        # The margin is concave, so once it has fallen, its peak is behind.
        if index and margin(factor) < (1 - _LEVELLED) * margin(factors[index - 1]):
            factors = factors[: index + 1]
            break
    margins = np.array([margin(factor) for factor in factors])
    peak = int(margins.argmax())
    if peak == len(factors) - 1 or margins[-1] >= (1 - _LEVELLED) * margins[peak]:
        return factors[peak]
    bounds = factors[max(peak - 1, 0)], factors[peak + 1]
    # Where the load falls its margin is flat, so the way back to the peak is marked.
    found = minimize_scalar(
        lambda factor: -margin(factor) or abs(factor - factors[peak]),
        bounds=bounds,
        method="bounded",
        options={"xatol": _ACCURACY * bounds[1] / _GROWTH},
    )
    return max(float(found.x), factors[peak], key=margin)


def _least(is_enough: Callable[[float], bool], enough: float) -> float:
    """By bisection, from a factor that is enough."""
    if is_enough(0.0):
        return 0.0
    short = enough / _GROWTH
    smallest = _NEXT_TO_NONE * enough
    while is_enough(short):
        if short < smallest:
            return short
        enough = short
        short /= _GROWTH
    while enough > (1 + _ACCURACY) * short:
        middle = math.sqrt(short * enough)
        if is_enough(middle):
            enough = middle
        else:
            short = middle
    return enough


def _not_held(best: Analysis, wanted: np.ndarray, sizes: np.ndarray) -> Tension:
    collapse: Collapse | None = best.piles.fall
    if collapse is None:
        collapses = best.explain_acceleration(wanted, 0)
        collapse = collapses[int(np.argmin([found.limit for found in collapses] / sizes))]
    reason = f"No strap holds {listed(list(collapse.moving))}, at any tension: at best, {collapse.describe()}"
    limit = f" at {collapse.limit:.3g} m/s^2" if best.stable else ""
    return Tension(math.inf, unheld=collapse.moving, reason=f"{reason}{limit}.")
