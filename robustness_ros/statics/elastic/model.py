"""A pile on its springs: between newtons and metres, and the scaled arrays of the compiled core."""

import numpy as np

from robustness_ros.statics.elastic.beds import at_corners, patch_frames, springs_under
from robustness_ros.statics.elastic.block_lu import pattern_of
from robustness_ros.statics.elastic.newton import Beds, Work
from robustness_ros.statics.pile import Pile


class SpringModel:
    """A pile with at least one interface.

    Attributes:
        unit_force: the newtons of a scaled force of 1.
        scales: (n, 6) the newtons and newton metres of a scaled load of 1.
    """

    def __init__(self, pile: Pile, base: np.ndarray, clearances: np.ndarray | None = None) -> None:
        """`base` (n, 6) is the load at rest. Each interface carries load once it has closed its (q,) clearance."""
        self.pile, count = pile, len(pile.interfaces)
        self._starts = starts = np.searchsorted(pile.interface_of, np.arange(count + 1))
        corners, maps = patch_frames(pile.points, pile.frames, starts, pile.sides, pile.centers, pile.radii)
        self._springs = springs = springs_under(corners, starts)
        stiffness = springs.stiffness * (count / springs.stiffness.sum())

        lengths = np.ones_like(base)
        lengths[:, 3:] = pile.radii[:, None]
        self.unit_force = unit = max(pile.unit_force, float(np.abs(base / lengths).max()))
        self.scales = unit * lengths
        loads = pile.least_over_sides(pile.carried) / unit
        self.beds = Beds(
            pile.sides,
            maps,
            pile.frictions[starts[:-1]].astype(float),
            np.zeros(count) if clearances is None else clearances,
            loads / np.add.reduceat(stiffness, springs.starts[:-1].astype(np.intp)),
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
        forces = self.unit_force * at_corners(self._springs, self._starts, work.f, work.z_x, work.z_y)
        forces[:, 1:] *= self.pile.frictions[:, None]
        return forces
