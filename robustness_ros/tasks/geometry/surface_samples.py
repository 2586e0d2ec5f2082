"""An object's surface as evenly spread vertices with outward normals: the places to push on."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from robustness_ros.contact.surface import Surface, bisected, surface_of
from robustness_ros.contact.vectors import unit
from robustness_ros.scene import Box, Cylinder, SceneObject, Shape, Sphere, leaves

_AROUND = (16, 48)  # the fewest and the most steps around a cylinder or a sphere
_FINE_MESH = 600  # facets. Each has its own normal and costs solves, so a mesh with more is thinned


@dataclass(frozen=True, eq=False)
class SurfaceSamples:
    """Vertices are repeated along creases, once for each normal."""

    vertices: np.ndarray  # (V, 3)
    normals: np.ndarray  # (V, 3)
    faces: np.ndarray  # (F, 3)


def sample_surface(item: SceneObject, resolution: int) -> SurfaceSamples:
    """In the scene frame, with about `resolution` vertices along a side of each part."""
    samples = []
    for part in leaves(item.shape):
        own = _shape_skin(part.shape, resolution)
        pose = item.pose @ part.pose
        samples.append(SurfaceSamples(pose.apply(own.vertices), own.normals @ pose.rotation.T, own.faces))
    return _joined(samples)


@lru_cache(maxsize=256)
def _shape_skin(shape: Shape, resolution: int) -> SurfaceSamples:
    steps = np.linspace(-1, 1, resolution)
    around = int(np.clip(4 * (resolution // 2), *_AROUND))
    if isinstance(shape, Box):
        return _box(np.array(shape.size) / 2, steps)
    if isinstance(shape, Cylinder):
        rings = shape.radius * np.linspace(0, 1, resolution // 2 + 1)
        wall = _turned(np.full(resolution, shape.radius), steps * shape.height / 2, 0.0, around)
        bottom = _turned(rings, np.full_like(rings, -shape.height / 2), -np.pi / 2, around)
        return _joined(
            [wall, bottom, _turned(rings[::-1], np.full_like(rings, shape.height / 2), np.pi / 2, around)]
        )
    if isinstance(shape, Sphere):
        rises = np.linspace(-np.pi / 2, np.pi / 2, around // 2 + 1)
        return _turned(shape.radius * np.cos(rises), shape.radius * np.sin(rises), rises, around)
    surface = surface_of(shape)
    return (
        _subdivided(surface, resolution)
        if len(surface.facet_areas) <= _FINE_MESH
        else _thinned(surface, resolution)
    )


def _box(half: np.ndarray, steps: np.ndarray) -> SurfaceSamples:
    sides = []
    for sign in (1, -1):
        for axis in range(3):
            u, v, normal = np.roll(np.eye(3), -axis - 1, axis=0) * [[sign], [1], [sign]]
            sides.append(_grid(half * (normal + steps[:, None, None] * u + steps[:, None] * v), normal))
    return _joined(sides)


def _turned(radii: np.ndarray, heights: np.ndarray, rises: np.ndarray | float, around: int) -> SurfaceSamples:
    """A profile turned about z. `rises` are the angles of its normals above the horizontal."""
    turns = np.linspace(0, 2 * np.pi, around + 1)[:, None, None]
    outward = np.concatenate([np.cos(turns), np.sin(turns), 0 * turns], axis=2)
    up = np.array([0.0, 0.0, 1.0])
    angles = np.reshape(rises, (-1, 1))
    return _grid(
        radii[:, None] * outward + heights[:, None] * up,
        np.cos(angles).round(15) * outward + np.sin(angles) * up,
    )


def _grid(points: np.ndarray, normals: np.ndarray) -> SurfaceSamples:
    """(A, B, 3) points, where a step in the first index crossed with one in the second points outward."""
    index = np.arange(points.size // 3).reshape(points.shape[:2])
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=2)
    faces = quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return SurfaceSamples(points.reshape(-1, 3), np.broadcast_to(normals, points.shape).reshape(-1, 3), faces)


def _subdivided(surface: Surface, resolution: int) -> SurfaceSamples:
    triangles, owners = bisected(surface, 1.5 * surface.size / (resolution - 1))
    corners = triangles.reshape(-1, 3)
    facets = np.repeat(surface.facet_of[owners], 3)
    keys = np.column_stack([facets, np.round(corners / surface.size, 9)])
    _, first, faces = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return SurfaceSamples(corners[first], surface.facet_normals[facets[first]], faces.reshape(-1, 3))


def _thinned(surface: Surface, resolution: int) -> SurfaceSamples:
    """One real vertex for each cell of a grid and each side of a wall in it, with the mean normal there."""
    cell = surface.size / (1.5 * max(resolution, 8))
    triangles, owners = bisected(surface, 2 * cell)
    corners = triangles.reshape(-1, 3)
    normals = np.repeat(surface.normals[owners], 3, axis=0)
    cells = np.unique(np.floor((corners - surface.bounds[0]) / cell), axis=0, return_inverse=True)[1].ravel()
    axes = np.abs(normals).argmax(axis=1)
    sides = 2 * axes + (normals[np.arange(len(axes)), axes] > 0)
    clusters = np.unique(6 * cells + sides, return_inverse=True)[1].ravel()

    def means(labels: np.ndarray, values: np.ndarray) -> np.ndarray:
        return (
            np.column_stack([np.bincount(labels, column) for column in values.T])
            / np.bincount(labels)[:, None]
        )

    # All the clusters of a cell share its most central vertex, so that the thinned surface has no cracks.
    order = np.lexsort((np.linalg.norm(corners - means(cells, corners)[cells], axis=1), cells))
    central = order[np.flatnonzero(np.diff(cells[order], prepend=-1))]
    cell_of = np.zeros(clusters.max() + 1, dtype=int)
    cell_of[clusters] = cells
    by_cell = cells.reshape(-1, 3)
    used, faces = np.unique(
        clusters.reshape(-1, 3)[(by_cell != np.roll(by_cell, 1, axis=1)).all(axis=1)], return_inverse=True
    )
    return SurfaceSamples(
        corners[central[cell_of[used]]], unit(means(clusters, normals))[used], faces.reshape(-1, 3)
    )


def _joined(samples: list[SurfaceSamples]) -> SurfaceSamples:
    starts = np.cumsum([0, *(len(part.vertices) for part in samples)])
    return SurfaceSamples(
        np.concatenate([part.vertices for part in samples]),
        np.concatenate([part.normals for part in samples]),
        np.concatenate([part.faces + start for part, start in zip(samples, starts, strict=False)]),
    )
