"""The clock that a time budget runs on."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from robustness_ros.compiling import compiling_seconds
from robustness_ros.compiling.checkpoints import checked_by


class OutOfTime(Exception):
    """Ends the work at a checkpoint that comes after its deadline."""


def working_clock() -> float:
    """Seconds that leave out compiling, which would use up the whole budget of the first plan after an install."""
    return time.monotonic() - compiling_seconds()


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Raise `OutOfTime` at the block's first checkpoint after a time on the working clock."""

    def check() -> None:
        if working_clock() > deadline:
            raise OutOfTime

    with checked_by(check):
        yield
