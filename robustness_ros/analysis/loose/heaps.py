"""Which loose objects are contained, and by what. One that is not stays an ordinary object.

The container is one movable object under it, or all the fixed ones. An object is not contained if it is on a flat tray,
could pass through a gap or a hole, has its centre of mass too far above the rim, lies on an ordinary object in the
container, or has a strap or an ordinary object on it. It counts as the largest ball that fits about its centre of mass,
and a gap of about three quarters of that ball's width is already a way out.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import networkx as nx
import numpy as np

from robustness_ros.analysis.loose.room import Room, center_of, inner_radius, room_of
from robustness_ros.analysis.verdict import seats_of
from robustness_ros.contact import Interface
from robustness_ros.contact.cavity import Cavity, Ring, at_height, nearest_on
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.proximity import distance_to_bounds
from robustness_ros.contact.strap_paths import StrapPath
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.scene.checks import Vector

_DIAGONALS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])


@dataclass(frozen=True, eq=False)
class Heap:
    """The loose objects that share some room in one container.

    Attributes:
        container: its name. If it is fixed, all fixed objects count as its walls.
        neighbours: by name, for each other movable object in that room, (K, 3) places at which the heap can press on
            it, in the scene frame.
    """

    objects: tuple[SceneObject, ...]
    container: str
    cavity: Cavity
    room: Room
    neighbours: Mapping[str, np.ndarray]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(item.name for item in self.objects)

    @property
    def key(self) -> tuple:
        """Equal for heaps that act alike. A room is kept for as long as its objects and walls stay as they are."""
        return self.room, self.container, tuple((n, at.tobytes()) for n, at in self.neighbours.items())


def heaps_of(
    scene: Scene,
    interfaces: Sequence[Interface],
    movable: Collection[str],
    loose: Collection[str],
    paths: Sequence[StrapPath],
) -> list[Heap]:
    """The heaps that some movable objects form if they are loose. One that a strap presses on is in none."""
    rests_on = nx.DiGraph()
    rests_on.add_nodes_from(scene.names)
    rests_on.add_edges_from(
        (name, lower) for name, own in seats_of(scene, interfaces).items() for lower in own
    )
    rests_on.remove_edges_from([edge for edge in rests_on.edges if edge[0] not in movable])
    candidates = set(loose).difference(name for path in paths for name in path.names)
    while True:
        heaps = _gathered(scene, rests_on, movable, candidates)
        free = {name for heap in heaps for name in heap.names}
        others = [scene.object(name) for name in sorted(movable) if name not in free]
        heaps = [_with_neighbours(heap, others, scene.contact_tolerance) for heap in heaps]
        ordinary = {
            name for heap in heaps for name in heap.names if not _can_shift(name, heap, rests_on, free)
        }
        if not ordinary:
            return heaps
        candidates -= ordinary


def _can_shift(name: str, heap: Heap, rests_on: nx.DiGraph, free: set[str]) -> bool:
    """Not if it would drop an ordinary object, or if it lies on one that it could roll off, or tip with its weight."""
    is_laden = any(upper not in free and upper != heap.container for upper in rests_on.predecessors(name))
    return not is_laden and heap.neighbours.keys().isdisjoint(rests_on.successors(name))


def _gathered(scene: Scene, rests_on: nx.DiGraph, movable: Collection[str], loose: set[str]) -> list[Heap]:
    """From the lowest object up, each in the nearest of its supports that contains it."""
    up = -unit(np.array(scene.gravity))
    supports = {name: list(nx.bfs_tree(rests_on, name))[1:] for name in loose}
    heights = {name: float(center_of(scene.object(name)) @ up) for name in loose}
    pending = sorted(loose, key=lambda name: (len(supports[name]), heights[name], name))
    pending = [name for name in pending if inner_radius(scene.object(name)) > scene.contact_tolerance]
    fixed = tuple(item for item in scene.objects if item.name not in movable)
    heaps: list[Heap] = []
    taken: set[str] = set()
    while pending:
        first = pending[0]
        for container in (name for name in supports[first] if name not in taken):
            walls = (scene.object(container),) if container in movable else fixed
            names = {item.name for item in walls}
            bottoms = {
                name: min([name, *loose.intersection(supports[name])], key=heights.__getitem__)
                for name in pending
                if not names.isdisjoint(supports[name])
            }
            if heap := _heap_in(scene, container, walls, bottoms):
                heaps.append(heap)
                taken.update(heap.names)
                pending = [name for name in pending if name != container]
                break
        pending = [name for name in pending[1:] if name not in taken]
    return heaps


def _heap_in(
    scene: Scene, container: str, walls: tuple[SceneObject, ...], bottoms: Mapping[str, str]
) -> Heap | None:
    """The heap of the first of some loose objects. `bottoms` names the lowest loose object under each, or itself."""
    items = [scene.object(name) for name in bottoms]
    first = items[0]
    axes = _floor_axes(scene.object(container), scene.gravity)
    above = tuple(center_of(first).tolist())
    radius = inner_radius(first)
    while True:
        cavity, rings = _cavity(walls, axes, above, radius, scene.contact_tolerance)
        if not rings:
            return None
        lowest = cavity.to_own(np.array([center_of(scene.object(name)) for name in bottoms.values()]))[:, 2]
        sizes = np.array([distance_to_bounds(item, np.zeros((0, 3)))[1] for item in items])
        is_in = cavity.holds(rings[-1], cavity.to_own(np.array([center_of(item) for item in items])))
        is_in &= (lowest > -sizes) & (lowest < lowest[0] + sizes)
        members = [first, *(item for item, is_member in zip(items[1:], is_in[1:], strict=True) if is_member)]
        smallest = min(map(inner_radius, members))
        if smallest >= radius:
            break
        radius = smallest
    objects = tuple(sorted(members, key=lambda item: item.name))
    room = _room(walls, axes, above, radius, scene.contact_tolerance, objects)
    if room is None:
        return None
    weight = cavity.axes @ scene.gravity
    stays_at_rest = np.hypot(*weight[:2]) < -weight[2] * room.slope
    return Heap(objects, container, cavity, room, {}) if stays_at_rest else None


def _floor_axes(container: SceneObject, gravity: Vector) -> tuple[Vector, ...]:
    """The container's own axes, with the one that points most nearly up as the last."""
    axes = container.pose.rotation.T
    rises = -axes @ gravity
    upright = int(np.abs(rises).argmax())
    ordered = np.roll(axes, 2 - upright, axis=0) * np.sign(rises[upright])
    return tuple(map(tuple, ordered.tolist()))


@lru_cache(maxsize=32)
def _cavity(
    walls: tuple[SceneObject, ...], axes: tuple[Vector, ...], above: Vector, radius: float, tolerance: float
) -> tuple[Cavity, list[Ring]]:
    pieces = [piece for item in walls for piece in pieces_of(item, tolerance)]
    cavity = Cavity(pieces, np.array(axes), np.array(above), radius)
    return cavity, cavity.rings_from(0.0)


@lru_cache(maxsize=32)
def _room(
    walls: tuple[SceneObject, ...],
    axes: tuple[Vector, ...],
    above: Vector,
    radius: float,
    tolerance: float,
    objects: tuple[SceneObject, ...],
) -> Room | None:
    return room_of(*_cavity(walls, axes, above, radius, tolerance), objects, tolerance)


def _with_neighbours(heap: Heap, others: Sequence[SceneObject], tolerance: float) -> Heap:
    """The heap can press on each corner of whatever stands in its way, at the height of its own centre of mass."""
    cavity = heap.cavity
    reached = cavity.to_scene(heap.room.reached)
    middle = reached.mean(axis=(0, 1))
    extent = np.linalg.norm(reached - middle, axis=2).max() + cavity.radius
    clearance = cavity.radius - min(tolerance, cavity.cell / 2)
    neighbours = {}
    for item in others:
        if item.name == heap.container or distance_to_bounds(item, middle[None])[0][0] > extent:
            continue
        points = reached.reshape(-1, 3)
        near = np.flatnonzero(distance_to_bounds(item, points)[0] < clearance)
        distances, closest = nearest_on(pieces_of(item, tolerance), points[near])
        meets = distances < clearance
        levels = near // reached.shape[1]
        if len(reached) > 1 and (meets & (levels == 0)).sum() == reached.shape[1]:
            meets &= (
                levels == len(reached) - 1
            )  # It covers the floor, like a mat, so nothing gets down beside it.
        if meets.any():
            touches = cavity.to_own(closest[meets])[:, :2]
            corners = touches[np.unique((touches @ _DIAGONALS.T).argmax(axis=0))]
            neighbours[item.name] = cavity.to_scene(at_height(corners, heap.room.places[0, 2]))
    return replace(heap, neighbours=neighbours)
