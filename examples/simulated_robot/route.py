"""Where the robot drives: paths of lines and arcs, on a floor with a ramp."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

SPACING = 0.02  # metres between the points of a path

_RAMP_START = 0.5  # metres along x
_RAMP_EASING = 1.0  # metres over which the slope sets in, and over which it ends
_RAMP_LENGTH = 3.0  # metres, with both easings
_PLATE = 0.05  # metres, the length of each flat piece of the ramp
_FLOOR_END = 10.0  # metres from the origin


class Stretch(NamedTuple):
    length: float  # metres
    curvature: float = 0.0  # 1 / metres, positive to the left


def path_from_origin(stretches: Sequence[Stretch]) -> np.ndarray:
    """(N, 3) x, y and heading, starting along +x."""
    curvatures = np.concatenate([np.full(round(s.length / SPACING), s.curvature) for s in stretches])
    headings = np.append(0.0, np.cumsum(curvatures * SPACING))
    middles = (headings[1:] + headings[:-1]) / 2
    steps = SPACING * np.column_stack([np.cos(middles), np.sin(middles)])
    return np.column_stack([np.vstack([(0.0, 0.0), np.cumsum(steps, axis=0)]), headings])


def path_to_origin(stretches: Sequence[Stretch]) -> np.ndarray:
    """(N, 3) x, y and heading, ending along +x."""
    mirrored = path_from_origin(stretches[::-1])
    return mirrored[::-1] * (-1, 1, -1)


@dataclass(frozen=True)
class Floor:
    """Level up to the ramp, which runs along +x. Its `slope` is in radians, and negative if it leads down."""

    slope: float

    def profile(self) -> np.ndarray:
        """(N, 2) x and z, between which the floor is flat."""
        if not self.slope:
            return np.array([(-_FLOOR_END, 0.0), (_FLOOR_END, 0.0)])
        middles = np.arange(_PLATE / 2, _RAMP_LENGTH, _PLATE)
        share = np.clip(np.minimum(middles, _RAMP_LENGTH - middles) / _RAMP_EASING, 0, 1)
        slopes = self.slope * (1 - np.cos(np.pi * share)) / 2
        heights = np.cumsum(_PLATE * np.tan(slopes))
        ramp = np.column_stack([_RAMP_START + middles + _PLATE / 2, heights])
        return np.vstack([(-_FLOOR_END, 0.0), (_RAMP_START, 0.0), ramp, (_FLOOR_END, heights[-1])])
