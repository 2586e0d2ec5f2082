"""Queries to the elastic method."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from robustness_ros.statics.collapse import Collapse
from robustness_ros.statics.elastic import continuation
from robustness_ros.statics.elastic.model import SpringModel
from robustness_ros.statics.elastic.refinement import most_solves, solve_planes
from robustness_ros.statics.elastic.solutions import Solutions, room_for, solve_loads
from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.load_planes import LoadPlanes, acceleration_planes, push_planes
from robustness_ros.statics.mechanism import mechanism_of
from robustness_ros.statics.method import Limits, Progress, Tangents, region_along_rays
from robustness_ros.statics.polytope import Polytope
from robustness_ros.statics.rest import fall_of
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.statics.tolerances import AT_ONCE, GRID_TOLERANCE

# Solves times springs: about 10 ms of work. A call cannot be interrupted, and a second thread must pay for its start.
_CHUNK = 12_000
_SOLVES_A_PLANE = 8  # at the least. Creases and steps add more, by their length
_MOST_HALVINGS = 6  # a grid of 145 solves


class ElasticMethod:
    """See `FullMethod`. With a standing load (n, 6), every answer comes on top of that load."""

    def __init__(self, friction: FrictionState, standing: np.ndarray | None = None) -> None:
        self._friction = friction
        self._pile = friction.pile
        if standing is None and friction.rest.balanced is not None:
            self._model, work = friction.rest.balanced
            self._stands = True
        else:
            # What the rest forces hold stands in for the weight: they differ by what a ball would not forgive.
            self._model = SpringModel(self._pile, (0 if standing is None else standing) - friction.held)
            self._stands, work = continuation.find_rest(self._model.beds, continuation.ROUNDS)
        self._rest = work.state
        self._rest_twists = work.twists

    def under(self, standing: np.ndarray) -> "ElasticMethod":
        """The same pile with a sustainable load (n, 6) left on."""
        return ElasticMethod(self._friction, standing)

    def pushes(
        self,
        bodies: np.ndarray,
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        return self._limits(push_planes(self._pile, bodies, points, directions), tolerance, progress)

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        return self._limits(acceleration_planes(self._pile, directions), tolerance, None)

    def loads(self, loads: np.ndarray) -> Limits:
        found = self._solved(loads)
        return Limits(_inverse(found.inverses), np.arange(len(loads)), self._explainer([found.motions]))

    def tangents(self, loads: np.ndarray) -> Tangents:
        return self._tangents(self._solved(loads))

    def least_tangents(self, loads: np.ndarray, ceiling: float) -> Tangents:
        """As `tangents`, but a load that is clearly past the weakest or the ceiling may get an inverse of 0."""
        return self._tangents(self._solved(loads, ceiling))

    def acceleration_region(
        self, axes: np.ndarray, accuracy: float, seeds: np.ndarray | None = None
    ) -> Polytope:
        return region_along_rays(self, axes, accuracy)

    def _tangents(self, found: Solutions) -> Tangents:
        slopes = np.minimum(found.inverses, 1 / AT_ONCE)[:, None, None] / self._model.scales
        return Tangents(found.inverses, np.where(slopes > 0, found.gradients, 0.0) * slopes)

    def _solved(self, loads: np.ndarray, ceiling: float | None = None) -> Solutions:
        found = room_for(*loads.shape[:2])
        scaled = np.ascontiguousarray(loads / self._model.scales)
        if not self._stands:
            return Solutions(np.full(len(loads), np.inf), np.zeros_like(loads), np.zeros_like(loads))
        size = max(_CHUNK // self._model.beds.x.size, 1)
        least = np.inf if ceiling is None else float(ceiling)

        def solve(start: int) -> None:
            rows = slice(start, start + size)
            part = Solutions(*(array[rows] for array in found))
            solve_loads(
                self._model.beds,
                self._rest,
                scaled[rows],
                least,
                ceiling is not None,
                continuation.ROUNDS,
                part,
            )

        with side_by_side(solve, range(0, len(loads), size), ceiling is None) as chunks:
            for _ in chunks:
                if ceiling is not None and (least := min(least, _inverse(found.inverses).min())) == 0:
                    break
        return found

    def _limits(self, planes: LoadPlanes, tolerance: float, progress: Progress | None) -> Limits:
        values = np.zeros(len(planes.order))
        keys = np.zeros(len(planes.order), dtype=int)
        motions: list[np.ndarray] = []

        def solve(chunk: tuple[int, int]) -> tuple[slice, np.ndarray, np.ndarray, np.ndarray]:
            starts = planes.starts[chunk[0] : chunk[1] + 1]
            rows = slice(starts[0], starts[-1])
            bases = np.ascontiguousarray(planes.bases(slice(*chunk)) / self._model.scales)
            found = room_for(most_solves(rows.stop - rows.start), len(self._pile.names))
            places = np.ascontiguousarray(planes.places[rows])
            inverses, witnesses, count = solve_planes(
                self._model.beds,
                self._rest,
                bases,
                starts - starts[0],
                places,
                float(tolerance),
                self._halvings(tolerance),
                continuation.ROUNDS,
                found,
            )
            return rows, inverses, witnesses, found.motions[:count].copy()

        with side_by_side(solve, self._chunks(planes, tolerance) if self._stands else [], True) as outcomes:
            for rows, inverses, witnesses, solved in outcomes:
                values[planes.order[rows]] = planes.units[rows] * _inverse(inverses)
                keys[planes.order[rows]] = sum(map(len, motions)) + witnesses
                motions.append(solved)
                if progress:
                    progress(len(inverses))
        return Limits(values, keys, self._explainer(motions))

    def _halvings(self, tolerance: float) -> int:
        """Of the even grid. Without a loop, statics fixes the wrench on each patch, and no mechanism can hide."""
        has_loops = len(self._pile.interfaces) > len(self._pile.names)
        if not has_loops or tolerance == 0:
            return 0
        return int(np.clip(np.round(np.log2(GRID_TOLERANCE / tolerance)), 0, _MOST_HALVINGS))

    def _chunks(self, planes: LoadPlanes, tolerance: float) -> list[tuple[int, int]]:
        """Ranges of planes, each a similar amount of work."""
        counts = planes.starts[1:] - planes.starts[:-1]
        grid = _SOLVES_A_PLANE + 2 ** self._halvings(tolerance)
        solves = np.minimum(counts, grid + np.sqrt(counts) * 0.02 / (tolerance or 1e-9))
        done = np.cumsum(solves) * self._model.beds.x.size // _CHUNK
        return list(pairwise([0, *(1 + np.flatnonzero(done[1:] != done[:-1])).tolist(), len(solves)]))

    def _explainer(self, motions: list[np.ndarray]) -> Callable[[int], Collapse]:
        to_twists = self._model.unit_force / self._model.scales

        def explain(key: int) -> Collapse:
            if not self._stands:
                return fall_of(self._pile, self._rest_twists * to_twists)
            for part in motions:
                if key < len(part):
                    break
                key -= len(part)
            return mechanism_of(self._pile, part[key] * to_twists, dilating=False)

        return explain


def _inverse(values: np.ndarray) -> np.ndarray:
    return np.divide(1.0, values, np.full(len(values), np.inf), where=values > 0)
