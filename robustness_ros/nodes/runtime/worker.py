"""A warm process for slow work, so that a node's own thread only ever passes messages."""

from __future__ import annotations

import math
import queue
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from robustness_ros.nodes.runtime.jobs import Dropped, Job, Progress, Snapshot, WorkerError
from robustness_ros.nodes.runtime.processes import WorkerProcess, has_spare, new_process
from robustness_ros.nodes.runtime.worker_process import DROP_SIGNAL

_POLL = 0.05  # seconds between looks at a running job
# Seconds that a dropped job may run on. Interrupting it costs the worker all that it knows of the scene.
_LET_FINISH = 0.2
# Seconds that an interrupted job gets to leave native code, before its process is killed.
_LET_UNWIND = 2.0

Done = Callable[[Any, Exception | None], None]


@dataclass(eq=False)
class Ticket:
    """A submitted job. Set `dropped` to give it up: it then ends soon, with a `Dropped` error."""

    job: Job
    done: Done
    timeout: float
    dropped: bool = False
    progress: Progress = field(default_factory=Progress)


class Worker:
    """Runs jobs in order in a child process, which it replaces if it dies or hangs.

    Args:
        module: what the process imports before its first job.
        post: runs a function between the node's callbacks. Every `done` goes through it.
        niceness: added to the process's, so that background work yields the processor.
    """

    def __init__(self, module: str, post: Callable[[Callable[[], None]], None], niceness: int = 0) -> None:
        self._module = module
        self._post = post
        self._niceness = niceness
        self._tickets: queue.SimpleQueue[Ticket | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._process: WorkerProcess | None = None
        self._sent: Snapshot | None = None
        self._closed = False
        self.backlog = 0
        if has_spare():
            self.start()

    def start(self) -> None:
        """Start the process now, so that the first job does not wait for it."""
        if self._thread.ident is None:
            self._thread.start()

    def submit(self, job: Job, done: Done, timeout: float = math.inf) -> Ticket:
        """Queue a job. `done(value, error)` is called once, later."""
        self.start()
        self.backlog += 1
        ticket = Ticket(job, done, timeout)
        self._tickets.put(ticket)
        return ticket

    def close(self) -> None:
        """End the process. Unfinished jobs are never reported."""
        self._closed = True
        self._tickets.put(None)
        if process := self._process:
            process.send_signal(signal.SIGKILL)
        if self._thread.ident is not None:
            self._thread.join()

    def _serve(self) -> None:
        self._guarded(self._spawn)
        while not self._closed and (ticket := self._tickets.get()):
            outcome = self._guarded(partial(self._run, ticket))
            if not self._closed:
                self._post(partial(self._report, ticket, *outcome))
        self._kill()

    def _report(self, ticket: Ticket, value: Any, error: Exception | None) -> None:
        self.backlog -= 1
        if ticket.dropped:
            value = None
            error = Dropped("the work was dropped")
        ticket.done(value, error)

    def _guarded(self, step: Callable[[], Any]) -> tuple[Any, Exception | None]:
        try:
            return step()
        except (EOFError, OSError):
            failure = WorkerError("the solver's process died")
        except Exception as error:
            failure = WorkerError(str(error))
        self._kill()
        return None, failure

    def _run(self, ticket: Ticket) -> tuple[Any, Exception | None]:
        if ticket.dropped:
            return None, None
        process = self._process
        if process is None or not process.alive:
            process = self._spawn()
        job = ticket.job
        news = None if job.snapshot is self._sent else job.snapshot
        process.connection.send((job.function, news, job.method, job.arguments, job.reports))
        self._sent = job.snapshot
        return self._wait(ticket, process)

    def _wait(self, ticket: Ticket, process: WorkerProcess) -> tuple[Any, Exception | None]:
        start = time.monotonic()
        interrupted = math.inf
        while True:
            if process.connection.poll(min(_POLL, ticket.timeout)):
                if not isinstance(received := process.connection.recv(), Progress):
                    return received
                ticket.progress = received
            now = time.monotonic()
            if now - start > ticket.timeout:
                raise WorkerError(f"no answer within solve_timeout, {ticket.timeout:g} s")
            if now - interrupted > _LET_UNWIND:
                raise WorkerError("the solver's process hangs")
            if ticket.dropped and now - start > _LET_FINISH:
                interrupted = min(interrupted, now)
                process.send_signal(DROP_SIGNAL)

    def _spawn(self) -> WorkerProcess:
        self._kill()
        process = self._process = new_process()
        if self._closed:
            raise EOFError
        process.connection.send((self._module, self._niceness))
        process.connection.recv()
        return process

    def _kill(self) -> None:
        if self._process is not None:
            self._process.end()
        self._process = self._sent = None
