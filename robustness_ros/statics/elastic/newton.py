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

from typing import NamedTuple

import numpy as np

from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.statics.elastic.block_lu import (
    Pattern,
    column_of,
    dot_column,
    dot_row,
    factorise,
    row_of,
    solve,
)
from robustness_ros.statics.tolerances import DAMPING, FRICTION_SLIP, LAST_BARRIER, TO_BOUNDARY


class Beds(NamedTuple):
    """A pile of n bodies, on M springs in q patches."""

    sides: np.ndarray  # (q, 2) the first and the second body; negative for the ground
    maps: np.ndarray  # (2 q, 6, 6) B of each side
    frictions: np.ndarray  # (q,) mu
    clearances: np.ndarray  # (q,) the gap before anything moves
    sags: np.ndarray  # (q,) the depth at which a patch carries the load of its lighter body
    starts: np.ndarray  # (q + 1,) each patch's range of springs
    x: np.ndarray  # (M,)
    y: np.ndarray  # (M,)
    stiffness: np.ndarray  # (M,)
    weights: np.ndarray  # (n,) the size of each body's weight
    carried: np.ndarray  # (n,) roughly what rests on each, with that weight
    base: np.ndarray  # (n, 6) w: the weights, and any standing load
    pattern: Pattern


class Work(NamedTuple):
    """The state of one solve, and room for its rounds. The next seven arrays are views of `state`."""

    state: np.ndarray
    scalars: np.ndarray  # at FACTOR, REACH, BARRIER and FACTOR_LENGTH
    twists: np.ndarray  # (n, 6) u; under a load, from where the pile rested
    # (q, 6) xi. Kept by increments: a light body's gaps would drown in the rounding of B u.
    motions: np.ndarray
    f: np.ndarray
    s: np.ndarray
    z_x: np.ndarray
    z_y: np.ndarray
    linearised: np.ndarray  # (1,) whether K and r are those of the state, as the last stage left them
    saved: np.ndarray  # (2, S) room for the state of the last stage, and of an earlier attempt
    matrix: np.ndarray  # K, then its factors
    step: np.ndarray  # (n, 6) r, then du
    rate: np.ndarray  # (n, 6) K^-1 p, which at a limit is the collapse motion
    # (n, 8) the left side of (3); the error in (1) and (2); the sum of the body's forces.
    imbalance: np.ndarray
    unit_load: np.ndarray  # (n, 6) room for p
    changes: np.ndarray  # (q, 6) B du
    patch: np.ndarray  # (6, 6) the stiffness of one patch


FACTOR = 0
REACH = 1
BARRIER = 2
FACTOR_LENGTH = 3


@compiled
def new_work(beds: Beds) -> Work:
    bodies = len(beds.weights)
    patches = len(beds.sides)
    springs = len(beds.x)
    a = 4 + 6 * bodies
    b = 4 + 6 * (bodies + patches)
    state = np.zeros(b + 4 * springs)
    return Work(
        state,
        state[:4],
        state[4:a].reshape(bodies, 6),
        state[a:b].reshape(patches, 6),
        state[b : b + springs],
        state[b + springs : b + 2 * springs],
        state[b + 2 * springs : b + 3 * springs],
        state[b + 3 * springs :],
        np.zeros(1, np.int64),
        np.zeros((2, len(state))),
        np.zeros((bodies + 2 * len(beds.pattern.later), 6, 6)),
        np.zeros((bodies, 6)),
        np.zeros((bodies, 6)),
        np.zeros((bodies, 8)),
        np.zeros((bodies, 6)),
        np.zeros((patches, 6)),
        np.zeros((6, 6)),
    )


@compiled_step
def _spring(
    xi: tuple[float, ...], x: float, y: float, k: float, f: float, s: float, beta: float
) -> tuple[float, ...]:
    """The gap; by (1), f changes by `excess - c dg`; the z that (2) asks for; and 1 / sqrt(h^2 + e^2)."""
    gap = xi[0] + x * xi[1] + y * xi[2]
    slip_x = xi[3] - y * xi[5]
    slip_y = xi[4] + x * xi[5]
    share = 1 / (s * k + f)
    excess = share * k * (beta * k - f * gap) - share * f * f
    inverse = 1 / np.sqrt(slip_x * slip_x + slip_y * slip_y + FRICTION_SLIP**2)
    return gap, excess, share * k * f, slip_x * inverse, slip_y * inverse, inverse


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
        present, expected, error = _linearise_patch(beds, work, p)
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
def _linearise_patch(beds: Beds, work: Work, p: int) -> tuple[tuple[float, ...], tuple[float, ...], float]:
    """One patch's wrench W now, W once (1) and (2) hold, and the error in those. -dW / dxi goes to `work.patch`."""
    xi = row_of(work.motions, p)
    mu = beds.frictions[p]
    beta = (work.scalars[BARRIER] * beds.sags[p]) ** 2
    xs = beds.x
    ys = beds.y
    ks = beds.stiffness
    fs = work.f
    ss = work.s
    zxs = work.z_x
    zys = work.z_y
    # Sums over the springs. A trailing x or y is a factor of that coordinate, and m is a moment about the normal.
    n = nx = ny = u = v = m = next_n = next_nx = next_ny = next_u = next_v = next_m = error = 0.0
    c0 = cx = cy = cxx = cxy = cyy = u0 = ux = uy = v0 = vx = vy = mx = my = 0.0
    uu = uv = vu = vv = um = vm = mu_ = mv = mm = 0.0
    for i in range(beds.starts[p], beds.starts[p + 1]):
        x = xs[i]
        y = ys[i]
        f = fs[i]
        z_x = zxs[i]
        z_y = zys[i]
        _, excess, c, aim_x, aim_y, inverse = _spring(xi, x, y, ks[i], f, ss[i], beta)
        error += abs(excess) + mu * f * (abs(aim_x - z_x) + abs(aim_y - z_y))
        n = n + f
        nx = nx + f * x
        ny = ny + f * y
        u = u + f * z_x
        v = v + f * z_y
        m = m + f * (x * z_y - y * z_x)
        force = f + excess
        grip_x = f * aim_x + excess * z_x
        grip_y = f * aim_y + excess * z_y
        next_n = next_n + force
        next_nx = next_nx + force * x
        next_ny = next_ny + force * y
        next_u = next_u + grip_x
        next_v = next_v + grip_y
        next_m = next_m + x * grip_y - y * grip_x
        # How force and friction change with the gap.
        c0 = c0 + c
        cx = cx + c * x
        cy = cy + c * y
        cxx = cxx + c * x * x
        cxy = cxy + c * x * y
        cyy = cyy + c * y * y
        a = c * z_x
        b = c * z_y
        u0 = u0 + a
        ux = ux + a * x
        uy = uy + a * y
        v0 = v0 + b
        vx = vx + b * x
        vy = vy + b * y
        mx = mx + (x * b - y * a) * x
        my = my + (x * b - y * a) * y
        # How friction changes with the slip: f (I - z aim') / sqrt(h^2 + e^2).
        w = f * inverse
        dxx = w * (1 - z_x * aim_x)
        dxy = -w * z_x * aim_y
        dyx = -w * z_y * aim_x
        dyy = w * (1 - z_y * aim_y)
        a = x * dxy - y * dxx
        b = x * dyy - y * dyx
        uu = uu + dxx
        uv = uv + dxy
        vu = vu + dyx
        vv = vv + dyy
        um = um + a
        vm = vm + b
        mu_ = mu_ + x * dyx - y * dxx
        mv = mv + x * dyy - y * dxy
        mm = mm + x * b - y * a
    rows = (
        (c0, cx, cy, 0.0, 0.0, 0.0),
        (cx, cxx, cxy, 0.0, 0.0, 0.0),
        (cy, cxy, cyy, 0.0, 0.0, 0.0),
        (-mu * u0, -mu * ux, -mu * uy, mu * uu, mu * uv, mu * um),
        (-mu * v0, -mu * vx, -mu * vy, mu * vu, mu * vv, mu * vm),
        (-mu * (vx - uy), -mu * mx, -mu * my, mu * mu_, mu * mv, mu * mm),
    )
    for row in range(6):
        for column in range(6):
            work.patch[row, column] = rows[row][column]
    expected = next_n, next_nx, next_ny, -mu * next_u, -mu * next_v, -mu * next_m
    return (n, nx, ny, -mu * u, -mu * v, -mu * m), expected, error


@compiled_step
def advance(beds: Beds, work: Work) -> None:
    """Take the step du. Each f and s stays above zero, and each z within the unit circle."""
    xs = beds.x
    ys = beds.y
    ks = beds.stiffness
    fs = work.f
    ss = work.s
    zxs = work.z_x
    zys = work.z_y
    for body in range(len(work.step)):
        for j in range(6):
            work.twists[body, j] += work.step[body, j]
    for p in range(len(beds.sides)):
        xi = row_of(work.motions, p)
        beta = (work.scalars[BARRIER] * beds.sags[p]) ** 2
        for j in range(6):
            change = 0.0
            for side in range(2):
                if beds.sides[p, side] >= 0:
                    change += dot_row(beds.maps, 2 * p + side, j, row_of(work.step, beds.sides[p, side]))
            work.changes[p, j] = change
            work.motions[p, j] += change
        d = row_of(work.changes, p)
        for i in range(beds.starts[p], beds.starts[p + 1]):
            x = xs[i]
            y = ys[i]
            k = ks[i]
            f = fs[i]
            s = ss[i]
            gap, excess, c, aim_x, aim_y, inverse = _spring(xi, x, y, k, f, s, beta)
            opening = d[0] + x * d[1] + y * d[2]
            slip_x = d[3] - y * d[5]
            slip_y = d[4] + x * d[5]
            f = max(f + excess - c * opening, TO_BOUNDARY * f)
            s = max(gap + opening + f / k, TO_BOUNDARY * s)
            # A lifted spring keeps the force that (1) gives it, or it would be slow to take load when it lands again.
            fs[i] = max(f, beta * k / s) if gap + opening > 0 else f
            ss[i] = s
            along = aim_x * slip_x + aim_y * slip_y
            z_x = aim_x + inverse * (slip_x - zxs[i] * along)
            z_y = aim_y + inverse * (slip_y - zys[i] * along)
            shrink = 1 / np.sqrt(max(z_x * z_x + z_y * z_y, 1.0))
            zxs[i] = shrink * z_x
            zys[i] = shrink * z_y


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
        factorise(beds.pattern, work.matrix)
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


@compiled_step
def restore(work: Work, state: np.ndarray) -> None:
    """Go back to an earlier state. Each new load starts this way."""
    copy_into(work.state, state)
    work.linearised[0] = 0


@compiled_step
def inner(a: np.ndarray, b: np.ndarray) -> float:
    """The work of an (n, 6) load on (n, 6) twists."""
    total = 0.0
    for body in range(len(a)):
        for j in range(6):
            total += a[body, j] * b[body, j]
    return total


@compiled_step
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """For flat arrays. An assignment to a slice takes numba seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]


@compiled_step
def copy_rows(target: np.ndarray, source: np.ndarray) -> None:
    """For (n, 6) arrays."""
    for body in range(len(source)):
        for j in range(6):
            target[body, j] = source[body, j]
