"""A depth buffer. matplotlib only sorts whole triangles, which gets nested and touching shapes wrong."""

import numpy as np

# Pixels to fill in one step, which bounds the memory.
_BATCH = 2_000_000
# Square pixels, below which a triangle is seen edge-on and its depth has no slope to go by.
_EDGE_ON = 1e-9


def rasterize(triangles: np.ndarray, width: int, height: int) -> tuple[np.ndarray, np.ndarray]:
    """Which of the triangles (F, 3, 3) is nearest at each pixel (H, W), or -1; and its depth, or inf.

    Corners are column, row and depth. A pixel's centre is half a pixel from its corner.
    """
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    faces, rows, starts, lengths = _spans(triangles, np.abs(normals[:, 2]) > _EDGE_ON, width, height)
    slopes = -normals[faces, :2] / normals[faces, 2:]
    offsets = np.column_stack([starts, rows]) + 0.5 - triangles[faces, 0, :2]
    start_depths = triangles[faces, 0, 2] + np.sum(slopes * offsets, axis=1)
    nearest = np.full(width * height, -1)
    depth = np.full(width * height, np.inf)
    breaks = np.flatnonzero(np.diff(np.cumsum(lengths) // _BATCH)) + 1
    for batch in np.split(np.arange(len(faces)), breaks):
        span, step = _expanded(lengths[batch])
        span = batch[span]
        pixels = rows[span] * width + starts[span] + step
        depths = start_depths[span] + slopes[span, 0] * step
        np.minimum.at(depth, pixels, depths)
        wins = depths == depth[pixels]
        nearest[pixels[wins]] = faces[span[wins]]
    return nearest.reshape(height, width), depth.reshape(height, width)


def interpolate(triangles: np.ndarray, values: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    """Values (F, 3) at the triangles' corners, at each covered pixel of `nearest`, row by row."""
    rows, columns = np.nonzero(nearest >= 0)
    faces = nearest[rows, columns]
    sides = np.dstack([triangles[:, 1:, :2] - triangles[:, :1, :2], values[:, 1:] - values[:, :1]])
    normals = np.cross(sides[:, 0], sides[:, 1])
    slopes = -normals[:, :2] / np.where(normals[:, 2:] == 0, 1, normals[:, 2:])
    at_origin = values[:, 0] + np.sum(slopes * (0.5 - triangles[:, 0, :2]), axis=1)
    return at_origin[faces] + slopes[faces, 0] * columns + slopes[faces, 1] * rows


def _spans(triangles: np.ndarray, shown: np.ndarray, width: int, height: int) -> tuple[np.ndarray, ...]:
    """Each run of pixels that a triangle covers on one row: its face, row, first column and length."""
    top = _first_pixel(triangles[:, :, 1].min(axis=1), height)
    faces, step = _expanded((_first_pixel(triangles[:, :, 1].max(axis=1), height) - top) * shown)
    rows = top[faces] + step
    x = triangles[faces, :, 0]
    y = triangles[faces, :, 1] - (rows[:, None] + 0.5)
    next_x = np.roll(x, -1, axis=1)
    next_y = np.roll(y, -1, axis=1)
    crosses = (y <= 0) != (next_y <= 0)
    at = (x * next_y - next_x * y) / np.where(crosses, next_y - y, 1)
    starts = _first_pixel(np.where(crosses, at, np.inf).min(axis=1), width)
    ends = _first_pixel(np.where(crosses, at, -np.inf).max(axis=1), width)
    return faces, rows, starts, np.maximum(ends - starts, 0)


def _first_pixel(coordinates: np.ndarray, count: int) -> np.ndarray:
    """The first pixel whose centre is at or past each coordinate."""
    return np.clip(np.ceil(coordinates - 0.5), 0, count).astype(np.int64)


def _expanded(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For counts [2, 1], the owners [0, 0, 1] and the steps [0, 1, 0]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
