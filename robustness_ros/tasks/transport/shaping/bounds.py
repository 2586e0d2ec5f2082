"""Which limits the cone program gets, and how much of each it may use."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from robustness_ros.contact.vectors import tangents, unit
from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Carrier
from robustness_ros.tasks.transport.inertia import TERMS
from robustness_ros.tasks.transport.shaping.family import NODES_A_SPAN, Family
from robustness_ros.tasks.transport.shaping.linearised import Linearised, Rows
from robustness_ros.tasks.transport.trial import Trial

SPARE = 0.006  # share of each limit that is left unused, for the motion between the nodes

_NEAR = 0.3  # share of its limit from which a drive is watched, there and nearby, for the rest of the search
_NEARBY = 4 * NODES_A_SPAN + 1  # nodes
_SIDES = 8  # level directions in which the load is tried before the search
_FAR = 1e3  # m/s^2 or rad/s^2 of those tries: more than a load takes
_UNEVEN = 1.04  # factor by which limits of like loads differ, which a relief must not chase
_CLEAR = 2e-3  # radians or metres that a lean keeps from a joint's limit
_LIMIT_SCALE = 0.1  # radians or metres past a joint's limit that count as doubling a share
_LIMIT_REACH = 1.0  # radians or metres from which a joint's limit is watched


class Bounds:
    """Each limit has an allowance at each node, which drops where a trial finds too much between the nodes."""

    def __init__(self, carrier: Carrier, cargo: Cargo, family: Family, max_jerk: float) -> None:
        self._cargo = cargo
        self._limits_jerk = max_jerk < np.inf
        count = len(family.phases)
        self._load = np.full(count, 1 - SPARE)
        self._drives = np.full(count, 1 - SPARE)
        self._jerk = np.full(count, 1 - 2 * SPARE)
        self._watched = np.zeros((2 * len(carrier.max_speeds), count), dtype=bool)
        self._lower = np.minimum(carrier.lower + _CLEAR, family.planned[0])
        self._upper = np.maximum(carrier.upper - _CLEAR, family.planned[0])
        self._failures = 0
        self._earlier: list[np.ndarray] = []
        angles = 2 * np.pi * np.arange(_SIDES) / _SIDES
        level = np.column_stack([np.cos(angles), np.sin(angles)]) @ tangents(unit(cargo.weight[:3]))
        self._sides = np.pad(level, ((0, 0), (0, TERMS - 3)))
        cargo.tighten(_FAR * np.vstack([self._sides, np.roll(self._sides, 3, axis=1)]), cargo.budget)

    def rows(self, linearised: Linearised, leans: bool) -> list[Rows]:
        """All the limits, as shares of their allowances. This tries the load, and so may add half-spaces."""
        found = [_share_of(self._load_rows(linearised), self._load * self._cargo.budget)]
        for watched, rates in zip(self._watched, linearised.rates, strict=True):
            watched |= maximum_filter1d(np.linalg.norm(rates.values, axis=1), _NEARBY) > _NEAR
            found.append(_share_of(rates.lengths(np.flatnonzero(watched)), self._drives))
        if self._limits_jerk:
            found.append(
                _share_of(linearised.jerks.lengths(np.arange(len(linearised.jerks.nodes))), self._jerk)
            )
        return [*found, *self._coordinate_rows(linearised)] if leans else found

    def tighten(self, trial: Trial) -> None:
        """Take off the allowances what the trial found too much, and a little more each time."""
        self._failures += 1
        for allowances, shares in (
            (self._load, trial.usages / self._cargo.budget),
            (self._drives, trial.drive_excesses),
            (self._jerk, trial.jerk_excesses**1.5),
        ):
            if shares.max() > 1:
                excesses = np.clip(shares * (1 + self._failures * SPARE / 2), 1, 2)
                allowances /= maximum_filter1d(excesses, 2 * NODES_A_SPAN + 1)

    def _load_rows(self, linearised: Linearised) -> Rows:
        """At each node: the tightest half-space now, those of the last few motions, and those to each side."""
        cargo = self._cargo
        terms = linearised.terms.values
        usages = cargo.tighten(terms, (1 - SPARE) * cargo.budget)
        planes = np.vstack([cargo.rows, np.zeros(TERMS)])
        reliefs = np.maximum(np.pad(cargo.reliefs(terms, usages), ((0, 0), (0, 1))) / _UNEVEN, 1.0)
        reaches = np.maximum((self._sides @ planes.T).max(axis=1, keepdims=True), 1 / _FAR)
        probes = [terms, -terms, *self._earlier, *(terms + side for side in self._sides / reaches)]
        self._earlier = [terms, *self._earlier[:3]]
        chosen = np.zeros(reliefs.shape, dtype=bool)
        for probe in probes:
            chosen[np.arange(len(terms)), (probe @ planes.T / reliefs).argmax(axis=1)] = True
        nodes, picks = np.nonzero(chosen)
        return linearised.terms.along(nodes, planes[picks] / reliefs[nodes, picks, None])

    def _coordinate_rows(self, linearised: Linearised) -> list[Rows]:
        found = []
        values = linearised.coordinates.values
        for sign, limits in ((1, self._upper), (-1, self._lower)):
            nodes, columns = np.nonzero(sign * (limits - values) < _LIMIT_REACH)
            rows = linearised.coordinates.along(nodes, np.eye(values.shape[1])[columns] * sign / _LIMIT_SCALE)
            found.append(replace(rows, values=1 + rows.values - sign * limits[nodes, columns] / _LIMIT_SCALE))
        return found


def _share_of(rows: Rows, allowances: np.ndarray) -> Rows:
    scales = 1 / allowances[rows.nodes]
    return Rows(rows.nodes, rows.values * scales, rows.matrix.multiply(scales[:, None]).tocsr())
