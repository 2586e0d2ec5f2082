"""Independent solves, two at a time. Clarabel and the compiled code let go of the interpreter while they work."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from robustness_ros.compiling.checkpoints import checked_by, checkpoint

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_NAME = "robustness_solver"
_THREADS = 2  # more would wait for the interpreter, and a robot has other uses for its cores
_POLL_SECONDS = 0.05  # between the checkpoints of a thread that waits


@contextmanager
def side_by_side(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], worthwhile: bool
) -> Iterator[Iterator[Outcome]]:
    """The outcomes in the tasks' order. When the block is left, each task ends at its next checkpoint."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    is_nested = threading.current_thread().name.startswith(_NAME)
    if not worthwhile or is_nested or min(cores, len(tasks)) < 2:
        yield map(work, tasks)
        return
    left = threading.Event()

    def stop_if_left() -> None:
        if left.is_set():
            raise CancelledError

    def work_until_left(task: Task) -> Outcome:
        with checked_by(stop_if_left):
            return work(task)

    pool = ThreadPoolExecutor(_THREADS, _NAME)
    try:
        yield _outcomes([pool.submit(work_until_left, task) for task in tasks])
    finally:
        left.set()
        pool.shutdown(cancel_futures=True)


def _outcomes(futures: list[Future[Outcome]]) -> Iterator[Outcome]:
    futures.reverse()  # Each is let go once it is passed on.
    while futures:
        checkpoint()
        if wait(futures[-1:], _POLL_SECONDS).done:
            yield futures.pop().result()
