"""The options and the reading of a packer's file, which `import` and `load` share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from robustness_ros.tasks.loading.files.cartons import Carton

_TABLES = (".csv", ".tsv", ".txt")
_MOST_BYTES = 256 * 2**20  # BED-BPP's whole set of orders is one file


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("a packer's file").add_argument
    add("--order-id", metavar="ID", help="which order of a BED-BPP file")
    add("--length-unit", choices=("m", "cm", "mm", "in"), help="of a CSV's headings that name none")
    add("--mass-unit", choices=("kg", "g", "lb"), help="likewise")
    add("--positions", choices=("corners", "centres"), help="what a CSV's x, y and z are")


def cartons_in(file: str, arguments: Namespace) -> list[Carton] | None:
    """None if the file is no table, and none of BED-BPP's."""
    from robustness_ros.scene.files.disk import read_bytes
    from robustness_ros.scene.files.fields import within
    from robustness_ros.tasks.loading.files.bed_bpp import is_bed_bpp, read_bed_bpp
    from robustness_ros.tasks.loading.files.tables import Stated, read_cartons

    path = Path(file)
    if path.suffix.lower() not in (*_TABLES, ".json"):
        return None
    data = read_bytes(path, _MOST_BYTES)
    if path.suffix.lower() in _TABLES:
        return read_cartons(
            data, file, Stated(arguments.length_unit, arguments.mass_unit, arguments.positions)
        )
    with within(file):
        return read_bed_bpp(data, arguments.order_id) if is_bed_bpp(data) else None
