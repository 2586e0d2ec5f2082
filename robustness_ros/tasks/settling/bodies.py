"""The bodies of a scene as measured, and their motions from there, as numpy records."""

import numpy as np

from robustness_ros.compiled_vectors import Vector, minus, plus, turned
from robustness_ros.compiling import compiled, compiled_step
from robustness_ros.contact.gaps.records import Record, vector

# In upright axes. The noise is one standard deviation an axis.
BODY = np.dtype(
    [
        ("pivot", float, 3),
        ("center", float, 3),  # of mass
        ("mass", float),
        ("radius", float),  # about the pivot
        ("position_noise", float),
        ("angle_noise", float),
        ("reach", float),
        ("strap_force", float, 3),  # as the kilograms that would weigh as much
        ("strap_torque", float, 3),  # about the centre of mass, in the same way
    ]
)

MOTION = np.dtype([("shift", float, 3), ("turn", float, 3)])  # The turn is a rotation vector about the pivot.


@compiled_step
def moved_point(point: Vector, body: Record, motion: Record) -> Vector:
    """Where a body's motion takes one of its points."""
    pivot = vector(body["pivot"])
    arm = turned(minus(point, pivot), vector(motion["turn"]))
    return plus(plus(pivot, 1.0, arm), 1.0, vector(motion["shift"]))


@compiled
def move_pieces(
    frames: np.ndarray,
    pairs: np.ndarray,
    owners: np.ndarray,
    bodies: np.ndarray,
    motions: np.ndarray,
    moved: np.ndarray,
) -> None:
    """Write to `moved` where the motions of their `owners` take the (P, 4, 3) frames of (Q, 2) pairs of pieces."""
    for pair in range(len(pairs)):
        for side in range(2):
            piece = pairs[pair, side]
            owner = owners[pair, side]
            for k in range(4):
                given = frames[piece, k, 0], frames[piece, k, 1], frames[piece, k, 2]
                if k < 3:
                    found = turned(given, vector(motions[owner]["turn"]))
                else:
                    found = moved_point(given, bodies[owner], motions[owner])
                moved[piece, k, 0], moved[piece, k, 1], moved[piece, k, 2] = found
