"""Frames as tuples, which compiled code keeps in registers: three axes and an origin."""

from robustness_ros.compiled_vectors import Vector, dot, minus, plus, times
from robustness_ros.compiling import compiled_step

Frame = tuple[Vector, Vector, Vector, Vector]


@compiled_step
def into(frame: Frame, a: Vector) -> Vector:
    """A direction in the frame's axes."""
    return dot(frame[0], a), dot(frame[1], a), dot(frame[2], a)


@compiled_step
def out_of(frame: Frame, a: Vector) -> Vector:
    """A direction that is given in the frame's axes."""
    return plus(plus(times(frame[0], a[0]), a[1], frame[1]), a[2], frame[2])


@compiled_step
def placed(frame: Frame, point: Vector) -> Vector:
    """A point that is given in the frame."""
    return plus(frame[3], 1.0, out_of(frame, point))


@compiled_step
def seen_from(frame: Frame, other: Frame) -> Frame:
    """The other frame, in the first."""
    origin = into(frame, minus(other[3], frame[3]))
    return into(frame, other[0]), into(frame, other[1]), into(frame, other[2]), origin
