"""Calls a user's `progress` function, which cancels the work by raising an exception."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from robustness_ros.compiling.checkpoints import checked_by
from robustness_ros.tasks.clock import working_clock

Progress = Callable[[int, int], None]  # called with the steps done and their total

_LONGEST_SILENCE = 0.5  # seconds


@contextmanager
def reporting(progress: Progress | None, total: int, done: int = 0) -> Iterator[Callable[[int], None]]:
    """A function to call with the number of steps done. While a step is long, the last call is repeated."""
    due = working_clock() + _LONGEST_SILENCE

    def report(steps: int) -> None:
        nonlocal done, due
        done = steps
        due = float("inf")  # The user's function may pass checkpoints of its own.
        if progress:
            progress(done, total)
        due = working_clock() + _LONGEST_SILENCE

    def repeat() -> None:
        if progress and working_clock() > due:
            report(done)

    with checked_by(repeat):
        yield report
