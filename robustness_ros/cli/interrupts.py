"""Ctrl-C, which must end the command at once.

Python raises KeyboardInterrupt only when its main thread comes back from native code, and then waits for the other
threads. So a thread of our own hears of the signal too, and ends the process if Python has not done so in time.
"""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from robustness_ros.cli.progress import end_progress

INTERRUPTED = 130  # the exit code


@contextmanager
def ending_at_ctrl_c(unwinding_seconds: float, has_caller: bool) -> Iterator[None]:
    """After Ctrl-C, the block has so many seconds to unwind, and then the process ends.

    If the command `has_caller` in this process, an unwinding that is in time goes on as a KeyboardInterrupt.
    """
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signals, announcer = socket.socketpair()
    announcer.setblocking(False)
    pressed = threading.Event()
    left = threading.Event()

    def watch() -> None:
        while numbers := signals.recv(64):
            if signal.SIGINT in numbers:
                pressed.set()
                if not left.wait(unwinding_seconds):
                    _exit()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    usual = signal.set_wakeup_fd(announcer.fileno())
    try:
        yield
    finally:
        left.set()
        signal.set_wakeup_fd(usual)
        announcer.close()
        watcher.join()
        signals.close()
        if pressed.is_set() and not has_caller:
            _exit()
        if pressed.is_set():  # Native code may have swallowed the interrupt, or made another error of it.
            raise KeyboardInterrupt


def _exit() -> None:
    """Without Python's own clearing up, which takes a good part of a second once the solvers are loaded."""
    with suppress(OSError):
        end_progress()
    os._exit(INTERRUPTED)
