"""Progress of a long run, on stderr.

On a terminal, a thread keeps one line up to date for every subcommand, even while a solver runs. A subcommand that can
count its steps adds them to that line. In a log, only such counts appear.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

_QUIET_SECONDS = 1.0  # A run shorter than this shows nothing.
# Between updates.
_TERMINAL_SECONDS = 0.1
_LOG_SECONDS = 5.0
_UNCOUNTED = "working"
_ERASE_LINE = "\r\x1b[K"


class _StatusLine:
    """The last line of a terminal: what is being done, and for how long the command has run."""

    def __init__(self, terminal: TextIO) -> None:
        self.activity = _UNCOUNTED
        self._terminal = terminal
        self._lock = threading.RLock()
        self._ended = threading.Event()
        self._shown = ""
        self._is_taken = False  # by the start of some other line

    def keep_up_to_date(self) -> None:
        started = time.monotonic()
        self._ended.wait(_QUIET_SECONDS)
        with suppress(OSError):  # The terminal may go before the work does.
            while not self._ended.wait(_TERMINAL_SECONDS):
                with self._lock:
                    if not (self._is_taken or self._ended.is_set()):
                        self._show(f"{self.activity}, {time.monotonic() - started:.0f} s")

    def write_above(self, text: str) -> int:
        with self._lock:
            self._show("")
            self._is_taken = not text.endswith("\n") if text else self._is_taken
            return self._terminal.write(text)

    def end(self) -> None:
        with self._lock:
            self._ended.set()
            self._show("")

    def _show(self, text: str) -> None:
        if text != self._shown:
            self._shown = text
            self._terminal.write(_ERASE_LINE + text)
            self._terminal.flush()


class _Diverted:
    """A stream with another `write`."""

    def __init__(self, stream: TextIO, write: Callable[[str], int]) -> None:
        self._stream = stream
        self.write = write

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


_line: _StatusLine | None = None


@contextmanager
def showing_progress() -> Iterator[None]:
    """If stderr is a terminal, show a status line there until the first answer is written to stdout."""
    global _line
    answers = sys.stdout
    if not (answers and sys.stderr and sys.stderr.isatty()):
        yield
        return
    _line = line = _StatusLine(sys.stderr)

    def write_answer(text: str) -> int:
        line.end()
        return answers.write(text)

    stdout: Any = _Diverted(answers, write_answer)
    stderr: Any = _Diverted(sys.stderr, line.write_above)
    threading.Thread(target=line.keep_up_to_date, daemon=True).start()
    try:
        with redirect_stdout(stdout), redirect_stderr(stderr):
            yield
    finally:
        _line = None
        line.end()


def end_progress() -> None:
    """Erase the status line for good. Any thread may call this."""
    if line := _line:
        line.end()


@contextmanager
def progress(task: str) -> Iterator[Callable[[float, float], None]]:
    """A callback (done, total). It updates the status line, or adds a line now and then to a log."""
    line = _line
    due = time.monotonic() + _QUIET_SECONDS

    def update(done: float, total: float) -> None:
        nonlocal due
        count = f"{task}: {done:g} of {total:g}"
        if line:
            line.activity = count
        elif time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            print(count, file=sys.stderr, flush=True)

    if line:
        line.activity = task
    try:
        yield update
    finally:
        if line:
            line.activity = _UNCOUNTED
