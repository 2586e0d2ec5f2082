"""Where a ball can roll inside a container, and how steep a load takes it out.

The places of the ball's centre at one height are flooded on a grid. If the flood is closed, the ball meets the
container all round its edge, and the flattest of those contacts says how far the load on the ball may lean.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from robustness_ros.contact.piece import Piece
from robustness_ros.contact.tolerances import CAVITY_CELLS, DROP_PROBE, LEVEL, PLUMB_WALL, STEEP_WALL
from robustness_ros.contact.vectors import dot, unit

_USUAL_CELLS = 200  # along a side of the grid, past which its cells grow
_MOST_CELLS = 300  # from the ball to each side of the grid. A ball that gets further is not contained
_LEVELS = 8  # heights at which a wall that is not steep is tried
_BACKING_STEPS = 16
_BACKING_SHARE = 0.7  # of Newton's step, which would overshoot a round obstacle and lose sight of it
_DROP_STEPS = 60
_NEXT_CELL = 1.5  # cells
_NEIGHBOURS = np.ones((3, 3), dtype=bool)


@dataclass(frozen=True)
class Ring:
    """The flood at one height, and the contacts round it. Lengths are metres in the cavity's frame."""

    height: float
    flooded: np.ndarray  # (X, Y) which cells, with those that a gap between two cells could hide
    roomy: np.ndarray  # (X, Y) those in which the ball fits
    centers: np.ndarray  # (M, 2) of the ball as it touches the container
    normals: np.ndarray  # (M, 3) from the container into the ball
    pairs: np.ndarray  # (P, 2) contacts that are next to each other

    @cached_property
    def leans(self) -> np.ndarray:
        """(M,) radians of each contact's normal from the vertical."""
        return np.arccos(np.clip(self.normals[:, 2], -1, 1))

    @cached_property
    def slope(self) -> float:
        """The most level force for each newton of downward force with which the ball cannot cross the ring.

        The valley in which two sloping walls meet is less steep than either. Its gradient lies between theirs.
        """
        gradients = self.normals[:, :2] / np.maximum(self.normals[:, 2:], PLUMB_WALL**2)
        first, second = gradients[self.pairs.T]
        steps = second - first
        shares = np.clip(-dot(first, steps) / np.maximum(dot(steps, steps), PLUMB_WALL**4), 0, 1)
        least = np.linalg.norm(np.vstack([gradients, first + shares[:, None] * steps]), axis=1).min()
        return math.inf if least > 1 / PLUMB_WALL else float(least)


class Cavity:
    """The room for a ball in some rigid pieces, in a frame whose origin is its centre as it lies on their floor.

    Args:
        axes: (3, 3) rows: two along the floor, and its normal.
        above: a point over the floor, in the scene frame.
    """

    def __init__(self, walls: Sequence[Piece], axes: np.ndarray, above: np.ndarray, radius: float) -> None:
        self._walls = walls
        self.axes = axes
        self.radius = radius
        self.origin = above
        floor = float(self.floors(np.zeros((1, 3)))[0])
        self.origin = above + (floor if math.isfinite(floor) else 0.0) * axes[2]
        corners = [self.to_own(piece.vertices) for piece in walls]
        rising = [own for own in corners if own[:, 2].max() > (CAVITY_CELLS[0] / 2 - 1) * radius]
        points = np.vstack([np.zeros((1, 3)), *rising])
        self._top = float(points[:, 2].max()) + radius
        finest, coarsest = (share * radius for share in CAVITY_CELLS)
        self.cell = min(max(finest, np.ptp(points[:, :2], axis=0).max() / _USUAL_CELLS), coarsest)
        lower = np.maximum(np.floor((points.min(axis=0)[:2] - radius) / self.cell), -_MOST_CELLS).astype(int)
        upper = np.minimum(np.ceil((points.max(axis=0)[:2] + radius) / self.cell), _MOST_CELLS).astype(int)
        self._start = tuple(-lower)
        self.grid = self.cell * np.moveaxis(np.mgrid[lower[0] : upper[0] + 1, lower[1] : upper[1] + 1], 0, -1)

    def to_own(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) @ self.axes.T

    def to_scene(self, points: np.ndarray) -> np.ndarray:
        return points @ self.axes + self.origin

    def rings_from(self, height: float) -> list[Ring]:
        """The closed rings from a height up, as far as the first that is steep all round."""
        rings: list[Ring] = []
        for level in np.linspace(height, max(self._top, height), _LEVELS, endpoint=False).tolist():
            ring = self.ring_at(level)
            if ring is None:
                break
            rings.append(ring)
            if ring.leans.min() > STEEP_WALL:
                break
        return rings

    def ring_at(self, height: float) -> Ring | None:
        """None if the ball can get away at that height."""
        passable = self.radius - self.cell / math.sqrt(2)
        row, column = self._start
        # Most balls that are not contained can leave in a straight line, which takes far fewer cells to see.
        for line in (
            self.grid[row:, column],
            self.grid[: row + 1, column],
            self.grid[row, column:],
            self.grid[row, : column + 1],
        ):
            if (self._nearest(at_height(line, height))[0] >= passable).all():
                return None
        distances = self._nearest(at_height(self.grid.reshape(-1, 2), height))[0].reshape(self.grid.shape[:2])
        labels = ndimage.label(distances >= passable, _NEIGHBOURS)[0]
        flooded = labels == labels[self._start]
        if not labels[self._start] or flooded[[0, -1]].any() or flooded[:, [0, -1]].any():
            return None
        edge = ndimage.binary_dilation(flooded, _NEIGHBOURS) & ~flooded
        roomy = flooded & (distances >= self.radius - self.cell / 4)
        roomy[self._start] = True
        pairs = cKDTree(np.argwhere(edge)).query_pairs(_NEXT_CELL, output_type="ndarray")
        return Ring(height, flooded, roomy, *self._backed_off(self.grid[edge], height), pairs)

    def rim_height(self, ring: Ring) -> float:
        """How high the ball's centre may get, from a ring's height, before the walls round it are less steep."""
        low = ring.height
        high = self._top
        wanted = min(float(ring.leans.min()), STEEP_WALL) - LEVEL
        while high - low > self.cell / 2:
            middle = self.ring_at((low + high) / 2)
            if middle is not None and middle.leans.min() >= wanted:
                low = middle.height
            else:
                high = (low + high) / 2
        return low

    def holds(self, ring: Ring, points: np.ndarray) -> np.ndarray:
        """Which of (N, 3) points are over a ring's flood."""
        cells = np.round(points[:, :2] / self.cell).astype(int) + self._start
        within = np.clip(cells, 0, np.array(ring.flooded.shape) - 1)  # the grid's border is never flooded
        return ring.flooded[within[:, 0], within[:, 1]]

    def floors(self, points: np.ndarray) -> np.ndarray:
        """(N,) the height of the ball's centre after a drop from each of (N, 3) points; -inf if it finds no floor.

        A smaller ball is dropped in its place, so that one beside a wall gets past that wall.
        """
        probe = DROP_PROBE * self.radius
        points = points.copy()
        falling = np.arange(len(points))
        for _ in range(_DROP_STEPS):
            gaps = self._nearest(points[falling])[0] - probe
            points[falling, 2] -= np.maximum(gaps, 0)
            falling = falling[gaps > LEVEL**2 * self.radius]
            if not len(falling):
                break
        points[falling, 2] = -np.inf
        return points[:, 2] + self.radius - probe

    def is_flat_under(self, centers: np.ndarray) -> np.ndarray:
        """Which of (N, 3) centres of the ball are over a level floor."""
        probes = centers - [0, 0, (1 - DROP_PROBE) * self.radius]
        return self._nearest(probes)[1][:, 2] > math.cos(2 * LEVEL)

    def _backed_off(self, places: np.ndarray, height: float) -> tuple[np.ndarray, np.ndarray]:
        """From (M, 2) places at which the ball is in a wall, those at which it touches, and the steepest normals."""
        steepest = np.tile([0.0, 0.0, 1.0], (len(places), 1))
        for _ in range(_BACKING_STEPS):
            distances, normals = self._nearest(at_height(places, height))
            steepest = np.where(normals[:, 2:] < steepest[:, 2:], normals, steepest)
            squares = (normals[:, :2] ** 2).sum(axis=1)
            depths = np.maximum(self.radius - distances, 0) * (squares > math.sin(LEVEL) ** 2)
            steps = np.minimum(
                _BACKING_SHARE * depths / np.maximum(squares, LEVEL**2) ** 0.5, self.radius / 2
            )
            places = places + steps[:, None] * unit(normals[:, :2])
        return places, steepest

    def _nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For (N, 3) points: metres to the container, and unit vectors away from it."""
        distances, closest = nearest_on(self._walls, self.to_scene(points))
        return distances, unit(points - self.to_own(closest))


def nearest_on(pieces: Sequence[Piece], points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For (N, 3) points: metres to the nearest surface of some pieces, and the (N, 3) closest points."""
    least = np.full(len(points), np.inf)
    closest = np.zeros_like(points)
    for piece in pieces:
        outside = np.maximum(np.maximum(piece.bounds[0] - points, points - piece.bounds[1]), 0)
        rows = np.flatnonzero(np.linalg.norm(outside, axis=1) < least)
        if len(rows):
            found, distances = piece.closest(points[rows])
            distances = np.abs(distances)
            nearer = distances < least[rows]
            least[rows[nearer]] = distances[nearer]
            closest[rows[nearer]] = found[nearer]
    return least, closest


def at_height(places: np.ndarray, height: float) -> np.ndarray:
    """(N, 2) places as (N, 3) points."""
    return np.column_stack([places, np.full(len(places), height)])
