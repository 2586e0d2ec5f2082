"""The shapes of a scene as flat arrays for compiled code. A piece is a box, a cylinder, a sphere or a mesh."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.contact.gaps.records import BOX, CYLINDER, MESH, NODE, PIECE, SPHERE, TRIANGLE, Solids
from robustness_ros.contact.surface import Surface, surface_of
from robustness_ros.contact.tolerances import COPLANAR
from robustness_ros.contact.vectors import bounds_of, tangents, unit
from robustness_ros.scene import Box, Cylinder, Mesh, Shape, Sphere, leaves

_KINDS = {Box: BOX, Cylinder: CYLINDER, Sphere: SPHERE, Mesh: MESH}
_FEWEST_TOUCHES = {SPHERE: 1, CYLINDER: 2, BOX: 3, MESH: 3}
_CAP_SIDES = 32
_LEAF = 4  # triangles in a leaf of a tree, at most
_TRIED_NORMALS = 64


class _Piece(NamedTuple):
    frame: np.ndarray  # (4, 3) its axes and its middle, in the shape's frame
    half: np.ndarray  # (3,) half its size along those axes
    triangles: np.ndarray
    nodes: np.ndarray
    hull: np.ndarray


class Shapes:
    """The P pieces of N objects.

    Attributes:
        solids: the pieces' geometry.
        frames: (P, 4, 3) each piece's axes and middle, in its owner's frame.
        pivots: (N, 3) each object's origin, brought to within its own size of it.
        radii: (N,) each object's extent from its pivot.
        fewest_touches: (N,) points on which each object can lie.
    """

    def __init__(self, shapes: tuple[tuple[Shape, bool], ...]) -> None:
        self.pivots = np.zeros((len(shapes), 3))
        self.radii = np.zeros(len(shapes))
        self.fewest_touches = np.full(len(shapes), 3)
        pieces = []
        frames = []
        kinds = []
        owners = []
        for owner, (shape, fixed) in enumerate(shapes):
            corners = []
            for part in leaves(shape):
                piece = _piece_of(part.shape, fixed)
                axes = piece.frame[:3] @ part.pose.rotation.T
                middle = part.pose.apply(piece.frame[3])
                corners += [middle - piece.half @ np.abs(axes), middle + piece.half @ np.abs(axes)]
                pieces.append(piece)
                frames.append(np.vstack([axes, middle]))
                kinds.append(_KINDS[type(part.shape)])
                owners.append(owner)
                self.fewest_touches[owner] = min(self.fewest_touches[owner], _FEWEST_TOUCHES[kinds[-1]])
            bounds = bounds_of(np.array(corners))
            self.pivots[owner] = np.clip(0, *(bounds + np.ptp(bounds, axis=0).max() * np.array([[-1], [1]])))
            self.radii[owner] = np.linalg.norm(np.abs(bounds - self.pivots[owner]).max(axis=0))
        self.frames = np.array(frames)
        self.solids = _solids(pieces, kinds, owners)


def _solids(pieces: list[_Piece], kinds: list[int], owners: list[int]) -> Solids:
    table = np.zeros(len(pieces), PIECE)
    table["kind"] = kinds
    table["owner"] = owners
    table["half"] = [piece.half for piece in pieces]

    def joined(name: str, parts: list[np.ndarray]) -> np.ndarray:
        counts = np.array([len(part) for part in parts])
        table[f"first_{name}"] = np.cumsum(counts) - counts
        table[f"{name}_count"] = counts
        return np.ascontiguousarray(np.concatenate(parts, dtype=parts[0].dtype))

    return Solids(
        table,
        joined("triangle", [piece.triangles for piece in pieces]),
        joined("node", [piece.nodes for piece in pieces]),
        joined("vertex", [piece.hull for piece in pieces]),
    )


@lru_cache(maxsize=8)
def shapes_of(shapes: tuple[tuple[Shape, bool], ...]) -> Shapes:
    """For each object's shape, and whether it is fixed."""
    return Shapes(shapes)


@lru_cache(maxsize=2048)
def _piece_of(shape: Shape, fixed: bool) -> _Piece:
    frame = np.eye(4, 3)
    nothing = np.zeros((0, 3))
    if isinstance(shape, Sphere):
        return _Piece(frame, np.full(3, shape.radius), np.zeros(0, TRIANGLE), np.zeros(0, NODE), nothing)
    surface = surface_of(shape, _CAP_SIDES) if isinstance(shape, Cylinder) else surface_of(shape)
    if isinstance(shape, Mesh):
        frame[:3] = _main_axes(surface)
        frame[3] = bounds_of(surface.vertices @ frame[:3].T).mean(axis=0) @ frame[:3]
    vertices = (surface.vertices - frame[3]) @ frame[:3].T
    bends = surface.bends.reshape(-1, 3)
    triangles = np.zeros(len(surface.faces), TRIANGLE)
    triangles["corners"] = vertices[surface.faces]
    triangles["outward"] = surface.normals @ frame[:3].T
    triangles["convex"] = bends >= COPLANAR
    triangles["bent"] = np.abs(bends) >= COPLANAR
    triangles["broad"] = surface.broad[surface.facet_of]
    if isinstance(shape, Cylinder):
        triangles = triangles[np.abs(triangles["outward"][:, 2]) > 0.5]
    elif isinstance(shape, Mesh) and fixed and not shape.closed:  # a skin, which holds on both sides
        triangles = np.concatenate([triangles, _backs(triangles, bends)], dtype=TRIANGLE)
    hull = _outermost(vertices) if isinstance(shape, Mesh) else nothing
    return _Piece(frame, np.abs(vertices).max(axis=0), *_tree(triangles), hull)


def _backs(triangles: np.ndarray, bends: np.ndarray) -> np.ndarray:
    """The same triangles, facing the other way. `bends` (F, 3) are the angles at their edges."""
    edges = [1, 0, 2]  # of a triangle whose corners are reversed
    backs = triangles.copy()
    backs["corners"] = triangles["corners"][:, ::-1]
    backs["outward"] = -triangles["outward"]
    backs["convex"] = ((bends <= -COPLANAR) | (bends == np.pi))[:, edges]
    backs["bent"] = triangles["bent"][:, edges]
    return backs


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
    count = len(triangles)
    levels = [np.zeros(1, NODE)]
    order = np.arange(count)
    lower = triangles["corners"].min(axis=1)
    upper = triangles["corners"].max(axis=1)
    while True:
        nodes = 2 ** (len(levels) - 1)
        starts = np.arange(nodes) * count // nodes
        level = np.empty(nodes, NODE)
        level["lower"] = np.minimum.reduceat(lower[order], starts)
        level["upper"] = np.maximum.reduceat(upper[order], starts)
        levels.append(level)
        if nodes * _LEAF >= count:
            return triangles.take(order), np.concatenate(levels)
        longest = (level["upper"] - level["lower"]).argmax(axis=1)
        node = np.repeat(np.arange(nodes), np.diff(starts, append=count))
        order = order[np.lexsort(((lower + upper)[order, longest[node]], node))]
