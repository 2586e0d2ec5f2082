"""Which of the points within the tolerance of a plane a body really stands on.

A bumpy flat base and a ball both have many points within the tolerance. The base's points lie below a
parabola flatter than a ball about the body's centre, so tipping onto them lifts the body. The ball's do not.
"""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.contact.tolerances import FLATNESS, LEVEL, ROUNDING, SETTLE
from robustness_ros.contact.vectors import unit

_EIGHTHS = np.exp(0.25j * np.pi * np.arange(4))


def foot_of(samples: np.ndarray, centers: np.ndarray) -> np.ndarray:
    """Which samples form the foot.

    `samples` (N, 3) and the bodies' `centers` (C, 3) are in the plane's axes: u, v and the gap.
    """
    middle = samples.mean(axis=0)
    samples, radius, over = samples - middle, np.abs(centers[:, 2]).max(), centers[:, :2] - middle[:2]
    places, gaps = samples[:, :2], samples[:, 2]
    slack = ROUNDING * max(np.abs(places).max(), radius)
    if np.abs(gaps).max() <= slack or _is_level(places, gaps, slack):
        return np.ones(len(samples), dtype=bool)

    base = _base_triangle(samples, over)
    if base is None:
        start = places[gaps.argmin()]
        across = np.linalg.eigh(places.T @ places)[1].T
    else:
        corners = places[base]
        gaps = gaps - places @ np.linalg.solve(corners[1:] - corners[0], gaps[base[1:]] - gaps[base[0]])
        start = corners.mean(axis=0)
        sides = (corners - np.roll(corners, 1, axis=0)) @ [1, 1j]
        turned = np.concatenate([1j * sides, sides[np.abs(sides).argmax()] * _EIGHTHS])
        across = unit(np.column_stack([turned.real, turned.imag]))

    reach = (places - start) @ np.vstack([across, -across]).T
    below = np.maximum(reach, 0) ** 2 - 2 * FLATNESS * radius * gaps[:, None]
    last = np.where(reach >= -slack, below, -np.inf).argmax(axis=0)
    foot = (reach <= reach[last, np.arange(reach.shape[1])] + slack).all(axis=1)
    if base is not None:
        foot[base] = True
    return foot


def _is_level(places: np.ndarray, gaps: np.ndarray, slack: float) -> bool:
    slope = np.linalg.lstsq(places, gaps, rcond=ROUNDING)[0]
    return bool(np.hypot(*slope) <= LEVEL and np.abs(places @ slope - gaps).max() <= slack)


def _base_triangle(samples: np.ndarray, over: np.ndarray) -> np.ndarray | None:
    """The three samples that the body would settle on: under a centre, or else under their own middle."""
    lid = [[0.0, 0.0, 100 * np.abs(samples).max()]]
    try:
        hull = ConvexHull(np.vstack([samples, lid]))
    except QhullError:  # the samples are in a line
        return None
    triangles = hull.simplices[-hull.equations[:, 2] > np.cos(SETTLE)]
    corners = samples[triangles, :2] @ [1, 1j]
    sides = np.roll(corners, -1, axis=1) - corners
    doubled_areas = (sides[:, 0].conj() * sides[:, 1]).imag
    real = np.abs(doubled_areas) > ROUNDING * np.abs(sides).max(axis=1, initial=0) ** 2
    for point in [*(over @ [1, 1j]), 0j]:
        shares = (sides.conj() * (point - corners)).imag[real] / doubled_areas[real, None]
        under = np.flatnonzero(shares.min(axis=1, initial=1) >= -ROUNDING)
        if len(under):
            return triangles[real][under[0]]
    return None
