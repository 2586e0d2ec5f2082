"""How far a heap of loose objects can shift in its container, and how steep a load spills it.

Each object counts as the largest ball that fits about its centre of mass, since its centre can get no nearer to a wall,
and through no narrower gap. One ball goes to the edge of the floor. Several keep each other from it, and may pile up.

What climbs a sloping wall, or piles up, acts on its container as if it stayed on the floor with its mass raised to the
metacentre: the point that the lines of its load pass through, or under.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import ConvexHull, QhullError

from robustness_ros.contact.cavity import Cavity, Ring, at_height
from robustness_ros.contact.tolerances import LEVEL
from robustness_ros.scene import SceneObject, Shape, Sphere, triangulate
from robustness_ros.scene.checks import Vector
from robustness_ros.scene.triangulation import own_bounds

# The sides of the polygon that is drawn round a heap's places. It fits a rectangle, and is 3.5% wider than a circle.
_TURNS = 2 * np.pi * np.arange(12) / 12
_SIDES = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
# Level force over downward force, at which piling up is tried. The last is past the cap on accelerations.
_SLOPES = np.geomspace(0.02, 4.0, 60)
_SAME_PLACE = 0.02  # radii. Corners of that polygon that are closer are one
_AS_STEEP = (
    0.98  # share of the steepest ring's slope. The lowest such ring counts, so that the ball need not climb
)
_PIT = 2.0  # radii. A ball that can drop further has left through a hole


@dataclass(frozen=True, eq=False)
class Room:
    """Lengths are metres in the cavity's frame.

    Attributes:
        places: (V, 3) around all those of the heap's centre of mass, raised to the metacentre.
        edge: (M, 2) around those of one object alone.
        reached: (L, N, 3) the places of the ball's centre, at levels from the floor to the top of the heap.
        slope: the most level force for each newton of downward force with which nothing leaves; may be inf.
    """

    places: np.ndarray
    edge: np.ndarray
    reached: np.ndarray
    slope: float


class _Spread(NamedTuple):
    reaches: np.ndarray  # (12,) metres that a heap's centre of mass gets toward each side
    height: float  # of its metacentre
    slope: float


def center_of(item: SceneObject) -> np.ndarray:
    return item.pose.apply(item.mass_properties.center)


def inner_radius(item: SceneObject) -> float:
    """Metres from its centre of mass to the nearest face of its convex hull; 0 or less if it has no inside."""
    return _inner_radius(item.shape, tuple(item.mass_properties.center.tolist()))


@lru_cache(maxsize=256)
def _inner_radius(shape: Shape, center: Vector) -> float:
    if isinstance(shape, Sphere):
        return shape.radius - math.hypot(*center)
    try:
        return float(-ConvexHull(triangulate(shape)[0] - center).equations[:, 3].max())
    except QhullError:
        return 0.0


def room_of(
    cavity: Cavity, rings: Sequence[Ring], items: Sequence[SceneObject], tolerance: float
) -> Room | None:
    """None if one of the objects can leave at the slightest load. `rings` are the cavity's, from its floor up."""
    centers = cavity.to_own(np.array([center_of(item) for item in items]))
    masses = np.array([item.mass_properties.mass for item in items])
    highest = float(centers[:, 2].max())
    upper = rings if highest <= tolerance else cavity.rings_from(highest)
    if not upper:
        return None
    steepest = max(ring.slope for ring in upper)
    barrier = next(ring for ring in upper if ring.slope >= _AS_STEEP * steepest)
    floor = _flat_floor(cavity, barrier)
    if floor is None:
        return None
    outline = np.vstack([rings[0].centers, floor[:, :2]])
    alone = (outline @ _SIDES.T).max(axis=0)
    center = masses @ centers / masses.sum()
    climbed = [ring for ring in rings if ring.height <= barrier.height]
    height = max(max(center[2], 0.0) + floor[:, 2].max(initial=0.0), _metacenter(outline, climbed))
    spread = _Spread(alone, height, barrier.slope)
    if len(items) > 1:
        spread = _of_several(spread, cavity, barrier, items, tolerance)
    if spread.slope < math.tan(LEVEL):
        return None
    same = _SAME_PLACE * cavity.radius
    swept = np.vstack([cavity.grid[barrier.roomy], barrier.centers])
    levels = np.linspace(0, max(highest, 0.0), 1 + max(math.ceil((highest - tolerance) / cavity.radius), 0))
    return Room(
        places=at_height(_corners(spread.reaches, same), spread.height),
        edge=_corners(alone, same),
        reached=np.array([at_height(swept, level) for level in levels]),
        slope=spread.slope,
    )


def _of_several(
    alone: _Spread, cavity: Cavity, barrier: Ring, items: Sequence[SceneObject], tolerance: float
) -> _Spread:
    """The spread of several objects, from what it would be if they were one."""
    centers = cavity.to_own(np.array([center_of(item) for item in items]))
    masses = np.array([item.mass_properties.mass for item in items])
    highest = float(centers[:, 2].max())
    cells = _floor_cells(cavity, barrier)
    as_they_lie = _SIDES @ (masses @ centers[:, :2]) / masses.sum()
    reaches = np.maximum(_crowded_reaches(cavity, cells, items, highest, alone.reaches), as_they_lie)
    undersides = centers[:, 2] + cavity.radius - np.array([inner_radius(item) for item in items])
    is_one_layer = bool((undersides <= tolerance).all())
    unpiled = _slope_of_layer(barrier, centers[:, 2], masses, cavity.radius) if is_one_layer else 0.0
    if unpiled >= _SLOPES[-1]:
        return _Spread(reaches, alone.height, unpiled)
    tops, metacenters = _piled_up(cavity, cells, items, reaches)
    # However few they are, one of a layer can be pushed on top of another.
    tops = np.maximum(tops, highest + 2 * cavity.radius * is_one_layer)
    kept = np.logical_and.accumulate(tops <= cavity.rim_height(barrier)) & (barrier.slope >= _SLOPES)
    height = metacenters[kept & (unpiled < _SLOPES)].max(initial=alone.height)
    return _Spread(reaches, float(height), float(_SLOPES[kept].max(initial=unpiled)))


def _flat_floor(cavity: Cavity, ring: Ring) -> np.ndarray | None:
    """(N, 3) the places under a ring at which the ball could lie, or None if there is a hole."""
    places = at_height(cavity.grid[ring.roomy], ring.height)
    places[:, 2] = cavity.floors(places)
    if places[:, 2].min() < -_PIT * cavity.radius:
        return None
    return places[cavity.is_flat_under(places)]


def _metacenter(edge: np.ndarray, rings: Sequence[Ring]) -> float:
    """The greatest height at which the normal of a contact with a wall passes over the edge of the floor."""
    outline = edge[ConvexHull(edge, qhull_options="QJ").vertices]
    heights = [0.0]
    for ring in rings:
        leaning = ring.leans > 2 * LEVEL
        leans = ring.leans[leaning]
        outward = -ring.normals[leaning, :2] / np.sin(leans)[:, None]
        beyond = (ring.centers[leaning] * outward).sum(axis=1) - (outward @ outline.T).max(axis=1)
        heights.append((ring.height + np.maximum(beyond, 0) / np.tan(leans)).max(initial=0.0))
    return float(max(heights))


def _slope_of_layer(barrier: Ring, heights: np.ndarray, masses: np.ndarray, radius: float) -> float:
    """Up to which nothing leaves the floor. All the others can press the lightest up a wall, or wedge it up."""
    share = float(masses.min() / masses.sum())
    step = float(np.ptp(heights))
    wedge = math.asin(step / (2 * radius + step))
    return share * min(barrier.slope, 1 / math.tan(wedge) if wedge > LEVEL else math.inf)


def _floor_cells(cavity: Cavity, ring: Ring) -> np.ndarray:
    """(N, 2) the cells that some part of the ball can cover."""
    return cavity.grid[cavity.cell * ndimage.distance_transform_edt(~ring.roomy) <= cavity.radius]


def _crowded_reaches(
    cavity: Cavity, cells: np.ndarray, items: Sequence[SceneObject], highest: float, alone: np.ndarray
) -> np.ndarray:
    """(12,) how far the heap's centre of mass gets toward each side, with the densest objects first and no gaps."""
    masses = np.array([item.mass_properties.mass for item in items])
    areas = np.pi * np.array([inner_radius(item) for item in items]) ** 2
    order = np.argsort(areas / masses)
    layers = 1 + max(highest, 0.0) / (math.sqrt(2) * cavity.radius)
    counts = areas[order] / cavity.cell**2 / layers
    counts *= min(len(cells) / counts.sum(), 1.0)
    ends = np.append(0, np.cumsum(counts))
    reaches = []
    for side, most in zip(_SIDES, alone, strict=True):
        moments = np.append(0, np.cumsum(np.sort(cells @ side)[::-1] + cavity.cell / 2))
        middles = np.diff(np.interp(ends, np.arange(len(moments)), moments)) / counts
        reaches.append(masses[order] @ np.minimum(middles, most) / masses.sum())
    return np.array(reaches)


def _piled_up(
    cavity: Cavity, cells: np.ndarray, items: Sequence[SceneObject], reaches: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each of `_SLOPES`, the heights of the topmost centre and of the metacentre, if the heap flowed.

    Each object takes the room of its bounding box, which for balls is a very loose packing.
    """
    volume = sum(np.ptp(own_bounds(item.shape), axis=0).prod() for item in items) / cavity.cell**2
    tops = np.full(len(_SLOPES), -np.inf)
    metacenters = np.zeros(len(_SLOPES))
    counts = np.arange(1, len(cells) + 1)
    for side, reach in zip(_SIDES, reaches, strict=True):
        along = np.sort(cells @ side)[::-1]
        sums = np.cumsum(along)
        for k, slope in enumerate(_SLOPES):
            # The depth is `middle + slope * along` on the cells that are covered, and no other count gives less.
            middle = ((volume - slope * sums) / counts).min()
            depths = np.maximum(middle + slope * along, 0)
            shift = depths @ along / volume - reach
            rise = depths @ depths / 2 / volume - cavity.radius
            tops[k] = max(tops[k], depths[0] - (slope + 2) * cavity.radius)
            metacenters[k] = max(metacenters[k], rise + shift / slope)
    return tops, metacenters


def _corners(reaches: np.ndarray, same: float) -> np.ndarray:
    """(V, 2) of the polygon that reaches so far toward each side."""
    pairs = np.stack([_SIDES, np.roll(_SIDES, -1, axis=0)], axis=1)
    corners = np.linalg.solve(pairs, np.column_stack([reaches, np.roll(reaches, -1)])[..., None])[..., 0]
    is_new = np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1) > same
    return corners[is_new] if is_new.any() else corners[:1]
