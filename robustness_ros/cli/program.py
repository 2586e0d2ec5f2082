"""Parse the arguments, run one subcommand, and turn its outcome into output and an exit code."""

import argparse
import io
import logging
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NoReturn

from robustness_ros.cli import options
from robustness_ros.cli.commands import COMMANDS
from robustness_ros.cli.interrupts import INTERRUPTED, ending_at_ctrl_c
from robustness_ros.cli.progress import showing_progress
from robustness_ros.cli.report import Report, printable, strict_json
from robustness_ros.cli.version import VERSION
from robustness_ros.errors import RobustnessError, SceneWarning, SolverError

# 0 and 1 are verdicts. Python itself ends with 1 after an error, so none may escape from `main`.
BAD_INPUT = 2
SOLVER_FAILED = 3
INTERNAL_ERROR = 4
PIPE_CLOSED = 141

# Seconds that a subcommand has to end by itself after Ctrl-C. The viewer tells its page, and warns of unsaved changes.
_UNWINDING_SECONDS = 0.2
_VIEWER_UNWINDING_SECONDS = 5.0

_EPILOG = """\
Try: robustness check example:table

Units are metres, kilograms, newtons and radians. Points and directions are in the scene frame.
Exit codes: 0 done; 1 unstable scene or no plan; 2 bad input; 3 a solver failed; 4 an internal error."""
# Negative numbers that argparse would take for options.
_AWKWARD_NUMBER = re.compile(r"-((\d+\.?\d*|\.\d+)e[-+]?\d+|\d+\.|\d+,\d+|inf|infinity|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"robustness: error: {printable(message)} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    try:
        return _parse_and_run(argv)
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
    except BaseException as error:  # also a panic in native code, and a library that tries to exit
        with suppress(OSError):
            traceback.print_exc()
        _say("internal error", f"{type(error).__name__}: {error}. This is no verdict on the scene.")
        return INTERNAL_ERROR


def _parse_and_run(argv: Sequence[str] | None) -> int:
    given = sys.argv[1:] if argv is None else argv
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    words = [f" {word}" if _AWKWARD_NUMBER.fullmatch(word) else word for word in given]
    try:
        arguments = _parser().parse_args(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    unwinding = _VIEWER_UNWINDING_SECONDS if arguments.run is COMMANDS["view"].run else _UNWINDING_SECONDS
    with ending_at_ctrl_c(unwinding, has_caller=argv is not None), showing_progress(), _library_notes():
        return _run(arguments)


def _parser() -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    description = "What a pile of objects can take."
    parser = _Parser(prog="robustness", description=description, epilog=_EPILOG, formatter_class=layout)
    parser.add_argument("--version", action="version", version=f"robustness {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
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
def _library_notes() -> Iterator[None]:
    """Print what the library logs, such as why its first run is slow."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("robustness: note: %(message)s"))
    log = logging.getLogger("robustness_ros")
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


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
    with suppress(OSError):  # The exit code must hold even where stderr cannot be written.
        print(f"robustness: {kind}: {printable(message)}", file=sys.stderr)
