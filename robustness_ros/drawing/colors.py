"""The colour scales for forces and for crush limits, shared by pictures, coloured meshes and RViz markers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from numpy.typing import ArrayLike

__all__ = [
    "FIXED_COLOR",
    "INFINITE_COLOR",
    "OVERLOADED_COLOR",
    "STRAP_COLOR",
    "UNRATED_COLOR",
    "ForceScale",
    "share_colors",
]

INFINITE_COLOR = (0.62, 0.82, 0.90, 1.0)  # pale blue, which the scale never reaches
FIXED_COLOR = (0.80, 0.79, 0.77, 1.0)
STRAP_COLOR = (0.05, 0.45, 0.35, 1.0)  # dark green, which neither scale has
UNRATED_COLOR = INFINITE_COLOR  # of an object with no crush limit
OVERLOADED_COLOR = (0.80, 0.05, 0.10, 1.0)

# Runs from dark to light, so it reads in grey and to colour-blind eyes.
_COLORMAP = colormaps["plasma"]
_COLORMAP_END = 0.93  # Its last yellows turn olive in the shade.
# Forces grow without bound towards the edge of an infinite region; those few must not stretch the scale.
_TOP_PERCENTILE = 95
# The least and the greatest ratio of the scale's ends. The first keeps rounding noise from showing as colour.
_NARROWEST = 2.0
_WIDEST = 1e4
# From pale yellow to orange. Its ends are left out: one is white, and the other too near the red of an overload.
_SHARE_COLORMAP = colormaps["YlOrBr"]
_SHARE_RANGE = (0.08, 0.6)


def share_colors(shares: ArrayLike) -> np.ndarray:
    """RGBA (..., 4) for the used shares (...) of crush limits: pale yellow at 0, orange at 1, and red past that."""
    values = np.asarray(shares, dtype=float)
    within = _SHARE_COLORMAP(np.interp(values, (0, 1), _SHARE_RANGE))
    return np.where((values > 1)[..., None], OVERLOADED_COLOR, within)


@dataclass(frozen=True)
class ForceScale:
    """Logarithmic, from dark blue at `low` newtons to yellow at `high`. Forces past an end get its colour."""

    low: float
    high: float

    @classmethod
    def fit(cls, forces: ArrayLike) -> ForceScale:
        """The scale that spreads these forces out. With none finite and positive, it is 1 to 10 N."""
        values = np.asarray(forces, dtype=float)
        values = values[np.isfinite(values) & (values > 0)]
        if not values.size:
            return cls(1.0, 10.0)
        top = float(np.percentile(values, _TOP_PERCENTILE))
        low = max(float(values.min()), top / _WIDEST)
        return cls(low, max(top, low * _NARROWEST))

    def colors(self, forces: ArrayLike) -> np.ndarray:
        """RGBA (..., 4) in 0..1 for forces (...). Infinity has its own colour, and NaN counts as weakest."""
        values = np.nan_to_num(np.asarray(forces, dtype=float), nan=0.0, posinf=np.inf)
        fraction = np.log(np.clip(values, self.low, self.high) / self.low) / np.log(self.high / self.low)
        return np.where(np.isposinf(values)[..., None], INFINITE_COLOR, _COLORMAP(_COLORMAP_END * fraction))
