"""The motion nearest to a wanted one that closes no gap past zero: one step of any settling.

    minimise |x - target|^2 / 2    subject to    rows x + gaps + compliance forces >= 0

The forces are the constraints' multipliers. Mehrotra's interior-point method solves it, on a banded matrix.

The tracker settles on every move, within a camera frame of 33 ms. For six to ten touching objects Clarabel needs that
whole frame, and OSQP several; this solver needs about a tenth as long as Clarabel. `benchmarks/settling_solvers.py`
measures that.
"""

import math

import numpy as np

from robustness_ros.compiling import compiled, compiled_step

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
    band = 6
    scale = 1.0
    motion = np.empty(size)
    step = np.empty(size)
    forces = np.empty(count)
    slacks = np.empty(count)
    misfit = np.empty(count)
    centring = np.empty(count)
    force_step = np.empty(count)
    slack_step = np.empty(count)
    for k in range(size):
        motion[k] = 0.0
        scale = max(scale, abs(target[k]))
    for i in range(count):
        forces[i] = scale
        slacks[i] = max(abs(gaps[i]), 1.0)
        if min(bodies[i, 0], bodies[i, 1]) >= 0:
            band = max(band, 6 * abs(bodies[i, 0] - bodies[i, 1]) + 6)
    factor = np.empty((size, band))
    left = 1.0
    for _ in range(_MAX_ROUNDS):
        mean = 0.0
        for i in range(count):
            mean += forces[i] * slacks[i] / count
            misfit[i] = _opening(rows, bodies, i, motion) + gaps[i] + compliance * forces[i] - slacks[i]
            centring[i] = 0.0
        if mean < _SOLVED * scale and left < _SOLVED:
            break
        _factorise(rows, bodies, forces, slacks, compliance, factor)
        length = 1.0
        for corrects in range(2):
            for k in range(size):
                step[k] = target[k] - motion[k]
            for i in range(count):
                weight = forces[i] / (slacks[i] + compliance * forces[i])
                force_step[i] = weight * (centring[i] / forces[i] - slacks[i] - misfit[i])
                _push(rows, bodies, i, forces[i] + force_step[i], step)
            _solve(factor, step)
            shrinking = _TO_BOUNDARY
            for i in range(count):
                opening = _opening(rows, bodies, i, step)
                force_step[i] -= opening * forces[i] / (slacks[i] + compliance * forces[i])
                slack_step[i] = opening + compliance * force_step[i] + misfit[i]
                shrinking = max(shrinking, -force_step[i] / forces[i], -slack_step[i] / slacks[i])
            length = _TO_BOUNDARY / shrinking
            reached = 0.0
            if not corrects:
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
        left *= 1 - length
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


@compiled_step
def _factorise(
    rows: np.ndarray,
    bodies: np.ndarray,
    forces: np.ndarray,
    slacks: np.ndarray,
    compliance: float,
    factor: np.ndarray,
) -> None:
    """Cholesky's factor of I + rows' W rows. Entry (i, j) is at [i, i - j]."""
    size, band = factor.shape
    for i in range(size):
        for k in range(band):
            factor[i, k] = 0.0 if k else 1.0
    for gap in range(len(rows)):
        weight = forces[gap] / (slacks[gap] + compliance * forces[gap])
        for p in range(2):
            for q in range(2):
                first = bodies[gap, p]
                second = bodies[gap, q]
                if first >= second >= 0:
                    for i in range(6):
                        scaled = weight * rows[gap, 6 * p + i]
                        offset = 6 * (first - second) + i
                        line = factor[6 * first + i]
                        for j in range(min(offset + 1, 6)):
                            line[np.uint64(offset - j)] += scaled * rows[gap, np.uint64(6 * q + j)]
    for i in range(size):
        width = min(band - 1, i)
        for offset in range(width, -1, -1):
            j = i - offset
            total = factor[i, offset]
            for k in range(1, width - offset + 1):
                total -= factor[i, np.uint64(offset + k)] * factor[j, np.uint64(k)]
            # No pivot is below 1 but for rounding.
            factor[i, offset] = total / factor[j, 0] if offset else math.sqrt(max(total, 1.0))


@compiled_step
def _solve(factor: np.ndarray, values: np.ndarray) -> None:
    size, band = factor.shape
    for i in range(size):
        total = values[i]
        for k in range(1, min(band, i + 1)):
            total -= factor[i, k] * values[i - k]
        values[i] = total / factor[i, 0]
    for i in range(size - 1, -1, -1):
        values[i] /= factor[i, 0]
        for k in range(1, min(band, i + 1)):
            values[i - k] -= factor[i, k] * values[i]
