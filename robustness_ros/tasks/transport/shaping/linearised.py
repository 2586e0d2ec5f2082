"""The limits near one motion, as linear inequalities on the change of its control points."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from robustness_ros.contact.vectors import dot, tangents, unit
from robustness_ros.tasks.transport.cargo import Cargo
from robustness_ros.tasks.transport.carrier import Carrier
from robustness_ros.tasks.transport.shaping.family import NODES_A_SPAN, Family, Motion, timed

_NUDGE = 1e-6  # of each quantity at a node, for the derivatives
_FAN = (0.2, 0.8)  # radians from a vector, of the rings of directions that bound its length
# From a cubic's values at four nodes, one apart, to its slopes there.
_SLOPES = np.array([[-11, 18, -9, 2], [-2, -3, 6, -1], [1, -6, 3, 2], [-2, 9, -18, 11]]) / 6


@dataclass(frozen=True)
class Linear:
    """(K, D) vectors at (K,) nodes, and a (K D, variables) matrix from a change of the control points to theirs."""

    nodes: np.ndarray
    values: np.ndarray
    matrix: sparse.csr_matrix

    def along(self, which: np.ndarray, directions: np.ndarray) -> "Rows":
        """The product of each of (R,) chosen vectors with one of (R, D) directions."""
        count, size = directions.shape
        columns = which[:, None] * size + np.arange(size)
        picks = sparse.csr_matrix(
            (directions.ravel(), columns.ravel(), np.arange(count + 1) * size), (count, self.values.size)
        )
        return Rows(self.nodes[which], dot(self.values[which], directions), picks @ self.matrix)

    def lengths(self, which: np.ndarray) -> "Rows":
        """Rows that bound the length of the chosen vectors, and exactly so in their present direction."""
        values = self.values[which]
        directions = np.tile([[1.0], [-1.0]], (len(which), 1, 1)) if values.shape[1] == 1 else _fan(values)
        return self.along(np.repeat(which, directions.shape[1]), directions.reshape(-1, values.shape[1]))


@dataclass(frozen=True)
class Rows:
    """R shares of a limit, which are `values + matrix @ change`, each at a node."""

    nodes: np.ndarray
    values: np.ndarray
    matrix: sparse.csr_matrix


class Linearised:
    """What a motion asks of the load and of the carrier. Rates are shares of their limits.

    The variables are the relative change of each control point of x, and then the change of each of the lean's,
    axis by axis.

    Attributes:
        terms: the load's.
        coordinates: the carrier's.
        rates: each drive's velocity, and then each one's acceleration.
        jerks: at the nodes of each span, so that a knot has two.
    """

    def __init__(
        self,
        carrier: Carrier,
        cargo: Cargo,
        family: Family,
        motion: Motion,
        responses: list[np.ndarray],
        max_jerk: float,
    ) -> None:
        limits = np.array([carrier.max_speeds, carrier.max_accelerations])[:, None, :, None]

        def measured(states: np.ndarray) -> list[np.ndarray]:
            course = carrier.course(states)
            shares = np.concatenate((carrier.drives(states) / limits).swapaxes(1, 2))
            return [
                course.readings(cargo.gravity)[0] + cargo.weight,
                states[0],
                course.linear_accelerations,
                *shares,
            ]

        present = measured(motion.states)
        bases = _placed(family, motion)
        nudged = [measured(states) for states in _nudged(motion, responses)]
        found = [
            _linear(values, [(other[kind] - values) / _NUDGE for other in nudged], bases)
            for kind, values in enumerate(present)
        ]
        self.terms, self.coordinates, accelerations, *self.rates = found
        self.jerks = _jerks(accelerations, motion.pace[0], bases[0], family.step * max_jerk)


def _fan(vectors: np.ndarray) -> np.ndarray:
    """(K, directions, 3) unit vectors: along each of (K, 3) vectors, against it, and in rings around it."""
    ahead = np.where(vectors.any(axis=1, keepdims=True), unit(vectors), [1.0, 0.0, 0.0])
    aside = np.concatenate([tangents(ahead), -tangents(ahead)], axis=1)
    ahead = ahead[:, None]
    rings = [np.cos(angle) * ahead + np.sin(angle) * aside for angle in _FAN]
    return np.concatenate([ahead, -ahead, *rings], axis=1)


def _nudged(motion: Motion, responses: list[np.ndarray]) -> list[np.ndarray]:
    """The states after a nudge of x, of its derivative, and then of each lean and its two derivatives."""
    states = [
        timed(motion.by_phase, motion.pace + nudge[:, None] * motion.pace[0]) for nudge in _NUDGE * np.eye(2)
    ]
    for value, slope, bend in responses:
        none = np.zeros_like(value)
        for change in ([value, slope, bend], [none, value, 2 * slope], [none, none, value]):
            states.append(timed(motion.by_phase + _NUDGE * np.array(change), motion.pace))
    return states


def _placed(family: Family, motion: Motion) -> list[sparse.csr_matrix]:
    """For each nudge, (P, variables): from the variables to that quantity at the nodes."""
    squares = motion.shape.squares
    lean_count = len(motion.shape.leans)
    total = len(squares) + 2 * lean_count
    relative = sparse.diags(1 / motion.pace[0])
    bases = [
        relative @ basis @ sparse.diags(squares, shape=(len(squares), total)) for basis in family.pace_bases
    ]
    for start in (len(squares), len(squares) + lean_count) if lean_count else ():
        bases += [basis @ sparse.eye(lean_count, total, start) for basis in family.lean_bases]
    return [sparse.csr_matrix(basis) for basis in bases]


def _linear(values: np.ndarray, partials: list[np.ndarray], bases: list[sparse.csr_matrix]) -> Linear:
    count, size = values.shape
    columns = np.repeat(np.arange(count), size)[:, None] + count * np.arange(len(bases))
    starts = np.arange(values.size + 1) * len(bases)
    local = sparse.csr_matrix((np.stack(partials, axis=-1).ravel(), columns.ravel(), starts))
    return Linear(np.arange(count), values, local @ sparse.vstack(bases, format="csr"))


def _jerks(accelerations: Linear, squares: np.ndarray, by_square: sparse.csr_matrix, most: float) -> Linear:
    """The slope of the cubic through each span's accelerations, times the phase's rate, as a share of `most`."""
    nodes = np.add.outer(np.arange(0, len(squares) - 1, NODES_A_SPAN), np.arange(NODES_A_SPAN + 1))
    picks = sparse.eye(len(squares), format="csr")[nodes.ravel()]
    slopes = (
        sparse.diags(picks @ np.sqrt(squares) / most) @ sparse.kron(sparse.eye(len(nodes)), _SLOPES) @ picks
    )
    values = slopes @ accelerations.values
    by_rate = sparse.diags(values.ravel() / 2) @ sparse.kron(picks @ by_square, np.ones((3, 1)))
    matrix = sparse.kron(slopes, np.eye(3)) @ accelerations.matrix + by_rate
    return Linear(nodes.ravel(), values, sparse.csr_matrix(matrix))
