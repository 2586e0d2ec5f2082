"""Batched operations on 3-vectors."""

from functools import reduce

import numpy as np

_AHEAD = np.array([1, 2, 0])
_BEHIND = np.array([2, 0, 1])
_AXES = np.eye(3)
_MANY = 1500  # numbers, from which working column by column is faster than gathering


def as_tuple(vector: np.ndarray) -> tuple[float, float, float]:
    """One (3,) vector, as the kernels take it."""
    x, y, z = vector.tolist()
    return x, y, z


def unit(vectors: np.ndarray) -> np.ndarray:
    """Normalise along the last axis. A zero vector stays zero."""
    lengths = np.sqrt(dot(vectors, vectors))[..., None]
    return vectors / np.where(lengths > 0, lengths, 1.0)


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Dot products along the last axis, with broadcasting."""
    return np.einsum("...i,...i->...", a, b)


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Cross products along the last axis. Several times faster than numpy's."""
    if max(a.size, b.size) > _MANY:
        return np.stack(
            [a[..., k - 2] * b[..., k - 1] - a[..., k - 1] * b[..., k - 2] for k in range(3)], axis=-1
        )
    return a.take(_AHEAD, -1) * b.take(_BEHIND, -1) - a.take(_BEHIND, -1) * b.take(_AHEAD, -1)


def extremes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest along the second axis. If that is short, many times faster than numpy's."""
    columns = values.swapaxes(0, 1)
    return reduce(np.minimum, columns), reduce(np.maximum, columns)


def bounds_of(points: np.ndarray) -> np.ndarray:
    """(N, 3) points -> (2, 3) lower and upper corner."""
    rows = np.ascontiguousarray(points.T)
    return np.array([rows.min(axis=1), rows.max(axis=1)])


def tangents(normals: np.ndarray) -> np.ndarray:
    """(..., 3) unit normals -> (..., 2, 3) unit vectors u, v with u x v = normal."""
    first = unit(cross(normals, _AXES[np.abs(normals).argmin(axis=-1)]))
    return np.stack([first, cross(normals, first)], axis=-2)
