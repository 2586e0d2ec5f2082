"""The far end of a `Worker`: a process that runs one job at a time, and keeps its analyses between them."""

from __future__ import annotations

import ctypes
import importlib
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import cache, partial
from multiprocessing.connection import Connection
from types import FrameType
from typing import Any

from robustness_ros.analysis import Analysis
from robustness_ros.errors import RobustnessError
from robustness_ros.nodes.runtime.jobs import Dropped, Progress, Snapshot
from robustness_ros.tasks.precompile import precompile

DROP_SIGNAL = signal.SIGUSR1
_PR_SET_PDEATHSIG = 1
_SLOW_START = 15.0  # seconds, far more than loading from the cache takes
_COMPILING = (
    "robustness_ros is compiling its numeric core. That can take minutes, and is kept for later starts."
)
_PARENT_POLL = 0.25  # seconds
_PROGRESS_PERIOD = 0.2  # the least seconds between two reports


class _Interrupt(BaseException):
    """Unwinds a dropped job, past any `except Exception` on the way."""


class _Session:
    """The latest snapshot, and for each method the analysis that was last made."""

    def __init__(self) -> None:
        self.snapshot: Snapshot
        self._analyses: dict[str, tuple[Snapshot, Analysis]] = {}
        self._running = self._interrupted = False

    def interrupt(self, _: int, frame: FrameType | None) -> None:
        # An import that is cut short may never work again. The node repeats the signal.
        callers = (caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
        if self._running and not any(name.startswith("<frozen importlib") for name in callers):
            self._running = False
            self._interrupted = True
            raise _Interrupt

    def run(
        self, function: Callable[..., Any], method: str, arguments: tuple
    ) -> tuple[Any, Exception | None]:
        self._interrupted = False
        outcome: tuple[Any, Exception | None] = None, None
        try:
            try:
                self._running = True
                outcome = function(self._analysis(method), *arguments), None
            finally:
                self._running = False
        except RobustnessError as error:
            outcome = None, error
        except (_Interrupt, Exception) as error:
            if not self._interrupted:
                traceback.print_exc()
            outcome = None, RobustnessError(f"internal error, {type(error).__name__}: {error}")
            self._analyses.clear()  # they may have been left half updated
        # Native code may have swallowed the interrupt, or turned it into any other error.
        if self._interrupted:
            self._analyses.clear()
            return None, Dropped("the work was dropped")
        return outcome

    def _analysis(self, method: str) -> Analysis:
        new = self.snapshot
        old, analysis = self._analyses.get(method, (None, None))
        if analysis is None or analysis.margins != new.margins:
            analysis = Analysis(new.scene, method, new.margins, new.interfaces)
        elif old is not new:
            analysis = analysis.updated(new.scene, new.interfaces)
        self._analyses[method] = new, analysis
        return analysis


@cache
def load_compiled_code() -> None:
    """Once only: a fork has it already, and running it again would copy the pages that it shares."""
    notice = threading.Timer(_SLOW_START, print, [_COMPILING], {"file": sys.stderr, "flush": True})
    notice.start()
    try:
        precompile()
    finally:
        notice.cancel()
        notice.join()


def serve(descriptor: int, parent: int) -> None:
    """Learn what to import and how nice to be, then answer jobs on the socket until the node goes away."""
    _die_with(parent)
    connection = Connection(descriptor)
    session = _Session()
    # One that lands in a finaliser is lost, and the node then ends this process. That is nothing to report.
    sys.unraisablehook = lambda lost: None if lost.exc_type is _Interrupt else sys.__unraisablehook__(lost)
    signal.signal(DROP_SIGNAL, session.interrupt)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {DROP_SIGNAL})
    try:
        module, niceness = connection.recv()
        os.nice(niceness)
        importlib.import_module(module)
        load_compiled_code()
        connection.send("ready")
        while True:
            function, snapshot, method, arguments, reports = connection.recv()
            if reports:
                function = partial(function, progress=_reporter(connection))
            if snapshot is not None:
                session.snapshot = snapshot
            connection.send(session.run(function, method, arguments))
    except (EOFError, OSError):
        return


def _reporter(connection: Connection) -> Callable[[int, int], None]:
    due = 0.0

    def report(done: int, total: int) -> None:
        nonlocal due
        if done == total or time.monotonic() >= due:
            due = time.monotonic() + _PROGRESS_PERIOD
            connection.send(Progress(int(done), int(total)))

    return report


def _die_with(parent: int) -> None:
    """End when the node does, even by SIGKILL. On Linux that holds inside a native solver too."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_PARENT_POLL)
        os._exit(0)

    promised = sys.platform == "linux" and ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL) == 0
    if not promised or os.getppid() != parent:
        threading.Thread(target=watch, daemon=True).start()
