"""Which of the points within the tolerance of a plane a body really stands on.

A bumpy flat base and a ball both have many points within the tolerance. The base's points lie below a
parabola flatter than a ball about the body's centre, so tipping onto them lifts the body. The ball's do not.
"""

import numpy as np
from scipy.spatial import ConvexHull, QhullError
from scipy.spatial.distance import cdist

from robustness_ros.contact.tolerances import FLATNESS, LEVEL, ROUNDING, SETTLE
from robustness_ros.contact.vectors import unit

_EIGHTHS = np.exp(0.25j * np.pi * np.arange(4))


def foot_of(samples: np.ndarray, centers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which samples form the foot, and (N, 2) where each one bears once the body has settled.

    `samples` (N, 3) and the bodies' `centers` (C, 3) are in the plane's axes: u, v and the gap.
    """
    middle = samples.mean(axis=0)
    centred, radius = samples - middle, np.abs(centers[:, 2]).max()
    places, gaps = centred[:, :2], centred[:, 2]
    slack = ROUNDING * max(np.abs(places).max(), radius)
    if np.abs(gaps).max() <= slack or _is_level(places, gaps, slack):
        return np.ones(len(samples), dtype=bool), samples[:, :2]
    try:
        hull = ConvexHull(np.vstack([centred, [0.0, 0.0, 100 * np.abs(centred).max()]]))
    except QhullError:  # the samples lie over one line
        return _on_ridge(centred, centred, radius, slack), samples[:, :2]

    gentle = hull.simplices[-hull.equations[:, 2] > np.cos(SETTLE)]
    for center in [*(centers - [*middle[:2], 0]), np.zeros(3)]:
        if (base := _triangle_under(center[:2], places, gentle)) is not None:
            foot, slope = _on_base(centred, base, radius, slack)
            # Settling carries the centre toward the side that is still in the air, and shortens that lever.
            ahead = np.clip((places - center[:2]) @ unit(slope), 0, abs(center[2]) * np.hypot(*slope))
            return foot, samples[:, :2] - np.outer(ahead, unit(slope))
    lowest = centred[hull.vertices[hull.vertices < len(samples)]]
    return _on_ridge(centred, lowest, radius, slack), samples[:, :2]


def _on_base(
    samples: np.ndarray, base: np.ndarray, radius: float, slack: float
) -> tuple[np.ndarray, np.ndarray]:
    """The foot of a body that settles on three of the samples, and the slope (2,) of their plane."""
    places, gaps, corners = samples[:, :2], samples[:, 2], samples[base, :2]
    slope = np.linalg.solve(corners[1:] - corners[0], gaps[base[1:]] - gaps[base[0]])
    sides = (corners - np.roll(corners, 1, axis=0)) @ [1, 1j]
    across = np.concatenate([1j * sides, sides[np.abs(sides).argmax()] * _EIGHTHS])
    foot = _within_parabolas(places - corners.mean(axis=0), gaps - places @ slope, across, radius, slack)
    foot[base] = True
    return foot, slope


def _within_parabolas(
    places: np.ndarray, gaps: np.ndarray, across: np.ndarray, radius: float, slack: float
) -> np.ndarray:
    """Seen along each direction, a complex number, the foot ends at the sample that a parabola meets first."""
    directions = unit(np.column_stack([across.real, across.imag]))
    reach = places @ np.vstack([directions, -directions]).T
    below = np.where(reach >= -slack, reach**2 - 2 * FLATNESS * radius * gaps[:, None], -np.inf)
    return (reach <= reach[below.argmax(axis=0), np.arange(reach.shape[1])] + slack).all(axis=1)


def _on_ridge(samples: np.ndarray, lowest: np.ndarray, radius: float, slack: float) -> np.ndarray:
    """The foot of an edge or a corner: samples that rise gently from all the `lowest`, and along one line."""
    distances = cdist(samples[:, :2], lowest[:, :2])
    gentle = np.maximum(LEVEL * distances, distances**2 / (2 * FLATNESS * radius + slack))
    foot = (samples[:, 2:] - lowest[:, 2] <= gentle + slack).all(axis=1)
    places = samples[foot, :2] - samples[samples[:, 2].argmin(), :2]
    ridge = places[np.linalg.norm(places, axis=1).argmax()] @ [1, 1j]
    foot[foot] = _within_parabolas(places, samples[foot, 2], np.array([1j * ridge]), radius, slack)
    return foot


def _is_level(places: np.ndarray, gaps: np.ndarray, slack: float) -> bool:
    slope = np.linalg.lstsq(places, gaps, rcond=ROUNDING)[0]
    return bool(np.hypot(*slope) <= LEVEL and np.abs(places @ slope - gaps).max() <= slack)


def _triangle_under(point: np.ndarray, places: np.ndarray, triangles: np.ndarray) -> np.ndarray | None:
    corners = places[triangles] @ [1, 1j]
    sides = np.roll(corners, -1, axis=1) - corners
    doubled_areas = (sides[:, 0].conj() * sides[:, 1]).imag
    real = np.abs(doubled_areas) > ROUNDING * np.abs(sides).max(axis=1, initial=0) ** 2
    shares = (sides.conj() * (point @ [1, 1j] - corners)).imag[real] / doubled_areas[real, None]
    under = np.flatnonzero(shares.min(axis=1, initial=1) >= -ROUNDING)
    return triangles[real][under[0]] if len(under) else None
