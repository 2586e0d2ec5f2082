"""The margin of a load over the time of a motion."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from robustness_ros.drawing.page import blank, wrapped

__all__ = ["draw_margins"]

_WIDTH = 8.0  # inches
_HEIGHT = 4.2  # inches
_RANGE = 10.0  # times the least margin, or 1, at which the plot ends: a margin at rest is infinite
_LOWEST = 0.01


def draw_margins(times: np.ndarray, margins: np.ndarray, worst: int, title: str) -> Figure:
    """(N,) margins at (N,) seconds on a logarithmic scale, with the sample `worst` marked."""
    least = margins[worst] if np.isfinite(margins[worst]) else 1.0
    top = _RANGE * max(least, 1.0)
    bottom = max(0.7 * min(least, 1.0), _LOWEST)
    shown = np.clip(margins, bottom, 2 * top)
    figure = blank(wrapped(title, _WIDTH), _WIDTH, _HEIGHT)
    axes = figure.add_subplot(xlabel="time (s)", ylabel="margin", yscale="log", ylim=(bottom, top))
    axes.axhspan(bottom, 1.0, color="tab:red", alpha=0.12, lw=0, label="the load moves")
    axes.plot(times, shown, lw=1.2)
    axes.plot(times[worst], shown[worst], "o", color="black", label="least margin")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.85")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncol=2, frameon=False)
    return figure
