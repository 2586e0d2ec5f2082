"""Moves an object together with its load, and lets what has lost its support drop."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact import Interface
from robustness_ros.contact.vectors import unit
from robustness_ros.drawing.solids import solid_of
from robustness_ros.scene import Part, Parts, Pose, Scene, SceneObject
from robustness_ros.tasks.placement.dropping import drop

_LEAST_RISE = 0.1  # of a contact's unit normal. A steeper contact is a wall, and not a support


def riders_of(scene: Scene, contacts: Iterable[Interface], name: str) -> tuple[str, ...]:
    """The objects that stand on one and on nothing else, and so on upward. A slab on two legs rides on neither."""
    up = -unit(np.array(scene.gravity))
    supports: dict[str, set[str]] = defaultdict(set)
    for contact in contacts:
        rise = contact.normal @ up
        if rise > _LEAST_RISE:
            supports[contact.first].add(contact.second)
        elif rise < -_LEAST_RISE:
            supports[contact.second].add(contact.first)
    movable = [other for other in supports if not scene.object(other).fixed]
    # Objects may lean on each other, so first take all above, and then leave out what also stands elsewhere.
    group = {name}
    while above := {other for other in movable if supports[other] & group} - group:
        group |= above
    while held_elsewhere := {other for other in group - {name} if supports[other] - group}:
        group -= held_elsewhere
    return tuple(other for other in scene.names if other in group and other != name)


def carried(scene: Scene, name: str, riders: Sequence[str], pose: Pose) -> Scene:
    """The scene with an object at a pose, and its riders where they were on it."""
    item = scene.object(name)
    if pose == item.pose:
        return scene
    motion = pose @ item.pose.inverse()
    load = [rider.moved(motion @ rider.pose) for rider in map(scene.object, riders)]
    return scene.with_objects(item.moved(pose), *load)


def landed(scene: Scene, name: str, riders: Sequence[str], climb: bool) -> Scene:
    """The scene once an object and its riders have dropped as one body."""
    alone = replace(scene.without(*riders), straps=())
    if riders:
        alone = alone.with_objects(_as_one(scene.object(name), [scene.object(rider) for rider in riders]))
    return carried(scene, name, riders, drop(alone, name, climb).object(name).pose)


def settled(analysis: Analysis) -> Analysis:
    """After each object that falls has dropped with its riders, the lowest first. Each gets one try."""
    tried: set[str] = set()
    while waiting := [name for name in analysis.falling if name not in tried]:
        scene = analysis.scene
        lowest = min(waiting, key=lambda name: -(solid_of(scene.object(name)).vertices @ scene.gravity).max())
        tried.add(lowest)
        after = landed(scene, lowest, riders_of(scene, analysis.interfaces, lowest), climb=False)
        if after != scene:
            analysis = analysis.updated(after)
    return analysis


def _as_one(item: SceneObject, riders: Sequence[SceneObject]) -> SceneObject:
    """One body with the name, the frame and the friction of `item`."""
    members = [item, *riders]
    poses = [item.pose.inverse() @ member.pose for member in members]
    masses = [member.mass_properties.mass for member in members]
    centers = [pose.apply(member.mass_properties.center) for member, pose in zip(members, poses, strict=True)]
    return SceneObject(
        item.name,
        Parts(Part(member.shape, pose) for member, pose in zip(members, poses, strict=True)),
        mass=sum(masses),
        center_of_mass=np.average(centers, axis=0, weights=masses),
        friction=item.friction,
    ).moved(item.pose)
