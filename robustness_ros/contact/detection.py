"""The interfaces of a whole scene, found again only where objects moved."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from robustness_ros.contact.footprint import radius_ratio_of
from robustness_ros.contact.hidden import without_hidden
from robustness_ros.contact.interface import Interface, sound_interface
from robustness_ros.contact.narrow_phase.edges import friction_with_play
from robustness_ros.contact.pair import patches_between
from robustness_ros.contact.piece import Piece, pieces_of
from robustness_ros.contact.proximity import overlapping
from robustness_ros.contact.skin_sides import is_skin, on_one_side
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Scene, SceneObject


class Contacts:
    """The interfaces of a scene, in the order of the objects' names. A deep overlap raises OverlapError."""

    def __init__(self, scene: Scene, earlier: "Contacts | None" = None) -> None:
        self._tolerance = tolerance = scene.contact_tolerance
        self._gravity = scene.gravity
        usable = earlier is not None and (earlier._tolerance, earlier._gravity) == (tolerance, scene.gravity)
        old_pieces, old_pairs = (earlier._pieces, earlier._pairs) if earlier and usable else ({}, {})
        self._pieces: dict[SceneObject, list[Piece]] = {
            item: old_pieces.get(item) or pieces_of(item, tolerance)
            for item in sorted(scene.objects, key=lambda item: item.name)
        }
        self._pairs: dict[tuple[Piece, Piece, float], list[Interface]] = {}
        for (first, second), near in self._near_pairs().items():
            friction = scene.friction_between(first, second)
            key = *near[0], friction
            self._pairs[key] = old_pairs[key] if key in old_pairs else _interfaces(near, friction, scene)
        interfaces = [interface for found in self._pairs.values() for interface in found]
        self.interfaces = without_hidden(
            interfaces, scene, {item.name: own for item, own in self._pieces.items()}
        )

    def _near_pairs(self) -> dict[tuple[str, str], list[tuple[Piece, Piece]]]:
        pieces = [piece for own in self._pieces.values() for piece in own]
        boxes = np.array([piece.bounds for piece in pieces]).reshape(-1, 2, 3)
        boxes[:, 1] += self._tolerance
        near = defaultdict(list)
        for i, j in sorted(zip(*(indices.tolist() for indices in overlapping(boxes, boxes)), strict=True)):
            a, b = pieces[i], pieces[j]
            if i < j and a.owner is not b.owner and not (a.owner.fixed and b.owner.fixed):
                near[a.owner.name, b.owner.name].append((a, b))
        return near


def _interfaces(near: list[tuple[Piece, Piece]], friction: float, scene: Scene) -> list[Interface]:
    tolerance = scene.contact_tolerance
    items = near[0][0].owner, near[0][1].owner
    patches = patches_between(near, tolerance)
    if len(patches) > 1 and (skins := [(a, b) for a, b in near if is_skin(a) and is_skin(b)]):
        patches = on_one_side(patches, *skins[0], -unit(np.array(scene.gravity)), tolerance)
    found = []
    for patch in patches:
        grip = friction_with_play(friction, patch.play)
        if grip is None:
            continue
        face = sound_interface(items[0].name, items[1].name, patch.points, patch.normal, grip)
        radius_ratio = 1.0 if patch.bumpy else radius_ratio_of(face, items, tolerance)
        found.append(face if radius_ratio == 1 else replace(face, radius_ratio=radius_ratio))
    return found
