"""Runs the callbacks of a process's nodes, one at a time.

Each time that rclpy's executor wakes, it spends about a millisecond on rebuilding its wait set. So it is left with
messages and requests alone. Timers run in the main thread and a worker's result in that worker's thread, and one
lock makes them take turns.
"""

from __future__ import annotations

import math
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.task import Task

_EARLY = 0.001  # seconds by which a timer may fire early, to share a wake with another
_LONGEST_SLEEP = 0.1  # seconds between looks at whether to stop


@dataclass(eq=False)
class Timer:
    """Fires at each multiple of its period, in seconds of the steady clock. Turns that were missed are skipped."""

    period: float
    callback: Callable[[], None]
    fired_at: float

    @property
    def due(self) -> float:
        return (math.floor((self.fired_at + _EARLY) / self.period) + 1) * self.period


class Loop(SingleThreadedExecutor):
    def __init__(self) -> None:
        super().__init__()
        self._turn = threading.Lock()
        self._turn.acquire()  # until `run`, so that nothing reaches a node that is half made
        self._steady_timers: list[Timer] = []
        self._begun: set[Task] = set()
        self._origin, self._ended = time.monotonic(), False

    def every(self, period: float, callback: Callable[[], None]) -> Timer:
        """A timer on the steady clock."""
        self._steady_timers.append(Timer(period, callback, self._elapsed()))
        return self._steady_timers[-1]

    def call(self, callback: Callable[[], None]) -> None:
        """Run a function between two other callbacks, from any thread that is not in one."""
        with self._turn:
            if self._ended:
                return
            _reporting(callback)
            if self._begun:
                self.wake()  # a coroutine may await a future that has just been set

    def run(self, stopped: Callable[[], object]) -> None:
        """Serve until `stopped` is true. No callback runs afterwards."""
        thread = threading.Thread(target=self._serve_messages, daemon=True)
        thread.start()
        self._turn.release()
        while not stopped() and self.context.ok():
            due = min((timer.due for timer in self._steady_timers), default=math.inf)
            time.sleep(max(0.0, min(due - self._elapsed(), _LONGEST_SLEEP)))
            for timer in self._steady_timers:
                if timer.due - _EARLY < (now := self._elapsed()):
                    timer.fired_at = now
                    self.call(timer.callback)
        with self._turn:
            self._ended = True
            self.create_task(lambda: None)  # waking alone does not end the wait
        thread.join()

    def abandon(self) -> None:
        """In place of `run`: let every `call` return with nothing done."""
        if not self._ended:
            self._ended = True
            self._turn.release()

    def wait_for_ready_callbacks(self, *arguments: Any, **options: Any) -> Any:
        self._begun = {task for task in self._begun if not task.done()}
        self._turn.release()
        try:
            ready = super().wait_for_ready_callbacks(*arguments, **options)
        finally:
            self._turn.acquire()
        self._begun.add(ready[0])
        return ready

    def _serve_messages(self) -> None:
        with self._turn:
            while not self._ended and self.context.ok():
                _reporting(self.spin_once)

    def _elapsed(self) -> float:
        return time.monotonic() - self._origin


def _reporting(callback: Callable[[], None]) -> None:
    try:
        callback()
    except Exception:
        # rclpy itself raises on text that is not UTF-8, and on a reply to a client that has gone.
        traceback.print_exc()
