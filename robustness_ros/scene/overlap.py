"""Solids that share volume, and their union."""

from typing import Any

import numpy as np

from robustness_ros.scene import topology
from robustness_ros.scene.topology import Triangles

# Bounding boxes that overlap by under this fraction of the whole shape's size only touch.
_TOUCH = 1e-9
# A body with under this fraction of its volume outside another is inside it, but for the rounding of their faces.
_SLIVER = 1e-3


def overlaps(solids: list[Triangles]) -> list[list[Triangles]]:
    """The sets of two or more solids that may share volume, going by their bounding boxes."""
    if len(solids) < 2:
        return []
    lower = np.array([vertices.min(axis=0) for vertices, _ in solids])
    upper = np.array([vertices.max(axis=0) for vertices, _ in solids])
    upper -= _TOUCH * (upper.max(axis=0) - lower.min(axis=0)).max()
    labels = np.arange(len(solids))
    for index in range(len(solids)):
        meets = ((lower < upper[index]) & (upper > lower[index])).all(axis=1)
        labels[np.isin(labels, labels[meets])] = labels[index]
    return [[solids[index] for index in group] for group in topology.groups(labels) if len(group) > 1]


def united(solids: list[Triangles]) -> Triangles | None:
    """The surface of the union, or None if a solid is not closed."""
    if len(solids) == 1:
        return solids[0]
    import manifold3d

    bodies = [_manifold(*solid) for solid in solids]
    if any(body.is_empty() for body in bodies):
        return None
    union = manifold3d.Manifold.batch_boolean(bodies, manifold3d.OpType.Add).to_mesh64()
    return np.array(union.vert_properties)[:, :3], np.array(union.tri_verts, dtype=np.int64)


def protrudes(inner: np.ndarray, outer: np.ndarray) -> bool:
    """Whether one closed surface (F, 3, 3) is known to reach out of another, however each is wound."""
    lower = inner.min(axis=(0, 1))
    upper = inner.max(axis=(0, 1))
    if not ((outer.min(axis=1) < upper) & (outer.max(axis=1) > lower)).all(axis=1).any():
        return not topology.encloses(outer, (lower + upper) / 2)
    bodies = []
    for surface in (inner, outer):
        corners = (surface if topology.signed_volume(surface) > 0 else surface[:, ::-1]).reshape(-1, 3)
        vertices, faces = np.unique(corners, axis=0, return_inverse=True)
        bodies.append(_manifold(vertices, faces.reshape(-1, 3)))
    return not bodies[1].is_empty() and (bodies[0] - bodies[1]).volume() > _SLIVER * bodies[0].volume()


def _manifold(vertices: np.ndarray, faces: np.ndarray) -> Any:
    """Empty if the surface is not closed."""
    import manifold3d  # Needed only where parts overlap.

    return manifold3d.Manifold(
        manifold3d.Mesh64(np.array(vertices, order="C"), faces.astype(np.uint64, order="C"))
    )
