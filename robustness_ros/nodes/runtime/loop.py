"""Runs the callbacks of a process's nodes, one at a time.

Each time that an rclpy executor wakes, it spends about a millisecond a node on rebuilding its wait set. So each node
has its own, in a thread, which is left with messages and requests alone. Timers run in the main thread and a
worker's result in that worker's thread, and one lock makes them all take turns.
"""

from __future__ import annotations

import math
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass

from rclpy.executors import ShutdownException, SingleThreadedExecutor
from rclpy.node import Node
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


class _Executor(SingleThreadedExecutor):
    """Waits for work without the lock and does it with the lock, through the calls that rclpy offers to executors."""

    def __init__(self, node: Node) -> None:
        super().__init__(context=node.context)
        self.unfinished: set[Task] = set()
        self.add_node(node)

    def serve_once(self, turn: threading.Lock) -> None:
        """Call with the lock held."""
        self.unfinished = {task for task in self.unfinished if not task.done()}
        turn.release()
        try:
            task, _, _ = self.wait_for_ready_callbacks()
        except ShutdownException:
            return
        finally:
            turn.acquire()
        self.unfinished.add(task)
        task()
        if error := task.exception():
            raise error


class Loop:
    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._turn.acquire()  # until `run`, so that nothing reaches a node that is half made
        self._executors: list[_Executor] = []
        self._timers: list[Timer] = []
        self._origin = time.monotonic()
        self._ended = False

    def add_node(self, node: Node) -> None:
        """Before `run`."""
        self._executors.append(_Executor(node))

    def every(self, period: float, callback: Callable[[], None]) -> Timer:
        """A timer on the steady clock."""
        self._timers.append(Timer(period, callback, self._elapsed()))
        return self._timers[-1]

    def call(self, callback: Callable[[], None]) -> None:
        """Run a function between two other callbacks, from any thread that is not in one."""
        with self._turn:
            if self._ended:
                return
            _reporting(callback)
            for executor in self._executors:
                if executor.unfinished:
                    executor.wake()  # a coroutine may await a future that has just been set

    def run(self, stopped: Callable[[], object]) -> None:
        """Serve until `stopped` is true. No callback runs afterwards."""
        threads = [threading.Thread(target=self._spin, args=[each], daemon=True) for each in self._executors]
        for thread in threads:
            thread.start()
        self._turn.release()
        while not stopped() and all(executor.context.ok() for executor in self._executors):
            due = min((timer.due for timer in self._timers), default=math.inf)
            time.sleep(max(0.0, min(due - self._elapsed(), _LONGEST_SLEEP)))
            for timer in self._timers:
                if timer.due - _EARLY < (now := self._elapsed()):
                    timer.fired_at = now
                    self.call(timer.callback)
        with self._turn:
            self._ended = True
            for executor in self._executors:
                executor.create_task(lambda: None)  # waking alone does not end the wait
        for thread in threads:
            thread.join()

    def abandon(self) -> None:
        """In place of `run`: let every `call` return with nothing done."""
        if not self._ended:
            self._ended = True
            self._turn.release()

    def _spin(self, executor: _Executor) -> None:
        with self._turn:
            while not self._ended and executor.context.ok():
                _reporting(lambda: executor.serve_once(self._turn))

    def _elapsed(self) -> float:
        return time.monotonic() - self._origin


def _reporting(callback: Callable[[], None]) -> None:
    try:
        callback()
    except Exception:
        # rclpy itself raises on text that is not UTF-8, and on a reply to a client that has gone.
        traceback.print_exc()
