"""A triangle mesh in its own frame, with what detection needs to know about it."""

import math
from functools import cache, cached_property, lru_cache

import fcl
import numpy as np
from scipy.spatial import cKDTree

from robustness_ros.contact.kernels.clipping import BLUNT, INNER, RIM, SurfaceArrays
from robustness_ros.contact.kernels.closest import closest_among
from robustness_ros.contact.skin import two_sided
from robustness_ros.contact.tolerances import BROAD, COPLANAR, LONG_EDGE, PRISM_SIDES, ROUNDING, SHARP
from robustness_ros.contact.vectors import bounds_of, cross, dot, extremes, unit
from robustness_ros.scene import Box, Cylinder, Mesh, Shape, triangulate
from robustness_ros.scene.topology import components

_FEW_TRIANGLES = 600  # up to here, trying every triangle beats a call to FCL
_SAMPLES_ACROSS = 48  # samples along the diagonal of a large triangle's mesh
# A triangle with less area than a square this many times shorter than asked is not split further.
_SLIVER = 12
_MAX_CONVEX_FACETS = 200  # past this, separating axes cost more than the general search


def surface_of(shape: Shape, segments: int = PRISM_SIDES[0]) -> "Surface":
    """The surface of a shape, shared by all objects of that shape."""
    return _surface_of(shape, segments)


@lru_cache(maxsize=2048)
def _surface_of(shape: Shape, segments: int) -> "Surface":
    if isinstance(shape, Box):
        return _CUBE.stretched(np.array(shape.size))
    if isinstance(shape, Cylinder):
        return _prism(segments).stretched(np.array([shape.radius, shape.radius, shape.height]), shape.radius)
    if isinstance(shape, Mesh) and not shape.closed:
        vertices, faces, sides = two_sided(shape.vertices, shape.faces)
        return Surface(vertices, faces, sides)
    return Surface(*triangulate(shape, segments))


@cache
def _prism(segments: int) -> "Surface":
    surface = Surface(*triangulate(Cylinder(1, 1), segments))
    surface.convex = True  # however many sides it has
    return surface


class Surface:
    """Triangles, grouped into flat facets that meet at creases. Everything is computed on first use."""

    def __init__(self, vertices: np.ndarray, faces: np.ndarray, sides: np.ndarray | None = None) -> None:
        """`sides` (F,) is 1 or -1 for the two sides of a skin, and 0 for other triangles. None: there is no skin."""
        self.vertices = np.array(vertices, dtype=float, order="C")
        corners = self.vertices[faces]
        doubled = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        areas = np.sqrt(dot(doubled, doubled)) / 2
        self.bounds = bounds_of(self.vertices)
        self.size = float(np.linalg.norm(self.bounds[1] - self.bounds[0]))
        real = areas > (1e-3 * ROUNDING * self.size) ** 2
        self.faces = np.asarray(faces, dtype=np.int64)[real]
        self.triangles = corners[real]
        self.areas = areas[real]
        self.normals = unit(doubled[real])
        self.sides = None if sides is None else sides[real]

    def stretched(self, factors: np.ndarray, radius: float = 0.0) -> "Surface":
        """A box or a prism of another size, whose faces keep their normals. `radius` is that of a prism's cylinder."""
        other = object.__new__(Surface)
        arrays = self.arrays
        growth = factors.prod() * (arrays.planes[:, :3] ** 2 @ (1 / factors))  # of each facet's area
        planes = arrays.planes.copy()
        planes[:, 3:6] *= factors
        planes[:, 6] *= growth
        other.vertices = self.vertices * factors
        other.bounds = self.bounds * factors
        other.triangles = self.triangles * factors
        other.areas = self.areas * growth[self.facet_of]
        other.size = math.dist(*other.bounds.tolist())
        other.arrays = arrays._replace(vertices=other.vertices, planes=planes, size=other.size, radius=radius)
        for name in (
            "faces",
            "normals",
            "sides",
            "edges",
            "across",
            "bends",
            "facet_of",
            "creases",
            "convex",
        ):
            setattr(other, name, getattr(self, name))
        return other

    @cached_property
    def middles(self) -> np.ndarray:
        """(F, 3) of the triangles."""
        return _middles(self.triangles)

    @cached_property
    def vertex_normals(self) -> np.ndarray:
        """(V, 3) the mean of the normals around each vertex, weighted by the triangles' angles there."""
        sides = unit(np.roll(self.triangles, -1, axis=1) - self.triangles)
        angles = np.arccos(np.clip(-dot(sides, np.roll(sides, 1, axis=1)), -1, 1))
        sums = np.zeros_like(self.vertices)
        np.add.at(sums, self.faces, angles[..., None] * self.normals[:, None])
        return unit(sums)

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
        ordered = keys[order]
        found = np.empty_like(order)
        # The reverse of an edge differs in the last bit. Keys in order are found much faster.
        found[order] = order[np.minimum(np.searchsorted(ordered, ordered ^ 1), len(keys) - 1)]
        return np.where(keys[found] == keys ^ 1, found, np.arange(len(keys))) // 3

    @cached_property
    def bends(self) -> np.ndarray:
        """(3 F,) radians between the normals at each edge: positive if convex, pi at a hole."""
        # Components come first: (3, 3, F) for the three edges of each triangle.
        here = self.normals.T[:, None]
        there = self.normals.T.take(self.across.reshape(-1, 3).T, axis=1)
        corners = np.ascontiguousarray(self.triangles.T)
        along = np.roll(corners, -1, axis=1) - corners
        turns = sum((here[k - 2] * there[k - 1] - here[k - 1] * there[k - 2]) * along[k] for k in range(3))
        angles = np.arctan2(turns / np.sqrt((along**2).sum(axis=0)), (here * there).sum(axis=0)).T.ravel()
        return np.where(self.across == np.arange(len(angles)) // 3, np.pi, angles)

    @cached_property
    def facet_of(self) -> np.ndarray:
        """(F,) the facet of each triangle."""
        flat = np.flatnonzero(np.abs(self.bends) < COPLANAR)
        return components(len(self.faces), flat // 3, self.across[flat])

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

    @cached_property
    def arrays(self) -> SurfaceArrays:
        facet_of = self.facet_of.astype(np.int64)
        is_inner = facet_of[self.across] == np.repeat(facet_of, 3)
        kinds = np.where(self.bends > SHARP, RIM, np.where(is_inner, INNER, BLUNT)).reshape(-1, 3)
        return SurfaceArrays(
            self.vertices,
            np.ascontiguousarray(np.column_stack([self.faces, kinds, facet_of])),
            np.ascontiguousarray(self.normals),
            np.argsort(facet_of, kind="stable"),
            np.concatenate([[0], np.cumsum(np.bincount(facet_of))]),
            np.ascontiguousarray(np.column_stack([self.facet_normals, self.facet_centers, self.facet_areas])),
            self.convex,
            self.size,
            0.0,
        )

    @cached_property
    def crease_rows(self) -> np.ndarray:
        """(4 C, 3) each crease's start and end, and the normals of its two faces."""
        sides = np.column_stack([self.creases // 3, self.across[self.creases]])
        return np.concatenate([self.vertices[self.edges[self.creases]], self.normals[sides]], axis=1).reshape(
            -1, 3
        )

    @cached_property
    def crease_kinds(self) -> np.ndarray:
        """(C, 4) for each crease: whether each of its faces is broad, it is sharp, and it is long or a face's rim."""
        broad = self.broad[self.facet_of[np.column_stack([self.creases // 3, self.across[self.creases]])]]
        sharp = self.bends[self.creases] > SHARP
        spans = self.crease_rows[1::4] - self.crease_rows[::4]
        long = dot(spans, spans) > (LONG_EDGE * self.size) ** 2
        return np.ascontiguousarray(np.column_stack([broad, sharp, long | (sharp & broad[:, 0])]))

    def closest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For (N, 3) points: the closest points, their triangles, and distances, negative behind them."""
        points = np.array(points, dtype=float, order="C")
        if len(self.faces) <= _FEW_TRIANGLES:
            ranges = np.full((len(points), 2), (0, len(self.faces)))
            return closest_among(self.arrays, points, self.arrays.members, ranges)
        # FCL names one closest triangle. Those that share its corners may face the point more squarely.
        around, starts, places = self._around_corners
        corners = places[self.faces[self._nearest_triangles(points)]]
        return closest_among(self.arrays, points, around, np.hstack([starts[corners], starts[corners + 1]]))

    def closest_on(self, triangles: np.ndarray, point: np.ndarray) -> np.ndarray:
        """(N, 3) the point of each of some triangles that is closest to one point."""
        ranges = np.arange(len(triangles))[:, None] + np.arange(2)
        return closest_among(self.arrays, np.tile(point, (len(triangles), 1)), triangles, ranges)[0]

    def may_be_within(self, points: np.ndarray, reach: float) -> np.ndarray:
        """(N,) false for points that are surely further than `reach` from the surface. Much cheaper than `closest`."""
        if len(self.faces) <= _FEW_TRIANGLES:
            return np.ones(len(points), dtype=bool)
        tree, radius = self._samples
        return np.isfinite(tree.query(points, distance_upper_bound=reach + radius)[0])

    def encloses(self, point: np.ndarray) -> bool:
        """Whether a point is inside, by its winding number, which small holes do not upset."""
        a, b, c = unit(self.vertices - point).take(self.faces.T, axis=0)
        halves = np.arctan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a))
        return bool(halves.sum() > np.pi)

    def _nearest_triangles(self, points: np.ndarray) -> np.ndarray:
        # FCL's distance from a ball of no radius is undefined on the surface, so the probe is a triangle of no size.
        whole = fcl.CollisionObject(self.model)
        probe = fcl.CollisionObject(_POINT.model_of(np.arange(1)))
        found = np.empty(len(points), dtype=np.int64)
        request = fcl.DistanceRequest()
        for index, point in enumerate(points):
            probe.setTranslation(point)
            fcl.distance(whole, probe, request, result := fcl.DistanceResult())
            found[index] = result.b1
        return found

    @cached_property
    def _around_corners(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The triangles at each place where there is a vertex, where each place's begin, and each vertex's place."""
        places = np.arange(len(self.vertices))
        if self.sides is not None:  # whose two sides have vertices of their own
            places = np.unique(self.vertices, axis=0, return_inverse=True)[1].ravel()
        corners = places[self.faces].ravel()
        starts = np.concatenate([[0], np.cumsum(np.bincount(corners))])
        return np.argsort(corners, kind="stable") // 3, starts, places

    @cached_property
    def _samples(self) -> tuple[cKDTree, float]:
        """A tree of points spread over the triangles, and how far a point of the surface can be from them."""
        triangles = bisected(self, self.size / _SAMPLES_ACROSS)[0]
        middles = _middles(triangles)
        radius = np.sqrt(dot(triangles - middles[:, None], triangles - middles[:, None]).max())
        return cKDTree(middles, balanced_tree=False, compact_nodes=False), float(radius)

    def _facet_means(self, values: np.ndarray) -> np.ndarray:
        sums = [np.bincount(self.facet_of, self.areas * column) for column in values.T]
        return np.stack(sums, axis=1) / self.facet_areas[:, None]


def bisected(surface: Surface, length: float) -> tuple[np.ndarray, np.ndarray]:
    """(N, 3, 3) triangles halved until their edges are about this short, and the triangle that each came from."""
    triangles = surface.triangles
    owners = np.arange(len(surface.faces))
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


_CUBE = Surface(*triangulate(Box((1, 1, 1))))
_POINT = Surface(1e-12 * np.eye(3), np.array([[0, 1, 2]]))
