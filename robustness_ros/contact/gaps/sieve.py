"""Of the many gaps between two pieces, keeps a few that are spread over the space that the pieces share."""

from typing import NamedTuple

import numpy as np

from robustness_ros.compiled_vectors import Vector, minus, norm, plus
from robustness_ros.compiling import compiled_step
from robustness_ros.contact.gaps.records import vector
from robustness_ros.contact.gaps.tolerances import SAME

_CELLS = 5  # along each side of the space
SLOTS = 2 * 6 * _CELLS**3  # A cell keeps two gaps for each of the six ways that they face.
# Of a gap's width, for each metre from the middle: the second gap of a cell is an outer one.
_OUTWARD_BIAS = 0.05


class Sieve(NamedTuple):
    """Takes the gaps whose width is from `least` to `most`, on a grid over a box."""

    least: float
    most: float
    lower: Vector
    size: Vector


@compiled_step
def sift(sieve: Sieve, found: np.ndarray, count: int, kept: np.ndarray, scores: np.ndarray) -> None:
    """Keep each cell's narrowest gap, and one that lies further out. An empty slot has an infinite score."""
    for index in range(count):
        gap = found[index]
        if not sieve.least <= gap["width"] <= sieve.most:
            continue
        offset = minus(vector(gap["point"]), sieve.lower)
        normal = vector(gap["normal"])
        cell = axis = 0
        for k in range(3):
            place = _CELLS * offset[k] / (sieve.size[k] + 1e-300)
            cell = _CELLS * cell + int(min(max(place, 0.0), _CELLS - 1.0))
            axis = k if abs(normal[k]) > abs(normal[axis]) else axis
        for outer in range(2):
            slot = 2 * (6 * cell + 2 * axis + (normal[axis] > 0)) + outer
            score = gap["width"] - outer * _OUTWARD_BIAS * norm(plus(offset, -0.5, sieve.size))
            if score < scores[slot]:
                scores[slot] = score
                kept[slot] = gap


@compiled_step
def is_repeat(sieve: Sieve, kept: np.ndarray, slot: int) -> bool:
    """Whether a slot holds a cell's outer gap, and that is its narrowest too."""
    if slot % 2 == 0:
        return False
    return norm(minus(vector(kept[slot]["point"]), vector(kept[slot - 1]["point"]))) <= SAME * sieve.most
