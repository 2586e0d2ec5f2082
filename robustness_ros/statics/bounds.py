"""Many answers from few solves.

The inverse limit is a convex function of the load. Over a sheet of loads, such as one direction applied across a
face, interpolating between solved loads bounds it from above, which is safe. Every collapse motion found, on any
sheet, bounds it from below by a dot product. Only where the two differ by more than the tolerance is a load solved.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.statics.equilibrium import AT_ONCE, NEVER, LoadProgram

_FEW = 5  # up to this many loads, a sheet's corners would cost as much as solving them all
_FLAT = 1e-9  # share of a sheet's extent below which it is a line, or a point
_UPRIGHT = 1e-7  # a facet of the normalised hull that leans less than this is a wall, not an interpolant


@dataclass(frozen=True)
class Sheet:
    """Scaled loads `(1, *place) @ basis`, for (N, 2) places and a (3, 6 n) basis."""

    basis: np.ndarray
    places: np.ndarray


class Bounds:
    """Solves the sheets of one batch, and keeps every collapse motion for the sheets that follow."""

    def __init__(self, program: LoadProgram, tolerance: float) -> None:
        self._program, self._tolerance = program, tolerance
        self.motions: list[np.ndarray] = []
        self._table = np.zeros((64, program.pile.weight.size))

    def solve_all(
        self, sheets: Sequence[Sheet], progress: Callable[[int], None] | None = None
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each sheet, (N,) inverse limits that are never too low, and the index of each one's motion."""
        results = []
        for sheet in sheets:
            results.append(self._solve_sheet(sheet))
            if progress:
                progress(len(sheet.places))
        return results

    def _solve(self, load: np.ndarray) -> float:
        solution = self._program.solve(load)
        if len(self.motions) == len(self._table):
            self._table = np.concatenate([self._table, np.zeros_like(self._table)])
        # A motion that costs nothing bounds any load that does work on it by a limit of next to nothing.
        self._table[len(self.motions)] = solution.motion / (AT_ONCE if np.isinf(solution.inverse) else 1.0)
        self.motions.append(solution.motion)
        return solution.inverse

    def _solve_sheet(self, sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
        count = len(sheet.places)
        if count <= _FEW or self._tolerance == 0:
            return self._solve_each(sheet.basis[0] + sheet.places @ sheet.basis[1:])
        basis, places = _normalised(sheet)
        solved = _corners(places)
        values = np.array([self._solve(basis[0] + place @ basis[1:]) for place in solved])
        inverses, witnesses, pending = np.zeros(count), np.zeros(count, dtype=int), np.arange(count)
        while len(pending):
            here = np.column_stack([np.ones(len(pending)), places[pending]])
            lower, witnesses[pending] = self._lower(basis, here)
            upper, cells = _interpolated(solved, values, places[pending])
            inverses[pending] = upper = np.where(lower >= 0.01 / AT_ONCE, np.inf, upper)
            loose = (upper >= NEVER) & (upper * (1 - self._tolerance) > lower) & (lower < 0.01 / AT_ONCE)
            pending, cells, gaps = pending[loose], cells[loose], (upper - lower)[loose]
            order = np.lexsort((-gaps, cells))
            worst = order[np.flatnonzero(np.diff(cells[order], prepend=-1))]
            chosen = pending[worst]
            inverses[chosen], witnesses[chosen] = self._solve_each(basis[0] + places[chosen] @ basis[1:])
            solved, values = np.concatenate([solved, places[chosen]]), np.append(values, inverses[chosen])
            pending = np.delete(pending, worst)
        return np.where(inverses < NEVER, 0.0, inverses), witnesses

    def _solve_each(self, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        first = len(self.motions)
        return np.array([self._solve(load) for load in loads]), first + np.arange(len(loads))

    def _lower(self, basis: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        used = np.flatnonzero(basis.any(axis=0))
        planes = self._table[: len(self.motions), used] @ basis[:, used].T
        # Places lie in the unit cube, so a plane that is everywhere below another's lowest value never counts.
        swing = np.abs(planes[:, 1:]).sum(axis=1)
        useful = np.flatnonzero(planes[:, 0] + swing >= (planes[:, 0] - swing).max())
        work = places @ planes[useful].T
        best = work.argmax(axis=1)
        return work[np.arange(len(work)), best], useful[best]


def _normalised(sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
    """The same loads, with places of as few dimensions as they span, each from -1 to 1."""
    middle = sheet.places.mean(axis=0)
    offsets = sheet.places - middle
    axes = np.linalg.eigh(offsets.T @ offsets)[1].T
    places = offsets @ axes.T
    extents = np.abs(places).max(axis=0)
    spanned = extents > _FLAT * max(extents.max(), np.abs(middle).max())
    basis = np.vstack(
        [sheet.basis[0] + middle @ sheet.basis[1:], (extents[:, None] * axes)[spanned] @ sheet.basis[1:]]
    )
    return basis, places[:, spanned] / extents[spanned]


def _corners(places: np.ndarray) -> np.ndarray:
    """A few places whose hull holds all the others."""
    if places.shape[1] < 2:
        return np.array([places.min(axis=0), places.max(axis=0)])[: places.shape[1] + 1]
    hull = hull_of(places).simplify(_FLAT / 10)
    return corners_of(hull if len(corners_of(hull)) <= _FEW else shapely.oriented_envelope(hull))


def _interpolated(
    solved: np.ndarray, values: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The lower hull of the solved values at each place, and which of its cells that is in."""
    top = values.max()
    if top == 0 or places.shape[1] == 0:
        return np.full(len(places), top), np.zeros(len(places), dtype=int)
    unknown = np.full(len(places), np.inf), np.arange(len(places))
    if np.isinf(top):
        return unknown
    lid = np.append(solved.mean(axis=0), 2.0)
    try:
        facets = ConvexHull(np.vstack([np.column_stack([solved, values / top]), lid])).equations
    except QhullError:
        return unknown
    facets = facets[facets[:, -2] < -_UPRIGHT]
    heights = (places @ facets[:, :-2].T + facets[:, -1]) * (-top / facets[:, -2])
    cells = heights.argmax(axis=1)
    return heights[np.arange(len(places)), cells], cells
