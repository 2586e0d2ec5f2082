"""The sustainable acceleration in each level direction, as a polar plot."""

from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from robustness_ros.drawing.camera import level_axes
from robustness_ros.drawing.page import blank, literal, wrapped

__all__ = ["draw_polar"]

_HEADROOM = 1.12
# Limits grow without bound towards a direction that a wall holds. Past this many times the least, cut them.
_LARGEST_RATIO = 5.0


def draw_polar(
    directions: ArrayLike,
    limits: Mapping[str, ArrayLike],
    gravity: ArrayLike = (0, 0, -9.81),
    title: str = "",
    bands: Mapping[str, ArrayLike] | None = None,
) -> Figure:
    """A curve for each named set of limits (N,) in m/s^2, along the level directions (N, 3).

    `bands` are further limits, the widest first, which are filled in ever darker shades.
    """
    level = level_axes(gravity)
    x, y, _ = level @ np.asarray(directions, dtype=float).T
    order = np.argsort(np.arctan2(y, x))
    order = np.append(order, order[0])
    angles = np.unwrap(np.arctan2(y, x)[order])
    curves = {name: np.asarray(values, dtype=float)[order] for name, values in limits.items()}
    rim = _rim(np.concatenate(list(curves.values())))
    figure = blank(wrapped(title or "Sustainable acceleration of the carrier (m/s²)", 6.0), 6.0, 6.5)
    axes = figure.add_subplot(projection="polar")
    handles: list[Artist] = []
    labels = []
    for name, values in curves.items():
        # Later curves are dashed, so that the first shows where they agree.
        (line,) = axes.plot(
            angles, np.minimum(values, rim), **({"lw": 1.5, "ls": "--"} if handles else {"lw": 2.5})
        )
        axes.fill(angles, np.minimum(values, rim), color=line.get_color(), alpha=0.12 * (not bands))
        handles.append(line)
        labels.append(_label(name, values))
    for shade, (name, band) in zip(
        np.linspace(0.15, 0.65, len(bands or {})), (bands or {}).items(), strict=True
    ):
        values = np.asarray(band, dtype=float)[order]
        handles += axes.fill(angles, np.minimum(values, rim), color=colormaps["Greens"](shade), lw=0)
        labels.append(_label(name, values))
    if (past := np.any([values > rim for values in curves.values()], axis=0)).any():
        handles += axes.plot(angles[past], np.full(past.sum(), rim), "k.", clip_on=False)
        labels.append("past the rim, or unlimited")
    axes.set_ylim(0, rim)
    axes.set_xticks(np.arange(8) * np.pi / 4, labels=[_bearing(level, step * 45) for step in range(8)])
    axes.grid(color="0.85")
    axes.legend(handles, labels, loc="upper center", bbox_to_anchor=(0.5, -0.06), frameon=False)
    return figure


def _label(name: str, values: np.ndarray) -> str:
    least = f"at least {values.min():.3g} m/s²" if np.isfinite(values.min()) else "unlimited"
    return f"{literal(name)}: {least}"


def _rim(values: np.ndarray) -> float:
    finite = values[np.isfinite(values) & (values > 0)]
    if not finite.size:
        return 10.0
    return _HEADROOM * float(min(finite.max(), max(_LARGEST_RATIO * finite.min(), np.median(finite) * 2)))


def _bearing(level: np.ndarray, degrees: int) -> str:
    """The scene axis that points that way, or else the angle."""
    direction = np.cos(np.radians(degrees)) * level[0] + np.sin(np.radians(degrees)) * level[1]
    axis = np.abs(direction).argmax()
    return f"{'+' if direction[axis] > 0 else '-'}{'xyz'[axis]}" if degrees % 90 == 0 else f"{degrees}°"
