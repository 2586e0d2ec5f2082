"""Cut faces with any number of corners, convex or not, into triangles."""

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import SceneError
from robustness_ros.scene.limits import MAX_POLYGON_CORNERS
from robustness_ros.scene.mesh import check_triangle_count

# A corner is straight if the triangle on it has under this fraction of its polygon's area.
_STRAIGHT = 1e-12


def triangulate_polygons(vertices: np.ndarray, corners: ArrayLike, counts: ArrayLike) -> np.ndarray:
    """Faces (F, 3), wound as the polygons are. Polygon i is the next `counts[i]` indices of `corners`."""
    indices, sizes = np.asarray(corners, dtype=np.int64), np.asarray(counts, dtype=np.int64)
    check_triangle_count(int(np.maximum(sizes - 2, 0).sum()))
    if ((indices < 0) | (indices >= len(vertices))).any():
        raise SceneError(f"a face names a vertex other than the file's {len(vertices)}")
    starts = np.cumsum(sizes) - sizes
    faces = [np.empty((0, 3), dtype=np.int64)]
    for size in np.unique(sizes[sizes >= 3]):
        polygons = indices[starts[sizes == size, None] + np.arange(size)]
        faces += [polygons] if size == 3 else _cut(vertices, polygons)
    return np.concatenate(faces)


def _cut(vertices: np.ndarray, polygons: np.ndarray) -> list[np.ndarray]:
    """Triangles for polygons (P, K): a fan for each convex one, ears for the others."""
    points = vertices[polygons] - vertices[polygons[:, :1]]
    ahead = np.roll(points, -1, axis=1)
    normals = np.cross(points, ahead).sum(axis=1)
    turns = np.einsum("pki,pi->pk", np.cross(points - np.roll(points, 1, axis=1), ahead - points), normals)
    convex = ~(turns <= _STRAIGHT * np.sum(normals**2, axis=1, keepdims=True)).any(axis=1)
    faces = [polygons[convex][:, _fan(list(range(polygons.shape[1])))].reshape(-1, 3)]
    for polygon, outline, normal in zip(polygons[~convex], points[~convex], normals[~convex], strict=True):
        faces.append(polygon[np.array(_ears(_flattened(outline, normal)), dtype=int).reshape(-1, 3)])
    return faces


def _fan(ring: list[int]) -> list[list[int]]:
    return [[ring[0], ring[k], ring[k + 1]] for k in range(1, len(ring) - 1)]


def _flattened(outline: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """The corners (K,) as complex numbers, anticlockwise, seen along the axis nearest to the normal."""
    axis = np.abs(normal).argmax()
    return outline[:, (axis + 1) % 3] + 1j * np.sign(normal[axis]) * outline[:, (axis + 2) % 3]


def _ears(points: np.ndarray) -> list[list[int]]:
    """Ear clipping. A corner may repeat, as where an outline runs in to a hole and back."""
    if len(points) > MAX_POLYGON_CORNERS:
        raise SceneError(f"a face has more corners than the limit of {MAX_POLYGON_CORNERS:,}; triangulate it")
    straight = _STRAIGHT * abs(_cross(points, np.roll(points, -1)).sum())
    ring, faces, at, misses = list(range(len(points))), [], 0, 0
    while len(ring) > 3 and misses < len(ring):
        at %= len(ring)
        ear = [ring[at - 1], ring[at], ring[(at + 1) % len(ring)]]
        if _is_ear(points[ear], points[ring], straight):
            faces.append(ear)
            del ring[at]
            misses = 0
        else:
            misses += 1
        at += 1
    # Whatever has no ear is a sliver or crosses itself. A fan still keeps the surface closed.
    return faces + _fan(ring)


def _is_ear(ear: np.ndarray, ring: np.ndarray, straight: float) -> bool:
    if _cross(ear[1] - ear[0], ear[2] - ear[1]) <= straight:
        return False
    others = ring[(ring != ear[:, None]).all(axis=0)]
    sides = _cross((ear[[1, 2, 0]] - ear)[:, None], others - ear[:, None])
    return not (sides >= -straight).all(axis=0).any()


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first.conjugate() * second).imag
