"""A triangle mesh in its own frame, with what detection needs to know about it."""

from functools import cached_property, lru_cache

import fcl
import numpy as np
import trimesh
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from robustness_ros.contact.tolerances import BROAD, COPLANAR, PRISM_SIDES, ROUNDING
from robustness_ros.contact.vectors import bounds_of, cross, dot, extremes, unit
from robustness_ros.scene import Box, Shape, triangulate

_FEW_TRIANGLES = 64  # up to here, trying every triangle beats a tree
_NEIGHBOURS = 12  # samples whose triangles are tried for a closest point
_SAMPLES_ACROSS = 48  # samples along the diagonal of a large triangle's mesh
_SLIVER = (
    12  # a triangle with less area than a square this many times shorter than asked is not split further
)
_MAX_CONVEX_FACETS = 200  # past this, separating axes cost more than the general search


def surface_of(shape: Shape, segments: int = PRISM_SIDES[0]) -> "Surface":
    """The surface of a shape, shared by all objects of that shape."""
    return _surface_of(shape, segments)


@lru_cache(maxsize=2048)
def _surface_of(shape: Shape, segments: int) -> "Surface":
    surface = Surface(*triangulate(shape, segments))
    if isinstance(shape, Box) and len(surface.faces) == len(_CUBE.faces):  # all boxes are joined up alike
        surface.across, surface.bends, surface.facet_of, surface.convex = (
            _CUBE.across,
            _CUBE.bends,
            _CUBE.facet_of,
            True,
        )
    return surface


class Surface:
    """Triangles, grouped into flat facets that meet at creases. Everything is computed on first use."""

    def __init__(self, vertices: np.ndarray, faces: np.ndarray) -> None:
        self.vertices = np.asarray(vertices, dtype=float)
        corners = self.vertices[faces]
        doubled = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        areas = np.sqrt(dot(doubled, doubled)) / 2
        self.bounds = bounds_of(self.vertices)
        self.size = float(np.linalg.norm(self.bounds[1] - self.bounds[0]))
        real = areas > (1e-3 * ROUNDING * self.size) ** 2
        self.faces = np.asarray(faces, dtype=np.int64)[real]
        self.triangles, self.areas, self.normals = corners[real], areas[real], unit(doubled[real])

    @cached_property
    def middles(self) -> np.ndarray:
        """(F, 3) of the triangles."""
        return _middles(self.triangles)

    @cached_property
    def edges(self) -> np.ndarray:
        """(3 F, 2) vertices. Edge k belongs to triangle k // 3 and runs along its winding."""
        return self.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)

    @cached_property
    def across(self) -> np.ndarray:
        """(3 F,) the triangle on the other side of each edge; its own triangle at a hole."""
        starts, ends = self.edges.T
        keys = 2 * (np.minimum(starts, ends) * len(self.vertices) + np.maximum(starts, ends)) + (
            starts > ends
        )
        order = np.argsort(keys)
        ordered, found = keys[order], np.empty_like(order)
        # The reverse of an edge differs in the last bit. Keys in order are found much faster.
        found[order] = order[np.minimum(np.searchsorted(ordered, ordered ^ 1), len(keys) - 1)]
        return np.where(keys[found] == keys ^ 1, found, np.arange(len(keys))) // 3

    @cached_property
    def bends(self) -> np.ndarray:
        """(3 F,) radians between the normals at each edge: positive if convex, pi at a hole."""
        # Components come first: (3, 3, F) for the three edges of each triangle.
        here, there = self.normals.T[:, None], self.normals.T.take(self.across.reshape(-1, 3).T, axis=1)
        corners = np.ascontiguousarray(self.triangles.T)
        along = np.roll(corners, -1, axis=1) - corners
        turns = sum((here[k - 2] * there[k - 1] - here[k - 1] * there[k - 2]) * along[k] for k in range(3))
        angles = np.arctan2(turns / np.sqrt((along**2).sum(axis=0)), (here * there).sum(axis=0)).T.ravel()
        return np.where(self.across == np.arange(len(angles)) // 3, np.pi, angles)

    @cached_property
    def facet_of(self) -> np.ndarray:
        """(F,) the facet of each triangle."""
        flat, count = np.abs(self.bends) < COPLANAR, len(self.faces)
        starts = np.concatenate([[0], np.cumsum(flat)[2::3]])
        links = csr_matrix((np.ones(starts[-1]), self.across[flat], starts), shape=(count, count))
        return connected_components(links, directed=False)[1]

    @cached_property
    def facet_areas(self) -> np.ndarray:
        return np.bincount(self.facet_of, self.areas)

    @cached_property
    def facet_normals(self) -> np.ndarray:
        return unit(self._facet_means(self.normals))

    @cached_property
    def facet_centers(self) -> np.ndarray:
        return self._facet_means(self.middles)

    @cached_property
    def broad(self) -> np.ndarray:
        """(P,) whether each facet is a deliberate flat face."""
        return self.facet_areas >= BROAD * self.areas.sum()

    @cached_property
    def creases(self) -> np.ndarray:
        """Indices of the convex edges between facets, each once."""
        once = (self.edges[:, 0] < self.edges[:, 1]) | (self.bends == np.pi)
        return np.flatnonzero(once & (self.bends >= COPLANAR))

    @cached_property
    def convex(self) -> bool:
        """Whether this is a closed convex solid with few facets."""
        if len(self.facet_areas) > _MAX_CONVEX_FACETS or (self.bends == np.pi).any():
            return False
        heights = self.vertices @ self.facet_normals.T - dot(self.facet_normals, self.facet_centers)
        return bool(heights.max() <= 10 * ROUNDING * self.size)

    @cached_property
    def model(self) -> fcl.BVHModel:
        return self.model_of(np.arange(len(self.faces)))

    def model_of(self, triangles: np.ndarray) -> fcl.BVHModel:
        used, faces = np.unique(self.faces[triangles], return_inverse=True)
        model = fcl.BVHModel()
        model.beginModel(len(used), len(triangles))
        model.addSubModel(self.vertices[used], faces.reshape(-1, 3))
        model.endModel()
        return model

    def closest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For (N, 3) points: the closest points, their triangles, and distances, negative behind them."""
        if len(self.faces) <= _FEW_TRIANGLES:
            tried = np.broadcast_to(np.arange(len(self.faces)), (len(points), len(self.faces)))
        else:
            tree, owners = self._samples
            tried = owners[tree.query(points, k=_NEIGHBOURS)[1]]
        repeated = np.repeat(points, tried.shape[1], axis=0)
        found = closest_on_triangles(self.triangles[tried.ravel()], repeated, self.size)
        offsets = (repeated - found).reshape(*tried.shape, 3)
        distances, heights = np.sqrt(dot(offsets, offsets)), dot(offsets, self.normals[tried])
        # Of the triangles that share the closest edge, the one that faces the point most has the true sign.
        best = np.arange(len(points)), np.argmin(distances - ROUNDING * np.abs(heights), axis=1)
        return points - offsets[best], tried[best], np.copysign(distances[best], heights[best])

    def encloses(self, point: np.ndarray) -> bool:
        """Whether a point is inside, by its winding number, which small holes do not upset."""
        a, b, c = unit(self.vertices - point).take(self.faces.T, axis=0)
        halves = np.arctan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a))
        return bool(halves.sum() > np.pi)

    @cached_property
    def _samples(self) -> tuple[cKDTree, np.ndarray]:
        """A tree of points spread over the triangles, and the triangle of each."""
        triangles, owners = bisected(self, self.size / _SAMPLES_ACROSS)
        return cKDTree(_middles(triangles), balanced_tree=False, compact_nodes=False), owners

    def _facet_means(self, values: np.ndarray) -> np.ndarray:
        sums = [np.bincount(self.facet_of, self.areas * column) for column in values.T]
        return np.stack(sums, axis=1) / self.facet_areas[:, None]


def bisected(surface: Surface, length: float) -> tuple[np.ndarray, np.ndarray]:
    """(N, 3, 3) triangles halved until their edges are about this short, and the triangle that each came from."""
    triangles, owners = surface.triangles, np.arange(len(surface.faces))
    done: list[tuple[np.ndarray, np.ndarray]] = []
    while len(triangles):
        sides = triangles - np.roll(triangles, -1, axis=1)
        lengths = np.sqrt(dot(sides, sides))
        sliver = surface.areas[owners] * 0.5 ** len(done) < (length / _SLIVER) ** 2
        split = (extremes(lengths)[1] > length) & ~sliver
        done.append((triangles[~split], owners[~split]))
        start = lengths[split].argmax(axis=1)
        a, b, c = (triangles[np.flatnonzero(split), (start + k) % 3] for k in range(3))
        middle = (a + b) / 2
        triangles = np.concatenate([np.stack([a, middle, c], axis=1), np.stack([middle, b, c], axis=1)])
        owners = np.tile(owners[split], 2)
    return np.concatenate([part[0] for part in done]), np.concatenate([part[1] for part in done])


def _middles(triangles: np.ndarray) -> np.ndarray:
    return (triangles[:, 0] + triangles[:, 1] + triangles[:, 2]) / 3


def closest_on_triangles(triangles: np.ndarray, points: np.ndarray, size: float) -> np.ndarray:
    """The closest point of each of (N, 3, 3) triangles to each of (N, 3) points."""
    if not len(points):
        return np.zeros((0, 3))
    scale = 1e3 / size  # trimesh's thresholds are absolute, and misjudge small triangles
    return trimesh.triangles.closest_point(triangles * scale, points * scale) / scale


_CUBE = Surface(*triangulate(Box((1, 1, 1))))
