"""Solids that share volume, and their union."""

import numpy as np

from robustness_ros.scene import topology
from robustness_ros.scene.triangulation import Triangles

# Bounding boxes that overlap by under this fraction of the whole shape's size only touch.
_TOUCH = 1e-9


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
    import manifold3d  # Needed only where parts overlap.

    bodies = [
        manifold3d.Manifold(
            manifold3d.Mesh64(np.array(vertices, order="C"), faces.astype(np.uint64, order="C"))
        )
        for vertices, faces in solids
    ]
    if any(body.is_empty() for body in bodies):
        return None
    union = manifold3d.Manifold.batch_boolean(bodies, manifold3d.OpType.Add).to_mesh64()
    return np.array(union.vert_properties)[:, :3], np.array(union.tri_verts, dtype=np.int64)
