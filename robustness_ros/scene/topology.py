"""How the triangles of a surface join up: its bodies, its holes and what it encloses.

Faces are (F, 3) vertex indices. Edge 3 f + k runs from corner k of face f to the next corner.
"""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

Triangles = tuple[np.ndarray, np.ndarray]

# Shares of a triangle's two sides: where a line crosses it, and how far the line leans.
_ASKEW = np.array([[0.2713, 0.3571], [0.0137, 0.0291]])
# Crossings within this share of a triangle's size are in one place.
_SAME_PLACE = 1e-4
# Nodes and links, up to which a plain loop is done before SciPy has checked its arguments.
_SMALL_GRAPH = 300


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A label (count,) for each node, equal for the nodes that the links first-second connect."""
    if count + len(first) > _SMALL_GRAPH:
        links = coo_matrix((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
        return connected_components(links, directed=False)[1]
    members = [[node] for node in range(count)]
    for a, b in zip(first.tolist(), second.tolist(), strict=True):
        smaller, larger = sorted((members[a], members[b]), key=len)
        if smaller is not larger:
            larger += smaller
            for node in smaller:
                members[node] = larger
    labels: dict[int, int] = {}
    return np.array([labels.setdefault(group[0], len(labels)) for group in members], dtype=np.int32)


def groups(labels: np.ndarray) -> list[np.ndarray]:
    """The indices that share each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def edge_table(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct edges (E, 2), lower vertex first; each face edge's row (3 F,); and its sense, +1 or -1."""
    start = faces.ravel()
    end = faces[:, [1, 2, 0]].ravel()
    base = faces.max(initial=0) + 1
    keys, rows = np.unique(np.minimum(start, end) * base + np.maximum(start, end), return_inverse=True)
    return np.column_stack(np.divmod(keys, base)), rows, np.where(start < end, 1, -1)


def face_pairs(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two face edges (P,), (P,) along each edge that exactly two faces share."""
    shared = np.flatnonzero(np.bincount(rows)[rows] == 2)
    ordered = shared[np.argsort(rows[shared], kind="stable")]
    return ordered[::2], ordered[1::2]


def sheet_labels(faces: np.ndarray) -> np.ndarray:
    """A label (F,) for each face, equal for faces that are connected by edges which no third face shares."""
    one, other = face_pairs(edge_table(faces)[1])
    return components(len(faces), one // 3, other // 3)


def is_sealed(faces: np.ndarray) -> bool:
    """Whether a surface has no holes, however its faces are wound."""
    return not (np.bincount(edge_table(faces)[1]) % 2).any()


def body_labels(faces: np.ndarray) -> np.ndarray:
    """A label (F,) for each face, equal for faces that edges connect.

    Two bodies that are each closed stay apart even if they share an edge, since they may overlap.
    """
    edges, rows, senses = edge_table(faces)
    one, other = face_pairs(rows)
    pieces = components(len(faces), one // 3, other // 3).astype(np.int64)
    if 2 * len(one) == len(rows):
        return pieces
    keys, uses = np.unique(np.repeat(pieces, 3) * len(edges) + rows, return_inverse=True)
    piece, edge = np.divmod(keys[np.bincount(uses, senses) != 0], len(edges))
    return components(len(faces) + len(edges), piece, len(faces) + edge)[pieces]


def open_edges(faces: np.ndarray) -> np.ndarray:
    """The directed edges (B, 2) that no face runs back along. A closed surface has none."""
    edges, rows, senses = edge_table(faces)
    excess = np.bincount(rows, senses, len(edges)).astype(np.int64)
    return np.repeat(np.where(excess[:, None] > 0, edges, edges[:, ::-1]), np.abs(excess), axis=0)


def hole_caps(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """Triangles (B, 3, 3) that close the surface: a fan from the middle of each hole."""
    edges = open_edges(faces)
    if not len(edges):
        return np.empty((0, 3, 3))
    rim, ends = np.unique(edges.ravel(), return_inverse=True)
    holes = components(len(rim), ends[::2], ends[1::2])[ends[::2]]
    start = vertices[edges[:, 0]]
    end = vertices[edges[:, 1]]
    lengths = np.linalg.norm(end - start, axis=1)
    middles = np.column_stack([np.bincount(holes, lengths * column) for column in (start + end).T / 2])
    return np.stack([end, start, (middles / np.bincount(holes, lengths)[:, None])[holes]], axis=1)


def areas(triangles: np.ndarray) -> np.ndarray:
    """The area (F,) of triangles (F, 3, 3)."""
    sides = triangles[:, 1:] - triangles[:, :1]
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2


def signed_volume(triangles: np.ndarray) -> float:
    """The volume that triangles (F, 3, 3) enclose, seen from their middle; negative if they face inward."""
    return float(np.linalg.det(triangles - triangles.mean(axis=(0, 1))).sum() / 6)


def encloses(triangles: np.ndarray, point: np.ndarray) -> bool:
    """Whether a closed surface (F, 3, 3) winds round a point, by the solid angle that it fills."""
    rays = triangles - point
    lengths = np.linalg.norm(rays, axis=2)
    dots = np.sum(rays * np.roll(rays, -1, axis=1), axis=2)
    below = lengths.prod(axis=1) + np.sum(dots * np.roll(lengths, 1, axis=1), axis=1)
    turns = np.arctan2(np.linalg.det(rays), below).sum() / (2 * np.pi)
    return bool(abs(turns) > 0.5)


def material_beside(triangles: np.ndarray, triangle: np.ndarray) -> tuple[bool, bool]:
    """Whether there is material just in front of one of a sealed surface's triangles (F, 3, 3), and just behind it.

    It counts the crossings of a line, and so needs no winding. The line is askew, to miss the edges of a neat model.
    """
    sides = triangle[1:] - triangle[0]
    normal = np.cross(*sides)
    direction = normal / np.sqrt(np.linalg.norm(normal)) + _ASKEW[1] @ sides
    rays = triangles - (triangle[0] + _ASKEW[0] @ sides)
    shares = np.cross(rays, np.roll(rays, -1, axis=1)) @ direction
    hit = (shares > 0).all(axis=1) | (shares < 0).all(axis=1)
    steps = np.linalg.det(rays[hit]) / shares[hit].sum(axis=1)
    return bool((steps > _SAME_PLACE).sum() % 2), bool((steps < -_SAME_PLACE).sum() % 2)
