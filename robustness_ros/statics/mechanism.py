"""Reading the twists of a collapse as a motion that a person would recognise."""

import numpy as np
from scipy.sparse.linalg import spsolve

from robustness_ros.statics.collapse import Collapse, Mode, motions_of
from robustness_ros.statics.pile import Pile, rescaled
from robustness_ros.statics.solvers.matrices import diagonal
from robustness_ros.statics.tolerances import (
    ON_CONE,
    SLIP_WEIGHT,
    SPIN_ALIGNMENT,
    SPIN_DRIFT,
    STILL_SPEED,
    TURNING_SHARE,
    UNDECIDED_TWIST_WEIGHT,
)

_BY_RANK = (Mode.TOPPLE, Mode.SLIDE, Mode.SPIN, Mode.LIFT)  # the first that occurs names the whole


def mechanism_of(pile: Pile, twists: np.ndarray, dilating: bool) -> Collapse:
    """The collapse that (n, 6) twists stand for, with a limit of zero. A cone program's twists are `dilating`."""
    twists = twists / pile.speeds(twists).max()
    velocities = (pile.jacobian @ twists.ravel()).reshape(-1, 3)
    slips = np.hypot(velocities[:, 1], velocities[:, 2])
    closed = velocities[:, 0] <= dilating * (1 + ON_CONE) * pile.frictions * slips + STILL_SPEED
    twists = _without_dilation(pile, twists, velocities, closed)

    speeds = pile.speeds(twists)
    moving = speeds > 3 * STILL_SPEED * speeds.max()
    ways = _ways(pile, np.where(moving[:, None], twists, 0) / speeds.max(), closed)
    rises = pile.normals @ pile.up
    lower, upper = np.where((rises > 0)[:, None], pile.sides[:, ::-1], pile.sides).T
    overall = _first(list(ways.values())) or Mode.LIFT
    modes: dict[int, Mode] = {}
    for body in sorted(np.flatnonzero(moving).tolist(), key=lambda body: pile.centers[body] @ pile.up):
        seats = np.flatnonzero(upper == body).tolist()
        carriers = [modes[below] for below in lower[seats] if below in modes]
        modes[body] = _first([ways[k] for k in seats if k in ways]) or _first(carriers) or overall
        if (
            modes[body] is Mode.TOPPLE
            and pile.radii[body] * np.linalg.norm(twists[body, 3:]) < TURNING_SHARE * speeds[body]
        ):
            modes[body] = Mode.SLIDE  # carried along, level, by what topples under it
    return Collapse(0.0, overall, motions_of(pile, twists, dict(sorted(modes.items()))))


def _first(modes: list[Mode]) -> Mode | None:
    return min(modes, key=_BY_RANK.index, default=None)


def _without_dilation(
    pile: Pile, twists: np.ndarray, velocities: np.ndarray, closed: np.ndarray
) -> np.ndarray:
    """The dual motion rises by mu times its slip wherever it slides. A real one stays in contact."""
    if velocities[closed, 0].max(initial=0) <= STILL_SPEED:
        return twists
    sizes = pile.wrench_scales[:, :1] / pile.wrench_scales
    weights = np.outer(closed, [1.0, SLIP_WEIGHT, SLIP_WEIGHT])
    rows = rescaled(pile.jacobian, weights, sizes)
    normal_matrix = (rows.T @ rows + diagonal(np.full(twists.size, UNDECIDED_TWIST_WEIGHT))).tocsc()
    correction = spsolve(normal_matrix, rows.T @ (weights * velocities * [1, 0, 0]).ravel())
    return twists - correction.reshape(-1, 6) * sizes


def _ways(pile: Pile, twists: np.ndarray, closed: np.ndarray) -> dict[int, Mode]:
    """How each gripping or closed interface that moves does so."""
    velocities = (pile.jacobian @ twists.ravel()).reshape(-1, 3)
    slipping = closed & (np.hypot(velocities[:, 1], velocities[:, 2]) > 10 * STILL_SPEED)
    padded = np.vstack([twists, np.zeros(6)])
    radii = pile.least_over_sides(pile.radii)
    ways = {}
    for k, (first, second) in enumerate(pile.sides):
        own = pile.interface_of == k
        turning = (padded[first, 3:] - padded[second, 3:]) * radii[k]
        spin = abs(turning @ pile.normals[k])
        if slipping[own].any():
            drift = np.linalg.norm(velocities[own, 1:].mean(axis=0))
            ways[k] = Mode.SPIN if drift < SPIN_DRIFT * spin else Mode.SLIDE
        elif not closed[own].any():
            ways[k] = Mode.LIFT
        elif np.linalg.norm(turning) > 3 * STILL_SPEED:
            ways[k] = Mode.SPIN if spin > SPIN_ALIGNMENT * np.linalg.norm(turning) else Mode.TOPPLE
        if ways.get(k) is Mode.SLIDE and pile.interfaces[k].friction == 0 and pile.frictions.any():
            del ways[k]  # brushing past an idle touch is not what gives way
    return ways
