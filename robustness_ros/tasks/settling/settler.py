"""Settles a whole scene, pile by pile.

Settling works in steps, and boxes need two or three. Each step first lets the pile drop under gravity, straps and
friction, only to learn which gaps would carry load. It then finds the smallest change to the measured poses, weighted
by the noise, that closes those gaps and leaves no overlap.
"""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from robustness_ros.contact.gaps.records import CYLINDER, SPHERE, Record
from robustness_ros.contact.gaps.shapes import shapes_of
from robustness_ros.contact.pair import millimetres
from robustness_ros.contact.proximity import overlapping
from robustness_ros.contact.strap_paths import strap_paths
from robustness_ros.contact.vectors import cross, dot, tangents, unit
from robustness_ros.errors import QueryError, SceneError, SceneWarning
from robustness_ros.scene import Scene
from robustness_ros.scene.checks import shown
from robustness_ros.scene.pose import displaced
from robustness_ros.tasks.settling.bodies import BODY, MOTION
from robustness_ros.tasks.settling.pile import Measured, SettledPile, settle_pile
from robustness_ros.tasks.settling.tolerances import MOST_DEVIATIONS, REACH_DEVIATIONS

# Of an ordinary camera.
POSITION_NOISE = 0.002  # metres
ANGLE_NOISE = 0.017  # radians

_MOST_NAMED = 5  # objects in the warnings


class Move(NamedTuple):
    """How far settling moved an object: metres, and radians."""

    distance: float
    angle: float


@dataclass(frozen=True)
class Settling:
    """A settled scene, and what was done to it.

    Attributes:
        scene: the objects at rest.
        moves: for each object that is not fixed, by name, the `distance` in metres and the `angle` in radians that
            it moved.
        unexplained: the objects that are further from rest than the noise explains. They keep their poses.
        warnings: the same in sentences.
    """

    scene: Scene
    moves: Mapping[str, Move]
    unexplained: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def settle(scene: Scene, position: float = POSITION_NOISE, angle: float = ANGLE_NOISE) -> Scene:
    """The scene at the nearest poses at which its objects rest on each other, with no gap and no overlap.

    Exact poses stay as they are, and what would fall still falls. An object that is further from rest than the noise
    explains keeps its pose, and gets a `SceneWarning`. `settle_with_report` also tells how far each object moved.

    Args:
        scene: the scene with measured poses. Fixed objects are taken to be exact.
        position: the noise in position, as one standard deviation along each axis, in metres.
        angle: the noise in orientation, as one standard deviation about each axis, in radians.

    Returns:
        The same scene with the settled poses.
    """
    settling = settle_with_report(scene, position, angle)
    for message in settling.warnings:
        warnings.warn(message, SceneWarning, stacklevel=2)
    return settling.scene


def settle_with_report(
    scene: Scene, position: float = POSITION_NOISE, angle: float = ANGLE_NOISE
) -> Settling:
    """Settle a scene as `settle` does, and report how far each object moved. Warnings are returned, and not raised.

    Args:
        scene: the scene with measured poses. Fixed objects are taken to be exact.
        position: the noise in position, as one standard deviation along each axis, in metres.
        angle: the noise in orientation, as one standard deviation about each axis, in radians.

    Returns:
        The settled scene, each object's move, and the objects that could not be settled.
    """
    if not isinstance(scene, Scene):
        raise SceneError(f"Expected a Scene, not {type(scene).__name__}; read a file with load_scene.")
    for name, value, units in (("position", position, "metres"), ("angle", angle, "radians")):
        if not (isinstance(value, Real) and 0 <= value <= 1):
            raise QueryError(f"The {name} noise must be from 0 to 1, in {units}, not {shown(value)}.")
    return Settler().settle(scene, position, angle)


class Settler:
    """Settles one scene after another, and works only on the piles that differ from the last scene's."""

    def __init__(self) -> None:
        self._piles: dict[tuple, SettledPile] = {}

    def settle(
        self, scene: Scene, position: ArrayLike, angle: ArrayLike, resting: Scene | None = None
    ) -> Settling:
        """As `settle_with_report`. The noise may be (N,), one for each object; an object with none stays.

        `resting` has the same objects at rest nearby. Starting at their heights and tilts shortens the search.
        """
        moves = {item.name: Move(0.0, 0.0) for item in scene.objects if not item.fixed}
        if not moves:
            return Settling(scene, moves)
        axes = _upright_axes(scene.gravity)
        measured = _measured(scene, axes, position, angle, resting)
        objects = list(scene.objects)
        earlier = self._piles
        self._piles = {}
        refused = {}
        for members, pairs in _piles(measured):
            owners = measured.owners(pairs)
            frictions = np.array(
                [scene.friction_between(scene.names[a], scene.names[b]) for a, b in owners.tolist()]
            )
            own = measured.frames[pairs], measured.bodies.take(members), measured.start.take(members)
            arrays = members, pairs, frictions, *own
            key = measured.shapes, measured.tolerance, *(array.tobytes() for array in arrays)
            pile = self._piles[key] = earlier.get(key) or settle_pile(measured, members, pairs, frictions)
            refused.update(pile.refused)
            for body, (shift, turn) in zip(
                members.tolist(), (pile.motions.reshape(-1, 2, 3) @ axes).tolist(), strict=True
            ):
                if any(shift) or any(turn):
                    item = objects[body]
                    pose = displaced(item.pose, measured.shapes.pivots[body], shift, turn)
                    objects[body] = item.moved(pose)
                    moves[item.name] = Move(math.hypot(*shift), math.hypot(*turn))
        named = sorted(refused, key=lambda body: (refused[body] is None, measured.bodies["center"][body, 2]))
        texts = [
            _warning(scene.names[body], refused[body], measured.bodies[body]) for body in named[:_MOST_NAMED]
        ]
        if len(named) > _MOST_NAMED:
            texts.append(f"So are {len(named) - _MOST_NAMED} more objects.")
        settled = replace(scene, objects=tuple(objects)) if any(map(any, moves.values())) else scene
        return Settling(settled, moves, tuple(scene.names[body] for body in named), tuple(texts))


def _measured(
    scene: Scene, axes: np.ndarray, position: ArrayLike, angle: ArrayLike, resting: Scene | None
) -> Measured:
    objects = scene.objects
    shapes = shapes_of(tuple((item.shape, item.fixed) for item in objects))
    rotations, origins = _upright_poses(scene, axes)
    bodies = np.zeros(len(objects), BODY)
    points = np.zeros((len(objects), 2, 3))  # the pivot and the centre of mass
    points[:, 0] = shapes.pivots
    masses = bodies["mass"]
    for index, item in enumerate(objects):
        if not item.fixed:
            points[index, 1] = item.mass_properties.center
            masses[index] = item.mass_properties.mass
    points = points @ rotations.transpose(0, 2, 1) + origins[:, None]
    bodies["pivot"] = points[:, 0]
    bodies["center"] = points[:, 1]
    bodies["radius"] = shapes.radii
    is_movable = masses > 0
    bodies["position_noise"] = np.where(is_movable, position, 0.0)
    bodies["angle_noise"] = np.where(is_movable, angle, 0.0)
    turning = REACH_DEVIATIONS * bodies["angle_noise"] * shapes.radii
    bodies["reach"] = MOST_DEVIATIONS * bodies["position_noise"] + turning
    owners = shapes.solids.pieces["owner"]
    frames = shapes.frames @ rotations[owners].transpose(0, 2, 1)
    frames[:, 3] += origins[owners]
    _add_straps(scene, axes, bodies)
    start = np.zeros(len(objects), MOTION)
    if resting is not None:
        rest_rotations, rest_origins = _upright_poses(resting, axes)
        rest_heights = dot(rest_rotations[:, 2], shapes.pivots) + rest_origins[:, 2]
        start["shift"][:, 2] = rest_heights - bodies["pivot"][:, 2]
        # The shortest turn that stands each body as it stood: its own axis that pointed up does so again.
        tilted = np.einsum("nij,nj->ni", rotations, rest_rotations[:, 2])
        start["turn"] = cross(tilted, np.array([0.0, 0.0, 1.0]))
        start[bodies["reach"] == 0] = 0
    return Measured(shapes, frames, bodies, scene.contact_tolerance, start)


def _add_straps(scene: Scene, axes: np.ndarray, bodies: np.ndarray) -> None:
    g = math.hypot(*scene.gravity)
    for press in (press for path in strap_paths(scene) for press in path.presses):
        body = bodies[scene.names.index(press.name)]
        force = axes @ press.force / g
        body["strap_force"] += force
        body["strap_torque"] += np.cross(axes @ press.point - body["center"], force)


def _upright_poses(scene: Scene, axes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The objects' (N, 3, 3) rotations and (N, 3) origins."""
    rotations = axes @ Rotation.from_quat([item.orientation for item in scene.objects]).as_matrix()
    return rotations, np.array([item.position for item in scene.objects]) @ axes.T


def _piles(measured: Measured) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each group of noisy bodies that may touch, in breadth-first order, with its (Q, 2) pairs of pieces."""
    pieces = measured.shapes.solids.pieces
    frames = measured.frames
    reach = measured.bodies["reach"]
    extents = (pieces["half"][:, None] @ np.abs(frames[:, :3])) + reach[pieces["owner"], None, None]
    bounds = frames[:, 3:] + extents * [[-1.0], [1.0]]
    owners = pieces["owner"].tolist()
    noisy = (reach > 0).tolist()
    details = zip(pieces["kind"].tolist(), pieces["triangle_count"].tolist(), strict=True)
    ranks = [(kind == CYLINDER, kind == SPHERE, triangles, k) for k, (kind, triangles) in enumerate(details)]
    neighbours = defaultdict(list)
    pairs = defaultdict(list)
    for i, j in zip(*(indices.tolist() for indices in overlapping(bounds, bounds)), strict=True):
        a = owners[i]
        b = owners[j]
        if a != b and noisy[a] and noisy[b]:
            neighbours[a].append(b)
        if a != b and ranks[i] > ranks[j]:
            pairs[a if noisy[a] else b].append((i, j))
    for first in range(len(noisy)):
        members = [first] * noisy[first]
        noisy[first] = False
        for body in members:
            for other in neighbours[body]:
                if noisy[other]:
                    noisy[other] = False
                    members.append(other)
        if members:
            own = [pair for body in members for pair in pairs[body]]
            yield np.array(members), np.array(own, dtype=np.int64).reshape(-1, 2)


@lru_cache(maxsize=1)
def _upright_axes(gravity: tuple[float, ...]) -> np.ndarray:
    up = -unit(np.array(gravity))
    return np.vstack([tangents(up), up])


def _warning(name: str, motion: np.ndarray | None, body: Record) -> str:
    noise = f"{millimetres(body['position_noise'])} and {math.degrees(body['angle_noise']):.2g} degrees"
    text = f"{shown(name)} is further from rest than noise of {noise} explains, and was not settled: "
    if motion is None:
        return text + "no support is within reach."
    distance = math.hypot(*motion[:3])
    angle = math.degrees(math.hypot(*motion[3:]))
    if distance > 2 * body["reach"]:  # past which a step's estimate says nothing
        return text + "it has no pose of rest nearby."
    return text + f"it would have to move {millimetres(distance)} and turn {angle:.1f} degrees."
