"""The cone program that gives the next shape."""

import numpy as np
from scipy import sparse

from robustness_ros.statics.solvers.conic import ConeProgram, Outcome
from robustness_ros.tasks.transport.shaping.family import NODES_A_SPAN, PINNED, Family, Motion, Shape
from robustness_ros.tasks.transport.shaping.linearised import Rows

# The cost is the duration, as a share of the present one.
_OVERRUN = 3.0  # for passing a limit by all of it, in one span
_ROUGHNESS = 2e-9  # for the mean square of the lean's third derivative, in units of a gesture
_GESTURE = 20  # control points
_WANDERING = 0.02  # for the mean square of the lean's step, over the largest step
_SLOWER = 0.6  # the largest share by which one step lowers x
_PACE_STEP = 2.5  # the share by which x may change, at a reach of 1


def next_shape(
    family: Family, motion: Motion, limits: list[Rows], most_lean: float, reach: float
) -> Shape | None:
    """The quickest within the linearised limits, or None if the solver fails.

    `reach`, up to 1, is the share of the largest step that may be taken. Beside the variables of `Linearised`, the
    program has the lean's third differences, and for each span the overrun of its limits, so that it has a solution.
    """
    shape = motion.shape
    paces = len(shape.squares)
    leans = shape.leans.T.ravel()
    third = _third_differences(len(shape.leans))
    spans = len(family.phases) // NODES_A_SPAN + 1
    sizes = [paces, len(leans), third.shape[0], spans]
    starts = np.cumsum([0, *sizes])
    pace, lean, roughness, overrun = (
        sparse.eye(size, starts[-1], start, format="csr")
        for size, start in zip(sizes, starts[:-1], strict=True)
    )

    nodes = np.concatenate([rows.nodes for rows in limits])
    shares = sparse.vstack([rows.matrix for rows in limits]) @ sparse.vstack([pace, lean])
    lean_step = reach * most_lean
    zeros = [(third @ lean - roughness, third @ leans)]
    positives = [
        (overrun[nodes // NODES_A_SPAN] - shares, 1 - np.concatenate([rows.values for rows in limits])),
        (overrun, np.zeros(spans)),
        (pace, np.full(paces, min(_PACE_STEP * reach, _SLOWER))),
        (-pace, np.full(paces, _PACE_STEP * reach)),
        (lean, np.full(len(leans), lean_step)),
        (-lean, np.full(len(leans), lean_step)),
    ]
    cones = [(_within_disc(len(shape.leans)) @ lean, np.insert(shape.leans, 0, most_lean, axis=1).ravel())]
    blocks = zeros + positives + cones

    # Each control point of x has a share of the duration, which goes with 1 / sqrt(1 + its relative change).
    parts = shape.squares * (family.pace_bases[0].T @ motion.pace[0] ** -1.5)
    parts /= parts.sum()
    count = max(len(shape.leans), 1)
    cost = np.concatenate([-parts / 2, np.zeros(sizes[1] + sizes[2]), np.full(spans, _OVERRUN)])
    curvature = np.concatenate(
        [
            0.75 * parts,
            np.full(sizes[1], _WANDERING / count / (lean_step or 1.0)),
            np.full(sizes[2], _ROUGHNESS * _GESTURE**6 / count),
            np.zeros(spans),
        ]
    )
    program = ConeProgram(
        sparse.vstack([matrix for matrix, _ in blocks], format="csc"),
        np.concatenate([offset for _, offset in blocks]),
        sizes[2],
        sum(len(offset) for _, offset in positives),
        curvature * spans,
    )
    result = program.solve(cost * spans)
    if result.outcome is not Outcome.SOLVED:
        return None
    return Shape(shape.squares * (1 + pace @ result.x), shape.leans + (lean @ result.x).reshape(2, -1).T)


def _third_differences(count: int) -> sparse.csr_matrix:
    """Of both axes of a lean with that many free control points."""
    if not count:
        return sparse.csr_matrix((0, 0))
    differences = np.diff(np.eye(count + 2 * PINNED), 3, axis=0)[:, PINNED:-PINNED]
    return sparse.block_diag([sparse.csr_matrix(differences)] * 2, format="csr")


def _within_disc(count: int) -> sparse.csr_matrix:
    """From the leans, axis by axis, to the last two rows of a cone for each control point."""
    rows = np.concatenate([3 * np.arange(count) + 1, 3 * np.arange(count) + 2])
    return sparse.csr_matrix((np.ones(2 * count), (rows, np.arange(2 * count))), (3 * count, 2 * count))
