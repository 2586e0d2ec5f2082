"""Why a scene does not stand, in words that say what to do about it."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from robustness_ros.contact import Interface
from robustness_ros.contact.pair import millimetres
from robustness_ros.contact.proximity import distance_to_bounds, nearest_object
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Scene
from robustness_ros.statics.collapse import listed
from robustness_ros.statics.tolerances import PLUMB_TOUCH

_NEAR_MISS = 5.0  # tolerances. A falling object this close to one that it does not touch may be meant to
_TINY = 5.0  # tolerances. The contacts of an object with a shorter diagonal cannot be told apart
_EXPLAINED = 3  # objects whose gap is given


def why_unstable(
    scene: Scene, interfaces: Sequence[Interface], falling: Sequence[str], with_margins: bool
) -> str:
    sentences = [
        f"{listed(list(falling))} fall{'s' * (len(falling) == 1)}{' with these margins' * with_margins}."
    ]
    if not any(item.fixed for item in scene.objects):
        return f"{sentences[0]} Nothing is fixed: give the floor or the tray `fixed: true`."
    touching: dict[str, set[str]] = {name: set() for name in scene.names}
    for interface in interfaces:
        touching[interface.first].add(interface.second)
        touching[interface.second].add(interface.first)
    first = _first_to_go(scene, interfaces, falling)
    if len(first) < len(falling):
        sentences.append(f"{listed(first)} go{'es' * (len(first) == 1)} first, and the rest follow.")
    by_height = sorted(
        falling, key=lambda name: (bool(touching[name]), name not in first, -_along_gravity(scene, name))
    )
    for name in by_height[:_EXPLAINED]:
        held = name not in first or bool(touching[name] - set(falling))
        sentences.append(_gap(scene, name, touching[name], held))
    return " ".join(filter(None, sentences))


def _first_to_go(scene: Scene, interfaces: Sequence[Interface], falling: Sequence[str]) -> list[str]:
    """Those that rest on nothing else that falls, lowest first. Objects that rest on each other go together."""
    rests_on = nx.DiGraph()
    rests_on.add_nodes_from(falling)
    up = -unit(np.array(scene.gravity))
    for face in interfaces:
        if face.first in rests_on and face.second in rests_on and abs(rise := face.normal @ up) > PLUMB_TOUCH:
            rests_on.add_edge(*((face.first, face.second) if rise > 0 else (face.second, face.first)))
    names = [name for group in nx.attracting_components(rests_on) for name in group]
    return sorted(names, key=lambda name: (-_along_gravity(scene, name), name))


def _along_gravity(scene: Scene, name: str) -> float:
    return sum(a * b for a, b in zip(scene.object(name).position, scene.gravity, strict=True))


def _gap(scene: Scene, name: str, touching: set[str], held: bool) -> str:
    tolerance = scene.contact_tolerance
    if distance_to_bounds(scene.object(name), np.zeros((0, 3)))[1] < _TINY * tolerance:
        return f"{name!r} is hardly larger than contact_tolerance: lower that from {millimetres(tolerance)}."
    others = [item for item in scene.objects if item.name != name and item.name not in touching]
    nearest, gap = nearest_object(scene.object(name), others, tolerance)
    if not nearest or (held and gap > _NEAR_MISS * tolerance):
        return ""
    if gap <= tolerance:
        return "" if touching else f"{name!r} meets {nearest!r} only along a rim, which gives no support."
    state = "is not supported" if touching else "touches nothing"
    return (
        f"{name!r} {state}: the gap to {nearest!r} is {millimetres(gap)}. If they should touch, correct the pose, "
        f"or raise contact_tolerance from {millimetres(tolerance)}."
    )
