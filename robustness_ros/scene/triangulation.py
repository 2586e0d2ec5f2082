"""Any shape as triangles."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import read_only
from robustness_ros.scene.mesh import Mesh
from robustness_ros.scene.shapes import Box, Cylinder, Parts, Shape, leaves
from robustness_ros.scene.topology import Triangles

_BOX_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
_BOX_FACES = np.reshape(
    [
        [[1, 3, 0], [4, 1, 0], [0, 3, 2], [2, 4, 0], [1, 7, 3], [5, 1, 4]],
        [[5, 7, 1], [3, 7, 2], [6, 4, 2], [2, 7, 6], [6, 5, 4], [7, 5, 6]],
    ],
    (-1, 3),
)


def triangulate(shape: Shape, segments: int = 64) -> Triangles:
    """Turn a shape into triangles.

    Parts are listed one after another, so faces that one part hides inside another remain.

    Args:
        shape: any shape.
        segments: the number of sides that a round shape gets around z. Its vertices lie on the true surface.

    Returns:
        The vertices (V, 3), in metres in the shape's frame, and the outward faces (F, 3). Treat both as read-only.
    """
    if segments < 3:
        raise QueryError(f"segments must be 3 or more, not {segments}")
    if isinstance(shape, Mesh):
        return shape.vertices, shape.faces
    if isinstance(shape, Parts):
        pieces = ((part.pose, triangulate(part.shape, segments)) for part in leaves(shape))
        return joined((pose.apply(vertices), faces) for pose, (vertices, faces) in pieces)
    if isinstance(shape, Box):
        return _BOX_CORNERS * shape.size, _BOX_FACES.copy()
    if isinstance(shape, Cylinder):
        top = shape.height / 2
        return _revolved(np.full(2, shape.radius), np.array([-top, top]), top, segments)
    latitudes = np.linspace(-np.pi / 2, np.pi / 2, max(segments // 2, 2) + 1)[1:-1]
    radius = shape.radius
    return _revolved(radius * np.cos(latitudes), radius * np.sin(latitudes), radius, segments)


def joined(pieces: Iterable[Triangles]) -> Triangles:
    """Several sets of triangles as one, with nothing merged."""
    all_vertices = [np.empty((0, 3))]
    all_faces = [np.empty((0, 3), dtype=np.int64)]
    count = 0
    for vertices, faces in pieces:
        all_vertices.append(vertices)
        all_faces.append(faces + count)
        count += len(vertices)
    return np.concatenate(all_vertices), np.concatenate(all_faces)


def transformed(triangles: Triangles, matrix: np.ndarray) -> Triangles:
    """Under an affine (4, 4) transform. One that mirrors turns faces inside out, so they are turned back."""
    vertices, faces = triangles
    mirrors = np.linalg.det(matrix[:3, :3]) < 0
    return vertices @ matrix[:3, :3].T + matrix[:3, 3], faces[:, ::-1] if mirrors else faces


@lru_cache(maxsize=2048)
def own_bounds(shape: Shape) -> np.ndarray:
    """(2, 3) the lower and upper corner of a shape in its own frame. Read-only."""
    vertices = triangulate(shape)[0]
    return read_only(np.array([vertices.min(axis=0), vertices.max(axis=0)]))


def _revolved(radii: np.ndarray, heights: np.ndarray, top: float, segments: int) -> Triangles:
    """Rings about z, lowest first, closed by poles at -top and top.

    trimesh's `revolve` merges and drops by absolute tolerances, which ruins very small shapes.
    """
    angles = np.arange(segments) * (2 * np.pi / segments)
    x = np.outer(radii, np.cos(angles))
    y = np.outer(radii, np.sin(angles))
    rings = np.column_stack([x.ravel(), y.ravel(), np.repeat(heights, segments)])
    here = np.arange(len(rings)).reshape(-1, segments)
    ahead = np.roll(here, -1, axis=1)
    corners = [
        (here[:-1], ahead[:-1], ahead[1:]),
        (here[:-1], ahead[1:], here[1:]),
        (np.full(segments, len(rings)), ahead[0], here[0]),
        (np.full(segments, len(rings) + 1), here[-1], ahead[-1]),
    ]
    faces = np.concatenate([np.stack(triple, axis=-1).reshape(-1, 3) for triple in corners])
    return np.vstack([rings, [0, 0, -top], [0, 0, top]]), faces
