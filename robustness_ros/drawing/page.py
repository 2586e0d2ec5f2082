"""Figures that need no display, and their files."""

import io
import math
import os
import re
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from robustness_ros.errors import QueryError
from robustness_ros.scene.files.disk import write_bytes

PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg", ".pdf")

_DOTS_PER_INCH = 130
_PAGE_INCHES = 8.0
_TITLE_INCHES = 0.45
_MAX_COLUMNS = 4
_TALLEST = 0.8  # one row's greatest height, as a fraction of the page's width
_SHRINK = 0.72  # Panels shrink with this power of their number across or down, so the page grows a little.
_CHARACTERS_PER_INCH = 11
_UNDRAWABLE = re.compile(r"[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]")  # An SVG file may not hold these.
# matplotlib's own font has no Chinese, Japanese or Korean. Those of these that are installed fill in.
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Droid Sans Fallback", "Arial Unicode MS", "Microsoft YaHei")


def literal(text: str) -> str:
    """Text that matplotlib shows as it is, and does not take for a formula."""
    return _UNDRAWABLE.sub("\N{REPLACEMENT CHARACTER}", text).replace("$", r"\$")


def panel_pixels(count: int) -> int:
    """The pixels to render along the longer side of each of `count` panels."""
    return round(1.8 * _DOTS_PER_INCH * _panel_inches(count))


def page(title: str, count: int = 1, aspect: float = 1.0, side: float = 0.0) -> tuple[Figure, list[Axes]]:
    """A grid of `count` panels, each `aspect` times as high as wide, and `side` inches spare to the right."""
    columns = _columns(count)
    rows = math.ceil(count / columns)
    panel_width = min(_panel_inches(count), _TALLEST * _PAGE_INCHES / rows**_SHRINK / aspect)
    width = max(columns * panel_width + side, 0.7 * _PAGE_INCHES)
    lines = wrapped(title, width)
    height = rows * (panel_width * aspect + (_TITLE_INCHES if count > 1 else 0))
    figure = blank(lines, width, height + _TITLE_INCHES * (1 + lines.count("\n") / 2))
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def blank(title: str, width: float, height: float) -> Figure:
    """A figure with only a title. Sizes are inches."""
    figure = Figure(figsize=(width, height), dpi=_DOTS_PER_INCH, facecolor="white", layout="constrained")
    figure.suptitle(literal(title), fontsize=12)
    return figure


def wrapped(text: str, inches: float) -> str:
    """A title, in at most three lines of that width."""
    return textwrap.fill(text, int(inches * _CHARACTERS_PER_INCH), max_lines=3, placeholder=" ...")


def check_suffix(path: str | os.PathLike[str], suffixes: Sequence[str] = PICTURE_SUFFIXES) -> str:
    """The file's suffix in lower case, or QueryError if it is none of these."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise QueryError(f"cannot tell the format of {os.fspath(path)!r}; end it in {', '.join(suffixes)}")
    return suffix


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a picture in the format of its suffix, whole or not at all."""
    buffer = io.BytesIO()
    installed = {font.name for font in font_manager.fontManager.ttflist}
    for text in figure.findobj(Text):
        text.set_usetex(False)  # A matplotlibrc may ask for LaTeX, which would run a name as code.
        if not text.get_text().isascii():
            text.set_fontfamily([*text.get_fontfamily(), *(f for f in _FALLBACK_FONTS if f in installed)])
    with warnings.catch_warnings(), rc_context({"text.usetex": False}):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format=check_suffix(path)[1:], dpi=_DOTS_PER_INCH, facecolor="white")
    write_bytes(Path(path), buffer.getvalue())


def _columns(count: int) -> int:
    return count if count <= 3 else min(math.ceil(math.sqrt(count)), _MAX_COLUMNS)


def _panel_inches(count: int) -> float:
    return _PAGE_INCHES / _columns(count) ** _SHRINK
