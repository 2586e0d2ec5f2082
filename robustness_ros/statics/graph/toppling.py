"""The paper's robustness to toppling: the axes about which a cut can turn, and the torque that each takes (V-C)."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from robustness_ros.compiling.checkpoints import checkpoint
from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.contact.vectors import cross, dot, tangents, unit
from robustness_ros.statics.graph.slipping import cone_roots
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.tolerances import GRAZING, ON_AXIS, SAME_CORNER, THIN_HULL

_CUTS_AT_ONCE = 8  # more would spend their time on the points of other cuts


@dataclass(frozen=True)
class Axes:
    """K ways to turn, each by the right-hand rule, with the torque in newton metres that starts it."""

    cuts: np.ndarray  # (K,)
    origins: np.ndarray  # (K, 3)
    directions: np.ndarray  # (K, 3)
    torques: np.ndarray  # (K,)
    spins: np.ndarray  # (K,) whether the axis is the normal through the centre of friction

    def twists(self, centers: np.ndarray) -> np.ndarray:
        """(K, 6) unit turns, for a body whose centre is at (3,) or (K, 3) `centers`."""
        return np.hstack([cross(self.directions, centers - self.origins), self.directions])


def toppling_axes(
    pile: Pile, forces: np.ndarray, leaving: np.ndarray, corners: np.ndarray | None = None
) -> Axes:
    """The feasible axes of all the cuts, from (m, 3) rest forces and (C, 2 q) leaving edges.

    `corners` (m,) marks the points that can be on a hull, if that is known.
    """
    corners = np.ones(len(pile.points), dtype=bool) if corners is None else corners
    first, second = np.moveaxis(leaving.reshape(len(leaving), 2, -1)[..., pile.interface_of], 1, 0)
    sides = first.astype(np.int8) - second  # (C, m): 1 where the first body moves, -1 where the second does
    found = []
    for start in range(0, len(sides), _CUTS_AT_ONCE):
        checkpoint()
        own = [
            (np.full(len(axes[0]), cut), *axes)
            for cut in range(start, min(start + _CUTS_AT_ONCE, len(sides)))
            for axes in [_candidates(pile, forces, sides[cut] != 0, corners)]
        ]
        cuts, origins, directions, spins = (np.concatenate(2 * column) for column in zip(*own, strict=True))
        directions[len(cuts) // 2 :] *= -1
        feasible, torques = _torques(pile, forces, origins, directions, sides[cuts], corners)
        found.append([cuts[feasible], origins[feasible], directions[feasible], torques, spins[feasible]])
    return Axes(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _candidates(
    pile: Pile, forces: np.ndarray, on_cut: np.ndarray, corners: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One cut's origins and directions, in one sense only, and which of them is its spin (V-C2)."""
    normals = pile.frames[on_cut & corners, 0]
    origins, directions = _hull_axes(pile.points[on_cut & corners], normals)
    hull_count = len(origins)
    if (np.abs(normals @ normals[0]) > np.cos(LEVEL)).all():
        grips = (pile.frictions * forces[:, 0] + 1e-12 * pile.unit_force) * on_cut
        origins = np.concatenate([origins, [grips @ pile.points / grips.sum()]])
        directions = np.concatenate([directions, normals[:1]])
    return origins, directions, np.arange(len(origins)) >= hull_count


def _hull_axes(points: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Origins and directions of the edges of the points' hull, or of what stands in for them on a line or a point."""
    offsets = points - points.mean(axis=0)
    _, extents, axes = np.linalg.svd(offsets, full_matrices=False)
    axes = axes[extents > max(THIN_HULL * extents[0], 1e-12)]
    places = offsets @ axes.T
    if len(axes) >= 2:
        edges = _hull_edges(places / np.abs(places).max(axis=0))
        spans = points[edges[:, 1]] - points[edges[:, 0]]
        # Where two faces meet, noise parts their shared corner into two, and the edge between these points anywhere.
        false = np.abs(dot(normals[edges[:, 0]], normals[edges[:, 1]])) < np.cos(2 * LEVEL)
        false &= np.linalg.norm(spans, axis=1) < SAME_CORNER * np.ptp(places[:, 0])
        return points[edges[~false, 0]], unit(spans[~false])
    across = tangents(normals[np.unique(normals.round(6), axis=0, return_index=True)[1]]).reshape(-1, 3)
    if len(axes) == 0:
        return np.tile(points[0], (len(across), 1)), across
    sideways = cross(np.unique(normals, axis=0), axes[0])
    across = np.vstack(
        [axes, unit(sideways[np.linalg.norm(sideways, axis=1) > THIN_HULL]), tangents(axes[0])]
    )
    return np.repeat(points[[places.argmin(), places.argmax()]], len(across), axis=0), np.tile(across, (2, 1))


def _hull_edges(places: np.ndarray) -> np.ndarray:
    """(E, 2) indices. The diagonals that Qhull draws across flat faces are arbitrary, and are left out."""
    hull = ConvexHull(places)
    if places.shape[1] == 2:
        return hull.simplices
    bent = np.abs(hull.equations[:, None] - hull.equations[hull.neighbors]).max(axis=2) > THIN_HULL
    facet, corner = np.nonzero(bent & (hull.neighbors > np.arange(len(bent))[:, None]))
    return hull.simplices[facet[:, None], (corner[:, None] + [1, 2]) % 3]


def _torques(
    pile: Pile,
    forces: np.ndarray,
    origins: np.ndarray,
    directions: np.ndarray,
    sides: np.ndarray,
    corners: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Which of K axes are feasible, and their torques. `sides` (K, m) are those of each axis's cut.

    A point that lifts gives up its force; one that slides resists along its path; one that closes blocks. Those are
    the three cases of equation 24, whose levers (equation 23) are the points' velocities. Their sum is equation 26.
    """
    used = np.flatnonzero(sides.any(axis=0))
    points = pile.points[used]
    frames = pile.frames[used]
    sides = sides[:, used]
    twists = np.hstack([cross(directions, points[0] - origins), directions])
    jacobian = np.concatenate([frames, cross((points - points[0])[:, None], frames)], axis=2)
    # The reach of an axis: the fastest of its cut's corners.
    velocities = _velocities(twists, jacobian[corners[used]], sides[:, corners[used]])
    speeds = np.sqrt(dot(velocities, velocities))
    reach = speeds.max(axis=1, keepdims=True) + THIN_HULL * pile.radii.min()
    feasible = (velocities[..., 0] >= -np.maximum(np.sin(LEVEL) * speeds, ON_AXIS * reach)).all(axis=1)

    velocities = _velocities(twists[feasible], jacobian, sides[feasible])
    speeds = np.sqrt(dot(velocities, velocities))
    moves = speeds > THIN_HULL * reach[feasible]
    rises = velocities[..., 0]
    friction = cone_roots(forces[used], unit(velocities * [0, -1, -1]), pile.frictions[used])
    sliding = np.where(moves, friction, 0.0) * speeds
    lifting = dot(forces[used], velocities)
    grazing = np.where(rises < np.sin(GRAZING) * speeds, np.maximum(sliding, lifting), lifting)
    resisting = np.where(~moves | (np.abs(rises) <= np.sin(LEVEL) * speeds), sliding, grazing)
    return feasible, np.maximum(resisting.sum(axis=1), 0.0)


def _velocities(twists: np.ndarray, jacobian: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """(K, m, 3) of each point's first body against its second, in the point's frame."""
    return (twists @ jacobian.reshape(-1, 6).T).reshape(*sides.shape, 3) * sides[..., None]
