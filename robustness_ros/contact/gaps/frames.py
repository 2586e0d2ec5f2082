"""Frames as tuples, which compiled code keeps in registers."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import Vector, dot, minus, plus, times
from robustness_ros.compiling import compiled_step


class Frame(NamedTuple):
    axes: tuple[Vector, Vector, Vector]
    origin: Vector


@compiled_step
def frame_at(frames: np.ndarray, index: int) -> Frame:
    """One of (P, 4, 3) frames, each three axes and then an origin."""
    x = frames[index, 0, 0], frames[index, 0, 1], frames[index, 0, 2]
    y = frames[index, 1, 0], frames[index, 1, 1], frames[index, 1, 2]
    z = frames[index, 2, 0], frames[index, 2, 1], frames[index, 2, 2]
    origin = frames[index, 3, 0], frames[index, 3, 1], frames[index, 3, 2]
    return Frame((x, y, z), origin)


@compiled_step
def into(frame: Frame, a: Vector) -> Vector:
    """A direction in the frame's axes."""
    x, y, z = frame.axes
    return dot(x, a), dot(y, a), dot(z, a)


@compiled_step
def out_of(frame: Frame, a: Vector) -> Vector:
    """A direction that is given in the frame's axes."""
    x, y, z = frame.axes
    return plus(plus(times(x, a[0]), a[1], y), a[2], z)


@compiled_step
def placed(frame: Frame, point: Vector) -> Vector:
    """A point that is given in the frame."""
    return plus(frame.origin, 1.0, out_of(frame, point))


@compiled_step
def seen_from(frame: Frame, other: Frame) -> Frame:
    """The other frame, in the first."""
    x, y, z = other.axes
    origin = into(frame, minus(other.origin, frame.origin))
    return Frame((into(frame, x), into(frame, y), into(frame, z)), origin)
