"""Many answers from few solves.

The inverse limit is a convex function of the load. Over a plane of loads, such as one direction applied across a
face, interpolating between solved loads bounds it from above, which is safe. Every collapse motion found bounds it
from below by a dot product. Only where the two differ by more than the tolerance is a load solved.

Planes share nothing, so they can be solved side by side and in any order. One face's motions rarely matter on another.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from robustness_ros.contact.patch import corners_of, hull_of
from robustness_ros.statics.equilibrium.envelopes import Envelopes, highest
from robustness_ros.statics.equilibrium.program import LoadProgram
from robustness_ros.statics.tolerances import CREASE_MOVED, FLAT_LOADS, NEVER, NOT_TAKEN

_FEW = 5  # up to this many loads, a plane's corners would cost as much as solving them all
_EIGHT_WAYS = np.array([[1, 1, 0, -1, -1, -1, 0, 1], [0, 1, 1, 1, 0, -1, -1, -1]], dtype=float)


@dataclass(frozen=True)
class LoadPlane:
    """Scaled loads `(1, *place) @ basis`, for (N, 2) places and a (3, 6 n) basis."""

    basis: np.ndarray
    places: np.ndarray


@dataclass(frozen=True)
class SolvedPlane:
    inverses: np.ndarray  # (N,) inverse limits, never too low
    witnesses: np.ndarray  # (N,) the motion that bounds each from below
    motions: list[np.ndarray]  # (6 n,) each


def solve_plane(program: LoadProgram, loads: LoadPlane, tolerance: float) -> SolvedPlane:
    """Each limit is at most the exact one, and short of it by no more than the tolerance."""
    count = len(loads.places)
    if count <= _FEW or tolerance == 0:
        solutions = [program.solve(loads.basis[0] + place @ loads.basis[1:]) for place in loads.places]
        inverses = np.array([solution.inverse for solution in solutions])
        return SolvedPlane(inverses, np.arange(count), [solution.motion for solution in solutions])

    basis, places = _normalised(loads)
    known = Envelopes(program, basis, _corners(places[:, 1:]))
    inverses = np.zeros(count)
    witnesses = np.zeros(count, dtype=int)
    pending = np.arange(count)
    while len(pending):
        here = places.take(pending, axis=0)
        chords = known.chords()
        lower, witnesses[pending] = highest(here, np.array(known.planes))
        upper, cells = (np.full(len(here), np.inf), pending) if chords is None else highest(here, chords)
        upper += NEVER * (upper >= NEVER)  # a solved value below this was rounded down to zero
        inverses[pending] = np.where(lower >= NOT_TAKEN, np.inf, upper)
        needed = upper * (1 - tolerance)
        loose = np.flatnonzero((upper >= NEVER) & (needed > lower) & (lower < NOT_TAKEN))
        rows = loose[_worst_of_each(cells[loose], (needed - lower)[loose])]
        targets = here[rows]
        crowded = np.bincount(cells[loose])[cells[rows]] > 1
        if chords is not None and crowded.any() and len(known.planes) < count / 2:
            targets[crowded] = known.creases_near(targets[crowded], chords)

        settled = np.ones(len(pending), dtype=bool)
        first = len(known.planes)
        settled[loose] = False
        before = highest(targets, np.array(known.planes))[0]
        for row, target, old in zip(rows.tolist(), targets, before, strict=True):
            # A solve in the next cell often closes this gap too, or moves the crease.
            fresh = np.array(known.planes[first:])
            exact = bool((target == here[row]).all())
            if len(fresh) and (fresh @ here[row]).max() >= needed[row]:
                continue
            if exact:
                settled[row] = True
                witnesses[pending[row]] = len(known.planes)
                inverses[pending[row]] = known.solve(target)
            elif not len(fresh) or (fresh @ target).max() < max(old, 0) + CREASE_MOVED * (
                upper[row] - lower[row]
            ):
                known.solve(target)
        pending = pending[~settled]
    return SolvedPlane(np.where(inverses < NEVER, 0.0, inverses), witnesses, known.motions)


def _worst_of_each(cells: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The index of the widest gap in each cell, the widest of all first."""
    order = np.argsort(-gaps)
    first = np.full(cells.max(initial=0) + 1, len(order))
    np.minimum.at(first, cells[order], np.arange(len(order)))
    return order[np.sort(first[first < len(order)])]


def _normalised(loads: LoadPlane) -> tuple[np.ndarray, np.ndarray]:
    """The same loads as `place @ basis`: 1, then as few coordinates as the places span, each from -1 to 1."""
    middle = np.ones(len(loads.places)) @ loads.places / len(loads.places)
    offsets = loads.places - middle
    axes = np.linalg.eigh(offsets.T @ offsets)[1].T
    coordinates = axes @ offsets.T
    extents = np.abs(coordinates).max(axis=1)
    spanned = extents > FLAT_LOADS * max(extents.max(), np.abs(middle).max())
    basis = np.vstack(
        [loads.basis[0] + middle @ loads.basis[1:], (extents[:, None] * axes)[spanned] @ loads.basis[1:]]
    )
    return basis, np.column_stack([np.ones(len(offsets)), *(coordinates[spanned] / extents[spanned, None])])


def _corners(points: np.ndarray) -> np.ndarray:
    """A few points whose hull holds all the others."""
    if points.shape[1] < 2:
        return np.array([points.min(axis=0), points.max(axis=0)])[: points.shape[1] + 1]
    hull = hull_of(_outer(points)).simplify(FLAT_LOADS / 10)
    return corners_of(hull if len(corners_of(hull)) <= _FEW else shapely.oriented_envelope(hull))


def _outer(points: np.ndarray) -> np.ndarray:
    """(N, 2) points, less those well inside the polygon of the eight outermost, which are most of them."""
    ring = points[(_EIGHT_WAYS.T @ points.T).argmax(axis=1)]
    sides = np.roll(ring, -1, axis=0) - ring
    ring = ring[sides.any(axis=1)]
    inward = sides[sides.any(axis=1)] @ [[0, 1], [-1, 0]]
    return points[(inward @ points.T <= (inward * ring).sum(axis=1)[:, None] + FLAT_LOADS).any(axis=0)]
