"""Notices that a frame has jumped, for a small part of what it costs to look its pose up."""

from __future__ import annotations

import math
from collections.abc import Mapping

from robustness_ros.nodes.tf.frames import Frames


class JumpWatch:
    """It sees only a frame's own link to its parent. So it is a hint to look early, and no judge of a move."""

    def __init__(self, frames: Frames) -> None:
        self._frames = frames
        self._places: dict[str, tuple[float, ...]] = {}

    def has_jumped(self, least: Mapping[str, float]) -> bool:
        """Whether one of some frames is more than its `least` metres from where the last call found it."""
        self._frames.listen()
        self._places = {frame: place for frame, place in self._places.items() if frame in least}
        has_jumped = False
        for link in self._frames.peek(least.keys()):
            before = self._places.get(link.child, link.position)
            has_jumped |= math.dist(before, link.position) > least[link.child]
            self._places[link.child] = link.position
        return has_jumped
