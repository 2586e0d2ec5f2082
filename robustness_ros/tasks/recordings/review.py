"""The margins along a recording, and its worst moment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.tasks.recordings.recording import Recording
from robustness_ros.tasks.transport.inertia import collapse_of, margins_of
from robustness_ros.tasks.transport.trajectory import _loads_along as loads_along

_BATCH = 2000  # samples between two reports of progress
_TIED = 1e-6  # share within which margins are equal, so that rounding does not choose the worst moment


@dataclass(frozen=True)
class Review:
    """(N,) margins at (N,) times. `collapse` is what would give way first at the sample `worst`, if anything."""

    times: np.ndarray
    margins: np.ndarray
    worst: int
    collapse: Collapse | None


def review(
    analysis: Analysis,
    recording: Recording,
    gravity: ArrayLike | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Review:
    """As `check_trajectory`. Fitted derivatives are not held against the poses, which would bring the noise back."""
    terms = loads_along(analysis, recording.motion, recording.mount, gravity)
    terms = terms[:1] if recording.smoothings else terms
    found = np.empty(terms.shape[:2])
    count = found.shape[1]
    for start in range(0, count, _BATCH):
        batch = np.s_[:, start : start + _BATCH]
        found[batch] = margins_of(analysis, np.concatenate(terms[batch]), recording.mount).reshape(len(terms), -1)
        progress(min(start + _BATCH, count), count)
    margins = found.min(axis=0)
    worst = int(np.argmax(margins <= (1 + _TIED) * margins.min()))
    if np.isinf(margins[worst]) or not analysis.stable:
        return Review(recording.motion.times, margins, worst, None)
    collapse = collapse_of(analysis, terms[found[:, worst].argmin(), worst], recording.mount)
    return Review(recording.motion.times, margins, worst, collapse)
