"""What an item at some pose reaches into."""

import numpy as np

from robustness_ros.contact.gaps.depth import depth_past
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.tolerances import ROUNDING
from robustness_ros.scene import Scene, SceneObject


class Obstacles:
    """The pieces of a scene."""

    def __init__(self, scene: Scene) -> None:
        self._tolerance = scene.contact_tolerance
        ordered = sorted(scene.objects, key=lambda item: item.name)
        self._pieces = [piece for item in ordered for piece in pieces_of(item, self._tolerance)]
        self._bounds = np.array([piece.bounds for piece in self._pieces]).reshape(-1, 2, 3)

    def overlap(self, item: SceneObject, allowed: float) -> tuple[str, float] | None:
        """An object that the item reaches into by more than `allowed` metres, and by how much at least."""
        allowed *= 1 + ROUNDING
        for piece in pieces_of(item, self._tolerance):
            shared = np.minimum(self._bounds[:, 1] - piece.bounds[0], piece.bounds[1] - self._bounds[:, 0])
            for index in np.flatnonzero((shared > allowed).all(axis=1)):
                depth = depth_past(piece, self._pieces[index], allowed)
                if depth > allowed:
                    return self._pieces[index].owner.name, depth
        return None
