"""Improving a pose by small shifts and turns on its seat: a compass search. In upright axes."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.tasks.placement.mating import Posture

_STEPS = (0.2, 0.08, 0.03)  # item radii of a shift, and half the radians of a turn
_GAIN = 1.005  # the least ratio of limits that is worth a move


class Foothold(NamedTuple):
    """A verified pose."""

    posture: Posture
    after: Analysis
    strength: float  # the limit of the item's own pile that poses are ranked by


# A posture -> where the item comes to rest from there, if that passes every check.
Probe = Callable[[Posture], Foothold | None]


def climb(start: Foothold, normal: np.ndarray, radius: float, probe: Probe) -> Iterator[Foothold]:
    """The best so far, after each probe. A move that gains is repeated, and the step shrinks once none does."""
    best = start
    for step in _STEPS:
        moves = _moves(best.posture, normal, step, radius)
        index = 0
        left = len(moves)
        is_flat = best is start
        while left:
            found = probe(moves[index](best.posture))
            if found is not None and found.strength > _GAIN * best.strength:
                best = found
                is_flat = False
                left = len(moves)
            else:
                is_flat &= found is not None and _GAIN * found.strength > best.strength
                index = (index + 1) % len(moves)
                left -= 1
            yield best
        if is_flat:
            return


def _moves(
    posture: Posture, normal: np.ndarray, step: float, radius: float
) -> list[Callable[[Posture], Posture]]:
    """Both ways along two of the item's sides, and about the seat's normal."""
    axes = posture.rotation.T
    flattest = axes[np.abs(axes @ normal).argmin()]
    along = unit(flattest - (flattest @ normal) * normal)
    across = np.cross(normal, along)

    def shift(direction: np.ndarray) -> Callable[[Posture], Posture]:
        return lambda start: Posture(start.rotation, start.center + step * radius * direction)

    def turn(angle: float) -> Callable[[Posture], Posture]:
        rotation = Rotation.from_rotvec(angle * normal).as_matrix()
        return lambda start: Posture(rotation @ start.rotation, start.center)

    return [shift(along), shift(across), turn(2 * step), shift(-along), shift(-across), turn(-2 * step)]
