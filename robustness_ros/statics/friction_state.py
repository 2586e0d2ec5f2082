"""How much of its friction each interface may use under a load.

A load can squeeze a body between its neighbours, and take the friction that this gives. Real neighbours leave a hair of
play. So a side touch that carries no load at rest blocks but does not grip, and its grip fades in with that load.
A seat always grips. An interface that can still be squeezed, as in a wedge, is locked: the equilibrium method lets
it grip with no more than the normal force that it has at rest.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.contact.vectors import unit
from robustness_ros.statics.pile import GROUND, Pile, rescaled
from robustness_ros.statics.rest import Rest, rest_on_springs, side_touches
from robustness_ros.statics.solvers.conic import ConeProgram
from robustness_ros.statics.solvers.matrices import assemble
from robustness_ros.statics.tolerances import (
    GRIP_SHARES,
    LOCKED_OPENING,
    OPENING_SPEED,
    SEAT_RISES,
    SIDE_CLEARANCE,
    UNLOADED_SHARE,
)


@dataclass(frozen=True)
class FrictionState:
    """The pile with the friction that a load may use, and its state at rest that way."""

    pile: Pile
    rest: Rest

    @property
    def forces(self) -> np.ndarray:
        """(m, 3) at rest."""
        assert self.rest.forces is not None
        return self.rest.forces

    @cached_property
    def held(self) -> np.ndarray:
        """(n, 6) the load of those forces: the opposite of the weight, but for rounding and what a ball leans by."""
        return self.pile.load_of(self.forces)

    @cached_property
    def locked(self) -> np.ndarray:
        """(q,) the interfaces that can be squeezed."""
        return _locked(self.pile)


def friction_state(pile: Pile, rest: Rest) -> FrictionState:
    """From a pile that stands, and its state at rest."""
    forces = FrictionState(pile, rest).forces
    seats = _seats(pile)
    if (seats == 1).all():
        return FrictionState(pile, rest)
    sides = side_touches(pile)
    if (_shares(pile, forces)[sides] > UNLOADED_SHARE).any():
        relieved = rest_on_springs(pile, SIDE_CLEARANCE * sides).forces
        forces = forces if relieved is None else relieved
    shares = _shares(pile, forces)
    grips = np.maximum(seats, _ramp(shares, *GRIP_SHARES))
    loaded = shares > UNLOADED_SHARE
    if (loaded & (grips < 1)).any():
        faded = _with_grips(pile, grips)
        if (standing := rest_on_springs(faded)).stands:
            return FrictionState(faded, standing)
    # Either the forces stay as they are, or the pile needs all the friction of the touches that it leans on.
    grips = np.maximum(grips, loaded)
    return FrictionState(
        _with_grips(pile, grips), Rest(forces * (loaded | (grips == 1))[pile.interface_of, None])
    )


def _seats(pile: Pile) -> np.ndarray:
    """(q,) 1 under a movable body, and 0 at a wall or under a fixed ceiling."""
    rises = pile.normals @ pile.up
    return _ramp(np.abs(rises), *SEAT_RISES) * (np.where(rises > 0, *pile.sides.T) != GROUND)


def _ramp(values: np.ndarray, start: float, end: float) -> np.ndarray:
    return np.clip((values - start) / (end - start), 0, 1)


def _shares(pile: Pile, forces: np.ndarray) -> np.ndarray:
    """(q,) each interface's normal force, against its lighter body's weight or its most loaded interface."""
    loads = pile.per_interface(forces[:, 0])
    largest = np.zeros(len(pile.names) + 1)
    np.maximum.at(largest, pile.sides, loads[:, None])
    return loads / pile.least_over_sides(np.minimum(pile.masses * pile.g, largest[:-1]))


def _with_grips(pile: Pile, grips: np.ndarray) -> Pile:
    """Scale the friction, and make idle touches parallel where they nearly are: noise must not form a wedge."""
    interfaces = [
        replace(face, friction=face.friction * grip) if 0 < grip < 1 else face
        for face, grip in zip(pile.interfaces, grips.tolist(), strict=True)
    ]
    pending = grips == 0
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
    count = len(pile.interfaces)
    size = 6 * len(pile.names)
    grips = pile.per_interface(pile.frictions) > 0
    if not grips.any() or _opens_upward(pile):
        return np.zeros(count, dtype=bool)
    rows = pile.cone_scales / pile.force_scales[:, None]
    opening = rescaled(pile.jacobian, rows, pile.wrench_scales[:, :1] / pile.wrench_scales)
    points = len(pile.points)
    bounds = count + 2 * size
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
