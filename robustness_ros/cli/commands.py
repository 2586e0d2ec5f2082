"""The module behind each subcommand, in the order of `robustness --help`."""

from robustness_ros.cli import (
    check,
    convert,
    disassemble,
    examples,
    heat_map,
    load,
    msa,
    place,
    query,
    risk,
    trajectory,
    view,
)

COMMANDS = {
    "check": check,
    "query": query,
    "map": heat_map,
    "msa": msa,
    "trajectory": trajectory,
    "risk": risk,
    "place": place,
    "disassemble": disassemble,
    "load": load,
    "view": view,
    "import": convert,
    "examples": examples,
}
