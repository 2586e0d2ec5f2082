"""The piles that stand for one pile with loose contents. Together they take only what each of them takes.

The work that a load does on a collapse is linear in the place of a heap's mass, so the worst place is at a corner of
its room. For each corner there is a pile in which the heap is part of its container. Heaps in one pile go the same way.
Where a heap can press on another object, there are piles in which it does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from robustness_ros.analysis.loose.heaps import Heap
from robustness_ros.analysis.loose.room import center_of
from robustness_ros.contact import Interface
from robustness_ros.contact.cavity import at_height
from robustness_ros.contact.strap_paths import Press
from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.scene import MassProperties, SceneObject
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.objects import with_mass_properties
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.statics.spilling import Contents

# Level directions, off the axes that scenes are drawn on. Two lie between any two sides of a room.
_TURNS = 0.1 + 2 * np.pi * np.arange(24) / 24
_SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])


class Bearer(NamedTuple):
    """A body that takes the loads on an object, and the (3,) metres by which that object has shifted there."""

    solved: SolvedPile
    body: int
    shift: np.ndarray


@dataclass(frozen=True)
class Arrangements:
    """Of one group of movable objects.

    Attributes:
        shifted: with its heaps where they lie, and then at each of their worst places.
        pressed: with a heap against one of its neighbours.
        flung: if the group is itself a heap, one of its objects at each corner of its room, where a turn loads it most.
        bearers: by name, for each loose object, what takes its loads in each of those.
    """

    shifted: list[SolvedPile]
    pressed: list[SolvedPile] = field(default_factory=list)
    flung: list[SolvedPile] = field(default_factory=list)
    bearers: dict[str, list[Bearer]] = field(default_factory=dict)


def arrangements_of(
    objects: Sequence[SceneObject],
    interfaces: Sequence[Interface],
    gravity: Vector,
    presses: Sequence[Press],
    heaps: Sequence[Heap],
    method: str,
) -> Arrangements:
    """`heaps` are those that are in one of the objects, or can press on one."""
    found = Arrangements([])
    names = [item.name for item in objects]
    carried = [heap for heap in heaps if heap.container in names]
    up = -unit(np.array(gravity))

    def add(heap: Heap, bearer: SolvedPile, body: int, places: np.ndarray) -> None:
        for item, place in zip(heap.objects, places, strict=True):
            found.bearers.setdefault(item.name, []).append(Bearer(bearer, body, place - center_of(item)))

    lying = {heap: _mass_of(heap.objects).center for heap in carried}
    found.shifted.append(SolvedPile(Pile(_laden(objects, lying), interfaces, gravity, presses), method))
    for heap in carried:
        add(heap, found.shifted[0], names.index(heap.container), np.array(list(map(center_of, heap.objects))))
    for way, places in _worst_places(carried, up):
        solved = SolvedPile(Pile(_laden(objects, places), interfaces, gravity, presses), method)
        found.shifted.append(solved)
        for heap in carried:
            add(heap, solved, names.index(heap.container), _each_at_the_edge(heap, way))
    for heap in heaps:
        others = _laden(objects, {other: place for other, place in lying.items() if other is not heap})
        for neighbour, place in ((n, at) for n in names for at in heap.neighbours.get(n, ())):
            lump = _as_one(heap, place)
            guides = _guides(lump, neighbour, heap.container, up, heap.cavity.radius)
            solved = SolvedPile(Pile([*others, lump], [*interfaces, *guides], gravity, presses), method)
            found.pressed.append(solved)
            add(heap, solved, len(others), np.tile(place, (len(heap.objects), 1)))
    return found


def contents_of(heap: Heap, gravity: Vector, method: str) -> Arrangements:
    """The heap's own objects, which fail only by leaving their container."""
    first = heap.objects[0]
    own = _mass_of([first])
    corners = heap.cavity.to_scene(at_height(heap.room.edge, heap.room.places[0, 2]))
    at_corners = [_weighing(first, MassProperties(own.mass, corner, own.inertia)) for corner in corners]

    def contents(objects: Sequence[SceneObject]) -> SolvedPile:
        return Contents(Pile(objects, (), gravity), heap.cavity.axes[2], heap.room.slope, method)

    return Arrangements([contents(heap.objects)], flung=[contents(at_corners)])


def _worst_places(
    heaps: Sequence[Heap], up: np.ndarray
) -> Iterator[tuple[np.ndarray, dict[Heap, np.ndarray]]]:
    """Each way that the heaps can go, and their centres of mass there, in the scene frame."""
    if not heaps:
        return
    ways = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]) @ tangents(up)
    corners = [heap.cavity.to_scene(heap.room.places) for heap in heaps]
    chosen = np.array([(own @ ways.T).argmax(axis=0) for own in corners]).T
    for choice in np.unique(chosen, axis=0):
        way = ways[(chosen == choice).all(axis=1)].sum(axis=0)
        yield way, {heap: own[k] for heap, own, k in zip(heaps, corners, choice, strict=True)}


def _each_at_the_edge(heap: Heap, way: np.ndarray) -> np.ndarray:
    """(N, 3) where each object's centre is if it is the one that went furthest."""
    edge = heap.room.edge
    places = heap.cavity.to_own(np.array(list(map(center_of, heap.objects))))
    places[:, :2] = edge[(edge @ (heap.cavity.axes[:2] @ way)).argmax()]
    places[:, 2] = np.maximum(places[:, 2], heap.room.places[0, 2])
    return heap.cavity.to_scene(places)


def _laden(objects: Sequence[SceneObject], places: dict[Heap, np.ndarray]) -> list[SceneObject]:
    """The objects, each with the mass of its heaps at their places."""
    laden = []
    for item in objects:
        lumps = [_as_one(heap, place) for heap, place in places.items() if heap.container == item.name]
        laden.append(_weighing(item, _mass_of([item, *lumps])) if lumps else item)
    return laden


def _as_one(heap: Heap, place: np.ndarray) -> SceneObject:
    """One of its objects, with the mass of them all at a place."""
    whole = _mass_of(heap.objects)
    return _weighing(heap.objects[0], MassProperties(whole.mass, place, whole.inertia))


def _mass_of(objects: Sequence[SceneObject]) -> MassProperties:
    """Of several objects as one body, in the scene frame."""
    masses = np.array([item.mass_properties.mass for item in objects])
    centers = np.array([center_of(item) for item in objects])
    center = masses @ centers / masses.sum()
    arms = centers - center
    spread = (masses * arms.T) @ arms
    own = sum(item.pose.rotation @ item.mass_properties.inertia @ item.pose.rotation.T for item in objects)
    return MassProperties(float(masses.sum()), center, own + np.trace(spread) * np.eye(3) - spread)


def _weighing(item: SceneObject, mass: MassProperties) -> SceneObject:
    """The object with mass properties that are given in the scene frame."""
    turn = item.pose.rotation
    own = MassProperties(mass.mass, (mass.center - item.position) @ turn, turn.T @ mass.inertia @ turn)
    return with_mass_properties(item, own)


def _guides(
    lump: SceneObject, neighbour: str, container: str, up: np.ndarray, size: float
) -> list[Interface]:
    """Smooth contacts through a heap's centre. The container bears its weight, and the neighbour any level force."""
    center = center_of(lump)
    guides = [Interface(lump.name, container, center[None], up, 0.0)]
    for normal in (*tangents(up), *-tangents(up)):
        guides.append(
            Interface(lump.name, neighbour, center + size * _SQUARE @ tangents(normal), normal, 0.0)
        )
    return guides
