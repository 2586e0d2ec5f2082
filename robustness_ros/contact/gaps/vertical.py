"""What lies above what: the gaps between two sets of triangles, seen from above. Here z is up."""

from dataclasses import dataclass

import numpy as np
import shapely

from robustness_ros.compiled_vectors import row, times
from robustness_ros.compiling import compiled
from robustness_ros.contact.gaps.facing import MOST_GAPS, Face, Sight, facing_gaps
from robustness_ros.contact.gaps.records import GAP
from robustness_ros.contact.gaps.tolerances import ON_EDGE, UPRIGHT
from robustness_ros.contact.gaps.triangles import inward
from robustness_ros.contact.vectors import cross, unit

_ALL_PAIRS = 100_000  # up to this many pairs of triangles, comparing them all beats a tree


@dataclass(frozen=True)
class Roof:
    """Triangles (F, 3, 3) wound anticlockwise from above, with their upward unit normals and (F, 2, 3) boxes."""

    corners: np.ndarray
    normals: np.ndarray
    boxes: np.ndarray

    @classmethod
    def of(cls, corners: np.ndarray, facing: int) -> "Roof":
        """Those of some triangles that face up (1), down (-1) or either way (0)."""
        normals = unit(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
        kept = (facing * normals[:, 2] if facing else np.abs(normals[:, 2])) > UPRIGHT
        corners = corners[kept]
        normals = normals[kept]
        down = normals[:, 2] < 0
        corners[down] = corners[down, ::-1]
        normals[down] = -normals[down]
        a, b, c = corners.transpose(1, 0, 2)
        return cls(
            corners, normals, np.stack([np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)], 1)
        )

    @classmethod
    def joined(cls, roofs: list["Roof"]) -> "Roof":
        return cls(*map(np.concatenate, zip(*((r.corners, r.normals, r.boxes) for r in roofs), strict=True)))

    def part(self, rows: np.ndarray) -> "Roof":
        return Roof(self.corners[rows], self.normals[rows], self.boxes[rows])

    def within(self, box: np.ndarray) -> "Roof":
        """The triangles whose boxes meet a (2, 3) box."""
        return self.part(((self.boxes[:, 0] <= box[1]) & (self.boxes[:, 1] >= box[0])).all(axis=1))


@dataclass(frozen=True)
class Gaps:
    """The corners of the regions where one triangle covers another. The least and the greatest gap are among them."""

    points: np.ndarray  # (K, 3) on the upper triangle
    normals: np.ndarray  # (K, 3) the direction in which each gap opens fastest
    heights: np.ndarray  # (K,) metres; negative where the upper triangle is in fact the lower


def stacked(upper: Roof, lower: Roof) -> tuple[np.ndarray, np.ndarray]:
    """Index pairs of the triangles whose boxes overlap when seen from above."""
    a = upper.boxes[..., :2]
    b = lower.boxes[..., :2]
    if len(a) * len(b) <= _ALL_PAIRS:
        meet = (a[:, None, 0] < b[:, 1]) & (b[:, 0] < a[:, None, 1])
        rows, columns = np.nonzero(meet[..., 0] & meet[..., 1])
    else:
        rows, columns = shapely.STRtree(shapely.linestrings(b)).query(shapely.linestrings(a))
    return rows, columns


def gaps_between(upper: Roof, lower: Roof, overlap: float) -> Gaps:
    """For triangles paired row by row. A pair that overlaps by less than `overlap` metres only shares an edge."""
    gaps = _gaps_below(upper.corners, upper.normals, lower.corners, lower.normals, overlap)
    gaps = gaps[gaps["normal"][:, 2] > UPRIGHT]
    return Gaps(gaps["point"], gaps["normal"], gaps["width"] / gaps["normal"][:, 2])


@compiled
def _gaps_below(
    upper: np.ndarray, upper_normals: np.ndarray, lower: np.ndarray, lower_normals: np.ndarray, overlap: float
) -> np.ndarray:
    down = 0.0, 0.0, -1.0
    creases = True, True, True
    found = np.empty(MOST_GAPS, GAP)
    gaps = np.empty(MOST_GAPS * len(upper), GAP)
    count = 0
    for k in range(len(upper)):
        underside = row(upper[k], 2), row(upper[k], 1), row(upper[k], 0)
        top = row(lower[k], 0), row(lower[k], 1), row(lower[k], 2)
        first = Face(underside, times(row(upper_normals, k), -1.0), creases, broad=False)
        second = Face(top, row(lower_normals, k), creases, broad=False)
        sight = Sight(
            down, inward(underside, down), slack=ON_EDGE * overlap, least_cover=overlap, is_noisy=False
        )
        for index in range(facing_gaps(first, second, sight, found)):
            gaps[count] = found[index]
            count += 1
    return gaps[:count]
