"""Frames in compiled code.

A frame is a (4, 3) array: its three axes, and then its origin, in its parent's coordinates.
"""

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, put, row, unit
from robustness_ros.compiling import compiled, compiled_step


@compiled_step
def to_parent(frame: np.ndarray, a: Vector, weight: float) -> Vector:
    """The weight is 1.0 for a point and 0.0 for a direction."""
    return (
        a[0] * frame[0, 0] + a[1] * frame[1, 0] + a[2] * frame[2, 0] + weight * frame[3, 0],
        a[0] * frame[0, 1] + a[1] * frame[1, 1] + a[2] * frame[2, 1] + weight * frame[3, 1],
        a[0] * frame[0, 2] + a[1] * frame[1, 2] + a[2] * frame[2, 2] + weight * frame[3, 2],
    )


@compiled_step
def to_local(frame: np.ndarray, a: Vector, weight: float) -> Vector:
    """The weight is 1.0 for a point and 0.0 for a direction."""
    x, y, z = a[0] - weight * frame[3, 0], a[1] - weight * frame[3, 1], a[2] - weight * frame[3, 2]
    return (
        x * frame[0, 0] + y * frame[0, 1] + z * frame[0, 2],
        x * frame[1, 0] + y * frame[1, 1] + z * frame[1, 2],
        x * frame[2, 0] + y * frame[2, 1] + z * frame[2, 2],
    )


@compiled
def relative(parent: np.ndarray, frame: np.ndarray) -> np.ndarray:
    """One frame in the coordinates of another."""
    result = np.empty((4, 3))
    for k in range(4):
        put(result, k, to_local(parent, row(frame, k), 1.0 if k == 3 else 0.0))
    return result


@compiled
def plane_frame(origin: Vector, normal: Vector) -> np.ndarray:
    """The frame whose third axis is a unit normal."""
    x, y, z = abs(normal[0]), abs(normal[1]), abs(normal[2])
    least = (1.0, 0.0, 0.0) if x <= y and x <= z else (0.0, 1.0, 0.0) if y <= z else (0.0, 0.0, 1.0)
    first = unit(cross(normal, least))
    frame = np.empty((4, 3))
    for k, vector in enumerate((first, cross(normal, first), normal, origin)):
        put(frame, k, vector)
    return frame


@compiled
def bounds_in(frame: np.ndarray, points: np.ndarray) -> np.ndarray:
    """(2, 3) the lower and upper corner, in the parent, of (N, 3) points of a frame."""
    bounds = np.empty((2, 3))
    for axis in range(3):
        along = (frame[0, axis], frame[1, axis], frame[2, axis])
        low = np.inf
        high = -np.inf
        for k in range(len(points)):
            low = min(low, dot(row(points, k), along))
            high = max(high, dot(row(points, k), along))
        bounds[0, axis] = low + frame[3, axis]
        bounds[1, axis] = high + frame[3, axis]
    return bounds


@compiled
def meeting(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """(N, M) whether each of (N, 2, 3) boxes overlaps each of (M, 2, 3)."""
    meets = np.empty((len(first), len(second)), np.bool_)
    for i in range(len(first)):
        for j in range(len(second)):
            meets[i, j] = True
            for axis in range(3):
                if not (first[i, 0, axis] <= second[j, 1, axis] and second[j, 0, axis] <= first[i, 1, axis]):
                    meets[i, j] = False
                    break
    return meets
