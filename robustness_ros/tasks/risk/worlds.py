"""The unknowns of a scene, and the world that each choice of their errors makes.

A drawn pose is settled onto its supports. Straps keep their tension, and loose objects stay loose. A world that falls
has limits of zero.
"""

import hashlib
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from robustness_ros.analysis import Analysis
from robustness_ros.analysis.margins import is_movable
from robustness_ros.contact import Interface, OverlapError
from robustness_ros.contact.interface import sound_interface
from robustness_ros.contact.narrow_phase.edges import scaled_friction
from robustness_ros.contact.vectors import unit
from robustness_ros.errors import SceneWarning
from robustness_ros.scene import Pose, Scene, SceneObject
from robustness_ros.scene.objects import reweighed
from robustness_ros.scene.pose import angle_between, displaced
from robustness_ros.scene.symmetry import symmetry_of
from robustness_ros.scene.uncertainty import Uncertainty, combined, stated
from robustness_ros.tasks.settling import Settler

_ROUNDING = 1e-9  # metres and radians


class Unknown(NamedTuple):
    """A spread's name, and the object or the two objects that it is of."""

    kind: str
    objects: tuple[str, ...]


Errors = Callable[[Unknown], np.ndarray]  # -> (3,) standard deviations; a single number is the first
World = Analysis | None  # None where objects overlap and cannot be settled


def drawn_errors(seed: int, samples: int) -> Callable[[int], Errors]:
    """The errors of each sample. An unknown's draws depend only on the seed and on its names.

    They form a Latin hypercube: one from each equally likely slice, which scatters less than independent draws.
    """
    tables: dict[Unknown, np.ndarray] = {}

    def table(unknown: Unknown) -> np.ndarray:
        if unknown not in tables:
            name = int.from_bytes(hashlib.sha256(repr(tuple(unknown)).encode()).digest()[:8], "big")
            rng = np.random.default_rng([seed, name])
            strata = rng.permuted(np.tile(np.arange(samples), (3, 1)), axis=1).T
            tables[unknown] = ndtri((strata + rng.uniform(1e-9, 1, strata.shape)) / samples)
        return tables[unknown]

    return lambda sample: lambda unknown: table(unknown)[sample]


class Worlds:
    """Makes worlds around one analysis, with its method and margins. Contacts are found again only if poses differ."""

    def __init__(self, analysis: Analysis, spread: Uncertainty | None) -> None:
        self._analysis = analysis
        scene = analysis.scene
        self._everywhere = combined(scene.uncertainty, spread)
        # What counts as fixed stays so, whatever mass is drawn for it or for the others.
        self._margins = replace(analysis.margins, fixed_above_mass=math.inf)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SceneWarning)  # given once already
            heavy = [item for item in scene.objects if not (item.fixed or is_movable(item, analysis.margins))]
            self._scene = scene.with_objects(*(replace(item, fixed=True, loose=False) for item in heavy))
        self._spreads = {
            item.name: stated(combined(self._everywhere, item.uncertainty))
            for item in self._scene.objects
            if not item.fixed
        }
        self._noise = np.array(
            [
                [self._spreads.get(name, {}).get(key, 0.0) for name in scene.names]
                for key in ("position", "angle")
            ]
        )
        self._pair_spreads: dict[tuple[str, ...], float] = {}

    @cached_property
    def unknowns(self) -> list[Unknown]:
        """Those that are not exact. Friction is listed for the pairs that touch in the scene as it is given."""
        own = [
            Unknown(key, (name,)) for name, keys in self._spreads.items() for key in keys if key != "friction"
        ]
        pairs = dict.fromkeys(map(_friction_of, self._analysis.interfaces))
        return [unknown for unknown in (*pairs, *own) if self.spread(unknown)]

    def spread(self, unknown: Unknown) -> float:
        """A pair's is the larger that its objects state, or else the scene's."""
        if unknown.kind != "friction":
            return self._spreads[unknown.objects[0]][unknown.kind]
        if unknown.objects not in self._pair_spreads:
            own = [stated(self._scene.object(name).uncertainty).get("friction") for name in unknown.objects]
            given = [value for value in own if value is not None]
            self._pair_spreads[unknown.objects] = max(given, default=self._everywhere.friction or 0.0)
        return self._pair_spreads[unknown.objects]

    def world(self, errors: Errors) -> World:
        """Tilts and heights can put a thin object through its support. If so, only the level errors count."""
        for only_level in (False, True):
            scene, has_moved = self._drawn(errors, only_level)
            interfaces = self._analysis.interfaces
            if has_moved:
                position_noise, angle_noise = self._noise
                settling = Settler().settle(scene, position_noise, angle_noise, resting=self._scene)
                if settling.unexplained and not only_level:
                    continue
                try:
                    scene = settling.scene
                    interfaces = self._analysis.updated(settling.scene).interfaces
                except OverlapError:
                    continue
            with_friction = [
                found for face in interfaces if (found := self._with_drawn_friction(face, scene, errors))
            ]
            return Analysis(scene, self._analysis.method, self._margins, with_friction)
        return None

    def _drawn(self, errors: Errors, only_level: bool) -> tuple[Scene, bool]:
        """The scene with its errors, and whether any is in a pose."""

        def error(kind: str, name: str) -> np.ndarray:
            return self._spreads[name][kind] * errors(Unknown(kind, (name,)))

        objects = []
        has_moved = False
        for name in self._spreads:
            item = self._scene.object(name)
            shift = error("position", name)
            turn = error("angle", name)
            if only_level:
                up = unit(np.array(self._scene.gravity))
                shift = shift - (shift @ up) * up
                turn = (turn @ up) * up
            offset = error("center_of_mass", name) @ item.pose.rotation
            item = reweighed(item, math.exp(error("mass", name)[0]), offset)
            if shift.any() or turn.any():
                # About its centre of mass, since a mesh's own origin can be anywhere.
                pose = displaced(item.pose, item.mass_properties.center, shift.tolist(), turn.tolist())
                item = item.moved(pose)
                has_moved = True
            objects.append(item)
        return self._scene.with_objects(*objects), has_moved

    def _with_drawn_friction(self, interface: Interface, scene: Scene, errors: Errors) -> Interface | None:
        """None for an edge that, with so little friction, slips off the edge that it bears on."""
        unknown = _friction_of(interface)
        factor = math.exp(self.spread(unknown) * errors(unknown)[0])
        if factor == 1:
            return interface
        friction = scaled_friction(interface, scene, factor)
        if friction is None:
            return None
        return sound_interface(
            interface.first,
            interface.second,
            interface.points,
            interface.normal,
            friction,
            interface.radius_ratio,
        )


def is_within_spread(scene: Scene, other: Scene) -> bool:
    """Whether two scenes differ only in their poses, each by at most a standard deviation."""
    if scene.names != other.names:
        return False
    pairs = list(zip(scene.objects, other.objects, strict=True))
    if not all(_is_near(item, later.pose, scene.uncertainty) for item, later in pairs):
        return False
    return other.with_objects(*(later.moved(item.pose) for item, later in pairs)) == scene


def _is_near(item: SceneObject, pose: Pose, scene_spread: Uncertainty | None) -> bool:
    """A turn that leaves the shape alike counts only by how far it takes the centre of mass."""
    if item.pose == pose or item.fixed:
        return item.pose == pose
    spread = stated(combined(scene_spread, item.uncertainty))
    alike = symmetry_of(item.shape).nearest(pose, item.pose)
    center = item.mass_properties.center
    shift = math.dist(item.position, pose.position) + math.dist(alike.apply(center), pose.apply(center))
    return (
        shift <= spread["position"] + _ROUNDING
        and angle_between(item.pose, alike) <= spread["angle"] + _ROUNDING
    )


def _friction_of(interface: Interface) -> Unknown:
    return Unknown("friction", tuple(sorted((interface.first, interface.second))))
