"""The tables of the search for gaps, as numpy records. Compiled code and Python read their fields alike."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import Vector
from robustness_ros.compiling import compiled_step

Record = np.void  # one row of a table. It is a view: to set a field changes the table

BOX, CYLINDER, SPHERE, MESH = range(4)

PIECE = np.dtype(
    [
        ("kind", np.int64),
        ("owner", np.int64),
        ("half", float, 3),  # half its size along its own axes
        ("first_triangle", np.int64),
        ("triangle_count", np.int64),
        ("first_node", np.int64),
        ("node_count", np.int64),
        ("first_vertex", np.int64),
        ("vertex_count", np.int64),
    ]
)

# Edge k starts at corner k.
TRIANGLE = np.dtype(
    [
        ("corners", float, (3, 3)),
        ("outward", float, 3),
        ("convex", np.uint8, 3),  # 1 for each edge that is a convex crease
        ("bent", np.uint8, 3),  # 1 for each that is a crease of either sense
        ("broad", bool),  # whether the triangle is part of a broad flat face
    ],
    align=True,
)

NODE = np.dtype([("lower", float, 3), ("upper", float, 3)])

GAP = np.dtype(
    [
        ("point", float, 3),  # of the first piece
        ("normal", float, 3),  # into the first piece
        ("width", float),  # negative in an overlap
        ("pair", np.int64),  # the row of the two pieces
        ("flat", bool),  # whether two broad faces are nearly parallel there
        ("off_ledge", bool),  # whether it only keeps a body off a ledge
    ],
    align=True,
)

# One for each pair of pieces.
LEDGE = np.dtype(
    [
        ("away", float, 3),  # the level direction that parts them best, into the first
        ("clearance", float),  # along that direction
        ("narrowest", float),  # the lesser of their widths along it
        ("above", float),  # +1 if the first lies flat just above the second, -1 if just below, or else 0
        ("end_points", float, (2, 3)),  # of the rim that they share, if one lies above the other
        ("end_clearances", float, 2),
    ]
)


class Solids(NamedTuple):
    """The geometry of some pieces, each in its own frame. A piece names its rows of the other three tables."""

    pieces: np.ndarray  # PIECE
    triangles: np.ndarray  # TRIANGLE. A cylinder has only its caps, and a sphere has none
    nodes: np.ndarray  # NODE. For each piece, a binary tree whose node k has the children 2 k and 2 k + 1
    hulls: np.ndarray  # (V, 3) the outermost vertices of meshes


@compiled_step
def vector(field: np.ndarray) -> Vector:
    """A record's field of three numbers."""
    return field[0], field[1], field[2]


@compiled_step
def store(field: np.ndarray, value: Vector) -> None:
    field[0], field[1], field[2] = value


@compiled_step
def note(gaps: np.ndarray, count: int, point: Vector, normal: Vector, width: float, flat: bool) -> int:
    """Write a gap after `count` others, and return the new count."""
    gap = gaps[count]
    store(gap["point"], point)
    store(gap["normal"], normal)
    gap["width"] = width
    gap["flat"] = flat
    return count + 1
