"""Queries to the elastic method.

On a pile with loops, a batch of up to a few hundred pushes is solved point by point. So is one of tens of thousands, on
a small pile with a slab on three or more loose legs. A larger batch starts from an even grid of solves.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from robustness_ros.statics.collapse import Collapse
from robustness_ros.statics.elastic import continuation
from robustness_ros.statics.elastic.model import SpringModel, can_rock, has_loops
from robustness_ros.statics.elastic.refinement import Grid, Refined, solve_planes, with_steep_places_solved
from robustness_ros.statics.elastic.solutions import Solutions, room_for, solve_loads
from robustness_ros.statics.friction_state import FrictionState
from robustness_ros.statics.load_planes import LoadPlanes, acceleration_planes, push_planes
from robustness_ros.statics.mechanism import mechanism_of
from robustness_ros.statics.method import Limits, Progress, Tangents, region_along_rays
from robustness_ros.statics.polytope import Polytope
from robustness_ros.statics.rest import fall_of
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.statics.tolerances import (
    AT_ONCE,
    EXACT_BATCH,
    GRID_TOLERANCE,
    LEAST_GRID_PARTS,
    MOST_GRID_PARTS,
    ROCKING_BATCH,
    ROCKING_BODIES,
    UNEVEN_BATCH,
    UNEVEN_HALVINGS,
    UNLIMITED,
    WEDGE_GRID_PARTS,
)

# Work is counted in solves times springs, of which a core does about 3,000 in a millisecond.
_CHUNK = 30_000  # in one call, which cannot be interrupted
_WORTH_A_THREAD = 3_000  # less would not pay for its start
_GROUP = 400_000  # for planes that are refined together
_FEW_BODIES = 64  # for which the usual number of Newton rounds is enough
_SOLVES_A_PLANE = 8  # at the least. Creases and steps add more, by their length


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
        if self._solves_each_push(len(points)):
            tolerance = 0.0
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
        return self._solved_scaled(loads / self._model.scales, ceiling)

    def _solved_scaled(self, loads: np.ndarray, ceiling: float | None = None) -> Solutions:
        found = room_for(*loads.shape[:2])
        if not self._stands:
            found.inverses.fill(np.inf)
            return found
        beds = self._model.beds
        loads = np.ascontiguousarray(loads)
        # Among more bodies, springs go on lifting and landing for longer. To cut a stage short there wastes it.
        rounds = continuation.ROUNDS * max(round((len(beds.weights) / _FEW_BODIES) ** (1 / 3)), 1)
        least = np.inf if ceiling is None else float(ceiling)

        def solve(rows: slice) -> None:
            part = Solutions(*(array[rows] for array in found))
            solve_loads(beds, self._rest, loads[rows], least, ceiling is not None, rounds, part)

        with side_by_side(solve, _shares(np.full(len(loads), beds.x.size), _CHUNK), True) as chunks:
            for _ in chunks:
                if ceiling is not None and (least := min(least, _inverse(found.inverses).min())) == 0:
                    break
        return found

    def _limits(self, planes: LoadPlanes, tolerance: float, progress: Progress | None) -> Limits:
        values = np.zeros(len(planes.order))
        keys = np.zeros(len(planes.order), dtype=int)
        motions: list[np.ndarray] = []
        grid = self._grid(tolerance)

        def solve(group: slice) -> tuple[slice, Refined]:
            starts = planes.starts[group.start : group.stop + 1]
            rows = slice(starts[0], starts[-1])
            bases = planes.bases(group) / self._model.scales
            places = np.ascontiguousarray(planes.places[rows])
            problem = self._solved_scaled, bases, starts - starts[0], places
            refine = partial(solve_planes, *problem)
            refined = refine(float(tolerance), grid)
            if refined.is_uneven and tolerance > 0 and self._is_small(len(values), UNEVEN_BATCH):
                refined = refine(0.0, grid)
            elif tolerance > 0 and has_loops(self._pile):
                refined = with_steep_places_solved(refined, *problem)
            return rows, refined

        counts = np.diff(planes.starts)
        solves = np.minimum(
            counts, _SOLVES_A_PLANE + 2**grid.of_plane + np.sqrt(counts) * 0.02 / (tolerance or 1e-9)
        )
        groups = _shares(solves * self._model.beds.x.size, _GROUP) if self._stands else []
        with side_by_side(solve, groups, True) as outcomes:
            for rows, refined in outcomes:
                refined.inverses[refined.inverses < 1 / UNLIMITED] = 0.0
                values[planes.order[rows]] = planes.units[rows] * _inverse(refined.inverses)
                keys[planes.order[rows]] = sum(map(len, motions)) + refined.witnesses
                motions.append(refined.motions)
                if progress:
                    progress(len(refined.inverses))
        return Limits(values, keys, self._explainer(motions))

    def _solves_each_push(self, count: int) -> bool:
        """Whether a batch is cheap enough for that, given how much could hide between the solves of a grid."""
        if not has_loops(self._pile):
            return False
        if self._is_small(count, EXACT_BATCH):
            return True
        return (
            len(self._pile.names) <= ROCKING_BODIES
            and self._is_small(count, ROCKING_BATCH)
            and can_rock(self._pile)
        )

    def _is_small(self, solves: int, most_work: float) -> bool:
        return solves * self._model.beds.x.size <= most_work

    def _grid(self, tolerance: float) -> Grid:
        """It is finer for a smaller tolerance, and for a small pile that can wedge."""
        if tolerance == 0:
            return Grid(0, 0, 0)
        parts = min(max(GRID_TOLERANCE / tolerance, LEAST_GRID_PARTS), MOST_GRID_PARTS)
        if self._model.beds.can_wedge:
            parts = max(parts, WEDGE_GRID_PARTS / len(self._pile.names))
        halvings = round(math.log2(parts))
        return Grid(halvings, (halvings + 1) // 2 if has_loops(self._pile) else 0, UNEVEN_HALVINGS)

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


def _shares(costs: np.ndarray, most: float) -> list[slice]:
    """Ranges of tasks of about equal work, up to `most`. Two threads get a few each, so that they end together."""
    whole = costs.sum()
    each = min(max(whole / 4, _WORTH_A_THREAD), most)
    if whole <= each:
        return [slice(0, len(costs))] if len(costs) else []
    shares = (np.cumsum(costs) - costs / 2) // each
    ends = [0, *(1 + np.flatnonzero(np.diff(shares))).tolist(), len(costs)]
    return [slice(*pair) for pair in pairwise(ends)]


def _inverse(values: np.ndarray) -> np.ndarray:
    return np.divide(1.0, values, np.full(len(values), np.inf), where=values > 0)
