"""Which interfaces may use friction under a load, and how much.

Left alone, a load program squeezes bodies as hard as it likes and takes the friction that this gives.
A touch that carries no load at rest therefore blocks but does not grip. An interface that could still be
squeezed, as in a wedge or under a ceiling, grips with no more than the normal force that it has at rest.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.contact.vectors import unit
from robustness_ros.statics.pile import GROUND, Pile, rescaled
from robustness_ros.statics.rest import side_touches, standing_forces
from robustness_ros.statics.solvers.conic import ConeProgram
from robustness_ros.statics.solvers.matrices import assemble
from robustness_ros.statics.tolerances import (
    IDLE_SHARE,
    LOCKED_OPENING,
    OPENING_SPEED,
    SIDE_CLEARANCE,
    UNLOADED_SHARE,
)


@dataclass(frozen=True)
class FrictionState:
    """The pile with its idle touches made frictionless, and forces (m, 3) on which it stands that way."""

    pile: Pile
    forces: np.ndarray
    locked: np.ndarray  # (q,) the interfaces that can be squeezed


def friction_state(pile: Pile, forces: np.ndarray) -> FrictionState:
    """From a pile that stands, and its forces at rest."""
    sides = side_touches(pile)
    if (_shares(pile, forces)[sides] > UNLOADED_SHARE).any():
        relieved = standing_forces(pile, SIDE_CLEARANCE * sides[pile.interface_of])
        forces = forces if relieved is None else relieved
    shares = _shares(pile, forces)
    if ((shares > UNLOADED_SHARE) & (shares < IDLE_SHARE)).any():
        slippery = _with_idle(pile, shares < IDLE_SHARE)
        if (standing := standing_forces(slippery)) is not None:
            return FrictionState(slippery, standing, _locked(slippery))
    if (shares <= UNLOADED_SHARE).any():
        forces = forces * (shares > UNLOADED_SHARE)[pile.interface_of, None]
        pile = _with_idle(pile, shares <= UNLOADED_SHARE)
    return FrictionState(pile, forces, _locked(pile))


def _shares(pile: Pile, forces: np.ndarray) -> np.ndarray:
    """(q,) each interface's normal force, against its lighter body's weight or its most loaded interface."""
    loads = pile.per_interface(forces[:, 0])
    largest = np.zeros(len(pile.names) + 1)
    np.maximum.at(largest, pile.sides, loads[:, None])
    return loads / pile.least_over_sides(np.minimum(pile.masses * pile.g, largest[:-1]))


def _with_idle(pile: Pile, idle: np.ndarray) -> Pile:
    """Take the friction from idle touches, and make those parallel that nearly are: noise must not form a wedge."""
    interfaces, pending = list(pile.interfaces), idle.copy()
    on_ground = (pile.sides == GROUND).any(axis=1)
    while pending.any():
        cosines = pile.normals @ pile.normals[np.argmax(pending * (1 + on_ground))]
        alike = pending & (np.abs(cosines) > np.cos(LEVEL))
        trusted = alike & on_ground if (alike & on_ground).any() else alike
        normal = unit(np.sign(cosines[trusted]) @ pile.normals[trusted])
        for k in np.flatnonzero(alike):
            interfaces[k] = replace(interfaces[k], normal=np.sign(cosines[k]) * normal, friction=0.0)
        pending &= ~alike
    return pile.with_interfaces(interfaces)


def _locked(pile: Pile) -> np.ndarray:
    """(q,) the gripping interfaces that no motion can open. By duality, exactly those can be squeezed."""
    count, size = len(pile.interfaces), pile.weight.size
    grips = pile.per_interface(pile.frictions) > 0
    if not grips.any() or _opens_upward(pile):
        return np.zeros(count, dtype=bool)
    rows = pile.cone_scales / pile.force_scales[:, None]
    opening = rescaled(pile.jacobian, rows, pile.wrench_scales[:, :1] / pile.wrench_scales)
    points, bounds = len(pile.points), count + 2 * size
    waived = sparse.csr_matrix(
        (np.ones(points), (3 * np.arange(points), pile.interface_of)), (3 * points, count)
    )
    ones = np.ones(size)
    blocks = [
        (0, size, np.ones(count)),
        (count, 0, ones),
        (count + size, 0, -ones),
        (bounds, 0, opening),
    ]
    matrix = assemble((bounds + 3 * points, size + count), [*blocks, (bounds, size, waived)])
    wanted = np.outer(grips[pile.interface_of], [-1, 0, 0]).ravel()
    offset = np.concatenate([np.zeros(count), np.full(2 * size, OPENING_SPEED * len(pile.names)), wanted])
    # Waiving an idle touch is dear: it has to stay closed or open, and is never the one to give in.
    cost = np.concatenate([np.zeros(size), np.where(grips, 1.0, 10 * OPENING_SPEED)])
    result = ConeProgram(matrix, offset, positives=bounds).solve(cost).required("which contacts can lock")
    return grips & (result.x[size:] > LOCKED_OPENING)


def _opens_upward(pile: Pile) -> bool:
    """Whether lifting each body faster than those below it opens every interface: the common case."""
    speeds = np.append(1 + np.argsort(np.argsort(pile.centers @ pile.up)), 0)[pile.sides]
    velocities = (speeds[:, 0] - speeds[:, 1])[pile.interface_of, None] * (pile.frames @ pile.up)
    needed = pile.frictions * (np.hypot(velocities[:, 1], velocities[:, 2]) + 1 / OPENING_SPEED)
    return bool((velocities[:, 0] >= needed - 1e-12).all())
