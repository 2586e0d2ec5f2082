"""Keeps one result as fresh as a worker can, while the question keeps changing."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from robustness_ros.nodes.runtime.jobs import Job, WorkerError
from robustness_ros.nodes.runtime.worker import Ticket, Worker

_RETRY_DELAY = 1.0  # seconds after a worker's death


@dataclass(eq=False)
class Attempt:
    """A job, when a newer one replaced it, and once it has ended its value or its error."""

    job: Job
    replaced_at: float = math.inf
    value: Any = None
    error: Exception | None = None

    @property
    def age(self) -> float:
        """Seconds since it stopped being the latest."""
        return max(0.0, time.monotonic() - self.replaced_at)


class LatestResult:
    """At most one job runs and one waits, which is always the latest.

    Dropping the running job at each change would starve a scene that never rests. So it runs on until its
    result would be too old to use.

    Attributes:
        result: the attempt that ended last, if any.
        max_age, timeout, period: seconds. The last is the least time between the starts of two jobs.
    """

    def __init__(self, worker: Worker, on_result: Callable[[Attempt], None]) -> None:
        self.result: Attempt | None = None
        self.max_age = math.inf
        self.timeout = math.inf
        self.period = 0.0
        self.dropped_in_a_row = 0
        self._worker = worker
        self._on_result = on_result
        self._running: tuple[Attempt, Ticket] | None = None
        self._waiting: Job | None = None
        self._not_before = 0.0

    @property
    def overdue(self) -> bool:
        """Whether the result is too old to use."""
        return self.result is not None and self.result.age > self.max_age

    @property
    def idle(self) -> bool:
        """Whether nothing runs or waits."""
        return self._running is None and self._waiting is None

    @property
    def jobs(self) -> list[Job]:
        """That of the result, and those that may yet become it."""
        running = self._running[0].job if self._running and not self._running[1].dropped else None
        return [job for job in (self.result and self.result.job, running, self._waiting) if job]

    def ask(self, job: Job, drop_running: bool = False) -> None:
        """Make this the latest job."""
        now = time.monotonic()
        for attempt in (self.result, self._running[0] if self._running else None):
            if attempt is not None:
                attempt.replaced_at = min(attempt.replaced_at, now)
        self._waiting = job
        if drop_running:
            self._drop()
        self.poll()

    def clear(self) -> None:
        """Forget the result and all work."""
        self._drop()
        self.result = self._waiting = None
        self._not_before = 0.0
        self.dropped_in_a_row = 0

    def poll(self) -> None:
        """Drop work that has grown too old, and start what waits. Call this regularly."""
        if self._running and not self._running[1].dropped and self._running[0].age > self.max_age:
            self._drop()
            self.dropped_in_a_row += 1
        if self._waiting and not self._running and time.monotonic() >= self._not_before:
            attempt = Attempt(self._waiting)
            self._waiting = None
            self._not_before = time.monotonic() + self.period
            self._running = (
                attempt,
                self._worker.submit(attempt.job, partial(self._end, attempt), self.timeout),
            )

    def _drop(self) -> None:
        if self._running:
            self._running[1].dropped = True

    def _end(self, attempt: Attempt, value: Any, error: Exception | None) -> None:
        wanted = self._running is not None and not self._running[1].dropped and attempt.age <= self.max_age
        self._running = None
        if wanted and isinstance(error, WorkerError):
            self._waiting = self._waiting or attempt.job
            self._not_before = time.monotonic() + _RETRY_DELAY
        self.poll()
        if wanted:
            attempt.value = value
            attempt.error = error
            self.result = attempt
            self.dropped_in_a_row = 0
            self._on_result(attempt)
