"""Whether a pile stands, and on what forces. All methods share this verdict, which comes from the elastic model.

Contacts have no preload, so a box between two walls falls, though some pair of wall forces would hold it.
"""

from dataclasses import dataclass, replace

import numpy as np

from robustness_ros.contact.vectors import tangents
from robustness_ros.scene import Cylinder, Sphere
from robustness_ros.statics.collapse import Collapse, Mode, motions_of
from robustness_ros.statics.elastic import continuation
from robustness_ros.statics.elastic.model import SpringModel
from robustness_ros.statics.elastic.state import Work
from robustness_ros.statics.pile import GROUND, Pile
from robustness_ros.statics.tolerances import FALLING_SHARE, ROLLING_SLOPE, SIDE_TOUCH

_OCTAGON = np.array([(np.cos(turn), np.sin(turn)) for turn in np.arange(8) * np.pi / 4])


@dataclass(frozen=True)
class Rest:
    """Either `forces` (m, 3), newtons along each point's normal and tangents, or the `twists` (n, 6) of a fall.

    `balanced` is the pile's own springs at rest, if the forces are theirs. A precarious pile has both forces and
    twists: it stands if its patches bear on their corners, and falls in that way if they spread the load.
    """

    forces: np.ndarray | None = None
    twists: np.ndarray | None = None
    balanced: tuple[SpringModel, Work] | None = None

    @property
    def stands(self) -> bool:
        return self.forces is not None


def side_touches(pile: Pile) -> np.ndarray:
    """(q,) which interfaces are too steep to be a seat."""
    return np.abs(pile.normals @ pile.up) < SIDE_TOUCH


def rest_of(pile: Pile) -> Rest:
    """The state at rest. Side touches carry nothing if the pile stands without them."""
    seats = ~side_touches(pile)
    if seats.any() and not seats.all():
        seated = rest_on_springs(pile.with_interfaces([pile.interfaces[k] for k in np.flatnonzero(seats)]))
        if seated.stands:
            forces = np.zeros_like(pile.points)
            forces[seats[pile.interface_of]] = seated.forces
            return Rest(forces)
    even = rest_on_springs(pile)
    if even.stands or len(pile.points) == len(pile.interfaces):
        return even
    # Corners resist spinning better. Parts that slid to rest in a bin often need that.
    return Rest(rest_on_springs(pile, on_corners=True).forces, even.twists)


def rest_on_springs(pile: Pile, clearances: np.ndarray | None = None, on_corners: bool = False) -> Rest:
    """The state at rest on all the interfaces, each of which closes only after its (q,) clearance in sags."""
    if not (pile.sides == GROUND).any():
        return Rest(twists=pile.weight / pile.masses[:, None])
    exact = _solved(pile, clearances, on_corners)
    if exact.stands or not (levers := _rolling_levers(pile)).any():
        return exact
    # A ball or a can balances exactly or not at all. Give it a foot as wide as the error in its support's slope.
    feet = [
        replace(face, points=(face.points[:, None] + lever * _OCTAGON @ tangents(face.normal)).reshape(-1, 3))
        if lever
        else face
        for face, lever in zip(pile.interfaces, levers, strict=True)
    ]
    footed = _solved(pile.with_interfaces(feet), clearances, on_corners)
    if footed.forces is None:
        return footed
    copies = np.where(levers > 0, len(_OCTAGON), 1)[pile.interface_of]
    return Rest(np.add.reduceat(footed.forces, np.cumsum(copies) - copies))


def fall_of(pile: Pile, twists: np.ndarray) -> Collapse:
    """What falls, from the (n, 6) twists of a pile that does not stand."""
    speeds = pile.speeds(twists)
    modes = dict.fromkeys(np.flatnonzero(speeds >= FALLING_SHARE * speeds.max()).tolist(), Mode.FALL)
    return Collapse(0.0, Mode.FALL, motions_of(pile, twists, modes))


def round_radii(pile: Pile) -> np.ndarray:
    """(n,) metres, of each ball and cylinder; 0 for other shapes."""
    return np.array(
        [item.shape.radius if isinstance(item.shape, Sphere | Cylinder) else 0.0 for item in pile.objects]
    )


def _solved(pile: Pile, clearances: np.ndarray | None, on_corners: bool) -> Rest:
    model = SpringModel(pile, pile.rest_load, clearances, on_corners)
    stands, work = continuation.find_rest(model.beds, continuation.ROUNDS)
    if not stands:
        twists = work.twists * (model.unit_force / model.scales)
        return Rest(twists=twists if twists.any() else pile.weight / pile.masses[:, None])
    return Rest(model.corner_forces(work), balanced=(model, work) if clearances is None else None)


def _rolling_levers(pile: Pile) -> np.ndarray:
    """(q,) metres by which a load may miss a point or a line of contact. Zero on one fixed face: its slope is exact."""
    touches, on_ground = (
        np.bincount(sides.ravel() + 1, minlength=len(pile.names) + 1)[1:]
        for sides in (pile.sides, pile.sides[(pile.sides == GROUND).any(axis=1)])
    )
    radii = np.append(round_radii(pile) * ((touches > 1) | (on_ground == 0)), 0.0)
    return ROLLING_SLOPE * radii[pile.sides].max(axis=1) * (np.bincount(pile.interface_of) <= 2)
