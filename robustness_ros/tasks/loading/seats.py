"""Where something can be put down on an object: rectangles along the carrier's axes, within its level faces."""

from collections.abc import Iterator

import numpy as np
import shapely

from robustness_ros.tasks.geometry.level_seats import level_seats
from robustness_ros.tasks.geometry.upright_scene import TOUCH, Body

_SHRINKS = np.linspace(1, 0.05, 96)  # of a face's bounds, tried in turn
_MOST_SEATS = 8  # on one piece: its largest


def seats_of(body: Body, tolerance: float) -> Iterator[tuple[float, np.ndarray]]:
    """The height of each, and its (2, 2) lower and upper corner."""
    slack = TOUCH * tolerance
    faces = [(seat.height, face) for seat in level_seats([body], slack) for face in seat.faces()]
    for height, face in sorted(faces, key=lambda entry: -entry[1].area)[:_MOST_SEATS]:
        if (rectangle := _rectangle_within(face, slack)) is not None:
            yield height, rectangle


def _rectangle_within(face: shapely.Polygon, slack: float) -> np.ndarray | None:
    bounds = np.reshape(face.bounds, (2, 2))
    middle = bounds.mean(axis=0)
    rectangles = middle + _SHRINKS[:, None, None] * (bounds - middle)
    fits = shapely.covers(face.buffer(slack, join_style="mitre"), shapely.box(*rectangles.reshape(-1, 4).T))
    return rectangles[fits.argmax()] if fits.any() else None
