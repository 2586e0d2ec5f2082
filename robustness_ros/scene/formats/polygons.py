"""Cut faces with any number of corners, convex or not, into triangles."""

import manifold3d
import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import SceneError
from robustness_ros.scene.limits import MAX_POLYGON_CORNERS
from robustness_ros.scene.mesh import check_triangle_count

# A corner is straight if the triangle on it has under this fraction of its polygon's area.
_STRAIGHT = 1e-12


def triangulate_polygons(vertices: np.ndarray, corners: ArrayLike, counts: ArrayLike) -> np.ndarray:
    """Faces (F, 3), wound as the polygons are. Polygon i is the next `counts[i]` indices of `corners`."""
    indices = np.asarray(corners, dtype=np.int64)
    sizes = np.asarray(counts, dtype=np.int64)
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
    """Triangles for polygons (P, K): a fan for each convex one, manifold3d's for the others."""
    points = vertices[polygons] - vertices[polygons[:, :1]]
    ahead = np.roll(points, -1, axis=1)
    normals = np.cross(points, ahead).sum(axis=1)
    turns = np.einsum("pki,pi->pk", np.cross(points - np.roll(points, 1, axis=1), ahead - points), normals)
    convex = ~(turns <= _STRAIGHT * np.sum(normals**2, axis=1, keepdims=True)).any(axis=1)
    faces = [polygons[convex][:, _fan(polygons.shape[1])].reshape(-1, 3)]
    for polygon, outline, normal in zip(polygons[~convex], points[~convex], normals[~convex], strict=True):
        faces.append(polygon[_concave(outline, normal).reshape(-1, 3)])
    return faces


def _concave(outline: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """(K - 2, 3) indices into (K, 3) corners. One may repeat, as where an outline runs in to a hole and back."""
    if len(outline) > MAX_POLYGON_CORNERS:
        raise SceneError(f"a face has more corners than the limit of {MAX_POLYGON_CORNERS:,}; triangulate it")
    if not (np.isfinite(outline).all() and normal.any()):
        return _fan(len(outline))  # keeps the surface closed; `Mesh` judges the corners
    # Seen along the axis nearest to the normal, from the side where the corners run anticlockwise.
    axis = np.abs(normal).argmax()
    places = outline[:, [(axis + 1) % 3, (axis + 2) % 3]] * [1, np.sign(normal[axis])]
    return np.asarray(manifold3d.triangulate([np.ascontiguousarray(places)], allow_convex=False), dtype=int)


def _fan(corners: int) -> np.ndarray:
    return np.array([[0, k, k + 1] for k in range(1, corners - 1)])
