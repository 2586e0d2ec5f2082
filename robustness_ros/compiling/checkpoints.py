"""Where long work can be given up. Machine code cannot be interrupted, so each call of it is a checkpoint."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Check = Callable[[], None]  # It ends the work by raising an exception.


class _Checks(threading.local):
    """Those of one thread. It runs them too while it waits for other threads, and then ends those."""

    active: tuple[Check, ...] = ()


_checks = _Checks()


def checkpoint() -> None:
    """Run this thread's checks. Call it before each long step that is not a compiled function."""
    for check in _checks.active:
        check()


@contextmanager
def checked_by(check: Check) -> Iterator[None]:
    """Have a function called at each checkpoint that this thread passes. It must be quick, and pass none itself."""
    outer = _checks.active
    _checks.active = (*outer, check)
    try:
        yield
    finally:
        _checks.active = outer
