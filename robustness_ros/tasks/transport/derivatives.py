"""The accelerations of a sampled motion, linear or angular.

Only neighbouring samples are differenced, since a wider filter would smooth a jump away. What the caller gave is
believed only as far as it explains how the motion gets from one sample to the next.
"""

from dataclasses import dataclass

import numpy as np

from robustness_ros.contact.vectors import dot
from robustness_ros.errors import QueryError

# An acceleration between two samples is explained if it is this near the line between theirs.
_EXPLAINED_SHARE = 0.02
_EXPLAINED = 1e-3  # m/s^2 or rad/s^2, on top of that share
_MOSTLY = 5.0  # times a span's net change of velocity, from which a surge is most of what happens there


@dataclass(frozen=True)
class Rates:
    """What holds at each sample, and what the samples imply just before it and just after it."""

    velocities: np.ndarray  # (N, 3)
    accelerations: np.ndarray  # (N, 3)
    implied: np.ndarray  # (2, N, 3) accelerations
    unexplained: np.ndarray  # (2, N) where those are news
    midway: bool  # whether they are means over the spans, or else belong to the samples


def rates_of(
    times: np.ndarray, steps: np.ndarray, velocities: np.ndarray | None, accelerations: np.ndarray | None
) -> Rates:
    """From (N,) times, the (N - 1, 3) displacements or rotation vectors between them, and what else is known."""
    spans = np.diff(times)[:, None]
    means = steps / spans
    if velocities is None:
        return _from_steps(spans, means, accelerations)
    changes = np.diff(velocities, axis=0) / spans
    given = accelerations is not None
    if accelerations is None:
        accelerations = _at_samples(spans, changes)
    # Each span has two weighted means of the acceleration, one early and one late: changes plus or minus `lean`.
    lean = (2 * means - velocities[:-1] - velocities[1:]) / spans
    # Any mean velocity between those at the ends can be had, as by Euler steps. The rest takes a surge and its
    # undoing. Where that is most of what happens, as from rest to rest, each has half the span, and is twice the mean.
    surges = 2 * offsets_from(means, velocities[:-1], velocities[1:]) / spans
    surges[dot(surges, surges) > _MOSTLY**2 * dot(changes, changes)] *= 2
    implied = np.stack([accelerations] * 2)
    ends = (accelerations[:-1], accelerations[1:])
    unexplained = np.zeros((2, len(times)), dtype=bool)
    for side, sign in ((np.s_[1, :-1], 1), (np.s_[0, 1:], -1)):
        hidden = _unexplained(changes + sign * surges, *ends)
        hidden &= _unexplained(changes, *ends) | _unexplained(changes + sign * lean, *ends)
        implied[side] = changes + sign * surges * hidden[:, None]
        unexplained[side] = hidden | (not given)
    return Rates(velocities, accelerations, implied, unexplained, midway=True)


def _from_steps(spans: np.ndarray, means: np.ndarray, given: np.ndarray | None) -> Rates:
    bends = 2 * np.diff(means, axis=0) / (spans[:-1] + spans[1:])
    unexplained = np.zeros((2, len(spans) + 1), dtype=bool)
    if given is not None:
        accelerations = given
        unexplained[0, 1:-1] = _unexplained(bends, given[:-2], given[1:-1])
        unexplained[0, 1:-1] &= _unexplained(bends, given[1:-1], given[2:])
    elif len(bends):
        accelerations = np.vstack([bends[:1], bends, bends[-1:]])
    elif means.any():
        raise QueryError("Two poses do not show an acceleration: give three or more, or their velocities.")
    else:
        accelerations = np.zeros((len(spans) + 1, means.shape[1]))
    implied = np.stack([accelerations] * 2)
    velocities = _at_samples(spans, means)
    implied[:, 1:-1] = bends
    if len(spans):
        velocities[0] -= accelerations[0] * spans[0] / 2
        velocities[-1] += accelerations[-1] * spans[-1] / 2
    return Rates(velocities, accelerations, implied, unexplained, midway=False)


def _at_samples(spans: np.ndarray, means: np.ndarray) -> np.ndarray:
    """(N - 1, 3) means over the spans -> (N, 3) values at the samples."""
    if not len(spans):
        return np.zeros((1, means.shape[1]))
    inner = (means[:-1] * spans[1:] + means[1:] * spans[:-1]) / (spans[:-1] + spans[1:])
    return np.vstack([means[:1], inner, means[-1:]])


def offsets_from(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """(..., D) each point from the nearest point of its segment."""
    along = ends - starts
    squares = dot(along, along)
    shares = np.clip(dot(points - starts, along) / np.where(squares > 0, squares, 1.0), 0, 1)
    return points - starts - shares[..., None] * along


def _unexplained(implied: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    distances = np.linalg.norm(offsets_from(implied, starts, ends), axis=1)
    return distances > _EXPLAINED + _EXPLAINED_SHARE * np.linalg.norm(implied, axis=1)
