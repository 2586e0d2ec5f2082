"""A low quantile of the level acceleration limits, without solving every direction in every world.

Only the few weakest worlds matter in each direction. So each world is first outlined by a few solves, and a direction
is solved only in the worlds whose outline leaves them among the weakest.
"""

from collections.abc import Callable, Sequence

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.contact.vectors import unit
from robustness_ros.statics.solvers.threads import side_by_side
from robustness_ros.tasks.geometry.level_outline import LevelOutline
from robustness_ros.tasks.transport.limits import horizontal_directions

_FIRST_ANGLES = 2 * np.pi * np.arange(6) / 6
_STAGGER = np.pi * (
    3 - 5**0.5
)  # radians from one world's first angles to the next's, so that none is left out
_LEVEL = 1e-9  # the sine of the steepest direction that counts as level
# Outside these bounds, one batch of all the directions in each world is as quick.
_FEWEST_OBJECTS = 10  # in one pile
_FEWEST_DIRECTIONS = 12
_MOST_WORLDS = 0.2  # the share of them below the quantile


def saves_solves(analysis: Analysis, directions: np.ndarray, share_below: float) -> bool:
    """Whether `LevelLimits` serves for (N, 3) unit directions. The graph method's limits form no convex set."""
    return bool(
        analysis.method != "graph"
        and len(directions) >= _FEWEST_DIRECTIONS
        and share_below <= _MOST_WORLDS
        and np.abs(directions @ unit(np.array(analysis.scene.gravity))).max() < _LEVEL
        and any(len(solved.pile.names) >= _FEWEST_OBJECTS for solved in analysis.piles)
    )


class LevelLimits:
    """Keeps what has been solved in each world. `world_of` gives a sample's world, or None if that falls."""

    def __init__(
        self, gravity: Sequence[float], samples: int, world_of: Callable[[int], Analysis | None]
    ) -> None:
        self._axes = horizontal_directions(4, -np.array(gravity))[:2]
        self._samples = samples
        self._world_of = world_of
        self._outlines: dict[int, LevelOutline] = {}

    def outline(self, sample: int) -> None:
        """Make a world's first solves. Each world needs this before `at_rank`."""
        if sample not in self._outlines and self._world_of(sample):
            angles = _FIRST_ANGLES + _STAGGER * sample
            self._outlines[sample] = LevelOutline(angles, self._solved(sample, angles))

    def at_rank(self, directions: np.ndarray, rank: int) -> np.ndarray:
        """(N,) m/s^2 along (N, 3) level directions: the limit that is at an index when the worlds' are sorted."""
        x, y = self._axes @ directions.T
        angles = np.arctan2(y, x)
        bounds = np.zeros((self._samples, len(angles)))
        is_solved = np.ones(bounds.shape, dtype=bool)
        is_open = ~is_solved

        def refine(sample: int) -> None:
            outline = self._outlines[sample]
            chosen = outline.most_telling(angles[is_open[sample]])
            outline.add(chosen, self._solved(sample, chosen))

        changed = list(self._outlines)
        while True:
            for sample in changed:
                bounds[sample], is_solved[sample] = self._outlines[sample].bounds(angles)
            quantiles = np.partition(bounds, rank, axis=0)[rank]
            # Enough worlds that are known to be as low settle a direction, whatever the others are.
            is_settled = (is_solved & (bounds <= quantiles)).sum(axis=0) > rank
            is_open = ~is_solved & (bounds <= quantiles) & ~is_settled
            changed = np.flatnonzero(is_open.any(axis=1)).tolist()
            if not changed:
                return quantiles
            with side_by_side(refine, changed, worthwhile=True) as refined:
                list(refined)

    def _solved(self, sample: int, angles: np.ndarray) -> np.ndarray:
        world = self._world_of(sample)
        assert world is not None
        directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ self._axes
        return world.piles.accelerations(directions, 0.0).values
