"""Checks on single values, whose errors name the key."""

import difflib
import math
import numbers
import reprlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from robustness_ros.errors import SceneError
from robustness_ros.scene.limits import MAX_MAGNITUDE, MIN_MAGNITUDE

Vector = tuple[float, ...]

_CHOICES_SHOWN = 12
_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 80


def shown(value: object) -> str:
    """A user's value, quoted, escaped and cut to a length that fits a message."""
    return _brief.repr(value)


def finite(value: Any, key: str) -> float:
    """The value as a plain float."""
    if type(value) is float and abs(value) < MAX_MAGNITUDE:  # nearly every call; the checks below are slow
        return value + 0.0
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise SceneError(f"{key} must be a number, not {shown(value)}")
    if value != value or value in (math.inf, -math.inf):
        raise SceneError(f"{key} must be a finite number, not {value}")
    whole: Any = math.floor(value)  # exact, where float() would overflow
    if abs(whole) > MAX_MAGNITUDE:
        raise SceneError(f"{key} must be smaller than {MAX_MAGNITUDE:g}")
    return float(value) + 0.0  # turns -0.0 into 0.0


def positive(value: Any, key: str) -> float:
    """The value as a float above zero."""
    number = finite(value, key)
    if number < MIN_MAGNITUDE:
        raise SceneError(f"{key} must be positive, not {number:g}")
    return number


def not_negative(value: Any, key: str) -> float:
    """The value as a float of zero or more."""
    number = finite(value, key)
    if number < 0:
        raise SceneError(f"{key} must not be negative, but is {number:g}")
    return number


def vector(values: Any, key: str, length: int = 3, check: Callable[[Any, str], float] = finite) -> Vector:
    """A list, tuple or array as a tuple of `length` checked floats."""
    items = values.tolist() if isinstance(values, np.ndarray) else values
    if type(items) not in (tuple, list) and (
        isinstance(items, str | bytes | dict | set) or not isinstance(items, Iterable)
    ):
        raise SceneError(f"{key} must be a list of {length} numbers, not {shown(values)}")
    items = tuple(items)
    if len(items) != length:
        raise SceneError(f"{key} must have {length} numbers, but has {len(items)}")
    return tuple([check(item, key) for item in items])


def label(value: Any, key: str) -> str:
    """A name: text that is not blank, and that is safe on a terminal and in a message."""
    if not isinstance(value, str) or not value.strip():
        raise SceneError(f"{key} must be text that is not empty, not {shown(value)}")
    if not value.isprintable() and any(
        c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" for c in value
    ):
        raise SceneError(f"{key} must not hold control characters, as {shown(value)} does")
    return str(value)


def frame_name(value: Any, key: str) -> str:
    """A TF frame, less the leading slash that ROS 1 allowed and tf2 rejects."""
    return label(label(value, key).strip().lstrip("/"), key)


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, or else the choices."""
    choices = list(choices)
    folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(str(word)[:200].casefold(), folded, n=1)
    if close:
        return f"did you mean {shown(folded[close[0]])}?"
    more = f" and {len(choices) - _CHOICES_SHOWN} more" if len(choices) > _CHOICES_SHOWN else ""
    return f"the choices are {', '.join(choices[:_CHOICES_SHOWN])}{more}" if choices else "there are none"


def store(instance: object, **fields: object) -> None:
    """Put checked values into a frozen dataclass while it is being built."""
    vars(instance).update(fields)


def read_only(array: np.ndarray) -> np.ndarray:
    """The same array, locked, so that it can be cached and shared."""
    array.setflags(write=False)
    return array
