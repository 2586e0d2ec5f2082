"""Parse the arguments, run one subcommand, and turn its outcome into output and an exit code."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from robustness_ros.cli import (
    check,
    convert,
    disassemble,
    examples,
    heat_map,
    msa,
    options,
    place,
    query,
    risk,
    view,
)
from robustness_ros.cli.report import Report, printable, strict_json
from robustness_ros.errors import RobustnessError, SceneWarning, SolverError

BAD_INPUT, SOLVER_FAILED, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141

_COMMANDS = {
    "check": check,
    "query": query,
    "map": heat_map,
    "msa": msa,
    "risk": risk,
    "place": place,
    "disassemble": disassemble,
    "view": view,
    "import": convert,
    "examples": examples,
}
_EPILOG = """\
Try: robustness check example:table

Units are metres, kilograms, newtons and radians. Points and directions are in the scene frame.
Exit codes: 0 done; 1 unstable scene or no plan; 2 bad input; 3 a solver failed."""
# Negative numbers that argparse would take for options.
_AWKWARD_NUMBER = re.compile(r"-((\d+\.?\d*|\.\d+)e[-+]?\d+|\d+\.|\d+,\d+|inf|infinity|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"robustness: error: {printable(message)} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    words = [f" {w}" if _AWKWARD_NUMBER.fullmatch(w) else w for w in (sys.argv[1:] if argv is None else argv)]
    try:
        return _run(_parser().parse_args(words))
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        return PIPE_CLOSED
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return BAD_INPUT
    except RobustnessError as error:
        _say("error", str(error))
        return SOLVER_FAILED if isinstance(error, SolverError) else BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    description = "What a pile of objects can take."
    parser = _Parser(prog="robustness", description=description, epilog=_EPILOG, formatter_class=layout)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        text = module.__doc__ or ""
        command = commands.add_parser(
            name, help=text.partition("\n")[0], description=text, formatter_class=layout
        )
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help='print strict JSON; infinity is "Infinity"')
        command.set_defaults(run=module.run)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    with _scene_warnings() as said:
        report: Report = arguments.run(arguments)
    options.report_moves(arguments, report)
    if arguments.json:
        print(strict_json(report.data | {"warnings": said}), flush=True)
    else:
        print("\n".join(map(printable, report.lines)), flush=True)
    return 0 if report.succeeded else 1


@contextmanager
def _scene_warnings() -> Iterator[list[str]]:
    """Print each SceneWarning once, as it comes: one may explain the error that follows it."""
    said: list[str] = []
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: object) -> None:
        if not issubclass(category, SceneWarning):
            usual(message, category, *rest)  # type: ignore[arg-type]
        elif str(message) not in said:
            said.append(str(message))
            _say("warning", str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", SceneWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield said


def _say(kind: str, message: str) -> None:
    print(f"robustness: {kind}: {printable(message)}", file=sys.stderr)
