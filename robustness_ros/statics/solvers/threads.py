"""Independent solves, two at a time. Clarabel and the compiled code let go of the interpreter while they work."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_NAME = "robustness_solver"
_THREADS = 2  # more would wait for the interpreter, and a robot has other uses for its cores


@contextmanager
def side_by_side(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], worthwhile: bool
) -> Iterator[Iterator[Outcome]]:
    """The outcomes in the tasks' order. Tasks that have not started are dropped when the block is left."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    is_nested = threading.current_thread().name.startswith(_NAME)
    if not worthwhile or is_nested or min(cores, len(tasks)) < 2:
        yield map(work, tasks)
        return
    pool = ThreadPoolExecutor(_THREADS, _NAME)
    try:
        yield pool.map(work, tasks)
    finally:
        pool.shutdown(cancel_futures=True)
