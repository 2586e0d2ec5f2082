"""The two bounds on the inverse limit over a plane of loads, from the loads solved so far.

A place is (1, *coordinates), with up to two coordinates from -1 to 1, and its load is `place @ basis`.
"""

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection, QhullError

from robustness_ros.statics.equilibrium.program import LoadProgram
from robustness_ros.statics.tolerances import AT_ONCE, HULL_WALL, ON_PLANE


class Envelopes:
    """Starts by solving the (K, d) corners of the loads, which are in order around it."""

    def __init__(self, program: LoadProgram, basis: np.ndarray, corners: np.ndarray) -> None:
        self._program = program
        self._basis = basis
        self._corners = corners
        self._graph: list[tuple[float, ...]] = []  # coordinates, then the inverse limit
        self._top = 0.0
        self.motions: list[np.ndarray] = []
        self.planes: list[np.ndarray] = []  # plane @ place is at most the inverse limit there
        for corner in corners:
            self.solve(np.append(1.0, corner))

    def solve(self, place: np.ndarray) -> float:
        solution = self._program.solve(place @ self._basis)
        self._graph.append((*place[1:].tolist(), solution.inverse))
        self._top = max(self._top, solution.inverse)
        self.motions.append(solution.motion)
        # A motion that costs nothing bounds any load that does work on it by a limit of next to nothing.
        self.planes.append(self._basis @ solution.motion / (AT_ONCE if solution.inverse == np.inf else 1.0))
        return solution.inverse

    def chords(self) -> np.ndarray | None:
        """The planes whose highest is the upper bound: the lower hull of the solved values. None if unknown."""
        top = self._top
        graph = np.array([*self._graph, self._graph[0]])
        if top == 0 or len(self._basis) == 1:
            return np.append(top, np.zeros(len(self._basis) - 1))[None] if top < np.inf else None
        if top == np.inf:
            return None
        graph[-1, :-1] = self._corners.mean(axis=0)
        graph[-1, -1] = 2 * top  # a lid, for a flat graph
        graph[:, -1] /= top
        try:
            facets = ConvexHull(graph).equations
        except QhullError:
            return None
        facets = facets[facets[:, -2] < -HULL_WALL]
        return np.hstack([facets[:, -1:], facets[:, :-2]]) * (-top / facets[:, -2:-1])

    def creases_near(self, places: np.ndarray, chords: np.ndarray) -> np.ndarray:
        """For each place, the closest vertex of the lower bound where its gap is as wide; else the place itself.

        The true function has its creases near such vertices, so a solve there closes the most gaps.
        """
        planes = np.array([*self.planes, np.zeros(len(self._basis))])
        try:
            vertices = self._vertices(planes / self._top)
        except QhullError:
            return places
        lower, own = highest(places, planes)
        heights = planes @ vertices.T
        floor = heights.max(axis=0)
        fit = floor - heights[own] < ON_PLANE * self._top
        fit &= highest(vertices, chords)[0] - floor >= (highest(places, chords)[0] - lower)[:, None]
        distances = np.where(fit, ((places[:, None] - vertices) ** 2).sum(axis=2), np.inf)
        return np.where(fit.any(axis=1)[:, None], vertices[distances.argmin(axis=1)], places)

    def _vertices(self, planes: np.ndarray) -> np.ndarray:
        """The places, among the loads, of the vertices of the highest of some planes that stay below 1 there."""
        corners = self._corners
        middle = self._corners.mean(axis=0)
        outward = corners - middle
        if corners.shape[1] == 2:
            normals = (np.roll(corners, -1, axis=0) - corners) @ [[0, 1], [-1, 0]]
            outward = normals * np.sign((normals * outward).sum(axis=1))[:, None]
        floor = np.column_stack([planes[:, 1:], np.full(len(planes), -1.0), planes[:, 0]])
        walls = np.column_stack([outward, np.zeros(len(corners)), -(outward * corners).sum(axis=1)])
        lid = np.append(0 * middle, [1, -3])
        found = HalfspaceIntersection(np.vstack([floor, walls, lid]), np.append(middle, 2.0)).intersections
        found = found[found[:, -1] < 2]
        return np.column_stack([np.ones(len(found)), found[:, :-1]])


def highest(places: np.ndarray, planes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The highest of the planes at each place, and which it is."""
    heights = places @ planes.T
    best = heights.argmax(axis=1)
    return heights.ravel()[best + len(planes) * np.arange(len(best))], best
