"""The cells of a CSV file, however a spreadsheet or a program saved it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from robustness_ros.errors import QueryError, SceneError
from robustness_ros.scene.checks import shown
from robustness_ros.scene.files.decoding import decode
from robustness_ros.scene.limits import MAX_MAGNITUDE

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 50  # lines
_TIME_HEADER = "a column named time; a header such as time,x,y,yaw comes first"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_FORMULA_STARTS = tuple("=+-@\t\r'")  # a spreadsheet runs such a cell, or drops the quote
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """`name` is the file's, for errors. Every row has a cell under each heading."""

    name: str
    headings: list[str]
    rows: list[Row]
    delimiter: str

    def numbers(self, column: int) -> np.ndarray:
        """(N,) finite numbers."""
        return np.array([self.number(row, column) for row in self.rows])

    def number(self, row: Row, column: int) -> float:
        return float(self._numeral(row, column))

    def exact_numbers(self, column: int) -> list[Decimal]:
        """With every digit, which a float does not keep of a time since 1970."""
        return [Decimal(self._numeral(row, column, math.inf)) for row in self.rows]

    def fault(self, row: Row, words: str) -> QueryError:
        return QueryError(f"{self.name}, line {row.line}: {words}")

    def _numeral(self, row: Row, column: int, largest: float = MAX_MAGNITUDE) -> str:
        cell = row.cells[column]
        numeral = cell.replace(",", ".") if self._has_decimal_commas else cell
        if self._has_decimal_commas and "." in cell and _THOUSANDS.fullmatch(cell.replace(".", ",")):
            problem = (
                "whose point may set thousands apart, as others have a decimal comma; use one of the two"
            )
        elif not _NUMBER.fullmatch(numeral):
            problem = "which is not a finite number in plain digits"
        elif not abs(float(numeral)) < largest:
            problem = "which is too large"
        else:
            return numeral
        found = f"has {shown(cell)}, {problem}" if cell else "is empty"
        raise self.fault(row, f"the column {shown(self.headings[column])} {found}")

    @cached_property
    def _has_decimal_commas(self) -> bool:
        """Not where each comma could as well set thousands apart: such a cell is then refused."""
        cells = [cell for row in self.rows for cell in row.cells if "," in cell]
        numbers = [cell for cell in cells if _NUMBER.fullmatch(cell.replace(",", "."))]
        return any(self.delimiter == ";" or not _THOUSANDS.fullmatch(cell) for cell in numbers)


def read_table(data: bytes, name: str, is_key: Callable[[str], bool], wanted: str = _TIME_HEADER) -> Table:
    """The header is the first line with a key heading. Titles above it, comments and empty lines go.

    `wanted` describes that header, for the error if there is none.
    """
    try:
        text = decode(data).text
        delimiter, header = _find_header(text, is_key, f"{name} has no header with {wanted}")
        below = [row for row in _rows(text, delimiter) if row.line > header.line]
    except (SceneError, csv.Error) as error:
        raise QueryError(f"{name} is not a CSV file: {error}") from None
    headings = _headings(header, delimiter)
    rows = [row for row in below if not _is_comment(row)]
    table = Table(name, headings, rows, delimiter)
    for row in rows:
        if any(row.cells[len(headings) :]):
            hint = "; are there decimal commas?" if delimiter == "," else ""
            raise table.fault(row, f"{len(row.cells)} cells are under {len(headings)} headings{hint}")
        row.cells.extend([""] * (len(headings) - len(row.cells)))
    if not rows:
        raise QueryError(f"{name} has no rows under its header")
    return table


def table_bytes(headings: Sequence[str], numbers: np.ndarray) -> bytes:
    """CSV with every digit. A heading that a spreadsheet would run gets a quote in front, which `read_table` drops."""
    text = io.StringIO()
    safe = [
        "'" + heading if heading.lstrip(" ").startswith(_FORMULA_STARTS) else heading for heading in headings
    ]
    # Quoted, so that no spreadsheet starts a new cell at a semicolon within a heading.
    is_plain = all(re.fullmatch(r"[\w./]+", heading) for heading in safe)
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_MINIMAL if is_plain else csv.QUOTE_ALL).writerow(
        safe
    )
    csv.writer(text, lineterminator="\n").writerows((numbers + 0.0).tolist())
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _find_header(text: str, is_key: Callable[[str], bool], missing: str) -> tuple[str, Row]:
    """Spaces part cells only if nothing else does, since a title may well have the word time in it."""
    for delimiter in _DELIMITERS:
        for row in islice(_rows(text, delimiter), _HEADER_WITHIN):
            words = [heading for heading in _headings(row, delimiter) if re.search(r"[^\W\d]", heading)]
            if len(words) > 1 and any(map(is_key, words)):
                return delimiter, row
    for row in islice(_rows(text, ","), _HEADER_WITHIN):
        if len(row.cells) == 1 and is_key(row.cells[0]):
            return ",", row
    raise QueryError(missing)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text)
    reader = csv.reader(
        map(str.strip, lines) if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
    )
    for cells in reader:
        if any(plain := [_plain(cell) for cell in cells]):
            yield Row(reader.line_num, plain)


def _plain(cell: str) -> str:
    """Less the spaces around it, and the quote that marks text in a spreadsheet."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE).replace("\N{MINUS SIGN}", "-")
    return cell.strip().removeprefix("'")


def _headings(row: Row, delimiter: str) -> list[str]:
    """numpy writes its header as a comment."""
    first, *others = row.cells
    return others if (first, delimiter) == ("#", " ") else [first.lstrip("#% "), *others]


def _is_comment(row: Row) -> bool:
    """A spreadsheet's #N/A is none."""
    first, *others = row.cells
    return first == "#" or first.startswith("# ") or (first.startswith("#") and not any(others))
