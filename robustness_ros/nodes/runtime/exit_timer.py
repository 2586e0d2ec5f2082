"""Ends a process whose middleware hangs while it is being put away.

Once in a while, rclpy's native destruction of a node never returns. If it holds the GIL, no Python thread or signal
handler can step in. A POSIX timer can: it runs a C function on a thread of its own.
"""

import ctypes
from contextlib import suppress

_CLOCK_MONOTONIC = 1
_SIGEV_THREAD = 2


class _Event(ctypes.Structure):
    """Linux's `struct sigevent`."""

    _fields_ = (
        ("argument", ctypes.c_void_p),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("unused", ctypes.c_byte * 48),
    )


def exit_after(seconds: int, code: int) -> None:
    """Unless the process has ended by then. Does nothing where glibc's timers are missing."""
    with suppress(OSError, AttributeError):
        library = ctypes.CDLL("librt.so.1")
        timer = ctypes.c_void_p()
        event = _Event(code, 0, _SIGEV_THREAD, ctypes.cast(library._exit, ctypes.c_void_p))
        if library.timer_create(_CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)) == 0:
            library.timer_settime(timer, 0, (ctypes.c_long * 4)(0, 0, seconds, 0), None)
