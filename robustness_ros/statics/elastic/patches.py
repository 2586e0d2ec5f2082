"""One patch's part in a Newton round: equations (1) and (2) of `newton.py`, spring by spring.

A patch's wrench has six parts, as its motion has: the normal force, that force's moments `x` and `y`, the two shear
forces `u` and `v`, and the torque about the normal.
"""

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.statics.elastic.blocks import row_of
from robustness_ros.statics.elastic.state import BARRIER, Beds, Work
from robustness_ros.statics.tolerances import FRICTION_SLIP, TO_BOUNDARY


@compiled_step
def _spring(
    xi: tuple[float, ...], x: float, y: float, k: float, f: float, s: float, beta: float
) -> tuple[float, ...]:
    """The gap; by (1), f changes by `excess - stiffness dg`; the z that (2) asks for; and 1 / sqrt(h^2 + e^2)."""
    gap = xi[0] + x * xi[1] + y * xi[2]
    slip_x = xi[3] - y * xi[5]
    slip_y = xi[4] + x * xi[5]
    share = 1 / (s * k + f)
    excess = share * k * (beta * k - f * gap) - share * f * f
    stiffness = share * k * f
    per_slip = 1 / np.sqrt(slip_x * slip_x + slip_y * slip_y + FRICTION_SLIP**2)
    return gap, excess, stiffness, slip_x * per_slip, slip_y * per_slip, per_slip


@compiled_step
def linearise_patch(beds: Beds, work: Work, p: int) -> tuple[tuple[float, ...], tuple[float, ...], float]:
    """One patch's wrench W now, W once (1) and (2) hold, and the error in those. -dW / dxi goes to `work.patch`."""
    xi = row_of(work.motions, p)
    mu = beds.frictions[p]
    beta = (work.scalars[BARRIER] * beds.sags[p]) ** 2
    # Sums over the springs, in one loop so that it is vectorised. Shear and torque are in units of -mu.
    error = 0.0
    normal = normal_x = normal_y = u = v = torque = 0.0
    next_normal = next_x = next_y = next_u = next_v = next_torque = 0.0
    # `a_by_b` is how part a of the wrench changes with part b of the motion: gap, slopes x and y, slips u and v, spin.
    normal_by_gap = x_by_gap = y_by_gap = x_by_x = x_by_y = y_by_y = 0.0
    u_by_gap = u_by_x = u_by_y = v_by_gap = v_by_x = v_by_y = torque_by_x = torque_by_y = 0.0
    u_by_u = u_by_v = u_by_spin = v_by_u = v_by_v = v_by_spin = 0.0
    torque_by_u = torque_by_v = torque_by_spin = 0.0
    for i in range(beds.starts[p], beds.starts[p + 1]):
        x = beds.x[i]
        y = beds.y[i]
        f = work.f[i]
        z_x = work.z_x[i]
        z_y = work.z_y[i]
        _, excess, stiffness, aim_x, aim_y, per_slip = _spring(
            xi, x, y, beds.stiffness[i], f, work.s[i], beta
        )
        error += abs(excess) + mu * f * (abs(aim_x - z_x) + abs(aim_y - z_y))

        normal += f
        normal_x += f * x
        normal_y += f * y
        u += f * z_x
        v += f * z_y
        torque += f * (x * z_y - y * z_x)

        force = f + excess
        grip_x = f * aim_x + excess * z_x
        grip_y = f * aim_y + excess * z_y
        next_normal += force
        next_x += force * x
        next_y += force * y
        next_u += grip_x
        next_v += grip_y
        next_torque += x * grip_y - y * grip_x

        # How force and friction change with the gap.
        normal_by_gap += stiffness
        x_by_gap += stiffness * x
        y_by_gap += stiffness * y
        x_by_x += stiffness * x * x
        x_by_y += stiffness * x * y
        y_by_y += stiffness * y * y
        drag_x = stiffness * z_x
        drag_y = stiffness * z_y
        drag_torque = x * drag_y - y * drag_x
        u_by_gap += drag_x
        u_by_x += drag_x * x
        u_by_y += drag_x * y
        v_by_gap += drag_y
        v_by_x += drag_y * x
        v_by_y += drag_y * y
        torque_by_x += drag_torque * x
        torque_by_y += drag_torque * y

        # How friction changes with the slip: f (I - z aim') / sqrt(h^2 + e^2).
        shear = f * per_slip
        shear_xx = shear * (1 - z_x * aim_x)
        shear_xy = -shear * z_x * aim_y
        shear_yx = -shear * z_y * aim_x
        shear_yy = shear * (1 - z_y * aim_y)
        spun_x = x * shear_xy - y * shear_xx
        spun_y = x * shear_yy - y * shear_yx
        u_by_u += shear_xx
        u_by_v += shear_xy
        u_by_spin += spun_x
        v_by_u += shear_yx
        v_by_v += shear_yy
        v_by_spin += spun_y
        torque_by_u += x * shear_yx - y * shear_xx
        torque_by_v += x * shear_yy - y * shear_xy
        torque_by_spin += x * spun_y - y * spun_x

    torque_by_gap = v_by_x - u_by_y
    rows = (
        (normal_by_gap, x_by_gap, y_by_gap, 0.0, 0.0, 0.0),
        (x_by_gap, x_by_x, x_by_y, 0.0, 0.0, 0.0),
        (y_by_gap, x_by_y, y_by_y, 0.0, 0.0, 0.0),
        (-u_by_gap, -u_by_x, -u_by_y, u_by_u, u_by_v, u_by_spin),
        (-v_by_gap, -v_by_x, -v_by_y, v_by_u, v_by_v, v_by_spin),
        (-torque_by_gap, -torque_by_x, -torque_by_y, torque_by_u, torque_by_v, torque_by_spin),
    )
    for row in range(6):
        for column in range(6):
            work.patch[row, column] = rows[row][column] * (1.0 if row < 3 else mu)
    present = normal, normal_x, normal_y, -mu * u, -mu * v, -mu * torque
    expected = next_normal, next_x, next_y, -mu * next_u, -mu * next_v, -mu * next_torque
    return present, expected, error


@compiled_step
def advance_patch(beds: Beds, work: Work, p: int) -> None:
    """Move a patch by its row of `work.changes`. Each f and s stays above zero, and each z within the unit circle."""
    xi = row_of(work.motions, p)
    change = row_of(work.changes, p)
    beta = (work.scalars[BARRIER] * beds.sags[p]) ** 2
    for j in range(6):
        work.motions[p, j] += work.changes[p, j]
    for i in range(beds.starts[p], beds.starts[p + 1]):
        x = beds.x[i]
        y = beds.y[i]
        k = beds.stiffness[i]
        f = work.f[i]
        s = work.s[i]
        gap, excess, stiffness, aim_x, aim_y, per_slip = _spring(xi, x, y, k, f, s, beta)
        opening = change[0] + x * change[1] + y * change[2]
        f = max(f + excess - stiffness * opening, TO_BOUNDARY * f)
        s = max(gap + opening + f / k, TO_BOUNDARY * s)
        # A lifted spring keeps the force that (1) gives it, or it would be slow to take load when it lands again.
        work.f[i] = max(f, beta * k / s) if gap + opening > 0 else f
        work.s[i] = s

        slip_x = change[3] - y * change[5]
        slip_y = change[4] + x * change[5]
        along = aim_x * slip_x + aim_y * slip_y
        z_x = aim_x + per_slip * (slip_x - work.z_x[i] * along)
        z_y = aim_y + per_slip * (slip_y - work.z_y[i] * along)
        shrink = 1 / np.sqrt(max(z_x * z_x + z_y * z_y, 1.0))
        work.z_x[i] = shrink * z_x
        work.z_y[i] = shrink * z_y
