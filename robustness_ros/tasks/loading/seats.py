"""Where something can be put down on an object: rectangles along the carrier's axes, within its level faces."""

from collections.abc import Iterator

import numpy as np
import shapely

from robustness_ros.tasks.geometry.upright_scene import TOUCH, Body

_SHRINKS = np.linspace(1, 0.05, 96)  # of a face's bounds, tried in turn
_MOST_SEATS = 8  # on one piece: its largest


def seats_of(body: Body, tolerance: float) -> Iterator[tuple[float, np.ndarray]]:
    """The height of each, and its (2, 2) lower and upper corner."""
    slack = TOUCH * tolerance
    roof = body.top
    level = roof.part(roof.boxes[:, 1, 2] - roof.boxes[:, 0, 2] <= slack)
    order = np.argsort(level.boxes[:, 1, 2])
    faces = []
    for rows in np.split(order, np.flatnonzero(np.diff(level.boxes[order, 1, 2]) > slack) + 1):
        if len(rows):
            joined = shapely.union_all(shapely.polygons(level.corners[rows, :, :2]))
            faces += [(float(level.boxes[rows, 1, 2].max()), face) for face in shapely.get_parts(joined)]
    for height, face in sorted(faces, key=lambda entry: -entry[1].area)[:_MOST_SEATS]:
        if (rectangle := _rectangle_within(face, slack)) is not None:
            yield height, rectangle


def _rectangle_within(face: shapely.Polygon, slack: float) -> np.ndarray | None:
    bounds = np.reshape(face.bounds, (2, 2))
    middle = bounds.mean(axis=0)
    rectangles = middle + _SHRINKS[:, None, None] * (bounds - middle)
    fits = shapely.covers(face.buffer(slack, join_style="mitre"), shapely.box(*rectangles.reshape(-1, 4).T))
    return rectangles[fits.argmax()] if fits.any() else None
