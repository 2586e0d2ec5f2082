"""A batch of queries, sorted into planes of loads. Neighbours in a plane have similar limits, and can share solves."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from robustness_ros.contact.vectors import cross, tangents
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.solvers.grouping import sorted_by_row
from robustness_ros.statics.tolerances import SAME_DIRECTION


@dataclass(frozen=True)
class LoadPlanes:
    """N queries in P planes. Query `order[i]`, in plane k, has the load `(1, *places[i]) @ basis` of that plane."""

    order: np.ndarray  # (N,)
    starts: np.ndarray  # (P + 1,) each plane's range in `order`
    places: np.ndarray  # (N, 2)
    units: np.ndarray  # (N,) the newtons or m/s^2 of each load, in the same order
    wrenches: np.ndarray  # (P, 3, 6) the basis of each plane, for a body with a share of 1
    shares: np.ndarray  # (P, n) of each body in that wrench

    def bases(self, planes: slice) -> np.ndarray:
        """(K, 3, n, 6) of some of the planes."""
        return self.wrenches[planes, :, None] * self.shares[planes, None, :, None]


def push_planes(pile: Pile, bodies: np.ndarray, points: np.ndarray, directions: np.ndarray) -> LoadPlanes:
    """A plane for each body and unit direction. Its places are where the lines of action cross it."""
    order, starts = sorted_by_row(np.column_stack([bodies, np.round(directions / SAME_DIRECTION)]))
    first = order[starts[:-1]]
    counts = starts[1:] - starts[:-1]
    along = directions[first]
    across = tangents(directions[first])
    wrenches = np.zeros((len(first), 3, 6))
    shares = np.zeros((len(first), len(pile.names)))
    wrenches[:, 0, :3] = along
    wrenches[:, 1:, 3:] = cross(across, along[:, None])
    shares[np.arange(len(first)), bodies[first]] = pile.unit_force
    arms = points.take(order, axis=0) - np.repeat(pile.centers[bodies[first]], counts, axis=0)
    places = np.einsum("nij,nj->ni", np.repeat(across, counts, axis=0), arms)
    return LoadPlanes(order, starts, places, np.full(len(order), pile.unit_force), wrenches, shares)


def acceleration_planes(pile: Pile, directions: np.ndarray) -> LoadPlanes:
    """Each unit direction is scaled to reach a cube that stands upright. Its six faces are the planes."""
    order, starts, places, lengths, wrenches = _cube_faces(directions.tobytes(), pile.up.tobytes())
    size = pile.unit_force / pile.masses.max()
    return LoadPlanes(
        order, starts, places, size * lengths, wrenches, np.tile(size * pile.masses, (len(wrenches), 1))
    )


@lru_cache(maxsize=8)
def _cube_faces(directions: bytes, up: bytes) -> tuple[np.ndarray, ...]:
    """Every pile of a scene, and of the scenes after it, is asked about the same directions."""
    frame = np.vstack([np.frombuffer(up), tangents(np.frombuffer(up))])
    local = np.frombuffer(directions).reshape(-1, 3) @ frame.T
    axes = np.abs(local).argmax(axis=1)
    local = np.take_along_axis(local, (axes[:, None] + np.arange(3)) % 3, axis=1)
    order, starts = sorted_by_row((2 * axes + (local[:, 0] > 0))[:, None])
    first = order[starts[:-1]]
    local = local[order]
    wrenches = np.zeros((len(first), 3, 6))
    wrenches[..., :3] = -frame[(axes[first, None] + np.arange(3)) % 3] * np.sign(local[starts[:-1], :1, None])
    return order, starts, local[:, 1:] / local[:, :1], 1 / np.abs(local[:, 0]), wrenches
