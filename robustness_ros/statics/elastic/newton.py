"""The equations of a pile on springs, and one round of a primal-dual Newton method on them.

Each body moves by a small twist u. A patch then moves by xi = B u, whose six parts are its gap, the gap's two slopes,
two slips and a spin. The spring at (x, y), of stiffness k, has

    gap         g = xi_0 + x xi_1 + y xi_2
    slip        h = (xi_3 - y xi_5, xi_4 + x xi_5)
    force       f s = beta k,  with s = g + f / k       (1)  as beta goes to 0, f = k max(-g, 0): it only pushes
    friction    -mu f z,  with z = h / sqrt(h^2 + e^2)  (2)  Coulomb's law, smoothed over a slip of e

and each body is in balance under its base load w, a factor on the load p, and its springs' wrenches W:

    w + factor p + sum B' W - tether u = 0              (3)

The tether is zero except in the search for rest. Newton's method keeps f, s and z as unknowns of their own, which lets
it take long steps past springs that lift or start to slip. They are eliminated spring by spring, leaving K du = r.
Forces are in the pile's unit force, and displacements are in the sag of a typical patch under that force.
"""

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.statics.elastic.block_lu import factorise, solve
from robustness_ros.statics.elastic.blocks import column_of, dot_column, dot_row, row_of
from robustness_ros.statics.elastic.patches import advance_patch, linearise_patch
from robustness_ros.statics.elastic.state import BARRIER, FACTOR, FACTOR_LENGTH, REACH, Beds, Work, copy_rows
from robustness_ros.statics.tolerances import DAMPING, LAST_BARRIER, TO_BOUNDARY


@compiled_step
def linearise(beds: Beds, work: Work, load: np.ndarray, tether: float, damping: float) -> float:
    """Fill in K and r. Returns the largest error of the present state, as a share of the forces on its body."""
    matrix = work.matrix
    step = work.step
    imbalance = work.imbalance
    patch = work.patch
    maps = beds.maps
    matrix.fill(0.0)
    for body in range(len(step)):
        imbalance[body, 6] = 0.0
        imbalance[body, 7] = beds.weights[body]
        for j in range(6):
            # A body's radius is twice its radius of gyration, about an axis that takes a third of its inertia.
            inertia = beds.weights[body] * (1.0 if j < 3 else 1 / 6)
            applied = beds.base[body, j] + work.scalars[FACTOR] * load[body, j]
            step[body, j] = imbalance[body, j] = applied - tether * inertia * work.twists[body, j]
            imbalance[body, 7] += abs(applied)
            matrix[body, j, j] = (tether + damping) * inertia

    for p in range(len(beds.sides)):
        present, expected, error = linearise_patch(beds, work, p)
        for right in range(2):
            moved = beds.sides[p, right]
            if moved < 0:
                continue
            imbalance[moved, 6] += error
            imbalance[moved, 7] += present[0]
            for j in range(6):
                imbalance[moved, j] += dot_column(maps, 2 * p + right, j, present)
                step[moved, j] += dot_column(maps, 2 * p + right, j, expected)
                column = column_of(maps, 2 * p + right, j)
                pushed = _times(patch, column)
                for left in range(2):
                    if beds.sides[p, left] >= 0:
                        block = beds.pattern.slots[beds.sides[p, left], moved]
                        for i in range(6):
                            matrix[block, i, j] += dot_column(maps, 2 * p + left, i, pushed)

    worst = 0.0
    for body in range(len(step)):
        error = imbalance[body, 6]
        for j in range(6):
            error += abs(imbalance[body, j])
        if not np.isfinite(error):
            return np.inf
        worst = max(worst, error / imbalance[body, 7])
    return worst


@compiled_step
def _times(a: np.ndarray, v: tuple[float, ...]) -> tuple[float, ...]:
    """A patch's stiffness times v. Slip changes no normal force, so the first three rows end in zeros."""
    return (
        a[0, 0] * v[0] + a[0, 1] * v[1] + a[0, 2] * v[2],
        a[1, 0] * v[0] + a[1, 1] * v[1] + a[1, 2] * v[2],
        a[2, 0] * v[0] + a[2, 1] * v[1] + a[2, 2] * v[2],
        a[3, 0] * v[0] + a[3, 1] * v[1] + a[3, 2] * v[2] + a[3, 3] * v[3] + a[3, 4] * v[4] + a[3, 5] * v[5],
        a[4, 0] * v[0] + a[4, 1] * v[1] + a[4, 2] * v[2] + a[4, 3] * v[3] + a[4, 4] * v[4] + a[4, 5] * v[5],
        a[5, 0] * v[0] + a[5, 1] * v[1] + a[5, 2] * v[2] + a[5, 3] * v[3] + a[5, 4] * v[4] + a[5, 5] * v[5],
    )


@compiled_step
def advance(beds: Beds, work: Work) -> None:
    """Take the step du."""
    for body in range(len(work.step)):
        for j in range(6):
            work.twists[body, j] += work.step[body, j]
    for p in range(len(beds.sides)):
        for j in range(6):
            change = 0.0
            for side in range(2):
                if beds.sides[p, side] >= 0:
                    change += dot_row(beds.maps, 2 * p + side, j, row_of(work.step, beds.sides[p, side]))
            work.changes[p, j] = change
        advance_patch(beds, work, p)


@compiled_step
def converge(
    beds: Beds,
    work: Work,
    load: np.ndarray,
    tether: float,
    cap: float,
    accuracy: float,
    rounds: int,
) -> tuple[int, float]:
    """Solve (1) to (3), with the factor at which the length of u is the reach, or else `cap`.

    Returns the rounds taken and the error left, which is past the accuracy if the rounds ran out.
    """
    scalars = work.scalars
    step = work.step
    rate = work.rate
    # Damping only steadies a step. It is no part of the error, so it cannot be what holds a pile.
    damping = DAMPING / (1 + scalars[REACH])
    error = 1.0
    for used in range(rounds + 1):
        if used > 0 or tether > 0 or not work.linearised[0]:
            error = linearise(beds, work, load, tether, damping)
            work.linearised[0] = 1
        if (used > 0 and error <= accuracy) or used == rounds or error == np.inf:
            return used, error
        factorise(beds.pattern, work.matrix, work.strips)
        solve(beds.pattern, work.matrix, step)
        if cap > 0:
            copy_rows(rate, load)
            solve(beds.pattern, work.matrix, rate)
            factor = min(scalars[FACTOR] + _change_of_factor(work), cap)
            for body in range(len(step)):
                for j in range(6):
                    step[body, j] += (factor - scalars[FACTOR]) * rate[body, j]
            scalars[FACTOR] = factor
        advance(beds, work)
        scalars[BARRIER] = max(TO_BOUNDARY * scalars[BARRIER], LAST_BARRIER)
    return rounds, error


@compiled_step
def _change_of_factor(work: Work) -> float:
    """The c for which u + du + c K^-1 p is as long as the reach, or as near to it as can be (Crisfield's arc length).

    The factor counts as one more part of u, so that it still rises where the pile only stiffens. Of the two roots, c
    is the one that goes on the way the pile has come, unless that takes off half of the load and the other raises it.
    """
    factor = work.scalars[FACTOR]
    weight = work.scalars[FACTOR_LENGTH] ** 2
    squared = weight
    ahead = weight * factor
    onward = weight * factor
    for body in range(len(work.step)):
        for j in range(6):
            twist = work.twists[body, j]
            rate = work.rate[body, j]
            squared = squared + rate * rate
            onward = onward + twist * rate
            ahead += (twist + work.step[body, j]) * rate
    nearest = -ahead / squared
    length = weight * (factor + nearest) ** 2
    for body in range(len(work.step)):
        for j in range(6):
            length += (work.twists[body, j] + work.step[body, j] + nearest * work.rate[body, j]) ** 2
    root = np.sqrt(max(work.scalars[REACH] ** 2 - length, 0.0) / squared)
    turns_back = nearest + root > 0 and nearest - root < -factor / 2
    return nearest + root if onward >= 0 or turns_back else nearest - root
