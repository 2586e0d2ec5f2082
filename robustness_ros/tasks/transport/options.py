"""Checks of the options that both retimers take."""

import math
from numbers import Real

from robustness_ros.errors import QueryError


def positive(value: float, name: str) -> float:
    """It may be inf."""
    if not (isinstance(value, Real) and value > 0):
        raise QueryError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def checked_jerk(max_jerk: float | None) -> float:
    return math.inf if max_jerk is None else positive(max_jerk, "max_jerk")


def checked_tilt(max_tilt: float) -> float:
    if not (isinstance(max_tilt, Real) and 0 <= max_tilt <= math.pi / 2):
        raise QueryError(f"max_tilt must be from 0 to pi / 2 radians, not {max_tilt!r}.")
    return float(max_tilt)
