"""A flat region where two pieces touch, and its reduction to a few points."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from robustness_ros.contact.kernels.polygons import adjoin, outline
from robustness_ros.contact.tolerances import BACK_TO_BACK, BUMPY_OUTLINE, DEEP, LEVEL, SPREAD
from robustness_ros.contact.vectors import as_tuple


@dataclass(eq=False, slots=True)
class Patch:
    """The normal points from the second piece of the pair into the first."""

    points: np.ndarray  # (K, 3)
    normal: np.ndarray
    gap: float  # metres, the least; negative for an overlap
    bumpy: bool = False  # from small triangles, whose outline is not worth keeping exactly
    on_prism: bool = False  # the normal is that of a facet standing in for a cylinder's side
    off_faces: bool = False  # between edges, corners or round sides, with the normal of no flat face
    play: float = 0.0  # radians by which the normal may be off either way, where an edge bears on an edge

    def flipped(self) -> "Patch":
        return Patch(
            self.points, -self.normal, self.gap, self.bumpy, self.on_prism, self.off_faces, self.play
        )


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
    normals = np.array([patch.normal for patch in patches])
    parallel = (normals @ normals.T > np.cos(LEVEL)).tolist()
    done: list[tuple[int, Patch]] = []  # each with the index of its normal
    for index, patch in enumerate(patches):
        joined = [old for old in done if parallel[old[0]][index] and _adjoin(old[1], patch, tolerance)]
        if joined:
            group = [*(member for _, member in joined), patch]
            points = np.concatenate([member.points for member in group])
            gap = min(member.gap for member in group)
            play = max(member.play for member in group)
            index = joined[0][0]
            patch = replace(group[0], points=points, gap=gap, play=play)
            done = [old for old in done if old not in joined]
        done.append((index, patch))
    return [patch for _, patch in done]


def _adjoin(a: Patch, b: Patch, reach: float) -> bool:
    return adjoin(a.points, b.points, as_tuple(a.normal), reach)


def hull_of(places: np.ndarray) -> shapely.Geometry:
    """The convex hull of (N, 2) points: a polygon, a line or a point."""
    return shapely.convex_hull(shapely.linestrings(np.concatenate([places, places[:1]])))


def corners_of(hull: shapely.Geometry) -> np.ndarray:
    """(K, 2) the vertices of a hull, each once."""
    corners = shapely.get_coordinates(hull)
    return corners[:-1] if len(corners) > 2 else corners


def _outline(patch: Patch, tolerance: float) -> np.ndarray:
    return outline(patch.points, as_tuple(patch.normal), tolerance, BUMPY_OUTLINE * patch.bumpy)
