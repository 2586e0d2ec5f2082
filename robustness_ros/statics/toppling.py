"""The paper's robustness to toppling: the axes about which a cut can turn, and the torque that each takes."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.contact.vectors import cross, dot, tangents, unit
from robustness_ros.statics.pile import Pile
from robustness_ros.statics.slipping import cone_roots

_THIN = 1e-6  # share of the points' extent below which they lie in a plane or on a line
_SAME_CORNER = 0.03  # share of the same extent within which two faces' corners are one
_GRAZING = np.radians(20)  # a point that leaves its face at a smaller angle is still sliding on it
_ON_AXIS = 1e-3  # share of the same extent within which a point is on the axis, and cannot block it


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
    found = []
    for cut, edges in enumerate(leaving):
        first, second = edges.reshape(2, -1)[:, pile.interface_of]
        on_cut = first | second
        # Negating a whole frame describes the same force from the second body's side.
        frames = pile.frames[on_cut] * np.where(first, 1, -1)[on_cut, None, None]
        points, loads, frictions = pile.points[on_cut], forces[on_cut], pile.frictions[on_cut]
        origins, directions = _hull_axes(points[corners[on_cut]], frames[corners[on_cut], 0])
        hull_count = len(origins)
        if (np.abs(frames[:, 0] @ frames[0, 0]) > np.cos(LEVEL)).all():
            center = np.average(points, axis=0, weights=frictions * loads[:, 0] + 1e-12 * pile.unit_force)
            origins, directions = np.vstack([origins, center]), np.vstack([directions, frames[0, 0]])
        spins = np.tile(np.arange(len(origins)) >= hull_count, 2)
        origins, directions = np.vstack([origins, origins]), np.vstack([directions, -directions])
        torques = _torques(origins, directions, points, frames, loads, frictions)
        feasible = np.isfinite(torques)
        found.append(
            [column[feasible] for column in (np.full(len(spins), cut), origins, directions, torques, spins)]
        )
    return Axes(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _hull_axes(points: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Origins and directions of the edges of the points' hull, or of what stands in for them on a line or a point."""
    offsets = points - points.mean(axis=0)
    _, extents, axes = np.linalg.svd(offsets, full_matrices=False)
    axes = axes[extents > max(_THIN * extents[0], 1e-12)]
    places = offsets @ axes.T
    if len(axes) >= 2:
        edges = _hull_edges(places / np.abs(places).max(axis=0))
        spans = points[edges[:, 1]] - points[edges[:, 0]]
        # Where two faces meet, noise parts their shared corner into two, and the edge between these points anywhere.
        false = np.abs(dot(normals[edges[:, 0]], normals[edges[:, 1]])) < np.cos(2 * LEVEL)
        false &= np.linalg.norm(spans, axis=1) < _SAME_CORNER * np.ptp(places[:, 0])
        return points[edges[~false, 0]], unit(spans[~false])
    across = tangents(normals[np.unique(normals.round(6), axis=0, return_index=True)[1]]).reshape(-1, 3)
    if len(axes) == 0:
        return np.tile(points[0], (len(across), 1)), across
    sideways = cross(np.unique(normals, axis=0), axes[0])
    across = np.vstack([axes, unit(sideways[np.linalg.norm(sideways, axis=1) > _THIN]), tangents(axes[0])])
    return np.repeat(points[[places.argmin(), places.argmax()]], len(across), axis=0), np.tile(across, (2, 1))


def _hull_edges(places: np.ndarray) -> np.ndarray:
    """(E, 2) indices. The diagonals that Qhull draws across flat faces are arbitrary, and are left out."""
    hull = ConvexHull(places)
    if places.shape[1] == 2:
        return hull.simplices
    bent = np.abs(hull.equations[:, None] - hull.equations[hull.neighbors]).max(axis=2) > _THIN
    facet, corner = np.nonzero(bent & (hull.neighbors > np.arange(len(bent))[:, None]))
    return hull.simplices[facet[:, None], (corner[:, None] + [1, 2]) % 3]


def _torques(
    origins: np.ndarray,
    directions: np.ndarray,
    points: np.ndarray,
    frames: np.ndarray,
    forces: np.ndarray,
    frictions: np.ndarray,
) -> np.ndarray:
    """(K,) A point that lifts gives up its force; one that slides resists along its path; one that closes blocks."""
    twists = np.hstack([cross(directions, points[0] - origins), directions])
    jacobian = np.concatenate([frames, cross((points - points[0])[:, None], frames)], axis=2)
    velocities = (twists @ jacobian.reshape(-1, 6).T).reshape(len(twists), -1, 3)
    speeds = np.sqrt(dot(velocities, velocities))
    speeds[speeds < _THIN * np.ptp(points, axis=0).max()] = 0
    level = (speeds == 0) | (np.abs(velocities[..., 0]) <= np.sin(LEVEL) * speeds)
    blocked = ~level & (velocities[..., 0] < -_ON_AXIS * np.ptp(points, axis=0).max())
    torques = np.full(len(origins), np.inf)
    free = ~blocked.any(axis=1)
    velocities, speeds, level = velocities[free], speeds[free], level[free]
    friction = cone_roots(forces, unit(velocities * [0, -1, -1]), frictions)
    sliding, lifting = np.where(speeds > 0, friction, 0.0) * speeds, dot(forces, velocities)
    grazing = velocities[..., 0] < np.sin(_GRAZING) * speeds
    resisting = np.where(level, sliding, np.where(grazing, np.maximum(sliding, lifting), lifting))
    torques[free] = np.maximum(resisting.sum(axis=1), 0.0)
    return torques
