"""Why a scene does not stand, in words that say what to do about it. A remedy is named only with its cause."""

import math
from collections.abc import Sequence

import networkx as nx
import numpy as np

from robustness_ros.analysis.tilt import tilt_on
from robustness_ros.contact import Interface
from robustness_ros.contact.pair import millimetres
from robustness_ros.contact.proximity import distance_to_bounds, nearest_object
from robustness_ros.contact.tolerances import POSE_ERROR
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Scene
from robustness_ros.statics.collapse import listed
from robustness_ros.statics.tolerances import PLUMB_TOUCH

_NEAR_MISS = 5.0  # tolerances. A falling object this close to one that it does not touch may be meant to
_TINY = 5.0  # tolerances. The contacts of an object with a shorter diagonal cannot be told apart
_EXPLAINED = 3  # objects whose cause is looked for


def why_unstable(
    scene: Scene, interfaces: Sequence[Interface], falling: Sequence[str], with_margins: bool
) -> str:
    sentences = [f"{_fall(falling, with_margins)}."]
    if not any(item.fixed for item in scene.objects):
        return f"{sentences[0]} Nothing is fixed: give the floor or the tray `fixed: true`."
    touches = nx.Graph((face.first, face.second) for face in interfaces)
    touches.add_nodes_from(scene.names)
    seats = seats_of(scene, interfaces)
    first = _first_to_go(scene, seats, falling)
    if len(first) < len(falling):
        sentences.append(f"{listed(first)} go{'es' * (len(first) == 1)} first, and the rest follow.")
    by_height = sorted(
        falling, key=lambda name: (bool(touches[name]), name not in first, -_along_gravity(scene, name))
    )
    for name in by_height[:_EXPLAINED]:
        sentences.append(
            _too_small(scene, name)
            or _tilted(scene, name, seats[name])
            or _gap(scene, name, touches, bool(seats[name]))
        )
    return " ".join(filter(None, sentences))


def why_unstable_once_shifted(falling: Sequence[str], with_margins: bool) -> str:
    """Of a scene that stands with its loose contents where they lie."""
    return f"{_fall(falling, with_margins)} once the loose contents shift to their worst place."


def _fall(falling: Sequence[str], with_margins: bool) -> str:
    return f"{listed(list(falling))} fall{'s' * (len(falling) == 1)}{' with these margins' * with_margins}"


def seats_of(scene: Scene, interfaces: Sequence[Interface]) -> dict[str, dict[str, Interface]]:
    """For each object, those that it rests on, with one of their interfaces."""
    seats: dict[str, dict[str, Interface]] = {name: {} for name in scene.names}
    up = -unit(np.array(scene.gravity))
    for face in interfaces:
        if abs(rise := face.normal @ up) > PLUMB_TOUCH:
            upper, lower = (face.first, face.second) if rise > 0 else (face.second, face.first)
            seats[upper][lower] = face
    return seats


def _first_to_go(scene: Scene, seats: dict[str, dict[str, Interface]], falling: Sequence[str]) -> list[str]:
    """Those that rest on nothing else that falls, lowest first. Objects that rest on each other go together."""
    rests_on = nx.DiGraph()
    rests_on.add_nodes_from(falling)
    rests_on.add_edges_from([(name, lower) for name in falling for lower in seats[name] if lower in rests_on])
    names = [name for group in nx.attracting_components(rests_on) for name in group]
    return sorted(names, key=lambda name: (-_along_gravity(scene, name), name))


def _along_gravity(scene: Scene, name: str) -> float:
    return sum(a * b for a, b in zip(scene.object(name).position, scene.gravity, strict=True))


def _too_small(scene: Scene, name: str) -> str:
    tolerance = scene.contact_tolerance
    if distance_to_bounds(scene.object(name), np.zeros((0, 3)))[1] >= _TINY * tolerance:
        return ""
    return f"{name!r} is hardly larger than contact_tolerance: lower that from {millimetres(tolerance)}."


def _tilted(scene: Scene, name: str, seats: dict[str, Interface]) -> str:
    if len(seats) != 1:
        return ""
    ((support, seat),) = seats.items()
    angle = tilt_on(scene, name, seat)
    if angle is None:
        return ""
    return (
        f"{name!r} is tilted by {math.degrees(angle):.1f} degrees on {support!r}, and touches it on one side only. "
        "Correct the pose, or settle it if it was measured."
    )


def _gap(scene: Scene, name: str, touches: nx.Graph, is_seated: bool) -> str:
    """An object with something under it falls for another reason than a gap, unless that is a near miss."""
    tolerance = scene.contact_tolerance
    others = [item for item in scene.objects if item.name != name and item.name not in touches[name]]
    nearest, gap = nearest_object(scene.object(name), others, tolerance)
    if not nearest or (is_seated and gap > _NEAR_MISS * tolerance):
        return ""
    if gap <= tolerance:
        return (
            "" if touches[name] else f"{name!r} meets {nearest!r} only along a rim, which gives no support."
        )
    state = "is not supported" if touches[name] else "touches nothing"
    remedy = "the pose, or settle it if it was measured" if gap <= POSE_ERROR else "the pose or the size"
    return f"{name!r} {state}: the gap to {nearest!r} is {millimetres(gap)}. If they should touch, correct {remedy}."
