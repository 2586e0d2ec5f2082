"""What the headings of a table of cartons mean, and in which unit."""

import re
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from robustness_ros.errors import QueryError, SceneWarning
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.decoding import decode
from robustness_ros.tasks.recordings.table import Table, read_table

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
KILOGRAMS = {"kg": 1.0, "g": 0.001, "lb": 0.45359237}
NEWTONS = {"n": 1.0, "kn": 1000.0, "kg": 9.80665}

_AXES = "xyz"
_WORDS = {
    "name": ("name", "item", "item_name", "carton", "box", "label"),
    "id": ("id", "item_id", "sku", "article"),
    "mass": ("mass", "weight"),
    "order": ("order", "step", "sequence", "seq"),
    "max_top_load": ("max_top_load",),
    "turn": ("orientation", "rotation", "rotated", "rotation_type", "yaw", "angle", "qx", "qy", "qz"),
    "count": ("quantity", "qty", "count"),
    **{
        f"size_{axis}": (word, word[0], f"d{axis}", f"size_{axis}", f"{axis}_size", f"s{axis}")
        for axis, word in zip(_AXES, ("length", "width", "height"), strict=True)
    },
    **{f"position_{a}": (a, f"pos_{a}", f"position_{a}") for a in _AXES},
    **{
        f"corner_{a}": (f"corner_{a}", f"{a}_corner", f"min_{a}", f"{a}_min", f"{a}0", f"flb_{a}")
        for a in _AXES
    },
    **{f"center_{a}": (f"center_{a}", f"centre_{a}", f"{a}_center", f"{a}_centre", f"c{a}") for a in _AXES},
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words}
_REPEATABLE = ("id", "turn")
_HEADER = "a column named name; a header such as name,length,width,height,mass comes first"


class Heading(NamedTuple):
    place: int
    unit: str  # empty if it has none


class Sheet:
    """A table's columns by their meaning."""

    def __init__(self, data: bytes, name: str) -> None:
        self.table: Table = read_table(data, name, lambda text: _reading(text)[0] in ("name", "id"), _HEADER)
        if decode(data).guessed:
            text = (
                f"{name} is not UTF-8, and was read as Windows-1252. If a name looks wrong, save it as UTF-8."
            )
            warnings.warn(text, SceneWarning, stacklevel=1)
        self.columns: dict[str, list[Heading]] = {}
        for place, text in enumerate(self.table.headings):
            meaning, unit = _reading(text)
            if meaning in self.columns and meaning not in ("", *_REPEATABLE):
                both = f"{self.heading(meaning)} and {shown(text)}"
                raise QueryError(f"{name}: the columns {both} mean the same; keep one")
            self.columns.setdefault(meaning, []).append(Heading(place, unit))

    def __contains__(self, meaning: str) -> bool:
        return meaning in self.columns

    def heading(self, meaning: str) -> str:
        """Quoted, for a message."""
        return shown(self.table.headings[self.columns[meaning][0].place])

    def warn_of_unknown(self) -> None:
        headings = [self.table.headings[column.place] for column in self.columns.get("", [])]
        if unknown := ", ".join(map(shown, filter(None, headings))):
            warnings.warn(
                f"{self.table.name}: these columns are not read: {unknown}.", SceneWarning, stacklevel=1
            )

    def names(self) -> list[str]:
        return self.texts("name" if "name" in self else "id")

    def texts(self, meaning: str) -> list[str]:
        return [row.cells[self._place(meaning)] for row in self.table.rows]

    def numbers(self, meaning: str) -> np.ndarray:
        return self.table.numbers(self._place(meaning))

    def unit_size(self, meaning: str, units: Mapping[str, float], stated: str | None, option: str) -> float:
        """Of the heading's unit, or else of the one that was `stated` with an option."""
        self._place(meaning)
        unit = self.columns[meaning][0].unit or stated or ""
        if unit not in units:
            other_way = f", or with {option}" if option else ""
            raise QueryError(
                f"{self.table.name}: the column {self.heading(meaning)} needs a unit, one of {', '.join(units)}. "
                f"Give it in the heading, in brackets{other_way}"
            )
        return units[unit]

    def _place(self, meaning: str) -> int:
        if meaning not in self:
            raise QueryError(f"{self.table.name} has no column named {' or '.join(_WORDS[meaning][:3])}")
        return self.columns[meaning][0].place


def _reading(heading: str) -> tuple[str, str]:
    """The meaning and the unit; empty for none."""
    words = re.findall(r"[^\W_]+", heading.lower())
    if meaning := _MEANINGS.get("_".join(words)):
        return meaning, ""
    has_unit = bool(words) and (words[-1] in {*METRES, *KILOGRAMS, *NEWTONS} or heading.endswith((")", "]")))
    meaning = _MEANINGS.get("_".join(words[:-1]), "") if has_unit else ""
    return meaning, words[-1] if meaning else ""
