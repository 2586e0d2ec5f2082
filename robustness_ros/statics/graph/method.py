"""The paper's method: the least of what makes some cut slip and what makes some cut topple (equation 13)."""

from functools import cached_property

import numpy as np

from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.contact.vectors import cross, dot, unit
from robustness_ros.statics.collapse import Collapse, Mode, motions_of
from robustness_ros.statics.graph import slipping
from robustness_ros.statics.graph.cuts import cuts_of, leaving_edges
from robustness_ros.statics.graph.least_squares import least_squares_forces, with_sampled_points
from robustness_ros.statics.graph.toppling import Axes, toppling_axes
from robustness_ros.statics.method import Limits, Progress
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.polytope import Polytope, from_rays
from robustness_ros.statics.solvers.grouping import equal_rows
from robustness_ros.statics.tolerances import NO_LEVER, NO_TORQUE, TIED_LIMITS, ZERO_COMPONENT

_BLOCK = 1_000_000  # numbers in the largest array of one step


class GraphMethod:
    """See `Method`. Answers are exact for the paper's rules, so no tolerance is used."""

    def __init__(self, pile: Pile, round_forces: np.ndarray) -> None:
        self._pile, self._round_forces, self._corners = with_sampled_points(pile, round_forces)

    @cached_property
    def _forces(self) -> np.ndarray:
        return least_squares_forces(self._pile, self._round_forces)

    @cached_property
    def _cuts(self) -> np.ndarray:
        return cuts_of(self._pile)

    @cached_property
    def _leaving(self) -> np.ndarray:
        return leaving_edges(self._pile, self._cuts)

    @cached_property
    def _axes(self) -> Axes:
        leaving = self._leaving  # refuses a large pile before its forces are paid for
        return toppling_axes(self._pile, self._forces, leaving, self._corners)

    def pushes(
        self,
        bodies: np.ndarray,
        points: np.ndarray,
        directions: np.ndarray,
        tolerance: float,
        progress: Progress | None,
    ) -> Limits:
        pile = self._pile
        axes = self._axes
        answers = _Answers(len(bodies))
        block = max(_BLOCK // max(len(axes.cuts), len(pile.points), len(self._cuts)), 1)
        for body in np.flatnonzero(np.bincount(bodies)).tolist():
            own = np.flatnonzero(bodies == body)
            center = pile.centers[body]
            turns = np.flatnonzero(self._cuts[axes.cuts, body])
            for rows in np.split(own, range(block, len(own), block)):
                checkpoint()
                along = directions.take(rows, axis=0)
                wrenches = np.empty((len(rows), 7))
                self._slip(answers, rows, body, along)
                wrenches[:, :3] = along
                wrenches[:, 3:6] = cross(points.take(rows, axis=0) - center, along)
                wrenches[:, 6] = NO_LEVER * pile.radii[body]
                self._topple(answers, rows, turns, wrenches, axes.twists(center))
                if progress:
                    progress(len(rows))
        return Limits(answers.values, np.arange(len(bodies)), lambda row: self._explain(answers, row))

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        return self.loads(self._pile.acceleration_loads(directions))

    def loads(self, loads: np.ndarray) -> Limits:
        """Each cut takes the loads on its own bodies, as one rigid body (algorithm 3)."""
        pile = self._pile
        answers = _Answers(len(loads))
        rows = np.arange(len(loads))
        origin = pile.centers.mean(axis=0)
        wrenches = np.concatenate(
            [loads[..., :3], loads[..., 3:] + cross(pile.centers - origin, loads[..., :3])], 2
        )
        sizes = np.linalg.norm(loads[..., :3], axis=2) * pile.radii + np.linalg.norm(loads[..., 3:], axis=2)
        twists = self._axes.twists(origin)
        last = np.full((len(loads), 3), np.nan)
        capacity = np.zeros(0)
        for cut, members in enumerate(self._cuts):
            checkpoint()
            net = wrenches[:, members].sum(axis=1)
            force = np.linalg.norm(net[:, :3], axis=1)
            directions = unit(net[:, :3])
            if not np.allclose(directions, last, rtol=0, atol=1e-12):
                last = directions
                capacity = slipping.capacities(pile, self._forces, directions)
            with np.errstate(divide="ignore", invalid="ignore"):
                limits = slipping.cut_capacities(capacity, self._leaving[[cut]])[:, 0] / force
            answers.offer_slip(
                rows,
                np.where(force > 0, limits, np.inf),
                np.broadcast_to(members, sizes.shape),
                directions,
                rows,
            )
            rounding = NO_LEVER * sizes[:, members].sum(axis=1, keepdims=True)
            self._topple(
                answers, rows, np.flatnonzero(self._axes.cuts == cut), np.hstack([net, rounding]), twists
            )
        return Limits(answers.values, rows, lambda row: self._explain(answers, row))

    def acceleration_region(
        self, axes: np.ndarray, accuracy: float, seeds: np.ndarray | None = None
    ) -> Polytope:
        return from_rays(lambda rays: self.accelerations(rays @ axes, 0.0).values, len(axes), accuracy)

    def _slip(self, answers: "_Answers", rows: np.ndarray, body: int, directions: np.ndarray) -> None:
        """Section V-B3: the maximum flow from the pushed body to the ground."""
        groups = equal_rows(directions)
        distinct = directions[[members[0] for members in groups]]
        group_of = np.empty(len(rows), dtype=int)
        group_of[np.concatenate(groups)] = np.repeat(
            np.arange(len(groups)), [len(members) for members in groups]
        )
        capacity = slipping.capacities(self._pile, self._forces, distinct)
        if len(distinct) == 1:
            flow, moving = slipping.max_flow(self._pile, capacity[0], int(body))
            flows = np.array([flow])
            sets = moving[None]
        else:
            cuts = np.flatnonzero(self._cuts[:, body])
            table = slipping.cut_capacities(capacity, self._leaving[cuts])
            flows = table.min(axis=1)
            sets = self._cuts[cuts[table.argmin(axis=1)]]
        answers.offer_slip(rows, flows[group_of], sets, distinct, group_of)

    def _topple(
        self,
        answers: "_Answers",
        rows: np.ndarray,
        axes: np.ndarray,
        wrenches: np.ndarray,
        twists: np.ndarray,
    ) -> None:
        """Algorithm 1 and equation 27, for some of the axes.

        `wrenches` (N, 7) end with the moment that is only rounding. `twists` are of all the axes.
        """
        if not len(axes):
            return
        torques = self._axes.torques[axes]
        turns = np.column_stack([twists[axes], np.full(len(axes), -1.0)])
        least = NO_TORQUE * self._pile.unit_force * self._pile.radii.min()
        best = (wrenches @ (turns.T / np.maximum(torques, least))).argmax(axis=1)
        moments = dot(wrenches, turns.take(best, axis=0))
        limits = np.divide(
            torques[best], moments + wrenches[:, 6], np.full(len(rows), np.inf), where=moments > 0
        )
        # On a tie, as in a straight lift, slipping is the plainer account.
        before = answers.values[rows]
        answers.axes[rows] = np.where(limits < before * (1 - TIED_LIMITS), axes[best], answers.axes[rows])
        answers.values[rows] = np.minimum(before, limits)

    def _explain(self, answers: "_Answers", row: int) -> Collapse:
        pile = self._pile
        axis = answers.axes[row]
        if axis >= 0:
            moving = self._cuts[self._axes.cuts[axis]]
            mode = Mode.SPIN if self._axes.spins[axis] else Mode.TOPPLE
            turn = np.tile(self._axes.directions[axis], (len(moving), 1))
            twists = np.hstack([cross(turn, pile.centers - self._axes.origins[axis]), turn])
        else:
            moving, direction = answers.slip_of(row)
            mode, path = self._path(moving, direction)
            twists = np.tile(np.append(path, [0, 0, 0]), (len(moving), 1))
        modes = dict.fromkeys(np.flatnonzero(moving).tolist(), mode)
        return Collapse(0.0, mode, motions_of(pile, twists * moving[:, None], modes))

    def _path(self, moving: np.ndarray, direction: np.ndarray) -> tuple[Mode, np.ndarray]:
        """Whether a slipping cut lifts off or slides, and along what: its most loaded interface that lets it."""
        pile = self._pile
        first, second = leaving_edges(pile, moving[None]).reshape(2, -1)
        seats = np.flatnonzero(first | second)
        seats = seats[np.argsort(-pile.per_interface(self._forces[:, 0])[seats], kind="stable")]
        normals = pile.normals[seats] * np.where(first[seats], 1, -1)[:, None]
        for seat, normal in zip(seats, normals, strict=True):
            along = direction - (direction @ normal) * normal
            lifts = (
                np.linalg.norm(along)
                <= pile.interfaces[seat].friction * (direction @ normal) + ZERO_COMPONENT
            )
            path = direction if lifts else unit(along)
            if path.any() and (normals @ path >= -np.sin(LEVEL)).all():
                return Mode.LIFT if lifts else Mode.SLIDE, path
        return Mode.SLIDE, direction


class _Answers:
    """The weakest way found so far for each query: a toppling axis, or else the bodies that slip."""

    def __init__(self, count: int) -> None:
        self.values = np.full(count, np.inf)
        self.axes = np.full(count, -1)
        self._slips: list[tuple[np.ndarray, np.ndarray]] = []
        self._offers = np.zeros(count, dtype=int)
        self._ways = np.zeros(count, dtype=int)

    def offer_slip(
        self,
        rows: np.ndarray,
        limits: np.ndarray,
        moving: np.ndarray,
        directions: np.ndarray,
        ways: np.ndarray,
    ) -> None:
        """Each of (N,) `ways` is a row of (W, n) `moving` and of (W, 3) `directions`."""
        weaker = limits < self.values[rows]
        if len(chosen := rows[weaker]):
            self.values[chosen] = limits[weaker]
            self.axes[chosen] = -1
            self._offers[chosen] = len(self._slips)
            self._ways[chosen] = ways[weaker]
            self._slips.append((moving, directions))

    def slip_of(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        moving, directions = self._slips[self._offers[row]]
        return moving[self._ways[row]], directions[self._ways[row]]
