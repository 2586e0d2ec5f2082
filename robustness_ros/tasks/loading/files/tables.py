"""Cartons and orders as CSV."""

import csv
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robustness_ros.errors import QueryError, SceneWarning
from robustness_ros.scene import Scene
from robustness_ros.scene.checks import shown
from robustness_ros.tasks.loading.files.cartons import Carton
from robustness_ros.tasks.loading.files.headings import KILOGRAMS, METRES, NEWTONS, Sheet

_ON_THE_FLOOR = 1e-4  # metres from z = 0


@dataclass(frozen=True)
class Stated:
    """What a table's headings may leave open. `positions` is "corners" or "centres"."""

    length_unit: str | None = None
    mass_unit: str | None = None
    positions: str | None = None


def read_cartons(data: bytes, name: str, stated: Stated) -> list[Carton]:
    """In their order, which is that of the rows unless a column gives another."""
    sheet = Sheet(data, name)
    _require_plain_rows(sheet)
    sizes = _lengths(sheet, "size", stated)
    masses = sheet.unit_size("mass", KILOGRAMS, stated.mass_unit, "--mass-unit") * sheet.numbers("mass")
    if _ends_in_totals(sheet, np.column_stack([sizes, masses])):
        raise sheet.table.fault(sheet.table.rows[-1], "this is a row of totals, and no carton; remove it")
    corners = _corners(sheet, sizes, stated)
    names = sheet.names()
    limits = _top_loads(sheet)
    sheet.warn_of_unknown()
    return [
        Carton(
            row=f"line {sheet.table.rows[k].line}",
            name=names[k],
            size=sizes[k],
            mass=float(masses[k]),
            corner=None if corners is None else corners[k],
            max_top_load=limits[k],
        )
        for k in _order(sheet)
    ]


def read_order(data: bytes, name: str) -> list[str]:
    """The names of a table, in their order."""
    sheet = Sheet(data, name)
    names = sheet.names()
    return [names[k] for k in _order(sheet)]


def order_bytes(scene: Scene, order: Sequence[str]) -> bytes:
    """Each item's step, name and pose. A name that a spreadsheet would run or change gets a quote in front."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["step", "name", "x (m)", "y (m)", "z (m)", "qx", "qy", "qz", "qw"])
    for step, name in enumerate(order, 1):
        item = scene.object(name)
        stays_text = name[0].isalpha() and name.upper() not in ("TRUE", "FALSE")
        cell = name if stays_text else f"'{name}"
        writer.writerow([step, cell, *(np.round([*item.position, *item.orientation], 9) + 0.0).tolist()])
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _require_plain_rows(sheet: Sheet) -> None:
    """Packers differ in what a turn does to the sizes, so none is read."""
    rules = (
        (
            "turn",
            ("", "0", "0.0", "0,0", "false", "no"),
            "give the sizes along x, y and z as the carton lies",
        ),
        ("count", ("1",), "give each carton a row"),
    )
    for meaning, harmless, remedy in rules:
        for column in sheet.columns.get(meaning, []):
            for row in sheet.table.rows:
                if row.cells[column.place].lower() not in harmless:
                    heading = shown(sheet.table.headings[column.place])
                    raise sheet.table.fault(row, f"the column {heading} is not read; {remedy}, and remove it")


def _ends_in_totals(sheet: Sheet, numbers: np.ndarray) -> bool:
    is_sum = len(numbers) > 2 and np.allclose(numbers[-1], numbers[:-1].sum(axis=0))
    return is_sum or sheet.names()[-1].lower().rstrip(":s") in ("total", "sum")


def _lengths(sheet: Sheet, kind: str, stated: Stated) -> np.ndarray:
    """(N, 3) metres."""
    meanings = [f"{kind}_{axis}" for axis in "xyz"]
    return np.column_stack(
        [
            sheet.unit_size(meaning, METRES, stated.length_unit, "--length-unit") * sheet.numbers(meaning)
            for meaning in meanings
        ]
    )


def _corners(sheet: Sheet, sizes: np.ndarray, stated: Stated) -> np.ndarray | None:
    kinds = [
        kind for kind in ("corner", "center", "position") if any(f"{kind}_{axis}" in sheet for axis in "xyz")
    ]
    if not kinds:
        return None
    points = _lengths(sheet, kinds[0], stated)
    are_centres = kinds[0] == "center" or (
        kinds[0] == "position" and _are_centres(sheet, points, sizes, stated)
    )
    return points - sizes / 2 if are_centres else points


def _are_centres(sheet: Sheet, points: np.ndarray, sizes: np.ndarray, stated: Stated) -> bool:
    if stated.positions:
        return stated.positions == "centres"
    for words, lowest in (("lowest corners", points), ("centres", points - sizes / 2)):
        if abs(lowest[:, 2].min()) <= _ON_THE_FLOOR:
            text = (
                f"{sheet.table.name}: x, y and z are taken as {words}, since the load then stands at z = 0."
            )
            warnings.warn(text, SceneWarning, stacklevel=1)
            return words == "centres"
    raise QueryError(f"{sheet.table.name}: are x, y and z corners or centres? Say so with --positions")


def _top_loads(sheet: Sheet) -> list[float | None]:
    """Newtons. An empty cell is no limit."""
    if "max_top_load" not in sheet:
        return [None] * len(sheet.table.rows)
    size = sheet.unit_size("max_top_load", NEWTONS, None, "")
    place = sheet.columns["max_top_load"][0].place
    return [size * sheet.table.number(row, place) if row.cells[place] else None for row in sheet.table.rows]


def _order(sheet: Sheet) -> list[int]:
    rows = sheet.table.rows
    if "order" not in sheet:
        return list(range(len(rows)))
    lines: dict[float, int] = {}
    steps = sheet.numbers("order")
    for row, step in zip(rows, steps.tolist(), strict=True):
        if lines.setdefault(step, row.line) != row.line:
            raise sheet.table.fault(
                row, f"the column {sheet.heading('order')} has {step:g}, as on line {lines[step]}"
            )
    return np.argsort(steps).tolist()
