"""The triangle mesh shape."""

import hashlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import SceneError
from robustness_ros.scene import cleaning, topology
from robustness_ros.scene.checks import read_only, store
from robustness_ros.scene.limits import MAX_MAGNITUDE, MAX_TRIANGLES


@dataclass(frozen=True, init=False, repr=False)
class Mesh:
    """A surface of triangles, which may be concave, hollow or in several pieces.

    Vertices that coincide are merged, repeated faces are dropped, and faces are turned to point outward.

    Attributes:
        vertices: (V, 3) metres, read-only.
        faces: (F, 3) vertex indices, anticlockwise from outside, read-only.
        closed: whether the surface has no holes.
        digest: a hash of the geometry, by which meshes are compared.
    """

    vertices: np.ndarray = field(compare=False)
    faces: np.ndarray = field(compare=False)
    closed: bool = field(compare=False, init=False)
    digest: str = field(init=False)

    def __init__(self, vertices: ArrayLike, faces: ArrayLike) -> None:
        points, triangles = cleaning.merged(*_checked(vertices, faces))
        if not topology.areas(points[triangles]).any():
            raise SceneError("mesh has no triangle with an area")
        triangles = cleaning.outward(points, triangles).astype(np.int64)
        store(
            self,
            vertices=read_only(points),
            faces=read_only(triangles),
            closed=not len(topology.open_edges(triangles)),
            digest=hashlib.sha256(points.tobytes() + triangles.tobytes()).hexdigest(),
        )

    def __repr__(self) -> str:
        return f"Mesh({len(self.vertices)} vertices, {len(self.faces)} faces, digest {self.digest[:8]})"

    def __setstate__(self, state: dict) -> None:
        store(self, **state)
        read_only(self.vertices)
        read_only(self.faces)


def _checked(vertices: ArrayLike, faces: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    try:
        points = np.asarray(vertices, dtype=float)
        triangles = np.asarray(faces, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise SceneError("mesh vertices and faces must each be rows of three numbers") from None
    if not triangles.size:
        raise SceneError("mesh has no faces; a point cloud must be meshed first")
    if points.shape[1:] != (3,) or triangles.shape[1:] != (3,):
        raise SceneError(
            f"mesh needs (V, 3) vertices and (F, 3) faces, not {points.shape}, {triangles.shape}"
        )
    check_triangle_count(len(triangles))
    if not ((triangles >= 0) & (triangles < len(points)) & (triangles == np.floor(triangles))).all():
        raise SceneError(f"mesh has a face that names a vertex other than its {len(points)}")
    indices = triangles.astype(np.int64)
    if not (np.abs(points) < MAX_MAGNITUDE).all(axis=1)[indices].all():
        raise SceneError("mesh has a vertex that is NaN, infinite or absurdly far away")
    return points + 0.0, indices


def check_triangle_count(count: int) -> None:
    """Raise SceneError past the limit, which readers do before they build the arrays."""
    if count > MAX_TRIANGLES:
        raise SceneError(f"mesh has more triangles than the limit of {MAX_TRIANGLES:,}; simplify it")
