"""A box of x, y and yaw limits for a base that drives in its own xy plane.

A load's usage is the inverse of its margin. If it is convex in the load, a box holds if its corners do, and the
usage of a sum is at most the sum of the usages. The elastic method's is only nearly convex, so the box is also tried
at the middle of each edge and face.
"""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.scene import Pose
from robustness_ros.statics.cache import PileCache
from robustness_ros.statics.least_load import least_load
from robustness_ros.statics.solved_pile import SolvedPile
from robustness_ros.tasks.transport.inertia import ORIGIN, checked_rate, require_carrier, unit_loads
from robustness_ros.tasks.transport.limits import ACCELERATION_CAP, checked_safety_factor

_PLANAR_TERMS = [0, 1, 5, 8]  # x, y, yaw acceleration, and the square of the yaw rate
_TURNING_SHARE = 0.5  # of what the load takes, the most that goes to centripetal load; the rest is the box's
_NOTHING = 1e-4  # m/s^2, rad/s^2 or rad/s. A smaller limit is the solver's rounding of zero

# Turning at speed accelerates the base at right angles to its velocity, which may point anywhere.
_ANGLES = np.pi / 8 + np.arange(8) * np.pi / 4
_OCTAGON = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / np.cos(np.pi / 8)  # around the unit circle
_SIDEWAYS = np.sign(_OCTAGON) * [0.0, 1.0]  # the same for a differential base, whose velocity is along x
_MOST_YAW = 1e4  # rad/s^2 and (rad/s)^2: the limit where nothing gives

Usage = Callable[[np.ndarray], float]  # the highest of (N, up to 4) planar terms


@dataclass(frozen=True)
class DriveLimits:
    """Limits on the rates of change of the base's own twist. They hold all at once, and in both senses.

    Attributes:
        x: the forward acceleration, in m/s^2.
        y: the sideways acceleration, in m/s^2.
        yaw: the yaw acceleration, in rad/s^2.
        yaw_rate: the yaw rate up to which those three hold, in rad/s.
    """

    x: float
    y: float
    yaw: float
    yaw_rate: float


class YawLimits(NamedTuple):
    """About the base's z axis. Each holds alone, in both senses: rad/s^2, and rad/s."""

    acceleration: float
    rate: float


class _Request(NamedTuple):
    mount: Pose
    max_yaw_rate: float
    max_speed: float
    safety_factor: float
    differential: bool


_BOXES = PileCache[DriveLimits]()
_ALONE = PileCache[np.ndarray]()


def drive_limits(
    analysis: Analysis,
    mount: Pose = ORIGIN,
    max_yaw_rate: float = 0.0,
    max_speed: float = 0.0,
    safety_factor: float = 1.0,
    differential: bool = False,
) -> DriveLimits:
    """Find limits on x, y and yaw acceleration that hold all at once, for a controller with one limit for each axis.

    The limits are in proportion to what each axis takes alone, up to `ACCELERATION_CAP`.

    Args:
        analysis: the load, with its method and margins.
        mount: the pose of the scene frame in the base's frame. By default the two are the same.
        max_yaw_rate: the base's top yaw rate, in rad/s. The result's `yaw_rate` is less than this if the
            centripetal load would use over half of what the load takes.
        max_speed: the base's top speed in any heading, in m/s.
        safety_factor: from 0 to 1. It multiplies the loads that are allowed.
        differential: whether the base moves only along its x axis. `y` is then 0, and `x` and `yaw` are higher.

    Returns:
        The four limits, which are all 0 for an unstable scene.
    """
    require_carrier(analysis, mount)
    request = _Request(
        mount,
        checked_rate(max_yaw_rate, "max_yaw_rate"),
        checked_rate(max_speed, "max_speed"),
        checked_safety_factor(safety_factor),
        bool(differential),
    )
    if not analysis.stable:
        return DriveLimits(0.0, 0.0, 0.0, 0.0)
    cap = request.safety_factor * ACCELERATION_CAP
    boxes = [(cap, 0.0 if differential else cap, cap, request.max_yaw_rate)]
    for solved in analysis.piles:
        box = _BOXES.compute(solved, lambda solved: _box(solved, analysis.method, request), request)
        boxes.append(astuple(box))
    return DriveLimits(*np.min(boxes, axis=0).tolist())


def yaw_limits(analysis: Analysis, mount: Pose, safety_factor: float = 1.0) -> YawLimits:
    """Of a scene that stands."""
    usages = [_usages_alone(solved, analysis.method, mount)[2:] for solved in analysis.piles]
    highest = np.reshape(usages, (-1, 2)).max(axis=0, initial=1 / _MOST_YAW)
    acceleration, square = (safety_factor / highest).tolist()
    return YawLimits(acceleration, math.sqrt(square))


def share_of_box(
    analysis: Analysis, box: DriveLimits, mount: Pose, speed: float, differential: bool
) -> float:
    """The share, up to 1, of the worst load within a box that a scene takes. The scene must stand."""
    outline = np.sign(_OCTAGON) * [box.x, box.y] + box.yaw_rate * speed * _swerves(differential)
    corners = product(outline.tolist(), (box.yaw, -box.yaw), (0.0, box.yaw_rate**2))
    terms = np.array(list(dict.fromkeys((*place, yaw, square) for place, yaw, square in corners)))
    return 1 / max(
        [1.0, *(_usage_of(solved, analysis.method, mount, 1.0)(terms) for solved in analysis.piles)]
    )


def _usage_of(solved: SolvedPile, method: str, mount: Pose, ceiling: float = math.inf) -> Usage:
    """A usage below 1 / ceiling is of no interest."""
    basis = unit_loads(solved.pile, mount)[_PLANAR_TERMS].reshape(len(_PLANAR_TERMS), -1)

    def usage(terms: np.ndarray) -> float:
        loads = (terms @ basis[: terms.shape[1]]).reshape(len(terms), -1, 6)
        if method == "elastic":
            limit = least_load(solved, len(loads), loads.__getitem__, ceiling).limit
        else:
            limit = float(solved.method.loads(loads).values.min())
        return 1 / limit if limit else math.inf

    return usage


def _swerves(differential: bool) -> np.ndarray:
    """(8, 2) around the accelerations of a turn at unit speed and yaw rate."""
    return _SIDEWAYS if differential else _OCTAGON


def _usages_alone(solved: SolvedPile, method: str, mount: Pose) -> np.ndarray:
    """(4,) of a unit of each planar term, in its worse sense."""

    def find(solved: SolvedPile) -> np.ndarray:
        usage = _usage_of(solved, method, mount)
        *accelerations, square = np.eye(len(_PLANAR_TERMS))
        return np.array([*(usage(np.array([term, -term])) for term in accelerations), usage(square[None])])

    return _ALONE.compute(solved, find, mount)


def _box(solved: SolvedPile, method: str, request: _Request) -> DriveLimits:
    usage = _usage_of(solved, method, request.mount)
    usages = _usages_alone(solved, method, request.mount)
    alone = 1 / np.maximum(usages[:3], 1 / ACCELERATION_CAP)
    alone[alone < _NOTHING] = 0.0
    if request.differential:
        alone[1] = 0.0
    swerves = request.max_speed * _swerves(request.differential)
    budget = request.safety_factor
    yaw_rate, swerving, whirling = _turning(
        usage, swerves, float(usages[3]), request.max_yaw_rate, _TURNING_SHARE * budget
    )

    outline = np.sign(_OCTAGON) * alone[:2] + yaw_rate * swerves
    places = np.column_stack([np.tile(outline, (2, 1)), np.repeat([alone[2], -alone[2]], len(outline))])
    if method == "elastic":
        sides = np.vstack([np.eye(2), -np.eye(2)]) * outline.max(axis=0)
        middles = [
            (*place, yaw)
            for yaw in (alone[2], 0, -alone[2])
            for place in (*sides, *outline[: 8 * (yaw == 0)])
        ]
        places = np.vstack([places, middles])
    full = usage(np.array(list(dict.fromkeys(map(tuple, places.tolist())))))
    # As the box grows from nothing to `alone`, its usage stays under the chord from `swerving` to `full`.
    room = budget - whirling - swerving
    scale = room / max(full - swerving, room / budget)
    x, y, yaw = (scale * alone).tolist()
    return DriveLimits(x, y, yaw, yaw_rate)


def _turning(
    usage: Usage, swerves: np.ndarray, square: float, max_yaw_rate: float, budget: float
) -> tuple[float, float, float]:
    """The yaw rate, and the usage at that rate of the base's curved path and of the load's own circling.

    Args:
        swerves: (8, 2) around the base's accelerations at a unit yaw rate.
        square: the usage of the load's own circling at a unit yaw rate.
    """
    if max_yaw_rate == 0:
        return 0.0, 0.0, 0.0
    linear = usage(np.unique(swerves, axis=0)) if swerves.any() else 0.0
    # The root of linear * rate + square * rate^2 = budget, in the form that allows either to be 0.
    slope = linear + math.hypot(linear, 2 * math.sqrt(square * budget))
    allowed = 2 * budget / slope if slope else math.inf
    if allowed < _NOTHING:
        return 0.0, 0.0, 0.0
    rate = min(max_yaw_rate, allowed)
    return rate, linear * rate, square * rate * rate
