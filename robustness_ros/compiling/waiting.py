"""The time that goes by for want of machine code: counting it, and telling the user why."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 2.0  # A wait shorter than this, in all, is not logged.
_LOG_SECONDS = 5.0  # between two lines of the log
_LOG = logging.getLogger(__name__)


class _Stopwatch:
    """Runs while any thread is inside `running`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads = 0
        self._started = 0.0
        self._earlier_seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._lock:
            if not self._threads:
                self._started = time.monotonic()
            self._threads += 1
        try:
            yield
        finally:
            with self._lock:
                self._threads -= 1
                if not self._threads:
                    self._earlier_seconds += time.monotonic() - self._started

    def seconds(self) -> float:
        with self._lock:
            return self._earlier_seconds + (time.monotonic() - self._started if self._threads else 0.0)


stopwatch = _Stopwatch()
_watchers: list[Callable[[str], None]] = []
_next_line = _QUIET_SECONDS


def compiling_seconds() -> float:
    """How long this process has spent on compiling machine code, on loading it, or on doing without it."""
    return stopwatch.seconds()


@contextmanager
def watching(watcher: Callable[[str], None]) -> Iterator[None]:
    """Have a function told, many times a second, why work is slow, from whichever thread does that work.

    An error that it raises ends the work.
    """
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


def report(progress: str, before_silence: bool = False) -> None:
    """Tell the watchers how far compiling has come. The log is told now and then, and before a long silence."""
    global _next_line
    seconds = compiling_seconds()
    message = f"Waiting for the solvers to be compiled for this computer: {progress}, {seconds:.0f} s so far."
    for watcher in tuple(_watchers):
        watcher(message)
    if before_silence or seconds >= _next_line:
        _next_line = seconds + _LOG_SECONDS
        _LOG.warning(message)
