"""The level parts of some bodies' upper surfaces. In upright axes."""

from typing import NamedTuple

import numpy as np
import shapely

from robustness_ros.tasks.geometry.upright_scene import Body


class LevelSeat(NamedTuple):
    """All the level surface at one height."""

    height: float
    triangles: np.ndarray  # (F, 3, 2)

    def faces(self) -> list[shapely.Polygon]:
        """Its separate parts."""
        return list(shapely.get_parts(shapely.union_all(shapely.polygons(self.triangles))))


def level_seats(bodies: list[Body], slack: float) -> list[LevelSeat]:
    """The lowest comes first. Heights that differ by up to `slack` metres are one."""
    corners = np.concatenate([np.zeros((0, 3, 3)), *(body.top.corners for body in bodies)])
    level = corners[np.ptp(corners[..., 2], axis=1) <= slack]
    heights = level[..., 2].max(axis=1)
    order = np.argsort(heights, kind="stable")
    groups = np.split(order, 1 + np.flatnonzero(np.diff(heights[order]) > slack))
    return [LevelSeat(float(heights[rows].max()), level[rows, :, :2]) for rows in groups if len(rows)]
