"""The paper's method: the least of what makes some cut slip and what makes some cut topple."""

from functools import cached_property

import numpy as np

from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.contact.vectors import cross, unit
from robustness_ros.statics import slipping
from robustness_ros.statics.collapse import Collapse, Mode, motions_of
from robustness_ros.statics.cuts import cuts_of, leaving_edges
from robustness_ros.statics.equilibrium_method import equal_rows
from robustness_ros.statics.least_squares import least_squares_forces, sampled
from robustness_ros.statics.method import Limits, Progress
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.polytope import Polytope, from_rays
from robustness_ros.statics.toppling import Axes, toppling_axes

_NO_MOMENT = 1e-6  # a lever below this share of a body's radius is rounding
_NO_TORQUE = 1e-30  # share of a typical torque that stands in for none, so that axes can be ranked
_BLOCK = 1_000_000  # numbers in the largest array of one step


class GraphMethod:
    """See `Method`. Answers are exact for the paper's rules, so no tolerance is used."""

    def __init__(self, pile: Pile, round_forces: np.ndarray) -> None:
        self._pile = dense = pile.with_interfaces([sampled(interface) for interface in pile.interfaces])
        rank = np.arange(len(dense.points)) - np.searchsorted(dense.interface_of, dense.interface_of)
        self._round_forces = np.zeros_like(dense.points)
        self._corners = rank < np.bincount(pile.interface_of)[dense.interface_of]
        self._round_forces[self._corners] = round_forces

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
        answers = _Answers(self._pile, len(bodies))
        block = max(_BLOCK // max(len(self._axes.cuts), len(self._pile.points), len(self._cuts)), 1)
        for body in np.unique(bodies):
            own = np.flatnonzero(bodies == body)
            for rows in np.split(own, range(block, len(own), block)):
                self._slip(answers, rows, body, directions[rows])
                axes = np.flatnonzero(self._cuts[self._axes.cuts, body])
                center = self._pile.centers[body]
                wrenches = np.hstack([directions[rows], cross(points[rows] - center, directions[rows])])
                moments = wrenches @ self._axes.twists(center)[axes].T
                self._topple(answers, rows, axes, moments, _NO_MOMENT * self._pile.radii[body])
                if progress:
                    progress(len(rows))
        return Limits(answers.values, np.arange(len(bodies)), lambda row: self._explain(answers, row))

    def accelerations(self, directions: np.ndarray, tolerance: float) -> Limits:
        return self.loads(self._pile.acceleration_loads(directions))

    def loads(self, loads: np.ndarray) -> Limits:
        """Each cut takes the loads on its own bodies, as one rigid body."""
        pile, answers, rows = self._pile, _Answers(self._pile, len(loads)), np.arange(len(loads))
        origin = pile.centers.mean(axis=0)
        wrenches = np.concatenate(
            [loads[..., :3], loads[..., 3:] + cross(pile.centers - origin, loads[..., :3])], 2
        )
        sizes = np.linalg.norm(loads[..., :3], axis=2) * pile.radii + np.linalg.norm(loads[..., 3:], axis=2)
        twists, last, capacity = self._axes.twists(origin), np.full((len(loads), 3), np.nan), np.zeros(0)
        for cut, members in enumerate(self._cuts):
            net = wrenches[:, members].sum(axis=1)
            force, directions = np.linalg.norm(net[:, :3], axis=1), unit(net[:, :3])
            if not np.allclose(directions, last, rtol=0, atol=1e-12):
                last, capacity = directions, slipping.capacities(pile, self._forces, directions)
            with np.errstate(divide="ignore", invalid="ignore"):
                limits = slipping.cut_capacities(capacity, self._leaving[[cut]])[:, 0] / force
            answers.offer_slip(rows, np.where(force > 0, limits, np.inf), members, directions)
            axes = np.flatnonzero(self._axes.cuts == cut)
            rounding = _NO_MOMENT * sizes[:, members].sum(axis=1, keepdims=True)
            self._topple(answers, rows, axes, net @ twists[axes].T, rounding)
        return Limits(answers.values, rows, lambda row: self._explain(answers, row))

    def region(self, basis: np.ndarray, accuracy: float, seeds: np.ndarray | None = None) -> Polytope:
        return from_rays(lambda rays: self.loads(np.tensordot(rays, basis, 1)).values, len(basis), accuracy)

    def _slip(self, answers: "_Answers", rows: np.ndarray, body: int, directions: np.ndarray) -> None:
        groups = equal_rows(directions)
        distinct = directions[[members[0] for members in groups]]
        group_of = np.empty(len(rows), dtype=int)
        group_of[np.concatenate(groups)] = np.repeat(
            np.arange(len(groups)), [len(members) for members in groups]
        )
        capacity = slipping.capacities(self._pile, self._forces, distinct)
        if len(distinct) == 1:
            flow, moving = slipping.max_flow(self._pile, capacity[0], int(body))
            answers.offer_slip(rows, np.full(len(rows), flow), moving, directions)
        else:
            cuts = np.flatnonzero(self._cuts[:, body])
            flows = slipping.cut_capacities(capacity, self._leaving[cuts])
            answers.offer_slip(
                rows,
                flows.min(axis=1)[group_of],
                self._cuts[cuts[flows.argmin(axis=1)]][group_of],
                directions,
            )

    def _topple(
        self,
        answers: "_Answers",
        rows: np.ndarray,
        axes: np.ndarray,
        moments: np.ndarray,
        rounding: np.ndarray | float,
    ) -> None:
        if not len(axes):
            return
        torques = self._axes.torques[axes]
        urgency = moments - rounding
        urgency *= 1 / np.maximum(torques, _NO_TORQUE * self._pile.unit_force * self._pile.radii.min())
        chosen = np.arange(len(rows)), (best := urgency.argmax(axis=1))
        limits = np.divide(
            torques[best], moments[chosen], np.full(len(rows), np.inf), where=urgency[chosen] > 0
        )
        # On a tie, as in a straight lift, slipping is the plainer account.
        weaker = limits < answers.values[rows] * (1 - 1e-5)
        answers.axes[rows[weaker]] = axes[best[weaker]]
        answers.values[rows] = np.minimum(answers.values[rows], limits)

    def _explain(self, answers: "_Answers", row: int) -> Collapse:
        pile, axis = self._pile, answers.axes[row]
        if axis >= 0:
            moving, mode = (
                self._cuts[self._axes.cuts[axis]],
                Mode.SPIN if self._axes.spins[axis] else Mode.TOPPLE,
            )
            turn = np.tile(self._axes.directions[axis], (len(moving), 1))
            twists = np.hstack([cross(turn, pile.centers - self._axes.origins[axis]), turn])
        else:
            moving = answers.moving[row]
            mode, path = self._path(moving, answers.directions[row])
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
            lifts = np.linalg.norm(along) <= pile.interfaces[seat].friction * (direction @ normal) + 1e-9
            path = direction if lifts else unit(along)
            if path.any() and (normals @ path >= -np.sin(LEVEL)).all():
                return Mode.LIFT if lifts else Mode.SLIDE, path
        return Mode.SLIDE, direction


class _Answers:
    """The weakest way found so far for each query: a toppling axis, or else the bodies that slip."""

    def __init__(self, pile: Pile, count: int) -> None:
        self.values, self.axes = np.full(count, np.inf), np.full(count, -1)
        self.moving, self.directions = np.zeros((count, len(pile.names)), dtype=bool), np.zeros((count, 3))

    def offer_slip(
        self, rows: np.ndarray, limits: np.ndarray, moving: np.ndarray, directions: np.ndarray
    ) -> None:
        weaker = limits < self.values[rows]
        chosen = rows[weaker]
        self.values[chosen], self.axes[chosen], self.directions[chosen] = (
            limits[weaker],
            -1,
            directions[weaker],
        )
        self.moving[chosen] = moving[weaker] if moving.ndim == 2 else moving
