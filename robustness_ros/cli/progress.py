"""Progress of a long run, on stderr."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.0  # A run shorter than this shows nothing.
# Between updates.
_TERMINAL_SECONDS = 0.1
_LOG_SECONDS = 5.0


@contextmanager
def progress(task: str) -> Iterator[Callable[[float, float], None]]:
    """A callback (done, total). It rewrites one line on a terminal, and adds a line now and then to a log."""
    terminal = sys.stderr.isatty()
    due = time.monotonic() + _QUIET_SECONDS
    width = 0

    def update(done: float, total: float) -> None:
        nonlocal due, width
        if time.monotonic() >= due:
            due = time.monotonic() + (_TERMINAL_SECONDS if terminal else _LOG_SECONDS)
            line = f"{task}: {done:g} of {total:g}"
            width = max(width, len(line))
            print(f"\r{line:{width}}" if terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if terminal and width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
