"""What the headings of a table mean, and in which unit. With none, a column is in seconds, metres or radians."""

import math
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from robustness_ros.errors import QueryError
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.recordings.table import Table

Units = Mapping[str, float]

SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
RADIANS = {"rad": 1.0, "deg": math.pi / 180, "degrees": math.pi / 180, "°": math.pi / 180}
PLAIN = {"-": 1.0, "1": 1.0}

_TIME_NAMES = ("time", "t", "stamp", "timestamp", "time_from_start", "seconds")
_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]")
_AS_SUFFIX = re.compile(rf"(.+?)[_ /]+({'|'.join([*SECONDS, *METRES, *RADIANS])})", re.IGNORECASE)
# Seconds between rows. Milliseconds that are read as seconds would make any motion look gentle.
_SUSPECT_STEP = 1.0
_ABSURD_STEP = 5.0
_MANY_ROWS = 100  # more than a person types


class Column(NamedTuple):
    place: int
    unit: str  # empty if the heading has none


def per_second(units: Units, order: int) -> Units:
    """The units of a velocity (1) or an acceleration (2), or those given (0)."""
    endings = ([""], ["/s"], ["/s^2", "/s2", "/s²"])[order]
    return {unit + ending: size for unit, size in units.items() for ending in endings}


def readings(heading: str) -> list[tuple[str, str]]:
    """The name and the unit that a heading may be, the whole of it as a name first."""
    parted = _IN_BRACKETS.fullmatch(heading) or _AS_SUFFIX.fullmatch(heading)
    return [(heading, ""), *([(parted[1], parted[2].lower())] if parted else [])]


def is_time(heading: str) -> bool:
    return any(name.lower() in _TIME_NAMES for name, _ in readings(heading))


class Columns:
    """A table's columns by their meaning.

    Args:
        meaning_of: gives the meaning of a heading's name, or None.

    Attributes:
        unknown: the headings that mean nothing.
    """

    def __init__(self, table: Table, meaning_of: Callable[[str], str | None]) -> None:
        self.table = table
        self.unknown: list[str] = []
        self._found: dict[str, Column] = {}
        for place, heading in enumerate(table.headings):
            for name, unit in readings(heading):
                if meaning := meaning_of(name) or ("time" if name.lower() in _TIME_NAMES else None):
                    self._add(meaning, Column(place, unit))
                    break
            else:
                self.unknown += [heading] if heading else []

    def __contains__(self, meaning: str) -> bool:
        return meaning in self._found

    def heading(self, meaning: str) -> str:
        return self.table.headings[self._found[meaning].place]

    def has_unit(self, meaning: str) -> bool:
        return bool(self._found[meaning].unit)

    def values(self, meaning: str, units: Units) -> np.ndarray:
        """(N,) in seconds, metres and radians."""
        return self.table.numbers(self._found[meaning].place) * self._unit_size(meaning, units)

    def times(self) -> tuple[float, np.ndarray]:
        """The first row's time, and (N,) seconds from it."""
        table = self.table
        stamps = table.exact_numbers(self._found["time"].place)
        size = self._unit_size("time", SECONDS)
        times = size * np.array([float(stamp - stamps[0]) for stamp in stamps])
        if len(late := np.flatnonzero(~(np.diff(times) > 0)) + 1):
            row = late[0]
            raise table.fault(
                table.rows[row], f"times must rise, but {stamps[row]} follows {stamps[row - 1]}"
            )
        return size * float(stamps[0]), times

    def doubts_about_time(self, times: np.ndarray) -> list[str]:
        """A warning if the times may not be seconds, or an error if they hardly are."""
        step = np.median(np.diff(times)) if len(times) > 1 else 0.0
        if self.has_unit("time") or step < _SUSPECT_STEP:
            return []
        heading = self.heading("time")
        words = (
            f"{self.table.name}: the rows are {step:g} apart in time. Is that seconds? "
            f"Name the unit in the heading, as '{heading} (s)' or '{heading} (ms)'"
        )
        if step >= _ABSURD_STEP or len(times) > _MANY_ROWS:
            raise QueryError(words)
        return [words]

    def _add(self, meaning: str, column: Column) -> None:
        if meaning in self._found:
            both = f"{shown(self.heading(meaning))} and {shown(self.table.headings[column.place])}"
            raise QueryError(f"{self.table.name}: the columns {both} both give {meaning}; keep one")
        self._found[meaning] = column

    def _unit_size(self, meaning: str, units: Units) -> float:
        unit = self._found[meaning].unit
        if unit and unit not in units:
            raise QueryError(
                f"{self.table.name}: the unit of the column {shown(self.heading(meaning))} "
                f"must be one of {', '.join(units)}"
            )
        return units[unit] if unit else 1.0
