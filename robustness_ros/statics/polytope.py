"""Polytopes inside a set of sustainable loads. The set holds the origin and lies within the unit cube."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import null_space
from scipy.spatial import ConvexHull

from robustness_ros.contact.vectors import unit
from robustness_ros.errors import SolverError
from robustness_ros.statics.tolerances import FLAT_SET, INDEPENDENT_NORMALS, SAME_NORMAL

_MAX_ROUNDS = 60
_RAYS = {1: 2, 2: 720, 3: 4000}  # by dimension, for a set that is known only along rays


@dataclass(frozen=True)
class Polytope:
    """The x with `normals @ x <= offsets`. Normals are unit and offsets are not negative."""

    normals: np.ndarray
    offsets: np.ndarray
    vertices: np.ndarray


def from_support(
    farthest: Callable[[np.ndarray], np.ndarray],
    dimension: int,
    accuracy: float,
    seeds: np.ndarray | None = None,
) -> Polytope:
    """Grow a hull until no facet can move out by more than `accuracy` of its distance from the origin.

    `farthest` gives the point of the convex set that is farthest along a direction.
    """
    span, inside = _spanned(farthest, dimension, seeds)
    asked = np.zeros((0, len(span)))
    reached = np.zeros(0)
    for _ in range(_MAX_ROUNDS):
        normals, offsets, inside = _facets(inside)
        gains = []
        for normal, offset in zip(normals, offsets, strict=True):
            if _outer_bound(asked, reached, normal) > (1 + accuracy) * offset + FLAT_SET:
                point = span @ farthest(normal @ span)
                asked = np.vstack([asked, normal])
                reached = np.append(reached, normal @ point)
                if reached[-1] > (1 + accuracy) * offset + FLAT_SET:
                    gains.append(point)
        if not gains:
            return _embedded(normals, offsets, inside, span)
        inside = np.vstack([inside, gains])
    raise SolverError(f"The set of sustainable loads did not converge in {_MAX_ROUNDS} rounds.")


def from_rays(
    reach: Callable[[np.ndarray], np.ndarray], dimension: int, accuracy: float, nearly_convex: bool = False
) -> Polytope:
    """For a set that need not be convex: a hull of many rays' ends, cut back so that no ray ends inside it."""
    rays = _spread(dimension)

    def capped(rays: np.ndarray) -> np.ndarray:
        return np.minimum(reach(rays), 1 / np.abs(rays).max(axis=1))

    lengths = capped(rays)
    hull = _coarse_hull(np.vstack([np.zeros(dimension), rays * lengths[:, None]]), accuracy / 4)
    if not nearly_convex and len(chords := _chord_rays(hull)):
        rays = np.vstack([rays, chords])
        lengths = np.append(lengths, capped(chords))
    normals, offsets = _cut_back(hull, rays, lengths, accuracy / 4)
    shrunk = 1 - accuracy / 4  # the set may dip a little between two rays
    return Polytope(normals, np.where(offsets > FLAT_SET, shrunk * offsets, 0.0), shrunk * hull.vertices)


def _cut_back(
    hull: Polytope, rays: np.ndarray, lengths: np.ndarray, accuracy: float
) -> tuple[np.ndarray, np.ndarray]:
    """The normals and offsets of a part of a hull, in which no ray ends.

    Each facet moves in to the ends of the rays that leave through it. For a short ray that only grazes its facet, that
    would cut into the ball that is safe in every direction. Such a ray gets a facet of its own, which touches the ball.
    """
    slopes = rays @ hull.normals.T
    exits = (slopes / np.maximum(hull.offsets, FLAT_SET**2)).argmax(axis=1)
    heights = lengths * slopes[np.arange(len(rays)), exits]
    radius = lengths.min()
    grazes = heights < (1 - accuracy) * np.minimum(radius, hull.offsets[exits])
    normals = hull.normals
    offsets = hull.offsets.copy()
    np.minimum.at(offsets, exits[~grazes], heights[~grazes])
    for ray in np.flatnonzero(grazes)[np.argsort(lengths[grazes], kind="stable")]:
        if (lengths[ray] * normals @ rays[ray] < offsets).all():
            facet = hull.normals[exits[ray]]
            aside = unit(facet - (facet @ rays[ray]) * rays[ray])
            cosine = radius / lengths[ray]
            normals = np.vstack([normals, cosine * rays[ray] + np.sqrt(1 - cosine**2) * aside])
            offsets = np.append(offsets, radius)
    return normals, offsets


def _coarse_hull(points: np.ndarray, accuracy: float) -> Polytope:
    """A hull of few of the points, past whose facets none lies by more than `accuracy` of their distance."""
    span, inside = _spanned(lambda direction: points[(points @ direction).argmax()], points.shape[1], None)
    points = points @ span.T
    while True:
        normals, offsets, inside = _facets(inside)
        heights = normals @ points.T
        beyond = heights.max(axis=1) > (1 + accuracy) * offsets + FLAT_SET
        if not beyond.any():
            return _embedded(normals, offsets, inside, span)
        inside = np.vstack([inside, points[heights[beyond].argmax(axis=1)]])


def _chord_rays(hull: Polytope) -> np.ndarray:
    """Evenly spread rays are sparse on a facet that they graze, so each chord of a hull gets its own."""
    on_facets = np.abs(hull.vertices @ hull.normals.T - hull.offsets) < FLAT_SET
    first, second = hull.vertices[np.argwhere(np.triu(on_facets @ on_facets.T)).T]
    chords = np.concatenate([first + share * (second - first) for share in (0.1, 0.5, 0.9)])
    chords = chords[np.linalg.norm(chords, axis=1) > FLAT_SET]
    return chords / np.linalg.norm(chords, axis=1, keepdims=True)


def _spanned(
    farthest: Callable[[np.ndarray], np.ndarray], dimension: int, seeds: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The axes (d, dimension) along which a set is not flat, and some of its points (K, d) that span them."""
    points = [np.zeros(dimension), *([] if seeds is None else seeds)]
    span, flat = np.zeros((2, 0, dimension))
    while len(span) + len(flat) < dimension:
        direction = _across(np.vstack([span, flat]))
        found = [farthest(direction), farthest(-direction)]
        best = max(found, key=lambda point: abs(point @ direction))
        if abs(best @ direction) <= FLAT_SET:
            flat = np.vstack([flat, direction])
        else:
            points += found
            span = np.linalg.qr(np.vstack([span, best]).T)[0].T
    span = span if len(flat) else np.eye(dimension)
    return span, np.array(points) @ span.T


def _across(rows: np.ndarray) -> np.ndarray:
    """A unit vector at right angles to the rows, as close to a coordinate axis as can be."""
    free = np.eye(rows.shape[1]) - np.linalg.pinv(rows) @ rows if len(rows) else np.eye(rows.shape[1])
    direction = free[np.diag(free).argmax()]
    return direction / np.linalg.norm(direction)


def _facets(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The normals, offsets and vertices of the hull of points that span their space."""
    if points.shape[1] == 0:
        return np.zeros((0, 0)), np.zeros(0), points[:1]
    if points.shape[1] == 1:
        ends = np.array([[points.max()], [points.min()]])
        return np.array([[1.0], [-1.0]]), np.abs(ends[:, 0]), ends
    hull = ConvexHull(points)
    facets = hull.equations
    if points.shape[1] > 2:  # Qhull cuts a flat face into triangles
        facets = facets[np.sort(np.unique(facets.round(10), axis=0, return_index=True)[1])]
    return facets[:, :-1], -facets[:, -1], points[hull.vertices]


def _outer_bound(asked: np.ndarray, reached: np.ndarray, normal: np.ndarray) -> float:
    """How far the set can reach along a normal, from the closest directions already asked."""
    if len(asked) < len(normal):
        return np.inf
    closest = np.argsort(-asked @ normal)[: len(normal)]
    if np.abs(asked[closest[0]] - normal).max() < SAME_NORMAL:
        return float(reached[closest[0]])
    if abs(np.linalg.det(asked[closest])) < INDEPENDENT_NORMALS:
        return np.inf
    weights = np.linalg.solve(asked[closest].T, normal)
    return float(weights @ reached[closest]) if (weights >= 0).all() else np.inf


def _embedded(normals: np.ndarray, offsets: np.ndarray, vertices: np.ndarray, span: np.ndarray) -> Polytope:
    flat = null_space(span).T if 0 < len(span) < span.shape[1] else np.eye(span.shape[1])[len(span) :]
    offsets = np.concatenate([np.where(offsets > FLAT_SET, offsets, 0.0), np.zeros(2 * len(flat))])
    return Polytope(np.vstack([normals @ span, flat, -flat]), offsets, vertices @ span)


@cache
def _spread(dimension: int) -> np.ndarray:
    """Unit vectors spread evenly, the coordinate axes among them."""
    steps = np.arange(_RAYS[dimension])
    if dimension == 1:
        return np.array([[1.0], [-1.0]])
    if dimension == 2:
        return np.column_stack(
            [np.cos(2 * np.pi * steps / len(steps)), np.sin(2 * np.pi * steps / len(steps))]
        )
    heights = 1 - (2 * steps + 1) / len(steps)
    turns = steps * np.pi * (3 - np.sqrt(5))
    widths = np.sqrt(1 - heights**2)
    spiral = np.column_stack([widths * np.cos(turns), widths * np.sin(turns), heights])
    return np.vstack([spiral, np.pad(_spread(2), ((0, 0), (0, 1))), [[0, 0, 1], [0, 0, -1]]])
