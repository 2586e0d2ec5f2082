"""The ways in which an item can stand on a level seat, along the carrier's axes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial.transform import Rotation

from robustness_ros.contact.patch import hull_of
from robustness_ros.contact.piece import pieces_of
from robustness_ros.contact.vectors import bounds_of
from robustness_ros.scene import Box, Cylinder, Pose, SceneObject, Sphere
from robustness_ros.tasks.geometry.upright_scene import TOUCH, Body
from robustness_ros.tasks.loading.records import FORM, NOWHERE
from robustness_ros.tasks.loading.seats import seats_of
from robustness_ros.tasks.placement.stances import MOST_TILT, SOLE, item_geometry

_QUARTER_TURN = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])
_OVERTURN = np.diag([1.0, -1, -1])
_SIDES_UP = [np.roll(np.eye(3), turn, axis=0) for turn in range(3)]  # a box's z, y and x
_MOST_STANCES = 4  # of a mesh: its steadiest


class Form(NamedTuple):
    """
    Attributes:
        record: a row of FORM.
        rotation: (3, 3) from the item's axes to the carrier's.
        origin: (3,) of the item, from the lower corner of its box.
    """

    record: np.ndarray
    rotation: np.ndarray
    origin: np.ndarray

    def pose_at(self, corner: np.ndarray, axes: np.ndarray) -> Pose:
        """In the scene frame, from the lower corner of its box in the carrier's (3, 3) axes."""
        return Pose((corner + self.origin) @ axes, Rotation.from_matrix(axes.T @ self.rotation).as_quat())


def forms_of(item: SceneObject, upright: bool, tolerance: float, g: float) -> list[Form]:
    """Those that differ for the packer. `g` is in m/s^2."""
    forms: dict[bytes, Form] = {}
    for stance in _stances(item, upright, tolerance):
        for turn in range(4):
            form = _form(item, np.linalg.matrix_power(_QUARTER_TURN, turn) @ stance, tolerance, g)
            record = form.record
            key = np.round(np.append(record["size"], record["center"]) / (TOUCH * tolerance)) + 0.0
            forms.setdefault(key.tobytes(), form)
    return list(forms.values())


def _stances(item: SceneObject, upright: bool, tolerance: float) -> list[np.ndarray]:
    if isinstance(item.shape, Box):
        return _SIDES_UP[:1] if upright else _SIDES_UP
    if isinstance(item.shape, Cylinder | Sphere):  # A cylinder on its side would roll.
        return _SIDES_UP[:1]
    geometry = item_geometry(item, tolerance)
    stances = geometry.stances[np.argsort(-geometry.odds, kind="stable")]
    allowed = [stance for stance in stances if not upright or stance[2, 2] > np.cos(MOST_TILT)]
    return allowed[:_MOST_STANCES]


def _form(item: SceneObject, rotation: np.ndarray, tolerance: float, g: float) -> Form:
    at_origin = replace(item, position=(0, 0, 0), orientation=(0, 0, 0, 1))
    bodies = [Body(piece, rotation, tolerance) for piece in pieces_of(at_origin, tolerance)]
    vertices = np.concatenate([body.vertices for body in bodies])
    lower, upper = bounds_of(vertices)
    center = rotation @ item.mass_properties.center - lower
    sole = (vertices - lower)[vertices[:, 2] - lower[2] <= SOLE * tolerance, :2]

    record = np.zeros((), FORM)
    record["size"] = upper - lower
    record["center"] = center
    record["mass"] = item.mass_properties.mass
    record["most_carried"] = np.inf if item.max_top_load is None else item.max_top_load / g
    record["sole"] = sole.min(axis=0), sole.max(axis=0)
    record["foot"] = record["sole"] if isinstance(item.shape, Box) else _foot(sole, center[:2])
    record["seat"] = tuple(_flat_top(bodies, tolerance) - lower[:2])
    overturned = [Body(body.piece, _OVERTURN @ rotation, tolerance) for body in bodies]
    core = _flat_top(overturned, tolerance)
    core[:, 1] = -core[::-1, 1]
    record["core"] = tuple(core - lower[:2])
    return Form(record, rotation, -lower)


def _flat_top(bodies: list[Body], tolerance: float) -> np.ndarray:
    """(2, 2) the largest seat that nothing of an item rises above."""
    top = max(body.bounds[1, 2] for body in bodies) - TOUCH * tolerance
    seats = [seat for body in bodies for height, seat in seats_of(body, tolerance) if height >= top]
    return max(seats, key=lambda seat: np.prod(seat[1] - seat[0]), default=np.array(NOWHERE))


def _foot(sole: np.ndarray, center: np.ndarray) -> tuple:
    """A square that tips along each axis as soon as the (K, 2) points of a real foot do in their weakest direction."""
    outline = hull_of(sole)
    under = shapely.Point(center)
    if not outline.covers(under):
        return NOWHERE
    half = outline.boundary.distance(under) if outline.area else 0.0
    return center - half, center + half
