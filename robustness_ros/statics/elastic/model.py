"""A pile on its springs: between newtons and metres, and the scaled arrays of the compiled core."""

import numpy as np

from robustness_ros.contact.vectors import cross
from robustness_ros.statics.elastic.beds import springs_under
from robustness_ros.statics.elastic.block_lu import pattern_of
from robustness_ros.statics.elastic.newton import Beds, Work
from robustness_ros.statics.pile import Pile

# A patch's gap and slips are translations along its normal and tangents; its slopes and spin are turns about them.
_SLIDES, _TURNS, _TURN_SIGNS = [0, 3, 4], [5, 2, 1], np.array([1.0, 1.0, -1.0])[:, None]


class SpringModel:
    """A pile with at least one interface.

    Attributes:
        unit_force: the newtons of a scaled force of 1.
        scales: (n, 6) the newtons and newton metres of a scaled load of 1.
    """

    def __init__(self, pile: Pile, base: np.ndarray, clearances: np.ndarray | None = None) -> None:
        """`base` (n, 6) is the load at rest. Each interface carries load once it has closed its (q,) clearance."""
        self.pile, count, size = pile, len(pile.interfaces), float(pile.radii.mean())
        starts = np.searchsorted(pile.interface_of, np.arange(count + 1))
        frames, origins = pile.frames[starts[:-1]], pile.points[starts[:-1]]
        middles = (
            origins
            + np.add.reduceat(pile.points - origins[pile.interface_of], starts[:-1])
            / np.diff(starts)[:, None]
        )
        corners = np.einsum("mij,mj->mi", pile.frames[:, 1:], pile.points - middles[pile.interface_of]) / size
        self._springs = springs = springs_under(np.ascontiguousarray(corners), starts)
        stiffness = springs.stiffness * (count / springs.stiffness.sum())

        maps = np.zeros((count, 2, 6, 6))
        arms, radii = middles[:, None] - pile.centers[pile.sides], pile.radii[pile.sides][..., None, None]
        maps[:, :, _SLIDES, :3] = frames[:, None]
        maps[:, :, _SLIDES, 3:] = cross(arms[:, :, None], frames[:, None]) / radii
        maps[:, :, _TURNS, 3:] = size * _TURN_SIGNS * frames[:, None] / radii
        maps[:, 1] *= -1

        lengths = np.ones_like(base)
        lengths[:, 3:] = pile.radii[:, None]
        self.unit_force = unit = max(pile.unit_force, float(np.abs(base / lengths).max()))
        self.scales = unit * lengths
        self._ranges = springs.starts[:-1].astype(np.intp)
        loads = pile.least_over_sides(pile.carried) / unit
        self.beds = Beds(
            pile.sides,
            maps.reshape(-1, 6, 6),
            pile.frictions[starts[:-1]].astype(float),
            np.zeros(count) if clearances is None else clearances,
            loads / np.add.reduceat(stiffness, self._ranges),
            springs.starts,
            springs.x,
            springs.y,
            stiffness,
            pile.masses * (pile.g / unit),
            pile.carried / unit,
            base / self.scales,
            pattern_of(pile.sides, len(pile.names)),
        )

    def corner_forces(self, work: Work) -> np.ndarray:
        """(m, 3) newtons at the pile's contact points, in their frames, with the wrenches of the springs."""
        pile, springs = self.pile, self._springs
        forces = work.f * np.array([np.ones_like(work.f), -work.z_x, -work.z_y])
        at_centroids = np.add.reduceat(forces * (1 - springs.side_shares.sum(axis=1)), self._ranges, axis=1)
        found = at_centroids[:, pile.interface_of] * springs.centroid_shares
        for row, part in zip(found, forces, strict=True):
            row += np.bincount(springs.sides.ravel(), (part[:, None] * springs.side_shares).ravel(), len(row))
        found[1:] *= pile.frictions
        return self.unit_force * found.T
