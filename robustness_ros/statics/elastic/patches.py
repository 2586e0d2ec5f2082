"""One patch's part in a Newton round: equations (1) and (2) of `newton.py`, eight springs at a time.

A patch's wrench has six parts, as its motion has. The first three are its pressure: the normal force, and that force's
moments in x and y. The others are its grip: the two shear forces, and the torque about the normal.
"""

import numpy as np

from robustness_ros.compiling import compiled_step
from robustness_ros.compiling.lanes import (
    Lanes,
    entry,
    filled,
    inlined,
    larger,
    magnitude,
    read,
    root,
    total,
    where_positive,
    write,
)
from robustness_ros.statics.elastic.state import BARRIER, SMOOTHING, Beds, Work
from robustness_ros.statics.tolerances import TO_BOUNDARY

Sums = tuple[Lanes, Lanes, Lanes]  # three parts of a wrench, not yet added across the lanes

_PRESSURE = 0  # where each begins in a wrench
_GRIP = 3


@compiled_step
def linearise_patches(beds: Beds, work: Work) -> None:
    """Fill in `work.trends` and `work.sums`. A patch with no friction keeps a grip of zero."""
    for p in range(len(beds.sides)):
        _linearise_pressure(beds, work, p)
        if beds.frictions[p] > 0:
            _linearise_grip(beds, work, p)
            _add_grip_by_gap(beds, work, p)
            _add_grip_by_slip(beds, work, p)


@compiled_step
def advance_patches(beds: Beds, work: Work) -> None:
    """Move each patch by its row of `work.changes`, from the state that was linearised."""
    for p in range(len(beds.sides)):
        write(work.motions, p, read(work.motions, p) + read(work.changes, p))
        _advance_pressure(beds, work, p)
        if beds.frictions[p] > 0:
            _advance_grip(beds, work, p)


@inlined
def _gap(motions: np.ndarray, p: int, x: Lanes, y: Lanes) -> Lanes:
    return entry(motions, p, 0) + x * entry(motions, p, 1) + y * entry(motions, p, 2)


@inlined
def _slip(motions: np.ndarray, p: int, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    spin = entry(motions, p, 5)
    return entry(motions, p, 3) - y * spin, entry(motions, p, 4) + x * spin


@inlined
def _nothing() -> Sums:
    return filled(0.0), filled(0.0), filled(0.0)


@inlined
def _with_pressure(sums: Sums, force: Lanes, x: Lanes, y: Lanes) -> Sums:
    return sums[0] + force, sums[1] + force * x, sums[2] + force * y


@inlined
def _with_grip(sums: Sums, force_x: Lanes, force_y: Lanes, x: Lanes, y: Lanes) -> Sums:
    return sums[0] + force_x, sums[1] + force_y, sums[2] + x * force_y - y * force_x


@inlined
def _put(table: np.ndarray, row: int, first: int, factor: float, sums: Sums) -> None:
    table[row, first] = factor * total(sums[0])
    table[row, first + 1] = factor * total(sums[1])
    table[row, first + 2] = factor * total(sums[2])


@inlined
def _linearise_pressure(beds: Beds, work: Work, p: int) -> None:
    """Equation (1): the pressure, and how it changes with the gap and its two slopes."""
    beta = (work.scalars[BARRIER] * beds.sags[p]) ** 2
    error = filled(0.0)
    present = expected = by_gap = by_x = by_y = _nothing()
    for row in range(beds.starts[p], beds.starts[p + 1]):
        x = read(beds.x, row)
        y = read(beds.y, row)
        k = read(beds.stiffness, row)
        f = read(work.f, row)
        share = 1.0 / (read(work.s, row) * k + f)
        excess = share * (k * (beta * k - f * _gap(work.motions, p, x, y)) - f * f)
        stiffness = share * k * f
        write(work.trends.excess, row, excess)
        write(work.trends.stiffness, row, stiffness)

        error = error + magnitude(excess)
        present = _with_pressure(present, f, x, y)
        expected = _with_pressure(expected, f + excess, x, y)
        by_gap = _with_pressure(by_gap, stiffness, x, y)
        by_x = _with_pressure(by_x, stiffness * x, x, y)
        by_y = _with_pressure(by_y, stiffness * y, x, y)
    work.sums.errors[p] = total(error)
    _put(work.sums.present, p, _PRESSURE, 1.0, present)
    _put(work.sums.expected, p, _PRESSURE, 1.0, expected)
    _put(work.sums.stiffness, 6 * p, _PRESSURE, 1.0, by_gap)
    _put(work.sums.stiffness, 6 * p + 1, _PRESSURE, 1.0, by_x)
    _put(work.sums.stiffness, 6 * p + 2, _PRESSURE, 1.0, by_y)


@inlined
def _linearise_grip(beds: Beds, work: Work, p: int) -> None:
    """Equation (2): the grip now, and once each z and f is what it should be."""
    error = filled(0.0)
    present = expected = _nothing()
    for row in range(beds.starts[p], beds.starts[p + 1]):
        x = read(beds.x, row)
        y = read(beds.y, row)
        slip_x, slip_y = _slip(work.motions, p, x, y)
        per_slip = 1.0 / root(slip_x * slip_x + slip_y * slip_y + work.scalars[SMOOTHING] ** 2)
        aim_x = slip_x * per_slip
        aim_y = slip_y * per_slip
        write(work.trends.per_slip, row, per_slip)
        write(work.trends.aim_x, row, aim_x)
        write(work.trends.aim_y, row, aim_y)

        f = read(work.f, row)
        z_x = read(work.z_x, row)
        z_y = read(work.z_y, row)
        excess = read(work.trends.excess, row)
        error = error + f * (magnitude(aim_x - z_x) + magnitude(aim_y - z_y))
        present = _with_grip(present, f * z_x, f * z_y, x, y)
        expected = _with_grip(expected, f * aim_x + excess * z_x, f * aim_y + excess * z_y, x, y)
    friction = beds.frictions[p]
    work.sums.errors[p] += friction * total(error)
    _put(work.sums.present, p, _GRIP, -friction, present)
    _put(work.sums.expected, p, _GRIP, -friction, expected)


@inlined
def _add_grip_by_gap(beds: Beds, work: Work, p: int) -> None:
    """A spring that is pressed harder drags harder."""
    by_gap = by_x = by_y = _nothing()
    for row in range(beds.starts[p], beds.starts[p + 1]):
        x = read(beds.x, row)
        y = read(beds.y, row)
        stiffness = read(work.trends.stiffness, row)
        drag_x = stiffness * read(work.z_x, row)
        drag_y = stiffness * read(work.z_y, row)
        by_gap = _with_grip(by_gap, drag_x, drag_y, x, y)
        by_x = _with_grip(by_x, drag_x * x, drag_y * x, x, y)
        by_y = _with_grip(by_y, drag_x * y, drag_y * y, x, y)
    friction = beds.frictions[p]
    _put(work.sums.stiffness, 6 * p, _GRIP, -friction, by_gap)
    _put(work.sums.stiffness, 6 * p + 1, _GRIP, -friction, by_x)
    _put(work.sums.stiffness, 6 * p + 2, _GRIP, -friction, by_y)


@inlined
def _add_grip_by_slip(beds: Beds, work: Work, p: int) -> None:
    """A spring's shear stiffness is mu f (I - z aim') / sqrt(h^2 + e^2)."""
    by_x = by_y = by_spin = _nothing()
    for row in range(beds.starts[p], beds.starts[p + 1]):
        x = read(beds.x, row)
        y = read(beds.y, row)
        aim_x = read(work.trends.aim_x, row)
        aim_y = read(work.trends.aim_y, row)
        shear = read(work.f, row) * read(work.trends.per_slip, row)
        spent_x = shear * read(work.z_x, row)
        spent_y = shear * read(work.z_y, row)
        x_by_x = shear - spent_x * aim_x
        x_by_y = 0.0 - spent_x * aim_y
        y_by_x = 0.0 - spent_y * aim_x
        y_by_y = shear - spent_y * aim_y
        by_x = _with_grip(by_x, x_by_x, y_by_x, x, y)
        by_y = _with_grip(by_y, x_by_y, y_by_y, x, y)
        by_spin = _with_grip(by_spin, x * x_by_y - y * x_by_x, x * y_by_y - y * y_by_x, x, y)
    friction = beds.frictions[p]
    _put(work.sums.stiffness, 6 * p + 3, _GRIP, friction, by_x)
    _put(work.sums.stiffness, 6 * p + 4, _GRIP, friction, by_y)
    _put(work.sums.stiffness, 6 * p + 5, _GRIP, friction, by_spin)


@inlined
def _advance_pressure(beds: Beds, work: Work, p: int) -> None:
    """Each f and s stays above zero."""
    beta = (work.scalars[BARRIER] * beds.sags[p]) ** 2
    for row in range(beds.starts[p], beds.starts[p + 1]):
        x = read(beds.x, row)
        y = read(beds.y, row)
        k = read(beds.stiffness, row)
        gap = _gap(work.motions, p, x, y)
        opening = _gap(work.changes, p, x, y)
        f = read(work.f, row)
        change = read(work.trends.excess, row) - read(work.trends.stiffness, row) * opening
        f = larger(f + change, TO_BOUNDARY * f)
        s = larger(gap + f / k, TO_BOUNDARY * read(work.s, row))
        # A lifted spring keeps the force that (1) gives it, or it would be slow to take load when it lands again.
        write(work.f, row, where_positive(gap, larger(f, beta * k / s), f))
        write(work.s, row, s)


@inlined
def _advance_grip(beds: Beds, work: Work, p: int) -> None:
    """Each z stays within the unit circle."""
    for row in range(beds.starts[p], beds.starts[p + 1]):
        slip_x, slip_y = _slip(work.changes, p, read(beds.x, row), read(beds.y, row))
        aim_x = read(work.trends.aim_x, row)
        aim_y = read(work.trends.aim_y, row)
        per_slip = read(work.trends.per_slip, row)
        along = aim_x * slip_x + aim_y * slip_y
        z_x = aim_x + per_slip * (slip_x - read(work.z_x, row) * along)
        z_y = aim_y + per_slip * (slip_y - read(work.z_y, row) * along)
        shrink = 1.0 / root(larger(z_x * z_x + z_y * z_y, filled(1.0)))
        write(work.z_x, row, shrink * z_x)
        write(work.z_y, row, shrink * z_y)
