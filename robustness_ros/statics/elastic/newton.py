"""The equations of a pile on springs, and one round of a primal-dual Newton method on them.

Each body moves by a small twist u. A patch then moves by xi = B u, whose six parts are its gap, the gap's two slopes,
two slips and a spin. The spring at (x, y), of stiffness k, has

    gap         g = xi_0 + x xi_1 + y xi_2
    slip        h = (xi_3 - y xi_5, xi_4 + x xi_5)
    force       f s = beta k,  with s = g + f / k       (1)  as beta goes to 0, f = k max(-g, 0): it only pushes
    friction    -mu f z,  with z = h / sqrt(h^2 + e^2)  (2)  Coulomb's law, smoothed over a slip of e

and each body is in balance under its base load w, a factor on the load p, and its springs' wrenches W:

    w + factor p + sum B' W - tether (u - a) = 0        (3)

The tether, from the anchor a, is zero except in the search for rest and while a pile creeps. Newton's method keeps f, s
and z as unknowns of their own, which lets it take long steps past springs that lift or start to slip. They are
eliminated spring by spring, leaving K du = r.
Forces are in the pile's unit force, and displacements are in the sag of a typical patch under that force.
"""

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.compiling.lanes import filled, inlined, magnitude, read, total, write
from robustness_ros.statics.elastic.block_lu import factorise, solve
from robustness_ros.statics.elastic.blocks import (
    IDENTITY,
    plus,
    read_block,
    times_block,
    times_vector,
    write_block,
)
from robustness_ros.statics.elastic.patches import advance_patches, linearise_patches
from robustness_ros.statics.elastic.state import (
    BARRIER,
    FACTOR,
    FACTOR_LENGTH,
    REACH,
    Beds,
    Work,
    clear,
    copy_into,
    inner,
)
from robustness_ros.statics.tolerances import DAMPING, LAST_BARRIER, STEADYING, TO_BOUNDARY

# Of a body of unit weight. Its radius is twice its radius of gyration, about an axis that takes a third of its inertia.
_INERTIA = np.array([[1, 1, 1, 1 / 6, 1 / 6, 1 / 6, 0, 0]])
_PATIENCE = 10  # rounds, after which they may be going round in a circle


@compiled_step
def converge(
    beds: Beds, work: Work, load: np.ndarray, tether: float, cap: float, accuracy: float, rounds: int
) -> tuple[int, float]:
    """Solve (1) to (3), with the factor at which the length of u is the reach, or else `cap`.

    Returns the rounds taken and the error left, which is past the accuracy if the rounds ran out.
    """
    error = 1.0
    for used in range(rounds + 1):
        if used > 0 or tether > 0 or not work.linearised[0]:
            error = linearise(beds, work, load, tether)
        if (used > 0 and error <= accuracy) or used == rounds or error == np.inf:
            return used, error
        if used >= _PATIENCE:
            _steady(work, error)
        factorise(beds.pattern, work.matrix)
        solve(beds.pattern, work.matrix, work.step)
        if cap > 0:
            copy_into(work.rate, load)
            solve(beds.pattern, work.matrix, work.rate)
            _change_factor(work, min(work.scalars[FACTOR] + _change_of_factor(work), cap))
        _advance(beds, work)
    return rounds, error


@compiled_step
def linearise(beds: Beds, work: Work, load: np.ndarray, tether: float) -> float:
    """Fill in K and r. Returns the largest error of the present state, as a share of the forces on its body."""
    clear(work.matrix)
    _add_bodies(beds, work, load, tether)
    linearise_patches(beds, work)
    for p in range(len(beds.sides)):
        for side in range(2):
            if beds.sides[p, side] >= 0:
                _add_patch(beds, work, p, side)
    work.linearised[0] = 1
    return _largest_error(work)


@inlined
def _add_bodies(beds: Beds, work: Work, load: np.ndarray, tether: float) -> None:
    """Begin K and r with what acts on each body, but for its springs."""
    # Damping only steadies a step. It is no part of the error, so it cannot be what holds a pile.
    damping = DAMPING / (1 + work.scalars[REACH])
    for body in range(len(load)):
        inertia = beds.weights[body] * read(_INERTIA, 0)
        applied = read(beds.base, body) + work.scalars[FACTOR] * read(load, body)
        imbalance = applied - tether * inertia * (read(work.u, body) - read(work.anchors, body))
        write(work.step, body, imbalance)
        write(work.imbalance, body, imbalance)
        work.errors[body] = 0.0
        work.forces[body] = beds.weights[body] + total(magnitude(applied))
        for column in range(6):
            write(work.matrix, 6 * body + column, (tether + damping) * inertia * read(IDENTITY, column))


@inlined
def _add_patch(beds: Beds, work: Work, p: int, side: int) -> None:
    """Add a patch to the rows of K and r of the body on one of its sides."""
    body = beds.sides[p, side]
    sums = work.sums
    to_body = read_block(beds.transposed_maps, 2 * p + side)
    work.errors[body] += sums.errors[p]
    work.forces[body] += sums.present[p, 0]
    write(work.imbalance, body, read(work.imbalance, body) + times_vector(to_body, sums.present, p))
    write(work.step, body, read(work.step, body) + times_vector(to_body, sums.expected, p))
    by_motion = times_block(to_body, sums.stiffness, p)
    for moved in range(2):
        if beds.sides[p, moved] >= 0:
            block = beds.pattern.slots[body, beds.sides[p, moved]]
            by_twist = times_block(by_motion, beds.maps, 2 * p + moved)
            write_block(work.matrix, block, plus(read_block(work.matrix, block), by_twist))


@inlined
def _largest_error(work: Work) -> float:
    worst = 0.0
    for body in range(len(work.errors)):
        error = work.errors[body] + total(magnitude(read(work.imbalance, body)))
        if not np.isfinite(error):
            return np.inf
        worst = max(worst, error / work.forces[body])
    return worst


@inlined
def _steady(work: Work, error: float) -> None:
    """Damp the next step, the more the larger the error (Levenberg and Marquardt)."""
    for body in range(len(work.forces)):
        damping = STEADYING * min(error, 1.0) * work.forces[body] / work.scalars[REACH]
        for j in range(6):
            work.matrix[6 * body + j, j] += damping


@inlined
def _change_of_factor(work: Work) -> float:
    """The c for which u + du + c K^-1 p is as long as the reach, or as near to it as can be (Crisfield's arc length).

    The factor counts as one more part of u, so that it still rises where the pile only stiffens. Of the two roots, c
    is the one that goes on the way the pile has come, unless that takes off half of the load and the other raises it.
    """
    factor = work.scalars[FACTOR]
    weight = work.scalars[FACTOR_LENGTH] ** 2
    squared = weight + inner(work.rate, work.rate)
    onward = weight * factor + inner(work.u, work.rate)
    nearest = -(onward + inner(work.step, work.rate)) / squared
    squares = filled(0.0)
    for body in range(len(work.u)):
        twist = read(work.u, body) + read(work.step, body) + nearest * read(work.rate, body)
        squares = squares + twist * twist
    length = weight * (factor + nearest) ** 2 + total(squares)
    root = np.sqrt(max(work.scalars[REACH] ** 2 - length, 0.0) / squared)
    turns_back = nearest + root > 0 and nearest - root < -factor / 2
    return nearest + root if onward >= 0 or turns_back else nearest - root


@inlined
def _change_factor(work: Work, factor: float) -> None:
    """Set the factor, and add to du what its change causes."""
    change = factor - work.scalars[FACTOR]
    for body in range(len(work.step)):
        write(work.step, body, read(work.step, body) + change * read(work.rate, body))
    work.scalars[FACTOR] = factor


@inlined
def _advance(beds: Beds, work: Work) -> None:
    """Take the step du, and lower the barrier."""
    for body in range(len(work.step)):
        write(work.u, body, read(work.u, body) + read(work.step, body))
    for p in range(len(beds.sides)):
        change = filled(0.0)
        for side in range(2):
            body = beds.sides[p, side]
            if body >= 0:
                change = change + times_vector(read_block(beds.maps, 2 * p + side), work.step, body)
        write(work.changes, p, change)
    advance_patches(beds, work)
    work.scalars[BARRIER] = max(TO_BOUNDARY * work.scalars[BARRIER], LAST_BARRIER)
