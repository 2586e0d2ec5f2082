"""Averages one object's measured poses while it is still, and follows it at once when it moves. It needs no ROS.

- A still object's pose is the mean of about the last 100 frames.
- A jump of over 5 standard deviations waits for the next frame. If that is far off too, or none comes for half a
  second, the jump is followed at once.
- Exact poses, as from a simulator, are measured to have no jitter, and are taken as they are from the second frame
  on.

A small move is followed within about a second. A fixed object with a TF frame is filtered but not settled. Since its
pose is noisy too, the objects on it are settled with 1.4 times the stated noise.
"""

from __future__ import annotations

import math
import statistics
from collections import deque

import numpy as np

from robustness_ros.nodes.tf.jitter import has_moved
from robustness_ros.scene import Pose

PATIENCE = 0.5  # seconds after which a frame that was held back counts, if no other has come

# Frames, over which the two running means forget.
_LONG = 100
_SHORT = 8
_CONVERGED = 90  # frames
# Standard deviations, on the length of an error in three axes. Noise passes the first once in 65,000 frames.
_OUTLIER = 5.0
_DRIFT = 5.5
_UNSURE = 3.0  # standard deviations of the mean, by which it may wander with no move
_JITTER_FRAMES = (3, 15)  # the fewest and the most from which the jitter is measured
# From the median length of an error to one standard deviation an axis; doubled, as few frames may show too little.
_JITTER_SCALE = 2 / 1.54
_ROUNDING = 1e-9  # metres and radians


class PoseFilter:
    """A frame far from the mean is held back. If the next is far too, the object has moved, and the mean starts anew.

    Far is judged by the jitter that the frames show, up to the stated noise. So exact poses pass through unchanged.

    Attributes:
        doubtful: the last frame, if it was held back.
    """

    def __init__(self, pose: Pose, time: float) -> None:
        self.doubtful: Pose | None = None
        self._recent = deque([(time, _numbers(pose))], maxlen=3)
        self._errors: deque[tuple[float, float]] = deque(maxlen=_JITTER_FRAMES[1])
        self._jitter = 0.0, 0.0
        self._pose: Pose | None = pose
        self._mean = self._lately = _numbers(pose)
        self._count = 1

    @property
    def pose(self) -> Pose:
        """The best estimate."""
        if self._pose is None:
            self._pose = Pose(self._mean[:3].tolist(), self._mean[3:].tolist())
        return self._pose

    @property
    def exact(self) -> bool:
        """Whether the frames show no jitter, and the estimate is one of them."""
        return self._count == 1 and max(self._jitter) <= _ROUNDING

    @property
    def converged(self) -> bool:
        """Whether more frames would not make the estimate much better."""
        return self._count >= _CONVERGED

    @property
    def is_new(self) -> bool:
        """Whether it has had fewer than the three frames in which jitter can show."""
        return not self._errors

    @property
    def averaging(self) -> bool:
        """Whether the frames have shown jitter, and the estimate has not converged yet."""
        noisy = max(self._jitter) > _ROUNDING and any(max(error) > _ROUNDING for error in self._errors)
        return noisy and not self.converged

    @property
    def least_jump(self) -> float:
        """Metres between two frames that their jitter hardly ever makes."""
        return _OUTLIER * math.sqrt(2) * self._jitter[0]

    def restart(self, pose: Pose) -> None:
        """Take a pose as it is, and forget the mean."""
        self._mean = self._lately = _numbers(pose)
        self._pose = pose
        self._count = 1
        self.doubtful = None

    def add(self, pose: Pose, time: float, position: float, angle: float) -> None:
        """Take in a new frame. Its time is in seconds; its noise is one standard deviation, in metres and radians."""
        frame = _near(_numbers(pose), self._mean)
        self._measure_jitter(frame, time, position, angle)
        if not (position or angle):
            self.restart(pose)
        elif self._exceeds(frame - self._mean, _OUTLIER * math.sqrt(1 + 1 / self._count)):
            if self.doubtful is None:
                self.doubtful = pose
            else:
                self.restart(pose)
        elif max(self._jitter) <= _ROUNDING:
            self.restart(pose)
        else:
            self._count = min(self._count + 1, _LONG)
            self._pose = None
            self.doubtful = None
            self._mean = self._mean + (frame - self._mean) / self._count
            self._lately = self._lately + (frame - self._lately) / min(self._count, _SHORT)
            if self._exceeds(self._lately - self._mean, _DRIFT / math.sqrt(2 * _SHORT - 1)):
                self._mean = self._lately
                self._count = 2

    def has_left(self, pose: Pose, metres: float, radians: float) -> bool:
        """Whether the estimate is further from a pose than either threshold, and than its own error explains."""
        position, angle = (_UNSURE * jitter / math.sqrt(self._count) for jitter in self._jitter)
        return has_moved(pose, self.pose, max(metres, position), max(radians, angle))

    def _exceeds(self, difference: np.ndarray, deviations: float) -> bool:
        pairs = zip(_lengths(difference), self._jitter, strict=True)
        return any(length > deviations * jitter + _ROUNDING for length, jitter in pairs)

    def _measure_jitter(self, frame: np.ndarray, time: float, position: float, angle: float) -> None:
        """By how far each frame is off the line through its neighbours, to which steady motion adds nothing."""
        self._recent.append((time, frame))
        if len(self._recent) == 3:
            (start, first), (middle, second), _ = self._recent
            share = (middle - start) / (time - start) if start < middle < time else 0.5
            error = _near(second, frame) - (1 - share) * _near(first, frame) - share * frame
            self._errors.append(_lengths(error / math.hypot(1, share, 1 - share)))
        if len(self._errors) >= _JITTER_FRAMES[0]:
            shifts, turns = zip(*self._errors, strict=True)
            position = min(position, _JITTER_SCALE * statistics.median(shifts))
            angle = min(angle, _JITTER_SCALE * statistics.median(turns))
        self._jitter = position, angle


def _numbers(pose: Pose) -> np.ndarray:
    return np.array(pose.position + pose.orientation)


def _near(numbers: np.ndarray, other: np.ndarray) -> np.ndarray:
    """With the sign of the quaternion that is nearer to another's."""
    return numbers if numbers[3:] @ other[3:] >= 0 else numbers * [1, 1, 1, -1, -1, -1, -1]


def _lengths(difference: np.ndarray) -> tuple[float, float]:
    """Metres, and radians."""
    values = difference.tolist()
    return math.hypot(*values[:3]), 2 * math.hypot(*values[3:])
