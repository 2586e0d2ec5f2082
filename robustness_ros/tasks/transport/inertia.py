"""The load that a carrier's motion puts on a pile.

It is linear in twelve terms, all in the base's frame: the acceleration of its origin, its angular acceleration,
and the products xx, yy, zz, xy, yz, zx of its angular velocity.
"""

import math
from numbers import Real

import numpy as np

from robustness_ros.analysis import Analysis
from robustness_ros.errors import QueryError
from robustness_ros.scene import Pose
from robustness_ros.statics.collapse import Collapse
from robustness_ros.statics.pile import Pile

ORIGIN = Pose()
TERMS = 12

_STILL = 1e-7  # m/s^2 or rad/s^2. Less is the rounding of a difference, which must not roll a ball away
_DECIMALS = 9  # motions that are proportional to this many decimals share a solve
_BATCH = 1000  # loads held in memory at once


def terms_of(linear: np.ndarray, angular: np.ndarray, spin: np.ndarray) -> np.ndarray:
    """(N, 3) accelerations, angular accelerations and angular velocities -> (N, 12)."""
    return np.hstack([linear, angular, spin**2, spin * np.roll(spin, -1, axis=1)])


def unit_loads(pile: Pile, mount: Pose) -> np.ndarray:
    """(12, n, 6) the load of each term."""
    axes = mount.rotation  # row k is the base's axis k in the scene frame
    none = np.zeros((3, 3))
    loads = pile.inertial_loads(
        np.vstack([axes, none, none, none]),
        np.vstack([none, axes, none, none]),
        np.vstack([none, none, axes, axes + np.roll(axes, -1, axis=0)]),
        -(mount.position @ axes),
    )
    loads[9:] -= loads[6:9] + np.roll(loads[6:9], -1, axis=0)
    return loads


def distinct(terms: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The (K, 12) different directions of (N, 12) terms, and each row's direction and size, which may be 0."""
    sizes = np.abs(terms).max(axis=1)
    sizes[sizes < _STILL] = 0.0
    scaled = terms / np.where(sizes > 0, sizes, np.inf)[:, None]
    directions, which = np.unique(scaled.round(_DECIMALS) + 0.0, axis=0, return_inverse=True)
    return directions, which.ravel(), sizes


def margins_of(analysis: Analysis, terms: np.ndarray, mount: Pose) -> np.ndarray:
    """(N,) the largest factor on each of (N, 12) terms that the scene sustains."""
    if not analysis.stable:
        return np.zeros(len(terms))
    directions, which, sizes = distinct(terms)
    factors = np.full(len(directions), np.inf)
    for solved in analysis.piles:
        basis = unit_loads(solved.pile, mount)
        for start in range(0, len(directions), _BATCH):
            rows = slice(start, start + _BATCH)
            found = solved.method.loads(np.tensordot(directions[rows], basis, 1)).values
            factors[rows] = np.minimum(factors[rows], found)
    return np.divide(factors[which], sizes, np.full(len(terms), np.inf), where=sizes > 0)


def collapse_of(analysis: Analysis, terms: np.ndarray, mount: Pose) -> Collapse:
    """The largest factor on (12,) terms, and what gives way there."""
    return analysis.piles.load_factors(
        1, lambda pile: np.tensordot(terms[None], unit_loads(pile, mount), 1)
    ).collapse(0)


def require_carrier(analysis: Analysis, mount: Pose) -> None:
    if not isinstance(analysis, Analysis):
        raise QueryError(f"Expected an Analysis, not {type(analysis).__name__}; write Analysis(scene).")
    if not isinstance(mount, Pose):
        raise QueryError(f"The mount must be a Pose, not {type(mount).__name__}.")


def checked_rate(value: float, name: str) -> float:
    if not (isinstance(value, Real) and 0 <= value < math.inf):
        raise QueryError(f"{name} must be a finite number of 0 or more, not {value!r}.")
    return float(value)
