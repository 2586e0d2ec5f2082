"""The packer's tables. It sees each object as a box along the carrier's axes, whose z is up. Lengths are in metres."""

from typing import NamedTuple

import numpy as np

MOST_SUPPORTS = 6  # that one block leans on. To leave out others only errs on the safe side

RECTANGLE = np.dtype([("lower", float, 2), ("upper", float, 2)])
NOWHERE = ((np.inf, np.inf), (-np.inf, -np.inf))  # a rectangle that meets no other

# One way for an item to stand. Places are from the lower corner of its box.
FORM = np.dtype(
    [
        ("item", np.int64),
        ("size", float, 3),
        ("center", float, 3),  # of mass
        ("sole", RECTANGLE),  # around all that touches its seat
        ("foot", RECTANGLE),  # within which it bears, if its whole sole is on one seat
        ("core", RECTANGLE),  # within which it bears otherwise
        ("seat", RECTANGLE),  # within which its top carries others
        ("mass", float),  # kg
        ("most_carried", float),  # kg
    ],
    align=True,
)

SUPPORT = np.dtype([("block", np.int64), ("patch", RECTANGLE)])

# An item at its place, or a part of what was there before.
BLOCK = np.dtype(
    [
        ("lower", float, 3),
        ("upper", float, 3),
        ("seat", RECTANGLE),
        ("owner", np.int64),  # its column in the table of grips
        ("form", np.int64),  # -1 for what was there before
        ("step", np.int64),  # the gene that placed it
        ("support_count", np.int64),
        ("supports", SUPPORT, MOST_SUPPORTS),
    ]
)

# What is placed next, and how it would like to be.
GENE = np.dtype(
    [
        ("first_form", np.int64),
        ("form_count", np.int64),
        ("favourite", np.int64),  # among its forms; -1 for none
        ("anchor", np.int64),  # the corner of the region, 0 to 3, or else the middle of its seat
    ]
)
ANCHORS = 5


class Rules(NamedTuple):
    """
    Attributes:
        lower, upper: the corners of the region.
        slope: the level part of gravity, over its downward part.
        lean: the acceleration to withstand, likewise.
        inset: by which each contact patch shrinks.
        clearance: beside an item as it comes down.
        slack: within which two lengths are the same.
    """

    lower: tuple[float, float, float]
    upper: tuple[float, float, float]
    slope: tuple[float, float]
    lean: float
    inset: float
    clearance: float
    slack: float
