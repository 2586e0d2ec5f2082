"""Many answers from few solves.

The inverse limit is a convex function of the load. Over a sheet of loads, such as one direction applied across a
face, interpolating between solved loads bounds it from above, which is safe. Every collapse motion found bounds it
from below by a dot product. Only where the two differ by more than the tolerance is a load solved.

Sheets share nothing, so they can be solved side by side and in any order. One face's motions rarely matter on another.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.statics.equilibrium import AT_ONCE, NEVER, LoadProgram

_FEW = 5  # up to this many loads, a sheet's corners would cost as much as solving them all
_FLAT = 1e-9  # share of a sheet's extent below which it is a line, or a point
_UPRIGHT = 1e-7  # a facet of the normalised hull that leans less than this is a wall, not an interpolant
_HOPELESS = 0.01 / AT_ONCE  # an inverse limit from which a load counts as not taken at all
_EIGHT_WAYS = np.array([[1, 1, 0, -1, -1, -1, 0, 1], [0, 1, 1, 1, 0, -1, -1, -1]], dtype=float)


@dataclass(frozen=True)
class Sheet:
    """Scaled loads `(1, *place) @ basis`, for (N, 2) places and a (3, 6 n) basis."""

    basis: np.ndarray
    places: np.ndarray


@dataclass(frozen=True)
class SolvedSheet:
    inverses: np.ndarray  # (N,) inverse limits, never too low
    witnesses: np.ndarray  # (N,) the motion that bounds each from below
    motions: list[np.ndarray]  # (6 n,) each


def solve_sheet(program: LoadProgram, sheet: Sheet, tolerance: float) -> SolvedSheet:
    """Each limit is at most the exact one, and short of it by no more than the tolerance."""
    count = len(sheet.places)
    if count <= _FEW or tolerance == 0:
        solutions = [program.solve(sheet.basis[0] + place @ sheet.basis[1:]) for place in sheet.places]
        inverses = np.array([solution.inverse for solution in solutions])
        return SolvedSheet(inverses, np.arange(count), [solution.motion for solution in solutions])

    basis, places = _normalised(sheet)
    known = _Known(program, basis)
    for corner in _corners(places[:, 1:]):
        known.solve(np.append(1.0, corner))
    inverses, witnesses, pending = np.zeros(count), np.zeros(count, dtype=int), np.arange(count)
    while len(pending):
        here = places[pending]
        lower, witnesses[pending] = _highest(here, np.array(known.planes))
        upper, cells = known.interpolated(here)
        inverses[pending] = np.where(lower >= _HOPELESS, np.inf, upper)
        needed = upper * (1 - tolerance)
        loose = np.flatnonzero((upper >= NEVER) & (needed > lower) & (lower < _HOPELESS))
        settled = np.ones(len(pending), dtype=bool)
        settled[loose], first = False, len(known.planes)
        for row in loose[_worst_of_each(cells[loose], (needed - lower)[loose])]:
            # A solve in the next cell often closes this gap too.
            if len(known.planes) == first or (known.planes[first:] @ here[row]).max() < needed[row]:
                settled[row], witnesses[pending[row]] = True, len(known.planes)
                inverses[pending[row]] = known.solve(here[row])
        pending = pending[~settled]
    return SolvedSheet(np.where(inverses < NEVER, 0.0, inverses), witnesses, known.motions)


class _Known:
    """The loads of a sheet that have been solved. A place is (1, *coordinates)."""

    def __init__(self, program: LoadProgram, basis: np.ndarray) -> None:
        self._program, self._basis = program, basis
        self._graph: list[tuple[float, ...]] = []  # coordinates, then the inverse limit
        self.motions: list[np.ndarray] = []
        self.planes: list[np.ndarray] = []  # plane @ place is at most the inverse limit there

    def solve(self, place: np.ndarray) -> float:
        solution = self._program.solve(place @ self._basis)
        self._graph.append((*place[1:].tolist(), solution.inverse))
        self.motions.append(solution.motion)
        # A motion that costs nothing bounds any load that does work on it by a limit of next to nothing.
        self.planes.append(self._basis @ solution.motion / (AT_ONCE if solution.inverse == np.inf else 1.0))
        return solution.inverse

    def interpolated(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lower hull of the solved values at each place, and which of its cells that is in."""
        graph = np.array([*self._graph, self._graph[0]])
        top = graph[:, -1].max()
        if top == 0 or places.shape[1] == 1:
            return np.full(len(places), top), np.zeros(len(places), dtype=int)
        if top < np.inf:
            graph[-1, :-1], graph[-1, -1] = graph[:-1, :-1].mean(axis=0), 2 * top  # a lid, for a flat graph
            graph[:, -1] /= top
            try:
                facets = ConvexHull(graph).equations
            except QhullError:
                pass
            else:
                facets = facets[facets[:, -2] < -_UPRIGHT]
                return _highest(
                    places, np.hstack([facets[:, -1:], facets[:, :-2]]) * (-top / facets[:, -2:-1])
                )
        return np.full(len(places), np.inf), np.arange(len(places))


def _highest(places: np.ndarray, planes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The highest of the planes at each place, and which it is."""
    heights = places @ planes.T
    best = heights.argmax(axis=1)
    return heights.ravel()[best + len(planes) * np.arange(len(best))], best


def _worst_of_each(cells: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The index of the widest gap in each cell, the widest of all first."""
    order = np.argsort(-gaps)
    first = np.full(cells.max(initial=0) + 1, len(order))
    np.minimum.at(first, cells[order], np.arange(len(order)))
    return order[np.sort(first[first < len(order)])]


def _normalised(sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    """The same loads as `place @ basis`: 1, then as few coordinates as the places span, each from -1 to 1."""
    middle = np.ones(len(sheet.places)) @ sheet.places / len(sheet.places)
    offsets = sheet.places - middle
    axes = np.linalg.eigh(offsets.T @ offsets)[1].T
    coordinates = axes @ offsets.T
    extents = np.abs(coordinates).max(axis=1)
    spanned = extents > _FLAT * max(extents.max(), np.abs(middle).max())
    basis = np.vstack(
        [sheet.basis[0] + middle @ sheet.basis[1:], (extents[:, None] * axes)[spanned] @ sheet.basis[1:]]
    )
    return basis, np.column_stack([np.ones(len(offsets)), *(coordinates[spanned] / extents[spanned, None])])


def _corners(points: np.ndarray) -> np.ndarray:
    """A few points whose hull holds all the others."""
    if points.shape[1] < 2:
        return np.array([points.min(axis=0), points.max(axis=0)])[: points.shape[1] + 1]
    hull = hull_of(_outer(points)).simplify(_FLAT / 10)
    return corners_of(hull if len(corners_of(hull)) <= _FEW else shapely.oriented_envelope(hull))


def _outer(points: np.ndarray) -> np.ndarray:
    """(N, 2) points, less those well inside the polygon of the eight outermost, which are most of them."""
    ring = points[(_EIGHT_WAYS.T @ points.T).argmax(axis=1)]
    sides = np.roll(ring, -1, axis=0) - ring
    ring, inward = ring[sides.any(axis=1)], sides[sides.any(axis=1)] @ [[0, 1], [-1, 0]]
    return points[(inward @ points.T <= (inward * ring).sum(axis=1)[:, None] + _FLAT).any(axis=0)]
