"""The motion nearest to a wanted one that closes no gap past zero: one step of any settling.

    minimise |x - target|^2 / 2    subject to    rows x + gaps + compliance forces >= 0

The forces are the constraints' multipliers. Mehrotra's interior-point method solves it, on a banded matrix.

The tracker settles on every move, within a camera frame of 33 ms. For six to ten touching objects Clarabel needs that
whole frame, and OSQP several; this solver needs about a tenth as long as Clarabel. `benchmarks/settling_solvers.py`
measures that.
"""

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.tasks.settling.banded import factorise, six_from, solve

# An index is made unsigned where that pays: compiled code then does not check whether it counts from the end.

_MAX_ROUNDS = 60
_SOLVED = 1e-10  # the mean of force times slack, and the share that is left of the first residuals
_TO_BOUNDARY = 0.995


@compiled
def nearest_motion(
    rows: np.ndarray, bodies: np.ndarray, gaps: np.ndarray, target: np.ndarray, compliance: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The motion (6 N,), and each gap's force and remaining width (M,).

    Args:
        rows: (M, 12) how fast each gap opens with the six freedoms of each of its two bodies.
        bodies: (M, 2) those bodies, or -1 for one that stays. It is fastest if neighbours have close numbers.
        gaps: (M,) the widths with no motion.
        target: (6 N,) the wanted motion.
        compliance: the overlap that a unit of force makes; above zero.
    """
    count = len(gaps)
    size = len(target)
    scale = 1.0
    motion = np.empty(size)
    step = np.empty(size)
    forces = np.empty(count)
    slacks = np.empty(count)
    misfit = np.empty(count)
    centring = np.empty(count)
    force_step = np.empty(count)
    slack_step = np.empty(count)
    weights = np.empty(count)
    for k in range(size):
        motion[k] = 0.0
        scale = max(scale, abs(target[k]))
    for i in range(count):
        forces[i] = scale
        slacks[i] = max(abs(gaps[i]), 1.0)
    widths = _widths(bodies, size // 6)
    matrix = np.empty((len(widths), 6, widths.max()))
    strip = np.empty_like(matrix[0])
    residual_share = 1.0
    for _ in range(_MAX_ROUNDS):
        mean = 0.0
        for i in range(count):
            mean += forces[i] * slacks[i] / count
            misfit[i] = _opening(rows, bodies, i, motion) + gaps[i] + compliance * forces[i] - slacks[i]
            centring[i] = 0.0
            weights[i] = forces[i] / (slacks[i] + compliance * forces[i])
        if mean < _SOLVED * scale and residual_share < _SOLVED:
            break
        _assemble(rows, bodies, weights, matrix)
        factorise(matrix, widths, strip)
        length = 1.0
        for is_correcting in range(2):
            for k in range(size):
                step[k] = target[k] - motion[k]
            for i in range(count):
                force_step[i] = weights[i] * (centring[i] / forces[i] - slacks[i] - misfit[i])
                _push(rows, bodies, i, forces[i] + force_step[i], step)
            solve(matrix, widths, step)
            shrinking = _TO_BOUNDARY
            for i in range(count):
                opening = _opening(rows, bodies, i, step)
                force_step[i] -= opening * weights[i]
                slack_step[i] = opening + compliance * force_step[i] + misfit[i]
                shrinking = max(shrinking, -force_step[i] / forces[i], -slack_step[i] / slacks[i])
            length = _TO_BOUNDARY / shrinking
            reached = 0.0
            if not is_correcting:
                for i in range(count):
                    reached += (
                        (forces[i] + length * force_step[i]) * (slacks[i] + length * slack_step[i]) / count
                    )
                for i in range(count):
                    centring[i] = mean * (reached / mean) ** 3 - length * force_step[i] * slack_step[i]
        for k in range(size):
            motion[k] += length * step[k]
        for i in range(count):
            forces[i] += length * force_step[i]
            slacks[i] += length * slack_step[i]
        residual_share *= 1 - length
    return motion, forces, slacks


@compiled_step
def _opening(rows: np.ndarray, bodies: np.ndarray, gap: int, motion: np.ndarray) -> float:
    total = 0.0
    for side in range(2):
        if bodies[gap, side] >= 0:
            for k in range(6):
                total += rows[gap, np.uint64(6 * side + k)] * motion[np.uint64(6 * bodies[gap, side] + k)]
    return total


@compiled_step
def _push(rows: np.ndarray, bodies: np.ndarray, gap: int, force: float, motion: np.ndarray) -> None:
    """Add to a motion what a force in one gap does."""
    for side in range(2):
        if bodies[gap, side] >= 0:
            for k in range(6):
                motion[np.uint64(6 * bodies[gap, side] + k)] += rows[gap, np.uint64(6 * side + k)] * force


@compiled
def _widths(bodies: np.ndarray, count: int) -> np.ndarray:
    """(N,) how many columns each body's rows have, from the diagonal on, once they are factorised."""
    widths = np.full(count, 6)
    for gap in range(len(bodies)):
        first = min(bodies[gap, 0], bodies[gap, 1])
        second = max(bodies[gap, 0], bodies[gap, 1])
        if first >= 0:
            widths[first] = max(widths[first], 6 * (second - first + 1))
    for body in range(1, count):
        widths[body] = max(widths[body], widths[body - 1] - 6)
    return widths


@compiled_step
def _assemble(rows: np.ndarray, bodies: np.ndarray, weights: np.ndarray, matrix: np.ndarray) -> None:
    """I + rows' W rows."""
    matrix.fill(0.0)
    for body in range(len(matrix)):
        for i in range(6):
            matrix[body, i, i] = 1.0
    for gap in range(len(rows)):
        for side in range(2):
            for other_side in range(2):
                body = bodies[gap, side]
                other = bodies[gap, other_side]
                if other >= body >= 0:
                    own = six_from(rows[gap], 6 * side)
                    others = six_from(rows[gap], 6 * other_side)
                    for i in range(6):
                        scaled = weights[gap] * own[i]
                        for j in range(6):
                            matrix[body, i, np.uint64(6 * (other - body) + j)] += scaled * others[j]
