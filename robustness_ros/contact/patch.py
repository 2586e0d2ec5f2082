"""A flat region where two pieces touch, and its reduction to a few points."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from robustness_ros.contact.tolerances import (
    BACK_TO_BACK,
    BUMPY_OUTLINE,
    DEEP,
    LEVEL,
    MAX_PATCH_POINTS,
    OUTLINE,
    POINT_PATCH,
    ROUNDING,
    SPREAD,
)
from robustness_ros.contact.vectors import dot, tangents, unit


@dataclass(frozen=True, eq=False)
class Patch:
    """The normal points from the second piece of the pair into the first."""

    points: np.ndarray  # (K, 3)
    normal: np.ndarray
    gap: float  # metres, the least; negative for an overlap
    bumpy: bool = False  # from small triangles, whose outline is not worth keeping exactly
    on_prism: bool = False  # the normal is that of a facet standing in for a cylinder's side

    def flipped(self) -> "Patch":
        return replace(self, normal=-self.normal)


def tidied(patches: list[Patch], tolerance: float) -> list[Patch]:
    """Merge the patches of one pair that adjoin in one plane, and reduce each to its outline."""
    if len(patches) > 1:
        patches = _merged(_without_back_faces(patches, tolerance), tolerance)
    return [replace(patch, points=_outline(patch, tolerance)) for patch in patches]


def _without_back_faces(patches: list[Patch], tolerance: float) -> list[Patch]:
    """Two walls thinner than the tolerance also seem to touch back to back, which would glue them."""
    normals, gaps = np.array([p.normal for p in patches]), np.array([p.gap for p in patches])
    suspects = (normals @ normals.T < -np.cos(2 * SPREAD)) & (gaps[:, None] < gaps)
    suspects &= gaps[:, None] + gaps < BACK_TO_BACK * tolerance
    false = {i for i, j in np.argwhere(suspects) if _adjoin(patches[i], patches[j], DEEP * tolerance)}
    return [patch for i, patch in enumerate(patches) if i not in false]


def _merged(patches: list[Patch], tolerance: float) -> list[Patch]:
    done: list[Patch] = []
    normals = np.zeros((0, 3))
    for patch in patches:
        parallel = np.flatnonzero(normals @ patch.normal > np.cos(LEVEL))
        joined = [i for i in parallel if _adjoin(done[i], patch, tolerance)]
        if joined:
            group = [*(done[i] for i in joined), patch]
            patch = replace(
                group[0],
                points=np.concatenate([member.points for member in group]),
                gap=min(member.gap for member in group),
            )
            done = [other for i, other in enumerate(done) if i not in joined]
        done.append(patch)
        normals = np.vstack([np.delete(normals, joined, axis=0), patch.normal])
    return done


def _adjoin(a: Patch, b: Patch, reach: float) -> bool:
    if abs((a.points.mean(axis=0) - b.points.mean(axis=0)) @ a.normal) > reach:
        return False
    plane = tangents(a.normal).T
    return bool(hull_of(a.points @ plane).distance(hull_of(b.points @ plane)) <= reach)


def hull_of(places: np.ndarray) -> shapely.Geometry:
    """The convex hull of (N, 2) points: a polygon, a line or a point."""
    return shapely.convex_hull(shapely.linestrings(np.concatenate([places, places[:1]])))


def corners_of(hull: shapely.Geometry) -> np.ndarray:
    """(K, 2) the vertices of a hull, each once."""
    corners = shapely.get_coordinates(hull)
    return corners[:-1] if len(corners) > 2 else corners


def _outline(patch: Patch, tolerance: float) -> np.ndarray:
    """The corners of the patch's hull, in order and in one plane. Only they matter to a rigid body."""
    plane, middle = tangents(patch.normal), patch.points.mean(axis=0)
    hull = hull_of((patch.points - middle) @ plane.T)
    corners, perimeter = corners_of(hull), hull.length
    if perimeter <= POINT_PATCH * tolerance:
        return middle[None]
    half_width = 2 * hull.area / perimeter
    if half_width <= ROUNDING * perimeter:
        along = corners @ unit(corners[np.linalg.norm(corners, axis=1).argmax()])
        corners = corners[[along.argmin(), along.argmax()]]
    else:
        allowed = max(OUTLINE * half_width, BUMPY_OUTLINE * min(tolerance, half_width) * patch.bumpy)
        corners = _fewer_corners(corners, allowed)
    return middle + corners @ plane


def _fewer_corners(corners: np.ndarray, allowed: float) -> np.ndarray:
    """Douglas and Peucker's choice among (K, 2) corners around the origin. The outermost is always kept."""
    first = int(dot(corners, corners).argmax())
    ring = shapely.linestrings(np.concatenate([corners[first:], corners[: first + 1]]))
    while (
        len(kept := shapely.get_coordinates(ring.simplify(allowed, preserve_topology=False)))
        > MAX_PATCH_POINTS + 1
    ):
        allowed *= 1.25
    return kept[:-1]
