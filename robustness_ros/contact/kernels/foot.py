"""Which of the points within the tolerance of a plane a body really stands on.

A bumpy flat base and a ball both have many points within the tolerance. The base's points lie below a
parabola flatter than a ball about the body's centre, so tipping onto them lifts the body. The ball's do not.
"""

import math

import numpy as np

from robustness_ros.compiled_vectors import Vector, cross, dot, plus, put, row, unit
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.kernels.clipping import flatness
from robustness_ros.contact.kernels.polygons import hull, left_of, span
from robustness_ros.contact.tolerances import COLLINEAR, FLATNESS, LEVEL, ROUNDING, SETTLE

_MAX_EXCHANGES = 200  # of a base's corners. A dozen is usual


@compiled
def foot_of(samples: np.ndarray, centers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which samples form the foot, and (N, 3) the samples moved to where each bears once the body has settled.

    `samples` (N, 3) and the bodies' `centers` (C, 3) are in the plane's axes: u, v and the gap. The first centre is
    that of the samples' own body.
    """
    foot = np.empty(len(samples), np.bool_)
    bearing = np.empty((len(samples), 3))
    radius = 0.0
    middle = (0.0, 0.0, 0.0)
    for k in range(len(centers)):
        radius = max(radius, abs(centers[k, 2]))
    for k in range(len(samples)):
        foot[k] = True
        middle = plus(middle, 1 / len(samples), (samples[k, 0], samples[k, 1], 0.0))
        put(bearing, k, row(samples, k))
    slope, extent = flatness(samples, radius)
    if slope <= LEVEL:
        return foot, bearing
    slack = ROUNDING * max(extent, radius)
    corners = hull(samples, ROUNDING * extent)
    # A flat face at a slant settles only if its own body's centre is over it. Otherwise the body leans on its edge.
    for k in range(len(centers) + 1 if slope == np.inf else 1):
        center = row(centers, k) if k < len(centers) else middle
        base = _base_under(center, samples, corners, COLLINEAR * extent)
        if len(base) == 0:
            continue
        normal = unit(cross(plus(row(base, 1), -1.0, row(base, 0)), plus(row(base, 2), -1.0, row(base, 0))))
        if normal[2] <= math.cos(SETTLE):
            continue
        rise = -normal[0] / normal[2], -normal[1] / normal[2], 0.0
        _keep_around_base(foot, samples, base, rise, radius, slack)
        # Settling carries the centre toward the side that is still in the air, and shortens that lever.
        uphill = unit(rise)
        most = abs(center[2]) * math.sqrt(dot(rise, rise))
        for i in range(len(samples)):
            ahead = min(max(dot(plus(row(samples, i), -1.0, center), uphill), 0.0), most)
            put(bearing, i, plus(row(samples, i), -ahead, uphill))
        return foot, bearing
    _keep_ridge(foot, samples, radius, slack)
    return foot, bearing


@compiled
def _base_under(point: Vector, samples: np.ndarray, corners: np.ndarray, slack: float) -> np.ndarray:
    """(3, 3) the triangle of the samples' lower hull that is under a point, anticlockwise; empty if there is none.

    From any triangle around the point, the sample that is furthest below it takes the place of a corner.
    """
    base = np.empty((3, 3))
    found = False
    for k in range(2, len(corners)):
        a = row(corners, 0)
        b = row(corners, k)
        c = row(corners, k - 1)
        least = min(left_of(a, b, point), min(left_of(b, c, point), left_of(c, a, point)))
        if least >= -ROUNDING * left_of(a, b, c):
            for i, corner in enumerate((a, b, c)):
                put(base, i, corner)
            found = True
            break
    for _ in range(_MAX_EXCHANGES if found else 0):
        a = row(base, 0)
        b = row(base, 1)
        c = row(base, 2)
        normal = cross(plus(b, -1.0, a), plus(c, -1.0, a))
        lowest = a
        depth = -slack * normal[2]
        for i in range(len(samples)):
            height = dot(normal, plus(row(samples, i), -1.0, a))
            if height < depth:
                lowest = row(samples, i)
                depth = height
        leaving = -1
        ratio = np.inf
        for i in range(3 if depth < -slack * normal[2] else 0):
            start = row(base, (i + 1) % 3)
            end = row(base, (i + 2) % 3)
            share = left_of(start, end, lowest)
            if share > slack * span(start, end) and max(left_of(start, end, point), 0.0) / share < ratio:
                leaving = i
                ratio = max(left_of(start, end, point), 0.0) / share
        if leaving < 0:
            break
        put(base, leaving, lowest)
    return base[: 3 if found else 0]


@compiled
def _keep_around_base(
    foot: np.ndarray, samples: np.ndarray, base: np.ndarray, rise: Vector, radius: float, slack: float
) -> None:
    """Narrow the foot to that of a body that settles on three samples, whose plane has the gradient `rise`."""
    middle = (0.0, 0.0, 0.0)
    longest = (0.0, 0.0, 0.0)
    everything = np.empty(len(samples), np.bool_)
    for k in range(len(samples)):
        everything[k] = True
    for k in range(3):
        middle = plus(middle, 1 / 3, row(base, k))
    for k in range(7):
        if k < 3:
            x, y, _ = plus(row(base, k), -1.0, row(base, (k + 2) % 3))
            direction = -y, x, 0.0
            if x * x + y * y > dot(longest, longest):
                longest = x, y, 0.0
        else:
            cos = math.cos((k - 3) * math.pi / 4)
            sin = math.sin((k - 3) * math.pi / 4)
            direction = cos * longest[0] - sin * longest[1], sin * longest[0] + cos * longest[1], 0.0
        _keep_within_parabolas(foot, everything, samples, middle, rise, unit(direction), radius, slack)
    for k in range(len(samples)):
        for corner in range(3):
            offset = plus(row(samples, k), -1.0, row(base, corner))
            foot[k] = foot[k] or dot(offset, offset) <= slack * slack


@compiled
def _keep_ridge(foot: np.ndarray, samples: np.ndarray, radius: float, slack: float) -> None:
    """Narrow the foot to that of an edge or a corner: samples that rise gently from all others, along one line."""
    lowest = row(samples, 0)
    gentle = np.empty(len(samples), np.bool_)
    for k in range(len(samples)):
        if samples[k, 2] < lowest[2]:
            lowest = row(samples, k)
    across = 0.0, 0.0, 0.0
    for k in range(len(samples)):
        here = row(samples, k)
        for i in range(-1, len(samples)):
            there = lowest if i < 0 else row(samples, i)
            distance = span(here, there)
            allowed = max(LEVEL * distance, distance * distance / (2 * FLATNESS * radius + slack))
            if here[2] - there[2] > allowed + slack:
                foot[k] = False
                break
        gentle[k] = foot[k]
        if foot[k] and span(here, lowest) ** 2 > dot(across, across):
            across = lowest[1] - here[1], here[0] - lowest[0], 0.0
    _keep_within_parabolas(foot, gentle, samples, lowest, (0.0, 0.0, 0.0), unit(across), radius, slack)


@compiled_step
def _keep_within_parabolas(
    foot: np.ndarray,
    counted: np.ndarray,
    samples: np.ndarray,
    origin: Vector,
    rise: Vector,
    direction: Vector,
    radius: float,
    slack: float,
) -> None:
    """Both ways along a direction, end the foot at the counted sample that a parabola meets first."""
    for sense in (1.0, -1.0):
        most = -np.inf
        end = np.inf
        for k in range(len(samples)):
            offset = plus(row(samples, k), -1.0, origin)
            reach = sense * dot(offset, direction)
            below = reach * reach - 2 * FLATNESS * radius * (offset[2] - dot(offset, rise))
            if counted[k] and reach >= -slack and below > most:
                most = below
                end = reach
        for k in range(len(samples)):
            if sense * dot(plus(row(samples, k), -1.0, origin), direction) > end + slack:
                foot[k] = False
