"""Open meshes, such as a bin drawn with no thickness: surfaces that can be touched from either side."""

import numpy as np

from robustness_ros.contact.tolerances import OPENING, SKIN
from robustness_ros.contact.vectors import cross, unit
from robustness_ros.scene import topology


def two_sided(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """A mesh's vertices and faces, with a back for each body that is wide open, and a thin strip along its edge.

    Also returns (F,) 1 for the front of such a skin, -1 for its back and 0 for the rest; None if there is no skin.
    """
    is_skin = _in_open_body(vertices, faces)
    if not is_skin.any():
        return vertices, faces, None
    count = len(vertices)
    vertices = np.vstack([vertices, vertices])
    front = faces[is_skin]
    back = faces[is_skin, ::-1] + count
    vertices, strips = _with_edge_strips(vertices, np.vstack([front, back]))
    sides = np.concatenate([is_skin, np.full(len(back), -1), np.zeros(len(strips), dtype=int)])
    return vertices, np.vstack([faces, back, strips]), sides


def _in_open_body(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(F,) whether each face belongs to a body with large holes, and is more than a scrap beside a solid."""
    labels = topology.body_labels(faces)
    areas = topology.areas(vertices[faces])
    body_of = np.zeros(len(vertices), dtype=int)
    body_of[faces] = labels[:, None]
    holes = np.bincount(
        body_of[topology.open_edges(faces)[:, 0]],
        topology.areas(topology.hole_caps(vertices, faces)),
        labels.max() + 1,
    )
    is_open = (holes > OPENING * np.bincount(labels, areas))[labels]
    return is_open & (areas[is_open].sum() > OPENING * areas.sum())


def _with_edge_strips(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """More vertices, and two triangles behind each open edge, on which a lid or a plank can rest."""
    edges, rows, _ = topology.edge_table(faces)
    single = np.flatnonzero(np.bincount(rows, minlength=len(edges))[rows] == 1)
    starts = faces.ravel()[single]
    ends = faces[:, [1, 2, 0]].ravel()[single]
    corners = vertices[faces[single // 3]]
    behind = (
        -SKIN
        * np.ptp(vertices, axis=0).max()
        * unit(cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)))
    )
    new_starts = len(vertices) + np.arange(len(single))
    new_ends = new_starts + len(single)
    strips = np.vstack(
        [np.column_stack([ends, starts, new_starts]), np.column_stack([ends, new_starts, new_ends])]
    )
    return np.vstack([vertices, vertices[starts] + behind, vertices[ends] + behind]), strips
