"""An orthographic camera that stands upright against gravity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

_BORDER = 0.04  # of the picture's longer side
_FLATTEST = 0.4  # the least ratio of a picture's sides
_FULLEST = 0.62  # A picture squarer than this ratio shrinks to the same area, and so takes no longer.


def level_axes(gravity: ArrayLike) -> np.ndarray:
    """Rows (3, 3): the scene's x made level (its y, if x is near upright), left of that, and up."""
    up = -np.asarray(gravity, dtype=float) / np.linalg.norm(gravity)
    ahead = np.eye(3)[0 if abs(up[0]) < 0.9 else 1]
    left = np.cross(up, ahead) / np.linalg.norm(np.cross(up, ahead))
    return np.array([np.cross(left, up), left, up])


@dataclass(frozen=True, eq=False)
class Camera:
    """`axes` has the rows right, down and away; `scale` is pixels a metre; `center` is mid-picture."""

    axes: np.ndarray
    center: np.ndarray
    scale: float
    width: int
    height: int

    @classmethod
    def framing(cls, points: np.ndarray, level: np.ndarray, view: tuple[float, float], pixels: int) -> Camera:
        """Looks at points (N, 3) from an azimuth and elevation in degrees; no side exceeds `pixels`."""
        azimuth, elevation = np.radians(view)
        outward = np.cos(azimuth) * level[0] + np.sin(azimuth) * level[1]
        away = -(np.cos(elevation) * outward + np.sin(elevation) * level[2])
        right = np.cross(level[2], outward)
        axes = np.array([right, np.cross(away, right), away])
        seen = points @ axes.T
        size = np.ptp(seen, axis=0)[:2]
        size = np.maximum(size, _FLATTEST * size.max()) + 2 * _BORDER * size.max()
        scale = pixels / max(size.max(), np.sqrt(size.prod() / _FULLEST))
        width, height = np.round(size * scale).astype(int)
        return cls(axes, (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes, scale, width, height)

    def project(self, points: ArrayLike) -> np.ndarray:
        """Scene points (..., 3) as column, row and depth, all in pixels."""
        middle = np.array([self.width / 2, self.height / 2, 0])
        return (np.asarray(points) - self.center) @ self.axes.T * self.scale + middle

    def unproject(self, pixels: np.ndarray) -> np.ndarray:
        """The inverse of `project`."""
        return (pixels - [self.width / 2, self.height / 2, 0]) / self.scale @ self.axes + self.center
