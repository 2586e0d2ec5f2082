"""Notices a source that cannot tell an object's symmetric orientations apart. It needs no ROS.

One such turn on the spot is believed, as it may be real. After a second within 300 frames, the orientation is taken for
a guess. Boxes, cylinders and spheres need no setting. A `symmetry` in the catalogue also serves a scene file's object
of the same name and shape.
"""

from __future__ import annotations

import math

import numpy as np

from robustness_ros.scene import Pose
from robustness_ros.scene.pose import angle_between
from robustness_ros.scene.symmetry import Symmetry, keeping_axis

_MEMORY = (
    300  # frames within which a second turn makes a guess of the orientation, and for which it stays one
)
_DEVIATIONS = 8.0  # of the noise, by which two frames of a still object never differ
_LEAST_TURN = 0.15  # radians
_SAME_TOP = math.cos(0.3)
_LEAST_MOVE = 0.02  # metres


class TurnWatch:
    """One turn on the spot to an orientation that looks the same may be real. A second soon after it is a guess.

    Until then the source is believed, as one that reads markers should be.
    """

    def __init__(self, pose: Pose) -> None:
        self._anchor = pose
        self._frames = 0
        self._turned_at = -math.inf
        self._guessed_at = -math.inf
        self._overturned_at = -math.inf

    @property
    def is_guess(self) -> bool:
        return self._frames - self._guessed_at <= _MEMORY

    def steadied(self, pose: Pose, estimate: Pose, symmetry: Symmetry, noise: tuple[float, float]) -> Pose:
        """Take in a frame, with its noise in metres and radians. A guess is turned to agree with the estimate."""
        self._frames += 1
        least_move = max(_LEAST_MOVE, _DEVIATIONS * noise[0])
        least_turn = max(_LEAST_TURN, _DEVIATIONS * noise[1])
        if angle_between(self._anchor, pose) > least_turn:
            alike = symmetry.nearest(pose, self._anchor)
            on_the_spot = math.dist(alike.position, self._anchor.position) <= least_move
            looks_unturned = angle_between(self._anchor, alike) <= least_turn
            if on_the_spot and looks_unturned and angle_between(alike, pose) > least_turn / 2:
                self._note_turn(_is_overturned(pose, alike))
            self._anchor = pose
        elif math.dist(pose.position, self._anchor.position) > least_move:
            self._anchor = pose
        return symmetry.nearest(pose, estimate) if self.is_guess else pose

    def among(self, symmetry: Symmetry, estimate: Pose) -> Symmetry:
        """The turns among which the source guesses. One that has never had the object upside down knows its top."""
        if self._frames - self._overturned_at <= _MEMORY:
            return symmetry
        return keeping_axis(symmetry, int(np.abs(estimate.rotation[2]).argmax()))

    def _note_turn(self, overturns: bool) -> None:
        if overturns:
            self._overturned_at = self._frames
        if self._frames - self._turned_at <= _MEMORY:
            self._guessed_at = self._frames
        self._turned_at = self._frames


def _is_overturned(pose: Pose, other: Pose) -> bool:
    """Whether two poses have different axes along the scene's z."""
    return bool(pose.rotation[2] @ other.rotation[2] < _SAME_TOP)
