"""The margins along a recording, its worst moment, and what the recording cannot tell."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.tasks.arms.arm import linkage_of
from robustness_ros.tasks.arms.check import joint_loads
from robustness_ros.tasks.recordings.recording import Recording
from robustness_ros.tasks.transport.inertia import collapse_of, margins_of
from robustness_ros.tasks.transport.poses import checked_gravity
from robustness_ros.tasks.transport.trajectory import SampledLoads, loads_along

# A smoothed margin below which a short, hard stop may hide behind it.
CLOSE_CALL = 1.5

_BATCH = 2000  # loads between two reports of progress
_TIED = 1e-6  # share within which margins are equal, so that rounding does not choose the worst moment


@dataclass(frozen=True)
class Review:
    """(N,) margins at (N,) times. `collapse` is what would give way first at the sample `worst`, if anything."""

    times: np.ndarray
    margins: np.ndarray
    worst: int
    collapse: Collapse | None
    warnings: list[str]


def review(
    analysis: Analysis,
    recording: Recording,
    gravity: ArrayLike | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Review:
    """As `check_trajectory` or `check_joint_trajectory`. Gravity is in the frame of the motion."""
    loads = _loads_of(analysis, recording, gravity)
    times = recording.motion.times
    # The samples' own loads come first. The others hold the derivatives against the poses, and so have their noise.
    count = len(times) if recording.smoothings else len(loads.terms)
    terms = loads.terms[:count]
    samples = loads.samples[:count]
    found = np.empty(count)
    for start in range(0, count, _BATCH):
        found[start : start + _BATCH] = margins_of(analysis, terms[start : start + _BATCH], recording.mount)
        progress(min(start + _BATCH, count), count)
    margins = np.full(len(times), np.inf)
    np.minimum.at(margins, samples, found)
    worst = int(np.argmax(margins <= (1 + _TIED) * margins.min()))
    instant = np.where(samples == worst, found, np.inf).argmin()
    gives = analysis.stable and np.isfinite(margins[worst])
    collapse = collapse_of(analysis, terms[instant], recording.mount) if gives else None
    return Review(times, margins, worst, collapse, _doubts(recording, margins[worst]))


def _loads_of(analysis: Analysis, recording: Recording, gravity: ArrayLike | None) -> SampledLoads:
    if recording.arm and recording.joints:
        down = checked_gravity(analysis, gravity)
        if not recording.smoothings:
            linkage = linkage_of(recording.arm, recording.joints.names, None)
            return joint_loads(analysis, linkage, recording.joints, recording.mount, down)
        gravity = down
    return loads_along(analysis, recording.motion, recording.mount, gravity)


def _doubts(recording: Recording, least: float) -> list[str]:
    doubts = list(recording.warnings)
    for smoothing in recording.smoothings:
        if len(gaps := smoothing.gaps):
            start, end = gaps[np.diff(gaps).argmax()]
            others = f", the longest of {len(gaps)} gaps" if len(gaps) > 1 else ""
            doubts.append(
                f"{smoothing.source} has no samples from {start:.2f} s to {end:.2f} s{others}; "
                "what happened then is not checked"
            )
        if smoothing.is_too_noisy:
            doubts.append(
                f"{smoothing.source} is too noisy for this load: a failure may be due to noise alone"
            )
    window = max((smoothing.window for smoothing in recording.smoothings), default=0.0)
    if window and 1 <= least < CLOSE_CALL:
        doubts.append(
            f"this is a close call: the motion is smoothed over {window:.2g} s, and a shorter, harder stop "
            "that the load does not take would look much the same"
        )
    return doubts
