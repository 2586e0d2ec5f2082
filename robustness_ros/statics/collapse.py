"""What gives way at a limit, and how."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from robustness_ros.contact.vectors import cross, unit
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.tolerances import TURNING_SHARE

_NAMED = 6  # objects named in a description, for each way of moving

Vector = tuple[float, float, float]


class Mode(IntEnum):
    """How something gives way.

    Attributes:
        NONE: nothing gives way.
        SLIDE: it slides on its support.
        LIFT: it lifts off.
        TOPPLE: it tips over, or rolls.
        SPIN: it turns on the spot.
        FALL: the scene is unstable, and moves with no load on it.
    """

    NONE = 0
    SLIDE = 1
    LIFT = 2
    TOPPLE = 3
    SPIN = 4
    FALL = 5


_VERBS = {Mode.SLIDE: "slide", Mode.LIFT: "lift", Mode.TOPPLE: "topple", Mode.SPIN: "spin", Mode.FALL: "fall"}


@dataclass(frozen=True)
class Motion:
    """The first motion of one object, in the scene frame. The fastest object of a collapse moves at about 1 m/s.

    Attributes:
        name: the object's name.
        mode: how it moves.
        center: its centre of mass, in metres.
        linear: the velocity of that centre, in m/s.
        angular: its angular velocity, in rad/s.
        axis_point: the point of the axis of rotation that is closest to the centre, in metres. None without
            rotation.
        axis_direction: the object turns about this vector by the right-hand rule. None without rotation.
    """

    name: str
    mode: Mode
    center: Vector
    linear: Vector
    angular: Vector
    axis_point: Vector | None
    axis_direction: Vector | None


@dataclass(frozen=True)
class Collapse:
    """A limit, and the motion that begins there.

    Attributes:
        limit: in the unit of the question: newtons, m/s^2, or a factor on a load. It is inf if nothing gives way.
        mode: how the pile gives way.
        motions: one for each object that moves.
    """

    limit: float
    mode: Mode = Mode.NONE
    motions: tuple[Motion, ...] = ()

    @property
    def moving(self) -> tuple[str, ...]:
        """The names of the objects that move."""
        return tuple(motion.name for motion in self.motions)

    def describe(self) -> str:
        """Put the collapse into words.

        Returns:
            A phrase in which objects that move alike are named together.
        """
        alike: dict[tuple[Mode, str], list[Motion]] = {}
        for motion in self.motions:
            alike.setdefault((motion.mode, _path(motion, np.zeros(3))), []).append(motion)
        phrases = [
            f"{listed([motion.name for motion in group])} {self._verb(group[0], 's' * (len(group) == 1))}"
            + _path(group[0], np.array(group[0].center))
            for group in alike.values()
        ]
        if len(phrases) > _NAMED:
            phrases[_NAMED:] = [f"{sum(map(len, list(alike.values())[_NAMED:]))} more move"]
        return "; ".join(phrases) or "nothing gives way"

    def _verb(self, motion: Motion, ending: str) -> str:
        if motion.mode is Mode.SLIDE and motion.axis_point is not None:
            return f"slide{ending} and turn{ending}"
        if motion.mode is Mode.SLIDE and self.mode is Mode.TOPPLE:
            return f"shift{ending}"  # it may ride on what topples, with no slip
        return _VERBS[motion.mode] + ending


def motions_of(pile: Pile, twists: np.ndarray, modes: dict[int, Mode]) -> tuple[Motion, ...]:
    """The motions of the bodies that `modes` lists, from the twists (n, 6) of all."""
    speeds = pile.speeds(twists)
    motions = []
    for body, mode in modes.items():
        center = pile.centers[body]
        (linear, angular) = twists[body].reshape(2, 3) / speeds.max()
        point = direction = None
        if pile.radii[body] * np.linalg.norm(twists[body, 3:]) > TURNING_SHARE * speeds[body]:
            point = _vector(center + cross(angular, linear) / (angular @ angular))
            direction = _vector(unit(angular))
        motions.append(
            Motion(
                pile.names[body], mode, _vector(center), _vector(linear), _vector(angular), point, direction
            )
        )
    return tuple(motions)


def listed(names: list[str]) -> str:
    """Names for a sentence."""
    shown = [repr(name) for name in names[:_NAMED]] + [f"{len(names) - _NAMED} more"] * (len(names) > _NAMED)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _path(motion: Motion, near: np.ndarray) -> str:
    if motion.mode is Mode.FALL:
        return ""
    if motion.axis_point is None or motion.axis_direction is None:
        return f" along {_text(unit(np.array(motion.linear)), 2)}"
    point = np.array(motion.axis_point)
    direction = np.array(motion.axis_direction)
    point += direction * (direction @ (near - point))
    return f" about the axis {_text(direction, 2)} through {_text(point, 3)} m"


def _text(vector: np.ndarray, digits: int) -> str:
    return "(" + ", ".join(f"{value + 0.0:.10g}" for value in vector.round(digits)) + ")"


def _vector(array: np.ndarray) -> Vector:
    return float(array[0]), float(array[1]), float(array[2])
