"""The shapes of a scene as flat arrays for compiled code. A piece is a box, a cylinder, a sphere or a mesh."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.contact.surface import Surface, surface_of
from robustness_ros.contact.tolerances import COPLANAR
from robustness_ros.contact.vectors import bounds_of, tangents, unit
from robustness_ros.scene import Box, Cylinder, Mesh, Shape, Sphere, leaves
from robustness_ros.tasks.settling.columns import BOX, CYLINDER, MESH, SPHERE, TRIANGLE_COLUMNS

_KINDS = {Box: BOX, Cylinder: CYLINDER, Sphere: SPHERE, Mesh: MESH}
_CAP_SIDES = 32
_LEAF = 4  # triangles in a leaf of a tree, at most
_TRIED_NORMALS = 64


class _Piece(NamedTuple):
    frame: np.ndarray  # (4, 3) its axes and its middle, in the shape's frame
    half: np.ndarray  # (3,) half its size along those axes
    triangles: np.ndarray
    boxes: np.ndarray
    hull: np.ndarray


class Shapes:
    """The P pieces of N objects. `columns.py` names the columns.

    Attributes:
        pieces: (P, 8) each one's kind and owner, and its first row and its count in each of the next three.
        triangles: (F, 19) in their piece's frame. A cylinder has only its caps, and a sphere has none.
        boxes: (B, 6) for each piece, a binary tree of bounds whose node k has the children 2 k and 2 k + 1.
        hulls: (V, 3) the outermost vertices of meshes.
        frames, halves: (P, 4, 3) axes and middles in the owner's frame, and (P, 3) half sizes.
        pivots, radii: (N, 3) each object's origin, brought to within its own size of it; (N,) its extent from there.
        fewest_touches: (N,) points on which each object can lie.
    """

    def __init__(self, shapes: tuple[tuple[Shape, bool], ...]) -> None:
        found, rows, frames, starts = [], [], [], np.zeros(3, dtype=np.int64)
        self.pivots, self.radii = np.zeros((len(shapes), 3)), np.zeros(len(shapes))
        self.fewest_touches = np.full(len(shapes), 3)
        for owner, (shape, fixed) in enumerate(shapes):
            corners = []
            for part in leaves(shape):
                piece, kind = _piece_of(part.shape, fixed), _KINDS[type(part.shape)]
                counts = len(piece.triangles), len(piece.boxes), len(piece.hull)
                rows.append([kind, owner, *np.column_stack([starts, counts]).ravel()])
                starts += counts
                axes, middle = piece.frame[:3] @ part.pose.rotation.T, part.pose.apply(piece.frame[3])
                frames.append(np.vstack([axes, middle]))
                corners += [middle - piece.half @ np.abs(axes), middle + piece.half @ np.abs(axes)]
                found.append(piece)
                touches = {SPHERE: 1, CYLINDER: 2}.get(kind, 3)
                self.fewest_touches[owner] = min(self.fewest_touches[owner], touches)
            bounds = bounds_of(np.array(corners))
            self.pivots[owner] = np.clip(0, *(bounds + np.ptp(bounds, axis=0).max() * np.array([[-1], [1]])))
            self.radii[owner] = np.linalg.norm(np.abs(bounds - self.pivots[owner]).max(axis=0))
        self.pieces, self.frames = np.array(rows, dtype=np.int64), np.array(frames)
        self.halves = np.array([piece.half for piece in found])
        self.triangles, self.boxes, self.hulls = (
            np.ascontiguousarray(np.concatenate([piece[k] for piece in found])) for k in (2, 3, 4)
        )


@lru_cache(maxsize=8)
def shapes_of(shapes: tuple[tuple[Shape, bool], ...]) -> Shapes:
    """For each object's shape, and whether it is fixed."""
    return Shapes(shapes)


@lru_cache(maxsize=2048)
def _piece_of(shape: Shape, fixed: bool) -> _Piece:
    frame, nothing = np.eye(4, 3), np.zeros((0, 3))
    if isinstance(shape, Sphere):
        return _Piece(
            frame, np.full(3, shape.radius), np.zeros((0, TRIANGLE_COLUMNS)), np.zeros((0, 6)), nothing
        )
    surface = surface_of(shape, _CAP_SIDES) if isinstance(shape, Cylinder) else surface_of(shape)
    if isinstance(shape, Mesh):
        frame[:3] = _main_axes(surface)
        frame[3] = bounds_of(surface.vertices @ frame[:3].T).mean(axis=0) @ frame[:3]
    vertices = (surface.vertices - frame[3]) @ frame[:3].T
    corners, normals = vertices[surface.faces], surface.normals @ frame[:3].T
    bends, broad = surface.bends.reshape(-1, 3), surface.broad[surface.facet_of]
    bent = np.abs(bends) >= COPLANAR
    triangles = np.column_stack([corners.reshape(-1, 9), normals, bends >= COPLANAR, broad, bent])
    if isinstance(shape, Cylinder):
        triangles = triangles[np.abs(normals[:, 2]) > 0.5]
    elif isinstance(shape, Mesh) and fixed and not shape.closed:  # a skin, which holds on both sides
        creases = ((bends <= -COPLANAR) | (bends == np.pi))[:, [1, 0, 2]]
        backs = np.column_stack(
            [corners[:, ::-1].reshape(-1, 9), -normals, creases, broad, bent[:, [1, 0, 2]]]
        )
        triangles = np.vstack([triangles, backs])
    hull = _outermost(vertices) if isinstance(shape, Mesh) else nothing
    return _Piece(frame, np.abs(vertices).max(axis=0), *_tree(triangles), hull)


def _main_axes(surface: Surface) -> np.ndarray:
    """(3, 3) axes along the normals that the most area shares, as a scan's own frame can lie any way."""
    shares = np.cumsum(surface.areas) / surface.areas.sum()
    normals = surface.normals[
        np.searchsorted(shares, (np.arange(16 * _TRIED_NORMALS) + 0.5) / (16 * _TRIED_NORMALS))
    ]

    def commonest(tried: np.ndarray) -> np.ndarray:
        votes = (tried @ normals.T) ** 65
        return unit(votes[np.abs(votes).sum(axis=1).argmax()] @ normals)

    first = commonest(normals[::16])
    square = normals[np.abs(normals @ first) < 0.3]
    second = commonest(square[:: len(square) // _TRIED_NORMALS + 1]) if len(square) else tangents(first)[0]
    second = unit(second - first * (first @ second))
    return np.array([first, second, np.cross(first, second)])


def _outermost(vertices: np.ndarray) -> np.ndarray:
    try:
        return vertices[ConvexHull(vertices).vertices]
    except QhullError:  # a flat mesh
        return vertices


def _tree(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The triangles in the order of the leaves, and the bounds of the nodes. Each level halves at the median."""
    count, levels = len(triangles), [np.zeros((1, 6))]
    corners, order = triangles[:, :9].reshape(-1, 3, 3), np.arange(len(triangles))
    lower, upper = corners.min(axis=1), corners.max(axis=1)
    while True:
        nodes = 2 ** (len(levels) - 1)
        starts = np.arange(nodes) * count // nodes
        low, high = np.minimum.reduceat(lower[order], starts), np.maximum.reduceat(upper[order], starts)
        levels.append(np.hstack([low, high]))
        if nodes * _LEAF >= count:
            return triangles[order], np.vstack(levels)
        node = np.repeat(np.arange(nodes), np.diff(starts, append=count))
        order = order[np.lexsort(((lower + upper)[order, (high - low).argmax(axis=1)[node]], node))]
