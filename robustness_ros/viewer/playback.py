"""A trajectory from a file, with the load's margins along it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from robustness_ros.analysis import Analysis, Collapse
from robustness_ros.scene import Pose
from robustness_ros.tasks import Trajectory
from robustness_ros.tasks.recordings.pose_tables import read_poses
from robustness_ros.tasks.recordings.recording import Carried, Recording, from_pose_table
from robustness_ros.tasks.recordings.review import Review, review
from robustness_ros.tasks.transport.inertia import collapse_of, margins_of
from robustness_ros.tasks.transport.trajectory import loads_along

MOST_BYTES = 64 * 2**20  # of a file

_MOST_FAILURES = 20  # for which it is worked out what gives way


class Failure(NamedTuple):
    """Samples in a row whose margins are under 1, and what gives way at the worst of them."""

    samples: range
    collapse: Collapse


@dataclass(frozen=True)
class MotionFile:
    """A CSV file of the scene frame's poses. One that cannot be read raises QueryError at once."""

    name: str
    data: bytes

    def __post_init__(self) -> None:
        read_poses(self.data, self.name)


@dataclass(frozen=True, eq=False)
class Playback:
    """Times are seconds from the first sample. `is_smoothed` says that the file's poses were noisy."""

    file: MotionFile
    motion: Trajectory
    review: Review
    failures: list[Failure]
    is_smoothed: bool

    @classmethod
    def of(cls, analysis: Analysis, file: MotionFile, progress: Callable[[int, int], None]) -> "Playback":
        """How far noise is smoothed depends on the load, so the file is read anew for each scene."""
        load = Carried.of(analysis)
        recording = from_pose_table(file.data, file.name, load, load.rule())
        found = review(analysis, recording, progress=progress)
        return cls(
            file,
            recording.motion,
            found,
            _failures(analysis, recording, found.margins),
            bool(recording.smoothings),
        )

    @property
    def worst_time(self) -> float:
        return float(self.motion.times[self.review.worst])

    def sample_at(self, time: float) -> int:
        return int(np.abs(self.motion.times - time).argmin())

    def failure_at(self, time: float) -> Collapse | None:
        sample = self.sample_at(time)
        return next((failure.collapse for failure in self.failures if sample in failure.samples), None)

    def pose_at(self, time: float) -> Pose:
        """Of the carrier, between its samples."""
        motion = self.motion
        place = float(np.interp(time, motion.times, np.arange(len(motion.times))))
        samples = [math.floor(place), math.ceil(place)]
        weights = [1 - place % 1, place % 1]
        turn = Rotation.from_quat(motion.orientations[samples]).mean(weights)
        return Pose(weights @ motion.positions[samples], turn.as_quat())


def _failures(analysis: Analysis, recording: Recording, margins: np.ndarray) -> list[Failure]:
    """The worst first."""
    ends = np.flatnonzero(np.diff(margins < 1, prepend=False, append=False)).reshape(-1, 2)
    stretches = sorted((range(*pair) for pair in ends), key=lambda samples: margins[samples].min())
    loads = loads_along(analysis, recording.motion, recording.mount, None)
    failures = []
    for samples in stretches[:_MOST_FAILURES]:
        terms = loads.terms[loads.samples == samples[margins[samples].argmin()]]
        # A sample has several loads. The one to explain is that which gave its margin.
        misses = np.abs(margins_of(analysis, terms, recording.mount) - margins[samples].min())
        failures.append(Failure(samples, collapse_of(analysis, terms[misses.argmin()], recording.mount)))
    return failures
