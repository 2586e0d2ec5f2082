"""The few instants of a smooth motion at which its load can be worst.

The motions that a load sustains are a nearly convex set. So where the terms run along a straight line, one of its
ends is the worst, and only a piece of the motion that bends away from such a line needs instants inside it.
"""

from collections.abc import Callable

import numpy as np

from robustness_ros.tasks.transport.derivatives import offsets_from

# From (M,) times, and (M,) others that choose the side of a jump, to (V, M, 12) terms: V readings of the motion.
TermsAt = Callable[[np.ndarray, np.ndarray], np.ndarray]

_PROBES = np.linspace(0, 1, 5)  # shares of a piece
_STRAIGHT = 0.004  # share of its load by which a piece may leave the line
_SLIGHT = 0.3  # share of the motion's largest load, as which any smaller load counts
_MOST_SLIGHT = 1.0  # m/s^2 that this may come to, so that one spike does not hide the rest
_ROUNDING = 1e-6  # m/s^2
_MOST_HALVINGS = 10


def ends_of(terms_at: TermsAt, breaks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(M,) times and their (M, 12) terms, on both sides of each of the (N,) breaks."""
    times = np.concatenate([breaks[:-1], breaks[1:]]) if len(breaks) > 1 else breaks
    near = np.tile((breaks[:-1] + breaks[1:]) / 2, 2) if len(breaks) > 1 else breaks
    terms = terms_at(times, near)
    return np.tile(times, len(terms)), np.concatenate(terms)


def telling_instants(
    terms_at: TermsAt, breaks: np.ndarray, scaling: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """As `ends_of`, with more instants wherever the terms bend. `terms @ scaling` are comparable, in m/s^2."""
    times = breaks[:-1, None] + np.diff(breaks)[:, None] * _PROBES
    times[:, -1] = breaks[1:]
    terms = _probed(terms_at, times, times[:, 2])
    slight = min(_SLIGHT * np.linalg.norm(terms @ scaling, axis=-1).max(), _MOST_SLIGHT)
    kept_times = [times[:, [0, -1]].ravel()]
    kept_terms = [terms[:, :, [0, -1]].reshape(len(terms), -1, terms.shape[-1])]
    for _ in range(_MOST_HALVINGS):
        bent = _bent(terms @ scaling, slight)
        if not bent.any():
            break
        kept_times.append(times[bent, 2])
        kept_terms.append(terms[:, bent, 2])
        times, terms = _halved(terms_at, times[bent], terms[:, bent])
    return np.tile(np.concatenate(kept_times), len(terms)), np.concatenate(np.concatenate(kept_terms, axis=1))


def _probed(terms_at: TermsAt, times: np.ndarray, middles: np.ndarray) -> np.ndarray:
    """(V, P, K, 12) at (P, K) times of P pieces."""
    terms = terms_at(times.ravel(), np.repeat(middles, times.shape[1]))
    return terms.reshape(len(terms), *times.shape, -1)


def _bent(loads: np.ndarray, slight: float) -> np.ndarray:
    """(P,) whether the (V, P, 5, D) loads of each piece leave the line between its ends."""
    offsets = offsets_from(loads[:, :, 1:-1], loads[:, :, :1], loads[:, :, -1:])
    sizes = np.maximum(np.linalg.norm(loads, axis=-1).max(axis=2), slight)
    return (np.linalg.norm(offsets, axis=-1).max(axis=2) > _STRAIGHT * sizes + _ROUNDING).any(axis=0)


def _halved(terms_at: TermsAt, times: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Twice the pieces. Each keeps three of its parent's probes, and gets two more between them."""
    known_times = np.concatenate([times[:, :3], times[:, 2:]])
    known_terms = np.concatenate([terms[:, :, :3], terms[:, :, 2:]], axis=1)
    new_times = (known_times[:, :-1] + known_times[:, 1:]) / 2
    new_terms = _probed(terms_at, new_times, known_times[:, 1])
    order = [0, 3, 1, 4, 2]
    return (
        np.concatenate([known_times, new_times], axis=1)[:, order],
        np.concatenate([known_terms, new_terms], axis=2)[:, :, order],
    )
