"""What the command does while the solvers are still being compiled: it says so, and still stops at Ctrl-C."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from robustness_ros.errors import SolverError

_ERASE_LINE = "\r\x1b[K"


@contextmanager
def attending_first_run() -> Iterator[None]:
    with _library_notes(), _solver_threads_interrupted():
        yield


@contextmanager
def _library_notes() -> Iterator[None]:
    """Print what the library logs. On a terminal, that replaces a line of progress."""
    handler = logging.StreamHandler(sys.stderr)
    erase = _ERASE_LINE if sys.stderr and sys.stderr.isatty() else ""
    handler.setFormatter(logging.Formatter(f"{erase}robustness: note: %(message)s"))
    log = logging.getLogger("robustness_ros")
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def _solver_threads_interrupted() -> Iterator[None]:
    """Ctrl-C reaches only the main thread, which would then wait for threads that wait for the compiler."""
    from robustness_ros.compiling import watching

    usual = signal.getsignal(signal.SIGINT)
    if usual is not signal.default_int_handler or threading.current_thread() is not threading.main_thread():
        yield
        return
    is_interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal is_interrupted
        is_interrupted = True
        raise KeyboardInterrupt

    def stop_if_interrupted(_: str) -> None:
        if is_interrupted:
            raise SolverError("interrupted")  # A thread would print a KeyboardInterrupt as a crash.

    signal.signal(signal.SIGINT, interrupt)
    try:
        with watching(stop_if_interrupted):
            yield
    finally:
        signal.signal(signal.SIGINT, usual)
