"""A subcommand's answer, as lines for people and as data for programs."""

from __future__ import annotations

import json
import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from robustness_ros.analysis import Analysis, Collapse

_DECIMALS = 6  # of a coordinate: micrometres


@dataclass
class Report:
    """`succeeded` is false for an unstable scene, or when there is no plan."""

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
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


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
    unsafe = ("Cc", "Cs", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in unsafe else c for c in text)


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
