"""Velocities and accelerations of noisy signals.

A parabola is fitted around each sample. Its window starts at three samples, and widens until the noise left in the
acceleration is small, either in itself or against that acceleration. It stops sooner where a narrower window differs
by more than noise can explain, so a jolt that stands out keeps its height. A signal with no noise is not smoothed.

In the check of a recording, small means 5% of the load's least level limit, or 10% of the acceleration there. A
window is at most 1 s long, noise explains 5.5 standard deviations, and at most 250 samples a second are used. With 1
mm of noise at 50 Hz, a load that takes 2 m/s^2 gets a window of about 0.3 s, which can hide a change of speed of 0.3
m/s.

The noise is measured from the samples, unless `--noise` states it. Without that flag, a table with accelerations is
checked as it is; any other noisy one is checked from its positions alone. A motion whose true margin is under 1.5 may
fail by noise alone. A vibration near half the sample rate cannot be told from noise, and noise that a filter has
already smoothed is taken for motion.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

WIDEST = 1.0  # seconds, of a window

# Standard deviations. Noise gets so far once in millions of samples, with room for an error in its estimate.
_STANDS_OUT = 5.5
_CLEAR = 0.1  # of an acceleration: with less noise than this, a wider window would only flatten it
_GROWTH = 1.3  # from one window to the next
_CELLS = 2**20  # samples of all windows that are in memory at once


@dataclass(frozen=True)
class Fit:
    """Each array is (N, C). `noise` is the standard deviation of the accelerations, and `windows` are seconds."""

    values: np.ndarray
    velocities: np.ndarray
    accelerations: np.ndarray
    noise: np.ndarray
    windows: np.ndarray


def smooth(times: np.ndarray, values: np.ndarray, noise: np.ndarray, allowed: np.ndarray) -> Fit:
    """Fit (N, C) signals at three or more rising times.

    Args:
        noise: (C,) the standard deviation of each signal.
        allowed: (C,) the standard deviation that may be left in its acceleration.
    """
    fit = Fit(*np.zeros((5, *values.shape)))
    lowest = np.full(values.shape, -np.inf)  # the accelerations that agree with every window so far
    highest = np.full(values.shape, np.inf)
    widening = np.ones(values.shape, dtype=bool)
    for size in _window_sizes(times):
        open_rows = np.flatnonzero(widening.any(axis=1))
        batch = max(1, _CELLS // size)
        for start in range(0, len(open_rows), batch):
            rows = open_rows[start : start + batch]
            wider = _parabolas(times, values, noise, rows, size)
            agrees = (lowest[rows] <= wider.accelerations) & (wider.accelerations <= highest[rows])
            taken = widening[rows] & agrees
            for name, kept in vars(fit).items():
                kept[rows] = np.where(taken, getattr(wider, name), kept[rows])
            lowest[rows] = np.maximum(lowest[rows], wider.accelerations - _STANDS_OUT * wider.noise)
            highest[rows] = np.minimum(highest[rows], wider.accelerations + _STANDS_OUT * wider.noise)
            enough = np.maximum(allowed, _CLEAR * np.abs(wider.accelerations))
            widening[rows] = taken & (wider.noise > enough)
    return fit


def needs_smoothing(times: np.ndarray, noise: np.ndarray, allowed: np.ndarray) -> bool:
    """Whether three samples at the usual spacing leave too much noise in an acceleration."""
    return len(times) > 3 and bool((np.sqrt(6) * noise > allowed * np.median(np.diff(times)) ** 2).any())


def _window_sizes(times: np.ndarray) -> Iterator[int]:
    """Odd numbers of samples. They are counted, so that a gap in the recording leaves no window short of them."""
    most = min(len(times), WIDEST / np.median(np.diff(times)) + 1)
    yield 3
    aside = 2
    while 2 * aside + 1 <= most:
        yield 2 * aside + 1
        aside = max(aside + 1, round(_GROWTH * aside))


def _parabolas(times: np.ndarray, values: np.ndarray, noise: np.ndarray, rows: np.ndarray, size: int) -> Fit:
    """By least squares, over `size` samples around each row. At the ends, the window shifts inward."""
    window = np.clip(rows - size // 2, 0, len(times) - size)[:, None] + np.arange(size)
    middle = times[window].mean(axis=1)
    here = (times[rows] - middle)[:, None]
    moves = values[window] - values[rows, None]

    # 1, `line` and `bend` are orthogonal over the window, so each has its coefficient from one product.
    line = times[window] - middle[:, None]
    variance = np.mean(line**2, axis=1, keepdims=True)
    skew = np.mean(line**3, axis=1, keepdims=True) / variance
    bend = line**2 - skew * line - variance
    bend_square = np.sum(bend**2, axis=1, keepdims=True)
    slope = np.einsum("nk,nkc->nc", line, moves) / (size * variance)
    curve = np.einsum("nk,nkc->nc", bend, moves) / bend_square

    return Fit(
        values=values[rows] + moves.mean(axis=1) + slope * here + curve * (here**2 - skew * here - variance),
        velocities=slope + curve * (2 * here - skew),
        accelerations=2 * curve,
        noise=2 * noise / np.sqrt(bend_square),
        windows=np.broadcast_to(np.ptp(line, axis=1)[:, None], curve.shape),
    )
