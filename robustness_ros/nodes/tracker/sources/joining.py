"""Makes one scene of the tracker's own objects and those that its sources report."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from robustness_ros.errors import SceneError
from robustness_ros.msg import Status
from robustness_ros.nodes.runtime.status import Refusal
from robustness_ros.nodes.tracker.sources.any_yaw import shape_at_any_yaw
from robustness_ros.nodes.tracker.sources.report import Reported
from robustness_ros.nodes.tracker.sources.selection import counted_names, hovering_names, touching_names
from robustness_ros.nodes.tracker.sources.strapped import strapped_names
from robustness_ros.scene import Pose, Scene, SceneObject, Sphere
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.catalogue import Catalogue, Entry
from robustness_ros.scene.symmetry import symmetry_of

_MOST_NAMED = 10  # objects in one sentence
_SPECK = Sphere(0.01)  # marks the place of an object that has no shape
_FIXED = Entry({"fixed": True})


@dataclass(frozen=True)
class Joined:
    """Every object, whether it counts or not.

    Attributes:
        scene: all that is not held. An object in `uncovered` or `unreadable` is only a marker of its place.
        held: the others, at the origin, as far as the catalogue covers them.
        reported: the names that come from a source.
        uncovered: by name, what the catalogue lacks.
        guessed: the names whose mass is the catalogue's default.
        unreadable: by name, why its source cannot read it.
        held_names: those of all that are held, covered or not.
        remarks: by name, what is amiss with its detection.
    """

    scene: Scene
    catalogue: Catalogue
    held: tuple[SceneObject, ...]
    reported: frozenset[str]
    uncovered: Mapping[str, str]
    guessed: frozenset[str]
    unreadable: Mapping[str, str]
    held_names: frozenset[str]
    remarks: Mapping[str, str]

    def counted(self, posed: Scene) -> Scene:
        """The part of `scene` that counts, given its present poses. Refuses if the catalogue does not cover it."""
        if missing := [name for name in self.catalogue.supports if name not in posed.names]:
            raise Refusal(Status.NO_SCENE, f"the catalogue's support {shown(missing[0])} is not in the scene")
        names = counted_names(posed, self.catalogue, self.reported, {*self.uncovered, *self.unreadable})
        if faults := [fault for name, fault in self.unreadable.items() if self._matters(name, posed, names)]:
            raise Refusal(Status.FAILED, f"an object that may matter cannot be read: {_some(faults, '; ')}")
        names -= set(self.unreadable)
        # An object of unknown size may reach down to whatever is under it.
        shapeless = [
            name for name in self.uncovered if name in posed.names and posed.object(name).shape is _SPECK
        ]
        names.update(hovering_names(posed, self.catalogue.supports, shapeless))
        if faults := [fault for name, fault in self.uncovered.items() if name in names]:
            raise Refusal(Status.FAILED, f"catalogue_file does not cover every object: {_some(faults, '; ')}")
        return posed if len(names) == len(posed.names) else posed.without(*set(posed.names) - names)

    def warnings(self, posed: Scene, counted: Collection[str]) -> list[str]:
        """Sentences on what is not known of the objects that count, of those that are held, and of those that hover."""
        guessed = sorted(self.guessed.intersection(counted))
        unknown = [name for name in self.uncovered if name not in self.scene.names]
        lists = {
            "The mass is the catalogue's default": guessed,
            "Held, and not in the catalogue": unknown,
            "Not counted, though in the air above a support": hovering_names(
                posed,
                self.catalogue.supports,
                set(posed.names).difference(counted, self.unreadable),
            ),
        }
        texts = [f"{text}: {_some(list(map(shown, names)), ', ')}." for text, names in lists.items() if names]
        if remarks := [f"{shown(name)}: {text}" for name, text in self.remarks.items() if name in counted]:
            texts.append(f"Detected as {_some(remarks, '; ')}.")
        if self.unreadable:
            texts.append(f"Left out, as it cannot be read: {_some(list(self.unreadable.values()), '; ')}.")
        return texts

    def _matters(self, name: str, posed: Scene, counted: Collection[str]) -> bool:
        """Whether an unreadable object could be a load, or could bear one or a strap."""
        if name not in counted or name in self.catalogue.supports:
            return name in counted
        if name in strapped_names(posed, counted):
            return True
        touching = touching_names(posed, name).intersection(counted)
        if posed.object(name).fixed:
            return any(not posed.object(other).fixed for other in touching)
        return bool(touching or self.catalogue.region)


def join(own: Scene, reported: Iterable[Reported], catalogue: Catalogue, marked: Collection[str]) -> Joined:
    """`marked` are the names that `update_scene` holds. A fixed object of the tracker's own hides its namesake."""
    objects = {item.name: item for item in own.objects}
    held = set(marked)
    names = set()
    uncovered = {}
    guessed = set()
    unreadable = {}
    remarks = {}
    for found in reported:
        held |= {found.name} if found.held else set()
        if found.name in own.names and own.object(found.name).fixed:
            continue
        if found.name in objects:
            raise SceneError(f"object {shown(found.name)} comes from two places; take it out of one")
        entry = _FIXED if found.fixed else catalogue.entry(found.name, found.class_id)
        objects[found.name], fault = _described(found, entry)
        names.add(found.name)
        if found.remark:
            remarks[found.name] = found.remark
        if found.fault and not (entry and entry.shape):
            unreadable[found.name] = f"object {shown(found.name)}: {found.fault}"
        elif fault:
            uncovered[found.name] = fault
        elif entry and entry.guessed:
            guessed.add(found.name)
    scene = own.with_objects(*(objects[name] for name in sorted(names))) if names else own
    in_hand = tuple(objects[name].moved(Pose()) for name in sorted(held.difference(uncovered, unreadable)))
    scene = scene.without(*held) if held else scene
    return Joined(
        scene=scene,
        catalogue=catalogue,
        held=in_hand,
        reported=frozenset(names - held),
        uncovered=uncovered,
        guessed=frozenset(guessed),
        unreadable=unreadable,
        held_names=frozenset(held),
        remarks=remarks,
    )


@lru_cache(maxsize=4096)
def _described(found: Reported, entry: Entry | None) -> tuple[SceneObject, str]:
    """The object; or a marker of its place, and what is lacking."""
    shape = (entry and entry.shape) or found.shape
    called = shown(found.name) + (f" of class {shown(found.class_id)}" if found.class_id else "")
    fault = f"{called} has no {'shape' if entry else 'entry'}"
    if entry and found.remark:
        fault += f", and {found.remark}"
    if entry and shape and not found.has_yaw:
        fault = f"{called} is detected with no yaw, so its shape must be a box, or round about z"
        shape = shape_at_any_yaw(shape, entry.symmetry or symmetry_of(shape))
    if entry and shape:
        try:
            return SceneObject(found.name, shape, **entry.values).moved(found.pose), ""
        except SceneError as error:
            fault = str(error)
    marker = SceneObject(found.name, shape or _SPECK, mass=1.0, center_of_mass=(0, 0, 0))
    return marker.moved(found.pose), fault


def _some(texts: Sequence[str], separator: str) -> str:
    more = len(texts) - _MOST_NAMED
    return separator.join([*texts[:_MOST_NAMED], *[f"and {more} more"] * (more > 0)])
