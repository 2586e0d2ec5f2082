"""What an item at some pose reaches into."""

import numpy as np

from robustness_ros.contact.kernels.convex import facet_table
from robustness_ros.contact.narrow_phase.curved import sphere_depth
from robustness_ros.contact.narrow_phase.overlap import convex_depth, facet_separations, mesh_depth
from robustness_ros.contact.piece import Piece, pieces_of
from robustness_ros.contact.tolerances import DEEP, ROUNDING
from robustness_ros.scene import Scene, SceneObject, Sphere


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
                depth = _depth(piece, self._pieces[index], allowed)
                if depth > allowed:
                    return self._pieces[index].owner.name, depth
        return None


def _depth(a: Piece, b: Piece, allowed: float) -> float:
    """Metres of overlap, or anything up to `allowed` if it is no more than that."""
    for ball, other in ((a, b), (b, a)):
        if isinstance(ball.shape, Sphere):
            return sphere_depth(ball, other)
    if a.surface.convex and b.surface.convex:
        widest = facet_table(a.surface.arrays, a.frame, b.surface.arrays, b.frame)[:, 3].max()
        return 0.0 if widest >= -allowed else convex_depth(a, b)
    for piece, other in ((b, a), (a, b)):
        if piece.surface.convex and facet_separations(piece, other).max() >= -allowed:
            return 0.0
    return mesh_depth(a, b, allowed / DEEP)
