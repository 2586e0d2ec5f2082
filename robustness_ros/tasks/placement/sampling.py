"""Random points of the scene's surfaces within a window. In upright axes."""

from collections.abc import Collection

import numpy as np

from robustness_ros.contact.vectors import cross, unit
from robustness_ros.tasks.geometry.upright_scene import Body, UprightScene

SEAT = np.cos(np.radians(80))  # a surface whose normal rises less than this is a wall

_MARGIN = 3.0  # item radii of floor around the pile
_FURNITURE = 20.0  # item radii. A fixed piece no wider than this is part of the pile's surroundings
_MOST_PARTS = 4000  # triangles, past which none is halved further


def surroundings(upright: UprightScene, supports: Collection[str], radius: float) -> np.ndarray:
    """(2, 3) a window around the movable and the small supports, so that a huge floor does not take every sample."""
    bodies = [body for body in upright.bodies if body.name in supports]
    if not bodies:
        return np.zeros((2, 3))
    widths = [np.ptp(body.bounds[:, :2], axis=0).max() for body in bodies]
    boxes = [
        body.bounds
        for body, width in zip(bodies, widths, strict=True)
        if not body.piece.owner.fixed or width <= _FURNITURE * radius
    ]
    if not boxes:
        smallest = bodies[int(np.argmin(widths))].bounds
        boxes = [np.column_stack([np.tile(smallest[:, :2].mean(axis=0), (2, 1)), smallest[:, 2]])]
    corners = np.concatenate(boxes)
    return np.array([corners.min(axis=0) - _MARGIN * radius, corners.max(axis=0) + _MARGIN * radius])


def samples_of(
    body: Body, window: np.ndarray, count: int, seats: bool, rng: np.random.Generator
) -> np.ndarray:
    """(N, 3, 3) a point, its normal and its grain. Seats and walls get half of the samples each."""
    turn = (body.axes @ body.piece.rotation).T
    triangles = body.vertices[body.surface.faces]
    normals = body.surface.normals @ turn
    found = [np.zeros((0, 3, 3))]
    for kind in [np.abs(normals[:, 2]) < SEAT, normals[:, 2] >= SEAT][: 1 + seats]:
        parts, owners = _near(triangles[kind], window)
        areas = np.linalg.norm(cross(parts[:, 1] - parts[:, 0], parts[:, 2] - parts[:, 0]), axis=1)
        if areas.sum() > 0:
            rows = rng.choice(len(parts), count // 2, p=areas / areas.sum())
            points = np.einsum("ij,ijk->ik", rng.dirichlet(np.ones(3), len(rows)), parts[rows])
            sources = np.flatnonzero(kind)[owners[rows]]
            edges = triangles[sources] - np.roll(triangles[sources], 1, axis=1)
            grains = edges[np.arange(len(rows)), np.linalg.norm(edges, axis=2).argsort(axis=1)[:, 1]]
            inside = ((points >= window[0]) & (points <= window[1])).all(axis=1)
            found.append(np.stack([points, normals[sources], unit(grains)], axis=1)[inside])
    return np.concatenate(found)


def _near(triangles: np.ndarray, window: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Parts of the triangles, halved until those that meet the window lie mostly in it, and the source of each."""
    owners = np.arange(len(triangles))
    longest = np.ptp(window[:, :2], axis=0).max() / 2
    while True:
        meets = ((triangles.min(axis=1) <= window[1]) & (triangles.max(axis=1) >= window[0])).all(axis=1)
        triangles = triangles[meets]
        owners = owners[meets]
        lengths = np.linalg.norm(triangles - np.roll(triangles, -1, axis=1), axis=2)
        split = lengths.max(axis=1) > longest
        if not split.any() or len(triangles) > _MOST_PARTS:
            return triangles, owners
        a, b, c = (
            triangles[np.flatnonzero(split), (lengths[split].argmax(axis=1) + k) % 3] for k in range(3)
        )
        halves = [np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)]
        triangles = np.concatenate([triangles[~split], *halves])
        owners = np.concatenate([owners[~split], owners[split], owners[split]])
