"""The clock that a plan's time budget runs on."""

import time

from numba.core import event

_COMPILING = event.TimingListener()
event.register("numba:compiler_lock", _COMPILING)


def compiling_seconds() -> float:
    """How long this process has spent compiling machine code, or loading it."""
    return _COMPILING.duration if _COMPILING.done else 0.0


def working_clock() -> float:
    """Seconds that leave out compiling, which would use up the whole budget of the first plan after an install."""
    return time.monotonic() - compiling_seconds()
