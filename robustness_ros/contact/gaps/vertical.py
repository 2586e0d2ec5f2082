"""What lies above what: the exact vertical gaps between two sets of triangles. Here z is up."""

from dataclasses import dataclass

import numpy as np
import shapely

from robustness_ros.contact.vectors import cross, dot, unit

_UPRIGHT = 1e-6  # a triangle whose normal rises less than this is a wall, and covers nothing
_ALL_PAIRS = 100_000  # up to this many pairs of triangles, comparing them all beats a tree
_ON_EDGE = 1e-4  # share of the least overlap that counts, by which a corner may lie outside a triangle
_NEXT = [1, 2, 0]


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
        kept = (facing * normals[:, 2] if facing else np.abs(normals[:, 2])) > _UPRIGHT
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
    in_a = _depths(upper.corners, lower.corners)
    in_b = _depths(lower.corners, upper.corners)
    real = np.minimum(in_a.max(axis=2), in_b.max(axis=2)).min(axis=1) > overlap
    upper = upper.part(real)
    lower = lower.part(real)
    in_a = in_a[real]
    in_b = in_b[real]

    pair, corner = np.nonzero(in_b.min(axis=1) >= -_ON_EDGE * overlap)
    tips = upper.corners[pair, corner]
    found = [(tips, lower.normals[pair], tips[:, 2] - _height(lower, pair, tips))]

    pair, corner = np.nonzero(in_a.min(axis=1) >= -_ON_EDGE * overlap)
    peaks = lower.corners[pair, corner]
    over = np.column_stack([peaks[:, :2], _height(upper, pair, peaks)])
    found.append((over, upper.normals[pair], over[:, 2] - peaks[:, 2]))

    pair, i, j = np.nonzero((in_a * in_a[..., _NEXT] < 0) & (in_b * in_b[..., _NEXT] < 0).transpose(0, 2, 1))
    above, first = _crossing(upper.corners, pair, i, in_b[pair, j])
    below, second = _crossing(lower.corners, pair, j, in_a[pair, i])
    normals = unit(cross(first, second))
    found.append((above, normals * np.sign(normals[:, 2:]), above[:, 2] - below[:, 2]))
    return Gaps(*(np.concatenate(arrays) for arrays in zip(*found, strict=True)))


def _depths(triangles: np.ndarray, others: np.ndarray) -> np.ndarray:
    """(P, edge, corner) how far inside each edge of a triangle each corner of the other is, seen from above."""
    starts = triangles[..., 0] + 1j * triangles[..., 1]
    corners = others[..., 0] + 1j * others[..., 1]
    edges = starts[:, _NEXT] - starts
    return ((corners[:, None] - starts[..., None]) * (edges.conj() / np.abs(edges))[..., None]).imag


def _height(roof: Roof, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    normals = roof.normals[rows]
    start = roof.corners[rows, 0]
    heights = start[:, 2] - dot(points[:, :2] - start[:, :2], normals[:, :2]) / normals[:, 2]
    return np.minimum(np.maximum(heights, roof.boxes[rows, 0, 2]), roof.boxes[rows, 1, 2])


def _crossing(
    corners: np.ndarray, pair: np.ndarray, edge: np.ndarray, depths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The point of each edge at which its corners' (K, 3) depths pass zero, and the edge as a vector."""
    rows = np.arange(len(pair))
    end = (edge + 1) % 3
    span = corners[pair, end] - corners[pair, edge]
    share = depths[rows, edge] / (depths[rows, edge] - depths[rows, end])
    return corners[pair, edge] + share[:, None] * span, span
