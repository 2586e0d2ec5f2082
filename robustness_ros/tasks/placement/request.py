"""What a caller asks of the planner, checked once."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from robustness_ros.errors import QueryError
from robustness_ros.scene import Scene

RANKINGS = ("robustness", "acceleration")

_MOST_POSES = 1000
_MOST_CLEARANCE = 10.0  # metres


@dataclass(frozen=True)
class Request:
    """See `plan_placement`."""

    seed: int
    count: int
    time_budget: float
    rank_by: str
    clear_approach: bool
    region: np.ndarray | None  # (2, 3)
    supports: frozenset[str]
    upright: bool = False

    def __post_init__(self) -> None:
        check_seed(self.seed)
        if not (isinstance(self.count, Integral) and 1 <= self.count <= _MOST_POSES):
            raise QueryError(f"The count must be a whole number from 1 to {_MOST_POSES}, not {self.count!r}.")
        check_time_budget(self.time_budget)
        if not isinstance(self.rank_by, str) or self.rank_by not in RANKINGS:
            raise QueryError(f"Cannot rank by {self.rank_by!r}; choose {' or '.join(map(repr, RANKINGS))}.")


def check_seed(seed: int) -> None:
    if not (isinstance(seed, Integral) and seed >= 0):
        raise QueryError(f"The seed must be a whole number of 0 or more, not {seed!r}.")


def check_time_budget(seconds: float) -> None:
    if not (isinstance(seconds, Real) and seconds > 0):
        raise QueryError(f"The time budget must be a number of seconds above 0, not {seconds!r}.")


def checked_clearance(clearance: float) -> float:
    if not (isinstance(clearance, Real) and 0 <= clearance <= _MOST_CLEARANCE):
        raise QueryError(f"The clearance must be from 0 to {_MOST_CLEARANCE:g} metres, not {clearance!r}.")
    return float(clearance)


def checked_region(region: ArrayLike | None) -> np.ndarray | None:
    if region is None:
        return None
    try:
        corners = np.array(region, dtype=float)
    except (TypeError, ValueError):
        corners = np.zeros(0)
    if corners.shape != (2, 3) or np.isnan(corners).any():
        raise QueryError(
            "The region must be two corners of three numbers each: the lower x y z, then the upper."
        )
    if (corners[0] > corners[1]).any():
        raise QueryError(
            f"The region's lower corner {corners[0].tolist()} is above its upper {corners[1].tolist()}."
        )
    return corners


def checked_supports(on: str | Iterable[str] | None, scene: Scene) -> frozenset[str]:
    if on is None:
        return frozenset(scene.names)
    names = on if isinstance(on, Iterable) and not isinstance(on, str) else [on]
    return frozenset(scene.object(name).name for name in names)
