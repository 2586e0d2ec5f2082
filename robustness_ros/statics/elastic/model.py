"""A pile on its springs: between newtons and metres, and the scaled arrays of the compiled core."""

import numpy as np

from robustness_ros.compiling.lanes import WIDTH, new_table
from robustness_ros.statics.elastic.beds import at_corners, patch_frames, springs_under
from robustness_ros.statics.elastic.pattern import pattern_of
from robustness_ros.statics.elastic.state import Beds, Work
from robustness_ros.statics.pile import GROUND, Pile
from robustness_ros.statics.tolerances import (
    HEAP_BODIES,
    HOLLOW_STIFFNESS,
    MOST_INWARD,
    MOST_OUTWARD,
    SIDE_TOUCH,
    WEDGING,
)


class SpringModel:
    """A pile with at least one interface.

    Attributes:
        unit_force: the newtons of a scaled force of 1.
        scales: (n, 6) the newtons and newton metres of a scaled load of 1.
    """

    def __init__(
        self, pile: Pile, base: np.ndarray, clearances: np.ndarray | None = None, on_corners: bool = False
    ) -> None:
        """Put the pile on its springs.

        Args:
            base: (n, 6) the load at rest.
            clearances: (q,) the gap that each interface must close before it carries load.
            on_corners: moves each patch's stiffness to its corners, as if its faces were a little hollow.
        """
        self.pile = pile
        count = len(pile.interfaces)
        self._starts = starts = np.searchsorted(pile.interface_of, np.arange(count + 1))
        corners, maps = patch_frames(pile.points, pile.frames, starts, pile.sides, pile.centers, pile.radii)
        self._springs = springs = springs_under(corners, starts)
        stiffness = springs.stiffness * (count / springs.stiffness.sum())
        firsts = springs.starts[:-1]
        totals = np.add.reduceat(stiffness, firsts)
        for p, face in enumerate(pile.interfaces):
            if face.radius_ratio != 1 and len(face.points) > 2:
                own = slice(springs.starts[p], springs.starts[p + 1])
                stiffness[own] = _with_mean_radius(
                    stiffness[own], springs.side_shares[own].sum(axis=1), face.radius_ratio
                )
        if on_corners:
            shares = np.where(springs.side_shares.max(axis=1) == 1, 1.0, HOLLOW_STIFFNESS)
            stiffness = shares * np.repeat(
                totals / np.add.reduceat(shares, firsts), np.diff(firsts, append=len(shares))
            )

        lengths = np.ones_like(base)
        lengths[:, 3:] = pile.radii[:, None]
        self.unit_force = unit = max(pile.unit_force, float(np.abs(base / lengths).max()))
        self.scales = unit * lengths
        loads = pile.least_over_sides(pile.carried) / unit
        can_wedge = _can_wedge(pile)
        self.beds = Beds(
            pile.sides,
            _table(maps.transpose(0, 2, 1).reshape(-1, 6)),
            _table(maps.reshape(-1, 6)),
            pile.frictions[starts[:-1]].astype(float),
            np.zeros(count) if clearances is None else clearances,
            loads / totals,
            springs.starts // WIDTH,
            _table(springs.x.reshape(-1, WIDTH)),
            _table(springs.y.reshape(-1, WIDTH)),
            _table(stiffness.reshape(-1, WIDTH)),
            pile.masses * (pile.g / unit),
            pile.carried / unit,
            _table(base / self.scales),
            pattern_of(pile.sides, len(pile.names)),
            can_wedge,
            can_wedge and HEAP_BODIES[0] <= len(pile.names) <= HEAP_BODIES[1],
        )

    def corner_forces(self, work: Work) -> np.ndarray:
        """(m, 3) newtons at the pile's contact points, in their frames, with the wrenches of the springs."""
        of_springs = work.f.ravel(), work.z_x.ravel(), work.z_y.ravel()
        forces = self.unit_force * at_corners(self._springs, self._starts, *of_springs)
        forces[:, 1:] *= self.pile.frictions[:, None]
        return forces


def has_loops(pile: Pile) -> bool:
    """Without a loop of contacts, statics fixes the wrench on each patch, and no mechanism can hide behind another."""
    return len(pile.interfaces) > len(pile.names)


def can_rock(pile: Pile) -> bool:
    """Whether a body rests on three or more loose ones. They then slip, tilt and jam in turn as a push moves along."""
    rises = pile.normals @ pile.up
    upper_and_lower = np.where((rises > 0)[:, None], pile.sides, pile.sides[:, ::-1])
    is_seat = (np.abs(rises) > SIDE_TOUCH) & (pile.sides != GROUND).all(axis=1)
    return bool((np.bincount(np.unique(upper_and_lower[is_seat], axis=0)[:, 0]) >= 3).any())


def _can_wedge(pile: Pile) -> bool:
    normals = pile.frames[pile.frictions > 0, 0]
    return has_loops(pile) and bool((np.abs(normals @ normals[:1].T) < WEDGING).any())


def _table(rows: np.ndarray) -> np.ndarray:
    """(R, 8) from rows of up to eight numbers."""
    table = new_table(len(rows))
    table[:, : rows.shape[1]] = rows
    return table


def _with_mean_radius(stiffness: np.ndarray, radii: np.ndarray, radius_ratio: float) -> np.ndarray:
    """A patch's stiffness, moved inward or outward until the springs' mean radius is `radius_ratio` times as large."""
    rates = np.linspace(MOST_INWARD, 0, 100) if radius_ratio < 1 else np.linspace(0, -MOST_OUTWARD, 100)
    weighted = stiffness * np.exp(-np.outer(rates, radii))
    means = weighted @ radii / weighted.sum(axis=1)
    wanted = radius_ratio * (stiffness @ radii) / stiffness.sum()
    moved = stiffness * np.exp(-np.interp(wanted, means, rates) * radii)
    return moved * (stiffness.sum() / moved.sum())
