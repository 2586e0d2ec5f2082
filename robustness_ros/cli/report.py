"""A subcommand's answer, as lines for people and as data for programs."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis, Collapse

_DECIMALS = 6  # of a coordinate: micrometres
# Controls, line and paragraph separators, overrides of the writing direction, and lone surrogates.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass
class Report:
    """`succeeded` is false for a scene that is unstable or fails a check, or when there is no plan."""

    lines: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    succeeded: bool = True

    @classmethod
    def on(cls, analysis: Analysis) -> Report:
        """The start of any answer about a scene: nothing if it stands, else why not."""
        data = {
            "method": analysis.method,
            "stable": bool(analysis.stable),
            "falling": list(analysis.falling),
            "verdict": analysis.verdict,
        }
        return cls([] if analysis.stable else [analysis.verdict], data, bool(analysis.stable))

    def wrote(self, path: str, key: str = "output") -> None:
        self.lines.append(f"wrote {path}")
        self.data[key] = path


def amount(value: float, unit: str = "") -> str:
    """Four significant digits and a unit."""
    return "infinite" if math.isinf(value) else f"{float(f'{value:.4g}'):g} {unit}".rstrip()


def coordinates(values: Iterable[float], decimals: int = _DECIMALS) -> str:
    """As they would be typed for an option, in brackets."""
    return "(" + " ".join(f"{round(float(value), decimals) + 0.0:.12g}" for value in values) + ")"


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines with the cells in columns."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = ([cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True)] for row in rows)
    return ["  ".join(row).rstrip() for row in padded]


def _width(text: str) -> int:
    """Columns on a terminal, where an accent takes none and a Chinese character two."""
    letters = (c for c in printable(text) if not unicodedata.combining(c))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in letters)


def collapse_data(collapse: Collapse) -> dict[str, Any]:
    """What gives way, for JSON."""
    keys = ("center", "linear", "angular", "axis_point", "axis_direction")
    motions = [
        {"name": motion.name, "mode": motion.mode.name.lower()} | {key: getattr(motion, key) for key in keys}
        for motion in collapse.motions
    ]
    return {
        "mode": collapse.mode.name.lower(),
        "moving": list(collapse.moving),
        "description": collapse.describe(),
        "motions": motions,
    }


def printable(text: str) -> str:
    """The text with escapes in place of anything that a terminal would obey."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def strict_json(data: dict[str, Any]) -> str:
    """JSON that any parser reads: infinity is a string, and NaN is null."""
    return json.dumps(_plain(data), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value
