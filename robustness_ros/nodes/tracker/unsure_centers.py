"""Keeps answers safe for an object whose orientation is a guess, and whose centre of mass that guess moves.

The centre is put in the middle of the places that it may have, at the height of the highest. What the object stands on
is narrowed by as much as the centre may lie to any side, which makes it tip as soon as it could. It needs no ROS.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import networkx as nx
import numpy as np
import shapely

from robustness_ros.analysis import Analysis
from robustness_ros.contact import Interface
from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.scene import Scene, SceneObject
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.objects import reweighed
from robustness_ros.scene.symmetry import Symmetry
from robustness_ros.scene.uncertainty import Uncertainty, combined, stated

Places = tuple[Vector, ...]  # where a centre of mass may be, in the object's frame

_NEGLIGIBLE = 0.0005  # metres between those places
_MOST_NARROWING = 0.999  # the share of an outline that may go. What is left takes next to nothing
_UPRIGHT = math.cos(0.35)  # an axis of the object that is this near to vertical tells height from width
_UNDERNEATH = math.cos(math.pi / 4)  # a contact whose normal is this near to vertical is a support


def unsure_centers(scene: Scene, guessed: Mapping[str, Symmetry]) -> dict[str, Places]:
    """By name, for those objects of a scene whose guessed orientation matters."""
    movable = [item for item in scene.objects if item.name in guessed and not item.fixed]
    found = {item.name: _places(guessed[item.name], tuple(item.mass_properties.center)) for item in movable}
    return {name: places for name, places in found.items() if places}


def allowing_for(analysis: Analysis, centers: Mapping[str, Places]) -> Analysis:
    """An analysis that is safe wherever those centres are."""
    scene = analysis.scene
    up = -unit(np.array(scene.gravity))
    supports = _supports(scene, analysis.interfaces, up)
    standing_on = nx.DiGraph([(upper, lower) for upper, lower in supports.values()])
    # Kilogram metres by which the load on each object's supports is unsure.
    moments: dict[str, float] = defaultdict(float)
    masses = {item.name: item.mass_properties.mass for item in scene.objects}
    for name, places in centers.items():
        item, sideways = _centred(scene.object(name), np.array(places), up)
        scene = scene.with_objects(_less_certain(item, sideways, scene))
        moments[name] += sideways * item.mass_properties.mass
        for lower in nx.descendants(standing_on, name) if name in standing_on else ():
            moments[lower] += sideways * item.mass_properties.mass
            masses[lower] += item.mass_properties.mass
    narrowed: dict[Interface, Interface] = {}
    for name, moment in moments.items():
        if faces := [face for face, (upper, _) in supports.items() if upper == name]:
            narrowed.update(zip(faces, _narrowed(faces, moment / masses[name], up), strict=True))
    return analysis.updated(scene, [narrowed.get(face, face) for face in analysis.interfaces])


@lru_cache(maxsize=1024)
def _places(symmetry: Symmetry, center: Vector) -> Places:
    images = symmetry.images(np.array(center))
    return tuple(map(tuple, images.tolist())) if np.ptp(images, axis=0).max() > _NEGLIGIBLE else ()


def _centred(item: SceneObject, places: np.ndarray, up: np.ndarray) -> tuple[SceneObject, float]:
    """The object with its safe centre, and the metres by which the true one may lie to a side of that."""
    own_up = up @ item.pose.rotation
    axis = int(np.abs(own_up).argmax())
    center = places.mean(axis=0)
    offsets = places - center
    center[axis] += np.sign(own_up[axis]) * np.abs(offsets[:, axis]).max()
    if abs(own_up[axis]) > _UPRIGHT:
        offsets[:, axis] = 0.0
    else:
        offsets = places - center
    sideways = float(np.linalg.norm(offsets, axis=1).max())
    return reweighed(item, 1.0, center - item.mass_properties.center), sideways


def _less_certain(item: SceneObject, sideways: float, scene: Scene) -> SceneObject:
    """The worlds that are drawn for a confidence find their own contacts, and so get the doubt as a spread."""
    spread = stated(combined(scene.uncertainty, item.uncertainty))["center_of_mass"]
    wider = math.hypot(spread, sideways / math.sqrt(2))  # a point on a circle has this spread along each axis
    return replace(item, uncertainty=replace(item.uncertainty or Uncertainty(), center_of_mass=wider))


def _supports(
    scene: Scene, interfaces: Sequence[Interface], up: np.ndarray
) -> dict[Interface, tuple[str, str]]:
    """The upper and the lower object of each contact on which a movable one stands."""
    pairs = {
        face: (face.first, face.second) if face.normal @ up > 0 else (face.second, face.first)
        for face in interfaces
        if abs(face.normal @ up) > _UNDERNEATH
    }
    return {face: pair for face, pair in pairs.items() if not scene.object(pair[0]).fixed}


def _narrowed(faces: list[Interface], distance: float, up: np.ndarray) -> list[Interface]:
    """Scaled about the middle of their common outline, until each side of that has come in by the distance."""
    level = tangents(_mean_normal(faces, up))
    outline = shapely.multipoints(np.vstack([face.points for face in faces]) @ level.T).convex_hull
    if not outline.length:
        return faces
    share = min(distance / outline.centroid.distance(outline.boundary), _MOST_NARROWING)
    narrowed = []
    for face in faces:
        inward = share * (outline.centroid.coords[0] - face.points @ level.T) @ level
        in_plane = inward - np.outer(inward @ face.normal, face.normal)
        narrowed.append(replace(face, points=face.points + in_plane))
    return narrowed


def _mean_normal(faces: list[Interface], up: np.ndarray) -> np.ndarray:
    """In place of `up`, which would change the result as the carrier pitches."""
    return unit(np.sum([face.normal * np.sign(face.normal @ up) for face in faces], axis=0))
